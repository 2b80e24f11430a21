"""Picking goes on while a driver carries a plan out."""

import random
from collections import Counter

import pytest

from tests.routes.steps import path_of, picked_by_sku, poll_done, take
from tests.support import import_kits, live_slots, make_plan, make_zone, ok, send_order, stops_of


@pytest.mark.parametrize(("kind", "orders_per_base"), [("routes", 1), ("batches", 3)])
def test_orders_keep_arriving_and_being_picked_through_a_whole_reslotting(
    api, run_jobs, kind, orders_per_base
):
    make_zone(api, side_columns=3, end_columns=1, orders_per_base=orders_per_base)
    import_kits(api, items=14, orders=100)
    ok(api.post(f"/plans/{make_plan(api, run_jobs, policy='random')['plan_id']}/activate"))
    plan = make_plan(api, run_jobs, policy="vertical")
    # The floor as the driver leaves it, known from the move list alone.
    floor = live_slots(api)
    chance, sent, taken, waited = random.Random(1), {}, Counter(), set()

    def work(most_stops):
        for _ in range(most_stops):
            if (held := take(api, kind=kind)) is None:
                return
            open_stops = [stop for stop in stops_of(held) if stop["picked"] is None]
            for stop in open_stops:
                if floor[stop["sku"]].startswith("staging"):
                    assert (stop["slot"], stop["unavailable"], stop["waiting_for"]) == (
                        None,
                        "no_slot",
                        "move",
                    )
                    waited.add(stop["sku"])
                else:
                    assert (stop["slot"], stop["unavailable"]) == (floor[stop["sku"]], None)
            stop = open_stops[0]
            if stop["unavailable"]:
                assert all(other["unavailable"] for other in open_stops)
                ok(api.post(f"{path_of(held)}/set-aside"))
            else:
                ok(api.put(f"{path_of(held)}/stops/{stop['stop_id']}", json={"picked": stop["quantity"]}))
                taken[stop["sku"]] += stop["quantity"]

    for move in plan["moves"]:
        ok(api.put(f"/plans/{plan['plan_id']}/moves/{move['step']}"))
        floor[move["sku"]] = move["target"]
        order = {sku: chance.randint(1, 4) for sku in (move["sku"], chance.choice(sorted(floor)))}
        sent[str(move["step"])] = order
        ok(send_order(api, order, str(move["step"])), 201)
        work(chance.randint(0, 3))
    assert waited
    assert taken
    work(200)
    assert floor == plan["assignment"]
    assert {route["order_id"]: picked_by_sku(route) for route in poll_done(api)[0]} == sent
    assert taken == sum(map(Counter, sent.values()), Counter())
