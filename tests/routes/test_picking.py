import pytest

from tests.routes.steps import by_sku, change, finish, read, take
from tests.support import at_once, make_zone, ok, refused, send_order, stops_of

SLOTS = {"a": "L-07-2", "b": "L-08-2", "c": "E-01-2", "d": "R-08-2"}
ORDER = {"a": 5, "b": 5, "c": 5, "d": 5}


@pytest.fixture
def route(api):
    make_zone(api, [{"sku": sku, "slot": slot} for sku, slot in SLOTS.items()])
    return ok(send_order(api, ORDER))


def confirm(api, route, stop_id, picked=5, **headers):
    return api.put(f"/routes/{route['route_id']}/stops/{stop_id}", json={"picked": picked}, headers=headers)


def test_terminals_that_ask_at_once_never_get_the_same_route(api, route):
    for order_id in "234":
        ok(send_order(api, ORDER, order_id))
    given = at_once(lambda terminal: take(api, terminal), "123456")
    assert sorted(taken["order_id"] for taken in given if taken) == ["2", "3", "4", "SO-1"]


def test_a_terminal_gets_its_open_route_back_however_often_it_asks(api, route):
    ok(send_order(api, ORDER, "later"))
    given = at_once(lambda _: take(api), range(4))
    assert {(taken["route_id"], taken["status"], taken["terminal"]) for taken in given} == {
        (route["route_id"], "picking", "T1")
    }


def test_a_released_route_goes_to_the_next_terminal_with_its_picks(api, route):
    ok(confirm(api, take(api), 1))
    assert ok(api.post(f"/routes/{route['route_id']}/release"))["terminal"] is None
    assert ok(confirm(api, route, 2))["status"] == "planned"
    refused(send_order(api, {"a": 1}, replace=True), 409, "picking_has_begun")
    assert [stop["picked"] for stop in stops_of(take(api, "T2"))] == [5, 5, None, None]


def test_a_replayed_confirmation_counts_once(api, route):
    answers = at_once(lambda _: ok(confirm(api, route, 1)), range(4))
    assert [sum(line["picked"] for line in answer["lines"]) for answer in answers] == [5] * 4


def test_confirmations_of_different_stops_at_once_are_all_kept(api, route):
    at_once(lambda stop_id: ok(confirm(api, route, stop_id)), (1, 2, 3, 4))
    assert read(api, route)["status"] == "done"


def test_a_withdrawn_stop_is_open_again_and_has_followed_its_stillage(api, route):
    stop_id = by_sku(route)["a"]["stop_id"]
    ok(confirm(api, route, stop_id))
    change(api, {"sku": "a", "slot": "R-01-2"})
    assert by_sku(read(api, route))["a"]["slot"] == "L-07-2"
    reopened = ok(api.delete(f"/routes/{route['route_id']}/stops/{stop_id}"))
    assert by_sku(reopened)["a"].items() >= {"picked": None, "slot": "R-01-2"}.items()


def test_a_terminal_that_has_lost_the_route_adds_its_late_picks_but_overwrites_none(api, route):
    take(api, "T1")
    ok(api.post(f"/routes/{route['route_id']}/release"))
    ok(confirm(api, take(api, "T2"), "1?terminal=T2", 4))
    refused(confirm(api, route, "1?terminal=T1"), 409, "route_taken_over", "T2")
    assert [stop["picked"] for stop in stops_of(ok(confirm(api, route, "2?terminal=T1")))] == [
        4,
        5,
        None,
        None,
    ]


def test_an_over_pick_is_refused(api, route):
    refused(confirm(api, route, 1, 6), 422, "over_pick", "6", "5")
    refused(confirm(api, route, 9), 404, "unknown_stop")
    assert read(api, route) == route


def test_a_short_pick_is_recorded_and_a_finished_route_stays_as_it_is(api, route):
    for stop in stops_of(route):
        done = ok(confirm(api, route, stop["stop_id"], 2 if stop["sku"] == "c" else 5))
    assert (done["status"], done["short"]) == ("done", True)
    assert {line["sku"]: line["picked"] for line in done["lines"]} == ORDER | {"c": 2}
    assert ok(confirm(api, route, by_sku(route)["c"]["stop_id"], 2)) == done
    refused(confirm(api, route, 1, 0), 409, "route_done")
    refused(api.delete(f"/routes/{route['route_id']}"), 409, "route_done")


def test_polling_misses_no_route_that_finishes_out_of_turn(api, route):
    def poll(cursor):
        page = ok(api.get("/zones/A/routes", params={"status": "done", "cursor": cursor}))
        return [done["order_id"] for done in page["routes"]], page["cursor"]

    finish(api, ok(send_order(api, ORDER, "later")))
    first, cursor = poll(None)
    assert poll(cursor) == ([], cursor)
    finish(api, route)
    assert (first, poll(cursor)[0]) == (["later"], ["SO-1"])


def test_a_cancelled_route_is_never_picked_and_frees_its_order_id(api, route):
    for _ in range(2):
        assert ok(api.delete(f"/routes/{route['route_id']}"))["status"] == "cancelled"
    assert take(api) is None
    refused(confirm(api, route, 1), 409, "route_cancelled")
    assert ok(send_order(api, ORDER), 201)["route_id"] != route["route_id"]
    assert len(ok(api.get("/zones/A/routes?order_id=SO-1"))["routes"]) == 2


