from datetime import UTC, datetime, timedelta
from itertools import combinations

import numpy as np
import pytest

from tests.support import at_once, make_zone, ok, refused, send_order
from upick.history.demand import load_window
from upick.history.importing import copying
from upick.history.pruning import prune_history
from upick.zones.queries import get_zone

ITEMS = [{"sku": sku, "slot": f"L-0{column}-2"} for column, sku in enumerate("ABCD", 1)]


@pytest.fixture(autouse=True)
def zone(api):
    make_zone(api, ITEMS)


def send(api, rows, header="order,sku,qty,date", zone="A", **options):
    return api.post(f"/zones/{zone}/history", content="\n".join([header, *rows.split()]), params=options)


def window(database, zone="A"):
    with database.begin() as connection:
        return load_window(connection, get_zone(connection, zone))


def orders(database, zone="A"):
    demand = window(database, zone).demand
    return [demand.order(number) for number in range(len(demand))]


def in_any_order(found):
    return sorted(sorted(order.items()) for order in found)


def listed(api):
    return ok(api.get("/zones/A/imports"))["imports"]


def test_the_answer_counts_orders_lines_and_skipped_rows(api, database):
    report = ok(
        send(api, "1,A,2,2024-03-02 1,A,5,2024-03-02 1,B,-1,2024-03-02 2,X,1,2024-03-01 3,C,1,2024-03-01")
    )
    assert (report["orders"], report["lines"], report["rows"]) == (2, 2, 5)
    assert report["skipped"] == {"not_positive": 1, "unknown_sku": 1}
    assert [(example["row"], example["value"]) for example in report["examples"]] == [(4, "-1"), (5, "X")]
    assert report["columns"] == {"order": "order", "sku": "sku", "quantity": "qty", "date": "date"}
    assert orders(database) == [{"C": 1}, {"A": 7}]


def test_unknown_skus_become_unslotted_items_when_asked(api, database):
    assert ok(send(api, "1,0017 1,17 1,A", "order,sku", create_items=True))["created_items"] == 2
    slots = {item["sku"]: item["slot"] for item in ok(api.get("/zones/A/items"))["items"]}
    assert (slots["0017"], slots["17"], slots["A"]) == (None, None, "L-01-2")
    assert orders(database) == [{"0017": 1, "17": 1, "A": 1}]


def test_a_dry_run_answers_as_the_real_run_and_stores_nothing(api, database):
    rows = "1,A,2,2024-03-02 1,new,1,2024-03-02 2,B,0,2024-03-03"
    dry = ok(send(api, rows, create_items=True, dry_run=True))
    assert (orders(database), listed(api), len(ok(api.get("/zones/A/items"))["items"])) == ([], [], 4)
    assert dry == ok(send(api, rows, create_items=True)) | {"import_id": None, "dry_run": True}
    assert dry["preview"][0] == {
        "row": 2,
        "order_id": "1",
        "sku": "A",
        "quantity": 2,
        "date": "2024-03-02T00:00:00Z",
    }


def test_an_import_that_fails_halfway_leaves_nothing(api, database, monkeypatch):
    whole = copying.order_rows
    monkeypatch.setattr(copying, "order_rows", lambda *arguments: [*whole(*arguments), "broken\n"])
    assert send(api, "1,new", "order,sku", create_items=True).status_code == 500
    assert (orders(database), listed(api), len(ok(api.get("/zones/A/items"))["items"])) == ([], [], 4)


def test_the_later_file_wins_line_by_line_and_undoing_brings_the_earlier_back(api, database):
    first = ok(send(api, "1,A,1,2024-03-01 1,B,2,2024-03-01 2,C,3,2024-03-02", filename="march.csv"))
    second = ok(send(api, "1,B,9,2024-03-03 1,D,4,2024-03-03"))
    assert orders(database) == [{"C": 3}, {"A": 1, "B": 9, "D": 4}]
    assert [(entry["filename"], entry["lines"]) for entry in listed(api)] == [(None, 2), ("march.csv", 3)]
    ok(api.delete(f"/imports/{second['import_id']}"))
    assert orders(database) == [{"A": 1, "B": 2}, {"C": 3}]
    ok(api.delete(f"/imports/{first['import_id']}"))
    assert orders(database) == listed(api) == []
    refused(api.delete(f"/imports/{first['import_id']}"), 404, "unknown_import")


