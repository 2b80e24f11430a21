"""Which code page a text is in. Nothing marks it, so it is told by the words that each one gives."""

import re
from collections.abc import Collection

# The letters beyond ASCII that each language needs, by the Windows code page that it is written in.
# German and French count as one, since Swiss lists hold both.
_WESTERN = "äöüßàâçéèêëîïôœùûÿ áéíñóúü àèéìòù áâãàçéêíóôõúü åäöé æøåé éèëïöü àçèéíïòóúü"
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž ăâîşţ",
    "cp1254": "âçğıİîöşûü",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž äõöüšž",
}
_OTHER_SCRIPTS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950")
# Excel's "CSV (MS-DOS)" and "CSV (Macintosh)".
_OLD_WESTERN = {"cp850": _WESTERN, "mac_roman": _WESTERN}
CODE_PAGES = (*_ALPHABETS, *_OTHER_SCRIPTS, *_OLD_WESTERN)

# Signs that may touch a word, as in "12 m²", "Ø8" or "Tesa®". Only an apostrophe or a dash stands inside one.
_SIGNS = "€£°²³®™©×µ§½¼¾±·•…„“”‘‚«»¿¡ºªØø"
_JOINERS = "’´–—\xa0\xad×"


def rank_code_pages(cells: list[bytes], known_skus: Collection[str]) -> tuple[dict[str, str], bool]:
    """The cells in each code page that can read them, likeliest first, and whether that one is clear."""
    readings = {page: text for page in CODE_PAGES if (text := decode(cells, page)) is not None}
    pages = _spelling_known_skus(readings, known_skus) or _latin_pages(readings)
    is_clear = len({readings[page] for page in pages}) == 1
    if not pages:
        pages, is_clear = _other_scripts(cells, readings)
    return {page: readings[page] for page in (*pages, *readings)}, is_clear


def decode(cells: list[bytes], encoding: str) -> str | None:
    try:
        return b"\n".join(cells).decode(encoding)
    except UnicodeDecodeError:
        return None


def _spelling_known_skus(readings: dict[str, str], known_skus: Collection[str]) -> list[str]:
    skus = set(known_skus)
    hits = {page: len(skus.intersection(text.split("\n"))) for page, text in readings.items()}
    return [page for page, count in hits.items() if count and count == max(hits.values())]


def _latin_pages(readings: dict[str, str]) -> list[str]:
    """The code pages that give words of one language. Western Europe's is the usual one."""
    latin = _ALPHABETS | _OLD_WESTERN
    letters = {page: found for page in latin if (found := _accents(readings.get(page))) is not None}
    fitting = [page for page in letters if any(letters[page] <= set(one) for one in latin[page].split())]
    # Portuguese has õ only before e. Elsewhere it is a Hungarian ő, misread.
    if "cp1252" in fitting and not re.search("(?i)õ(?!e)", readings["cp1252"]):
        return ["cp1252"]
    windows = [page for page in fitting if page in _ALPHABETS and page != "cp1252"]
    if "cp1252" in letters and letters["cp1252"] <= set(_WESTERN):
        return ["cp1252", *windows]
    return windows or fitting


def _accents(text: str | None) -> set[str] | None:
    """The letters beyond ASCII, or None if the text is not shaped like words in the Latin alphabet."""
    if text is None:
        return None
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


def _other_scripts(cells: list[bytes], readings: dict[str, str]) -> tuple[list[str], bool]:
    """Cyrillic, Greek, Chinese and so on. One is clear if its letters are as frequent as in a language."""
    from charset_normalizer import from_bytes

    matches = list(from_bytes(b"\n".join(cells), cp_isolation=list(_OTHER_SCRIPTS)))
    pages = [page for match in matches for page in _OTHER_SCRIPTS if readings.get(page) == str(match)]
    first, second, *_ = [*(match.coherence for match in matches), 0, 0]
    return pages, bool(pages) and first >= 0.4 and first - second >= 0.05
