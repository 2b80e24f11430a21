"""The client's calls for empty stillages."""

from collections.abc import Mapping
from uuid import UUID, uuid4

from upick.client.calls.base import Calls, given, zone_path
from upick.routes.exchanges.schemas import CountList, ExchangeAnswer, ExchangeList, ExchangeStatus


class ExchangeCalls(Calls):
    def report_empty(self, zone: str, slot: str, *, terminal: str | None = None) -> ExchangeAnswer:
        body = given(slot=slot, terminal=terminal, report_id=str(uuid4()))
        return self._ask(ExchangeAnswer, "POST", f"{zone_path(zone)}/exchanges", body)

    def get_exchange(self, exchange_id: UUID | str) -> ExchangeAnswer:
        return self._ask(ExchangeAnswer, "GET", f"/exchanges/{exchange_id}")

    def list_exchanges(
        self, zone: str, *, status: ExchangeStatus | None = None, cursor: str | None = None
    ) -> ExchangeList:
        """One page, newest first. Open ones come whole, in the order in which they hold up picks."""
        query = {"status": status, "cursor": cursor}
        return self._ask(ExchangeList, "GET", f"{zone_path(zone)}/exchanges", query=query)

    def finish_exchange(self, exchange_id: UUID | str, *, units: int | None = None) -> ExchangeAnswer:
        return self._ask(ExchangeAnswer, "POST", f"/exchanges/{exchange_id}/done", given(units=units))

    def cancel_exchange(self, exchange_id: UUID | str) -> ExchangeAnswer:
        return self._ask(ExchangeAnswer, "DELETE", f"/exchanges/{exchange_id}")

    def put_counts(self, zone: str, units: Mapping[str, int | None]) -> None:
        """By SKU, what its stillage holds now. None stops the counting."""
        counts = [{"sku": sku, "units": left} for sku, left in units.items()]
        self._send("PUT", f"{zone_path(zone)}/counts", {"counts": counts})

    def get_counts(self, zone: str) -> dict[str, int]:
        listed = self._ask(CountList, "GET", f"{zone_path(zone)}/counts")
        return {count.sku: count.units for count in listed.counts}
