"""Order history: one row a line, with its order, its SKU, and perhaps a quantity and a date."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from upick.files.cells import Progress, text_of
from upick.files.dates import MISSING, UNREADABLE, Whole, as_moment, holds_dates, read_times
from upick.files.header import Roles
from upick.files.names import VAGUE, rank
from upick.files.options import ReadOptions, ask
from upick.files.quantities import MAX_QUANTITY, read_quantities
from upick.files.report import Report, Sieve
from upick.files.skus import spell_as_known
from upick.files.source import Source
from upick.files.table import Column, Table, read_table

if TYPE_CHECKING:
    from upick.engine import Demand

ROLES = ("order", "sku", "quantity", "date", "time")
# From this many orders on, it is no accident that none has a second line.
_MANY_ORDERS = 10


@dataclass(frozen=True, eq=False)
class History:
    """Orders, oldest first and then as in the file, packed as in `Demand`.

    `times` are seconds since 1970, or None if the file has no dates.
    """

    order_ids: list[str]
    times: Whole | None
    skus: tuple[str, ...]
    starts: Whole
    items: Whole
    quantities: Whole
    report: Report

    @property
    def demand(self) -> "Demand":
        # The engine is slow to import, and a process that only reads a file does not need it.
        from upick.engine import Demand

        return Demand(self.skus, self.starts, self.items, self.quantities)


def read_history(
    source: Source,
    options: ReadOptions | None = None,
    *,
    known_skus: Collection[str] = (),
    only_known: bool = False,
    progress: Progress | None = None,
) -> History:
    """Read a path or a binary file. With `only_known`, rows whose SKU is not known are skipped."""
    options, known_skus = options or ReadOptions(), set(known_skus)
    table = read_table(source, Roles(ROLES[:2], ROLES[2:], options.columns), options, known_skus, progress)
    _settle_time_column(table, options)
    sieve = Sieve(table, known_skus)
    skus = spell_as_known(sieve, known_skus)
    orders, above = _read_orders(sieve, skus, known_skus)
    if "order" not in options.columns:
        _check_is_no_row_number(sieve, orders)
    quantities = read_quantities(sieve, options)
    times = _read_times(sieve, above, options)
    if only_known:
        sieve.drop("unknown_sku", ~skus.where(known_skus.__contains__), skus)
    sieve.check_something_is_left()
    sieve.note(above != np.arange(table.size), "A blank order cell was taken as the order above it")
    return _pack(sieve, orders, skus, quantities, times)


def _settle_time_column(table: Table, options: ReadOptions) -> None:
    """Without a date column, one called Time is either the date or of no use."""
    if "time" in table.columns and "date" not in table.columns:
        column = table.columns.pop("time")
        if "date" not in options.columns and holds_dates(column):
            table.columns["date"] = column


def _read_orders(sieve: Sieve, skus: Column[str], known_skus: Collection[str]) -> tuple[Column[str], Whole]:
    """Each row's order, and the row that names it."""
    table = sieve.table
    orders = table.columns["order"].as_text()
    named = orders.where(bool)
    sieve.drop_totals(orders)
    sieve.drop_totals(skus, among=~named & ~skus.where(known_skus.__contains__))
    above = np.arange(table.size)
    if table.flat:
        # A header that a page break repeats, or a subtotal, does not end the order above it.
        above = np.where(named, above, np.maximum.accumulate(np.where(named & ~sieve.furniture, above, -1)))
        above = np.where(above < 0, np.arange(table.size), above)
        orders = replace(orders, codes=orders.codes[above])
    sieve.drop("no_sku", ~skus.where(bool), orders)
    sieve.drop("no_order", ~named[above], skus)
    sieve.drop_damaged(orders)
    sieve.drop_damaged(skus)
    return orders, above


