import base64
import json
import re
from dataclasses import asdict
from itertools import permutations
from pathlib import Path

import pytest
from typer.testing import CliRunner

from tests.support import make_plan, make_zone, ok
from upick.cli.main import app
from upick.engine import Line, Zone, route_order
from upick.engine.demand.kits import generate_kits
from upick.errors import Problem, SetupError

ZONE = Zone(2, 2)
KITS = generate_kits(12, 600)
ORDERS = [KITS.order(k) for k in range(len(KITS))]
SLOTS = dict(zip(KITS.skus, ZONE.labels[::3] + ZONE.labels[1::3] + ZONE.labels[2::3], strict=True))


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_orders(orders, name="orders.csv", first=0):
    """Twenty orders a day."""
    rows = (
        f"{k},{sku},{quantity},2025-03-{1 + k // 20 % 30:02}\n"
        for k, order in enumerate(orders, first)
        for sku, quantity in order.items()
    )
    Path(name).write_text("order,sku,quantity,date\n" + "".join(rows))


def write_items(slots, weight=0.5):
    Path("items.csv").write_text("sku,weight,slot\n" + "".join(f"{s},{weight},{slots[s]}\n" for s in slots))


def run(words):
    quick = "analyze --side-columns 2 --end-columns 2 --effort 0.02 --no-shapes"
    return CliRunner().invoke(app, f"{quick} {words}", catch_exceptions=False)


def analyse(words="orders.csv"):
    return json.loads(run(f"{words} --json").stdout)


def codes(remarks):
    return [remark["code"] for remark in remarks]


def mean_cost(slots, orders):
    routes = (route_order(ZONE, [Line(s, slots[s], n, 0.5) for s, n in order.items()]) for order in orders)
    return sum(route.cost.total for route in routes) / len(orders)


def test_the_saving_is_what_routing_the_newest_orders_in_both_layouts_gives():
    write_orders(ORDERS)
    write_items(SLOTS)
    found = analyse("orders.csv --items items.csv --walking-speed 0.8 --working-days 200")
    proposed = {item["sku"]: item["slot"] for item in found["proposal"]["items"]}
    saved = mean_cost(SLOTS, ORDERS[-120:]) - mean_cost(proposed, ORDERS[-120:])
    assert (found["verdict"], found["saving"]["baseline"]) == ("saves", "current")
    assert found["saving"]["metres"] == pytest.approx(saved, rel=0.02)

    saved, work = found["saving"]["metres"], found["rearranging"]
    assert found["periods"][-1]["hours"] == pytest.approx(saved * 20 * 200 / 0.8 / 3600)
    assert work["payback_days"] == pytest.approx(work["lifts"] * 60 / saved / 20)
    assert work["relocated"] == sum(SLOTS[sku] != slot for sku, slot in proposed.items())
    assert not found["warnings"]
    assert found["answer"]["title"] in Path("report.html").read_text("utf-8")


def test_a_layout_that_is_already_the_best_is_kept():
    orders = [{"A": 2, "B": 1}, {"A": 1}]
    layouts = (dict(zip("AB", slots, strict=True)) for slots in permutations(ZONE.labels, 2))
    write_orders(orders * 300)
    write_items(min(layouts, key=lambda slots: mean_cost(slots, orders)))
    found = analyse("orders.csv --items items.csv")
    assert (found["verdict"], codes(found["next_steps"])[0]) == ("no_clear_saving", "keep_layout")


def test_a_saving_that_pays_back_slowly_is_not_urged():
    write_orders(ORDERS)
    write_items(SLOTS)
    found = analyse("orders.csv --items items.csv --lift-cost 100000")
    assert (found["verdict"], codes(found["next_steps"])[0]) == ("saves", "slow_payback")


def test_orders_that_do_not_need_the_zone_save_nothing_and_low_coverage_is_said():
    rare = ({f"rare-{k}-{n}": 1 for n in range(9)} for k in range(600))
    write_orders(order for pair in zip(ORDERS, rare, strict=True) for order in pair)
    found = analyse("orders.csv --zones 1")
    lines = sum(map(len, ORDERS))
    assert found["saving"]["baseline"] == "random"
    assert found["proposal"]["coverage"] == pytest.approx(lines / (lines + 5400))
    assert found["periods"][0]["metres"] == pytest.approx(600 * found["saving"]["metres"])
    assert codes(found["warnings"]) == ["low_coverage"]


