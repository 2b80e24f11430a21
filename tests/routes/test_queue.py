"""Who gets which order, and how a count is mended."""

import pytest
import sqlalchemy as sa

from tests.routes.steps import (
    by_sku,
    change,
    correct,
    finish,
    path_of,
    pick,
    poll_done,
    read,
    stocked_zone,
    take,
)
from tests.support import ok, refused, send_order
from upick.routes.terminals import last_seen


@pytest.fixture(autouse=True)
def zone(api):
    stocked_zone(api)


def take_by_number(api, order_id, terminal="T1"):
    return api.post("/zones/A/routes/take", json={"terminal": terminal, "order_id": order_id})


def test_the_queue_runs_by_priority_then_due_time_then_age(api):
    sent = {
        "old": {},
        "late": {"due_at": "2027-01-04T09:30:00Z"},
        "low": {"priority": -1, "due_at": "2020-01-01T00:00:00Z"},
        "early": {"due_at": "2027-01-04T10:00:00+01:00"},
        "young": {},
        "rush": {"priority": 5},
        "raised": {"due_at": "2030-01-01T00:00:00Z"},
    }
    routes = {name: ok(send_order(api, {"a": 1}, name, **fields)) for name, fields in sent.items()}
    assert read(api, routes["early"]) == routes["early"]
    raised = ok(api.patch(path_of(routes["raised"]), json={"priority": 9}))
    assert raised["due_at"] == routes["raised"]["due_at"]
    given = [take(api, f"T{n}")["order_id"] for n in range(len(sent))]
    assert given == ["raised", "rush", "early", "late", "old", "young", "low"]
    refused(api.patch(path_of(finish(api, raised)), json={"priority": 1}), 409, "route_done")


def test_an_order_is_taken_by_its_number_by_one_free_terminal(api):
    for order_id in "123":
        ok(send_order(api, {"a": 1}, order_id))
    taken = ok(take_by_number(api, "3"))
    assert taken == ok(take_by_number(api, "3")) == take(api)
    refused(take_by_number(api, "2"), 409, "terminal_busy", "'3'")
    refused(take_by_number(api, "3", "T2"), 409, "route_taken", "T1")
    refused(take_by_number(api, "4", "T2"), 404, "unknown_order", "'4'")
    finish(api, taken)
    refused(take_by_number(api, "3"), 409, "route_done")


def test_an_order_that_is_set_aside_comes_back_with_its_picks_when_its_time_is_up(api, database):
    route = ok(send_order(api, {"a": 1, "b": 1}))
    ok(pick(api, take(api), "a", 1))
    aside = ok(api.post(f"{path_of(route)}/set-aside?terminal=T1", json={"reason": "Blocked"}))
    assert (aside["status"], aside["set_aside_reason"]) == ("planned", "Blocked")
    change(api, {"sku": "other"})
    assert take(api) is None
    with database.begin() as connection:
        connection.exec_driver_sql("UPDATE routes SET set_aside_until = now()")
    back = take(api, "T2")
    assert (by_sku(back)["a"]["picked"], back["set_aside_until"]) == (1, None)
    assert ok(api.post(f"{path_of(route)}/set-aside?terminal=T1")) == back


def test_an_order_that_is_set_aside_can_be_scanned_or_put_back(api):
    route = ok(send_order(api, {"a": 1}))
    ok(api.post(f"{path_of(route)}/set-aside"))
    assert ok(take_by_number(api, "SO-1"))["status"] == "picking"
    ok(api.post(f"{path_of(route)}/set-aside"))
    ok(api.patch(path_of(route), json={"set_aside_until": None}))
    assert take(api)["order_id"] == "SO-1"


def test_an_order_for_tours_only_is_demand_but_never_queues_or_follows(api):
    route = ok(send_order(api, {"a": 1}, tours_only=True), 201)
    change(api, {"sku": "a", "slot": "R-01-2"})
    assert read(api, route) == route
    assert take(api) is None is take(api, kind="batches")
    refused(take_by_number(api, "SO-1"), 409, "tours_only")
    assert ok(api.post("/zones/A/correlations"))["orders"] == 1


def test_a_polling_wms_learns_of_a_correction_to_the_last_stop(api):
    route = ok(send_order(api, {"a": 3}))
    refused(correct(api, route, "a", 2), 409, "stop_not_confirmed")
    finish(api, route)
    _, cursor = poll_done(api)
    corrected = ok(correct(api, route, "a", 2, reason="damaged", was=3))
    assert (corrected["corrections"], corrected["short"], corrected["lines"][0]["picked"]) == (1, True, 2)
    assert by_sku(corrected)["a"]["short_reason"] == "damaged"
    heard, cursor = poll_done(api, cursor)
    assert heard == [corrected] == [ok(correct(api, route, "a", 2, reason="damaged", was=3))]
    refused(pick(api, route, "a", 3), 409, "route_done", "corrected")
    refused(correct(api, route, "a", 1, was=3), 409, "count_changed")
    refused(correct(api, route, "a", 4), 422, "over_pick")
    assert poll_done(api, cursor)[0] == []
    assert by_sku(ok(correct(api, route, "a", 3, reason="other")))["a"]["short_reason"] is None


def test_other_lines_for_a_begun_order_are_not_advised_to_replace_it(api):
    finish(api, ok(send_order(api, {"a": 1})))
    problem = refused(send_order(api, {"a": 2}), 409, "order_differs", "finished", "another order_id")
    assert "replace" not in problem["detail"]


def test_a_terminal_is_seen_even_if_there_is_nothing_to_pick(api, database):
    take(api, "idle")
    ok(api.get(f"{path_of(ok(send_order(api, {'a': 1})))}?terminal=polling"))
    with database.begin() as connection:
        assert list(last_seen(connection, connection.scalar(sa.text("SELECT id FROM zones")))) == [
            "idle",
            "polling",
        ]
