"""Compile the routing kernels before the first order needs them."""

from contextlib import suppress
from pathlib import Path

from upick.engine.jit import cache_folder
from upick.engine.routing.model import Line
from upick.engine.routing.router import route_order
from upick.engine.zone import Zone


def _marker() -> Path:
    return cache_folder(Path(__file__).parent) / "complete"


def warm_up() -> None:
    """Compile every routing kernel, or load it from the cache."""
    zone = Zone(side_columns=8, end_columns=6)
    for stops in (8, 30):
        route_order(zone, [Line(slot, slot, 4) for slot in zone.labels[:stops]])
    with suppress(OSError):
        _marker().touch()


def is_compiled() -> bool:
    """Whether `warm_up` will find its kernels in the cache."""
    try:
        return _marker().exists()
    except OSError:
        return False
