"""Bring a database to the schema that this release needs."""

from functools import cache
from importlib import resources
from pathlib import Path

import sqlalchemy as sa
from alembic import command, op
from alembic.config import Config
from alembic.script import ScriptDirectory

from upick.db.database import Database, allow_long_work, driver_connection, take_turns
from upick.errors import SetupError

_PACKAGE = Path(__file__).parents[1]


def _config() -> Config:
    shipped, in_checkout = _PACKAGE / "migrations", _PACKAGE.parents[1] / "migrations"
    config = Config()
    config.set_main_option(
        "script_location", str(shipped if shipped.is_dir() else in_checkout).replace("%", "%%")
    )
    return config


@cache
def revisions() -> tuple[str, ...]:
    """The revisions that this release knows, oldest first."""
    return tuple(script.revision for script in ScriptDirectory.from_config(_config()).walk_revisions())[::-1]


def current_revision(connection: sa.Connection) -> str | None:
    if connection.scalar(sa.text("SELECT to_regclass('alembic_version')")) is None:
        return None
    revision: str | None = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
    return revision


def check_known(revision: str | None, what: str = "The database") -> None:
    if revision is not None and revision not in revisions():
        raise SetupError(
            f"{what} has schema {revision}, which is newer than this release knows ({revisions()[-1]}). "
            "Upgrade upick."
        )


def migrate(database: Database, target: str | None = None) -> str:
    """Upgrade one revision a transaction, and return the last. Any number of processes may do so at once."""
    target = target or revisions()[-1]
    while True:
        with database.begin() as connection:
            allow_long_work(connection)
            take_turns(connection, "migrating")
            current = current_revision(connection)
            check_known(current)
            done = revisions().index(current) + 1 if current else 0
            if current and done > revisions().index(target):
                return current
            config = _config()
            config.attributes["connection"] = connection
            command.upgrade(config, revisions()[done])


def run_queue_migrations(first: str, last: str) -> None:
    """For our revisions: run some of Procrastinate's numbered files, which its later releases keep."""
    files = resources.files("procrastinate.sql.migrations").iterdir()
    for file in sorted(files, key=lambda file: file.name):
        if file.name.endswith(".sql") and first <= file.name[: len(last)] <= last:
            driver_connection(op.get_bind()).execute(file.read_bytes())
