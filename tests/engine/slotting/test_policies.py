from fractions import Fraction

import pytest

from tests.engine.floor_plans import under_other_codes
from tests.engine.slotting.warehouse import NO_ORDERS, orders_of, placed, routed_mean, shuffled
from upick.engine import Demand, FloorPlan, InputError, Item, Rules, Slot, Zone, plan_slotting
from upick.engine.demand.kits import generate_kits
from upick.engine.slotting import POLICIES

ZONE = Zone(2, 2)
SKUS = "LKJIHGFEDCBA"
# L is in twelve orders, K in eleven, and so on.
FALLING = Demand.from_orders(dict.fromkeys(SKUS[:size], 1) for size in range(1, 13))


@pytest.mark.parametrize(
    ("policy", "slots"),
    [
        ("horizontal", "L12 L11 L22 L21 R12 R11 R22 R21 E12 E11 E22 E21"),
        ("vertical", "L12 L11 R12 R11 L22 L21 R22 R21 E12 E11 E22 E21"),
        ("upper_lower", "L12 L22 R12 R22 E12 E22 L11 L21 R11 R21 E11 E21"),
    ],
)
def test_the_papers_policies_fill_the_slots_in_their_order(policy, slots):
    assignment = plan_slotting(ZONE, map(Item, SKUS), FALLING, policy).assignment
    assert [assignment[sku] for sku in SKUS] == ["{}-0{}-{}".format(*slot) for slot in slots.split()]


@pytest.mark.parametrize(
    ("policy", "slots"),
    [("horizontal", "bcadefg"), ("vertical", "efbcadg"), ("upper_lower", "bdegcfa")],
)
def test_in_a_floor_plan_a_column_is_filled_from_its_handiest_slot(policy, slots):
    rack = [
        Slot("a", "L", 2, 3, reach_penalty=2),
        Slot("b", "L", 2, 2),
        Slot("c", "L", 2, 1, reach_penalty=1),
    ]
    others = [Slot("d", "L", 3), Slot("e", "R", 1, 2, stacked=True), Slot("f", "R", 1), Slot("g", "E", 1)]
    zone = Zone(floor_plan=FloorPlan(4, 3, rack + others))
    assignment = plan_slotting(zone, map(Item, SKUS), FALLING, policy).assignment
    assert [assignment[sku] for sku in SKUS[:7]] == list(slots)


@pytest.mark.parametrize("base_x", [0, 5.4, 10.8])
def test_radial_storage_gathers_the_fast_movers_where_orders_replay_best(base_x):
    zone, skus = Zone(9, 1, fixed_base_x=base_x), SKUS[:8]
    demand = Demand.from_orders({sku: 1} for rank, sku in enumerate(skus) for _ in range(2 ** (8 - rank)))
    assignment = plan_slotting(zone, map(Item, skus), demand, "radial").assignment
    column = f"{round(base_x / zone.pitch) + 1:02}"
    nearest = [f"{shelf}-{column}-{level}" for shelf in "LR" for level in "21"]
    assert [assignment[sku] for sku in skus[:4]] == nearest


@pytest.mark.parametrize("placement", ["centre_line", "anywhere"])
@pytest.mark.parametrize("policy", POLICIES)
def test_the_papers_u_under_other_codes_gets_the_same_plan(policy, placement):
    zone, demand = Zone(3, 2, base_placement=placement), generate_kits(16, 80)
    other = under_other_codes(zone)
    ours, theirs = (
        plan_slotting(z, map(Item, demand.skus), demand, policy, effort=0.05) for z in (zone, other)
    )
    codes = dict(zip(zone.labels, other.labels, strict=True))
    assert {sku: codes[slot] for sku, slot in ours.assignment.items()} == theirs.assignment
    assert ours.estimate.proposed == pytest.approx(theirs.estimate.proposed)


def test_random_storage_follows_its_seed():
    first, again, other = (plan_slotting(ZONE, map(Item, SKUS), FALLING, "random", seed=s) for s in (1, 1, 2))
    assert first == again
    assert first.assignment != other.assignment


