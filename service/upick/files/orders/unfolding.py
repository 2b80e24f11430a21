"""For each layout, how a row of the file turns into order lines."""

import re
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from upick.errors import name_some
from upick.files.cells import Cell, Row, shown, text_of
from upick.files.columns.header import Roles, is_numbering, labels_of, values_at
from upick.files.columns.heading import Heading, filled_rows
from upick.files.columns.names import VAGUE, plain, rank
from upick.files.options import ask
from upick.files.row_faults import TOTAL
from upick.files.values.words import means

SEPARATORS = {"comma": ",", "semicolon": ";", "bar": "|", "space": " "}
_NUMBER = re.compile(r"[0-9]{1,3}")
_COUNT = re.compile(r"[0-9]{1,6}(\.0)?")
_MOST_TITLE_ROWS = 10
_TITLE = re.compile(
    r"(?i)\b(baskets|transactions|orders|export(ed)?|report|data ?set)\b|: |:$|\d{4}-\d\d-\d\d"
)
# How shops write a line's quantity into a list: 2× Belt, or Belt x 2.
_COUNTED = (
    re.compile(r"(?P<count>[0-9]{1,6}) ?(?:× ?|x )(?P<sku>.+)"),
    re.compile(r"(?P<sku>.+) \(?[x×] ?(?P<count>[0-9]{1,6})\)?"),
)
_BLANKS = ("", "?", "-", "nan", "na", "null")
# Rows enough to tell two files apart, and few enough that a longer export of the same orders starts alike.
_TELLING_ROWS = 50
# From a row to its items, each with its quantity.
Items = Callable[[Row], Iterable[tuple[Cell, Cell]]]


def split_list(text: str, separator: str) -> list[str]:
    """Also of a list as Python or R writes it: ['a', 'b'] or {a,b}."""
    if text[:1] + text[-1:] in ("[]", "{}"):
        return [bare for part in text[1:-1].split(separator) if (bare := part.strip(" '\""))]
    return [bare for part in text.split(separator) if (bare := part.strip())]


@lru_cache(maxsize=4096)
def count_in(cell: Cell, item: str = "") -> str | None:
    """What a cell in an item's own column says: a count, "" for none, and None if it is neither."""
    text = text_of(cell)
    if text.casefold() in _BLANKS or means(text, "no"):
        return ""
    if _COUNT.fullmatch(text):
        return text.removesuffix(".0")
    return "1" if text == item or means(text, "yes") else None


def item_columns(header: list[str], sample: list[Row]) -> list[int]:
    """The columns of flags or counts that are not known as something else."""

    def is_item(place: int, name: str) -> bool:
        if not name or TOTAL.fullmatch(name) or re.fullmatch(r"unnamed\d*|index|column\d+", plain(name)):
            return False
        counts = [count_in(cell, name) for cell in values_at(place, sample)]
        is_key = place == 0 and len(counts) > 2 and len(set(counts)) == len(counts) and "" not in counts
        return (
            not is_key and None not in counts and all(rank(role, name) is None for role in ("order", "date"))
        )

    return [place for place, name in enumerate(header) if is_item(place, name)]


def numbered_columns(role: str, labels: list[str]) -> dict[int, int]:
    """The places of a run of columns such as Item, Item 2 and Item 3, by their numbers."""
    runs: dict[tuple[int, str], dict[int, int]] = defaultdict(dict)
    for place, label in enumerate(labels):
        stem, numbers = _NUMBER.sub("", label), _NUMBER.findall(label)
        # Beside Item 1, Item(s) counts the items.
        if len(numbers) < 2 and "(s)" not in label and (found := rank(role, stem)) is not None:
            runs[found, plain(stem)].setdefault(int(numbers[0]) if numbers else 1, place)
    return next((runs[key] for key in sorted(runs) if len(runs[key]) > 1), {})


def _names_baskets(firsts: list[str], seconds: list[str]) -> bool:
    """Whether the rows' first cells count them, or are all new and of one shape, such as T1 and T2."""
    if len(firsts) < 4 or len(set(firsts)) < len(firsts):
        return False
    if all(map(_COUNT.fullmatch, firsts)):
        return all(float(after) == float(before) + 1 for before, after in pairwise(firsts))
    return len({re.sub(r"\d+", "9", cell) for cell in firsts}) == 1 and set(firsts).isdisjoint(seconds)


def below_titles(head: list[Row]) -> int:
    """Where the baskets start. A cell alone in its row may also be an order of one item."""
    rows = [list(filter(None, map(text_of, row))) for row in head]
    start = 0
    for place, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        items = {item for below in rows[place + 1 :] for cell in below for item in split_list(cell, ",")}
        if len(row) > 1 or not items or not items.isdisjoint(split_list("".join(row), ",")):
            break
        # Some files have an empty row after each basket.
        stands_apart = not rows[place + 1] and all(rows[place + 2 : place + 4])
        if row and not (stands_apart or _is_title(row[0], items)):
            break
        start = place + 1 if row else start
    return start


def _is_title(text: str, items: set[str]) -> bool:
    if all(re.fullmatch(r"[\d ]+", item) for item in items):
        return not re.fullmatch(r"[\d ]+", text)
    is_name = any(rank(role, text.removesuffix("s")) is not None for role in ("order", "sku"))
    is_long = "," not in text and len(text.split()) > max(2, *(len(item.split()) for item in items))
    return is_name or is_long or _TITLE.search(text) is not None


