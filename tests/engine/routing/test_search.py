import random
from statistics import mean

import pytest

from tests.engine.routing.orders import audit, random_order, routing_cost
from upick.engine import Line, Zone, route_order
from upick.engine.routing import best


def test_the_search_finds_what_the_proof_finds(monkeypatch):
    orders = [random_order(seed, 12, top=(5, 12)[seed % 2]) for seed in range(150)]
    proven = [route_order(*order) for order in orders]
    monkeypatch.setattr(best, "_USUAL_LOTS", 0)
    searched = [route_order(*order) for order in orders]
    assert not any(route.proven_optimal for route in searched)
    gaps = [
        routing_cost(ours) / routing_cost(optimum) - 1 for ours, optimum in zip(searched, proven, strict=True)
    ]
    assert min(gaps) > -1e-7 and mean(gaps) < 0.0005


@pytest.mark.parametrize(
    "shape",
    [
        {"stops": 18},
        {"stops": 30, "top": 12, "weights": (0.1, 1.1, 0.0)},
        {"stops": 63, "layout": (20, 8)},
        {"stops": 64, "layout": (20, 8), "fixed_base_x": 9.0},
        {"stops": 126, "layout": (40, 4), "weights": (0.0, 1.0, 2.5), "base_placement": "anywhere"},
        {"stops": 127, "layout": (40, 4)},
        {"stops": 150, "layout": (40, 4), "weights": (0.05, 0.1)},
        {"stops": 12, "top": 200, "weights": (1.0, 0.35, 7.6, 1 / 3)},
    ],
    ids=str,
)
@pytest.mark.parametrize("seed", range(3))
def test_best_is_valid_repeatable_and_never_worse_than_the_sweep(seed, shape):
    zone, lines = random_order(seed, **shape)
    route = route_order(zone, lines)
    audit(zone, lines, route)
    assert route.cost.total <= route_order(zone, lines, method="sweep").cost.total + 1e-9
    assert route_order(zone, random.Random(seed).sample(lines, len(lines))) == route


@pytest.mark.parametrize("columns", [10, 30])
def test_tours_skip_stops_to_fill_up(columns):
    """Each column holds 8 kg above 8 kg, or 7 kg above 7 kg, so only tours over two columns are full.

    Only next to the base can one more tour be the cheaper way.
    """
    zone = Zone(columns, 4)
    lines = [Line(slot, slot, 8 - number // 2 % 2) for number, slot in enumerate(zone.labels)]
    route = route_order(zone, lines)
    assert len(route.tours) <= len(lines) // 2 + (columns == 30)
    assert all(tour.load >= 14 or tour.distance < zone.aisle_width + 2 * zone.pitch for tour in route.tours)


def test_a_split_line_is_shared_out_to_save_a_tour():
    lines = [Line("heavy", "E-02-2", 18), *(Line(slot, slot, 9) for slot in ("E-01-2", "E-02-1", "E-03-2"))]
    assert [tour.load for tour in route_order(Zone(8, 3, fixed_base_x=0), lines).tours] == [15, 15, 15]


def test_split_lines_share_tours_however_many_they_need():
    zone, lines = Zone(8, 6), [Line("eights", "L-03-2", 1000, 8), Line("sevens", "L-03-1", 1000, 7)]
    route = route_order(zone, lines)
    audit(zone, lines, route)
    assert len(route.tours) == 1000


def test_two_thousand_lines_are_routed():
    zone, lines = random_order(0, 2000, layout=(480, 40))
    route = route_order(zone, lines)
    audit(zone, lines, route)
    assert route.cost.total < route_order(zone, lines, method="sweep").cost.total
