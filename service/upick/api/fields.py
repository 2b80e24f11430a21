"""Field types and base models for requests and answers."""

from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

MAX_TEXT = 200
MAX_UNITS = 1_000_000_000


def _as_text(value: object) -> object:
    if type(value) is int:
        return str(value)
    return value.strip() if isinstance(value, str) else value


def _storable(text: str) -> str:
    if "\0" in text:
        raise ValueError("it holds a NUL character, which cannot be stored")
    return text


def _one_path_segment(name: str) -> str:
    if "/" in name or name in (".", ".."):
        raise ValueError("the name is part of addresses, so it cannot hold a slash or be . or ..")
    return name


def _as_whole(value: object) -> object:
    """Many systems write every number with decimals."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _blank_as_none(value: object) -> object:
    return None if isinstance(value, str) and not value.strip() else value


Text = Annotated[
    str,
    StringConstraints(min_length=1, max_length=MAX_TEXT),
    BeforeValidator(_as_text),
    AfterValidator(_storable),
]
LongText = Annotated[
    str,
    StringConstraints(min_length=1, max_length=1000),
    BeforeValidator(_as_text),
    AfterValidator(_storable),
]
ZoneName = Annotated[Text, AfterValidator(_one_path_segment)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Flag = Annotated[bool, Field(strict=True)]
BlankIsNone = BeforeValidator(_blank_as_none)
Whole = BeforeValidator(_as_whole)
Units = Annotated[int, Field(strict=True, ge=1, le=MAX_UNITS), Whole]
Count = Annotated[int, Field(strict=True, ge=0, le=MAX_UNITS), Whole]


class Request(BaseModel):
    """A request body. An unknown field is refused by name."""

    model_config = ConfigDict(extra="forbid")


class Answer(BaseModel):
    """An answer. Unknown fields are ignored, so that a client can read a later release's answers."""

    model_config = ConfigDict(from_attributes=True, json_schema_serialization_defaults_required=True)
