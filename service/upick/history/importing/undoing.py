"""Take an import back."""

import sqlalchemy as sa

from upick.db.database import allow_long_work, take_turns
from upick.history import queries
from upick.history.importing.item_lists import undo_changes
from upick.history.schemas import ImportAnswer
from upick.zones import queries as zone_queries
from upick.zones.sites.queries import get_site


def undo_import(connection: sa.Connection, found: ImportAnswer) -> None:
    """An item's field goes back only if nothing has changed it since."""
    allow_long_work(connection)
    find = get_site if found.site else zone_queries.get_zone
    owner = find(connection, found.site or found.zone, lock=found.kind == "items")
    if found.kind == "history":
        take_turns(connection, "history", owner.turn)
    if changes := queries.delete_import(connection, found.import_id):
        undo_changes(connection, owner, changes)
