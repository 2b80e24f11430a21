"""The client's calls for several orders on one base."""

from collections.abc import Iterable, Mapping
from uuid import UUID

from upick.client.answers import read
from upick.client.calls.base import Calls, given, zone_path
from upick.routes.batches.schemas import BatchAnswer, BatchList, WaveAnswer
from upick.routes.itineraries.schemas import ShortReason
from upick.routes.schemas import Status


def _listed(shares: Mapping[int, int] | None) -> list[dict[str, int]] | None:
    return [{"compartment": number, "picked": units} for number, units in shares.items()] if shares else None


class BatchCalls(Calls):
    def next_batch(self, zone: str, terminal: str, *, wait: float = 0) -> BatchAnswer | None:
        response = self._send("POST", f"{zone_path(zone)}/batches/next", {"terminal": terminal}, wait=wait)
        return read(BatchAnswer, response.content) if response.content else None

    def make_batch(self, zone: str, order_ids: Iterable[str], *, dry_run: bool = False) -> BatchAnswer:
        """Put these waiting orders on one base, with compartments in this sequence."""
        body = {"order_ids": list(order_ids), "dry_run": dry_run}
        return self._ask(BatchAnswer, "POST", f"{zone_path(zone)}/batches", body)

    def make_wave(
        self, zone: str, order_ids: Iterable[str] | None = None, *, dry_run: bool = False
    ) -> WaveAnswer:
        """Divide these orders into batches, or else all that wait."""
        body = {"order_ids": None if order_ids is None else list(order_ids), "dry_run": dry_run}
        return self._ask(WaveAnswer, "POST", f"{zone_path(zone)}/waves", body, repeatable=dry_run, slow=True)

    def get_batch(self, batch_id: UUID | str) -> BatchAnswer:
        return self._ask(BatchAnswer, "GET", f"/batches/{batch_id}")

    def await_batch_change(self, batch: BatchAnswer, *, wait: float = 25) -> BatchAnswer:
        """The batch as soon as it differs from the one given, or that one after `wait` seconds."""
        return self._await_change(BatchAnswer, f"/batches/{batch.batch_id}", batch, wait)

    def list_batches(
        self, zone: str, *, status: Status | None = None, cursor: str | None = None
    ) -> BatchList:
        """One page, newest first."""
        return self._ask(
            BatchList, "GET", f"{zone_path(zone)}/batches", query={"status": status, "cursor": cursor}
        )

    def confirm_batch_stop(
        self,
        batch_id: UUID | str,
        stop_id: int,
        picked: int,
        *,
        reason: ShortReason | None = None,
        rest_later: bool = False,
        shares: Mapping[int, int] | None = None,
    ) -> BatchAnswer:
        """`shares` says how many of the units went into each compartment."""
        body = given(picked=picked, reason=reason, rest_later=rest_later, shares=_listed(shares))
        return self._ask(BatchAnswer, "PUT", f"/batches/{batch_id}/stops/{stop_id}", body)

    def reopen_batch_stop(self, batch_id: UUID | str, stop_id: int) -> BatchAnswer:
        return self._ask(BatchAnswer, "DELETE", f"/batches/{batch_id}/stops/{stop_id}")

    def correct_batch_stop(
        self,
        batch_id: UUID | str,
        stop_id: int,
        picked: int,
        *,
        reason: ShortReason | None = None,
        shares: Mapping[int, int] | None = None,
    ) -> BatchAnswer:
        body = given(picked=picked, reason=reason, shares=_listed(shares))
        return self._ask(BatchAnswer, "PUT", f"/batches/{batch_id}/stops/{stop_id}/correction", body)

    def release_batch(self, batch_id: UUID | str) -> BatchAnswer:
        return self._ask(BatchAnswer, "POST", f"/batches/{batch_id}/release", repeatable=False)

    def set_batch_aside(
        self, batch_id: UUID | str, *, reason: str | None = None, minutes: int | None = None
    ) -> BatchAnswer:
        body = given(reason=reason, minutes=minutes)
        return self._ask(BatchAnswer, "POST", f"/batches/{batch_id}/set-aside", body, repeatable=False)

    def dissolve_batch(self, batch_id: UUID | str) -> None:
        self._send("POST", f"/batches/{batch_id}/dissolve", repeatable=False)
