"""Commands that work on the database itself, with or without a running service."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from upick.cli.terminal import out

if TYPE_CHECKING:
    from upick.db.database import Database


@contextmanager
def site_database() -> Iterator["Database"]:
    from upick.db.startup import open_database
    from upick.logs import configure_logging
    from upick.settings import load_settings

    settings = load_settings()
    configure_logging(settings)
    with open_database(settings) as database:
        yield database


def migrate() -> None:
    """Bring the database to this release's schema, and do nothing else."""
    from upick.db.migrate import migrate

    with site_database() as database:
        out.print(f"The database has schema {migrate(database)}.")
