"""SKUs and order numbers are text, though a spreadsheet may have treated them as numbers."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from upick.files.cells import text_of
from upick.files.sieve import Sieve
from upick.files.table import Column

_AS_FLOAT = re.compile(r"[1-9]\d*\.0")
_GROUPED = re.compile(r"[1-9]\d{0,2}([,. ]\d{3})+")


def undo_number_format(sieve: Sieve, column: Column[str], known: Collection[str] = ()) -> Column[str]:
    """A column with blanks leaves pandas as 17.0, 18.0 and so on. Only a whole column of those shows that."""

    def all_are(pattern: re.Pattern[str]) -> bool:
        cells = filter(None, column.cells)
        return any(column.cells) and all(pattern.fullmatch(cell) and cell not in known for cell in cells)

    if all_are(_AS_FLOAT):
        sieve.notes.append(f"All values in the column {column.name!r} end in .0, which was dropped.")
        return replace(column, cells=[cell.removesuffix(".0") for cell in column.cells])
    if all_are(_GROUPED):
        sieve.notes.append(f"What looks like thousands marks in the column {column.name!r} was kept as text.")
    return column


def spell_as_known(sieve: Sieve, known_skus: Collection[str]) -> Column[str]:
    """Cells are cleaned, and a known SKU may hold what cleaning changes, such as a no-break space."""
    spellings = {text_of(sku): sku for sku in known_skus}
    column = undo_number_format(sieve, sieve.skus, known_skus)
    column = replace(
        column, cells=[sku if sku in known_skus else spellings.get(sku, sku) for sku in column.cells]
    )
    _note_near_misses(sieve, column, known_skus)
    return column


def _note_near_misses(sieve: Sieve, column: Column[str], known_skus: Collection[str]) -> None:
    """17 is not 0017, but a spreadsheet may have made it so."""

    def loose(sku: str) -> str:
        return sku.casefold().removesuffix(".0").lstrip("0")

    alike = {loose(sku): sku for sku in sorted(known_skus)}
    near = column.where(lambda sku: sku and sku not in known_skus and loose(sku) in alike) & sieve.kept
    if near.any():
        sku = column[int(np.argmax(near))]
        what = (
            f"{sku!r} was not taken for the zone's {alike[loose(sku)]!r}, since zeros and letter case count"
        )
        sieve.note(near, what)
