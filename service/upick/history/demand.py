"""The demand of a zone or site: its imported orders and its routes, each order once."""

from dataclasses import dataclass, replace

import numpy as np
import sqlalchemy as sa

from upick.engine import Demand
from upick.engine.arrays import Ints
from upick.engine.demand.cutting import keep_lines, order_of_lines
from upick.history.lineage import skus_by_id, sources_of
from upick.history.timeline import days_spanned, in_time_order
from upick.history.versions import VERSIONS, ask_of_versions
from upick.zones.sites.records import Owner, StoredSite

_MICROSECONDS = 1_000_000
# Stored orders keep the ids of items that were deleted, or that count in another zone. No SKU is blank.
_DELETED = ""


# Three byte strings in Postgres's binary form, since an object for every line would be most of the work.
_WINDOW = f"""{VERSIONS}
    SELECT string_agg(timestamptz_send(order_time) || timestamptz_send(order_stored)
                      || int8send(order_position) || int8send(age) || int8send(cardinality(item_ids)), ''),
           string_agg(substring(array_send(item_ids) FROM 21), ''),
           string_agg(substring(array_send(quantities) FROM 21), ''),
           timestamptz_send((SELECT newest FROM bounds)), bool_or(undated AND age = 1)
    FROM versions WHERE order_time >= (SELECT start FROM bounds) AND covered IS NOT TRUE
"""


@dataclass(frozen=True)
class Window:
    """`days` are those that the orders span. Orders imported without dates count as filling the window."""

    demand: Demand
    days: int


def load_demand(connection: sa.Connection, owner: Owner) -> Demand:
    """The window's orders, oldest first. `skus` names all of the owner's items, sorted."""
    return load_window(connection, owner).demand


def load_window(connection: sa.Connection, owner: Owner) -> Window:
    sources, days, only = sources_of(connection, owner), owner.history_days, None
    if sources.site_id and not isinstance(owner, StoredSite):
        only = list(skus_by_id(connection, owner, sources)[1])
    heads, item_ids, quantities, newest, undated = ask_of_versions(
        connection, _WINDOW, sources, days, days, only
    )
    # Read second, so that every item that an order names is here.
    skus, named = skus_by_id(connection, owner, sources)
    numbers = {sku: number for number, sku in enumerate(skus)}
    item_of_id = np.array([*(numbers[sku] for sku in named.values()), len(skus)])
    items = item_of_id[_places(list(named), _elements(item_ids))]
    versions = np.frombuffer(heads or b"", ">i8").astype(np.int64).reshape(-1, 5)
    merged, times = _merge((*skus, _DELETED), versions, items, _elements(quantities))
    merged, times = _without_deleted(merged, times)
    demand = in_time_order(merged, times)
    if undated or newest is None:
        return Window(demand, days)
    past = times[times <= int.from_bytes(newest, "big", signed=True)] // _MICROSECONDS
    return Window(demand, min(days_spanned(past, days), days))


def _elements(packed: bytes | None) -> Ints:
    """An array's elements come as a length and a value each."""
    return np.frombuffer(packed or b"", ">i4")[1::2].astype(np.int64)


def _places(ids: list[int], wanted: Ints) -> Ints:
    """Where each wanted id is in `ids`, or the place after the last."""
    known = np.array([*ids, np.iinfo(np.int64).max])
    by_id = np.argsort(known)
    places = by_id[np.searchsorted(known[by_id], wanted)]
    return np.where(known[places] == wanted, places, len(ids))


def _without_deleted(demand: Demand, times: Ints) -> tuple[Demand, Ints]:
    exists = np.array([sku != _DELETED for sku in demand.skus])
    lines_left = np.bincount(order_of_lines(demand), exists[demand.items], len(demand))
    return replace(keep_lines(demand, exists), skus=demand.skus[:-1]), times[lines_left > 0]


def _merge(skus: tuple[str, ...], versions: Ints, items: Ints, quantities: Ints) -> tuple[Demand, Ints]:
    """Each order once, and its time."""
    times, stored, positions, ages, sizes = versions.T
    sequence = np.lexsort((ages, positions, stored, times))
    demand = Demand(skus, np.concatenate(([0], np.cumsum(sizes))), items, quantities).take(sequence)
    is_latest = ages[sequence] == 1
    if is_latest.all():
        return demand, times[sequence]
    orders = np.repeat(np.cumsum(is_latest) - 1, sizes[sequence])
    _, lines = np.unique(orders * len(skus) + demand.items, return_index=True)
    starts = np.searchsorted(orders[lines], np.arange(is_latest.sum() + 1))
    return Demand(skus, starts, demand.items[lines], demand.quantities[lines]), times[sequence][is_latest]
