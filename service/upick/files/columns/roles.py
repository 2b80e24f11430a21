"""Give each role its column. All that is unclear is asked in one go."""

import re
from collections.abc import Callable
from difflib import SequenceMatcher
from functools import cache

from upick.errors import Problem, name_some
from upick.files.cells import Row
from upick.files.columns.header import Roles, is_date, mostly, values_at
from upick.files.columns.names import KILOGRAMS, LIKELY, USUAL, VAGUE, plain, rank
from upick.files.columns.unrecognised import could_be
from upick.files.options import NO_COLUMN, ask, ask_together

_WORDS = {"sku": "SKU", "order": "order number"}
Values = Callable[[int], list[str]]


def assign_roles(roles: Roles, labels: list[str], sample: list[Row]) -> dict[str, int]:
    """Each role's place in the header. The `sample` of rows below it shows what the columns hold."""
    values: Values = cache(lambda place: values_at(place, sample))
    places: dict[str, int] = {}
    questions: dict[str, Problem] = {}
    for role in sorted(roles.all, key=lambda role: role not in roles.named):
        try:
            if (place := _place_of(role, roles, labels, values, places)) is not None:
                places[role] = place
        except Problem as question:
            questions[role] = question
    known = (*roles.all, *roles.hints)
    unused = [
        place
        for place, label in enumerate(labels)
        if place not in places.values()
        and label not in roles.named.values()
        and all(rank(role, label) is None for role in known)
    ]
    for role in roles.optional:
        is_open = not (role in places or role in questions or role in roles.named)
        if is_open and (names := [labels[p] for p in unused if could_be(role, labels[p], p, values, places)]):
            cause = f"No column is recognised as the {role}, but {name_some(names, 5)} could be it."
            questions[role] = ask("ambiguous_column", cause, f"{role}_column", [*names, NO_COLUMN])
    if "date" in questions and "time" in places and mostly(is_date, values(places["time"])):
        del questions["date"]
    if questions:
        raise ask_together(list(questions.values()))
    return {role: places[role] for role in roles.all if role in places}


def find_hints(roles: Roles, labels: list[str], used: dict[str, int]) -> dict[str, list[int]]:
    """For each hint, the places of its columns, the best named first."""
    hints = {}
    for role in roles.hints:
        ranks = _candidates(role, roles, labels)
        if found := [place for place in sorted(ranks, key=ranks.__getitem__) if place not in used.values()]:
            hints[role] = found
    # Line numbers are many, and matter only where a line can name another.
    if "parent" not in hints:
        hints.pop("line", None)
    return hints


def _candidates(role: str, roles: Roles, labels: list[str]) -> dict[int, int]:
    ranks, name = roles.candidates(role, labels), roles.named.get(role)
    if name is not None and not ranks and (name.casefold() != NO_COLUMN or role in roles.required):
        raise ask("unknown_column", f"The file has no column {name!r}.", f"{role}_column", labels)
    return ranks


def _place_of(
    role: str, roles: Roles, labels: list[str], values: Values, taken: dict[str, int]
) -> int | None:
    ranks = {p: found for p, found in _candidates(role, roles, labels).items() if p not in taken.values()}
    if role not in roles.named:
        ranks = {p: found for p, found in ranks.items() if _may_be(role, found, labels[p], values(p), labels)}
    rivals = _rivals(role, ranks, labels, values)
    if role == "time":
        rivals = _time_of(labels[taken["date"]] if "date" in taken else "", rivals, labels)
    if role == "quantity" and rivals and ranks[rivals[0]] == VAGUE:
        cause = f"The column {labels[rivals[0]]!r} may or may not be the quantity."
        raise ask("ambiguous_column", cause, "quantity_column", [labels[rivals[0]], NO_COLUMN])
    words = _WORDS.get(role, role)
    if len(rivals) > 1:
        names = [labels[place] for place in rivals]
        raise ask(
            "ambiguous_column",
            f"Several columns could be the {words}: {name_some(names)}.",
            f"{role}_column",
            names,
        )
    if not rivals and role in roles.required:
        cause = f"No column is recognised as the {words}."
        raise ask("missing_column", cause, f"{role}_column", labels)
    return rivals[0] if rivals else None


def _rivals(role: str, ranks: dict[int, int], labels: list[str], values: Values) -> list[int]:
    # An empty column gives way to one of its own rank only: blank SKUs do not make the names SKUs.
    best = min(ranks.values(), default=VAGUE)
    rivals = [place for place, found in ranks.items() if found == best]
    if role == "sku" and best == USUAL:
        rivals += [place for place, found in ranks.items() if found == LIKELY and _are_codes(values(place))]
    rivals = [place for place in rivals if any(values(place))] or rivals[:1]
    if role == "order":
        # A shop's id and number are often the same.
        return sorted({tuple(values(place)): place for place in reversed(rivals)}.values())
    if role == "sku" and any(plain(labels[place]).endswith("sku") for place in rivals):
        # Beside a SKU, an id is a shop's own key for the line or the product, and Item # counts the lines.
        skus = [place for place in rivals if plain(labels[place]).endswith("sku")]
        others = (place for place in rivals if not plain(labels[place]).endswith("id"))
        return [place for place in others if place in skus or not _counts_lines(labels[place], values(place))]
    if role == "quantity":
        # One that is in stock units is used to convert the other.
        return [place for place in rivals if rank("stock_quantity", labels[place]) is None] or rivals
    return rivals


def _counts_lines(label: str, values: list[str]) -> bool:
    return rank("line", label) is not None and all(re.fullmatch(r"[0-9]{0,3}", value) for value in values)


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


def _may_be(role: str, found: int, label: str, values: list[str], labels: list[str]) -> bool:
    """Amount may be money, and Unit may be boxes. Their cells tell."""
    filled = [value for value in values if value]
    if (role, found) == ("quantity", VAGUE):
        return bool(filled) and all(re.fullmatch(r"-?\d+", value) for value in filled)
    if role == "sku" and plain(label) == "items":
        return not mostly(str.isdecimal, filled)
    if (role, found) == ("weight_unit", LIKELY):
        return bool(filled) and all(value.lower() in KILOGRAMS for value in filled)
    if (role, found) == ("date", LIKELY) and plain(label) in ("data", "day", "tag", "dag", "dia", "jour"):
        return mostly(lambda value: is_date(value) or re.fullmatch(r"\d{5}(\d{5})?([.,]\d+)?", value), filled)
    if role == "order" and plain(label) == "transactionid":
        # In WooCommerce, that is the payment's.
        return "orderkey" not in map(plain, labels)
    if role == "order":
        return not mostly(lambda value: value.startswith("wc_order_"), filled)
    return True
