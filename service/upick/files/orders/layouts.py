"""Files whose rows are not order lines. Which layout a file has is told from its first rows, or asked."""

import re
from collections import defaultdict

from upick.files.cells import Row, shown, text_of
from upick.files.columns.header import Roles, is_numbering, is_written_date, labels_of, values_at
from upick.files.columns.heading import Heading, filled_rows, find_heading
from upick.files.columns.names import VAGUE, plain, rank
from upick.files.options import Layout, ReadOptions, ask
from upick.files.orders import unfolding
from upick.files.orders.unfolding import SEPARATORS, count_in, numbered_columns, split_list


def find_layout(head: list[Row], roles: Roles, options: ReadOptions) -> Heading:
    place, _ = roles.find_header(head)
    # The first row that is no title.
    first = next((number for number, row in enumerate(head) if sum(map(bool, map(text_of, row))) > 1), place)
    labels = labels_of(head[place])
    skus = roles.candidates("sku", labels)
    # A "no" among the cells of a table of yes and no makes no header.
    if not any(found < VAGUE for found in skus.values()) and numbered_columns("sku", labels_of(head[first])):
        place = first
    layout = options.layout or _tell(head, place, first, roles)
    if layout == "baskets":
        return unfolding.baskets(head, roles, _separator_in_baskets(_basket_rows(head), options))
    if layout == "column_per_item":
        return unfolding.column_per_item(head, first, roles)
    if layout == "items_across":
        return unfolding.items_across(head, place, roles)
    heading = find_heading(head, roles, options)
    return _with_lists(heading, head, options)


def _basket_rows(head: list[Row]) -> list[Row]:
    return filled_rows(head[unfolding.below_titles(head) :])


def _tell(head: list[Row], place: int, first: int, roles: Roles) -> Layout | None:
    labels, sample = labels_of(head[place]), filled_rows(head[place + 1 :])
    skus = roles.candidates("sku", labels)
    if (
        "sku" in roles.named
        and skus
        and any(rank(role, label) is not None for role in roles.all for label in labels)
    ):
        return None
    if (across := numbered_columns("sku", labels)) and _lists_items(
        [values_at(p, sample) for p in across.values()], labels, across
    ):
        return "items_across"
    named = {plain(labels[found]) for found in skus}
    # A single word, such as Items, above rows of many cells is their title.
    is_title = place < first and sum(map(bool, map(text_of, head[place]))) == 1
    if not is_title and (named - {"no"} or (skus and place == first)):
        return None
    if _has_column_per_item(filled_rows(head[first:]), roles):
        return "column_per_item"
    is_headed = not is_title and sum(bool(roles.candidates(role, labels)) for role in roles.all) > 1
    return "baskets" if not is_headed and _are_baskets(_basket_rows(head)) else None


def _lists_items(columns: list[list[str]], labels: list[str], across: dict[int, int]) -> bool:
    """Item 2 may be the order's second item, or the item's second number."""
    firsts, others = columns[0], columns[1:]
    if not any(map(any, others)):
        return False
    if any(
        cell and cell != own and cell in firsts
        for cells in others
        for own, cell in zip(firsts, cells, strict=True)
    ):
        return True
    if numbered_columns("quantity", labels) or len(columns) > 3:
        return True
    is_same_name = len(columns) == 2 and labels[max(across.values())].endswith(" (2)")
    if is_same_name or len(set(zip(*columns, strict=True))) == len(set(firsts)) < len(firsts):
        return False
    names = " and ".join(repr(labels[place]) for place in across.values())
    cause = f"The columns {names} may hold an order's items side by side, or several numbers of one item."
    raise ask("ambiguous_layout", cause, "layout", ["items_across", "lines"])