def correlation_sequence(orders, skus, cutoff):
    def share(*together):
        return Fraction(sum(all(sku in order for sku in together) for order in orders), len(orders))

    first_index = {i: share(i) * (1 + sum(share(i, j) for j in skus if j != i)) for i in skus}
    unplaced, sequence = sorted(skus), []
    while unplaced:
        i = max(unplaced, key=first_index.get)
        second = {j: share(j) * (1 + share(i, j)) for j in unplaced if j != i}
        sequence += [
            i,
            *sorted((j for j in second if second[j] > Fraction(cutoff)), key=lambda j: -second[j]),
        ]
        unplaced = [sku for sku in unplaced if sku not in sequence]
    return sequence


@pytest.mark.parametrize("fill", ["horizontal", "vertical"])
@pytest.mark.parametrize("cutoff", ["0", "0.3", "0.5", "0.7"])
@pytest.mark.parametrize("seed", range(3))
def test_the_correlation_policy_follows_the_papers_steps(seed, cutoff, fill):
    demand = generate_kits(12, 20, range_seed=seed)
    plan = plan_slotting(ZONE, map(Item, demand.skus), demand, "correlation", cutoff=float(cutoff), fill=fill)
    slots = plan_slotting(ZONE, map(Item, SKUS), FALLING, fill).assignment
    sequence = correlation_sequence(orders_of(demand), demand.skus, cutoff)
    assert [plan.assignment[sku] for sku in sequence] == [slots[sku] for sku in SKUS]
    assert plan.cutoff == float(cutoff)


def test_an_automatic_cutoff_beats_the_papers_and_can_be_asked_for_again():
    zone, demand = Zone(8, 6), generate_kits(44, 300)
    items = [Item(sku, 0.1) for sku in demand.skus]
    auto, usual = (plan_slotting(zone, items, demand, "correlation", cutoff=c) for c in ("auto", 0.7))
    assert plan_slotting(zone, items, demand, "correlation", cutoff=auto.cutoff) == auto
    costs = [routed_mean(zone, items, orders_of(demand), plan.assignment) for plan in (auto, usual)]
    assert costs[0] < costs[1]


@pytest.mark.parametrize("policy", POLICIES)
def test_the_most_ordered_items_get_the_slots_with_ties_by_sku(policy):
    demand = Demand.from_orders([dict.fromkeys("ZYXWV", 1), {"Z": 1, "17": 500, "0017": 1, "unknown": 1}])
    plan = plan_slotting(Zone(1, 1), map(Item, ["A", "17", "0017", *"VWXYZ"]), demand, policy)
    assert (sorted(plan.assignment), plan.unslotted) == (["0017", "17", *"VWXZ"], ("A", "Y"))


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("skus", ["", "ABC"])
def test_a_plan_needs_no_history(policy, skus):
    plan = plan_slotting(ZONE, map(Item, skus), NO_ORDERS, policy, cutoff="auto")
    assert sorted(plan.assignment) == list(skus)
    assert (plan.estimate.proposed, plan.estimate.thin) == (None, True)


def test_a_budget_takes_a_policy_as_far_as_it_can_from_the_top():
    items = shuffled(ZONE, SKUS)
    full, part = (plan_slotting(ZONE, items, FALLING, "vertical", max_moves=m) for m in (None, 4))
    assert part.relocated <= 4 < full.relocated
    assert [part.assignment[sku] for sku in "LK"] == [full.assignment[sku] for sku in "LK"]
    assert plan_slotting(ZONE, placed(items, full.assignment), FALLING, "vertical").moves == ()


def test_a_policy_passes_over_slots_that_an_item_may_not_have():
    items = [Item("L", unit_weight=3), Item("K"), Item("J"), Item("I", slot="L-02-2", pinned=True)]
    plan = plan_slotting(ZONE, items, FALLING, "horizontal", rules=Rules(["L-01-1"], upper_weight_limit=100))
    assert plan.assignment == {"L": "L-02-1", "K": "L-01-2", "J": "R-01-2", "I": "L-02-2"}


@pytest.mark.parametrize(
    "option",
    [
        {"policy": "best"},
        {"fill": "diagonal"},
        {"cutoff": float("nan")},
        {"cutoff": "high"},
        {"max_moves": -1},
        {"seed": -1},
        {"effort": 0},
    ],
)
def test_a_bad_option_is_refused_by_name(option):
    with pytest.raises(InputError, match=next(iter(option))):
        plan_slotting(ZONE, [], NO_ORDERS, **option)
