"""Answer an order with a route, once however often it is sent."""

import asyncio
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field

import sqlalchemy as sa
from anyio import to_thread

from upick.db.async_database import AsyncDatabase
from upick.db.database import Database
from upick.engine import InputError
from upick.errors import Problem
from upick.events.wakeups import Wakeups
from upick.routes import queries
from upick.routes.exchanges.counts import ask_before_dry
from upick.routes.itineraries.zone_state import ZoneState, fetch_state, load_state
from upick.routes.orders.intake import (
    OrderIsKnown,
    add_unknown_items,
    count_saving,
    insert_recalled,
    insert_route,
    insert_routes,
)
from upick.routes.orders.lines import SortedLines, added_up, sort_lines
from upick.routes.orders.memory import ZoneMemory
from upick.routes.orders.refusals import id_to_store
from upick.routes.orders.solving import NewRoute, is_quick, solve_order
from upick.routes.records import SentLine, StoredRoute
from upick.routes.schemas import RouteAnswer, RouteRequest
from upick.routes.trips.following import current_route
from upick.routes.trips.storing import open_trip, store


@dataclass(frozen=True)
class OrderDesk:
    """Takes a process's orders. No connection is held while the solver runs."""

    database: Database
    async_database: AsyncDatabase
    wakeups: Wakeups
    solver_ready: threading.Event
    memory: ZoneMemory = field(default_factory=ZoneMemory)

    async def route_from_memory(self, request: RouteRequest, secret_hash: bytes) -> NewRoute | None:
        """A usual order, stored by one statement that also checks its key and its zone.

        None if anything else would come of it. Nothing has then been stored, and `route` decides.
        """
        state = self.memory.recall(request.zone, [line.sku for line in request.lines])
        order_id = None if request.dry_run or request.replace else request.order_id
        if state is None or order_id is None or self.memory.has_met(state.zone_id, order_id):
            return None
        self.memory.meet(state.zone_id, order_id)
        try:
            lines = sort_lines(state, added_up(request.lines), partial=request.partial)
            if not self._is_quick(request, state, lines):
                return None
            new = solve_order(request, state, lines)
        except (Problem, InputError):
            return None
        asyncio.get_running_loop().call_soon(new.prepare_answer)
        if not (new.is_plain and await insert_recalled(self.async_database, self.wakeups, new, secret_hash)):
            return None
        count_saving(new)
        return new

    async def route(self, request: RouteRequest) -> tuple[RouteAnswer, bool]:
        """The route, and whether it is new and stored."""
        database, sent = self.database, added_up(request.lines)
        order_id = id_to_store(request)
        # A turn is lost only to another request for the same order, which the next turn then finds.
        while True:
            state = await fetch_state(
                self.async_database, request.zone, [line.sku for line in sent], order_id
            )
            self.memory.note(request.zone, state)
            if order_id:
                self.memory.meet(state.zone_id, order_id)
            if order_id and state.has_route:
                if known := await to_thread.run_sync(_answer_known, database, order_id, request, state, sent):
                    return known.answer(), False
                continue
            lines = sort_lines(state, sent, partial=request.partial)
            if self._is_quick(request, state, lines):
                new = solve_order(request, state, lines)
            else:
                new = await to_thread.run_sync(solve_order, request, state, lines)
            if order_id is None:
                return new.answer(), False
            try:
                if new.is_plain:
                    await insert_route(self.async_database, self.wakeups, new)
                else:
                    await to_thread.run_sync(_commit, database, new)
            except OrderIsKnown:
                continue
            count_saving(new)
            return new.answer(), True

    def _is_quick(self, request: RouteRequest, state: ZoneState, lines: SortedLines) -> bool:
        return self.solver_ready.is_set() and is_quick(request, state, lines)


def _commit(database: Database, new: NewRoute) -> None:
    with database.begin() as connection:
        insert_routes(connection, [new])


def try_order(database: Database, request: RouteRequest) -> RouteAnswer:
    """A dry run from a thread."""
    sent = added_up(request.lines)
    with database.begin() as connection:
        state = load_state(connection, request.zone, [line.sku for line in sent])
    lines = sort_lines(state, sent, partial=request.partial)
    return solve_order(request.model_copy(update={"dry_run": True}), state, lines).answer()


def _answer_known(
    database: Database, order_id: str, request: RouteRequest, state: ZoneState, sent: Sequence[SentLine]
) -> StoredRoute | None:
    """The order's route, replaced if its lines differ. None if another request has changed it meanwhile."""
    with database.begin() as connection:
        earlier = queries.route_of_order(connection, state.zone_id, order_id)
        if earlier is None or earlier.sent_lines == set(sent):
            return earlier and current_route(connection, earlier)
    if earlier.site_order_id:
        detail = f"Order {order_id!r} was sent to the site, with other lines. Replace it through /orders."
        raise Problem(409, "route_of_site_order", detail, route_id=str(earlier.route_id))
    check_replaceable(earlier, replace=request.replace)
    new = solve_order(request, state, sort_lines(state, sent, partial=request.partial), earlier.spare_stop_id)
    with database.begin() as connection:
        return replace_route(connection, earlier, new)


def replace_route(connection: sa.Connection, earlier: StoredRoute, new: NewRoute) -> StoredRoute | None:
    """None if the route is no longer as in `earlier`. Priority and due time stay, unless they are given."""
    trip = open_trip(connection, earlier.route_id, lock=True)
    if trip.batch_id or trip.lead.revision != earlier.revision or trip.has_begun:
        return None
    add_unknown_items(connection, new)
    given = new.request.model_dump(include={"priority", "due_at", "tours_only"}, exclude_unset=True)
    trip = trip.changed(**new.fields(), **given, revision=earlier.revision + 1).finished_if_picked()
    route = store(connection, trip).lead
    if route.has_counts:
        ask_before_dry(connection, route.zone_id, new.lines.demand)
    return route


def check_replaceable(route: StoredRoute, *, replace: bool) -> None:
    order, ids = f"Order {route.order_id!r}", {"route_id": str(route.route_id)}
    if route.has_begun:
        code = "picking_has_begun"
        obstacle = "is finished" if route.status == "done" else "is being picked"
        remedy = "Send the difference under another order_id."
    elif route.batch_id:
        code, obstacle, remedy = "route_in_batch", "is in a batch", "Cancel it, and send it again."
        ids["batch_id"] = str(route.batch_id)
    elif replace:
        return
    else:
        code, obstacle, remedy = "order_differs", "has a route", "Send replace: true, or another order_id."
    raise Problem(
        409, code if replace else "order_differs", f"{order} {obstacle}, with other lines. {remedy}", **ids
    )
