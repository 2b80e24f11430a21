"""What the client's calls for the history of a zone and of a site share."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from upick.client.answers import read
from upick.client.transport import Calls
from upick.client.waiting import Progress
from upick.history.schemas import Correlations, ImportAnswer, ImportList

File = str | PathLike[str]


class HistoryCalls(Calls):
    def _upload(self, path: str, file: Path, progress: Progress | None, options: dict[str, object]) -> bytes:
        # A pipe has no size, and can be read only once.
        size = file.stat().st_size if file.is_file() else None

        def chunks() -> Iterator[bytes]:
            with file.open("rb") as opened:
                while chunk := opened.read(2**18):
                    yield chunk
                    if progress and size:
                        progress(opened.tell() / size)

        query = {"filename": file.name.encode(errors="replace").decode()} | options
        # Sent twice it would count once, but be listed twice, and then one undo would not take it back.
        return self._send(
            "POST", path, query=query, upload=chunks, size=size, repeatable=False, slow=True
        ).content

    def _list_imports(self, owner: str) -> list[ImportAnswer]:
        found: list[ImportAnswer] = []
        cursor: str | None = ""
        while cursor is not None:
            response = self._send("GET", f"{owner}/imports", query={"cursor": cursor})
            page = read(ImportList, response.content)
            found, cursor = found + page.imports, page.next_cursor
        return found

    def _correlations(self, owner: str, sku: str | None, limit: int | None, recompute: bool) -> Correlations:
        method, path = "POST" if recompute else "GET", f"{owner}/correlations"
        response = self._send(method, path, query={"sku": sku, "limit": limit}, slow=recompute)
        return read(Correlations, response.content)
