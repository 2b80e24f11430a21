"""Read answers, also those of a later release, which may have a status, reason or policy new to us."""

from functools import cache, reduce
from operator import or_
from types import UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, cast, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model

Model = TypeVar("Model", bound=BaseModel)


def read(model: type[Model], content: bytes) -> Model:
    try:
        return model.model_validate_json(content)
    except ValidationError:
        return cast(Model, _open_model(model).model_validate_json(content))


@cache
def _open_model(model: type[BaseModel]) -> type[BaseModel]:
    """A subclass that checks types, but no lists of values and no limits."""
    fields: dict[str, Any] = {}
    for name, field in model.model_fields.items():
        default = ... if field.is_required() else field.get_default(call_default_factory=True)
        fields[name] = (_open_type(field.annotation), Field(default, alias=field.alias))
    base = type(model.__name__, (model,), {"model_config": ConfigDict(extra="ignore")})
    return create_model(model.__name__, __base__=base, **fields)


def _open_type(annotation: Any) -> Any:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return reduce(or_, map(type, parts))
    if origin is Annotated:
        return _open_type(parts[0])
    if origin in (Union, UnionType):
        return reduce(or_, map(_open_type, parts))
    if origin:
        return origin[tuple(map(_open_type, parts))]
    is_model = isinstance(annotation, type) and issubclass(annotation, BaseModel)
    return _open_model(annotation) if is_model else annotation
