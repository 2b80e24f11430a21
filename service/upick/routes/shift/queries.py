from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import sqlalchemy as sa

from upick.db.tables.routes import routes
from upick.routes.exchanges.queries import open_exchanges
from upick.routes.queries import LATE, QUEUED, ROUTES, count_open_routes, has_status, read_routes
from upick.routes.shift.schemas import Hour, OpenOrder, ShiftAnswer, ShortPick, Terminal
from upick.routes.terminals import last_seen
from upick.zones.records import StoredZone

USUAL_HOURS = 8
_HOUR = timedelta(hours=1)
_LISTED = 20
_ORDERS = sa.select(
    routes.c.id.label("route_id"),
    *routes.c["order_id", "status", "priority", "created_at", "due_at", "terminal"],
)
# Release 1.0.0 did not count the lines that were picked.
_PICKS = sa.func.coalesce(
    sa.func.sum(sa.func.coalesce(routes.c.picked_lines, sa.func.cardinality(routes.c.item_ids))), 0
)


def read_shift(connection: sa.Connection, zone: StoredZone, hours: int) -> ShiftAnswer:
    now = connection.execute(sa.select(sa.func.now())).scalar_one()
    this_hour = now.astimezone(ZoneInfo(zone.timezone)).replace(minute=0, second=0, microsecond=0)
    starts = [this_hour.astimezone(UTC) - back * _HOUR for back in reversed(range(hours))]
    in_zone = routes.c.zone_id == zone.id
    is_late = in_zone & LATE

    def orders(
        condition: sa.ColumnElement[bool], by: sa.Column[datetime], most: int | None
    ) -> list[OpenOrder]:
        listed = _ORDERS.where(in_zone, condition).order_by(by, routes.c.number).limit(most)
        return [OpenOrder.model_validate(row) for row in connection.execute(listed)]

    def count(what: sa.ColumnElement[int], condition: sa.ColumnElement[bool]) -> int:
        return connection.execute(sa.select(what).where(condition)).scalar_one()

    open_routes, by_hour = count_open_routes(connection, zone.id), _by_hour(connection, zone.id, starts)
    in_hand = orders(has_status("picking"), routes.c.created_at, None)
    return ShiftAnswer(
        at=now,
        since=starts[0],
        waiting=open_routes["planned"],
        picking=open_routes["picking"],
        late=count(sa.func.count(), is_late),
        done=sum(hour.orders for hour in by_hour),
        done_short=count(sa.func.count(), _done_since(zone.id, starts[0]) & routes.c.short),
        picks_per_hour=count(_PICKS, _done_since(zone.id, now - _HOUR)),
        hours=by_hour,
        oldest_waiting=next(iter(orders(QUEUED, routes.c.created_at, 1)), None),
        late_orders=orders(is_late, routes.c.due_at, _LISTED),
        short_picks=_short_picks(connection, zone.id, starts[0]),
        open_exchanges=open_exchanges(connection, zone),
        terminals=[
            Terminal(name=name, last_seen_at=seen, orders=[o for o in in_hand if o.terminal == name])
            for name, seen in last_seen(connection, zone.id).items()
        ],
    )


def _done_since(zone_id: int, moment: datetime) -> sa.ColumnElement[bool]:
    """An order with nothing to pick is done as it arrives, and is nobody's work."""
    was_picked = has_status("done") & routes.c.started_at.is_not(None)
    return (routes.c.zone_id == zone_id) & was_picked & (routes.c.finished_at >= moment)


def _by_hour(connection: sa.Connection, zone_id: int, starts: list[datetime]) -> list[Hour]:
    start = sa.func.date_bin(_HOUR, routes.c.finished_at, starts[0]).label("start")
    counted = sa.select(start, sa.func.count().label("orders"), _PICKS.label("picks"))
    rows = connection.execute(counted.where(_done_since(zone_id, starts[0])).group_by(start))
    found = {row.start.astimezone(UTC): Hour.model_validate(row) for row in rows}
    return [found.get(at) or Hour(start=at, orders=0, picks=0) for at in starts]


def _short_picks(connection: sa.Connection, zone_id: int, since: datetime) -> list[ShortPick]:
    in_hand = ROUTES.where(routes.c.zone_id == zone_id, has_status("picking")).order_by(routes.c.number)
    done = ROUTES.where(_done_since(zone_id, since), routes.c.short).order_by(routes.c.finished_at.desc())
    return [
        ShortPick(
            **route.model_dump(include={"route_id", "order_id", "terminal", "finished_at"}),
            **stop.model_dump(include={"sku", "name", "slot", "quantity", "picked"}),
            reason=stop.short_reason,
        )
        for route in (*read_routes(connection, in_hand), *read_routes(connection, done.limit(_LISTED)))
        for stop in route.itinerary.stops
        if stop.picked is not None and stop.picked < stop.quantity
    ][:_LISTED]
