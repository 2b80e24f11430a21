"""Which encoding a text file has. Only a code page can leave doubt, since nothing in a file marks it."""

import codecs
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import BinaryIO

from upick.errors import Problem
from upick.files.cells import shown
from upick.files.formats.code_pages import CODE_PAGES, decode, rank_code_pages
from upick.files.options import ask

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
CHOICES = ("utf-8", "utf-16", *CODE_PAGES)
# Python has other codecs too, such as base64.
_FOR_FILES = re.compile("utf-[813]|cp|iso8859|mac|gb|big5|shift|euc|koi8|ascii")
_MOST_CELLS = 500


@dataclass(frozen=True)
class Encoding:
    """`doubt` is the refusal to raise if a cell that is used turns out to hold more than ASCII."""

    name: str
    guessed: bool = False
    doubt: Problem | None = None


def find_encoding(file: BinaryIO, named: str | None, known_skus: Collection[str]) -> Encoding:
    file.seek(0)
    start = file.read(4096)
    name = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    name = name or _unmarked_utf16(start) or (named and _codec(named))
    if name:
        if fault := _first_fault(file, name):
            raise _damaged(name, fault)
        return Encoding(name)
    if not (fault := _first_fault(file, "utf-8")):
        return Encoding("utf-8")
    cells = _foreign_cells(file)
    if 3 * sum(decode([cell], "utf-8") is not None for cell in cells) > len(cells):
        return Encoding("utf-8", doubt=_damaged("utf-8", fault))
    return _code_page(cells, known_skus)


def _codec(name: str) -> str:
    with suppress(LookupError, ValueError):
        if _FOR_FILES.match(codec := codecs.lookup(name).name):
            return codec
    raise ask("unknown_encoding", f"There is no encoding {name!r}.", "encoding", CHOICES)


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _chunks(file: BinaryIO) -> Iterator[bytes]:
    file.seek(0)
    while chunk := file.read(2**20):
        yield chunk


def _first_fault(file: BinaryIO, encoding: str) -> int | None:
    """The number of the first line that is not text in this encoding."""
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    try:
        for chunk in _chunks(file):
            line += decoder.decode(chunk).count("\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return line + error.object[: error.start].count(b"\n")
    except UnicodeError:
        return line
    return None


def _damaged(encoding: str, line: int) -> Problem:
    return Problem(
        422,
        "bad_encoding",
        f"Line {line} is not valid {encoding.upper()}: the file is cut off, mixes encodings or has another "
        "encoding. Export it again as UTF-8, or set encoding.",
        option="encoding",
        choices=list(CHOICES),
    )


def _foreign_cells(file: BinaryIO) -> list[bytes]:
    cells: dict[bytes, None] = {}
    file.seek(0)
    while len(cells) < _MOST_CELLS and (chunk := file.read(2**16) + file.readline(2**16)):
        if not chunk.isascii():
            pieces = re.split(rb'[\x00-\x1f,;"]', chunk)
            cells.update((piece.strip(), None) for piece in pieces if not piece.isascii())
    return list(cells)[:_MOST_CELLS]


def _code_page(cells: list[bytes], known_skus: Collection[str]) -> Encoding:
    readings, is_clear = rank_code_pages(cells, known_skus)
    pages = list(readings)
    if is_clear:
        return Encoding(pages[0], guessed=True)
    lines = zip(*(readings[page].split("\n") for page in pages[:2]), strict=True)
    telling = max(lines, key=lambda cell: len(set(cell)))
    samples = " and ".join(f"{shown(text)!r} in {page}" for text, page in zip(telling, pages, strict=False))
    cause = f"The file is not UTF-8, and its code page cannot be told: one cell reads {samples}."
    return Encoding(pages[0], doubt=ask("ambiguous_encoding", cause, "encoding", pages))
