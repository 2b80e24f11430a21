"""A hall with a zone of stacked stillages and one of shelving, and the kit orders that it has had."""

import csv
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from upick.client import Client
from upick.engine import Demand
from upick.engine.demand.kits import generate_kits

SITE, STACKS, SHELVES = "Hall", "Kits", "Bins"
ROUTED_DAYS = 14
ORDERS_PER_BASE = 4

_PARTS = {
    STACKS: {
        "Bearing": 0.9,
        "Bracket": 1.4,
        "Drive shaft": 2.6,
        "Coupling": 1.2,
        "Housing": 2.2,
        "Pulley": 1.6,
        "Cover plate": 1.0,
        "Flange": 1.1,
    },
    SHELVES: {
        "Hex bolt": 0.1,
        "Flange nut": 0.05,
        "Gasket": 0.1,
        "Spring": 0.3,
        "Washer": 0.02,
        "Dowel": 0.05,
    },
}
_SIZES = (8, 12, 16, 20)
_IMPORTED_DAYS, _ORDERS_A_DAY = 46, 120
_REACH_BY_LEVEL = (3.0, 0.2, 1.1)


def build_hall(client: Client, folder: Path) -> Demand:
    """Returns the orders that are still to come."""
    stacks: list[dict[str, object]] = [
        {
            "code": f"K-{bay:02}-{'AB'[level - 1]}",
            "shelf": shelf,
            "offset": offset,
            "level": level,
            "stacked": level > 1,
        }
        for bay, (shelf, offset) in enumerate(_bays(1.8, L=8, E=4, R=6), 1)
        for level in (1, 2)
    ]
    shelves: list[dict[str, object]] = [
        {"code": f"B{bay}.{level}", "shelf": shelf, "offset": offset, "level": level, "reach_penalty": reach}
        for bay, (shelf, offset) in enumerate(_bays(1.5, L=4, E=2, R=3), 1)
        for level, reach in enumerate(_REACH_BY_LEVEL, 1)
    ]
    client.put_zone(
        STACKS,
        site=SITE,
        base_placement="anywhere",
        floor_plan={"length": 14.4, "width": 7.2, "slots": stacks},
    )
    client.put_zone(
        SHELVES,
        site=SITE,
        orders_per_base=ORDERS_PER_BASE,
        floor_plan={"length": 6, "width": 3, "slots": shelves},
    )
    # Parts stand in the sequence of the catalogue, which leaves a plan something to find.
    items: list[dict[str, object]] = [
        {"zone": zone, "slot": slot["code"], "name": f"{name} {size} mm", "unit_weight": weight}
        for zone, slots in ((STACKS, stacks), (SHELVES, shelves))
        for slot, (name, weight, size) in zip(
            slots, ((*part, size) for part in _PARTS[zone].items() for size in _SIZES), strict=False
        )
    ]
    past = _IMPORTED_DAYS * _ORDERS_A_DAY
    demand = generate_kits(len(items), 2 * past)
    client.put_site_items(
        SITE, (item | {"sku": demand.skus[n], "barcode": f"2000000{n:05}"} for n, item in enumerate(items))
    )
    _write_history(folder / "kit-orders.csv", demand, past)
    client.import_site_history(SITE, folder / "kit-orders.csv")
    return demand.take(np.arange(past, len(demand)))


def _bays(width: float, **counts: int) -> list[tuple[str, float]]:
    return [(shelf, round((bay + 0.5) * width, 2)) for shelf, count in counts.items() for bay in range(count)]


def _write_history(path: Path, demand: Demand, orders: int) -> None:
    first = datetime.now(UTC) - timedelta(days=_IMPORTED_DAYS + ROUTED_DAYS + 1)
    with path.open("w", newline="") as file:
        rows = csv.writer(file)
        rows.writerow(("order_id", "sku", "quantity", "date"))
        for number in range(orders):
            placed = (first + timedelta(days=number / _ORDERS_A_DAY)).isoformat(timespec="seconds")
            rows.writerows((f"KIT-{10_001 + number}", *line, placed) for line in demand.order(number).items())
