"""Floor plans for tests."""

from dataclasses import replace

from upick.engine import FloorPlan, Slot


def random_floor_plan(chance, columns=6, levels=3, reach=False):
    """Stacks and racks of uneven height, on some of the three shelves, now and then in a corner."""
    length, width = round(chance.uniform(2, 16), 1), round(chance.uniform(1, 12), 1)
    shelves, places, slots = chance.choice(["LER", "LER", "LER", "LE", "LR", "ER", "L"]), set(), []
    while len(places) < columns:
        shelf = chance.choice(shelves)
        wall = width if shelf == "E" else length
        places.add(
            (shelf, chance.choice([0, wall]) if chance.random() < 0.15 else round(chance.uniform(0, wall), 2))
        )
    for shelf, offset in sorted(places):
        is_stack = chance.random() < 0.5
        for level in range(1, chance.randint(1, levels) + 1):
            penalty = chance.choice([0, 0, 0.5, 2]) if reach else 0
            slots.append(
                Slot(f"K{len(slots)}", shelf, offset, level, is_stack and level > 1, reach_penalty=penalty)
            )
    chance.shuffle(slots)
    return FloorPlan(length, width, slots)


def under_other_codes(zone):
    """The same zone, given as a floor plan with the codes S0, S1, … round the ring."""
    floor = zone.floor
    slots = [replace(slot, code=f"S{number}") for number, slot in enumerate(floor.slots)]
    return replace(
        zone, side_columns=0, end_columns=0, floor_plan=FloorPlan(floor.length, floor.width, slots)
    )
