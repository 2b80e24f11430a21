"""Rows whose shape, rather than their cells, shows that they cannot be trusted."""

import re
from collections import Counter

from upick.files.cells import Row, text_of

TOTAL = re.compile(
    r"(?i)\W*((grand |sub-?)?totals?|sum|(gesamt|zwischen|end)?summe|gesamt(ergebnis)?|insgesamt|ergebnis)\W*"
)
_LAST_ROWS = 10


class RowFaults:
    """Sees every block of a table, and pads its short rows."""

    def __init__(self, width: int, sample: list[Row]) -> None:
        self.rows = 0
        self._width = width
        self._usual = max(width, Counter(map(len, sample)).most_common(1)[0][0]) if sample else width
        self._ends_blank = any(len(row) == self._usual and not text_of(row[width - 1]) for row in sample)
        self._is_sparse = 2 * sum(sum(map(bool, map(text_of, row))) < 2 for row in sample) > len(sample)
        self._short = 0
        self._shifted: list[int] = []
        self._last: list[tuple[int, list[str]]] = []

    def square(self, block: list[Row]) -> None:
        self._remember_last(block)
        if set(map(len, block)) != {self._width}:
            blank: Row = [""] * self._width
            for place, row in enumerate(block):
                if len(row) < self._width:
                    self._short += len(row) > 1
                    block[place] = row + blank[len(row) :] if row else blank
                # A separator at a row's end is harmless, unless it can be a blank last cell, pushed along.
                elif any(map(text_of, row[self._width :])) or (len(row) > self._usual and self._ends_blank):
                    self._shifted.append(self.rows + place)
        self.rows += len(block)

    def _remember_last(self, block: list[Row]) -> None:
        """The last few rows that are not empty."""
        found = []
        for place in reversed(range(len(block))):
            if any(texts := list(map(text_of, block[place]))):
                found.append((self.rows + place, texts))
                if len(found) == _LAST_ROWS:
                    break
        self._last = [*found, *self._last][:_LAST_ROWS]

    def faults(self, unterminated: bool) -> dict[str, list[int]]:
        """Rows by reason. Totals and footers are known by standing below all the others."""
        totals, footers, remarks, cut_off = (list[int]() for _ in range(4))
        filled_rows = [number for number, _ in self._last]
        for number, texts in self._last:
            filled = list(filter(None, texts))
            if TOTAL.fullmatch(filled[0]) and len(filled) < len(texts):
                totals.append(number)
            elif filled == texts[:1] and " " in filled[0] and not self._is_sparse:
                remarks.append(number)
            else:
                is_last = unterminated and number == self.rows - 1 > 0
                if is_last and self._short == 1 and 1 < len(texts) < self._width:
                    cut_off.append(number)
                break
            # Words in the first cell alone may be a SKU, unless they are set apart from the table.
            if totals or len(texts) == 1 or number - 1 not in filled_rows:
                footers = remarks.copy()
        return {"extra_cells": self._shifted, "total_row": totals, "footer": footers, "cut_off": cut_off}
