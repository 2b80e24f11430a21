"""Rows that nobody picked: cancelled orders, returns, what is not shipped, and rows that only head others."""

import re
from dataclasses import replace

import numpy as np

from upick.files.cells import shown
from upick.files.columns.names import USUAL, plain, rank
from upick.files.options import ReadOptions
from upick.files.sieve import Sieve
from upick.files.table import Column, Mask
from upick.files.values.dates import is_no_date
from upick.files.values.words import means

UNPICKED_HINTS = (
    *("status", "document_type", "line_type", "cancelled", "is_return"),
    *("is_shipped", "is_not_shipped", "parent", "line"),
)
# For each reason, the hints that can show it, and the meanings in their cells that do.
_SIGNS: dict[str, dict[str, tuple[str, ...]]] = {
    "cancelled": {"status": ("cancelled",), "document_type": ("cancelled",), "line_type": ("cancelled",)},
    "return": {
        "status": ("return",),
        "document_type": ("return", "return_type"),
        "line_type": ("return", "return_type"),
        "is_return": ("yes",),
    },
    "not_shipped": {"line_type": ("not_shipped",), "is_shipped": ("no",), "is_not_shipped": ("yes",)},
}
_OF_A_LINE = re.compile("line|item|pos|product|variant|abgru|reject|absage")
_REASON = re.compile("reason|abgru|grund")
# Codes that have a meaning in one column only: ERPNext's states, and SAP's types of order.
_CODES = {"docstatus": {"0": "Draft", "1": "Submitted", "2": "Cancelled"}, "auart": {"RE": "Return"}}
_STATUSES_LISTED = 10


def drop_unpicked(sieve: Sieve, orders: Column[str], skus: Column[str], options: ReadOptions) -> None:
    if not any(role in sieve.table.hints for role in UNPICKED_HINTS):
        return
    hints = {
        role: [_for_each_line(sieve, column.as_text(), orders) for column in sieve.table.hints.get(role, ())]
        for role in ("status", "document_type", "line_type", "cancelled", "is_return")
    } | {
        role: [c.as_text() for c in sieve.table.hints.get(role, ())]
        for role in ("is_shipped", "is_not_shipped")
    }
    kept = {
        "cancelled": options.keep_cancelled,
        "return": options.keep_returns,
        "not_shipped": options.keep_not_shipped,
    }
    for column in () if options.keep_cancelled else hints["cancelled"]:
        sieve.drop("cancelled", _cancelled_by(column), column)
    for reason, signs in _SIGNS.items():
        for role, meanings in () if kept[reason] else signs.items():
            for column in hints[role]:
                sieve.drop(
                    reason, column.spread((means(cell, *meanings) for cell in column.cells), bool), column
                )
    for column in () if options.keep_not_shipped else hints["document_type"]:
        # Alone, Purchase is a shop's word for a sale.
        if any(means(cell, "sale_type") for cell in column.cells):
            sieve.drop("not_shipped", column.where(lambda cell: means(cell, "other_type")), column)
    if not options.keep_parents:
        sieve.drop("parent_row", _parents(sieve, orders, skus, hints["line_type"]), skus)
    for column in hints["status"]:
        _note_unknown(sieve, column, is_named="status" in options.columns)


def _cancelled_by(column: Column[str]) -> Mask:
    """A flag, a date or a reason. Only a column of reasons may hold any word: elsewhere, Active is a no."""
    has_reasons = _REASON.search(plain(column.name))

    def is_set(text: str) -> bool:
        if is_no_date(text) or means(text, "no"):
            return False
        return bool(has_reasons or re.search("[1-9]", text) or means(text, "yes", "cancelled"))

    return column.where(is_set)


def _for_each_line(sieve: Sieve, column: Column[str], orders: Column[str]) -> Column[str]:
    """Shops and ERPs write what holds for a whole order in its first row only."""
    if codes := _CODES.get(plain(column.name)):
        column = replace(column, cells=[codes.get(cell, cell) for cell in column.cells])
    is_first = np.diff(orders.codes, prepend=-1) != 0
    if _OF_A_LINE.search(plain(column.name)) or (column.filled() & ~is_first & sieve.kept).any():
        return column
    return replace(
        column, codes=column.codes[np.maximum.accumulate(np.where(is_first, sieve.table.every_row(), 0))]
    )


def _parents(sieve: Sieve, orders: Column[str], skus: Column[str], types: list[Column[str]]) -> Mask:
    """A row that another names as its parent, or else one of a parent's type beside its SKU's own row."""
    hints, order = sieve.table.hints, orders.codes.astype(np.int64) << 32
    if "parent" in hints and "line" in hints:
        parents, lines = hints["parent"][0].as_text(), hints["line"][0].as_text()
        codes = {_line_key(cell): code for code, cell in enumerate(lines.cells) if _line_key(cell)}
        named = parents.spread((codes.get(_line_key(cell), -1) for cell in parents.cells), np.int64)
        return np.isin(order | lines.codes, (order | named)[(named >= 0) & (named != lines.codes)])
    typed = np.zeros(sieve.table.size, bool)
    for column in types:
        typed |= column.where(lambda cell: means(cell, "parent"))
    return typed & np.isin(order | skus.codes, (order | skus.codes)[~typed]) if typed.any() else typed


def _line_key(text: str) -> str:
    return text.removesuffix(".0").lstrip("0")


def _note_unknown(sieve: Sieve, column: Column[str], *, is_named: bool) -> None:
    known = [means(cell, "picked", "cancelled", "return") for cell in column.cells]
    # State and Estado may as well be part of an address.
    if not (is_named or any(known) or rank("status", column.name) == USUAL):
        return
    counts = np.bincount(column.codes[sieve.kept], minlength=len(known))
    unknown = [
        c for c in np.argsort(-counts, kind="stable") if counts[c] and column.cells[c] and not known[c]
    ]
    if unknown:
        listed = ", ".join(f"{shown(column.cells[c])!r} ({counts[c]:,})" for c in unknown[:_STATUSES_LISTED])
        rest = f" and {len(unknown) - _STATUSES_LISTED:,} more" if unknown[_STATUSES_LISTED:] else ""
        sieve.notes.append(
            f"Rows with these values in the column {column.name!r} were taken as picked: {listed}{rest}."
        )