def test_any_sequence_of_imports_and_undos_matches_a_plain_replay(api, database):
    random, files = np.random.default_rng(0), {}
    for step in range(16):
        if step % 4 == 3:
            ok(api.delete(f"/imports/{(gone := random.choice(list(files)))}"))
            del files[gone]
        else:
            day = {order: random.integers(1, 29) for order in range(5)}
            lines = {(random.integers(5), "ABCD"[random.integers(4)]): step + 1 for _ in range(8)}
            rows = [(order, sku, units, f"2024-03-{day[order]:02}") for (order, sku), units in lines.items()]
            files[ok(send(api, " ".join(",".join(map(str, row)) for row in rows)))["import_id"]] = rows
        merged, dates = {}, {}
        for rows in files.values():
            for order, sku, units, date in rows:
                merged.setdefault(order, {})[sku] = units
                dates[order] = date
        found = orders(database)
        for date in sorted(set(dates.values())):
            expected = [merged[order] for order in merged if dates[order] == date]
            assert in_any_order(found[: len(expected)]) == in_any_order(expected)
            del found[: len(expected)]
        assert found == []


def test_an_order_that_was_routed_and_imported_counts_once(api, database):
    ok(send_order(api, {"A": 1, "B": 1}, "SO\\1"))
    ok(send(api, "SO\\1,A SO\\1,B SO-2,C", "order,sku"))
    ok(send_order(api, {"C": 5}, "SO-2"))
    assert orders(database) == [{"A": 1, "B": 1}, {"C": 5}]


def test_a_cancelled_route_is_no_demand(api, database):
    ok(send_order(api, {"A": 1}, "kept"))
    ok(api.delete(f"/routes/{ok(send_order(api, {'B': 1}))['route_id']}"))
    assert orders(database) == [{"A": 1}]


def test_zones_keep_their_histories_apart(api, database):
    make_zone(api, name="B")
    ok(send(api, "1,A", "order,sku"))
    ok(send(api, "1,Z", "order,sku", zone="B", create_items=True))
    assert (orders(database), orders(database, "B")) == ([{"A": 1}], [{"Z": 1}])


def test_the_window_counts_back_from_the_newest_order_that_is_not_in_the_future(api, database):
    make_zone(api, history_days=10)
    ok(send(api, "1,A,1,2020-03-09 2,B,1,2020-03-16 3,C,1,2020-03-20 4,D,1,2199-01-01"))
    assert orders(database) == [{"B": 1}, {"C": 1}, {"D": 1}]
    assert window(database).days == 5


def test_a_long_gap_does_not_thin_out_the_pace_of_orders(api, database):
    make_zone(api, history_days=9000)
    ok(send(api, "1,A,1,2010-12-01 2,A,1,2010-12-05 3,A,1,2020-03-01 4,A,1,2020-03-03"))
    assert window(database).days == 8


def test_a_corrected_date_moves_the_window_back(api, database):
    ok(send(api, "1,A,1,2020-01-12 2,B,1,2020-12-01"))
    ok(send(api, "2,B,1,2020-01-12"))
    assert (len(orders(database)), window(database).days) == (2, 1)


def test_orders_without_dates_are_placed_now(api, database):
    ok(send(api, "1,D,1,2020-01-01"))
    ok(send(api, "z,C 10,A 9,B", "order,sku"))
    assert (orders(database)[0], len(orders(database)), window(database).days) == ({"D": 1}, 4, 90)