def baskets(head: list[Row], roles: Roles, separator: str | None) -> Heading:
    start = below_titles(head)
    rows, place = filled_rows(head[start:]), start - 1
    if is_numbering(list(map(text_of, rows[0]))) and len(rows[0]) == max(map(len, rows)):
        place = head.index(rows.pop(0))
    is_named = not separator and _names_baskets(values_at(0, rows), values_at(1, rows))
    skip = int(is_named or roles.named.get("order") == "column 1")

    def items(row: Row) -> Iterable[tuple[Cell, Cell]]:
        is_remark = text_of(row[0]).startswith(("# ", "```"))
        texts = filter(None, map(text_of, [] if is_remark else row[skip:]))
        return (
            (sku, "1") for text in texts for sku in (split_list(text, separator) if separator else [text])
        )

    note = f"Each row was taken as an order, and each of its cells{' but the first' * skip} as an item."
    titles = [shown(cell) for row in head[:start] for cell in row if text_of(cell)]
    notes = (f"{name_some(titles, 3)} was taken as a title, and not as an item.",) if titles else ()
    heading = _unfolded(Heading(place, 1, [], replace(roles, named={}), notes=notes), head, [], items, note)
    return replace(heading, ragged=True)


def column_per_item(head: list[Row], place: int, roles: Roles) -> Heading:
    header, labels = list(map(text_of, head[place])), labels_of(head[place])
    named = roles.named.values()
    columns = [p for p in item_columns(header, filled_rows(head[place + 1 :])) if labels[p] not in named]

    def items(row: Row) -> Iterable[tuple[Cell, Cell]]:
        counts = ((p, count_in(row[p], header[p] if row[p] == header[p] else "")) for p in columns)
        return ((header[p], row[p] if count is None else count) for p, count in counts if count != "")

    others = sorted(set(range(len(labels))).difference(columns))
    note = f"Each row was taken as an order, and each of {len(columns):,} columns as an item."
    return _unfolded(Heading(place, len(labels), labels, roles), head, others, items, note)


def items_across(head: list[Row], place: int, roles: Roles) -> Heading:
    labels = labels_of(head[place])
    skus, amounts = numbered_columns("sku", labels), numbered_columns("quantity", labels)
    if not skus:
        cause = "The file has no run of columns such as 'Item 1' and 'Item 2'."
        raise ask("ambiguous_layout", cause, "layout", ["lines", "baskets", "column_per_item"])

    def items(row: Row) -> Iterable[tuple[Cell, Cell]]:
        return (
            (row[p], row[amounts[n]] if n in amounts else "1") for n, p in skus.items() if text_of(row[p])
        )

    others = [p for p, label in enumerate(labels) if p not in skus.values() and not _NUMBER.search(label)]
    note = f"The {len(skus):,} columns from {labels[min(skus.values())]!r} on were taken as an order's items."
    return _unfolded(
        Heading(place, len(labels), labels, roles),
        head,
        [p for p in others if p not in amounts.values()],
        items,
        note,
    )


def counted_form(parts: list[str]) -> re.Pattern[str] | None:
    """How all these parts of lists state their quantity, if they do. Screw M8 x 40 is never x 1."""
    for form in _COUNTED:
        counts = [found and found["count"] for found in map(form.fullmatch, parts)]
        if all(counts) and "1" in counts:
            return form
    return None


def lists_in_cells(heading: Heading, place: int, separator: str, head: list[Row]) -> Heading:
    """Quantities may be listed alike. A single one beside several SKUs may be their sum, and is not used."""
    ranks = heading.roles.candidates("quantity", heading.labels)
    amount = min((p for p in ranks if ranks[p] < VAGUE and p != place), key=ranks.__getitem__, default=None)
    cells = values_at(place, filled_rows(head[heading.place + 1 :]))
    form = counted_form([part for cell in cells for part in split_list(cell, separator)])

    def items(row: Row) -> Iterable[tuple[Cell, Cell]]:
        skus = split_list(text_of(row[place]), separator)
        if form:
            return [(m["sku"], m["count"]) if (m := form.fullmatch(sku)) else (sku, "1") for sku in skus]
        amounts = [] if amount is None else split_list(text_of(row[amount]), separator)
        return zip(skus, amounts if len(amounts) == len(skus) else ["1"] * len(skus), strict=True)

    others = [p for p in range(heading.width) if p not in (place, amount)]
    units = "has its quantity beside it" if form else "is one unit, unless as many quantities are listed"
    note = f"The column {heading.labels[place]!r} was taken as lists of SKUs. Each {units}."
    return _unfolded(heading, head, others, items, note)


def _unfolded(heading: Heading, head: list[Row], others: list[int], items: Items, note: str) -> Heading:
    """Lines of the row's other cells, a name for the row, a SKU and a quantity."""
    kept = [heading.labels[place] for place in others]
    *labels, row_label, sku_label, quantity_label = labels_of([*kept, "(row)", "(item)", "(count)"])
    named = {**heading.roles.named, "sku": sku_label, "quantity": quantity_label}
    if not heading.roles.candidates("order", labels) and "order" not in named:
        named["order"] = row_label
    # Row 7 of another file is another order, and row 7 of this file, sent again, is the same.
    mark = f"{zlib.crc32(repr(head[:_TELLING_ROWS]).encode()):08x}"

    def unfold(row: Row, number: int) -> list[Row]:
        shared = [*(row[place] for place in others), f"{mark}-{number + 1}"]
        return [[*shared, sku, quantity] for sku, quantity in items(row)]

    return replace(
        heading,
        labels=[*labels, row_label, sku_label, quantity_label],
        roles=replace(heading.roles, named=named),
        unfold=unfold,
        notes=(*heading.notes, note),
    )
