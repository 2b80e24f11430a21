"""A process routes from what it remembers of a zone and a key, and must never answer from an outdated one."""

import pytest

from tests.support import make_zone, ok, refused, send_order, stops_of
from upick.db.async_database import AsyncDatabase
from upick.routes.orders import memory

ITEMS = [{"sku": "a", "slot": "L-01-2"}, {"sku": "b", "slot": "R-03-1"}]
ORDER = {"zone": "A", "order_id": "SO-2", "lines": [{"sku": "a", "quantity": 2}]}


@pytest.fixture(autouse=True)
def remembered(api):
    make_zone(api, ITEMS)
    return ok(send_order(api, {"a": 1, "b": 1}), 201)


@pytest.fixture
def statements(monkeypatch):
    seen, first_row = [], AsyncDatabase.first_row

    async def note(self, statement, *values, **options):
        if "FROM keys WHERE revoked_at" in statement or "'stamp'" in statement or "INSERT" in statement:
            seen.append(statement)
        return await first_row(self, statement, *values, **options)

    monkeypatch.setattr(AsyncDatabase, "first_row", note)
    return seen


def next_stop(api):
    (stop,) = stops_of(ok(api.post("/route", json=ORDER), 201))
    return stop


def test_a_usual_order_takes_one_statement_and_is_stored_like_the_first(api, remembered, statements):
    answer = send_order(api, {"a": 1, "b": 1}, "SO-2")
    assert len(statements) == 1
    route, read = ok(answer, 201), api.get(answer.headers["location"])
    assert (read.content, read.headers["etag"]) == (answer.content, answer.headers["etag"])
    assert route | {name: remembered[name] for name in ("route_id", "order_id", "created_at")} == remembered
    events = ok(api.get("/events"))["events"]
    assert [event["data"]["order_id"] for event in events if event["type"] == "route.created"] == [
        "SO-1",
        "SO-2",
    ]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "sweep", "base_x": 2, "priority": 3, "due_at": "2027-01-04T09:30:00.5+01:00"},
        {"lines": [{"sku": "a", "quantity": 1, "slot": "E-01-2", "unit_weight": 2}]},
        {"lines": [{"sku": "a", "quantity": 1}, {"sku": "dry", "quantity": 1}, {"sku": "a", "quantity": 2}]},
        {"lines": [{"sku": "dry", "quantity": 1}]},
    ],
)
def test_the_answer_is_byte_for_byte_what_is_read_later(api, statements, options):
    rich = {"sku": 'Ö"1', "slot": "L-02-1", "name": "Maß\n", "barcodes": ["1", "2"], "unit_weight": 1e-5}
    ok(api.put("/zones/A/items", json={"items": [rich, {"sku": "dry", "slot": "R-01-1"}]}))
    ok(api.post("/zones/A/exchanges", json={"slot": "R-01-1"}))
    ok(send_order(api, {"a": 1, "b": 1, "dry": 1, rich["sku"]: 1}, "before"), 201)
    statements.clear()
    order = ORDER | {"lines": [{"sku": sku, "quantity": 9} for sku in (rich["sku"], "b", "a")]} | options
    answer = api.post("/route", json=order)
    assert len(statements) == 1
    assert api.get(answer.headers["location"]).content == answer.content


def test_an_order_that_another_process_has_stored_counts_once(api, remembered, monkeypatch):
    monkeypatch.setattr(memory.ZoneMemory, "has_met", lambda *_: False)
    assert ok(send_order(api, {"a": 1, "b": 1}), 200) == remembered
    refused(send_order(api, {"a": 2}), 409, "order_differs")


@pytest.mark.parametrize("change", [{"slot": "E-02-1"}, {"name": "Bolt"}, {"unit_weight": 2.5}])
def test_a_changed_item_is_noticed(api, change):
    ok(api.put("/zones/A/items", json={"items": [{"sku": "a"} | change]}))
    # This reads the zone again, and must not keep the other item from before.
    ok(send_order(api, {"b": 1}, "other"), 201)
    assert next_stop(api).items() >= change.items()


def test_neither_a_route_nor_a_refusal_comes_from_an_outdated_zone(api):
    ok(api.put("/zones/A/items", json={"items": [{"sku": "a", "slot": None}]}))
    refused(send_order(api, {"a": 1}, "refused"), 422, "unpickable_skus")
    ok(api.put("/zones/A/items", json={"items": [{"sku": "a", "slot": "E-01-2"}]}))
    assert next_stop(api)["slot"] == "E-01-2"


def test_an_empty_stillage_is_noticed(api):
    ok(api.post("/zones/A/exchanges", json={"slot": "L-01-2"}))
    assert next_stop(api)["unavailable"] == "empty"


def test_a_first_count_of_units_is_noticed(api):
    ok(api.put("/zones/A/counts", json={"counts": [{"sku": "a", "units": 2}]}))
    next_stop(api)
    assert [each["slot"] for each in ok(api.get("/zones/A/exchanges"))["exchanges"]] == ["L-01-2"]


def test_another_zone_of_the_same_name_is_noticed(api):
    ok(api.delete("/zones/A?with_history=true"), 204)
    refused(send_order(api, {"a": 1}, "refused"), 404)
    make_zone(api, [{"sku": "a", "slot": "R-01-2"}])
    assert next_stop(api)["slot"] == "R-01-2"


@pytest.mark.parametrize(
    "sent",
    [
        {"json": ORDER},
        {"json": ORDER | {"dry_run": True}},
        {"json": ORDER | {"zone": "B"}},
        {"json": ORDER | {"lines": [{"sku": "new", "quantity": 1, "slot": "E-01-2"}]}},
        {"json": ORDER | {"colour": 1}},
        {"content": b"{"},
    ],
)
def test_a_revoked_key_is_told_nothing_and_stores_nothing(api, sent):
    key = ok(api.post("/keys", json={"name": "k", "role": "wms", "zones": ["A"]}))
    headers = {"Authorization": f"Bearer {key['key']}", "Content-Type": "application/json"}
    ok(api.post("/route", json=ORDER | {"order_id": "before"}, headers=headers), 201)
    ok(api.delete(f"/keys/{key['key_id']}"))
    refused(api.post("/route", headers=headers, **sent), 401, "key_invalid")
    assert [route["order_id"] for route in ok(api.get("/zones/A/routes"))["routes"]] == ["SO-1", "before"]


def test_the_zone_that_was_read_longest_ago_makes_room(api, monkeypatch, statements):
    monkeypatch.setattr(memory, "_MOST", 60)
    make_zone(api, ITEMS, "B")
    ok(send_order(api, {"a": 1}, zone="B"), 201)
    statements.clear()
    next_stop(api)
    assert len(statements) == 3