@pytest.mark.parametrize("dates", [[""], ["2024-03-01"], ["2024-03-01", "2024-03-02"]])
def test_the_sequence_of_rows_does_not_decide_which_orders_are_the_newest(api, database, dates):
    rows = [
        (k, sku, dates[k % len(dates)]) for k in range(200) for sku in {"ABCD"[k // 50], "ABCD"[k % 7 // 2]}
    ]
    found = []
    for key in (lambda row: row[0], lambda row: row[1], lambda row: -row[0]):
        sent = ok(send(api, " ".join(f"{k},{sku},1,{date}" for k, sku, date in sorted(rows, key=key))))
        found.append(orders(database))
        ok(api.delete(f"/imports/{sent['import_id']}"))
    assert found[0] == found[1] == found[2]
    assert all(8 < sum(sku in order for order in found[0][-50:]) < 35 for sku in "ABCD")


@pytest.mark.parametrize(("history_days", "age"), [(90, 2000), (90, 85), (14, 13)])
def test_a_live_order_pushes_no_old_export_out_of_the_window_or_past_the_retention(
    api, database, history_days, age
):
    make_zone(api, history_days=history_days)
    last = datetime.now(UTC).date() - timedelta(age)
    ok(send(api, " ".join(f"{k},A,1,{last - timedelta(k)}" for k in range(10))))
    ok(send_order(api, {"B": 1}))
    with database.begin() as connection:
        assert prune_history(connection, get_zone(connection, "A"), 1) == 0
    assert (orders(database), window(database).days) == ([{"A": 1}] * 10 + [{"B": 1}], 11)


def test_times_without_an_offset_are_in_the_zones_time_zone(api):
    make_zone(api, timezone="Europe/Berlin")
    report = ok(send(api, "1,A,1,2024-01-15T08:00 2,A,1,2024-07-15T08:00"))
    assert (report["first_date"], report["last_date"]) == ("2024-01-15T07:00:00Z", "2024-07-15T06:00:00Z")


def test_an_ambiguous_file_is_refused_with_the_option_that_settles_it(api):
    problem = refused(send(api, "1,A,1,03/04/2024"), 422, "ambiguous_date", "03/04/2024", "date_order")
    assert (problem["option"], problem["choices"], listed(api)) == ("date_order", ["dmy", "mdy"], [])
    assert ok(send(api, "1,A,1,03/04/2024", date_order="dmy"))["first_date"] == "2024-04-03T00:00:00Z"


def test_a_file_of_unknown_skus_is_an_error(api):
    refused(send(api, "1,X 2,Y", "order,sku"), 422, "nothing_usable", "unknown_sku", "create_items")


def test_imports_at_the_same_instant_count_each_order_and_item_once(api, database):
    answers = at_once(lambda n: ok(send(api, f"1,new 1,A {n},B", "order,sku", create_items=True)), [2, 3, 4])
    assert sum(answer["created_items"] for answer in answers) == 1
    assert sorted(map(sorted, orders(database))) == [["A", "new"], ["B"], ["B"], ["B"]]


def test_orders_are_routed_while_an_import_holds_its_locks(api, monkeypatch):
    copy, routed = copying.copy_orders, []

    def copy_and_route(*arguments):
        copy(*arguments)
        routed.append(send_order(api, {"A": 1}).status_code)

    monkeypatch.setattr(copying, "copy_orders", copy_and_route)
    ok(send(api, "SO-1,A SO-1,new", "order,sku", create_items=True))
    assert routed == [201]


def test_retention_counts_back_from_the_newest_order_and_spares_the_window(api, database):
    today = datetime.now(UTC).date()
    ok(send(api, f"0,A,1,{today - timedelta(180)}"))
    ok(send(api, " ".join(f"{age},B,{age},{today - timedelta(age)}" for age in range(160, 0, -20))))
    for order_id in ("new", "old"):
        ok(send_order(api, {"C": 1}, order_id))
    with database.begin() as connection:
        connection.exec_driver_sql("UPDATE routes SET created_at = '2001-01-01' WHERE order_id = 'old'")
        zone = get_zone(connection, "A")
        assert [prune_history(connection, zone, days) for days in (None, 150, 1)] == [0, 3, 3]
    make_zone(api, history_days=36_500)
    assert (orders(database), len(listed(api))) == ([*({"B": age} for age in (80, 60, 40, 20)), {"C": 1}], 1)


def test_correlations_agree_with_a_plain_count(api):
    random = np.random.default_rng(1)
    baskets = [
        set(random.choice(["B", "D", "a", "é", "17", "0017"], random.integers(1, 6))) for _ in range(60)
    ]
    rows = " ".join(f"{number},{sku}" for number, basket in enumerate(baskets) for sku in basket)
    ok(send(api, rows, "order,sku", create_items=True))
    skus = sorted(set().union(*baskets))

    def shares(groups):
        counts = {group: sum(set(group) <= basket for basket in baskets) for group in groups}
        return [(*group, counts[group] / 60) for group in sorted(counts, key=lambda group: -counts[group])]

    answer = ok(api.post("/zones/A/correlations"))
    assert answer["orders"] == 60
    assert [(item["sku"], item["mu"]) for item in answer["items"]] == shares(combinations(skus, 1))
    assert [(pair["a"], pair["b"], pair["sigma"]) for pair in answer["pairs"]] == shares(
        combinations(skus, 2)
    )
    first = ok(api.get("/zones/A/correlations", params={"limit": 2}))
    assert (first["items"], first["pairs"]) == (answer["items"][:2], answer["pairs"][:2])
    one = ok(api.get("/zones/A/correlations", params={"sku": "a", "limit": 3}))
    assert [item["sku"] for item in one["items"]] == ["a"]
    assert one["pairs"] == [pair for pair in answer["pairs"] if "a" in (pair["a"], pair["b"])][:3]


def test_correlations_stay_as_stored_until_they_are_recomputed(api):
    assert ok(api.get("/zones/A/correlations")) == {
        "computed_at": None,
        "orders": 0,
        "items": [],
        "pairs": [],
    }
    stored = ok(api.post("/zones/A/correlations"))
    ok(send_order(api, {"A": 1, "B": 7}))
    assert ok(api.get("/zones/A/correlations")) == stored
    assert ok(api.post("/zones/A/correlations"))["pairs"] == [{"a": "A", "b": "B", "sigma": 1, "orders": 1}]
    assert ok(api.get("/zones/A/correlations?sku=C"))["pairs"] == []


def test_the_lines_of_a_deleted_item_are_no_demand(api, database):
    ok(send(api, "1,A,1,2024-03-01 1,B,2,2024-03-01 2,B,1,2024-03-02 3,D,1,2024-03-02 4,C,3,2024-03-03"))
    with database.begin() as connection:
        connection.exec_driver_sql("DELETE FROM items WHERE sku IN ('B', 'D')")
    assert orders(database) == [{"A": 1}, {"C": 3}]


def test_retention_takes_a_batch_only_once_its_orders_have_ended(api, database):
    make_zone(api, orders_per_base=2, history_days=1)
    ok(send(api, " ".join(f"{day},C,1,2020-01-0{day}" for day in range(1, 6))))
    sent = [ok(send_order(api, {sku: 1}, sku)) for sku in "AB"]
    batch = ok(api.post("/zones/A/batches/next", json={"terminal": "T1"}))

    def status_after_pruning():
        with database.begin() as connection:
            connection.exec_driver_sql("UPDATE routes SET created_at = '2001-01-01'")
            prune_history(connection, get_zone(connection, "A"), 1)
        return api.get(f"/batches/{batch['batch_id']}").status_code

    assert status_after_pruning() == 200
    for route in sent:
        ok(api.delete(f"/routes/{route['route_id']}"))
    assert status_after_pruning() == 404
