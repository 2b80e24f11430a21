from dataclasses import replace

import pytest

from tests.engine.slotting.driving import drive
from tests.engine.slotting.warehouse import NO_ORDERS, obeys, random_site, random_zone
from upick.engine import Demand, FloorPlan, InputError, Item, Rules, Slot, Zone, plan_slotting
from upick.engine.demand.kits import generate_kits
from upick.engine.slotting import POLICIES, check_rules, plan_layout

ZONE = Zone(1, 1)


@pytest.mark.parametrize("seed", range(60))
def test_every_policy_obeys_the_rules_and_the_budget_with_moves_that_can_be_driven(seed):
    zone, items, rules = random_site(seed, random_zone(seed, 1 + seed % 7, 4) if seed % 3 else None)
    rules = replace(rules, orders_per_base=1 + 2 * (seed % 4 == 0))
    demand, sizes = generate_kits(len(items) + 1, 12, seed), set()
    for policy in POLICIES:
        for max_moves in (None, seed % 12):
            options = {"rules": rules, "seed": seed, "max_moves": max_moves, "effort": 0.05}
            try:
                plan = plan_slotting(zone, items, demand, policy, cutoff="auto", **options)
            except InputError as error:
                assert (error.code, max_moves) == ("too_few_moves", seed % 12)
                assert not obeys(zone, items, rules, {item.sku: item.slot for item in items if item.slot})
                continue
            assert obeys(zone, items, rules, plan.assignment)
            assert drive(zone, items, plan) == plan.assignment
            assert sorted([*plan.assignment, *plan.unslotted]) == [item.sku for item in items]
            assert plan.relocated == sum(plan.assignment.get(item.sku) != item.slot for item in items)
            if max_moves is None:
                sizes.add(len(plan.assignment))
            else:
                assert plan.relocated <= max_moves
    assert len(sizes) == 1
    assert len(items) > zone.slot_count - len(rules.blocked_slots) or sizes == {len(items)}


@pytest.mark.parametrize(
    ("items", "rules", "named"),
    [
        ([Item("A", pinned=True)], Rules(), "without a slot"),
        ([Item("A", slot="L-01-1", pinned=True)], Rules(["L-01-1"]), "blocked_slots"),
        ([Item("A", slot="L-01-1", pinned=True, level=2)], Rules(), "level rule"),
        ([Item("A", slot="L-01-2", pinned=True)], Rules((), 49), "upper_weight_limit"),
        ([Item("A", level=2)], Rules((), 49), "upper_weight_limit"),
        ([Item(sku) for sku in "ABCD"], Rules((), 49), "upper_weight_limit to .* room for 3 of 4"),
        ([Item(sku, level=2) for sku in "ABC"], Rules(["E-01-2"]), "level rule to .* room for 2 of 3"),
        ([Item("A", size="pallet")], Rules(), "out of every slot by the size"),
    ],
)
def test_rules_that_conflict_are_named_with_their_skus(items, rules, named):
    with pytest.raises(InputError, match=named) as refusal:
        check_rules(ZONE, [*items, Item("fine", unit_weight=0)], rules)
    assert (refusal.value.code, refusal.value.skus) == ("rules_conflict", tuple(item.sku for item in items))


@pytest.mark.parametrize(
    ("items", "rules", "code"),
    [
        ([Item("A"), Item("A")], Rules(), "invalid_item"),
        ([Item("A", float("nan"))], Rules(), "invalid_item"),
        ([Item("A", units_per_stillage=0)], Rules(), "invalid_item"),
        ([Item("A", level=3)], Rules(), "invalid_item"),
        ([Item("A", slot="L-01-1"), Item("B", slot="L-01-1")], Rules(), "slot_taken"),
        ([Item("A", slot="L-02-1")], Rules(), "unknown_slot"),
        ([], Rules(["X"]), "unknown_slot"),
        ([], Rules((), float("nan")), "invalid_rules"),
        ([], Rules(orders_per_base=0), "invalid_rules"),
        ([], Rules(base_weight_limit=-1), "invalid_rules"),
    ],
)
def test_bad_items_and_rules_are_refused(items, rules, code):
    with pytest.raises(InputError) as refusal:
        check_rules(ZONE, items, rules)
    assert refusal.value.code == code