def test_with_another_range_of_items_the_answer_and_the_chart_count_the_same_lines():
    write_orders(ORDERS)
    write_items(dict(list(SLOTS.items())[:9]) | {"dead": list(SLOTS.values())[9]})
    found = analyse("orders.csv --items items.csv")
    current = found["policies"]["layouts"][0]
    assert found["saving"]["baseline_cost"] == pytest.approx(current["cost"])
    assert list(found["proposal"]["leaving"]) == ["dead"]
    assert "other_items" in codes(found["warnings"])
    assert analyse("orders.csv --items items.csv --only-listed")["demand"]["items"] == 9
    assert "create_items" not in run("orders.csv --items items.csv --only-listed").stdout


@pytest.mark.parametrize("count", [1, 30, 200])
def test_a_thin_history_promises_nothing(count):
    write_orders(ORDERS[:count])
    found = analyse()
    assert found["verdict"] == "thin_history"
    assert codes(found["next_steps"]) == ["export_more", "add_items"]
    assert "A year" not in Path("report.html").read_text("utf-8")


def test_large_lines_are_doubted_until_their_weight_is_known():
    write_orders(dict.fromkeys(order, 300 if k % 9 == 0 else 1) for k, order in enumerate(ORDERS[:100]))
    assert "guessed_loads" in codes(analyse()["warnings"])
    write_items(SLOTS, weight=1)
    assert "guessed_loads" not in codes(analyse("orders.csv --items items.csv")["warnings"])


def test_overlapping_exports_count_once_and_in_the_order_of_their_dates():
    write_orders(ORDERS[:200])
    write_orders(ORDERS[:120], "early.csv")
    write_orders(ORDERS[80:200], "late.csv", first=80)
    whole, joined = analyse(), analyse("late.csv early.csv")
    assert joined["demand"] == whole["demand"]
    assert joined["saving"]["baseline_cost"] == pytest.approx(whole["saving"]["baseline_cost"])


def test_shapes_are_ranked_within_the_floor_space():
    write_orders(ORDERS)
    said = run("orders.csv --side-columns 4 --shapes --max-length 6 -o found.json").stdout
    found = json.loads(Path("found.json").read_text("utf-8"))
    assert sorted(shape["side_columns"] for shape in found["shapes"]) == [1, 2, 3]
    assert "reshape" in codes(found["next_steps"])
    assert found["answer"]["title"] in said


def test_a_base_deep_in_the_zone_is_advised_only_where_a_conveyor_takes_orders_away():
    write_orders([{"A": 1}] * 600)
    wide = "orders.csv --side-columns 2 --end-columns 8"
    step = next(step for step in analyse(f"{wide} --conveyor")["next_steps"] if step["code"] == "fix_base")
    assert "level with column 2" in step["title"] and "against bringing it in" in step["detail"]
    without = analyse(wide)
    assert "--fixed-base-x 1.8" not in str(without["next_steps"])
    assert "6 times as fast" in str(without["assumptions"])


def test_a_fixed_base_does_not_worsen_the_baseline():
    write_orders(ORDERS)
    found = analyse("orders.csv --side-columns 8 --fixed-base-x 12.6")
    random = next(layout for layout in found["policies"]["layouts"] if layout["name"] == "random")
    assert found["saving"]["baseline_cost"] == min(random["fixed_cost"], random["movable_cost"])
    assert "deep_base" in codes(found["warnings"])


@pytest.mark.parametrize("dates", [[""], ["2025-03-01"], ["2025-03-01", "2025-03-02"]])
def test_the_sequence_of_rows_changes_no_figure(dates):
    rows = [(k, sku, n, dates[k % len(dates)]) for k, order in enumerate(ORDERS) for sku, n in order.items()]
    found = []
    for column in (0, 1):
        lines = (",".join(map(str, row)) + "\n" for row in sorted(rows, key=lambda row: row[column]))
        Path("orders.csv").write_text("order,sku,quantity,date\n" + "".join(lines))
        found.append(analyse())
    assert found[0] == found[1]


def test_a_plan_in_the_service_shows_the_same_payback(api, run_jobs):
    write_orders(each for k, order in enumerate(ORDERS[:300]) for each in (order, {f"rare-{k}": 1}))
    Path("orders.csv").write_text(re.sub(".*-0[89]\n", "", Path("orders.csv").read_text()))
    write_items(SLOTS)
    found = analyse("orders.csv --items items.csv")
    make_zone(
        api, [{"sku": s, "slot": SLOTS[s], "unit_weight": 0.5} for s in SLOTS], side_columns=2, end_columns=2
    )
    ok(api.post("/zones/A/history?create_items=true", content=Path("orders.csv").read_text()))
    plan = make_plan(
        api, run_jobs, assignment={item["sku"]: item["slot"] for item in found["proposal"]["items"]}
    )
    assert plan["payback"]["days"] == pytest.approx(found["rearranging"]["payback_days"])


