"""Which encoding a text file has. Only a code page can leave doubt, since nothing in a file marks it."""

import codecs
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import BinaryIO

from upick.errors import Problem
from upick.files.options import ask

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# The letters beyond ASCII that each language needs, by the Windows code page that it is written in.
_WESTERN = "äöüßé àâæçéèêëîïôœùûüÿ áéíñóúü àèéìòù áâãàçéêíóôõúü åäöé æøåé éèëïöü àçèéíïòóúü"
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž ăâîşţ",
    "cp1254": "âçğıİîöşûü",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž äõöüšž",
}
_OTHER_SCRIPTS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950")
# Excel's "CSV (MS-DOS)" and "CSV (Macintosh)".
_OLD_WESTERN = {"cp850": _WESTERN, "mac_roman": _WESTERN}
CHOICES = ("utf-8", "utf-16", *_ALPHABETS, *_OTHER_SCRIPTS, *_OLD_WESTERN)

# Signs that may touch a word, as in "12 m²", "Ø8" or "Tesa®". Only an apostrophe or a dash stands inside one.
_SIGNS = "€£°²³®™©×µ§½¼¾±·•…„“”‘‚«»¿¡ºªØø"
_JOINERS = "’´–—\xa0\xad×"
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
    if 3 * sum(_decode([cell], "utf-8") is not None for cell in cells) > len(cells):
        return Encoding("utf-8", doubt=_damaged("utf-8", fault))
    return _code_page(cells, known_skus)


def _codec(name: str) -> str:
    try:
        b"a\0\0\0".decode(name, "replace")
    except (LookupError, ValueError):
        raise ask("unknown_encoding", f"There is no encoding {name!r}.", "encoding", CHOICES) from None
    return codecs.lookup(name).name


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


def _decode(cells: list[bytes], encoding: str) -> str | None:
    try:
        return b"\n".join(cells).decode(encoding)
    except UnicodeDecodeError:
        return None


def _code_page(cells: list[bytes], known_skus: Collection[str]) -> Encoding:
    readings = {page: text for page in CHOICES[2:] if (text := _decode(cells, page)) is not None}
    pages = _spelling_known_skus(readings, known_skus) or _likely_pages(readings, cells)
    if len({readings[page] for page in pages}) == 1:
        return Encoding(pages[0], guessed=True)
    choices = [*pages, *(page for page in readings if page not in pages)]
    samples = " or ".join(f"{readings[page].partition(chr(10))[0][:40]!r} in {page}" for page in choices[:3])
    cause = f"The file is not UTF-8, and its code page cannot be told: one cell reads {samples}."
    return Encoding(choices[0], doubt=ask("ambiguous_encoding", cause, "encoding", choices))


def _spelling_known_skus(readings: dict[str, str], known_skus: Collection[str]) -> list[str]:
    skus = set(known_skus)
    hits = {page: len(skus.intersection(text.split("\n"))) for page, text in readings.items()}
    return [page for page, count in hits.items() if count and count == max(hits.values())]


def _likely_pages(readings: dict[str, str], cells: list[bytes]) -> list[str]:
    """The code pages that give words of one language. Western Europe's is the usual one."""
    latin = _ALPHABETS | _OLD_WESTERN
    letters = {page: _accents(readings[page]) for page in latin if page in readings}
    fitting = [
        page
        for page, found in letters.items()
        if found is not None and any(found <= set(alphabet) for alphabet in latin[page].split())
    ]
    if "cp1252" in fitting:
        return ["cp1252"]
    if windows := [page for page in fitting if page in _ALPHABETS]:
        return windows
    if (western := letters.get("cp1252")) is not None and western <= set(_WESTERN):
        return ["cp1252"]
    return fitting or _other_script(cells)


def _accents(text: str) -> set[str] | None:
    """The letters beyond ASCII, or None if the text is not shaped like words in the Latin alphabet."""
    found = set()
    for match in re.finditer(r"[^\x00-\x7f]", text):
        place, sign = match.start(), match[0]
        before, after = text[max(place - 1, 0) : place], text[place + 1 : place + 2]
        inside = before.isalpha() and after.isalpha()
        if sign in _JOINERS or (sign in _SIGNS and not (after.isalpha() and (inside or sign in "Øø³"))):
            continue
        if not sign.isalpha() or (before.islower() and sign.isupper()):
            return None
        found.add(sign if sign == "İ" else sign.lower())
    accented = sum(not sign.isascii() and sign.isalpha() for sign in text)
    words = re.findall(r"[^\W\d_]{2,}", text)
    all_accents = sum(len(word) for word in words if not re.search("[A-Za-z]", word))
    return None if 2 * all_accents > accented else found


def _other_script(cells: list[bytes]) -> list[str]:
    """Cyrillic, Greek, Chinese and so on, if there is enough text for its letter frequencies to tell."""
    from charset_normalizer import from_bytes

    sample = b"\n".join(cells)
    best = from_bytes(sample, cp_isolation=list(_OTHER_SCRIPTS)).best()
    if best is None or best.coherence < 0.3 or sum(byte > 127 for byte in sample) < 100:
        return []
    same = (page for page in _OTHER_SCRIPTS if _decode(cells, page) == str(best))
    return list(same)
