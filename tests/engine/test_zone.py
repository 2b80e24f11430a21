import math

import pytest

from tests.engine.floor_plans import under_other_codes
from upick.engine import FloorPlan, InputError, Slot, Zone


def position(zone, label):
    slot = zone.slot_number(label)
    return pytest.approx((zone.slot_x[slot], zone.slot_y[slot]))


@pytest.mark.parametrize(
    ("n", "m", "length", "width"),
    [(10, 2, 17.5, 4.1), (9, 4, 15.7, 7.7), (8, 6, 13.9, 11.3), (7, 8, 12.1, 14.9), (6, 10, 10.3, 18.5)],
)
def test_aisles_measure_as_in_the_papers_first_table(n, m, length, width):
    zone = Zone(n, m)
    assert (zone.slot_count, zone.aisle_length, zone.aisle_width) == pytest.approx((44, length, width))


def test_slots_run_round_the_u_with_the_upper_one_first():
    assert " ".join(Zone(2, 1).labels) == (
        "L-01-2 L-01-1 L-02-2 L-02-1 E-01-2 E-01-1 R-02-2 R-02-1 R-01-2 R-01-1"
    )


def test_an_odd_end_shelf_has_a_column_on_the_centre_line():
    zone = Zone(2, 3)
    assert position(zone, "E-01-1") == (2.45, 1.8)
    assert position(zone, "E-02-2") == (2.45, 0)
    assert position(zone, "L-02-1") == (1.8, 2.95)
    assert position(zone, "R-01-2") == (0, -2.95)


def test_an_even_end_shelf_straddles_the_centre_line():
    assert position(Zone(2, 2), "E-01-1") == (2.45, 0.9)
    assert position(Zone(2, 2), "E-02-1") == (2.45, -0.9)


@pytest.mark.parametrize(
    "field",
    [
        {"end_columns": 0},
        {"gap": -1},
        {"stillage_width": 1e200},
        {"carry_capacity": math.nan},
        {"fixed_base_x": 12.7},
        {"side_columns": 999},
    ],
)
def test_an_impossible_zone_is_refused_by_the_name_of_its_field(field):
    with pytest.raises(InputError, match=next(iter(field))):
        Zone(**{"side_columns": 8, "end_columns": 6} | field)


STACK = [Slot("A1", "R", 1), Slot("A2", "R", 1, 2, stacked=True), Slot("A3", "R", 1, 3, stacked=True)]
RACK = [Slot("B1", "E", 3), Slot("B3", "E", 3, 3)]
FLOOR = FloorPlan(9, 4, [*STACK, Slot("C", "R", 5), *RACK, Slot("D", "L", 9)])


def test_a_floor_plan_is_numbered_round_the_ring_and_knows_its_stacks():
    zone = Zone(floor_plan=FLOOR)
    assert zone.labels == ("D", "B3", "B1", "C", "A3", "A2", "A1")
    assert [position(zone, code) for code in ("D", "B3", "A1")] == [(9, 2), (9, -1), (1, -2)]
    assert FLOOR.column_starts.tolist() == [0, 1, 3, 4, 7]
    assert FLOOR.stillages_above.tolist() == [0, 0, 0, 0, 0, 1, 2]
    assert [zone.labels[slot] for slot in FLOOR.on_top_of(6)] == ["A3", "A2"]
    assert not FLOOR.on_top_of(2)


def test_the_papers_u_is_a_floor_plan_like_any_other():
    paper = Zone(8, 6, base_placement="anywhere")
    other = under_other_codes(paper)
    assert other.slot_x.tolist() == paper.slot_x.tolist() and other.slot_y.tolist() == paper.slot_y.tolist()
    assert other.base_area() == pytest.approx(paper.base_area()) == (0, 12.6, -5, 5)


def test_one_refusal_names_every_slot_at_fault():
    faulty = [
        Slot("A1", "L", 2),
        Slot("twin", "E", 3),
        Slot("out", "E", 4.5),
        Slot("air", "L", 3, 2, stacked=True),
    ]
    with pytest.raises(
        InputError, match=r"more than one.*share their.*outside the walls.*nothing under"
    ) as refusal:
        FloorPlan(9, 4, [*FLOOR.slots, *faulty])
    assert refusal.value.slots == ("A1", "B1", "twin", "out", "air")


def test_the_base_keeps_its_clearance_and_can_be_parked_along_either_axis():
    zone = Zone(floor_plan=FLOOR, base_placement="anywhere", base_clearance=0.5)
    assert zone.base_area() == (0, 8.5, -1.5, 1.5)
    assert (zone.base_area(x=2), zone.base_area(y=-1)) == ((2, 2, -1.5, 1.5), (0, 8.5, -1, -1))
    assert Zone(floor_plan=FLOOR, base_placement="anywhere", base_clearance=10).base_area() == (0, 0, 0, 0)
    assert Zone(8, 6, fixed_base_x=2, base_placement="anywhere").base_area() == (2, 2, 0, 0)
    for refusing, y in ((zone, 1.6), (zone, math.nan), (Zone(8, 6), 0.1), (Zone(8, 6, fixed_base_x=2), 1)):
        with pytest.raises(InputError, match="base_y"):
            refusing.base_area(y=y)
