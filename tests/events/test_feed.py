import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta

import httpx
import pytest

from tests.conftest import ADMIN_KEY, served
from tests.support import import_kits, live_slots, make_plan, make_zone, ok, refused, send_order, stops_of
from upick.db.async_database import AsyncDatabase
from upick.db.backup import back_up, restore
from upick.db.database import Database
from upick.events import feed
from upick.events.recording import record

ITEMS = [{"sku": "a", "slot": "L-01-2"}, {"sku": "b", "slot": "R-02-2"}]


class Reader:
    """Each call gives what is new."""

    def __init__(self, api, cursor="latest", **query):
        self.api, self.query = api, query
        self.cursor = ok(api.get("/events?cursor=latest"))["cursor"] if cursor == "latest" else cursor

    def __call__(self):
        found = []
        while True:
            page = ok(self.api.get("/events", params={"cursor": self.cursor} | self.query))
            self.cursor = page["cursor"]
            if not page["events"]:
                return found
            found += page["events"]

    def types(self):
        return [event["type"] for event in self()]

    def marks(self):
        return [event["data"]["mark"] for event in self()]


def write(database, *marks, zone="A"):
    with database.begin() as connection:
        record(connection, zone, "item.moved", *({"mark": mark} for mark in marks))


def test_an_orders_life_is_told_once_however_often_it_is_replayed(api):
    make_zone(api, ITEMS)
    read = Reader(api)
    for _ in range(2):
        route = ok(send_order(api, {"a": 3, "b": 1}))
        ok(send_order(api, {"a": 1}, "tried", dry_run=True))
    path = f"/routes/{route['route_id']}"
    ok(api.patch(path, json={"priority": 2}))
    for step in ("/zones/A/routes/next", f"{path}/release", "/zones/A/routes/next", "/zones/A/routes/next"):
        ok(api.post(step, json={"terminal": "T1"}))
    for stop in 2 * stops_of(route):
        ok(api.put(f"{path}/stops/{stop['stop_id']}", json={"picked": 1}))
    for _ in range(2):
        ok(api.put(f"{path}/stops/1/correction", json={"picked": 0}))
    events = read()
    told = ["created", "changed", "started", "released", "started", "done", "corrected"]
    assert [event["type"] for event in events] == [f"route.{what}" for what in told]
    assert {(e["zone"], e["data"]["route_id"], e["data"]["order_id"]) for e in events} == {
        ("A", route["route_id"], "SO-1")
    }
    assert [(line["sku"], line["picked"]) for line in events[-2]["data"]["lines"]] == [("a", 1), ("b", 1)]
    assert events[-2]["data"]["short"]
    assert events[-1]["data"]["lines"] == ok(api.get(path))["lines"]


def test_each_order_of_a_batch_ends_with_its_own_event(api):
    make_zone(api, ITEMS, orders_per_base=3)
    read = Reader(api, types="route.done, route.cancelled")
    ok(send_order(api, {"unknown": 1}, "nothing to pick", partial=True))
    routes = [ok(send_order(api, {"a": 1}, order_id)) for order_id in "xyz"]
    batch = ok(api.post("/zones/A/batches/next", json={"terminal": "T1"}))
    ok(api.delete(f"/routes/{routes[1]['route_id']}"))
    ok(api.put(f"/batches/{batch['batch_id']}/stops/1", json={"picked": 2}))
    assert [(event["type"], event["data"]["order_id"]) for event in read()] == [
        ("route.done", "nothing to pick"),
        ("route.cancelled", "y"),
        ("route.done", "x"),
        ("route.done", "z"),
    ]


def test_replaying_the_moves_gives_the_slots_whatever_changed_them(api, run_jobs):
    read, slots, causes = Reader(api), {}, set()

    def follow():
        events = read()
        for move in (event["data"] for event in events if event["type"] == "item.moved"):
            assert slots.pop(move["sku"], None) == move["from"] != move["to"]
            slots.update({move["sku"]: move["to"]} if move["to"] else {})
            causes.add(move["cause"])
        assert slots == live_slots(api)
        return [event["type"] for event in events if event["type"] != "item.moved"]

    make_zone(api, ITEMS, side_columns=3, end_columns=2)
    ok(api.post("/zones/A/items/import", content="sku,slot\na,L-02-1\n"))
    refused(api.put("/zones/A/items", json={"items": [{"sku": "b", "slot": "L-02-1"}]}), 409)
    ok(api.delete("/zones/A/items?sku=b"))
    assert follow() == []
    import_kits(api, orders=50)
    first, other = (make_plan(api, run_jobs, policy=p)["plan_id"] for p in ("vertical", "random"))
    ok(api.post(f"/plans/{first}/approve"))
    ok(api.put(f"/plans/{first}/moves/1"))
    assert follow()[:4] == ["plan.proposed", "plan.proposed", "plan.approved", "plan.started"]
    ok(api.post(f"/plans/{first}/activate"))
    assert follow()[-1] == "plan.activated"
    assert [event["data"]["plan_id"] for event in Reader(api, "", types="plan.superseded")()] == [other]
    ok(api.post(f"/plans/{make_plan(api, run_jobs, policy='random')['plan_id']}/reject"))
    floor = ok(api.get("/zones/A/floor-plan"))
    floor["slots"] = [slot | {"code": f"new-{slot['code']}"} for slot in floor["slots"]]
    ok(api.put("/zones/A", json={"floor_plan": floor}))
    assert follow() == ["plan.proposed", "plan.rejected"]
    assert causes == {"items", "deleted", "plan", "renamed"}


