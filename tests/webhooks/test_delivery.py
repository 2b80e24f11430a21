import asyncio
import threading
import time
from contextlib import ExitStack
from datetime import timedelta

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from tests.support import make_zone, ok, refused, send_order
from tests.webhooks.receiver import receiving
from upick.db.async_database import AsyncDatabase
from upick.events.feed import prune_events
from upick.webhooks import dispatching, sending


@pytest.fixture
def receiver():
    with ExitStack() as stack:
        yield lambda *statuses: stack.enter_context(receiving(*statuses))


@pytest.fixture(autouse=True)
def workers(api, database, settings, receiver, monkeypatch):
    """Two of them deliver. Call it to prune all events."""
    make_zone(api, [{"sku": "a", "slot": "L-01-2"}])
    monkeypatch.setattr(dispatching, "LOOK_SECONDS", 0.02)
    monkeypatch.setattr(dispatching, "RETRY_SECONDS", (0, 0, 600))
    loop, async_database, stopping = (
        asyncio.new_event_loop(),
        AsyncDatabase(database.conninfo, settings),
        asyncio.Event(),
    )

    async def work():
        tasks = [asyncio.create_task(dispatching.dispatch(async_database)) for _ in range(2)]
        await stopping.wait()
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)
        await async_database.close()
        await loop.shutdown_asyncgens()

    thread = threading.Thread(target=loop.run_until_complete, args=(work(),))
    thread.start()
    yield lambda: asyncio.run_coroutine_threadsafe(prune_events(async_database, timedelta(0)), loop).result()
    loop.call_soon_threadsafe(stopping.set)
    thread.join()
    loop.close()


def hook(api, receiver, **fields):
    made = ok(api.post("/webhooks", json={"url": receiver.url} | fields), 201)
    return made | {"path": f"/webhooks/{made['webhook_id']}"}


def order(api, *order_ids, zone="A"):
    return [ok(send_order(api, {"a": 1}, order_id, zone)) for order_id in order_ids]


def state(api, webhook, **expected):
    deadline = time.monotonic() + 30
    while (found := ok(api.get(webhook["path"]))) != found | expected:
        assert time.monotonic() < deadline, found
        time.sleep(0.02)
    return found


def test_the_wanted_events_arrive_once_in_order_and_signed(api, receiver):
    make_zone(api, [{"sku": "a", "slot": "L-01-2"}], "B")
    order(api, "before")
    wms = receiver()
    webhook = hook(api, wms, types=["route.created"], zones=["A"])
    ok(api.delete(f"/routes/{order(api, 'ß0')[0]['route_id']}"))
    order(api, "elsewhere", zone="B")
    order(api, *"123456")
    assert state(api, webhook, waiting=0, status="active")["last_delivered_at"]
    received = list(wms.received.queue)
    verified = [Webhook(webhook["secret"]).verify(body, headers) for body, headers in received]
    in_feed = ok(api.get("/events?zone=A&types=route.created"))["events"]
    assert verified == in_feed[1:]
    assert [headers["webhook-id"] for _, headers in received] == [event["id"] for event in verified]
    with pytest.raises(WebhookVerificationError):
        Webhook(webhook["secret"]).verify(received[0][0] + b" ", received[0][1])
    assert webhook["secret"] not in api.get("/webhooks").text


def test_a_failure_is_shown_and_retried_and_all_can_be_sent_again(api, receiver):
    wms = receiver(500, 500, 503, 200)
    webhook = hook(api, wms)
    _, second = order(api, "1", "2")
    failing = state(api, webhook, status="failing", failures=3, waiting=2)
    assert failing["last_error"] == "The receiver answered 503."
    assert failing["next_attempt_at"] > failing["last_attempt_at"]
    ok(api.post(f"{webhook['path']}/resend"))
    assert wms.orders(5) == list("11112")
    state(api, webhook, status="active", waiting=0, last_error=None)
    ok(api.post(f"{webhook['path']}/resend", json={"since": second["created_at"]}))
    assert wms.orders(1) == ["2"]


def test_an_event_that_the_receiver_never_takes_can_be_skipped(api, receiver):
    wms = receiver(400, 400, 400, 200)
    webhook = hook(api, wms)
    order(api, "bad", "good")
    stuck = state(api, webhook, failures=3)["next_event_id"]
    for _ in range(2):
        ok(api.post(f"{webhook['path']}/skip", json={"event_id": stuck}))
    assert wms.orders(4) == ["bad", "bad", "bad", "good"]


def test_silent_and_dead_receivers_delay_no_other(api, receiver, monkeypatch):
    monkeypatch.setattr(sending, "ANSWER_SECONDS", 600)
    silent, dead, wms = receiver(None), receiver(), receiver()
    for _ in range(12):
        hook(api, silent)
    dead.shutdown()
    dead.server_close()
    unreachable, _ = hook(api, dead), hook(api, wms)
    order(api, "1")
    assert silent.orders(12) == 12 * ["1"]
    order(api, "2")
    assert wms.orders(2) == ["1", "2"]
    assert "could not be reached" in state(api, unreachable, status="failing")["last_error"]


def test_a_silent_receiver_is_given_up_on_and_tried_again(api, receiver, monkeypatch):
    monkeypatch.setattr(sending, "ANSWER_SECONDS", 0.05)
    webhook = hook(api, receiver(None))
    order(api, "1")
    assert "in time" in state(api, webhook, failures=3)["last_error"]


def test_a_redirect_is_not_followed(api, receiver):
    wms, elsewhere = receiver(307), receiver()
    wms.redirect_to = elsewhere.url
    webhook = hook(api, wms)
    order(api, "1")
    assert "Redirects are not followed" in state(api, webhook, failures=3)["last_error"]
    assert elsewhere.received.empty()
    ok(api.patch(webhook["path"], json={"url": elsewhere.url}))
    assert elsewhere.orders(1) == ["1"]


def test_a_receiver_that_is_gone_pauses_it_and_what_is_pruned_meanwhile_is_reported(api, receiver, workers):
    wms = receiver(410, 200)
    webhook = hook(api, wms)
    order(api, "lost")
    state(api, webhook, status="paused", missed_events_at=None)
    workers()
    order(api, "kept")
    ok(api.patch(webhook["path"], json={"paused": False}))
    assert wms.orders(2) == ["lost", "kept"]
    assert state(api, webhook, status="active", waiting=0)["missed_events_at"]
    ok(api.delete(webhook["path"]), 204)
    refused(api.get(webhook["path"]), 404, "unknown_webhook")


def test_what_a_dead_worker_had_taken_up_is_delivered_by_another(api, database, receiver):
    wms = receiver(None, 200)
    hook(api, wms)
    order(api, "1")
    assert wms.orders(1) == ["1"]
    with database.begin() as connection:
        connection.exec_driver_sql("UPDATE webhooks SET taken_until = now()")
    assert wms.orders(1) == ["1"]


def test_a_mistaken_webhook_is_refused(api, receiver):
    refused(api.post("/webhooks", json={"url": "wms/in"}), 422, "invalid_request", "url", "http://")
    refused(api.post("/webhooks", json={"url": receiver().url, "types": ["done"]}), 422, None, "route.done")
