"""From the rows that were kept to orders, oldest first, with one line for each SKU."""

from dataclasses import dataclass, replace
from time import time
from typing import TYPE_CHECKING

import numpy as np

from upick.files.cells import Whole
from upick.files.report import Report
from upick.files.sieve import Sieve
from upick.files.table import Codes, Column, Mask
from upick.files.values.dates import DAY, MISSING, as_moment
from upick.files.values.quantities import MAX_QUANTITY

if TYPE_CHECKING:
    from upick.engine import Demand

# An order number that returns after more days than these is another order's.
REUSE_DAYS = 56


@dataclass(frozen=True, eq=False)
class History:
    """Orders, oldest first and then as in the file, packed as in `Demand`.

    `times` are seconds since 1970, or None if the file has no dates. An id may occur again, months later.
    """

    order_ids: list[str]
    times: Whole | None
    skus: tuple[str, ...]
    starts: Whole
    items: Codes
    quantities: Codes
    report: Report

    @property
    def demand(self) -> "Demand":
        # The engine is slow to import, and a process that only reads a file does not need it.
        from upick.engine import Demand

        return Demand(self.skus, self.starts, self.items.astype(np.int64), self.quantities.astype(np.int64))


def pack(
    sieve: Sieve, order_column: Column[str], sku_column: Column[str], units: Codes, row_times: Whole | None
) -> History:
    order_ids, orders = _renumber(order_column, sieve.kept)
    skus, items = _renumber(sku_column, sieve.kept)
    times = None
    if row_times is not None:
        order_ids, orders = _part_reused(sieve, order_ids, orders, row_times[sieve.kept])
        times = _order_times(sieve, orders, len(order_ids), row_times)
    preview: list[dict[str, object]] = [
        {
            "row": sieve.table.row_number(row),
            "order_id": order_column[row],
            "sku": sku_column[row],
            "quantity": int(units[row]),
            "date": None if times is None else as_moment(int(times[orders[place]])),
        }
        for place, row in enumerate(sieve.first_kept())
    ]
    report = sieve.report(preview)
    if times is not None:
        if (np.diff(times) < 0).any():
            sequence = np.argsort(times, kind="stable")
            times, order_ids = times[sequence], np.array(order_ids, object)[sequence].tolist()
            orders = np.argsort(sequence).astype(np.int32)[orders]
        report = replace(report, first_date=as_moment(int(times[0])), last_date=as_moment(int(times[-1])))
    orders, items, quantities = _add_up(orders, items, units[sieve.kept])
    starts = np.concatenate(([0], np.cumsum(np.bincount(orders))))
    return History(order_ids, times, tuple(skus), starts, items, quantities, report)


def _renumber(column: Column[str], kept: Mask) -> tuple[list[str], Codes]:
    """The kept rows' distinct cells, in the order of the file, and each row's place among them."""
    codes = column.codes[kept]
    firsts = np.full(len(column.cells), len(codes), np.int32)
    np.minimum.at(firsts, codes, np.arange(len(codes), dtype=np.int32))
    used = np.argsort(firsts, kind="stable")[: np.count_nonzero(firsts < len(codes))]
    places = np.zeros(len(column.cells), np.int32)
    places[used] = np.arange(len(used))
    return np.array(column.cells, object)[used].tolist(), places[codes]


def _part_reused(sieve: Sieve, ids: list[str], orders: Codes, times: Whole) -> tuple[list[str], Codes]:
    """Where an order number returns after a long gap, another order starts."""
    earliest = np.full(len(ids), MISSING)
    np.minimum.at(earliest, orders, times)
    dated = times != MISSING
    if not (dated & (times - earliest[orders] > REUSE_DAYS * DAY)).any():
        return ids, orders
    above = np.maximum.accumulate(np.where(dated, np.arange(len(times)), 0))
    times = np.where(dated[above] & (orders[above] == orders), times[above], earliest[orders])
    sequence = np.lexsort((times, orders))
    is_next = np.diff(orders[sequence], prepend=-1) != 0
    returns = ~is_next & (np.diff(times[sequence], prepend=0) > REUSE_DAYS * DAY)
    rows = np.zeros(sieve.table.size, bool)
    rows[np.flatnonzero(sieve.kept)[sequence[returns]]] = True
    sieve.note(
        rows, f"An order number that returns after more than {REUSE_DAYS} days was taken as another order"
    )
    parted = np.empty_like(orders)
    parted[sequence] = np.cumsum(is_next | returns) - 1
    return [ids[order] for order in orders[sequence[is_next | returns]].tolist()], parted


def _order_times(sieve: Sieve, orders: Codes, count: int, row_times: Whole) -> Whole | None:
    """Each order's earliest row. Without a date it takes its neighbour's, as now would shift the window."""
    row_times, times = row_times[sieve.kept], np.full(count, MISSING)
    np.minimum.at(times, orders, row_times)
    dated = times != MISSING
    if not dated.any():
        sieve.notes.append("The date column holds no dates, so the orders count as placed now.")
        return None

    def note(kept_rows: Mask, what: str) -> None:
        rows = np.zeros(sieve.table.size, bool)
        rows[sieve.kept] = kept_rows
        sieve.note(rows, what)

    late = (row_times != MISSING) & (row_times >= (times + DAY)[orders])
    note(late, "An order number occurs on several days, and was taken as one order from the first")
    note(~dated[orders], "An order without a date was given the date of the order next to it")
    note(
        (dated & (times > time() + DAY))[orders], "A date in the future counts, but does not move the window"
    )
    return times[np.maximum.accumulate(np.where(dated, np.arange(count), np.argmax(dated)))]


def _add_up(orders: Codes, items: Codes, units: Codes) -> tuple[Codes, Codes, Codes]:
    """Sorted by order and item, with each pair once."""
    sequence = np.argsort(orders.astype(np.int64) << 32 | items, kind="stable").astype(np.int32)
    orders, items, units = orders[sequence], items[sequence], units[sequence]
    is_first = np.concatenate(([True], (orders[1:] != orders[:-1]) | (items[1:] != items[:-1])))
    sums = np.add.reduceat(units, np.flatnonzero(is_first), dtype=np.int64)
    return orders[is_first], items[is_first], np.minimum(sums, MAX_QUANTITY, out=sums).astype(np.int32)
