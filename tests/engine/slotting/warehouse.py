"""Plain renderings of the rules, to check slotting against."""

from dataclasses import replace
from statistics import fmean

import numpy as np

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


def obeys(zone, items, rules, assignment):
    def is_allowed(item, slot):
        if slot is None:
            return not item.pinned
        full = item.unit_weight * (item.units_per_stillage or zone.units_per_stillage)
        return not (
            slot in rules.blocked_slots
            or (item.pinned and slot != item.slot)
            or item.level not in (None, int(slot[-1]))
            or (rules.upper_weight_limit is not None and slot[-1] == "2" and full > rules.upper_weight_limit)
        )

    one_each = len(set(assignment.values())) == len(assignment)
    return one_each and all(is_allowed(item, assignment.get(item.sku)) for item in items)


def random_site(seed, zone=None, item_count=None):
    """A zone with spare slots or too few, whose rules agree but may be broken by the current layout."""
    random = np.random.default_rng(seed)
    zone = zone or Zone(int(random.integers(1, 5)), int(random.integers(1, 4)))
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
                level=random.choice([None] * 6 + [1, 2]),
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
