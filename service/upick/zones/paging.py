"""Lists that run by name, and come whole unless a page is asked for. A cursor is the last name, in hex."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

from fastapi import Depends, Query

from upick.db.paging import Paging


class NamePaging(NamedTuple):
    after: str
    limit: int

    def next_cursor(self, names: Sequence[str]) -> str | None:
        """`names` are those that follow `after`: one more than the limit is enough."""
        return names[self.limit - 1].encode().hex() if len(names) > self.limit else None


async def _paging(
    cursor: Annotated[
        str | None, Query(pattern="^([1-9a-f][0-9a-f]|0[1-9a-f])*$", description="From the page before.")
    ] = None,
    limit: Annotated[int | None, Query(ge=1, le=1000, description="Without it, the list is whole.")] = None,
) -> NamePaging | None:
    if cursor is None and limit is None:
        return None
    return NamePaging(bytes.fromhex(cursor or "").decode(errors="replace"), limit or Paging.limit)


PagedByName = Annotated[NamePaging | None, Depends(_paging)]
