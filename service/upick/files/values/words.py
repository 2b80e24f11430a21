"""Cells that hold a word of a known meaning, such as a status. The words are in `words.toml`."""

import re
import tomllib
from importlib.resources import files

from upick.files.cells import Cell, text_of
from upick.files.columns.names import any_of, plain, unaccented

_WORDS = {
    meaning: re.compile(any_of(words))
    for meaning, words in tomllib.loads(files(__package__).joinpath("words.toml").read_text("utf-8")).items()
}


def means(cell: Cell, *meanings: str) -> bool:
    text = text_of(cell)[:60]
    # 1.0 is 1, and not 10.
    word = unaccented(plain(text.removesuffix(".0")))
    return any(_WORDS[meaning].fullmatch(word) for meaning in meanings)
