import json
from itertools import islice
from pathlib import Path
from statistics import fmean

import numpy as np
import pytest
from typer.testing import CliRunner

from upick.cli.main import app
from upick.engine import Item, Line, Zone, plan_slotting, route_order
from upick.study.experiment import SETTINGS, Study, run_study
from upick.study.pick_lists import ITEMS, generate_pick_lists


def test_pick_lists_have_the_stated_chances_quantities_and_families():
    demand = generate_pick_lists(6000, seed=3)
    picked = np.zeros((len(demand), ITEMS))
    picked[np.repeat(np.arange(len(demand)), np.diff(demand.starts)), demand.items] = 1
    assert picked.mean(axis=0) == pytest.approx(np.linspace(0.95, 0.05, ITEMS), abs=0.025)
    assert set(demand.quantities) == {1, 2, 3, 4, 5}
    correlated = (np.corrcoef(picked.T) - np.eye(ITEMS) > 0.06).sum(axis=1)
    assert correlated.max() == 3 and correlated.mean() > 1.5


@pytest.mark.parametrize("setting", SETTINGS, ids=str)
def test_each_setting_costs_what_routing_in_it_costs(setting):
    """The study derives two of the three settings from the routes of the other."""
    demand, zone = generate_pick_lists(40, seed=1), setting.apply(Zone(8, 6))
    slots = plan_slotting(zone, map(Item, demand.skus), demand.take(np.arange(20)), "vertical").assignment
    routes = [
        route_order(zone, [Line(sku, slots[sku], units) for sku, units in order.items()], method="sweep")
        for order in map(demand.order, range(20, 40))
    ]
    (result,) = (
        result
        for result in Study(20, seed=1).papers_part(Zone(8, 6))
        if (result.slotting, result.base, result.lower_row_penalty)
        == ("vertical", setting.base, setting.lower_row_penalty)
    )
    assert result.mean_cost == pytest.approx(fmean(route.cost.total for route in routes))
    assert result.mean_base_x == pytest.approx(fmean(route.base_x for route in routes))


def test_our_router_beats_the_sweep_in_every_case_and_progress_reaches_the_end():
    shares = []
    results = run_study(10, seed=0, effort=0.01, progress=shares.append)
    costs = {
        (r.side_columns, r.base, r.lower_row_penalty, r.slotting, r.router): r.mean_cost for r in results
    }
    ours = [case for case in costs if case[-1] == "best"]
    assert len(ours) == 5 * 3 * 2
    assert all(costs[case] < costs[*case[:-1], "sweep"] for case in ours)
    assert shares == sorted(shares) and shares[-1] == 1


def test_the_command_prints_the_tables_and_writes_them_as_json(tmp_path):
    file = tmp_path / "study.json"
    run = CliRunner().invoke(app, ["study", "--paper-only", "--lists", "10", "--json", str(file)])
    results = json.loads(file.read_text())["results"]
    assert run.exit_code == 0 and len(results) == 5 * 9 * 3
    assert {result["router"] for result in results} == {"sweep"}
    assert all(f"{result['mean_cost']:.2f}" in run.stdout for result in results)


def test_the_manual_quotes_the_figures_of_the_default_run():
    page = (Path(__file__).parents[2] / "docs" / "study.md").read_text()
    results = Study(1500, seed=0).papers_part(Zone(6, 10))
    for result in islice(results, 2 * len(SETTINGS)):
        assert f"| {result.slotting} | sweep | {result.mean_cost:.2f} |" in page
