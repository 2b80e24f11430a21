"""Commands that work on the database itself, with or without a running service."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from upick.cli.terminal import out, plain

if TYPE_CHECKING:
    from upick.db.backup import Manifest
    from upick.db.database import Database


@contextmanager
def site_database(*, only_reads: bool = False) -> Iterator["Database"]:
    from upick.db.startup import open_database
    from upick.logs import configure_logging
    from upick.settings import load_settings

    settings = load_settings()
    configure_logging(settings)
    with open_database(settings, only_reads=only_reads) as database:
        yield database


def migrate() -> None:
    """Bring the database to this release's schema, and do nothing else."""
    from upick.db.migrate import migrate

    with site_database() as database:
        out.print(f"The database has schema {migrate(database)}.")


def backup(file: Annotated[Path, typer.Argument(help="Where to write it, such as upick.zip.")]) -> None:
    """Write all data to one file. The service may go on running."""
    from upick.db.backup import back_up

    with site_database(only_reads=True) as database:
        manifest = back_up(database, file)
    out.print(f"Wrote {_contents(manifest)} to {plain(file)}.")


def restore(file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="A backup.")]) -> None:
    """Load a backup into a database that has no zones: the embedded one, or that of UPICK_DATABASE_URL."""
    from upick.db.backup import restore

    with site_database() as database:
        manifest = restore(database, file)
    out.print(f"Restored {_contents(manifest)}.")


def _contents(manifest: "Manifest") -> str:
    rows = {table.name: table.rows for table in manifest.tables}
    return ", ".join(
        f"{rows.get(name, 0):,} {name}" for name in ("zones", "items", "routes", "imports", "plans", "keys")
    )