def test_the_report_is_self_contained_and_users_text_stays_text():
    markup = "<img src=x onerror=alert(1)>"
    Path("orders.csv").write_text(f"order,sku\n1,{markup}\n1,=1+1\n2,{markup}\n")
    Path("items.csv").write_text(f"sku,name\n=1+1,{markup}\n")
    run("orders.csv --items items.csv --shapes")
    page = Path("report.html").read_text("utf-8")
    assert "&lt;img src=x" in page and not re.search("<img|<script|<link", page)
    assert "placed now" not in page and "new items" not in page
    (download,) = re.findall(r'href="([^"]*)"', page)
    assert b"\n'=1+1," in base64.b64decode(download.removeprefix("data:text/csv;base64,"))


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("days.csv", r"days\.csv: .*Set --date-order to"),
        ("orders.csv --items items.csv --item-sku-column nope", r"items\.csv: .*Set --item-sku-column to"),
        ("orders.csv --items items.csv --side-columns 1", "no slot .* --slot-column none"),
        ("orders.csv --items items.csv --weight-unit kg --carry-capacity 0.1", "against --carry-capacity"),
        ("orders.csv --shapes --max-width 1", "fits --max-length and --max-width"),
        ("orders.csv --fixed-base-x 99", "--fixed-base-x must be between"),
        ("orders.csv --gap -1", "--gap: "),
        ("orders.csv --floor-plan items.csv", "or --floor-plan, not both"),
        ("orders.csv --base-placement nowhere", "--base-placement: "),
        ("orders.csv --only-listed", "--items"),
        ("orders.csv -o orders.csv", "would overwrite"),
        ("orders.csv -o nowhere/report.html", "no folder nowhere"),
    ],
)
def test_a_refusal_names_the_flag_and_writes_nothing(words, named):
    write_orders(ORDERS[:20])
    write_items(SLOTS)
    Path("days.csv").write_text("order,sku,date\n1,A,03/04/2024\n")
    with pytest.raises((Problem, SetupError), match=named):
        run(words)
    assert not Path("report.html").exists()


def test_a_floor_plan_under_the_sites_codes_gives_the_figures_of_the_same_u():
    write_orders(ORDERS)
    write_items(SLOTS)
    options = "orders.csv --items items.csv --base-placement anywhere --orders-per-base 2"
    by_columns = analyse(options)
    slots = [asdict(slot) | {"code": f"K1 {slot.code}"} for slot in ZONE.floor.slots]
    Path("floor.json").write_text(json.dumps(asdict(ZONE.floor) | {"slots": slots}))
    write_items({sku: f"K1 {slot}" for sku, slot in SLOTS.items()})
    words = f"analyze {options} --floor-plan floor.json --effort 0.02 --json"
    found = json.loads(CliRunner().invoke(app, words, catch_exceptions=False).stdout)
    assert found["saving"]["baseline_cost"] == pytest.approx(by_columns["saving"]["baseline_cost"], rel=1e-3)
    assert (found["verdict"], found["shapes"]) == ("saves", None)
    assert [batch["compartments"] for batch in found["policies"]["batches"]] == [1, 2, 4, 8]
    assert "K1 L-01-2" in Path("report.html").read_text("utf-8")


def test_a_floor_plan_can_be_a_table_and_its_sizes_are_obeyed():
    write_orders([{"A": 1, "B": 1}, {"A": 1}] * 20)
    rows = "near,L,1,1,bin,9,3\nnext,L,1,2,bin,9,3\nfar,R,8,1,pallet,9,3\n"
    Path("floor.csv").write_text("code,shelf,offset,level,size,length,width\n" + rows)
    Path("items.csv").write_text("sku,size\nA,pallet\nB,bin\n")
    words = "analyze orders.csv --items items.csv --floor-plan floor.csv --effort 0.02 --json"
    found = json.loads(CliRunner().invoke(app, words, catch_exceptions=False).stdout)
    assert (found["proposal"]["items"][0]["sku"], found["proposal"]["items"][0]["slot"]) == ("A", "far")