def _has_column_per_item(rows: list[Row], roles: Roles) -> bool:
    """Nearly all columns hold only flags or counts, and many of those say no."""
    header, sample = list(map(text_of, rows[0])), rows[1:]
    places = unfolding.item_columns(header, sample)
    if len(places) < max(2, len(header) - 3, len(header) / 2) or len({header[p] for p in places}) < len(
        places
    ):
        return False
    cells = [(cell, header[place]) for place in places for cell in values_at(place, sample)]
    nones = sum(not count_in(cell, item) for cell, item in cells)
    if not len(cells) > nones > len(cells) / 5:
        return False
    is_flags = len({cell.casefold() for cell, item in cells if cell != item and count_in(cell, item)}) <= 1
    others = [name for place, name in enumerate(header) if place not in places]
    unknown = [name for name in others if name and not any(roles.candidates(r, [name]) for r in roles.all)]
    if (is_flags and unknown in ([], header[:1])) or (others and not unknown):
        return True
    cause = (
        f"Each column, such as {shown(header[places[-1]])!r}, may be an item, with its count in each order."
    )
    raise ask("ambiguous_layout", cause, "layout", ["column_per_item", "lines", "no_header"])


def _are_baskets(rows: list[Row]) -> bool:
    """Rows of differing lengths, in which the same cells turn up in different columns."""
    texts = [list(map(text_of, row)) for row in rows]
    texts = texts[1:] if is_numbering(texts[0]) else texts
    if separator := _separator_in_baskets(rows, ReadOptions()):
        texts = [split_list(row[0], separator) for row in texts]
    baskets = [list(filter(None, row)) for row in texts]
    if any(row[: len(basket)] != basket for row, basket in zip(texts, baskets, strict=True)):
        return False
    places = defaultdict(set)
    for basket in baskets:
        for place, cell in enumerate(basket):
            places[cell].add(place)
    # Among words, a number that is an order's here and a quantity there shows nothing.
    items = [cell for cell in places if not cell.isdecimal()] or list(places)
    if 50 * sum(len(places[item]) > 1 for item in items) <= len(items) or any(
        map(is_written_date, items[:9])
    ):
        return False
    if len(set(map(len, baskets))) > 2:
        return True
    cause = "The file seems to have no header row, and each row may list an order's items."
    choices = ["no_header", "baskets"] if items[0].isdecimal() else ["baskets", "no_header"]
    raise ask("missing_column", cause, "layout", [*choices, "lines"])


def _separator_in_baskets(rows: list[Row], options: ReadOptions) -> str | None:
    """A basket may stand in one cell."""
    if options.list_separator:
        return SEPARATORS.get(options.list_separator)
    if any(text_of(cell) for row in rows for cell in row[1:]):
        return None
    cells = values_at(0, rows)
    return " " if all(re.fullmatch(r"[\d ]+", cell) for cell in cells) else ","


def _with_lists(heading: Heading, head: list[Row], options: ReadOptions) -> Heading:
    """A SKU cell may list all of an order's items, but a name may hold commas too."""
    ranks = heading.roles.candidates("sku", heading.labels)
    if not ranks or options.list_separator == "none":
        return heading
    place, sample = min(ranks, key=ranks.__getitem__), filled_rows(head[heading.place + 1 :])
    if options.list_separator:
        return unfolding.lists_in_cells(heading, place, SEPARATORS[options.list_separator], head)
    cells = values_at(place, sample)
    orders = heading.roles.candidates("order", heading.labels)
    numbers = values_at(min(orders, key=orders.__getitem__), sample) if orders else None
    if numbers is not None and len(set(numbers)) < 0.9 * len(numbers):
        return heading
    for name, mark in SEPARATORS.items():
        lists = [parts for cell in cells if len(parts := split_list(cell, mark)) > 1]
        parts = [part for listed in lists for part in listed]
        # Any name has spaces.
        if mark == " " and not (
            len(set(parts)) < len(parts) and all(re.search(r"\d", part) for part in parts)
        ):
            continue
        is_likely = len(set(parts)) < len(parts) or len(lists) == len(cells)
        if (is_likely and len(lists) > max(1, len(cells) / 5)) or unfolding.counted_form(parts):
            label, example = heading.labels[place], shown(next(c for c in cells if mark in c))
            cause = f"The column {label!r} seems to list several SKUs in a cell, as in {example!r}."
            raise ask("ambiguous_layout", cause, "list_separator", [name, "none"])
    return heading
