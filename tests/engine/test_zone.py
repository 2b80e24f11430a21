import math

import pytest

from upick.engine import InputError, Zone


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
