"""Numbers as people write them. Only `1,250` and `1.250` can mean two things, and the file may say which."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal

from upick.files.cells import Cell, text_of
from upick.files.columns.names import unaccented
from upick.files.options import DecimalMark, ask
from upick.files.table import Column, Table

# A sign before or, as in SAP, behind; or accountants' brackets. Then perhaps a unit.
_NUMBER = re.compile(
    r"(?P<open>\()?(?P<sign>[-+]?) ?(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?)[.,]?(?P<exponent>e[-+]?\d{1,3})?"
    r"(?P<minus> ?-)?(?(open)\)) ?(?P<unit>[^\W\d_]*)\.?",
    re.ASCII | re.IGNORECASE,
)
_SPELLINGS: dict[DecimalMark, re.Pattern[str]] = {
    "point": re.compile(r"(\d*|[1-9]\d{0,2}([,' ])\d{3}(\2\d{3})*)(\.\d+)?"),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}([.' ])\d{3}(\2\d{3})*)(,\d+)?"),
}
_PLAIN = str.maketrans({"−": "-", "–": "-", "’": "'", "×": "x", "ü": "ue", "Ü": "ue"})
# Columns whose spelling says how the file writes numbers. Versions and line numbers such as 1.2 do not.
_MEASURE = re.compile(
    "(?i)price|preis|amount|betrag|total|summe|cost|kosten|value|wert|umsatz"
    "|weight|gewicht|volum|qty|quantity|menge|prix|montant|precio|importe|prezzo|prijs|bedrag|cena|preço"
)


@dataclass(frozen=True)
class Number:
    value: Decimal
    unit: str = ""


def read_numbers(table: Table, column: Column[Cell], decimal: DecimalMark | None) -> list[Number | None]:
    """A number for each distinct cell; None where there is none."""
    readings = [_readings(cell) for cell in column.cells]
    unclear = next((code for code, found in enumerate(readings) if len(set(found.values())) > 1), None)
    if unclear is not None and decimal is None:
        marks = _marks_shown(readings) or _marks_shown(_other_measures(table))
        if len(marks) != 1:
            point, comma = (f"{number.value.normalize():f}" for number in readings[unclear].values())
            cause = (
                f"{table.cite(column, unclear)} is {point} with a decimal point and {comma} with a decimal "
                f"comma, and the file {'uses both' if marks else 'does not show which it uses'}."
            )
            raise ask("ambiguous_number", cause, "decimal", list(_SPELLINGS))
        (decimal,) = marks
    return [found.get(decimal or "point") or next(iter(found.values()), None) for found in readings]


def _readings(cell: Cell) -> dict[DecimalMark, Number]:
    """What the cell means under each decimal mark that it fits."""
    if isinstance(cell, int | float):
        value = Decimal(f"{cell:.15g}" if isinstance(cell, float) else cell)
        return dict.fromkeys(_SPELLINGS, Number(value)) if value.is_finite() else {}
    text = unaccented(unicodedata.normalize("NFKC", text_of(cell)).translate(_PLAIN))
    if len(text) > 60 or not (match := _NUMBER.fullmatch(text)):
        return {}
    sign = "-" if match["open"] or match["minus"] or match["sign"] == "-" else ""
    digits, exponent = match["digits"], match["exponent"] or ""
    readings = {}
    for mark, spelling in _SPELLINGS.items():
        # Nobody groups thousands before an exponent.
        if (fit := spelling.fullmatch(digits)) and not (exponent and fit[2]):
            plain = (digits.replace(fit[2], "") if fit[2] else digits).replace(",", ".")
            readings[mark] = Number(Decimal(sign + plain + exponent), match["unit"].lower())
    return readings


def _marks_shown(readings: list[dict[DecimalMark, Number]]) -> set[DecimalMark]:
    return {mark for found in readings if len(found) == 1 for mark in found}


def _other_measures(table: Table) -> list[dict[DecimalMark, Number]]:
    places = [place for place, label in enumerate(table.labels) if _MEASURE.search(label)]
    cells = {row[place] for row in table.sample for place in places if place < len(row)}
    return [_readings(cell.strip("€$£ \xa0")) for cell in cells if isinstance(cell, str)]
