"""The commands, and how their errors are shown."""

import sys
from typing import Annotated

import typer

from upick import __version__
from upick.cli import analyze, database, demo, imports, keys, nightly, serve, study
from upick.cli.terminal import err, out, plain
from upick.errors import Problem, SetupError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(demo.demo)
app.command()(analyze.analyze)
app.command()(serve.serve)
app.command()(serve.worker)
app.add_typer(imports.app, name="import")
app.command()(nightly.nightly)
app.command()(nightly.reslot)
app.add_typer(keys.app, name="keys")
app.command()(study.study)
app.command()(database.migrate)
app.command()(database.backup)
app.command()(database.restore)


def _show_version(asked: bool) -> None:
    if asked:
        out.print(f"upick {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Slotting, base placement and pick routing for U-shaped picking zones."""


def main() -> None:
    try:
        app(prog_name="upick")
    except Exception as error:
        from upick.engine import InputError

        if not isinstance(error, Problem | SetupError | InputError | OSError):
            raise
        err.print(f"Error: {plain(error)}")
        sys.exit(1)
