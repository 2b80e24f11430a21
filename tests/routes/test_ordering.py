import random

import pytest

from tests.support import at_once, make_zone, ok, refused, send_order, stops_of
from upick.engine import Zone

ITEMS = [
    {"sku": "0017", "unit_weight": 0.4, "slot": "L-01-2"},
    {"sku": "17", "slot": "R-03-1"},
    {"sku": "four", "unit_weight": 4, "slot": "E-02-2"},
    {"sku": "anvil", "unit_weight": 16, "slot": "L-04-1"},
    {"sku": "half", "unit_weight": 7.6, "slot": "L-05-2"},
    {"sku": "air", "unit_weight": 0, "slot": "L-06-2"},
    {"sku": "homeless"},
]


@pytest.fixture(autouse=True)
def zone(api):
    make_zone(api, ITEMS)


def stored(api):
    return ok(api.get("/zones/A/routes"))["routes"]


def test_an_order_that_can_be_checked_by_hand(api):
    answer = send_order(api, {"0017": 3})
    route = ok(answer, 201)
    assert route.items() >= {"zone": "A", "order_id": "SO-1", "status": "planned", "revision": 1}.items()
    assert route["base"] == {"x": 0, "y": 0}
    assert route["cost"] == {"walking": 11.3, "base_move": 0, "replenishment": 0, "reach": 0, "total": 11.3}
    (stop,) = stops_of(route)
    assert stop.items() >= {"stop_id": 1, "slot": "L-01-2", "sku": "0017", "quantity": 3, "load": 1.2}.items()
    assert ok(api.get(answer.headers["location"])) == route


def test_lines_of_one_sku_give_one_stop(api):
    assert [stop["quantity"] for stop in stops_of(ok(send_order(api, [("17", 2), (17, 5.0)])))] == [7]


def test_skus_that_differ_in_leading_zeros_stay_apart(api):
    route = ok(send_order(api, {"0017": 1, "17": 1}))
    assert {stop["sku"]: stop["slot"] for stop in stops_of(route)} == {"0017": "L-01-2", "17": "R-03-1"}


def test_a_heavy_line_is_split_into_whole_units(api):
    tours = ok(send_order(api, {"four": 10}))["tours"]
    assert len(tours) == 4
    assert sum(tour["stops"][0]["quantity"] for tour in tours) == 10
    assert max(tour["load"] for tour in tours) == 12


def test_loads_are_weighed_as_decimals(api):
    assert len(ok(send_order(api, {"half": 2}))["tours"]) == 2
    make_zone(api, [{"sku": "tenth", "unit_weight": 0.1, "slot": "L-01-1"}], "B", carry_capacity=0.3)
    assert [tour["load"] for tour in ok(send_order(api, {"tenth": 3}, zone="B"))["tours"]] == [0.3]


def test_weightless_items_are_picked_in_one_visit(api):
    assert [tour["load"] for tour in ok(send_order(api, {"air": 80_000}))["tours"]] == [0]


def test_one_refusal_lists_every_sku_that_cannot_be_picked(api):
    answer = send_order(api, {"17": 1, "anvil": 1, "homeless": 1, "who": 1, "what": 1})
    problem = refused(answer, 422, "unpickable_skus", "anvil", "homeless", "who", "what")
    assert (problem["unknown"], problem["unslotted"]) == (["what", "who"], ["homeless"])
    assert problem["too_heavy"] == ["anvil"]
    assert stored(api) == []


@pytest.mark.parametrize("quantity", ["0", "-1", "1.5", "NaN", "Infinity", "true", '"3"', "1e30", "9" * 400])
def test_a_quantity_that_is_no_count_of_units_is_refused(api, quantity):
    body = f'{{"zone": "A", "order_id": "1", "lines": [{{"sku": "17", "quantity": {quantity}}}]}}'
    answer = api.post("/route", content=body, headers={"Content-Type": "application/json"})
    refused(answer, 422, "invalid_request", "lines[0].quantity", "'17'")
    assert stored(api) == []