def test_a_stillage_at_exactly_the_weight_limit_may_stand_on_top():
    plan = plan_slotting(ZONE, [Item("A", 0.1, 3)], NO_ORDERS, "horizontal", rules=Rules((), 0.3))
    assert plan.assignment == {"A": "L-01-2"}


def test_a_full_level_leaves_its_slower_items_out_when_slots_are_short_anyway():
    items = [*(Item(sku, level=1) for sku in "ABCD"), *map(Item, "EFG")]
    assert plan_slotting(ZONE, items, NO_ORDERS).unslotted == ("D",)


def test_a_budget_too_small_to_mend_the_layout_says_what_it_takes():
    items = [Item(slot, slot=slot, level=1 if slot == "L-01-2" else None) for slot in ZONE.labels]
    with pytest.raises(InputError, match="relocates 2 stillages") as refusal:
        plan_slotting(ZONE, items, NO_ORDERS, max_moves=1)
    assert refusal.value.skus == ("L-01-2",)
    assert plan_slotting(ZONE, items, NO_ORDERS, max_moves=2).relocated == 2


def test_a_budget_lets_in_only_items_that_are_clearly_ordered_more():
    items = [
        *(Item(sku, slot=slot) for sku, slot in zip("ABCDEF", ZONE.labels, strict=True)),
        *map(Item, "XY"),
    ]
    counts = {"A": 60, "B": 60, "C": 60, "D": 60, "E": 20, "F": 10, "X": 50, "Y": 22}
    demand = Demand.from_orders({sku: 1} for sku, count in counts.items() for _ in range(count))
    left_out = {
        budget: plan_slotting(ZONE, items, demand, max_moves=budget).unslotted for budget in (1, 5, None)
    }
    assert left_out == {1: ("X", "Y"), 5: ("F", "Y"), None: ("E", "F")}


@pytest.mark.parametrize(
    ("assignment", "code"),
    [
        ({"A": "L-01-1", "Z": "R-01-1"}, "unknown_sku"),
        ({"A": "L-01-1", "B": "L-01-1"}, "slot_taken"),
        ({"A": "L-01-1", "B": "E-01-1"}, "rules_conflict"),
        ({"B": "R-01-1"}, "rules_conflict"),
    ],
)
def test_a_users_layout_is_checked(assignment, code):
    items = [Item("A", slot="L-01-1", pinned=True), Item("B")]
    with pytest.raises(InputError) as refusal:
        plan_layout(ZONE, items, NO_ORDERS, assignment, rules=Rules(["E-01-1"]))
    assert refusal.value.code == code


RACK = Zone(
    floor_plan=FloorPlan(
        4,
        3,
        [
            Slot("floor", "L", 1, 1, size="pallet"),
            Slot("middle", "L", 1, 2, size="pallet", max_weight=20),
            Slot("top", "L", 1, 3, size="bin", max_weight=20),
            Slot("across", "R", 1, 1, size="bin", max_weight=20),
        ],
    )
)


def test_rules_that_conflict_only_together_name_the_rivals_and_their_slots():
    items = [Item("heavy"), Item("low", 0.1, level=1, size="pallet"), Item("fine", 0.1, size="pallet")]
    with pytest.raises(InputError, match="max_weight to 'floor', with room for 1 of 2 items") as refusal:
        check_rules(RACK, items)
    assert refusal.value.skus == ("heavy", "low")


def test_a_spare_slot_goes_to_the_newcomer_that_fits_it():
    items = [Item(slot, 0.1, size="pallet", slot=slot) for slot in ("floor", "middle")]
    items += [Item("top", 0.1, slot="top"), Item("big", 0.1, size="pallet"), Item("small", 0.1, size="bin")]
    counts = {"top": 30, "floor": 21, "middle": 20, "big": 22, "small": 1}
    demand = Demand.from_orders({sku: 1} for sku, count in counts.items() for _ in range(count))
    assert plan_slotting(RACK, items, demand, max_moves=1).assignment["small"] == "across"
