"""Take the unusable rows out of a table, and keep count of them for its report."""

import re
from collections.abc import Collection

import numpy as np

from upick.errors import Problem
from upick.files.cells import Cell, is_rounded, shown, text_of
from upick.files.report import MAX_TEXT_LENGTH, REASONS, Example, Report
from upick.files.row_faults import TOTAL
from upick.files.table import Column, Mask, Table

PREVIEW_ROWS = 10
_EXAMPLES_A_REASON = 5
_ERROR = re.compile(r"#(N/A|NV|(REF|BEZUG|VALUE|WERT|NUM|ZAHL|NULL|DIV/0)!|NAME\?|##+)")
# Reasons for rows that hold no data, so that leaving them out loses nothing.
FURNITURE = ("repeated_header", "total_row", "footer")


class Sieve:
    """Takes rows out, each for the first reason that applies to it. The first to go are not data."""

    def __init__(self, table: Table, known_skus: Collection[str]) -> None:
        self.table = table
        self._columns = {role: column.name for role, column in table.columns.items()}
        self.notes = list(table.notes)
        # What a row is known by: its SKU, or in a table without SKUs its first required column.
        self.skus = table.columns.get("sku", next(iter(table.columns.values()))).as_text()
        self._skipped: dict[str, int] = {}
        self._examples: list[Example] = []
        # Rules of dashes, as in SAP's lists, count as empty, and so does a code fence.
        self.kept: Mask = self.skus.where(_has_content)
        for column in table.columns.values():
            rest = np.flatnonzero(~self.kept)
            filled = [code for code in np.unique(column.codes[rest]) if _has_content(column.cells[code])]
            self.kept[rest] = np.isin(column.codes[rest], filled)
        self._rows = (
            int(self.kept.sum()) if table.origins is None else len(np.unique(table.origins[self.kept]))
        )
        # Rows that are no part of any order.
        self.furniture: Mask = ~self.kept
        self._drop_repeated_headers()
        for reason, rows in table.faults.items():
            mask = np.zeros(table.size, bool)
            mask[rows] = True
            if reason in FURNITURE:
                mask &= ~self.skus.where(known_skus.__contains__)
            self.drop(reason, mask, self.skus)

    def _drop_repeated_headers(self) -> None:
        """Joined exports repeat the header. If its columns have moved, so have those of the rows below it."""
        used = self.table.columns.values()
        names = {column.name.casefold() for column in used}
        repeats = np.zeros(self.table.size, bool)
        for row in np.flatnonzero(self.skus.where(lambda sku: sku.casefold() in names)).tolist():
            cells = [text_of(column[row]).casefold() for column in used]
            repeats[row] = cells == [column.name.casefold() for column in used]
            if not repeats[row] and len(names.intersection(cells)) > 1:
                number = self.table.row_number(row)
                detail = f"Row {number} starts a table with other columns. Import it as a file of its own."
                raise Problem(422, "several_tables", detail)
        self.drop("repeated_header", repeats, self.skus)

    def drop(self, reason: str, rows: Mask, column: Column[Cell]) -> None:
        found = np.flatnonzero(rows & self.kept)
        if len(found):
            self.kept[found] = False
            self.furniture[found] = reason in FURNITURE
            room = _EXAMPLES_A_REASON - self._skipped.get(reason, 0)
            self._skipped[reason] = self._skipped.get(reason, 0) + len(found)
            for row in found[: max(room, 0)].tolist():
                self._examples.append(Example(reason, self.table.row_number(row), shown(column[row])))

    def drop_totals(self, column: Column[str], among: Mask) -> None:
        if column.mentions("total", "sum", "gesamt", "ergebnis"):
            self.drop("total_row", column.where(TOTAL.fullmatch) & among, column)

    def drop_damaged(self, column: Column[str]) -> None:
        for reason, rows in find_damage(column).items():
            self.drop(reason, rows, column)

    def note_unread(self, rows: Mask, column: Column[Cell], cause: str) -> None:
        """Say that some cells were left out, although their rows are kept."""
        if (rows := rows & self.kept).any():
            example = shown(column[int(np.argmax(rows))])
            self.note(
                rows, f"In the column {column.name!r}, a cell such as {example!r} was left out: {cause}"
            )

    def in_use(self, column: Column[Cell]) -> Column[Cell]:
        """The column with only the kept rows' cells, so that a total or a footer raises no questions."""
        used = np.zeros(len(column.cells), bool)
        used[column.codes[self.kept]] = True
        if used.all():
            return column
        cells = list(column.cells)
        for code in np.flatnonzero(~used).tolist():
            cells[code] = ""
        return Column(column.name, cells, column.codes)

    def note(self, rows: Mask, what: str) -> None:
        """Say what was assumed about some of the kept rows."""
        if len(found := np.flatnonzero(rows & self.kept)):
            first = self.table.row_number(found[0])
            self.notes.append(
                f"{what} (row {first}{f' and {len(found) - 1:,} more' if found[1:].size else ''})."
            )

    def first_kept(self) -> list[int]:
        return list(np.flatnonzero(self.kept)[:PREVIEW_ROWS].tolist())

    def check_something_is_left(self) -> None:
        if self.kept.any():
            return
        firsts = {example.reason: example for example in reversed(self._examples)}
        causes = "; ".join(
            f"{count:,} × {reason} ({REASONS[reason]}), as in row {firsts[reason].row}: "
            f"{firsts[reason].value!r}"
            for reason, count in self._skipped.items()
        )
        used = ", ".join(f"{name!r} as {role}_column" for role, name in self._columns.items())
        raise Problem(
            422,
            "nothing_usable",
            f"No row can be used: {causes}. The columns used are {used}."
            if causes
            else "The file has a header, but no rows below it.",
            skipped=self._skipped,
            examples=[vars(example) for example in self._examples],
            columns=self._columns,
        )

    def report(self, preview: list[dict[str, object]]) -> Report:
        return Report(
            rows=self._rows,
            headers=self.table.labels,
            columns=self._columns,
            sheet=self.table.sheet,
            encoding=self.table.encoding,
            skipped=self._skipped,
            examples=sorted(self._examples, key=lambda example: example.row),
            notes=self.notes,
            preview=preview,
        )


def find_damage(column: Column[str], longest: int = MAX_TEXT_LENGTH) -> dict[str, Mask]:
    """The rows, by reason, whose text cannot serve as a name or a number of something."""
    damage = {}
    if max(map(len, column.cells), default=0) > longest:
        damage["too_long"] = column.where(lambda text: len(text) > longest)
    if column.mentions("e+", "#"):
        damage["rounded_number"] = column.where(is_rounded)
        damage["error_cell"] = column.where(_ERROR.fullmatch)
    return damage


def _has_content(cell: Cell) -> bool:
    return bool(text_of(cell).strip("-=_+|`\x1a "))
