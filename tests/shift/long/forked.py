"""What the long shift's processes run. They start quickly, as forks of one that has imported this."""

import gc
import os
import sys
import threading

from upick.app import create_app
from upick.cli import running
from upick.cli.serve import serve
from upick.db.database import Database
from upick.engine import Item, Zone, batching, routing, slotting
from upick.engine.allocation.layouts import SiteSearch, search_site
from upick.engine.allocation.site import SiteZone, read_site
from upick.engine.demand.kits import generate_kits
from upick.jobs import worker
from upick.settings import load_settings

_WARM_UPS = [
    (routing, "warm_up"),
    (routing, "warm_up_large_orders"),
    (batching, "warm_up"),
    (slotting, "warm_up"),
]

for module, name in _WARM_UPS:
    getattr(module, name)()
    setattr(module, name, lambda: None)
_demand = generate_kits(6, 10)
_site = read_site([SiteZone(name, Zone(1, 1)) for name in "AB"], _demand, map(Item, _demand.skus))
search_site(_site, SiteSearch(effort=0.01))
# Building the application takes longer than all else in a start. It holds no connection yet.
_settings = load_settings()
_app = create_app(
    _settings, Database(_settings.database_url.get_secret_value(), _settings), threading.Event()
)
gc.freeze()


def _built_app(settings, database, solver_ready):
    _app.state.settings, _app.state.database, _app.state.solver_ready = settings, database, solver_ready
    return _app


def _end_with(lifeline):
    lifeline.poll(None)
    os._exit(1)


def run(port, log, lifeline):
    with log.open("a") as file:
        for stream in (1, 2):
            os.dup2(file.fileno(), stream)
    if port:
        threading.Thread(target=_end_with, args=(lifeline,), daemon=True).start()
        running.create_app = _built_app
        serve(port=port, worker=False)
    else:
        # A worker watches its input, as it does under `upick worker`.
        os.dup2(lifeline.fileno(), sys.stdin.fileno())
        worker.main()
