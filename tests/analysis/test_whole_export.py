from pathlib import Path

import pytest

from benchmarks.sites.families import generate_families
from tests.analysis.test_analyze import ORDERS as KIT_ORDERS
from tests.analysis.test_analyze import SLOTS, analyse, codes, mean_cost, run, write_items, write_orders

FAMILIES, _ = generate_families(3, 2, 6, 900)
ORDERS = [FAMILIES.order(k) for k in range(len(FAMILIES))]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_orders(ORDERS[:600])


def test_the_zones_that_the_items_need_cover_every_line_and_the_steps_add_up():
    site = analyse("orders.csv --unit-weight 0.5 --visit-cost 7")["site"]
    assert (len(site["proposed"]["zones"]), site["coverage"], site["warnings"]) == (3, 1, [])
    steps = site["steps"]
    assert [step["name"] for step in steps] == ["sharing", "slotting", "free_base", "batches"]
    assert all(step["interval"][0] > 0 for step in steps)
    assert [step["baseline_cost"] for step in steps[1:]] == [step["proposed_cost"] for step in steps[:-1]]
    assert site["saving"]["metres"] == pytest.approx(steps[0]["metres"] + steps[1]["metres"])
    routed = 0
    for zone in site["proposed"]["zones"]:
        slots = {sku: place["slot"] for sku, place in site["assignment"].items() if place["zone"] == zone}
        parts = [
            part for order in ORDERS[480:600] if (part := {s: n for s, n in order.items() if s in slots})
        ]
        routed += (mean_cost(slots, parts) + 7) * len(parts)
    assert site["saving"]["proposed_cost"] == pytest.approx(routed / 120, rel=0.01)


def test_too_few_zones_leave_lines_out_and_a_step_that_is_made_is_not_counted():
    site = analyse("orders.csv --zones 2 --base-placement anywhere --orders-per-base 2")["site"]
    assert codes(site["warnings"]) == ["lines_left_out"]
    assert [step["name"] for step in site["steps"]] == ["sharing", "slotting"]
    assert len(analyse("orders.csv --blocked-slot L-01-1")["site"]["proposed"]["zones"]) == 4
    assert analyse("orders.csv --zones 1")["site"] is None


def test_the_whole_export_leads_unless_the_question_is_a_zones_own_layout():
    assert "less walking across 3 zones" in run("orders.csv").stdout
    assert "What each step adds" in Path("report.html").read_text("utf-8")
    write_orders(order | {f"rare-{k % 20}": 1} if k % 9 == 0 else order for k, order in enumerate(KIT_ORDERS))
    write_items(SLOTS)
    assert "your current layout" in run("orders.csv --items items.csv").stdout
    assert "The whole export" in Path("report.html").read_text("utf-8")
