"""A file's way from the request to the database. No connection is held while it arrives or is read."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import BinaryIO, TypeVar

import anyio.to_thread
import sqlalchemy as sa
from anyio.lowlevel import RunVar
from fastapi import Request

from upick.db.database import Database
from upick.files import ReadOptions, read_history, read_items
from upick.files.own_process import read_in_own_process
from upick.history import queries
from upick.history.importing import item_lists, orders
from upick.history.options import FileOptions, HistoryOptions, ItemOptions
from upick.history.schemas import HistoryReport, ItemReport
from upick.settings import Settings
from upick.zones.sites.queries import OneOwner
from upick.zones.sites.records import Owner, StoredSite, zones_of

Options = TypeVar("Options", bound=FileOptions)
Report = TypeVar("Report")

# More would only share the same processors, and add up their memory. The others wait without a thread.
_IMPORTS_AT_ONCE = 2
# A sheet's XML is several times as long as the same rows in CSV.
_UNPACKED_TO_UPLOADED = 2
_turns = RunVar[anyio.CapacityLimiter]("import_turns")


async def receive(
    request: Request,
    name: str,
    options: Options,
    take: Callable[[Database, OneOwner, BinaryIO, Options, ReadOptions], Report],
    find: Callable[[sa.Connection, str], OneOwner],
) -> Report:
    database: Database = request.app.state.database
    settings: Settings = request.app.state.settings
    owner = await anyio.to_thread.run_sync(_find_owner, database, find, name)
    request.state.body_limit = settings.max_upload_bytes
    if _turns.get(None) is None:
        _turns.set(anyio.CapacityLimiter(_IMPORTS_AT_ONCE))
    with tempfile.TemporaryFile() as file:
        async for chunk in request.stream():
            file.write(chunk)
        file.flush()
        reading = _reading(options, owner, settings)
        return await anyio.to_thread.run_sync(
            take, database, owner, file, options, reading, limiter=_turns.get()
        )


def _find_owner(database: Database, find: Callable[[sa.Connection, str], OneOwner], name: str) -> OneOwner:
    with database.begin() as connection:
        return find(connection, name)


def _reading(options: FileOptions, owner: Owner, settings: Settings) -> ReadOptions:
    return replace(
        ReadOptions.of(options.model_dump()),
        timezone=owner.timezone,
        carry_capacity=max(zone.carry_capacity for zone in zones_of(owner)),
        slot_sizes=frozenset(
            slot.size for zone in zones_of(owner) for slot in zone.engine.floor.slots if slot.size
        ),
        with_zones=isinstance(owner, StoredSite),
        max_unpacked_bytes=_UNPACKED_TO_UPLOADED * settings.max_upload_bytes,
    )


def _known_skus(database: Database, owner: Owner) -> list[str]:
    with database.begin() as connection:
        return queries.known_skus(connection, owner)


def import_history(
    database: Database, owner: Owner, file: BinaryIO, options: HistoryOptions, reading: ReadOptions
) -> HistoryReport:
    known = _known_skus(database, owner)
    read = partial(read_history, options=reading, known_skus=known, only_known=not options.create_items)
    history = read_in_own_process(read, file)
    with database.begin() as connection:
        report = orders.store_history(connection, owner, history, options)
        if options.dry_run:
            connection.rollback()
    return report


def import_items(
    database: Database, owner: Owner, file: BinaryIO, options: ItemOptions, reading: ReadOptions
) -> ItemReport:
    listed = read_in_own_process(
        partial(read_items, options=reading, known_skus=_known_skus(database, owner)), file
    )
    with database.begin() as connection:
        report = item_lists.store_items(connection, owner, listed, options)
        if options.dry_run:
            connection.rollback()
    return report
