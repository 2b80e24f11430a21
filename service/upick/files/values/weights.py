"""Weights. The unit stands in the cell, in the header, in a column of its own or under the header."""

import re
import unicodedata
from typing import get_args

import numpy as np

from upick.files.cells import text_of
from upick.files.columns.names import KILOGRAMS, spaced
from upick.files.options import ReadOptions, WeightUnit, ask
from upick.files.report import REASONS
from upick.files.sieve import Sieve
from upick.files.table import Mask
from upick.files.values.numbers import read_numbers

_HEAVIEST = 1_000_000
_NOBODY_CARRIES = 100
_CHOICES = get_args(WeightUnit)


def read_weights(sieve: Sieve, options: ReadOptions) -> list[float | None]:
    """Each row's weight; None where its cell is blank or cannot be read."""
    table = sieve.table
    column = sieve.in_use(table.columns["weight"])
    numbers = read_numbers(table, column, options.decimal)
    heading = options.weight_unit or _unit_in(column.name) or _unit_under_header(sieve)
    # The header comes first: Shopify's Variant Grams are grams, whichever unit the shop shows them in.
    beside = None if _unit_in(column.name) else table.columns.get("weight_unit")
    if not options.weight_unit and re.search(r"[(\[].*\d|(?i:stone|cwt|ton\b)", column.name):
        cause = f"The column {column.name!r} does not seem to hold the weight of one unit in a known measure."
        raise ask("ambiguous_unit", cause, "weight_unit", _CHOICES)
    weights: list[float | None] = [None] * table.size
    assumed: Mask = np.zeros(table.size, bool)
    for row in np.flatnonzero(sieve.kept).tolist():
        if (number := numbers[column.codes[row]]) is None:
            continue
        unit = number.unit or (beside and text_of(beside[row]).lower()) or heading
        assumed[row] = not unit
        factor = KILOGRAMS.get(unit or "kg")
        if factor and 0 <= number.value * factor <= _HEAVIEST:
            weights[row] = abs(float(number.value * factor))
    if assumed.any() and any(KILOGRAMS.get(number.unit, 1) != 1 for number in numbers if number):
        bare = table.cite(column, int(column.codes[np.argmax(assumed)]))
        cause = f"The weight {bare} has no unit, while others in its column are not in kilograms."
        raise ask("ambiguous_unit", cause, "weight_unit", _CHOICES)
    _check_plausible(sieve, weights, assumed, options)
    missing = np.array([weight is None for weight in weights], bool)
    sieve.note_unread(missing & column.filled(), column, REASONS["bad_weight"])
    sieve.note(missing, "Where the weight is blank, a new item weighs 1 kg and a known one stays as it is")
    sieve.note(assumed, "A weight without a unit was taken as kilograms; if that is wrong, set weight_unit")
    return weights


def _check_plausible(sieve: Sieve, weights: list[float | None], assumed: Mask, options: ReadOptions) -> None:
    """Grams that are taken for kilograms make every piece a load of its own, and zeros make none."""
    name = sieve.table.columns["weight"].name
    given = np.array([weight for weight in weights if weight is not None])
    if not len(heavy := given[given > 0]):
        if len(given):
            sieve.notes.append(
                f"All weights in the column {name!r} are 0. With no weights, no load is ever full."
            )
        return
    # One or two heavy items may be just that.
    all_heavy = len(heavy) > 2 and heavy.min() > options.carry_capacity
    if all_heavy or np.median(heavy) > max(options.carry_capacity, _NOBODY_CARRIES):
        typical = f"{np.median(heavy):,.0f} kg"
        if assumed.any():
            cause = (
                f"The column {name!r} states no unit. In kilograms, a typical item would weigh {typical}, "
                "which no picker could carry."
            )
            raise ask("ambiguous_unit", cause, "weight_unit", _CHOICES)
        sieve.notes.append(f"A typical item weighs {typical}, which is more than a picker carries.")


def _unit_in(heading: str) -> str | None:
    heading = spaced(unicodedata.normalize("NFKC", heading)).lower()
    known = (word for word in re.findall(r"[^\W_]+", heading) if word in KILOGRAMS)
    joined = re.search("(?:weight|gewicht|poids|peso|waga)(?:in)?(kg|g|grams|gramm|lbs?|oz)$", heading)
    return next(known, joined[1] if joined else None)


def _unit_under_header(sieve: Sieve) -> str | None:
    cells = (text_of(cell).strip("()[] ").lower() for cell in sieve.table.columns["weight"].cells[:2])
    return next((cell for cell in cells if cell in KILOGRAMS), None)
