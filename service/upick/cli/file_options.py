"""Give a command the options of an import as flags, from the one place that declares them."""

import inspect
import re
from collections.abc import Callable, Collection, Mapping
from typing import Annotated, Any, Literal, TypeVar, cast, get_args, get_origin

import typer

from upick.history.options import FileOptions

Command = TypeVar("Command", bound=Callable[..., None])


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def names_of(options: type[FileOptions], *, without: Collection[str] = ()) -> dict[str, str]:
    """Each option's name as a parameter. A file's name is that of the file."""
    return {name: name for name in options.model_fields if name not in ("filename", *without)}


def takes(options: type[FileOptions], names: Mapping[str, str], panel: str) -> Callable[[Command], Command]:
    """The options reach the command's `**` parameter, each under its name in `names`."""

    def add(command: Command) -> Command:
        signature = inspect.signature(command)
        parameters = [each for each in signature.parameters.values() if each.kind is not each.VAR_KEYWORD]
        for option, name in names.items():
            field = options.model_fields[option]
            flags = [flag(name)] if field.annotation is bool else []
            words = (field.description or "").replace("`", "'")
            shown = typer.Option(*flags, help=words, rich_help_panel=panel)
            kind = cast(Any, Annotated)[_plain_type(field.annotation), shown]
            command.__annotations__[name] = kind
            parameters.append(
                inspect.Parameter(
                    name, inspect.Parameter.KEYWORD_ONLY, default=field.default, annotation=kind
                )
            )
        command.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        return command

    return add


def _plain_type(annotation: Any) -> Any:
    choices = [part for part in get_args(annotation) if get_origin(part) is Literal]
    return bool if annotation is bool else (choices[0] if choices else str) | None


def with_flags(text: str, names: Mapping[str, str]) -> str:
    """Spell the API's names as flags. A plain word counts only after "set", and quoted text not at all."""

    def spell(found: re.Match[str]) -> str:
        return flag(names[found[0]]) if found[0] in names else found[0]

    return re.sub(r"(?<!\w)'[^']*'|\b[a-z]+(?:_[a-z]+)+\b|(?<=[Ss]et )[a-z]+\b", spell, text)
