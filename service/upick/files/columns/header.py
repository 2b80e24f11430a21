"""Which row is the header, and which of its columns plays which role."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher

from upick.errors import name_some
from upick.files.cells import Row, text_of
from upick.files.columns.names import KILOGRAMS, LIKELY, USUAL, VAGUE, plain, rank
from upick.files.options import NO_COLUMN, ask

# Titles and export details fill a few rows. What comes later is data, whatever it says.
_MOST_TITLE_ROWS = 60
_WORDS = {"sku": "SKU", "order": "order number"}


@dataclass(frozen=True)
class Roles:
    """The columns that a kind of file must and may have, and those that the caller has named."""

    required: tuple[str, ...]
    optional: tuple[str, ...]
    named: Mapping[str, str]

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


def assign_roles(roles: Roles, labels: list[str], sample: list[Row]) -> dict[str, int]:
    """Each role's place in the header. The `sample` of rows below it shows what the columns hold."""
    places: dict[str, int] = {}
    for role in sorted(roles.all, key=lambda role: role not in roles.named):
        name = roles.named.get(role)
        ranks = roles.candidates(role, labels)
        if name is not None and not ranks:
            if name.casefold() == NO_COLUMN and role in roles.optional:
                continue
            raise ask("unknown_column", f"The file has no column {name!r}.", f"{role}_column", labels)
        ranks = {place: found for place, found in ranks.items() if place not in places.values()}
        values = {place: [text_of(row[place]) for row in sample if place < len(row)] for place in ranks}
        ranks = {place: found for place, found in ranks.items() if _may_be(role, found, values[place])}
        rivals = _rivals(role, ranks, values)
        if role == "time":
            rivals = _time_of(labels[places["date"]] if "date" in places else "", rivals, labels)
        if role == "quantity" and rivals and ranks[rivals[0]] == VAGUE:
            cause = f"The column {labels[rivals[0]]!r} may or may not be the quantity."
            raise ask("ambiguous_column", cause, "quantity_column", [labels[rivals[0]], NO_COLUMN])
        if len(rivals) > 1:
            names = [labels[place] for place in rivals]
            cause = f"Several columns could be the {_WORDS.get(role, role)}: {name_some(names)}."
            raise ask("ambiguous_column", cause, f"{role}_column", names)
        if rivals:
            places[role] = rivals[0]
        elif role in roles.required:
            cause = f"No column is recognised as the {_WORDS[role]}, or the file has no header row."
            raise ask("missing_column", cause, f"{role}_column", labels)
    return {role: places[role] for role in roles.all if role in places}


def _rivals(role: str, ranks: dict[int, int], values: dict[int, list[str]]) -> list[int]:
    # An empty column gives way to one of its own rank only: blank SKUs do not make the names SKUs.
    best = min(ranks.values(), default=VAGUE)
    rivals = [place for place, found in ranks.items() if found == best]
    if role == "sku" and best == USUAL:
        rivals += [place for place, found in ranks.items() if found == LIKELY and _are_codes(values[place])]
    return [place for place in rivals if any(values[place])] or rivals[:1]


def _are_codes(values: list[str]) -> bool:
    """Beside a SKU column, Product mostly holds names and Item holds line numbers. If not, it is a rival."""
    codes = sum(bool(re.fullmatch(r"(?!0*\d{1,3}$)\S*\d\S*", value[:200])) for value in values)
    return 2 * codes > len(values)


def _time_of(date: str, times: list[int], labels: list[str]) -> list[int]:
    """Of several times, the one that is named most like the date, as QZEIT is like QDATU."""
    if not date:
        return times
    return sorted(times, key=lambda place: -SequenceMatcher(a=plain(labels[place]), b=plain(date)).ratio())[
        :1
    ]


def _may_be(role: str, found: int, values: list[str]) -> bool:
    """Amount may be money, and Unit may be boxes. Their cells tell."""
    filled = [value for value in values if value]
    if (role, found) == ("quantity", VAGUE):
        return bool(filled) and all(re.fullmatch(r"-?\d+", value) for value in filled)
    if (role, found) == ("weight_unit", LIKELY):
        return bool(filled) and all(value.lower() in KILOGRAMS for value in filled)
    return True
