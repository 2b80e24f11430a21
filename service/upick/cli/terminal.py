"""What commands share: output, progress bars, and the connection to a running service."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Column, Table

from upick.errors import SetupError

if TYPE_CHECKING:
    from upick.client import Client

# No markup, so that an SKU such as [bold] stays text.
out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
err = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)

DEFAULT_URL = "http://127.0.0.1:8000"
Url = Annotated[str, typer.Option(envvar="UPICK_URL", help="The running service.")]
Key = Annotated[str | None, typer.Option(envvar=["UPICK_KEY", "UPICK_ADMIN_KEY"], help="A key for it.")]


def plain(text: object) -> str:
    """Users' text without the control characters that would steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in str(text))


def table(*headers: str, numbers: int = 0) -> Table:
    """A plain table whose last `numbers` columns are aligned right."""
    columns = (
        Column(header, justify="right" if place >= len(headers) - numbers else "left", overflow="fold")
        for place, header in enumerate(headers)
    )
    return Table(*columns, box=None, pad_edge=False)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with the share done. Without a terminal, only the label is printed."""
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    if not err.is_terminal:
        err.print(f"{plain(label)} …")
    with Progress(*columns, console=err, disable=not err.is_terminal) as bar:
        task = bar.add_task(plain(label), total=1)
        yield lambda share: bar.update(task, completed=share)
        bar.update(task, completed=1)


@contextmanager
def connected(url: str, key: str | None) -> Iterator["Client"]:
    from upick.client import Client, UpickError

    if not key:
        raise SetupError(
            "This command talks to a running service and needs a key. Set UPICK_KEY, or pass --key."
        )
    if not url.startswith(("http://", "https://")):
        raise SetupError(f"The service's address must look like {DEFAULT_URL}, not {url!r}.")
    try:
        with Client(url, key.strip(), retries=3) as client:
            yield client
    except UpickError as error:
        hint = " Start it with `upick serve`, or set UPICK_URL." if error.code == "unreachable" else ""
        raise SetupError(error.detail + hint) from None


def announce_compiling() -> None:
    from upick.engine.jit import when_compiling

    message = "Compiling the solvers for this machine. That takes up to a minute, once; they are then cached."
    when_compiling(lambda: err.print(message))
