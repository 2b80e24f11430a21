"""Item lists: one row an item. A cell that cannot be used costs that cell, and not the item."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from upick.errors import Problem, name_some
from upick.files.cells import Progress, is_rounded, shown
from upick.files.columns.header import Roles
from upick.files.columns.names import USUAL, plain, rank
from upick.files.formats.source import Source
from upick.files.item_lists.blanks import VARIANT_HINTS, continue_items, inherit_weights
from upick.files.options import ReadOptions, ask
from upick.files.report import MAX_NAME_LENGTH, MAX_TEXT_LENGTH, REASONS, Report
from upick.files.sieve import Sieve, find_damage
from upick.files.table import Table, read_table
from upick.files.values.identifiers import spell_as_known
from upick.files.values.numbers import read_numbers
from upick.files.values.quantities import MAX_QUANTITY, count_of
from upick.files.values.weights import read_weights
from upick.files.values.words import means

_OPTIONAL = (
    *("name", "barcode", "barcodes", "weight", "weight_unit", "units_per_stillage"),
    *("slot", "size", "level", "pinned"),
)
_OWN_NAMES = {*map(plain, _OPTIONAL), "sku", "unitweight", "unitweightkg", "weightkg", "movesfrom", "zone"}
MAX_ITEM_ROWS = 500_000
# As the API has them. Importing those would load the engine into every reader's process.
_HIGHEST_LEVEL = 100
_MOST_BARCODES = 101
_CONFLICTS_LISTED = 10

Item = dict[str, Any]


@dataclass(frozen=True)
class ItemList:
    """An item has the API's fields, as far as its row fills them in. `rows` gives each SKU's row."""

    items: list[Item]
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
    optional = (*_OPTIONAL, "zone") if options.with_zones else _OPTIONAL
    roles = Roles(("sku",), optional, options.columns, VARIANT_HINTS)
    table = read_table(source, roles, options, known_skus, progress)
    if table.size > MAX_ITEM_ROWS:
        raise Problem(413, "too_many_rows", f"An item list may have {MAX_ITEM_ROWS:,} rows. Split it.")
    _leave_out_namesakes(table, options)
    continued, heirs = continue_items(table), inherit_weights(table)
    sieve = Sieve(table, known_skus)
    sieve.note(continued, "A barcode in a row of its own was given to the item above it")
    sieve.note(heirs, "A variation without a weight was given its parent's")
    skus = spell_as_known(sieve, known_skus)
    sieve.drop_totals(skus, among=~skus.where(known_skus.__contains__))
    sieve.drop("no_sku", ~skus.where(bool), list(table.columns.values())[-1])
    sieve.drop_damaged(skus)
    fields = {"sku": [skus[row] for row in range(table.size)], **_read_fields(sieve, options)}

    def item_in(row: int) -> Item:
        return {
            name: value for name, values in fields.items() if (value := values[row]) not in (None, "", [])
        }

    items, rows = _merge_repeats(sieve, item_in, options)
    sieve.check_something_is_left()
    _note_shared_barcodes(sieve, items)
    preview = [{"row": table.row_number(row), **_with_barcode(item_in(row))} for row in sieve.first_kept()]
    return ItemList(list(map(_with_barcode, items)), rows, sieve.report(preview))


def _leave_out_namesakes(table: Table, options: ReadOptions) -> None:
    """Size may be a shirt's, and Level a bill of material's. As rules, they would bar items from slots."""
    is_own = _OWN_NAMES.issuperset(map(plain, table.labels))
    for role in ("size", "level"):
        column = table.columns.get(role)
        if column is None or role in options.columns or rank(role, column.name) == USUAL:
            continue
        fits = not options.slot_sizes.isdisjoint(column.as_text().cells) if role == "size" else is_own
        if not (fits or (is_own and "pinned" in table.columns)):
            del table.columns[role]
            if column.filled().any():
                table.notes.append(
                    f"The column {column.name!r} was not used. "
                    f"If it gives the {role} of slot that an item needs, set {role}_column."
                )


def _read_fields(sieve: Sieve, options: ReadOptions) -> dict[str, Sequence[object]]:
    columns = sieve.table.columns
    fields: dict[str, Sequence[object]] = {}
    for role in ("name", "zone", "slot", "size"):
        if role in columns:
            texts = _read_texts(sieve, role, MAX_NAME_LENGTH if role == "name" else MAX_TEXT_LENGTH)
            fields[role] = list(map(_slot, texts)) if role == "slot" else texts
    if listed := [
        _read_texts(sieve, role, _MOST_BARCODES * MAX_TEXT_LENGTH)
        for role in ("barcode", "barcodes")
        if role in columns
    ]:
        fields["barcodes"] = [_barcodes("|".join(texts)) for texts in zip(*listed, strict=True)]
    if "weight" in columns:
        fields["unit_weight"] = read_weights(sieve, options)
    else:
        sieve.notes.append("No weight column is used, so new items weigh 1 kg.")
    for role, most in (("units_per_stillage", MAX_QUANTITY), ("level", _HIGHEST_LEVEL)):
        if role in columns:
            fields[role] = _read_counts(sieve, role, most, options)
    if flags := columns.get("pinned"):
        yes, no = flags.where(lambda cell: means(cell, "yes")), flags.where(lambda cell: means(cell, "no"))
        sieve.note_unread(~yes & ~no & flags.filled(), flags, "it is neither yes nor no")
        fields["pinned"] = np.where(yes | no, yes.astype(object), np.array(None)).tolist()
    return fields


def _read_texts(sieve: Sieve, role: str, longest: int) -> list[str]:
    column = sieve.table.columns[role].as_text()
    texts = np.array(column.cells, object)[column.codes]
    for reason, rows in find_damage(column, longest).items():
        sieve.note_unread(rows, column, REASONS[reason])
        texts[rows] = ""
    return list(texts)


def _slot(text: str) -> str:
    """A floor plan's codes are text, and only the codes that upick gives are known to be capitals."""
    if re.fullmatch(r"[lre]-\d+-\d+", text):
        return text.upper()
    return text if text.strip("-–") else ""


