"""Conditions that plain SQL would get wrong."""

import unicodedata
from collections.abc import Iterable
from functools import cache
from typing import TypeVar

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY

Value = TypeVar("Value")

_END_OF_CASED_SCRIPTS = 0x1F000


def _folded(text: str) -> str:
    # Turkish has an I with a dot and an i without. Whoever searches should find either.
    return text.replace("İ", "i").replace("\N{LATIN SMALL LETTER DOTLESS I}", "i").casefold()


@cache
def _foldings() -> dict[str, str]:
    pairs = ((letter, _folded(letter)) for letter in map(chr, range(_END_OF_CASED_SCRIPTS)))
    return {letter: folded for letter, folded in pairs if folded != letter}


def contains(column: sa.ColumnElement[str], text: str) -> sa.ColumnElement[bool]:
    """Whatever the case. Postgres's own ILIKE knows only A to Z in a database with the C locale.

    Only the letters that matter to `text` are folded, so the work for each row stays small.
    """
    wanted = _folded(unicodedata.normalize("NFC", text))
    singles = {}
    for letter, folded in _foldings().items():
        if folded not in wanted:
            continue
        if len(folded) == 1:
            singles[letter] = folded
        else:
            column = sa.func.replace(column, letter, folded)
    return sa.func.strpos(sa.func.translate(column, "".join(singles), "".join(singles.values())), wanted) > 0


def is_among(column: sa.ColumnElement[Value], values: Iterable[Value]) -> sa.ColumnElement[bool]:
    """With one array, since IN takes a parameter for each value and a statement may have only 65,535."""
    kind = sa.Text() if isinstance(column.type, sa.String) else column.type
    return column == sa.any_(sa.cast(list(values), ARRAY(kind)))
