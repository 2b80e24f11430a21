"""What this process last read of each zone, so that a usual order needs one statement.

It may be out of date, so it serves only to make a route. `intake` stores that route if the zone is unchanged,
and every other outcome is left to a fresh reading.
"""

from collections.abc import Iterable
from dataclasses import replace

from upick.routes.itineraries.zone_state import ZoneState

# Items and slots together: about 60 MB, or two thousand usual zones.
_MOST = 200_000
_MOST_ORDERS = 20_000


class ZoneMemory:
    """For the event loop alone."""

    def __init__(self) -> None:
        self._states: dict[str, ZoneState] = {}
        self._size = 0
        self._orders: set[tuple[int, str]] = set()

    def has_met(self, zone_id: int, order_id: str) -> bool:
        """Whether the order has come lately. It then most likely has a route, and is not worth solving."""
        return (zone_id, order_id) in self._orders

    def meet(self, zone_id: int, order_id: str) -> None:
        if len(self._orders) >= _MOST_ORDERS:
            self._orders.clear()
        self._orders.add((zone_id, order_id))

    def recall(self, zone: str, skus: Iterable[str]) -> ZoneState | None:
        """None unless it knows all of these items."""
        state = self._states.get(zone)
        return state if state and all(map(state.items.__contains__, skus)) else None

    def note(self, zone: str, state: ZoneState) -> None:
        """The items of one version add up. Where units are counted, an order needs a transaction anyway."""
        earlier = self._forget(zone)
        if state.has_counts:
            return
        items = earlier.items if earlier and earlier.stamp == state.stamp else {}
        items |= state.items
        kept = self._states[zone] = replace(state, items=items, has_route=False)
        self._size += _size_of(kept)
        while self._size > _MOST:
            self._forget(next(iter(self._states)))

    def _forget(self, zone: str) -> ZoneState | None:
        if state := self._states.pop(zone, None):
            self._size -= _size_of(state)
        return state


def _size_of(state: ZoneState) -> int:
    return len(state.items) + len(state.engine.slot_numbers)