@pytest.mark.parametrize(
    ("lines", "options", "named"),
    [
        ({}, {}, "lines"),
        ({"17": 1}, {"order_id": None}, "order_id"),
        ({"17": 1}, {"base_x": 13}, "base_x"),
        ({"17": 1}, {"urgency": 1}, "urgency"),
        ({"17": 1}, {"base_y": 1}, "base_y"),
        ({"17": 1}, {"due_at": "2027-01-04T09:30:00"}, "due_at"),
        ({"17": 1}, {"due_at": 20270104}, "due_at"),
        ({"four": 10**9}, {}, "tours"),
    ],
)
def test_a_bad_order_is_refused_by_its_cause(api, lines, options, named):
    refused(send_order(api, lines, **options), 422, None, named)
    assert stored(api) == []


def test_shuffled_lines_give_the_same_route(api):
    make_zone(api, [{"sku": slot, "slot": slot} for slot in Zone(8, 6).labels], "B")
    shuffle = random.Random(1)
    lines = [(slot, shuffle.randint(1, 5)) for slot in shuffle.sample(Zone(8, 6).labels, 22)]
    routes = [ok(send_order(api, shuffle.sample(lines, 22), zone="B", dry_run=True)) for _ in range(3)]
    assert routes[0] == routes[1] == routes[2]
    assert routes[0]["cost"]["total"] < routes[0]["sweep_cost"]


def test_a_dry_run_stores_nothing(api):
    assert ok(send_order(api, {"17": 1}, None, dry_run=True), 200)["route_id"] is None
    assert stored(api) == []


def test_the_same_order_at_the_same_instant_gives_one_route(api):
    answers = at_once(lambda _: send_order(api, {"17": 2, "0017": 1}), range(8))
    assert sorted(answer.status_code for answer in answers) == [*[200] * 7, 201]
    assert [answer.json() for answer in answers] == stored(api) * 8


def test_a_retry_finds_its_route_even_if_the_item_has_lost_its_slot(api):
    first = ok(send_order(api, {"17": 2}))
    ok(api.put("/zones/A/items", json={"items": [{"sku": "17", "slot": None}]}))
    assert ok(send_order(api, [("17", 1), ("17", 1)]), 200)["route_id"] == first["route_id"]


def test_other_lines_under_the_same_id_need_replace_and_get_new_stop_ids(api):
    first = ok(send_order(api, {"17": 2}))
    refused(send_order(api, {"0017": 2}), 409, "order_differs", "SO-1", "replace")
    second = ok(send_order(api, {"0017": 2}, replace=True), 200)
    assert (second["route_id"], second["revision"]) == (first["route_id"], 2)
    assert [(stop["stop_id"], stop["sku"]) for stop in stops_of(second)] == [(2, "0017")]
    assert stored(api) == [second]


def test_an_order_cannot_be_replaced_once_picking_has_begun(api):
    ok(send_order(api, {"17": 2}))
    ok(api.post("/zones/A/routes/next", json={"terminal": "T1"}))
    refused(send_order(api, {"17": 3}, replace=True), 409, "picking_has_begun")


def test_a_base_parked_by_the_caller_is_paid_for_and_a_fixed_one_is_not(api):
    parked = ok(send_order(api, {"17": 1}, base_x=6, dry_run=True))
    assert (parked["base"]["x"], parked["cost"]["base_move"]) == (6, 2)
    make_zone(api, fixed_base_x=6)
    fixed = ok(send_order(api, {"17": 1}, dry_run=True))
    assert (fixed["base"]["x"], fixed["cost"]["base_move"]) == (6, 0)


def test_routes_are_listed_page_by_page_and_found_by_order_id(api):
    ids = ["SO/1", "SO 2", "заказ-3"]
    for order_id in ids:
        ok(send_order(api, {"17": 1}, order_id))
    first = ok(api.get("/zones/A/routes?status=&order_id=&cursor=&limit=2"))
    last = ok(api.get("/zones/A/routes", params={"cursor": first["next_cursor"]}))
    assert [route["order_id"] for route in first["routes"] + last["routes"]] == ids
    assert last["next_cursor"] is None
    assert ok(api.get("/zones/A/routes", params={"order_id": "заказ-3"}))["routes"] == last["routes"]
