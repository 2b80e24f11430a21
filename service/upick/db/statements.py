"""Selects that a shift repeats, built with SQLAlchemy and run without it."""

from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql.psycopg import PGDialect_psycopg

from upick.db.database import run


class Query:
    """A select that is turned into SQL once. Each of its parameters must be named, and given."""

    def __init__(self, select: sa.Select[*tuple[Any, ...]]) -> None:
        self.sql = str(select.compile(dialect=PGDialect_psycopg()))  # type: ignore[no-untyped-call]
        self.names = select.selected_columns.keys()

    def rows(self, connection: sa.Connection, **values: object) -> list[dict[str, Any]]:
        found = run(connection, self.sql, values)
        return [dict(zip(self.names, row, strict=True)) for row in found]

    def value(self, connection: sa.Connection, **values: object) -> Any:
        """The first of the first row, or None."""
        found = run(connection, self.sql, values)
        return found[0][0] if found else None
