"""Cells, as every kind of file yields them, and their text."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from upick.errors import Problem

# Workbooks and JSON keep their types, which spares their numbers and dates any doubt about spelling.
Cell = str | int | float | date | time | timedelta
Row = list[Cell]
Whole = NDArray[np.int64]
# Called with the share of the file that has been read, from 0 to 1.
Progress = Callable[[float], None]

MAX_COLUMNS = 2_000
# Small blocks stay in the processor's cache, and die before the garbage collector looks at them.
BLOCK_ROWS = 500
# The header is looked for among this many rows, and the rest of them show what its columns hold.
HEAD_ROWS = 300

_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_ODD_SPACE = re.compile(r"[\r\n\t\v\f\x85\u2028\u2029]+|[\xa0\u2007\u202f]")
# Two ways to keep a spreadsheet from eating leading zeros: ="0017" and '0017.
_PROTECTED = re.compile(r"""="([^"]*)"|'(\d+)""")
# The mark that keeps a spreadsheet from taking text for a formula, as upick's own exports set it.
_DISARMED = re.compile(r"""(^|[;\t\r\n])'(?=[\s"]*[=+\-@＝＋－＠])""")
# What a spreadsheet leaves of a long number: 4.00638E+12.
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?[Ee]\+\d\d")


@dataclass(frozen=True)
class Sheet:
    """Rows in blocks, empty ones included, so that they can be numbered as the user sees them."""

    blocks: Iterator[list[Row]]
    name: str | None = None
    first_row: int = 1
    # False where a line is nested in its order, so that a blank order cannot mean "as above".
    flat: bool = True
    # True for text whose last line has no end.
    unterminated: bool = False


def text_of(cell: Cell) -> str:
    """A cell as its writer meant it: without padding and invisible marks, and 17 rather than 17.0."""
    if isinstance(cell, float):
        # A spreadsheet keeps 15 digits. Longer numbers stay in the form that `is_rounded` knows.
        return format(Decimal(f"{cell:.15g}"), "f") if abs(cell) < 1e15 else f"{cell:.14E}"
    text = str(cell)
    disarmed = 0
    if "'" in text:
        text, disarmed = _DISARMED.subn(r"\1", text)
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", _INVISIBLE.sub("", text)))
    text = text.strip()
    if text.startswith(("=", "'")) and not disarmed and (match := _PROTECTED.fullmatch(text)):
        return match[match.lastindex or 0].strip()
    return text


def texts_of(cells: Sequence[Cell]) -> list[str]:
    """`text_of` each, at a fraction of the cost if all are plain text."""
    texts = [cell for cell in cells if type(cell) is str]
    joined = "".join(texts)
    plain = joined.isascii() and joined.isprintable() and "=" not in joined and "'" not in joined
    return list(map(str.strip, texts) if plain and len(texts) == len(cells) else map(text_of, cells))


def is_rounded(text: str) -> bool:
    return "+" in text and _ROUNDED.fullmatch(text) is not None


def check_width(columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise Problem(422, "too_many_columns", f"The file has more than {MAX_COLUMNS:,} columns.")


def shown(cell: Cell) -> str:
    """A cell for a message or an example."""
    text = text_of(cell)
    return text if len(text) <= 60 else f"{text[:59]}…"
