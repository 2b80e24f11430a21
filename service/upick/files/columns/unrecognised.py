"""Whether a column of an unknown name could be one that is missing. Its cells tell."""

import re
from collections import defaultdict
from collections.abc import Callable
from statistics import median

from upick.files.columns.header import is_date, mostly
from upick.files.columns.names import KILOGRAMS, is_other_number, is_other_thing

_WHOLE = re.compile(r"-?[0-9]{1,6}(?:[.,]0+)?")
_WITH_MASS = re.compile(rf"(?i)[\d.,]+ ?({'|'.join(KILOGRAMS)})")
# Larger numbers are mostly keys or sums of money.
_USUAL_QUANTITY = 200
# Fewer repeats than this may agree by chance.
_ENOUGH_REPEATS = 5


def could_be(
    role: str, label: str, place: int, values: Callable[[int], list[str]], used: dict[str, int]
) -> bool:
    if role not in ("quantity", "date", "weight") or is_other_thing(label):
        return False
    cells = values(place)
    if role == "date":
        return mostly(
            lambda cell: is_date(cell) and re.match(r"(?!\d{8})|(19|20)\d\d[01]\d[0-3]", cell), cells
        )
    if role == "weight":
        return mostly(_WITH_MASS.fullmatch, cells) or bool(re.search(r"(?i)[(\[_ ](kg|g|lbs?)[)\]]?$", label))
    filled = list(filter(None, cells))
    if is_other_number(label) or not filled or not all(map(_WHOLE.fullmatch, filled)):
        return False
    numbers = [abs(int(re.split("[.,]", cell)[0])) for cell in filled]
    if max(numbers) < 2 or median(numbers) > _USUAL_QUANTITY or 10 * numbers.count(0) > len(numbers):
        return False
    if len(numbers) > 2 and numbers == list(range(numbers[0], numbers[0] + len(numbers))):
        return False
    return not any(_belongs_to(values(used[key]), cells, key) for key in ("order", "sku") if key in used)


def _belongs_to(keys: list[str], cells: list[str], role: str) -> bool:
    """Whether the cells are a fact about each order or item, or number an order's lines."""
    groups = defaultdict(list)
    for key, cell in zip(keys, cells, strict=True):
        groups[key].append(cell)
    repeats = len(keys) - len(groups)
    if repeats >= _ENOUGH_REPEATS and all(len(set(group)) == 1 for group in groups.values()):
        return True
    counted = all(len(set(group)) == len(group) and group[0] in ("1", "10") for group in groups.values())
    return role == "order" and repeats > 0 and len(groups) > 1 and counted
