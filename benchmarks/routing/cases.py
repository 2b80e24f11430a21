"""Orders to route: generated, or read from a file."""

import json
import math
import random
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from upick.engine import FloorPlan, Line, Slot, Zone

# The fewest and most stops in an order.
BANDS = {"small": (2, 12), "medium": (13, 24), "large": (25, 44), "huge": (60, 100)}
_COUNTS = {"small": 50, "medium": 120, "large": 60, "huge": 10}
_LAYOUTS = ((10, 2), (9, 4), (8, 6), (7, 8), (6, 10), (9, 5), (12, 3))


@dataclass(frozen=True)
class Case:
    """An order of one unit weight, whose lines each fit a tour. `known_cost` is walking plus base move."""

    band: str
    zone: Zone
    lines: list[Line]
    known_cost: float = math.inf

    @property
    def units_per_tour(self) -> int:
        return Fraction(str(self.zone.carry_capacity)) // Fraction(str(self.lines[0].unit_weight))


def generate_cases(share: float, seed: int) -> list[Case]:
    """In every other zone the base may stand anywhere."""
    chance, cases = random.Random(seed), []
    for band, stops in BANDS.items():
        for number in range(math.ceil(share * _COUNTS[band])):
            zone = Zone(
                *((40, 20) if band == "huge" else chance.choice(_LAYOUTS)),
                carry_capacity=chance.choice((15, 15, 15, 25)),
                base_speed_factor=chance.choice((1, 3, 3, 10)),
                base_placement="anywhere" if number % 2 else "centre_line",
            )
            slots, most = chance.sample(zone.labels, chance.randint(*stops)), chance.choice((5, 5, 5, 12))
            cases.append(Case(band, zone, [Line(slot, slot, chance.randint(1, most)) for slot in slots]))
    return cases


def _zone(floor_plan: dict | None = None, **settings: object) -> Zone:
    if floor_plan:
        slots = [Slot(**slot) for slot in floor_plan["slots"]]
        settings["floor_plan"] = FloorPlan(floor_plan["length"], floor_plan["width"], slots)
    return Zone(**settings)


def read_cases(path: Path) -> list[Case]:
    """One JSON object a line: `band`, `zone`, `unit_weight`, `picks` by slot, and optionally `best.cost`."""
    return [
        Case(
            case["band"],
            _zone(**case["zone"]),
            [Line(slot, slot, quantity, case["unit_weight"]) for slot, quantity in case["picks"].items()],
            case.get("best", {}).get("cost", math.inf),
        )
        for case in map(json.loads, path.read_text().splitlines())
    ]
