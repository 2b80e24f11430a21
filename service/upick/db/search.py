"""Search text whatever its case. Postgres's own ILIKE knows only A to Z in a database with the C locale."""

import unicodedata
from functools import cache

import sqlalchemy as sa

_END_OF_CASED_SCRIPTS = 0x1F000


def _folded(text: str) -> str:
    # Turkish has an I with a dot and an i without. Whoever searches should find either.
    return text.replace("İ", "i").replace("\N{LATIN SMALL LETTER DOTLESS I}", "i").casefold()


@cache
def _foldings() -> dict[str, str]:
    pairs = ((letter, _folded(letter)) for letter in map(chr, range(_END_OF_CASED_SCRIPTS)))
    return {letter: folded for letter, folded in pairs if folded != letter}


def contains(column: sa.ColumnElement[str], text: str) -> sa.ColumnElement[bool]:
    """Only the letters that matter to `text` are folded, so the work for each row stays small."""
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
