import random
from collections import Counter
from functools import cache
from itertools import combinations
from statistics import mean

import numpy as np
import pytest

from tests.engine.floor_plans import random_floor_plan
from upick.engine import Demand, InputError, Line, Zone, route_order
from upick.engine.batching import MAX_WAVE, batch_demand, choose_companions, divide_wave
from upick.engine.zone import NO_SLOT

ZONE = Zone(8, 6)


def random_orders(chance, zone, count, lines=3, units=4):
    return [
        [(slot, chance.randint(1, units)) for slot in chance.sample(zone.labels, chance.randint(1, lines))]
        for _ in range(count)
    ]


def random_zone(chance):
    placement = chance.choice(["centre_line", "anywhere"])
    if chance.random() < 0.5:
        return Zone(*chance.choice([(10, 2), (8, 6), (6, 10)]), base_placement=placement)
    return Zone(floor_plan=random_floor_plan(chance, columns=20, reach=True), base_placement=placement)


def cost(zone, orders, batch):
    """Without replenishment, which batching does not change."""
    parts = route_order(zone, [Line(slot, slot, units) for k in batch for slot, units in orders[k]]).cost
    return parts.total - parts.replenishment


def weight(orders, batch):
    return sum(load for order in batch for _, load in orders[order])


def brute_force(zone, orders, compartments, max_weight):
    batch_cost = cache(lambda batch: cost(zone, orders, batch))

    @cache
    def least(left):
        batches = ((left[0], *rest) for size in range(compartments) for rest in combinations(left[1:], size))
        return min(
            batch_cost(batch) + (least(rest) if (rest := tuple(k for k in left if k not in batch)) else 0)
            for batch in batches
            if len(batch) == 1 or weight(orders, batch) <= max_weight
        )

    return least(tuple(range(len(orders))))


def one_line_each(*slots):
    return [[(slot, 1.0)] for slot in slots]


def test_the_first_order_gets_the_companions_that_lie_near_it():
    orders = one_line_each("L-07-1", "R-01-1", "R-08-1", "L-06-2", "E-06-1", "L-07-2")
    assert choose_companions(ZONE, orders, 3) == [0, 3, 5]


def test_of_equal_orders_the_earlier_go():
    assert choose_companions(ZONE, one_line_each(*["L-03-1"] * 9), 4) == [0, 1, 2, 3]


def test_orders_that_must_be_included_go_in_while_there_is_room():
    orders = one_line_each("L-07-1", "L-07-2", "R-01-1", "E-06-1")
    assert choose_companions(ZONE, orders, 2, include=(0, 2, 3)) == [0, 2]
    assert choose_companions(ZONE, orders, 2, include=(1,)) == [0, 1]


def test_the_base_is_not_overloaded_and_a_heavier_order_goes_alone():
    orders = [[("L-01-1", load)] for load in (0.1, 40, 0.2, 0.25)]
    assert choose_companions(ZONE, orders, 4, max_weight=0.3, include=(0, 1)) == [0, 2]
    assert choose_companions(ZONE, orders, 4, max_weight=0.3, include=(1, 0)) == [1]
    assert divide_wave(ZONE, orders, 4, max_weight=0.3) == [[0, 2], [1], [3]]


def test_a_short_queue_leaves_whole_even_with_nothing_to_pick():
    assert choose_companions(ZONE, [[], [("L-01-1", 0.0)], []], 8) == [0, 1, 2]
    assert divide_wave(ZONE, [[], []], 8) == [[0, 1]]
    assert sum(map(len, divide_wave(ZONE, [[]] * 30, 8))) == 30
    assert choose_companions(ZONE, [], 4) == divide_wave(ZONE, [], 4) == []


def test_a_few_orders_are_divided_as_well_as_by_brute_force():
    gaps = []
    for seed in range(30):
        chance = random.Random(seed)
        zone, compartments, limit = random_zone(chance), 2 + seed % 3, chance.choice([1e9, 1e9, 16])
        orders = random_orders(chance, zone, 5 + seed % 6)
        batches = divide_wave(zone, orders, compartments, max_weight=limit)
        ours = sum(cost(zone, orders, batch) for batch in batches)
        gaps.append(ours / brute_force(zone, orders, compartments, limit) - 1)
    assert min(gaps) > -1e-6 and mean(gaps) < 0.002


