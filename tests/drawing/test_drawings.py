import itertools
import random
from datetime import date
from xml.etree.ElementTree import fromstring

import pytest

from tests.engine.floor_plans import random_floor_plan
from upick.drawing import (
    Bar,
    bar_chart,
    formats,
    heat_cells,
    parking_words,
    shelves_svg,
    time_chart,
    zone_svg,
)
from upick.engine import FloorPlan, Slot, Zone

HOSTILE = '"><img src=x onerror=alert(1)>&'
SHAPES = [(1, 1), (8, 6), (10, 2), (2, 40), (90, 20), (450, 100), (999, 2), (1, 1998)]


def boxes(svg):
    return {
        slot.get("data-slot"): [float(slot.find("rect").get(name)) for name in ("x", "y", "width", "height")]
        for slot in fromstring(svg).findall("*[@data-slot]")
    }


def of_class(svg, name):
    return [part for part in fromstring(svg).iter() if name in part.get("class", "").split()]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("draw", [zone_svg, shelves_svg])
def test_every_slot_has_a_place_of_its_own_inside_the_drawing(draw, shape):
    zone = Zone(*shape)
    svg = draw(zone, {})
    _, _, width, height = map(float, fromstring(svg).get("viewBox").split())
    found = boxes(svg)
    assert found.keys() == set(zone.labels)
    assert all(0 <= x < x + w <= width and 0 <= y < y + h <= height for x, y, w, h in found.values())
    for (x, y, w, h), (x2, y2, w2, h2) in itertools.pairwise(found[slot] for slot in zone.labels):
        assert min(x + w, x2 + w2) - max(x, x2) < 0.11 or min(y + h, y2 + h2) - max(y, y2) < 0.11


@pytest.mark.parametrize("draw", [zone_svg, shelves_svg])
def test_no_slot_of_any_floor_plan_covers_another(draw):
    chance = random.Random(1)
    for _ in range(40):
        zone = Zone(floor_plan=random_floor_plan(chance, chance.randint(1, 14), chance.randint(1, 6)))
        svg = draw(zone, {})
        _, _, width, height = map(float, fromstring(svg).get("viewBox").split())
        found = boxes(svg)
        assert found.keys() == set(zone.labels)
        assert all(0 <= x < x + w <= width and 0 <= y < y + h <= height for x, y, w, h in found.values())
        for (x, y, w, h), (x2, y2, w2, h2) in itertools.combinations(found.values(), 2):
            assert min(x + w, x2 + w2) - max(x, x2) < 0.11 or min(y + h, y2 + h2) - max(y, y2) < 0.11


def test_a_base_off_the_centre_line_is_drawn_on_its_side():
    zone = Zone(8, 6, base_placement="anywhere")
    left, middle, right = (
        float(of_class(zone_svg(zone, base_x=2, base_y=y), "base")[0].find("rect").get("y"))
        for y in (3, 0, -3)
    )
    assert left + 50 < middle < right - 50


def test_where_to_park_is_said_by_the_nearest_labels():
    slots = [Slot(f"K-{s}{n}-{v}", s, 2 * n, "AB".index(v) + 1) for s in "LR" for n in (1, 2) for v in "AB"]
    zone = Zone(floor_plan=FloorPlan(8, 4, slots), base_placement="anywhere")
    assert [parking_words(zone, *at) for at in ((2.1, 1), (3, -1.2), (0, 0), (7, 0))] == [
        "level with K-L1, 1.0 m from the left side",
        "between K-R1 and K-R2, 0.8 m from the right side",
        "at the open end, on the centre line",
        "7.0 m in from the open end, on the centre line",
    ]
    narrow = Zone(floor_plan=FloorPlan(8, 4, [Slot(f"S{n}", "L", n) for n in (1, 2)]))
    assert [parking_words(narrow, x) for x in (1.6, 1.8)] == ["between S1 and S2", "level with S2"]
    assert [parking_words(Zone(8, 6), x) for x in (3.6, 4.5)] == [
        "level with column 3",
        "between columns 3 and 4",
    ]


def test_left_is_on_the_left_of_a_picker_who_walks_in_and_level_2_is_on_top():
    found = boxes(zone_svg(Zone(8, 6)))
    downwards = ["L-08-2", "L-08-1", "E-01-2", "E-01-1", "E-06-1", "R-08-2", "R-08-1"]
    assert sorted(downwards, key=lambda slot: found[slot][1]) == downwards
    assert found["L-01-1"][0] == found["R-01-1"][0] < found["R-08-1"][0] < found["E-01-1"][0]


def test_tours_start_at_the_base_which_stands_level_with_its_column():
    zone = Zone(8, 6)
    svg = zone_svg(zone, base_x=3 * zone.pitch, tours=[["L-04-2", "L-04-1"], ["E-02-1"]])
    x, _, width, _ = boxes(svg)["L-04-1"]
    starts = [float(walk.get("points").split(",")[0]) for walk in of_class(svg, "walk")]
    assert starts == pytest.approx([x + width / 2] * 2, abs=0.2)
    assert [stop.findtext("text") for stop in of_class(svg, "stop")] == ["1", "2", "3"]


def test_a_slot_is_hotter_the_more_its_item_is_ordered():
    slots = {"fast": "L-01-1", "slow": "L-01-2", "never": "L-02-1"}
    cells = heat_cells(slots, {"fast": 0.5, "slow": 0.02}, marked={"slow"}, blocked=["R-01-1"])
    looks = [cells[slot].look for slot in (*slots.values(), "R-01-1")]
    assert looks == ["heat-6", "heat-1 marked", "filled", "blocked"]


def test_users_text_stays_text_in_every_drawing():
    zone, day = Zone(3, 2), date(2026, 3, 14)
    cells = heat_cells({HOSTILE: "L-01-1"}, {HOSTILE: 1}, names={HOSTILE: HOSTILE})
    for svg in (
        zone_svg(zone, cells, title=HOSTILE),
        shelves_svg(zone, cells, title=HOSTILE),
        bar_chart([Bar(HOSTILE, 1, note=HOSTILE)], title=HOSTILE),
        time_chart({day: 1}, day, day, title=HOSTILE),
    ):
        assert fromstring(svg).get("aria-label") == HOSTILE
        assert "<img" not in svg


def test_bars_are_in_proportion_to_their_values():
    chart = bar_chart([Bar("a", 30, (28, 32)), Bar("b", 10), Bar("c", 0)], title="")
    a, b, c = (float(bar.find("svg/rect").get("width")[:-1]) for bar in of_class(chart, "bar"))
    assert (a / b, c) == pytest.approx((3, 0), abs=0.01)
    assert len(of_class(chart, "whisker")) == 1


def test_days_without_orders_stay_blank():
    values = {date(2026, 3, 1): 20, date(2026, 3, 2): 10, date(2026, 3, 5): 10}
    chart = time_chart(values, min(values), max(values), title="")
    first, second, last = (float(bar.find("rect").get("x")[:-1]) for bar in of_class(chart, "bar"))
    assert (last - second) / (second - first) == pytest.approx(3, abs=0.01)


def test_figures_read_as_people_write_them():
    distances = [formats.metres(value) for value in (None, -0.01, -2.34, 1234.5, 25_000)]
    assert distances == ["–", "0.0 m", "−2.3 m", "1,234 m", "25.0 km"]
    assert [formats.exact(value) for value in (0, 100, 0.0004)] == ["0", "100", "0.0004"]
    assert [formats.counted(days, "day") for days in (0.2, 1.2)] == ["1 day", "2 days"]
