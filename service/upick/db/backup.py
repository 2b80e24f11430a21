"""Back a site up to one file, and restore it into any Postgres from 15 on.

The file is a zip of `manifest.json` and each table in COPY's text form. Unlike pg_dump's, it needs no
client programs, and goes back to an older Postgres as well as on to a newer one.
"""

import os
import tempfile
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Literal

import psycopg
import sqlalchemy as sa
from psycopg import sql
from pydantic import BaseModel, ValidationError

from upick.db.database import Database, allow_long_work, driver_connection
from upick.db.migrate import check_known, current_revision, migrate
from upick.db.sequences import catch_up_with_clock
from upick.db.tables import metadata
from upick.errors import SetupError
from upick.logs import first_line

_CHUNK_BYTES = 2**20
# Queued work goes along, without the worker that had it, so that a worker at the new site takes it up.
_JOBS = "procrastinate_jobs"


class Table(BaseModel):
    name: str
    columns: list[str]
    rows: int = 0


class Manifest(BaseModel):
    format: Literal[1] = 1
    revision: str
    # Each after those that it refers to.
    tables: list[Table]
    sequences: dict[str, int]


def back_up(database: Database, path: Path) -> Manifest:
    """All tables as of one moment, while the service goes on. The file appears only once it is whole."""
    if not path.parent.is_dir() or path.is_dir():
        raise SetupError(f"Cannot write {path}. Name a file in a folder that exists.")
    try:
        descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=".upick-backup-")
    except OSError as error:
        raise SetupError(f"Cannot write {path.resolve()}: {error.strerror}. Name another folder.") from None
    try:
        with os.fdopen(descriptor, "wb") as file, database.begin() as connection:
            connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            allow_long_work(connection)
            manifest = _describe(connection)
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                for table in manifest.tables:
                    table.rows = _copy_out(connection, table, archive)
                archive.writestr("manifest.json", manifest.model_dump_json(indent=1))
            file.flush()
            os.fsync(descriptor)
        Path(draft).replace(path)
        _flush_folder(path.parent)
    finally:
        Path(draft).unlink(missing_ok=True)
    return manifest


def restore(database: Database, path: Path) -> Manifest:
    """Load a backup into a database that has no zones, all or nothing, and migrate it to this release."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = Manifest.model_validate_json(archive.read("manifest.json"))
            check_known(manifest.revision, "The backup")
            with database.begin() as connection:
                _check_unused(connection)
            if migrate(database, manifest.revision) != manifest.revision:
                raise SetupError(
                    "The backup is older than this database's schema. Restore it into a new database."
                )
            with database.begin() as connection:
                _load(connection, manifest, archive)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValidationError, psycopg.DataError) as error:
        raise SetupError(f"{path} is not a whole upick backup: {first_line(error)}") from None
    except psycopg.errors.UniqueViolation as error:
        # Sites, events and webhooks outlast the zones that have been deleted.
        raise _in_use(error.diag.table_name or "data") from None
    migrate(database)
    with database.begin() as connection:
        # Again, for the sequences that the migrations have added.
        connection.exec_driver_sql(catch_up_with_clock())
    return manifest


def _flush_folder(folder: Path) -> None:
    """Otherwise a power cut could take the file's name back. Not every file system allows it."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _describe(connection: sa.Connection) -> Manifest:
    revision = current_revision(connection)
    if revision is None:
        raise SetupError("This database holds no upick data. Check UPICK_DATABASE_URL and UPICK_DATA_DIR.")
    check_known(revision)
    inspector = sa.inspect(connection)
    tables = [
        Table(name=name, columns=[c["name"] for c in inspector.get_columns(name) if c["name"] != "worker_id"])
        for name in (*(table.name for table in metadata.sorted_tables), _JOBS)
        if inspector.has_table(name)
    ]
    used = connection.exec_driver_sql(
        "SELECT sequencename, last_value FROM pg_sequences "
        "WHERE schemaname = current_schema AND last_value > 0"
    )
    return Manifest(revision=revision, tables=tables, sequences={row[0]: row[1] for row in used})


def _copy(table: Table, direction: sql.SQL) -> sql.Composed:
    columns = sql.SQL(", ").join(map(sql.Identifier, table.columns))
    return sql.SQL("COPY {} ({}) {}").format(sql.Identifier(table.name), columns, direction)


def _copy_out(connection: sa.Connection, table: Table, archive: zipfile.ZipFile) -> int:
    cursor = driver_connection(connection).cursor()
    with (
        archive.open(f"{table.name}.copy", "w", force_zip64=True) as member,
        cursor.copy(_copy(table, sql.SQL("TO STDOUT"))) as rows,
    ):
        for row in rows:
            member.write(row)
    return cursor.rowcount


def _check_unused(connection: sa.Connection) -> None:
    if sa.inspect(connection).has_table("zones") and connection.scalar(sa.text("SELECT count(*) FROM zones")):
        raise _in_use("zones")


def _in_use(found: str) -> SetupError:
    return SetupError(
        f"This database has {found} already, and a restore overwrites nothing. "
        "Point UPICK_DATABASE_URL or UPICK_DATA_DIR at a new one."
    )


def _load(connection: sa.Connection, manifest: Manifest, archive: zipfile.ZipFile) -> None:
    allow_long_work(connection)
    connection.exec_driver_sql("LOCK TABLE zones, keys")
    _check_unused(connection)
    # A service that has started on the empty database has made a key, which must go on working.
    connection.exec_driver_sql("CREATE TEMP TABLE own_keys ON COMMIT DROP AS TABLE keys; DELETE FROM keys")
    cursor = driver_connection(connection).cursor()
    for table in manifest.tables:
        with (
            archive.open(f"{table.name}.copy") as member,
            cursor.copy(_copy(table, sql.SQL("FROM STDIN"))) as rows,
        ):
            while chunk := member.read(_CHUNK_BYTES):
                rows.write(chunk)
        if cursor.rowcount != table.rows:
            raise zipfile.BadZipFile(f"{table.name} has {cursor.rowcount:,} of its {table.rows:,} rows")
        cursor.execute(sql.SQL("ANALYZE {}").format(sql.Identifier(table.name)))
    connection.exec_driver_sql("INSERT INTO keys TABLE own_keys ON CONFLICT DO NOTHING")
    for name, value in manifest.sequences.items():
        cursor.execute("SELECT setval(to_regclass(quote_ident(%s)), %s)", (name, value))
    connection.exec_driver_sql(catch_up_with_clock())
