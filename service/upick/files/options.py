"""What a caller may say about a file, and the refusal that asks for it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from upick.errors import Problem, name_some

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]
QuantitySign = Literal["positive", "negative"]
WeightUnit = Literal["kg", "g", "lb", "oz"]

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
    timezone: str = "UTC"
    max_unpacked_bytes: int = 2**30


def ask(code: str, cause: str, option: str, choices: Sequence[str]) -> Problem:
    """A refusal that names the option which settles it, in words and as fields."""
    some = " or ".join(map(repr, choices)) if len(choices) <= 3 else f"one of {name_some(list(choices))}"
    return Problem(422, code, f"{cause} Set {option} to {some}.", option=option, choices=list(choices))
