"""A file's SKUs beside those that the zone knows."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from upick.files.cells import text_of
from upick.files.report import Sieve
from upick.files.table import Column


def spell_as_known(sieve: Sieve, known_skus: Collection[str]) -> Column[str]:
    """Cells are cleaned, and a known SKU may hold what cleaning changes, such as a no-break space."""
    spellings = {text_of(sku): sku for sku in known_skus}
    skus = [sku if sku in known_skus else spellings.get(sku, sku) for sku in sieve.skus.cells]
    column = replace(sieve.skus, cells=skus)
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
