"""Weights in kilograms. The unit stands in the cell, beside it, in the header or under it, in that order."""

import re
import unicodedata
from decimal import Decimal

import numpy as np

from upick.files.cells import text_of
from upick.files.numbers import read_numbers
from upick.files.options import ReadOptions, ask
from upick.files.report import Sieve
from upick.files.table import Mask

_KILOGRAMS = {
    name: Decimal(factor)
    for names, factor in {
        "kg kgs kgm kilo kilos kilogram kilograms kilogramm": "1",
        "g gr grm gram grams gramm": "0.001",
        "mg": "0.000001",
        "t to tonne tonnes": "1000",
        "lb lbs lbr pound pounds": "0.45359237",
        "oz onz ounce ounces": "0.028349523125",
    }.items()
    for name in names.split()
}
_HEAVIEST = 1_000_000


def read_weights(sieve: Sieve, options: ReadOptions) -> list[float | None]:
    """Each row's weight; None where its cell is blank. Rows with anything else are dropped."""
    table = sieve.table
    column = sieve.in_use(table.columns["weight"])
    numbers = read_numbers(table, column, options.decimal)
    beside = table.columns.get("weight_unit")
    heading = _unit_in(column.name) or _unit_under_header(sieve)
    # Shopify's Variant Grams are grams, and its unit column only says how the shop shows them.
    if column.name.casefold() == "variant grams":
        beside = None
    weights: list[float | None] = [None] * table.size
    assumed: Mask = np.zeros(table.size, bool)
    for row in np.flatnonzero(sieve.kept).tolist():
        if (number := numbers[column.codes[row]]) is None:
            continue
        unit = number.unit or (beside and text_of(beside[row]).lower()) or options.weight_unit or heading
        assumed[row] = not unit
        factor = _KILOGRAMS.get(unit or "kg")
        if factor and 0 <= number.value * factor <= _HEAVIEST:
            weights[row] = abs(float(number.value * factor))
    if assumed.any() and any(_KILOGRAMS.get(number.unit, 1) != 1 for number in numbers if number):
        bare = table.cite(column, int(column.codes[np.argmax(assumed)]))
        cause = f"The weight {bare} has no unit, while others in its column are not in kilograms."
        raise ask("ambiguous_unit", cause, "weight_unit", ["kg", "g", "lb", "oz"])
    missing = np.array([weight is None for weight in weights], bool)
    sieve.drop("bad_weight", missing & column.where(text_of), column)
    sieve.note(assumed, "A weight without a unit was taken as kilograms; if that is wrong, set weight_unit")
    return weights


def _unit_in(heading: str) -> str | None:
    heading = re.sub("(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", heading)).lower()
    known = (word for word in re.findall(r"[^\W_]+", heading) if word in _KILOGRAMS)
    joined = re.search("(?:weight|gewicht)(?:in)?(kg|g|grams|gramm|lbs?|oz)$", heading)
    return next(known, joined[1] if joined else None)


def _unit_under_header(sieve: Sieve) -> str | None:
    cells = (text_of(cell).strip("()[] ").lower() for cell in sieve.table.columns["weight"].cells[:2])
    return next((cell for cell in cells if cell in _KILOGRAMS), None)
