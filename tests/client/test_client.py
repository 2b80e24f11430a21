import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from upick.client import Client, Unavailable, UpickError

ZONE = "Süd 1?#%"


def test_a_route_is_worked_through_the_client(client):
    client.put_zone(ZONE, side_columns=8, end_columns=6)
    client.put_items(ZONE, [{"sku": "a/b", "slot": "L-01-2"}])
    assert client.list_zones() == [client.get_zone(ZONE)]
    assert [item.slot for item in client.list_items(ZONE)] == ["L-01-2"]
    route = client.route(ZONE, [("a/b", 1), ("a/b", 2)], order_id="SO/1")
    assert client.release_route(client.next_route(ZONE, "T1").route_id).status == "planned"
    assert client.confirm_stop(route.route_id, 1, 2) == client.get_route(route.route_id)
    assert [line.picked for line in client.list_routes(ZONE, status="done").routes[0].lines] == [2]
    assert client.cancel_route(client.route(ZONE, {"a/b": 1}, order_id="SO/2").route_id).status == "cancelled"
    assert client.next_route(ZONE, "T1") is None


def test_a_plan_is_carried_out_through_the_client(client, run_jobs):
    client.put_zone(ZONE, side_columns=1, end_columns=1, plans_need_approval=True)
    client.put_items(ZONE, [{"sku": "a"}])
    plan_id = client.request_plan(ZONE, "horizontal").plan_id
    with pytest.raises(TimeoutError, match="worker"):
        client.await_plan(plan_id, timeout=0)
    run_jobs()
    assert client.await_plan(plan_id).assignment == {"a": "L-01-2"}
    assert client.approve_plan(plan_id).approved_at
    assert client.confirm_move(plan_id, 1).status == "moving"
    assert client.reject_plan(plan_id).status == "rejected"


def test_a_route_is_set_aside_and_a_report_of_an_empty_stillage_withdrawn(client):
    client.put_zone(ZONE, side_columns=8, end_columns=6)
    client.put_items(ZONE, [{"sku": "a", "slot": "L-01-2"}])
    route = client.route(ZONE, {"a": 1}, order_id="SO-1")
    client.next_route(ZONE, "T1")
    assert client.set_route_aside(route.route_id, reason="Blocked", minutes=5).set_aside_until
    assert client.next_route(ZONE, "T2") is None
    assert client.cancel_exchange(client.report_empty(ZONE, "L-01-2").exchange_id).status == "cancelled"
    assert client.list_exchanges(ZONE, status="open").exchanges == []


def test_a_refusal_carries_the_problem(client):
    client.put_zone(ZONE, side_columns=8, end_columns=6)
    with pytest.raises(UpickError, match="'who'") as raised:
        client.route(ZONE, {"who": 1}, dry_run=True)
    assert (raised.value.status, raised.value.code, raised.value.problem["skus"]) == (
        422,
        "unpickable_skus",
        ["who"],
    )


@pytest.fixture
def troubled(monkeypatch):
    """Call it with what a server does at each request and a call, to get the requests made and the pauses."""
    pauses = []
    monkeypatch.setattr("upick.client.transport.sleep", pauses.append)

    def troubled(script, call):
        steps = list(script)

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                self.rfile.read(int(self.headers["content-length"]))
                if step := steps.pop(0):
                    self.send_response(step[0])
                    self.send_header("Content-Type", "application/problem+json")
                    self.send_header("Retry-After", "2")
                    self.end_headers()
                    self.wfile.write(json.dumps({"code": step[1], "detail": step[1]}).encode())

        with HTTPServer(("127.0.0.1", 0), Handler) as server:
            threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
            client = Client(f"http://127.0.0.1:{server.server_port}", "key", retries=3)
            with client, pytest.raises(UpickError) as raised:
                call(client)
            server.shutdown()
        return len(script) - len(steps), raised.value, pauses

    return troubled


HANG_UP, AWAY, SHED, REFUSED = None, (503, "database_unavailable"), (503, "overloaded"), (422, "no")


def order(client):
    client.route("A", {"a": 1}, order_id="1")


def test_an_order_is_sent_again_until_there_is_an_answer_and_retry_after_is_honoured(troubled):
    requests, error, pauses = troubled([HANG_UP, AWAY, REFUSED, AWAY], order)
    assert (requests, error.code, type(error)) == (3, "no", UpickError)
    assert pauses[0] < 2 <= pauses[1]


def test_retries_end(troubled):
    requests, error, _ = troubled([AWAY] * 9, order)
    assert (requests, type(error)) == (4, Unavailable)


@pytest.mark.parametrize("doubt", [HANG_UP, AWAY])
def test_a_request_that_would_count_twice_is_sent_again_only_if_it_was_shed(troubled, doubt):
    requests, error, _ = troubled([SHED, doubt, REFUSED], lambda client: client.request_plan("A"))
    assert (requests, type(error)) == (2, Unavailable)