def test_an_etag_holds_until_the_route_changes(api, route):
    path = f"/routes/{route['route_id']}"
    tag = api.get(path).headers["etag"]
    assert api.get(path, headers={"If-None-Match": tag}).status_code == 304
    change(api, {"sku": "a", "slot": "R-01-2"})
    assert api.get(path, headers={"If-None-Match": tag}).status_code == 200
    refused(confirm(api, route, 1, **{"If-Match": tag}), 412, "route_changed")
    ok(confirm(api, route, 1, **{"If-Match": api.get(path).headers["etag"]}))


@pytest.mark.parametrize(
    "look",
    [
        read,
        lambda api, _: take(api),
        lambda api, _: ok(send_order(api, ORDER)),
        lambda api, _: ok(api.get("/zones/A/routes"))["routes"][0],
    ],
)
def test_however_a_planned_route_is_reached_it_has_followed_its_stillages(api, route, look):
    change(api, *({"sku": sku, "slot": f"L-0{1 + k // 2}-{1 + k % 2}"} for k, sku in enumerate(ORDER)))
    moved, fresh = look(api, route), ok(send_order(api, ORDER, dry_run=True))
    assert moved["revision"] == 2
    assert (moved["base"], moved["cost"]) == (fresh["base"], fresh["cost"])
    assert moved["base"] != route["base"]
    for sku, stop in by_sku(moved).items():
        assert (stop["stop_id"], stop["moved_from"]) == (by_sku(route)[sku]["stop_id"], SLOTS[sku])
        assert stop["slot"] == by_sku(fresh)[sku]["slot"]


def test_once_picking_has_begun_the_base_and_the_picks_stay(api, route):
    first, *rest = stops_of(take(api))
    ok(confirm(api, route, first["stop_id"]))
    change(api, *({"sku": stop["sku"], "slot": f"R-0{k + 1}-2"} for k, stop in enumerate(stops_of(route))))
    moved = read(api, route)
    assert (moved["base"], moved["revision"], moved["proven_optimal"]) == (route["base"], 2, False)
    assert moved["tours"][0]["stops"] == [first | {"picked": 5}]
    assert {stop["stop_id"]: stop["slot"] for stop in stops_of(moved)[1:]} == {
        stop["stop_id"]: f"R-0{k + 2}-2" for k, stop in enumerate(rest)
    }
    assert moved["cost"]["walking"] == pytest.approx(sum(tour["distance"] for tour in moved["tours"]))


def test_changes_that_do_not_bear_on_the_tours_keep_the_revision(api, route):
    change(api, {"sku": "other", "slot": "L-01-1"}, {"sku": "a", "barcode": "4001"})
    assert read(api, route)["revision"] == 1
    assert by_sku(read(api, route))["a"]["barcode"] == "4001"


def test_a_finished_route_keeps_the_slots_that_were_walked(api, route):
    done = finish(api, route)
    change(api, {"sku": "a", "slot": "R-01-2"})
    assert read(api, route) == done


def test_a_stop_whose_item_has_left_the_zone_comes_last_until_it_is_back(api, route):
    change(api, {"sku": "a", "slot": None})
    last = stops_of(read(api, route))[-1]
    assert (
        last.items() >= {"sku": "a", "slot": None, "unavailable": "no_slot", "moved_from": "L-07-2"}.items()
    )
    change(api, {"sku": "a", "slot": "R-01-2"})
    back = by_sku(read(api, route))["a"]
    assert back.items() >= {"slot": "R-01-2", "unavailable": None, "moved_from": "L-07-2"}.items()


def test_a_route_whose_items_have_all_left_can_still_be_finished(api, route):
    change(api, *({"sku": sku, "slot": None} for sku in ORDER))
    assert [ok(confirm(api, route, stop_id, 0)) for stop_id in (1, 2, 3, 4)][-1]["status"] == "done"


def test_a_corrected_weight_never_leaves_a_tour_overloaded(api, route):
    change(api, {"sku": "a", "unit_weight": 7}, {"sku": "b", "unit_weight": 16})
    heavier = read(api, route)
    assert max(tour["load"] for tour in heavier["tours"]) <= 15
    assert {line["sku"]: line["quantity"] for line in heavier["lines"]} == ORDER
    assert sorted(stop["stop_id"] for stop in stops_of(heavier)) == [1, 2, 3, 4, 5, 6]
    assert by_sku(heavier)["b"]["unavailable"] == "too_heavy"


def test_a_half_picked_route_survives_its_zone_shrinking(api, route):
    ok(confirm(api, take(api), by_sku(route)["d"]["stop_id"]))
    change(api, *({"sku": sku, "slot": f"E-0{k + 1}-2"} for k, sku in enumerate(ORDER)))
    make_zone(api, side_columns=2)
    shrunk = read(api, route)
    assert shrunk["base"]["x"] == pytest.approx(1.8)
    assert by_sku(shrunk)["d"]["picked"] == 5
