"""A wire on which processes are killed while a request is waiting for its answer."""

import random
import threading
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor

from tests.processes import KEY
from tests.shift.wire import Wire

_SHARES = {"API": 75, "worker": 15, "Postgres": 10}
# Requests that change something matter most.
_ODDS = {"GET": 0.02, "POST": 0.5, "PUT": 0.5, "PATCH": 0.5, "DELETE": 0.5}


class KillingWire(Wire):
    def __init__(self, apis, worker, postgres, seed):
        super().__init__([api.url for api in apis], KEY)
        self._apis, self._worker, self._postgres = {api.url: api for api in apis}, worker, postgres
        self._chance, self._turn, self._killer = random.Random(seed), threading.Lock(), ThreadPoolExecutor(1)
        self._usual_seconds = defaultdict(lambda: 0.01)
        self._planned, self.kills = [], Counter()

    def plan_kills(self, count):
        kinds = [kind for kind, share in _SHARES.items() for _ in range(count * share // 100)]
        self._planned = kinds + ["API"] * (count - len(kinds))
        self._chance.shuffle(self._planned)

    @property
    def kills_left(self):
        return len(self._planned)

    def close(self):
        self._killer.shutdown()
        super().close()

    def send(self, method, url, path, body):
        sort = method, path.split("/")[1]
        answered, blow = threading.Event(), None
        if self._turn.acquire(blocking=False):
            blow = self._aim(method, self._apis[url], self._usual_seconds[sort], answered)
        began = time.monotonic()
        try:
            response = super().send(method, url, path, body)
            if response.is_success:
                self._usual_seconds[sort] += 0.2 * (time.monotonic() - began - self._usual_seconds[sort])
            return response
        finally:
            answered.set()
            if blow:
                blow.result()

    def _aim(self, method, api, seconds, answered):
        try:
            self._worker.revive()
            if self._planned and self._chance.random() < _ODDS[method] and api.listens():
                # A commit comes late in a request, and the moments around it are the delicate ones.
                delay = seconds * self._chance.triangular(0.1, 1.2, 0.9)
                return self._killer.submit(self._strike, api, delay, answered)
        except BaseException:
            self._turn.release()
            raise
        return self._turn.release()

    def _strike(self, api, delay, answered):
        try:
            kind = self._planned[-1]
            victims = self._postgres.processes() if kind == "Postgres" else []
            if answered.wait(delay):
                return
            if victims:
                self._postgres.kill(victims)
                self._postgres.start()
            else:
                server = api if kind == "API" else self._worker
                server.stop()
                server.start()
            self.kills[self._planned.pop()] += 1
        finally:
            self._turn.release()
