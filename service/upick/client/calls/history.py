"""The client's calls for the imports and correlations of a zone or a site."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from uuid import UUID

from upick.client.answers import Model
from upick.client.calls.base import Calls, site_path, zone_path
from upick.client.waiting import Progress
from upick.history.floor_plans.schemas import FloorPlanReport
from upick.history.schemas import Correlations, HistoryReport, ImportAnswer, ImportList, ItemReport

File = str | PathLike[str]


class HistoryCalls(Calls):
    def import_items(
        self, zone: str, file: File, *, progress: Progress | None = None, **options: object
    ) -> ItemReport:
        """`options` are the endpoint's parameters. `progress` is called with the share that has been sent."""
        return self._upload(ItemReport, f"{zone_path(zone)}/items/import", file, progress, options)

    def import_history(
        self, zone: str, file: File, *, progress: Progress | None = None, **options: object
    ) -> HistoryReport:
        """As `import_items`, for order lines."""
        return self._upload(HistoryReport, f"{zone_path(zone)}/history", file, progress, options)

    def import_floor_plan(self, zone: str, file: File, **options: object) -> FloorPlanReport:
        """Replace the zone's floor plan by a file with one slot a row."""
        return self._upload(FloorPlanReport, f"{zone_path(zone)}/floor-plan/import", file, None, options)

    def list_imports(self, zone: str) -> list[ImportAnswer]:
        """All of them, newest first."""
        return self._list_imports(zone_path(zone))

    def undo_import(self, import_id: UUID | str) -> ImportAnswer:
        return self._ask(ImportAnswer, "DELETE", f"/imports/{import_id}", repeatable=False, slow=True)

    def correlations(
        self, zone: str, *, sku: str | None = None, limit: int | None = None, recompute: bool = False
    ) -> Correlations:
        return self._correlations(zone_path(zone), sku, limit, recompute)

    def import_site_items(
        self, site: str, file: File, *, progress: Progress | None = None, **options: object
    ) -> ItemReport:
        return self._upload(ItemReport, f"{site_path(site)}/items/import", file, progress, options)

    def import_site_history(
        self, site: str, file: File, *, progress: Progress | None = None, **options: object
    ) -> HistoryReport:
        return self._upload(HistoryReport, f"{site_path(site)}/history", file, progress, options)

    def list_site_imports(self, site: str) -> list[ImportAnswer]:
        """All of them, newest first."""
        return self._list_imports(site_path(site))

    def site_correlations(
        self, site: str, *, sku: str | None = None, limit: int | None = None, recompute: bool = False
    ) -> Correlations:
        return self._correlations(site_path(site), sku, limit, recompute)

    def _upload(
        self,
        model: type[Model],
        path: str,
        named: File,
        progress: Progress | None,
        options: dict[str, object],
    ) -> Model:
        file = Path(named)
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
        return self._ask(
            model, "POST", path, query=query, upload=chunks, size=size, repeatable=False, slow=True
        )

    def _list_imports(self, owner: str) -> list[ImportAnswer]:
        found: list[ImportAnswer] = []
        cursor: str | None = ""
        while cursor is not None:
            page = self._ask(ImportList, "GET", f"{owner}/imports", query={"cursor": cursor})
            found, cursor = found + page.imports, page.next_cursor
        return found

    def _correlations(self, owner: str, sku: str | None, limit: int | None, recompute: bool) -> Correlations:
        method, path = "POST" if recompute else "GET", f"{owner}/correlations"
        return self._ask(Correlations, method, path, query={"sku": sku, "limit": limit}, slow=recompute)
