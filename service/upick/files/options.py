"""What a caller may say about a file, and the refusal that asks for it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from upick.errors import Problem, name_some

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]
QuantitySign = Literal["positive", "negative"]
WeightUnit = Literal["kg", "g", "lb", "oz"]
Layout = Literal["lines", "no_header", "baskets", "items_across", "column_per_item"]
ListSeparator = Literal["comma", "semicolon", "bar", "space", "none"]

# Given as a column's name, this says that the file's column for that role is not to be used.
NO_COLUMN = "none"


@dataclass(frozen=True)
class ReadOptions:
    """Whatever is left out is told from the file, or asked for. `columns` maps roles to names."""

    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    quantity_sign: QuantitySign | None = None
    weight_unit: WeightUnit | None = None
    layout: Layout | None = None
    list_separator: ListSeparator | None = None
    mixed_units: Literal["as_written", "pieces_only"] | None = None
    conflicts: Literal["first", "last", "skip"] | None = None
    keep_cancelled: bool = False
    keep_returns: bool = False
    keep_not_shipped: bool = False
    keep_parents: bool = False
    # What the zone and the service add.
    timezone: str = "UTC"
    carry_capacity: float = 100
    slot_sizes: frozenset[str] = frozenset()
    with_zones: bool = False
    max_unpacked_bytes: int = 2**30

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "ReadOptions":
        """From options as the API names them. Those that do not concern reading are passed over."""
        chosen = {name: value for name, value in given.items() if value is not None}
        columns = {name.removesuffix("_column"): chosen[name] for name in chosen if name.endswith("_column")}
        return cls(columns, **{own.name: chosen[own.name] for own in fields(cls) if own.name in chosen})


def ask(code: str, cause: str, option: str, choices: Sequence[str]) -> Problem:
    """A refusal that names the option which settles it, in words and as fields."""
    some = " or ".join(map(repr, choices)) if len(choices) <= 3 else f"one of {name_some(list(choices))}"
    return Problem(422, code, f"{cause} Set {option} to {some}.", option=option, choices=list(choices))


def ask_together(questions: Sequence[Problem]) -> Problem:
    """One refusal for several questions. It has the first one's fields, and `questions` has those of all."""
    first = questions[0]
    if len(questions) == 1:
        return first
    detail = " ".join(question.detail for question in questions)
    return Problem(422, first.code, detail, **first.extra, questions=[each.extra for each in questions])
