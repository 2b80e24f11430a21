"""From quantities in boxes, packs and the like to pieces."""

import re

import numpy as np
from numpy.typing import NDArray

from upick.errors import name_some
from upick.files.cells import Cell, shown
from upick.files.columns.header import mostly
from upick.files.columns.names import LIKELY, plain, rank
from upick.files.options import NO_COLUMN, ReadOptions, ask
from upick.files.sieve import Sieve
from upick.files.table import Column, Mask
from upick.files.values.numbers import read_numbers
from upick.files.values.words import means

UNIT_HINTS = ("unit", "factor", "divisor", "stock_quantity")
Amounts = NDArray[np.float64]


def in_pieces(sieve: Sieve, amounts: Amounts, options: ReadOptions) -> Amounts:
    """A quantity in stock units comes first, and then a factor. Units that stay mixed are asked about."""
    hints, name = sieve.table.hints, sieve.table.columns["quantity"].name
    is_stock = rank("stock_quantity", name) is not None or re.search("buom|bme$|^vsolm|^nistm", plain(name))
    if (is_stock and "factor" not in options.columns) or not any(role in hints for role in UNIT_HINTS):
        return amounts
    named = (column.as_text() for column in hints.get("unit", ()))
    unit = next(
        (column for column in named if mostly(lambda text: text[0].isalpha(), list(column.cells))), None
    )
    is_other = np.zeros(len(amounts), bool)
    if unit:
        is_other = unit.where(lambda text: text and not means(text, "piece")) & sieve.kept
    pieces = np.full(len(amounts), np.nan)

    def take(found: Amounts, source: str) -> None:
        rows = np.isnan(pieces) & np.isfinite(found) & (found > 0)
        # A factor such as 0.0833 for a twelfth has been rounded.
        pieces[rows] = np.where(
            np.isclose(found, np.rint(found), 1e-3, 0) & (found < 100), np.rint(found), found.round(6)
        )[rows]
        sieve.note(rows & (pieces != amounts), f"A quantity was turned into pieces by {source}")

    for column in hints.get("stock_quantity", ())[:1] if "factor" not in options.columns else ():
        stock = np.abs(_numbers(sieve, column, options))
        # Stock Qty may also be what is left in stock. Then it differs even where pieces were ordered.
        agrees = unit is not None and (stock == amounts)[~is_other & sieve.kept & (stock > 0)].all()
        if rank("stock_quantity", column.name) != LIKELY or (agrees if unit else "factor" in hints):
            take(stock, f"the column {column.name!r}")
    for column in hints.get("factor", ())[:1]:
        factors = _numbers(sieve, column, options)
        for divisor in hints.get("divisor", ())[:1]:
            factors /= np.maximum(_numbers(sieve, divisor, options), 1)
        # A pack's size says nothing of a line that was ordered in pieces.
        if rank("factor", column.name) == LIKELY and "factor" not in options.columns:
            factors[~is_other] = np.nan
        take(amounts * factors, f"the column {column.name!r}")
    if unit:
        if options.columns.get("factor", "").casefold() != NO_COLUMN:
            take(
                np.where(unit.where(lambda text: means(text, "dozen")), 12 * amounts, np.nan),
                "twelve a dozen",
            )
        _settle_mixed(sieve, unit, is_other & np.isnan(pieces), options)
    return np.where(np.isnan(pieces), amounts, pieces)


def _numbers(sieve: Sieve, column: Column[Cell], options: ReadOptions) -> Amounts:
    column = sieve.in_use(column)
    numbers = read_numbers(sieve.table, column, options.decimal)
    return column.spread((float(n.value) if n and abs(n.value) < 1e12 else np.nan for n in numbers), float)


def _settle_mixed(sieve: Sieve, unit: Column[str], unconverted: Mask, options: ReadOptions) -> None:
    if not unconverted.any():
        return
    kinds: dict[str, int] = {}
    words = ("" if not text or means(text, "piece") else plain(text) for text in unit.cells)
    kind = unit.spread((kinds.setdefault(word, len(kinds)) for word in words), np.int64)[sieve.kept]
    is_mixed = len(np.unique(kind)) > 1
    if rank("unit", unit.name) == LIKELY:
        # An item's base unit is its piece, whatever it is called, as long as it has only one.
        skus = sieve.skus.codes[sieve.kept]
        is_mixed = len(np.unique(kind << 32 | skus)) > len(np.unique(skus))
    names = name_some([shown(unit.cells[code]) for code in np.unique(unit.codes[unconverted])], 5)
    if options.mixed_units == "pieces_only":
        sieve.drop("other_unit", unconverted, unit)
    elif is_mixed and not options.mixed_units:
        cause = (
            f"The column {unit.name!r} mixes units, and nothing says how many pieces are in {names}. "
            "Name a column of factors as factor_column, or say how those rows count."
        )
        raise ask("mixed_units", cause, "mixed_units", ["as_written", "pieces_only"])
    else:
        sieve.note(unconverted, f"A quantity in {names} was counted as so many pieces")
