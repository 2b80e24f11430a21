"""How well a column's name fits a role. The names are in `names.toml`.

A role's names come in ranks. The best one in a file wins; two columns of that rank need the user's word.
"""

import re
import tomllib
import unicodedata
from decimal import Decimal
from functools import cache, lru_cache
from importlib.resources import files

USUAL, LIKELY, VAGUE = 0, 1, 2

KILOGRAMS = {
    name: Decimal(factor)
    for names, factor in {
        "kg kgs kgm kilo kilos kilogram kilograms kilogramm kilogrammes kilogramos": "1",
        "g gr grm gram grams gramm grammes gramos grammi gramas gramy": "0.001",
        "mg": "0.000001",
        "t tonne tonnes": "1000",
        "lb lbs lbr pound pounds": "0.45359237",
        "oz onz ounce ounces": "0.028349523125",
    }.items()
    for name in names.split()
}

_DATA = tomllib.loads(files(__package__).joinpath("names.toml").read_text("utf-8"))
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "#": "no", "№": "no"})
# Magento repeats a line's parent inside it, and an address has a name, an id and a state of its own.
_SOMEONE_ELSES = re.compile(r"(?i)parent_?item/|(^|/)(billing|shipping|customer|payment)\w*/")


def plain(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold().translate(_UMLAUTS))


def spaced(name: str) -> str:
    """`unitWeight` as `unit Weight`."""
    return re.sub("(?<=[a-z])(?=[A-Z])", " ", name)


def unaccented(text: str) -> str:
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text)).replace("ł", "l")


def any_of(words: str) -> str:
    """A pattern from a list of words."""
    return f"(?:{'|'.join(unaccented(words).split())})"


@cache
def _patterns(role: str) -> list[re.Pattern[str]]:
    ranks: list[list[str]] = [[], [], []]
    sources = [
        (_DATA["names"], _DATA["words"]),
        *((_DATA["grammar"], w) for w in _DATA["languages"].values()),
    ]
    for names, words in sources:
        kinds = {kind: any_of(listed) for kind, listed in words.items()}
        for level, pattern in enumerate(names.get(role, ())):
            if pattern:
                ranks[level].append(pattern.format(mass=f"(?:(?:in)?{any_of(' '.join(KILOGRAMS))})", **kinds))
    return [re.compile("|".join(patterns) or "(?!)") for patterns in ranks]


def is_other_thing(name: str) -> bool:
    return _patterns("other_thing")[0].search(plain(name)) is not None


def is_other_number(name: str) -> bool:
    words = re.findall(r"[^\W\d_]+", spaced(name))
    return any(_patterns("other_number")[0].fullmatch(unaccented(plain(word))) for word in words)


@lru_cache(maxsize=4096)
def _forms(name: str) -> tuple[frozenset[str], frozenset[str]]:
    """The whole name, and also its shorter forms."""
    name = unicodedata.normalize("NFKC", name)
    bare = re.sub(r"\(.*?\)|\[.*?\]", "", name)
    parts = re.split("[/.]", bare)
    # Of "Order Lines/Product/Internal Reference", the end counts. "Lines/ID" is not the order's, though.
    short = [plain("".join(parts[start:])) for start in range(len(parts))]
    # ERPNext names the table after each of its columns.
    short.append(plain(re.sub(r"\([^()]*\)$", "", name)))
    whole = frozenset((plain(name), unaccented(plain(name))))
    return whole, whole.union(short, map(unaccented, short))


@lru_cache(maxsize=16384)
def rank(role: str, name: str) -> int | None:
    """How well the name fits the role, from `USUAL` to `VAGUE`; None if it does not."""
    if len(name) > 120 or _SOMEONE_ELSES.search(name):
        return None
    whole, forms = _forms(name)
    for level, pattern in enumerate(_patterns(role)):
        fits = any(map(pattern.fullmatch, whole if level == VAGUE else forms))
        if fits and not (
            level == LIKELY and role not in ("factor", "unit", "stock_quantity") and is_other_thing(name)
        ):
            return level
    return None
