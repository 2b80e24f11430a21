"""HTTP as a WMS or a handheld speaks it: a request goes again, to the next process, until it is answered."""

import itertools
import time

import httpx

from tests.processes import PATIENCE
from tests.shift.floor import expect


class Wire:
    def __init__(self, urls, key):
        self._urls = itertools.cycle(urls)
        self.http = httpx.Client(
            headers={"Authorization": f"Bearer {key}"}, timeout=PATIENCE, trust_env=False
        )
        self.repeats = 0

    def close(self):
        self.http.close()

    def send(self, method, url, path, body):
        return self.http.request(method, url + path, json=body)

    def call(self, method, path, body=None, *, may_refuse=()):
        """The answer's JSON. A refusal has a `code`, and is a fault unless that is in `may_refuse`."""
        deadline = time.monotonic() + PATIENCE
        for attempt in itertools.count():
            try:
                response = self.send(method, next(self._urls), path, body)
                if response.status_code != 503:
                    break
            except httpx.TransportError:
                pass
            expect(time.monotonic() < deadline, "no answer", method, path)
            self.repeats += 1
            time.sleep(min(0.1, 0.02 * attempt))
        answer = response.json() if response.content else {}
        is_fine = response.is_success or answer.get("code") in may_refuse
        expect(is_fine, "wrongly refused", method, path, body, response.status_code, answer)
        return answer

    def get(self, path):
        return self.call("GET", path)
