"""Wire the features into one application."""

import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import Depends, FastAPI
from fastapi_offline import FastAPIOffline

from upick import __version__
from upick.api.context import refuse_unknown_parameters
from upick.api.guard import Guard
from upick.api.problems import RESPONSES, answer_failures_as_problems
from upick.api.shortcuts import Shortcuts
from upick.comparisons import endpoints as comparisons
from upick.db.async_database import AsyncDatabase
from upick.db.database import Database
from upick.events import endpoints as events
from upick.events.wakeups import Wakeups
from upick.health import endpoints as health
from upick.history import endpoints as history
from upick.history.floor_plans import endpoints as floor_plans
from upick.keys import endpoints as keys
from upick.keys.access import identify
from upick.nightly import endpoints as nightly
from upick.plans import endpoints as plans
from upick.plans.sites import endpoints as site_plans
from upick.routes import endpoints as routes
from upick.routes.batches import endpoints as batches
from upick.routes.exchanges import endpoints as exchanges
from upick.routes.orders.ordering import OrderDesk
from upick.routes.shift import endpoints as shift
from upick.routes.shortcuts import SHORTCUTS
from upick.settings import Settings
from upick.sites import endpoints as sites
from upick.web import pages
from upick.web.handheld import endpoints as handheld
from upick.web.pages import reference
from upick.webhooks import endpoints as webhooks
from upick.zones import endpoints as zones

# Addresses are tried in this order, so the one that a picker waits for comes first.
_FEATURES = (
    routes,
    batches,
    exchanges,
    shift,
    zones,
    history,
    sites,
    floor_plans,
    plans,
    site_plans,
    comparisons,
    nightly,
    events,
    webhooks,
    keys,
    health,
)
_DESCRIPTION = """
Slotting, base placement and pick routing for U-shaped picking zones.

Units are metres and kilograms, and quantities are whole units. Requests carry `Authorization: Bearer KEY`.
Errors are `application/problem+json` with a stable `code`, and a refused request changes nothing.
"""


@asynccontextmanager
async def _with_async_database(app: FastAPI) -> AsyncIterator[None]:
    app.state.async_database = AsyncDatabase(app.state.database.conninfo, app.state.settings)
    app.state.wakeups = Wakeups(app.state.database.conninfo, app.state.async_database)
    app.state.order_desk = OrderDesk(
        app.state.database, app.state.async_database, app.state.wakeups, app.state.solver_ready
    )
    yield
    await app.state.wakeups.close()
    await app.state.async_database.close()


def create_app(settings: Settings, database: Database, solver_ready: threading.Event) -> FastAPI:
    app = FastAPIOffline(
        title="upick",
        version=__version__,
        description=_DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        lifespan=_with_async_database,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.settings, app.state.database, app.state.solver_ready = settings, database, solver_ready
    for feature in _FEATURES:
        app.include_router(
            feature.router, responses=RESPONSES, dependencies=[Depends(refuse_unknown_parameters)]
        )
    app.include_router(handheld.router)
    app.include_router(reference.router, include_in_schema=False)
    app.include_router(pages.router)
    answer_failures_as_problems(app)
    app.add_middleware(Shortcuts, shortcuts=SHORTCUTS)
    app.add_middleware(Guard, max_in_flight=settings.max_in_flight, check_key=identify)
    # Built now, since the first request with a query would otherwise stall all others for it.
    app.openapi()
    return app
