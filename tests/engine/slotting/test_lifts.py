import numpy as np
import pytest

from tests.engine.slotting.warehouse import NO_ORDERS, drive, shuffled
from upick.engine import Item, Move, Zone
from upick.engine.slotting import plan_layout

ZONE = Zone(1, 1)
FULL = [Item(sku, slot=slot) for sku, slot in zip("ABCDEF", ZONE.labels, strict=True)]


@pytest.mark.parametrize(
    ("wanted", "lifts", "staging_places"),
    [
        ("ABCDEF", 0, 0),
        ("CBADEF", 3, 1),
        ("BACDEF", 4, 2),
        ("ADCBEF", 7, 3),
        ("CDABEF", 7, 3),
        ("CBEDAF", 4, 1),
    ],
)
def test_simple_changes_take_no_more_lifts_than_they_must(wanted, lifts, staging_places):
    plan = plan_layout(ZONE, FULL, NO_ORDERS, dict(zip(wanted, ZONE.labels, strict=True)))
    assert drive(ZONE, FULL, plan) == plan.assignment
    assert (plan.lifts, plan.staging_places) == (lifts, staging_places)


def test_an_item_that_enters_takes_the_place_of_an_empty_stillage():
    plan = plan_layout(ZONE, [Item("A")], NO_ORDERS, {"A": "L-01-2"})
    assert plan.moves == (Move(None, "L-01-2", "reserve"), Move("A", "reserve", "L-01-2"))


@pytest.mark.parametrize("seed", range(200))
def test_any_change_of_layout_can_be_driven(seed):
    random = np.random.default_rng(seed)
    zone = Zone(int(random.integers(1, 9)), int(random.integers(1, 7)))
    skus = [str(number) for number in range(zone.slot_count + 3)]
    before = dict(
        zip(skus[: random.integers(len(skus))], random.permutation(zone.labels).tolist(), strict=False)
    )
    holders = [{slot: sku for sku, slot in before.items()}.get(slot) for slot in zone.labels]
    holders += [None, *(sku for sku in skus if sku not in before)][: random.integers(5)]
    for _ in range(random.integers(len(holders))):
        a, b = random.integers(len(holders), size=2)
        holders[a], holders[b] = holders[b], holders[a]
    after = {sku: slot for sku, slot in zip(holders, zone.labels, strict=False) if sku}
    items = [Item(sku, slot=before.get(sku)) for sku in skus]
    plan = plan_layout(zone, items, NO_ORDERS, after)
    assert drive(zone, items, plan) == after
    assert plan.staging_places <= 3
    disturbed = {slot[:-1] for _, slot in before.items() ^ after.items()}
    assert {move.source[:-1] for move in plan.moves if move.source in zone.labels} == disturbed


@pytest.mark.parametrize("zone", [Zone(8, 6), Zone(90, 20)])
def test_a_whole_reshuffle_takes_few_lifts_and_staging_places(zone):
    for seed in range(5):
        items = shuffled(zone, zone.labels, seed)
        plan = plan_layout(zone, items, NO_ORDERS, {item.sku: item.sku for item in items})
        assert drive(zone, items, plan) == plan.assignment
        assert plan.lifts <= 1.5 * zone.slot_count
        assert plan.staging_places == 3
