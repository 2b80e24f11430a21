"""Quantities: whole units, more than none."""

import re

import numpy as np

from upick.files.columns.names import plain
from upick.files.options import ReadOptions, ask
from upick.files.sieve import Sieve
from upick.files.table import Codes
from upick.files.values.numbers import Number, read_numbers
from upick.files.values.units import Amounts, in_pieces
from upick.files.values.words import means

MAX_QUANTITY = 1_000_000_000
# A few returns may outnumber the sales of a small file. This many are a ledger's way of writing sales.
_MANY_RETURNS = 20


def count_of(number: Number | None) -> float:
    """NaN unless the number counts pieces, and not absurdly many."""
    if (
        number is None
        or (number.unit and not means(number.unit, "piece"))
        or abs(number.value) > MAX_QUANTITY
    ):
        return np.nan
    return float(number.value)


def _share_left(sieve: Sieve, ordered: Amounts, options: ReadOptions) -> Amounts:
    """Magento leaves a cancelled line in its order, and says beside it how many were cancelled."""
    table, left = sieve.table, np.ones(len(ordered))
    is_ordered = re.search("order|bestell|auftrag", plain(table.columns["quantity"].name))
    if is_ordered and "cancelled_quantity" in table.hints and not options.keep_cancelled:
        column = sieve.in_use(table.hints["cancelled_quantity"][0])
        cancelled = column.spread(map(count_of, read_numbers(table, column, options.decimal)), float)
        sieve.drop("cancelled", cancelled >= ordered, sieve.skus)
        partly = (cancelled > 0) & sieve.kept
        left[partly] -= cancelled[partly] / ordered[partly]
        sieve.note(partly, f"What the column {column.name!r} says was taken off the quantity")
    return left


def read_quantities(sieve: Sieve, options: ReadOptions) -> Codes:
    """Each row's units. Rows without any are dropped."""
    table = sieve.table
    if "quantity" not in table.columns:
        sieve.notes.append("No quantity column is used, so each row counts as one unit.")
        return np.ones(table.size, np.int32)
    column = sieve.in_use(table.columns["quantity"])
    units = column.spread(map(count_of, read_numbers(table, column, options.decimal)), float)
    sieve.drop("no_quantity", ~column.filled(), sieve.skus)
    sieve.drop("bad_quantity", np.isnan(units), column)
    negative, positive = (np.count_nonzero(rows & sieve.kept) for rows in (units < 0, units > 0))
    if options.quantity_sign == "negative":
        units = -units
    elif not options.quantity_sign and negative > positive and (not positive or negative >= _MANY_RETURNS):
        cause = (
            f"{'Most' if positive else 'All'} quantities in the column {column.name!r} are negative, "
            "and would be skipped as returns (not_positive). Some ledgers write sales so. "
            "Which sign does a sale have?"
        )
        raise ask("negative_quantities", cause, "quantity_sign", ["negative", "positive"])
    sieve.drop("not_positive", units <= 0, column)
    left = _share_left(sieve, units, options)
    units = (in_pieces(sieve, units, options) * left).round(6)
    sieve.drop("bad_quantity", units > MAX_QUANTITY, column)
    sieve.drop("not_whole", (units % 1 != 0) | (units < 1), column)
    return np.where(sieve.kept, units, 0).astype(np.int32)
