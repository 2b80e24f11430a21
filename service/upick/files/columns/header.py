"""Which row is the header, and which of its columns could play which role."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from upick.files.cells import Row, text_of
from upick.files.columns.names import LIKELY, USUAL, plain, rank
from upick.files.values.date_shapes import match_date, shapes_of

# Titles and export details fill a few rows. What comes later is data, whatever it says.
_MOST_TITLE_ROWS = 60
_FIGURE = re.compile(r"[A-Za-z#-]{0,4}\d[\d.,:/ T-]*")


@dataclass(frozen=True)
class Roles:
    """The columns that a kind of file must and may have, and those that the caller has named.

    `hints` are roles that any number of columns may play, unasked, as several statuses do.
    """

    required: tuple[str, ...]
    optional: tuple[str, ...]
    named: Mapping[str, str]
    hints: tuple[str, ...] = ()

    @property
    def all(self) -> tuple[str, ...]:
        return self.required + self.optional

    def rate(self, rows: list[Row]) -> tuple[int, ...]:
        """How good a header the best of these rows is. The first figure counts its required columns."""
        return self.find_header(rows)[1]

    def find_header(self, rows: list[Row]) -> tuple[int, tuple[int, ...]]:
        filled = [place for place, row in enumerate(rows) if any(map(text_of, row))][:_MOST_TITLE_ROWS]
        merits = {place: self._merit(labels_of(rows[place])) for place in filled}
        return max(merits.items(), key=lambda entry: entry[1], default=(0, (0, 0, 0, 0)))

    def _merit(self, labels: list[str]) -> tuple[int, ...]:
        found = {role: ranks for role in self.all if (ranks := self.candidates(role, labels))}
        usual = sum(min(ranks.values()) == USUAL for ranks in found.values())
        return sum(role in found for role in self.required), len(found), usual, len(labels) > 1

    def candidates(self, role: str, labels: list[str]) -> dict[int, int]:
        """The ranks of the columns that could play the role, by their places."""
        if (name := self.named.get(role)) is not None:
            exact = [place for place, label in enumerate(labels) if label == text_of(name)]
            close = (
                place for place, label in enumerate(labels) if plain(name) and plain(label) == plain(name)
            )
            return dict.fromkeys(exact or close, USUAL)
        ranks = {
            place: found for place, label in enumerate(labels) if (found := rank(role, label)) is not None
        }
        # Shopify, which has an Id as well, and Odoo call the order's number Name. Elsewhere it is a name.
        if role == "order" and "name" in (names := [label.casefold() for label in labels]):
            lines = (name for name in names if re.match("line_?items?[ /_]|order[ _]lines?/", name))
            if any(rank("sku", name) is not None for name in lines):
                ranks[names.index("name")] = LIKELY if USUAL in ranks.values() else USUAL
        return ranks


def labels_of(row: Row) -> list[str]:
    """The header's names, made unique so that each can be asked for."""
    seen: Counter[str] = Counter()
    labels = []
    for place, cell in enumerate(row, 1):
        name = text_of(cell)[:200] or f"column {place}"
        seen[name] += 1
        labels.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return labels


def looks_like_data(row: Row, sample: list[Row]) -> bool:
    """Whether a supposed header is like the rows below it."""
    texts = list(map(text_of, row))
    if is_numbering(texts):
        return False
    others = [other for other in sample if other != row]
    for place, text in enumerate(texts):
        values = values_at(place, others)
        if text and (text in values or (_FIGURE.fullmatch(text) and mostly(_FIGURE.fullmatch, values))):
            return True
    return False


def is_numbering(texts: list[str]) -> bool:
    """A table without names leaves pandas with the header 0, 1, 2."""
    filled = list(filter(None, texts))
    return len(filled) > 1 and filled == list(map(str, range(len(filled))))


def values_at(place: int, sample: list[Row]) -> list[str]:
    return [text_of(row[place]) if place < len(row) else "" for row in sample]


def mostly(test: Callable[[str], object], values: list[str]) -> bool:
    """Whether most of the filled cells pass the test."""
    filled = list(filter(None, values))
    return 2 * sum(bool(test(value)) for value in filled) > len(filled)


def is_date(text: str) -> bool:
    return match_date(shapes_of([text[:60]])[0]) is not None


def is_written_date(text: str) -> bool:
    """Eight digits may as well be an order's number."""
    return not text.isdecimal() and is_date(text)
