"""Item lists: one row an item."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np

from upick.errors import Problem
from upick.files.cells import Progress
from upick.files.columns.header import Roles
from upick.files.formats.source import Source
from upick.files.options import ReadOptions
from upick.files.report import MAX_NAME_LENGTH, MAX_TEXT_LENGTH, Report, Sieve
from upick.files.table import read_table
from upick.files.values.identifiers import spell_as_known
from upick.files.values.numbers import read_numbers
from upick.files.values.quantities import count_of
from upick.files.values.weights import read_weights

_OPTIONAL = ("name", "barcode", "weight", "weight_unit", "units_per_stillage", "slot")
MAX_ITEM_ROWS = 500_000

Field = str | float | int


@dataclass(frozen=True)
class ItemList:
    """An item has the API's fields, as far as its row fills them in. `rows` gives each SKU's row."""

    items: list[dict[str, Field]]
    rows: dict[str, int]
    report: Report


def read_items(
    source: Source,
    options: ReadOptions | None = None,
    *,
    known_skus: Collection[str] = (),
    progress: Progress | None = None,
) -> ItemList:
    """Read a path or a binary file."""
    options, known_skus = options or ReadOptions(), set(known_skus)
    table = read_table(source, Roles(("sku",), _OPTIONAL, options.columns), options, known_skus, progress)
    if table.size > MAX_ITEM_ROWS:
        raise Problem(413, "too_many_rows", f"An item list may have {MAX_ITEM_ROWS:,} rows. Split it.")
    sieve = Sieve(table, known_skus)
    skus = spell_as_known(sieve, known_skus)
    sieve.drop_totals(skus, among=~skus.where(known_skus.__contains__))
    sieve.drop("no_sku", ~skus.where(bool), list(table.columns.values())[-1])
    sieve.drop_damaged(skus)
    fields = {"sku": [skus[row] for row in range(table.size)], **_read_fields(sieve, options)}
    sieve.check_something_is_left()

    def item_in(row: int) -> dict[str, Field]:
        return {name: value for name, values in fields.items() if (value := values[row]) not in (None, "")}

    items, rows = _merge_repeats(sieve, item_in)
    preview: list[dict[str, object]] = [
        {"row": table.first_row + row, **item_in(row)} for row in sieve.first_kept()
    ]
    return ItemList(items, rows, sieve.report(preview))


def _read_fields(sieve: Sieve, options: ReadOptions) -> dict[str, Sequence[Field | None]]:
    columns = sieve.table.columns
    fields: dict[str, Sequence[Field | None]] = {}
    for role in ("name", "barcode", "slot"):
        if role in columns:
            column = columns[role].as_text()
            sieve.drop_damaged(column, MAX_NAME_LENGTH if role == "name" else MAX_TEXT_LENGTH)
            texts = list(map(_slot, column.cells)) if role == "slot" else column.cells
            fields[role] = [texts[code] for code in column.codes.tolist()]
    if "weight" in columns:
        fields["unit_weight"] = read_weights(sieve, options)
    else:
        sieve.notes.append("No weight column is used, so new items weigh 1 kg.")
    if "units_per_stillage" in columns:
        fields["units_per_stillage"] = _read_units_per_stillage(sieve, options)
    return fields


def _slot(text: str) -> str:
    return text.upper() if text.strip("-–") else ""


def _read_units_per_stillage(sieve: Sieve, options: ReadOptions) -> list[int | None]:
    column = sieve.in_use(sieve.table.columns["units_per_stillage"])
    units = column.spread(map(count_of, read_numbers(sieve.table, column, options.decimal)), float)
    valid = (units >= 1) & (units % 1 == 0)
    sieve.drop("bad_units_per_stillage", ~valid & column.filled(), column)
    return [int(count) or None for count in np.where(valid, units, 0).tolist()]


def _merge_repeats(
    sieve: Sieve, item_in: Callable[[int], dict[str, Field]]
) -> tuple[list[dict[str, Field]], dict[str, int]]:
    items: dict[str, dict[str, Field]] = {}
    rows: dict[str, int] = {}
    for row in np.flatnonzero(sieve.kept).tolist():
        item, number = item_in(row), sieve.table.first_row + row
        sku = str(item["sku"])
        first, known = rows.setdefault(sku, number), items.setdefault(sku, item)
        for name, value in item.items():
            if known.setdefault(name, value) != value:
                raise Problem(
                    422,
                    "conflicting_rows",
                    f"The SKU {sku!r} is listed in rows {first} and {number}, with {known[name]!r} and "
                    f"{value!r} as its {name}. Keep one of them.",
                )
    return list(items.values()), rows
