import pytest

from tests.engine.routing.orders import audit, papers_sweep, papers_sweep_at, random_order, routing_cost
from upick.engine import route_order


@pytest.mark.parametrize("seed", range(60))
def test_the_sweep_follows_the_papers_steps(seed):
    zone, lines = random_order(seed, 1 + seed % 28, top=(5, 12)[seed % 2], weights=(1.0, 0.3, 0.0))
    route = route_order(zone, lines, method="sweep")
    cost, base_x = papers_sweep(zone, lines)
    audit(zone, lines, route)
    assert routing_cost(route) == pytest.approx(cost, abs=1e-6)
    assert route.base_x == pytest.approx(base_x, abs=1e-3)
    assert not route.proven_optimal
    assert route_order(zone, lines).paper_cost == pytest.approx(route.cost.total)


@pytest.mark.parametrize("fixed_base_x", [None, 3.0])
@pytest.mark.parametrize("seed", range(10))
def test_sweep_cost_is_the_total_for_a_base_left_at_the_open_end(seed, fixed_base_x):
    zone, lines = random_order(seed, 3 + 3 * seed, fixed_base_x=fixed_base_x)
    route = route_order(zone, lines)
    assert route.sweep_cost == pytest.approx(papers_sweep_at(zone, lines, 0.0)[0] + route.cost.replenishment)
