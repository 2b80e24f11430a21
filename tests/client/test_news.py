import inspect
import json
from datetime import UTC, datetime
from threading import Timer
from typing import get_args, get_type_hints

import pytest
from pydantic import ValidationError

import upick.client
from tests.conftest import ADMIN_KEY
from tests.support import make_plan, make_zone, ok, send_order
from upick.client import Client, answers
from upick.plans.schemas import PlanAnswer
from upick.routes.schemas import RouteAnswer

ITEMS = [{"sku": "a", "slot": "L-01-2"}]

ANSWERS = {
    each for name in upick.client.__all__ if hasattr(each := getattr(upick.client, name), "model_fields")
}


def test_the_client_waits_for_longer_than_its_time_out(api, client, url):
    make_zone(api, ITEMS)
    cursor = client.events("latest").cursor
    assert client.next_batch("A", "T1", wait=0.01) is None
    later = Timer(2.2, client.route, ("A", {"a": 1}), {"order_id": "SO-1"})
    later.start()
    with Client(url, ADMIN_KEY, timeout=2, retries=0) as terminal:
        route = terminal.next_route("A", "T1", wait=30)
    later.join()
    assert client.await_route_change(route, wait=0.01) == route
    batch = client.next_batch("A", "T1")
    assert client.await_route_change(route).batch_id == batch.batch_id
    later = Timer(0.1, client.cancel_route, (route.route_id,))
    later.start()
    assert client.await_batch_change(batch).status == "cancelled"
    later.join()
    found = client.events(cursor, zone="A", types=["route.created", "route.cancelled"], wait=1)
    assert [event.data["status"] for event in found.events] == ["planned", "cancelled"]
    assert client.events(found.cursor).events == []


def test_a_webhook_is_looked_after_through_the_client(api, client):
    webhook_id = client.create_webhook("http://127.0.0.1/unused", types="item.moved").webhook_id
    make_zone(api, ITEMS)
    paused = client.change_webhook(webhook_id, paused=True)
    assert (paused.status, paused.waiting, paused) == ("paused", 1, client.get_webhook(webhook_id))
    assert client.skip_event(webhook_id, paused.next_event_id).waiting == 0
    assert client.resend_events(webhook_id, since=datetime(2020, 1, 1, tzinfo=UTC)).waiting == 1
    client.delete_webhook(webhook_id)
    assert client.list_webhooks() == []


def test_values_and_fields_of_a_later_release_are_read(api, run_jobs):
    make_zone(api, ITEMS)
    route = ok(send_order(api, {"a": 1})) | {"status": "packed", "colour": "red"}
    route["tours"][0]["stops"][0]["unavailable"] = "frozen"
    route["geometry"] |= {"base_placement": "on_rails", "side_columns": 10**9}
    found = answers.read(RouteAnswer, json.dumps(route))
    assert isinstance(found, RouteAnswer)
    assert (found.status, found.stops[0].unavailable) == ("packed", "frozen")
    assert json.loads(found.model_dump_json())["geometry"] == route["geometry"]
    plan = make_plan(api, run_jobs, policy="vertical") | {"policy": "spiral", "origin": "site"}
    assert answers.read(PlanAnswer, json.dumps(plan)).policy == "spiral"
    with pytest.raises(ValidationError):
        answers.read(RouteAnswer, json.dumps(route | {"tours": 7}))


def test_no_answer_is_read_against_a_closed_list_of_values():
    for model in ANSWERS:
        schema = json.dumps(answers._open_model(model).model_json_schema())
        assert '"enum":' not in schema
        assert '"const":' not in schema


def test_the_type_of_every_answer_is_public():
    calls = [call for name, call in inspect.getmembers(Client, inspect.isfunction) if name[0] != "_"]
    returned = {get_type_hints(call)["return"] for call in calls}
    models = {each for hint in returned for each in (hint, *get_args(hint)) if hasattr(each, "model_fields")}
    assert RouteAnswer in models
    assert models <= ANSWERS
