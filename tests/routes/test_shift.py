from datetime import UTC, datetime, timedelta

from tests.support import make_zone, ok, send_order, stops_of

ITEMS = [{"sku": "a", "slot": "L-01-2"}, {"sku": "b", "slot": "L-02-2"}]


def take(api, terminal):
    return ok(api.post("/zones/A/routes/next", json={"terminal": terminal}))


def pick(api, route, **counts):
    for stop in stops_of(route):
        if stop["sku"] in counts:
            body = {"picked": counts[stop["sku"]], "reason": "damaged"}
            ok(api.put(f"/routes/{route['route_id']}/stops/{stop['stop_id']}", json=body))


def test_a_shift_counts_what_waits_is_late_and_was_picked(api, database):
    make_zone(api, ITEMS, timezone="Asia/Kolkata")
    for order_id in ("old", "earlier", "short", "in hand", "oldest"):
        ok(send_order(api, {"a": 2, "b": 2}, order_id))
    for counts in ({"a": 2, "b": 0}, {"a": 2, "b": 2}, {"a": 2, "b": 0}, {"a": 1}):
        pick(api, take(api, "T1"), **counts)
    for order_id, minutes in (("late", -5), ("in time", 5)):
        ok(
            send_order(
                api, {"a": 1}, order_id, due_at=(datetime.now(UTC) + timedelta(minutes=minutes)).isoformat()
            )
        )
    ok(send_order(api, {"a": 1}, "only tours", tours_only=True))
    assert ok(send_order(api, {"ghost": 1}, "nothing to pick", partial=True))["status"] == "done"
    ok(api.post("/zones/A/exchanges", json={"slot": "L-02-2"}))
    with database.begin() as connection:
        for order_id, hours in (("old", 9), ("earlier", 2)):
            statement = "UPDATE routes SET finished_at = finished_at - %s WHERE order_id = %s"
            connection.exec_driver_sql(statement, (timedelta(hours=hours), order_id))

    shift = ok(api.get("/zones/A/shift"))
    figures = {"waiting": 3, "late": 1, "picking": 1, "done": 2, "done_short": 1, "picks_per_hour": 1}
    assert shift.items() >= figures.items()
    assert [hour["picks"] for hour in shift["hours"] if hour["orders"]] == [2, 1]
    assert (len(shift["hours"]), datetime.fromisoformat(shift["since"]).minute) == (8, 30)
    assert (shift["oldest_waiting"]["order_id"], shift["late_orders"][0]["order_id"]) == ("oldest", "late")
    assert [(p["order_id"], p["sku"], p["picked"], p["reason"]) for p in shift["short_picks"]] == [
        ("in hand", "a", 1, "damaged"),
        ("short", "b", 0, "damaged"),
    ]
    assert [exchange["sku"] for exchange in shift["open_exchanges"]] == ["b"]
    assert [(t["name"], t["orders"][0]["order_id"]) for t in shift["terminals"]] == [("T1", "in hand")]
    assert ok(api.get("/zones/A/shift?hours=12"))["done"] == 3
