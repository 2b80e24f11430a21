"""JSON as a table: an array of lines, orders with their lines nested, either in a wrapper, or JSON Lines."""

import json
import re
from collections.abc import Iterator
from itertools import chain, count, islice
from typing import Any

from upick.errors import Problem, name_some
from upick.files.cells import BLOCK_ROWS, Cell, Progress, Row, Sheet, check_width
from upick.files.columns.names import USUAL, VAGUE, rank

_SPACE = re.compile(r"\s*")
_ARRAY_START = re.compile(r"\s*\[\s*(?=[\[{\]])")
_AFTER_ELEMENT = re.compile(r"\s*(?:,\s*|(?=\]))")
_USUAL_LISTS = {"lines", "items", "lineitems", "orderlines", "orders", "positionen"}
_DECODER = json.JSONDecoder(strict=False)


def looks_like_json(start: str) -> bool:
    return re.match(r'\s*(\{\s*(["}\']|$)|\[\s*([\[{\]]|"[^"]*"\s*[,\]]|$))', start) is not None


def json_sheet(text: str, sku_name: str | None, progress: Progress) -> Sheet:
    """Lines count from 1. Reading twice, for the keys and then for the values, keeps memory low."""
    flattener = _Flattener(text, sku_name)
    try:
        records = _records(text, flattener, lambda share: progress(share / 2))
        first = next(records, None)
        if isinstance(first, list):
            return Sheet(_in_blocks(_plain_rows(chain([first], records))))
        keys: dict[str, Cell] = {}
        for record in chain([first], records):
            for line in flattener.lines(record):
                keys |= line
            check_width(len(keys))
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise Problem(422, "bad_json", f"The JSON is broken or cut off at {where}: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise Problem(
            422, "bad_json", "The JSON is nested too deeply, or holds an overlong number."
        ) from None
    records = _records(text, flattener, lambda share: progress((1 + share) / 2))
    rows = ([line.get(key, "") for key in keys] for record in records for line in flattener.lines(record))
    return Sheet(_in_blocks(chain([list(map(_cell, keys))], rows)), first_row=0, flat=not flattener.nested)


def _in_blocks(rows: Iterator[Row]) -> Iterator[list[Row]]:
    while block := list(islice(rows, BLOCK_ROWS)):
        yield block


def _plain_rows(records: Iterator[Any]) -> Iterator[Row]:
    return iter([list(map(_cell, record)) if isinstance(record, list) else [] for record in records])


def _cell(value: Any) -> Cell:
    if type(value) is str:
        # An escape may name half a character, which no database takes.
        return value if value.isascii() else value.encode(errors="replace").decode()
    if type(value) is int or (type(value) is float and value == value):
        return value
    # Odoo writes false for a blank.
    return "true" if value is True else ""


def _records(text: str, flattener: "_Flattener", progress: Progress) -> Iterator[Any]:
    """An array's elements, or values that follow each other, one at a time."""
    in_array = _ARRAY_START.match(text)
    place = in_array.end() if in_array else len(text) - len(text.lstrip())
    for number in count(1):
        if in_array and text.startswith("]", place):
            if text[place + 1 :].strip():
                raise json.JSONDecodeError("Extra data", text, place + 1)
            return
        value, end = _DECODER.raw_decode(text, place)
        if not (gap := (_AFTER_ELEMENT if in_array else _SPACE).match(text, end)):
            raise json.JSONDecodeError("Expecting ',' or ']'", text, end)
        place = gap.end()
        if not in_array and place == len(text):
            yield from flattener.unwrap(value) if number == 1 else [value]
            return
        yield value
        if number % BLOCK_ROWS == 0:
            progress(place / len(text))


class _Flattener:
    """Turns a record into lines. A nested key is named by its path, as in `lines/product/sku`."""

    def __init__(self, text: str, sku_name: str | None) -> None:
        # Values that `_cell` would not change. Most records hold no others, and are lines as they stand.
        self._plain_types = {int} if re.search(r"\\u[dD]", text) else {int, str}
        self._sku_name = sku_name
        self.nested = False

    def unwrap(self, value: Any) -> list[Any]:
        """The records in a wrapper such as {"orders": […]}, in named columns, or in pandas' split form."""
        if not isinstance(value, dict):
            return [value]
        if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
            return [value["columns"], *value["data"]]
        fields: dict[str, Cell] = {}
        lists = self._split(value, "", fields)
        is_record = any(rank("order", name) is not None for name in fields) or self._names_sku(
            fields, "", USUAL
        )
        if lists and not is_record:
            return self._choose(lists)[1]
        sizes = {len(part) if isinstance(part, list) else 0 for part in value.values()}
        if len(sizes) == 1 and 0 not in sizes and not lists:
            return [list(value), *map(list, zip(*value.values(), strict=True))]
        return [value]

    def lines(self, record: Any, path: str = "") -> list[dict[str, Cell]]:
        if not path and type(record) is dict and self._plain_types.issuperset(map(type, record.values())):
            return [record]
        fields: dict[str, Cell] = {}
        if not (isinstance(record, dict) and (lists := self._split(record, path, fields))):
            return [fields]
        # A line's own list, such as a kit's parts, holds no further lines.
        if self._names_sku(fields, path, USUAL):
            return [fields]
        self.nested = True
        path, records = self._choose(lists)
        return [fields | line for inner in records for line in self.lines(inner, f"{path}/")]

    def _split(self, record: dict[str, Any], path: str, fields: dict[str, Cell]) -> dict[str, list[Any]]:
        """Put the plain values into `fields`, and return the lists of objects."""
        lists: dict[str, list[Any]] = {}
        for key, value in record.items():
            if type(value) is dict:
                lists |= self._split(value, f"{path}{key}/", fields)
            elif type(value) is not list:
                is_no = value is False and rank("is_shipped", key) is not None
                fields[path + key] = "false" if is_no else _cell(value)
            elif value and isinstance(value[0], dict):
                lists[path + key] = value
        return lists

    def _choose(self, lists: dict[str, list[Any]]) -> tuple[str, list[Any]]:
        """Of an order's lines, taxes and parcels, the lines are those that hold SKUs."""
        holding = [path for path, records in lists.items() if self._holds_skus(records[0], path)]
        usual = [path for path in holding if re.sub(r".*/|[\W_]", "", path.lower()) in _USUAL_LISTS]
        if len(paths := usual or holding) > 1:
            raise Problem(
                422,
                "ambiguous_json",
                f"Several lists in the JSON hold SKUs: {name_some(paths)}. Send only one of them.",
            )
        if paths:
            return paths[0], lists[paths[0]]
        # Lists without SKUs add no lines, but their keys must show when the column is asked for.
        path, records = next(iter(lists.items()))
        return path, records[:1]

    def _holds_skus(self, record: Any, path: str) -> bool:
        fields: dict[str, Cell] = {}
        lists = self._split(record, "", fields)
        inside = (self._holds_skus(records[0], f"{path}/{inner}") for inner, records in lists.items())
        return self._names_sku(fields, f"{path}/", VAGUE) or any(inside)

    def _names_sku(self, fields: dict[str, Cell], path: str, worst: int) -> bool:
        if self._sku_name:
            wanted = f"/{self._sku_name.casefold()}"
            return any(f"/{path}{name}".casefold().endswith(wanted) for name in fields)
        return any(rank("sku", name) in range(worst + 1) for name in fields)