def _check_is_no_row_number(sieve: Sieve, orders: Column[str]) -> None:
    rows = int(sieve.kept.sum())
    if rank("order", orders.name) == VAGUE and _MANY_ORDERS <= rows == len(
        np.unique(orders.codes[sieve.kept])
    ):
        cause = (
            f"The column {orders.name!r} differs in every row, so it may number the rows and not the orders."
        )
        raise ask("ambiguous_column", cause, "order_column", sieve.table.labels)


def _read_times(sieve: Sieve, above: Whole, options: ReadOptions) -> Whole | None:
    table = sieve.table
    if (dates := table.columns.get("date")) is None:
        sieve.notes.append("No date column is used, so the orders count as placed now.")
        return None
    clocks = table.columns.get("time")
    if (above != np.arange(table.size)).any():
        rows = np.where(dates.where(text_of), np.arange(table.size), above)
        dates = replace(dates, codes=dates.codes[rows])
        clocks = clocks and replace(clocks, codes=clocks.codes[rows])
    times = read_times(table, sieve.in_use(dates), clocks, options.date_order, options.timezone)
    sieve.drop("bad_date", times == UNREADABLE, dates)
    return times


def _order_times(sieve: Sieve, orders: Whole, count: int, row_times: Whole | None) -> Whole | None:
    """Each order's earliest row. Without a date it takes its neighbour's, as now would shift the window."""
    if row_times is None:
        return None
    times = np.full(count, MISSING)
    np.minimum.at(times, orders, row_times[sieve.kept])
    dated = times != MISSING
    if not dated.any():
        sieve.notes.append("The date column holds no dates, so the orders count as placed now.")
        return None
    undated = np.zeros(len(row_times), bool)
    undated[sieve.kept] = ~dated[orders]
    sieve.note(undated, "An order without a date was given the date of the order next to it")
    return times[np.maximum.accumulate(np.where(dated, np.arange(count), np.argmax(dated)))]


def _renumber(column: Column[str], sieve: Sieve) -> tuple[list[str], Whole]:
    """The kept rows' distinct cells, in the order of the file, and each row's place among them."""
    codes = column.codes[sieve.kept]
    firsts = np.full(len(column.cells), len(codes))
    np.minimum.at(firsts, codes, np.arange(len(codes)))
    used = np.argsort(firsts, kind="stable")[: np.count_nonzero(firsts < len(codes))]
    places = np.zeros(len(column.cells), np.int64)
    places[used] = np.arange(len(used))
    return [column.cells[code] for code in used.tolist()], places[codes]


def _pack(
    sieve: Sieve, order_column: Column[str], sku_column: Column[str], units: Whole, row_times: Whole | None
) -> History:
    order_ids, orders = _renumber(order_column, sieve)
    skus, items = _renumber(sku_column, sieve)
    times = _order_times(sieve, orders, len(order_ids), row_times)
    preview: list[dict[str, object]] = [
        {
            "row": sieve.table.first_row + row,
            "order_id": order_column[row],
            "sku": sku_column[row],
            "quantity": int(units[row]),
            "date": None if times is None else as_moment(int(times[orders[place]])),
        }
        for place, row in enumerate(sieve.first_kept())
    ]
    report = sieve.report(preview)
    if times is not None:
        sequence = np.argsort(times, kind="stable")
        times, order_ids = times[sequence], [order_ids[order] for order in sequence.tolist()]
        orders = np.argsort(sequence)[orders]
        report = replace(report, first_date=as_moment(int(times[0])), last_date=as_moment(int(times[-1])))
    keys = orders * len(skus) + items
    sequence = np.argsort(keys, kind="stable")
    keys = keys[sequence]
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    quantities = np.minimum(np.add.reduceat(units[sieve.kept][sequence], firsts), MAX_QUANTITY)
    orders, items = np.divmod(keys[firsts], len(skus))
    starts = np.searchsorted(orders, np.arange(len(order_ids) + 1))
    return History(order_ids, times, tuple(skus), starts, items, quantities, report)