def _barcodes(text: str) -> list[str]:
    """A bar parts any codes. A comma, a semicolon or a space parts only those that are surely whole."""
    # A spreadsheet may have formatted the code as a number.
    if re.fullmatch(r"\d{8,14}\.0|\d{1,3}([,. ]\d{3}){3,4}", text):
        return [re.sub(r"\D", "", text.removesuffix(".0"))]
    parts = re.split(r"[|,; ]+" if re.fullmatch(r"\d{8,14}([|,; ]+\d{8,14})*\|?", text) else r"\|", text)
    return [
        code for part in parts if 0 < len(code := part.strip()) <= MAX_TEXT_LENGTH and not is_rounded(code)
    ]


def _with_barcode(item: Item) -> Item:
    """The first barcode is the item's own. `barcodes` holds any further ones."""
    if codes := list(dict.fromkeys(item.pop("barcodes", ())))[:_MOST_BARCODES]:
        item |= {"barcode": codes[0], "barcodes": codes[1:]} if codes[1:] else {"barcode": codes[0]}
    return item


def _read_counts(sieve: Sieve, role: str, most: int, options: ReadOptions) -> list[int | None]:
    column = sieve.in_use(sieve.table.columns[role])
    counts = column.spread(map(count_of, read_numbers(sieve.table, column, options.decimal)), float)
    valid = (counts >= 1) & (counts <= most) & (counts % 1 == 0)
    sieve.note_unread(~valid & column.filled(), column, f"it is not a whole number from 1 to {most:,}")
    return [int(count) or None for count in np.where(valid, counts, 0).tolist()]


def _merge_repeats(
    sieve: Sieve, item_in: Callable[[int], Item], options: ReadOptions
) -> tuple[list[Item], dict[str, int]]:
    """The rows of one SKU fill each other's blanks, and add up their barcodes."""
    items: dict[str, Item] = {}
    rows: dict[str, int] = {}
    conflicts: dict[str, str] = {}
    for row in np.flatnonzero(sieve.kept).tolist():
        item, number = item_in(row), sieve.table.row_number(row)
        first, known = rows.setdefault(item["sku"], number), items.setdefault(item["sku"], item)
        for name, value in item.items() if known is not item else ():
            if name == "barcodes":
                known.setdefault(name, []).extend(value)
            elif known.setdefault(name, value) != value:
                both = f"{shown(known[name])!r} and {shown(value)!r} as its {name}"
                conflicts.setdefault(item["sku"], f"{item['sku']!r} has {both} in rows {first} and {number}")
                if options.conflicts == "last":
                    known[name] = value
    if conflicts:
        _settle_conflicts(sieve, conflicts, options)
    for sku in conflicts if options.conflicts == "skip" else ():
        del items[sku], rows[sku]
    return list(items.values()), rows


def _settle_conflicts(sieve: Sieve, conflicts: dict[str, str], options: ReadOptions) -> None:
    count = f"{len(conflicts):,} SKU{'s are' if len(conflicts) > 1 else ' is'} listed with different values"
    rest = f"; and {len(conflicts) - _CONFLICTS_LISTED:,} more" if len(conflicts) > _CONFLICTS_LISTED else ""
    cause = f"{count}: {'; '.join(list(conflicts.values())[:_CONFLICTS_LISTED])}{rest}."
    if options.conflicts is None:
        question = ask(
            "conflicting_rows", f"{cause} Which row counts?", "conflicts", ["first", "last", "skip"]
        )
        question.extra["skus"] = list(conflicts)
        raise question
    if options.conflicts == "skip":
        skus = sieve.table.columns["sku"].as_text()
        sieve.drop("conflicting_rows", skus.where(conflicts.__contains__), skus)
    else:
        sieve.notes.append(f"{cause} The {options.conflicts} value was taken.")


def _note_shared_barcodes(sieve: Sieve, items: list[Item]) -> None:
    owners = defaultdict(list)
    for item in items:
        for code in dict.fromkeys(item.get("barcodes", ())):
            owners[code].append(item["sku"])
    if shared := [code for code, skus in owners.items() if len(skus) > 1]:
        rest = f" So it is with {len(shared) - 1:,} more barcodes." if shared[1:] else ""
        sieve.notes.append(
            f"The barcode {shared[0]!r} is on {name_some(owners[shared[0]], 5)}, "
            f"so a scan cannot tell them apart.{rest}"
        )