def test_a_plan_that_fails_says_so(api, run_jobs, monkeypatch):
    make_zone(api, ITEMS)
    read = Reader(api)
    monkeypatch.setattr("upick.plans.computing.plan_result", lambda *_: 1 / 0)
    assert make_plan(api, run_jobs, policy="random")["status"] == "failed"
    assert read.types() == ["plan.failed"]


def test_exchanges_are_told_whether_a_picker_or_a_count_asks_for_them(api):
    make_zone(api, ITEMS)
    read = Reader(api, types="exchange.opened,exchange.done,exchange.cancelled")
    for _ in range(2):
        exchange = ok(api.post("/zones/A/exchanges", json={"slot": "L-01-2"}))
    ok(api.post(f"/exchanges/{exchange['exchange_id']}/done", json={}))
    ok(api.put("/zones/A/counts", json={"counts": [{"sku": "b", "units": 2}]}))
    for order_id in "xy":
        ok(send_order(api, {"b": 2}, order_id))
    ok(api.put("/zones/A/counts", json={"counts": [{"sku": "b", "units": 50}]}))
    assert [(event["type"], event["data"]["sku"], event["data"]["cause"]) for event in read()] == [
        ("exchange.opened", "a", "empty"),
        ("exchange.done", "a", "empty"),
        ("exchange.opened", "b", "low"),
        ("exchange.cancelled", "b", "low"),
    ]


def test_a_long_transaction_is_neither_missed_nor_waited_for(api, database):
    read = Reader(api)
    with database.begin() as slow, database.connect() as undone:
        record(slow, "A", "item.moved", {"mark": "slow"})
        record(undone, "A", "item.moved", {"mark": "undone"})
        write(database, "quick")
        assert read.marks() == ["quick"]
    assert read.marks() == ["slow"]


def test_many_readers_see_all_of_many_writers_in_one_order(api, database):
    readers, writing = [Reader(api, limit=limit) for limit in (7, 100, 100)], threading.Event()

    def keep_writing(writer):
        for number in range(40):
            write(database, [writer, number])

    def keep_reading(read):
        marks = []
        while not writing.is_set():
            marks += read.marks()
        return marks + read.marks()

    with ThreadPoolExecutor(9) as pool:
        reading = [pool.submit(keep_reading, read) for read in readers]
        try:
            list(pool.map(keep_writing, range(6)))
        finally:
            writing.set()
    first, *others = (future.result() for future in reading)
    assert others == [first, first]
    assert sorted(first, key=lambda mark: mark[0]) == [[w, n] for w in range(6) for n in range(40)]


def test_a_cursor_from_after_a_backup_misses_nothing_after_its_restore(
    api, database, settings, empty_database_url, tmp_path
):
    read = Reader(api)
    write(database, "read")
    read()
    write(database, "unread at the backup")
    back_up(database, tmp_path / "site.zip")
    write(database, *range(50))
    before = read()
    with closing(Database(empty_database_url, settings)) as target:
        restore(target, tmp_path / "site.zip")
        write(target, "new")
        with served(settings, target) as url, httpx.Client(base_url=url) as read.api:
            read.api.headers["Authorization"] = f"Bearer {ADMIN_KEY}"
            again, new = read()
    assert (again["id"], new["data"]) == (before[0]["id"], {"mark": "new"})


def test_a_key_sees_only_its_zones(api, database):
    for zone in ("A", "B", "C", None):
        write(database, zone, zone=zone)
    assert Reader(api, "").marks() == ["A", "B", "C", None]
    assert Reader(api, "", zone="B").marks() == ["B"]
    for zones in (["A", "C"], ["A"]):
        key = ok(api.post("/keys", json={"name": "wms", "role": "wms", "zones": zones}))["key"]
        headers = {"Authorization": f"Bearer {key}"}
        assert [event["zone"] for event in ok(api.get("/events", headers=headers))["events"]] == zones
        refused(api.get("/events?zone=B", headers=headers), 403, "zone_not_allowed")


def test_only_a_cursor_that_has_lost_events_to_pruning_is_refused(api, database, settings, monkeypatch):
    async def prune():
        async_database = AsyncDatabase(database.conninfo, settings)
        await feed.prune_events(async_database, timedelta(days=14))
        await async_database.close()

    behind, quiet, current = Reader(api), Reader(api, zone="B"), Reader(api)
    write(database, *range(5))
    current()
    with database.begin() as connection:
        connection.exec_driver_sql("UPDATE events SET at = at - interval '15 days'")
    write(database, "young", zone="B")
    monkeypatch.setattr(feed, "_AT_ONCE", 2)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(asyncio.run, prune()).result()
    refused(api.get(f"/events?cursor={behind.cursor}"), 410, "cursor_expired", "cursor=latest")
    assert quiet.marks() == current.marks() == Reader(api, "").marks() == ["young"]


@pytest.mark.parametrize(
    ("query", "status", "named"),
    [("types=route.dne", 422, "route.dne"), ("wait=61", 422, "60"), ("cursor=" + 18 * "9", 410, "this feed")],
)
def test_a_mistaken_request_is_not_taken_for_a_quiet_feed(api, query, status, named):
    refused(api.get(f"/events?{query}"), status, None, named)
