"""All the groups of calls, over one connection pool."""

from typing import Self

from upick.client.calls.batches import BatchCalls
from upick.client.calls.events import EventCalls
from upick.client.calls.exchanges import ExchangeCalls
from upick.client.calls.history import HistoryCalls
from upick.client.calls.plans import PlanCalls
from upick.client.calls.routes import RouteCalls
from upick.client.calls.site_plans import SitePlanCalls
from upick.client.calls.sites import SiteCalls
from upick.client.calls.zones import ZoneCalls
from upick.client.transport import Transport


class Client(
    ZoneCalls,
    SiteCalls,
    HistoryCalls,
    RouteCalls,
    BatchCalls,
    ExchangeCalls,
    PlanCalls,
    SitePlanCalls,
    EventCalls,
):
    """Safe to share between threads. A call is retried while the service is away, if it counts only once."""

    def __init__(self, url: str, key: str, *, timeout: float = 30, retries: int = 5) -> None:
        super().__init__(Transport(url, key, timeout, retries))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._transport.close()
