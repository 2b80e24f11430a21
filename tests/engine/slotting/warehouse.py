"""Plain renderings of the rules, to check slotting against."""

from dataclasses import replace
from random import Random
from statistics import fmean

import numpy as np

from tests.engine.floor_plans import random_floor_plan
from upick.engine import Demand, InputError, Item, Line, Rules, Zone, route_order
from upick.engine.slotting import check_rules

NO_ORDERS = Demand.from_orders([])


def placed(items, assignment):
    return [replace(item, slot=assignment.get(item.sku)) for item in items]


def shuffled(zone, skus, seed=0):
    slots = np.random.default_rng(seed).permutation(zone.labels).tolist()
    return [Item(sku, slot=slot) for sku, slot in zip(skus, slots, strict=False)]


def orders_of(demand):
    return [demand.order(number) for number in range(len(demand))]


def routed_costs(zone, items, orders, assignment):
    by_sku = {item.sku: item for item in items}

    def line(sku, quantity):
        return Line(sku, assignment[sku], quantity, by_sku[sku].unit_weight, by_sku[sku].units_per_stillage)

    return [route_order(zone, [line(*each) for each in order.items()]).cost.total for order in orders]


def routed_mean(zone, items, orders, assignment):
    return fmean(routed_costs(zone, items, orders, assignment))


def may_stand(zone, item, slot, upper_weight_limit=None):
    full = item.unit_weight * (item.units_per_stillage or zone.units_per_stillage)
    return (
        item.level in (None, slot.level)
        and item.size in (None, slot.size)
        and (slot.max_weight is None or full <= slot.max_weight)
        and (upper_weight_limit is None or slot.level == 1 or full <= upper_weight_limit)
    )


def obeys(zone, items, rules, assignment):
    def is_allowed(item, code):
        if code is None:
            return not item.pinned
        if code in rules.blocked_slots or (item.pinned and code != item.slot):
            return False
        return may_stand(zone, item, zone.floor.slots[zone.slot_number(code)], rules.upper_weight_limit)

    one_each = len(set(assignment.values())) == len(assignment)
    return one_each and all(is_allowed(item, assignment.get(item.sku)) for item in items)


def random_zone(seed, columns=6, levels=3):
    """Any floor plan, with slots of several sizes and strengths, and any rule for the base."""
    chance = Random(seed)
    floor = random_floor_plan(chance, columns, levels, reach=True)
    slots = [
        replace(
            slot, size=chance.choice([None, "bin", "pallet"]), max_weight=chance.choice([None, None, 25, 50])
        )
        for slot in floor.slots
    ]
    base = chance.choice([{}, {"fixed_base_x": 1.0}, *[{"base_placement": "anywhere"}] * 2])
    speed = chance.choice([0.4, 3, 3, 20])
    return Zone(floor_plan=replace(floor, slots=slots), base_speed_factor=speed, **base)


def random_site(seed, zone=None, item_count=None):
    """A zone with spare slots or too few, whose rules agree but may be broken by the current layout."""
    random = np.random.default_rng(seed)
    zone = zone or Zone(int(random.integers(1, 5)), int(random.integers(1, 4)))
    sizes = sorted({slot.size for slot in zone.floor.slots} - {None})
    while True:
        count = item_count or int(random.integers(1, zone.slot_count + 5))
        slots = random.permutation([*zone.labels, *[None] * 5])[:count]
        items = [
            Item(
                f"P-{number:03}",
                unit_weight=random.choice([0, 0.5, 1, 1, 2.5]).item(),
                units_per_stillage=random.choice([None, None, 10]),
                slot=slot,
                pinned=random.random() < 0.1,
                level=random.choice([None] * 6 + sorted(set(zone.floor.levels.tolist()))),
                size=random.choice([None] * 3 + sizes) if sizes else None,
            )
            for number, slot in enumerate(slots, 1)
        ]
        blocked = [label for label in zone.labels if random.random() < 0.1]
        rules = Rules(blocked, random.choice([None, 100]))
        try:
            check_rules(zone, items, rules)
        except InputError:
            continue
        return zone, items, rules
