"""Read a long list page by page. A cursor is the number of the last row given, so pages never overlap."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa


@dataclass(frozen=True)
class Paging:
    cursor: str | None = None
    limit: int = 100


@dataclass(frozen=True)
class Page:
    rows: Sequence[sa.Row[*tuple[Any, ...]]]
    # Where this page ended, even if it was the last one.
    cursor: str | None
    next_cursor: str | None


def read_page(
    connection: sa.Connection,
    statement: sa.Select[*tuple[Any, ...]],
    number: sa.ColumnElement[int],
    paging: Paging,
    *,
    newest_first: bool,
) -> Page:
    if paging.cursor:
        last = int(paging.cursor)
        statement = statement.where(number < last if newest_first else number > last)
    statement = statement.add_columns(number.label("place")).order_by(
        number.desc() if newest_first else number
    )
    found = connection.execute(statement.limit(paging.limit + 1)).all()
    rows = found[: paging.limit]
    cursor = str(rows[-1].place) if rows else paging.cursor or None
    return Page(rows, cursor, cursor if len(found) > paging.limit else None)
