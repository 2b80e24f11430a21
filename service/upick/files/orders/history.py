"""Order history: one row a line, with its order, its SKU, and perhaps a quantity and a date."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from upick.files.cells import Progress, Whole
from upick.files.columns.header import Roles
from upick.files.columns.names import VAGUE, plain, rank
from upick.files.formats.source import Source
from upick.files.options import ReadOptions, ask
from upick.files.orders.layouts import find_layout
from upick.files.orders.packing import History, pack
from upick.files.orders.unpicked import UNPICKED_HINTS, drop_unpicked
from upick.files.sieve import Sieve
from upick.files.table import Codes, Column, Table, read_table
from upick.files.values.dates import UNREADABLE, holds_dates, read_times
from upick.files.values.identifiers import spell_as_known, undo_number_format
from upick.files.values.quantities import read_quantities
from upick.files.values.units import UNIT_HINTS

# From this many orders on, it is no accident that none has a second SKU.
_MANY_ORDERS = 5
_HINTS = (*UNPICKED_HINTS, *UNIT_HINTS, "variant", "cancelled_quantity")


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
    roles = Roles(("order", "sku"), ("quantity", "date", "time"), options.columns, _HINTS)
    table = read_table(source, roles, options, known_skus, progress, find_layout)
    _settle_time_column(table, options)
    _use_variants(table, options)
    sieve = Sieve(table, known_skus)
    skus = spell_as_known(sieve, known_skus)
    orders, above = _read_orders(sieve, skus, known_skus)
    if "order" not in options.columns:
        _check_groups_lines(sieve, orders, skus)
    if "sku" not in options.columns:
        _check_holds_skus(sieve, orders, skus)
    drop_unpicked(sieve, orders, skus, options)
    times = _read_times(sieve, above, options)
    quantities = read_quantities(sieve, options)
    if only_known:
        sieve.drop("unknown_sku", ~skus.where(known_skus.__contains__), skus)
    sieve.check_something_is_left()
    sieve.note(above != table.every_row(), "A blank order cell was taken as the order above it")
    return pack(sieve, orders, skus, quantities, times)


def _settle_time_column(table: Table, options: ReadOptions) -> None:
    """Without a date column, one called Time is either the date or of no use."""
    if "time" in table.columns and "date" not in table.columns:
        column = table.columns.pop("time")
        if "date" not in options.columns and holds_dates(column):
            table.columns["date"] = column


def _use_variants(table: Table, options: ReadOptions) -> None:
    """A shop's product id is shared by its sizes and colours, which lie in different slots."""
    products = table.columns["sku"]
    if "sku" in options.columns or "variant" not in table.hints or not plain(products.name).endswith("id"):
        return
    products, variants = products.as_text(), table.hints["variant"][0].as_text()
    keys, codes = np.unique(products.codes.astype(np.int64) << 32 | variants.codes, return_inverse=True)
    pairs = [(products.cells[key >> 32], variants.cells[key & 0xFFFFFFFF]) for key in keys.tolist()]
    own = [variant for _, variant in pairs if variant.strip("0")]
    if not own:
        return
    # Some shops count each product's variants from 1.
    prefixed = len({*own, *products.cells}) < len(own) + len(products.cells)
    skus = [(f"{p}-{v}" if prefixed else v) if v.strip("0") else p for p, v in pairs]
    table.columns["sku"] = Column(products.name, skus, codes.astype(np.int32))
    table.notes.append(f"Where a line has a variant, its SKU was taken from the column {variants.name!r}.")


def _check_holds_skus(sieve: Sieve, orders: Column[str], skus: Column[str]) -> None:
    """A list of orders without their lines has numbers too, but each belongs to one order."""
    if rank("order", skus.name) != VAGUE or "quantity" in sieve.table.columns:
        return
    rows = int(sieve.kept.sum())
    if 1 < rows == len(np.unique(orders.codes[sieve.kept])) == len(np.unique(skus.codes[sieve.kept])):
        cause = (
            f"The file seems to have no SKUs: the column {skus.name!r} only counts the orders. "
            "Export the orders with their lines, unless a column does hold SKUs."
        )
        raise ask("missing_column", cause, "sku_column", sieve.table.labels)


def _read_orders(sieve: Sieve, skus: Column[str], known_skus: Collection[str]) -> tuple[Column[str], Codes]:
    """Each row's order, and the row that names it."""
    table = sieve.table
    orders = undo_number_format(sieve, table.columns["order"].as_text())
    named, above = orders.where(bool), table.every_row()
    sieve.drop_totals(orders, among=sieve.kept)
    sieve.drop_totals(skus, among=~named & ~skus.where(known_skus.__contains__))
    if table.flat and not named.all():
        # A header that a page break repeats, or a subtotal, does not end the order above it.
        last = np.maximum.accumulate(np.where(named & ~sieve.furniture, above, -1))
        above = np.where(named | (last < 0), above, last)
        orders = replace(orders, codes=orders.codes[above])
    sieve.drop("no_sku", ~skus.where(bool), orders)
    sieve.drop("no_order", ~named[above], skus)
    sieve.drop_damaged(orders)
    sieve.drop_damaged(skus)
    return orders, above


def _check_groups_lines(sieve: Sieve, orders: Column[str], skus: Column[str]) -> None:
    """A column called ID or Number may well number the rows, and then no two items would ever meet."""
    if rank("order", orders.name) != VAGUE or "(items)" in skus.name.casefold():
        return
    codes = orders.codes[sieve.kept].astype(np.int64)
    if _MANY_ORDERS <= len(np.unique(codes)) == len(np.unique(codes << 32 | skus.codes[sieve.kept])):
        cause = f"No two SKUs share a value in the column {orders.name!r}, so it may not be the order number."
        raise ask("ambiguous_column", cause, "order_column", sieve.table.labels)


def _read_times(sieve: Sieve, above: Codes, options: ReadOptions) -> Whole | None:
    table = sieve.table
    if (dates := table.columns.get("date")) is None:
        sieve.notes.append("No date column is used, so the orders count as placed now.")
        return None
    clocks = table.columns.get("time")
    if (above != table.every_row()).any():
        rows = np.where(dates.filled(), table.every_row(), above)
        dates = replace(dates, codes=dates.codes[rows])
        clocks = clocks and replace(clocks, codes=clocks.codes[rows])
    times = read_times(table, sieve.in_use(dates), clocks, options.date_order, options.timezone)
    sieve.drop("bad_date", times == UNREADABLE, dates)
    # A million dates take much memory.
    for role in ("date", "time"):
        table.columns.pop(role, None)
    return times