@pytest.mark.parametrize(
    ("count", "compartments", "units", "limit"),
    [
        (9, 8, 30, None),
        (13, 2, 4, None),
        (40, 4, 4, 18),
        (30, 3, 60, 100),
        (70, 64, 2, None),
        (150, 8, 4, None),
    ],
)
def test_a_wave_is_divided_within_the_rules_and_beats_taking_orders_in_turn(
    count, compartments, units, limit
):
    chance = random.Random(count)
    zone = random_zone(chance)
    orders = random_orders(chance, zone, count, units=units)
    batches = divide_wave(zone, orders, compartments, max_weight=limit)
    assert sorted(order for batch in batches for order in batch) == list(range(count))
    in_turn = [[]]
    for order in range(count):
        too_heavy = limit and in_turn[-1] and weight(orders, [*in_turn[-1], order]) > limit
        in_turn += [[]] if too_heavy or len(in_turn[-1]) == compartments else []
        in_turn[-1].append(order)
    for batch in batches:
        assert len(batch) == 1 or (len(batch) <= compartments and weight(orders, batch) <= (limit or 1e9))
    ours, theirs = (sum(cost(zone, orders, batch) for batch in each) for each in (batches, in_turn))
    assert ours < theirs * (1.03 if compartments == 64 else 1)


def test_a_wave_is_always_divided_alike():
    orders = random_orders(random.Random(0), ZONE, 25)
    assert divide_wave(ZONE, orders, 4) == divide_wave(ZONE, orders, 4)


def test_a_history_is_batched_as_its_queue_would_have_been():
    orders = random_orders(random.Random(1), ZONE, 200)
    demand = Demand.from_orders(map(dict, orders), ZONE.labels)
    layout = np.arange(ZONE.slot_count), np.ones(ZONE.slot_count)
    batched, numbers = batch_demand(ZONE, demand, *layout, 4, 20)
    left, served = list(range(200)), []
    while left:
        served.append([left[k] for k in choose_companions(ZONE, [orders[k] for k in left[:20]], 4)])
        left = [order for order in left if order not in served[-1]]
    assert [np.flatnonzero(numbers == number).tolist() for number in range(len(batched))] == served
    for number, batch in enumerate(served):
        assert batched.order(number) == sum((Counter(dict(orders[k])) for k in batch), Counter())
    assert batch_demand(ZONE, demand, *layout, 4, 1)[1].tolist() == [k // 4 for k in range(200)]
    in_turn = sum(cost(ZONE, orders, range(first, first + 4)) for first in range(0, 200, 4))
    assert sum(cost(ZONE, orders, batch) for batch in served) < 0.88 * in_turn


def test_an_order_with_nothing_in_the_zone_takes_no_compartment():
    demand = Demand.from_orders([{"in": 1}, {"out": 2}, {"in": 3, "out": 4}])
    batched, numbers = batch_demand(ZONE, demand, np.array([0, NO_SLOT]), np.ones(2), 2, 20)
    assert numbers.tolist() == [0, 1, 0]
    assert [batched.order(0), batched.order(1)] == [{"in": 4, "out": 4}, {"out": 2}]
    assert not len(batch_demand(ZONE, Demand.from_orders([]), np.zeros(0, int), np.ones(0), 2, 20)[0])


@pytest.mark.parametrize(
    ("code", "orders", "compartments", "limit"),
    [
        ("unknown_slot", one_line_each("nowhere"), 2, None),
        ("invalid_item", [[("L-01-1", float("nan"))]], 2, None),
        ("invalid_batch", [], 0, None),
        ("invalid_batch", [], 101, None),
        ("invalid_batch", [], 2, 0),
        ("wave_too_large", [[]] * (MAX_WAVE + 1), 2, None),
    ],
)
def test_a_wave_that_cannot_be_divided_is_refused(code, orders, compartments, limit):
    with pytest.raises(InputError) as refusal:
        divide_wave(ZONE, orders, compartments, max_weight=limit)
    assert refusal.value.code == code
