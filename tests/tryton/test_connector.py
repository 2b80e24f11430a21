"""The connector between a real Tryton and a real upick. It is one file, so that one Tryton serves it all."""

import os
import subprocess
import sys
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import httpx
import pytest

from tests.processes import eventually
from tests.tryton.warehouse import SHIPMENT
from tests.web.handheld.conftest import key, terminal  # noqa: F401


@pytest.fixture
def sync(start):
    def one_round():
        connector = start()
        connector.send_orders()
        connector.book_results()

    return one_round


def pick(client, short=None):
    """Pick the next order. `short` gives the count for some slots."""
    route = client.next_route("A", "T1")
    for stop in route.stops:
        done = client.confirm_stop(route.route_id, stop.stop_id, (short or {}).get(stop.slot, stop.quantity))
    return done


def change_first_line(tryton, shipment, quantity):
    tryton.press(shipment, "wait", "draft")
    move = tryton.read(shipment, "outgoing_moves.id")["outgoing_moves"][0]
    tryton.rest.write("stock.move", move["id"], quantity=quantity)
    tryton.press(shipment, "wait")


def waiting(client):
    return client.list_routes("A", status="planned").routes


def test_shipments_end_as_picked_after_being_worked_on_the_handheld(
    tryton,
    client,
    url,
    wms_key,
    terminal,  # noqa: F811
    key,  # noqa: F811
    tmp_path,
):
    bolt = tryton.product({"L-01-1": 3, "R-04-2": 4}, name="Hex bolt", barcode="2000000000015")
    pump = tryton.product({"E-02-1": 9}, name="Pump", grams=2500)
    whole, short = tryton.ship((bolt, 7)), tryton.ship((pump, 5))
    keys = {"UPICK_URL": url, "UPICK_KEY": wms_key, "TRYTON_URL": tryton.url, "TRYTON_KEY": tryton.key}
    options = ["--zone", "A", "--location", "ZONE-A", "--every", "2", "--cursor-file", tmp_path / "cursor"]

    @contextmanager
    def connector():
        command = [sys.executable, "-m", "connectors.tryton", *options]
        with subprocess.Popen(command, env=os.environ | keys, cwd=Path(__file__).parents[2]) as process:
            try:
                yield lambda check: eventually(lambda: process.poll() is not None or check())
                assert process.poll() is None
            finally:
                process.kill()

    with connector() as until:
        until(lambda: len(waiting(client)) == 2)
        first, second = waiting(client)
        assert (second.stops[0].name, second.stops[0].unit_weight) == ("Pump", 2.5)
        terminal.start_picking(key)
        terminal.is_at({"slot": first.stops[0].slot})
        terminal.shows("Hex bolt")
        terminal.scan("2000000000015")
        terminal.shows("Same code again")
        terminal.tap("Go on")
        terminal.is_at({"slot": first.stops[1].slot})
        terminal.tap(f"Picked {first.stops[1].quantity}")
        terminal.shows("Order picked")
        until(lambda: tryton.state(whole) == "picked")

    terminal.taps("Next order", "Base is parked", "Short pick", "2", "Confirm", "Damaged")
    terminal.shows("Order picked short")
    terminal.has_sent_all()
    assert tryton.state(short) == "assigned"
    (tmp_path / "cursor").unlink(missing_ok=True)
    with connector() as until:
        until(lambda: tryton.state(short) == "picked" and (tmp_path / "cursor").exists())

    assert tryton.booked(whole) == [(bolt, "L-01-1", 3), (bolt, "R-04-2", 4)]
    assert tryton.booked(short) == [(pump, "E-02-1", 2)]
    assert [move["quantity"] for move in tryton.read(short, "outgoing_moves.quantity")["outgoing_moves"]] == [
        2
    ]
    assert tryton.notes(whole) == []
    assert f"is short of 3 × {pump} in E-02-1 (damaged)." in tryton.notes(short)[0]
    assert len(client.list_routes("A").routes) == 2


class Stopped(BaseException):
    pass


class Plug:
    """Stops the connector just after its n-th change to either system, before it has read the answer."""

    def __init__(self, monkeypatch, sync, changes_left):
        self._monkeypatch, self._sync, self.changes_left = monkeypatch, sync, changes_left

    def sync(self, again=True):
        send = httpx.Client.send

        def send_and_stop(client, request, **options):
            response = send(client, request, **options)
            if request.method != "GET":
                self.changes_left -= 1
                if self.changes_left == 0:
                    raise Stopped
            return response

        with self._monkeypatch.context() as patch:
            patch.setattr(httpx.Client, "send", send_and_stop)
            with suppress(Stopped):
                return self._sync()
        return again and self._sync()


@pytest.mark.parametrize("story", ["short", "partly outside", "cancelled"])
def test_it_may_be_stopped_after_every_step(tryton, client, sync, monkeypatch, story):
    bolt, nut = tryton.product({"L-01-1": 500}), tryton.product({"YARD": 500})
    # Up to the forced assignment, a shipment that is partly outside takes the same steps as a short one.
    for step in count(8 if story == "partly outside" else 1):
        plug = Plug(monkeypatch, sync, changes_left=step)
        # Two moves from one slot, of which a short count takes one away and cuts the other.
        shipment = tryton.ship((bolt, 4), (bolt, 2), *[(nut, 1)] * (story == "partly outside"))
        plug.sync()
        (route,) = waiting(client)
        if story == "cancelled":
            tryton.press(shipment, "cancel")
        else:
            pick(client, {"L-01-1": 3})
        plug.sync()

        if story == "partly outside":
            sync()
            assert tryton.state(shipment) == "assigned", step
            tryton.press(shipment, "pick")
        state, booked, notes = {
            "short": ("picked", [(bolt, "L-01-1", 3)], 3),
            "partly outside": ("picked", [(bolt, "L-01-1", 3), (nut, "YARD", 1)], 4),
            "cancelled": ("cancelled", [], 0),
        }[story]
        assert (tryton.state(shipment), tryton.booked(shipment)) == (state, booked), step
        assert len(tryton.notes(shipment)) == notes, step
        assert len(client.list_routes("A", order_id=route.order_id).routes) == 1
        assert waiting(client) == []
        if plug.changes_left > 0:
            break
    assert step > {"short": 10, "partly outside": 10, "cancelled": 4}[story]


def test_a_changed_shipment_is_picked_as_it_is_now(tryton, client, sync):
    bolt, nut = tryton.product({"L-01-1": 20}), tryton.product({"R-04-2": 20})
    shipment = tryton.ship((bolt, 4), (nut, 4))
    foreign = client.route("A", [{"sku": "x", "quantity": 1, "slot": "L-02-1"}], order_id="SO/1", priority=-1)
    sync()
    old = client.next_route("A", "T1")
    stop = next(stop for stop in old.stops if stop.sku == bolt)
    client.confirm_stop(old.route_id, stop.stop_id, 4)
    change_first_line(tryton, shipment, 6)
    sync()
    assert client.get_route(old.route_id).status == "cancelled"
    pick(client)
    sync()
    assert tryton.booked(shipment) == [(bolt, "L-01-1", 6), (nut, "R-04-2", 4)]
    (note,) = tryton.notes(shipment)
    assert f"Put back, unless it is booked: 4 × {bolt} from L-01-1." in note
    assert client.get_route(foreign.route_id).status == "planned"


@pytest.mark.parametrize("button", ["cancel", "wait"])
def test_counts_for_a_shipment_that_has_changed_meanwhile_are_not_booked(tryton, client, sync, button):
    bolt = tryton.product({"L-01-1": 20})
    shipment = tryton.ship((bolt, 4))
    sync()
    pick(client)
    tryton.press(shipment, button)
    sync()
    assert tryton.booked(shipment) == []
    assert len(waiting(client)) == (button == "wait")
    (note,) = tryton.notes(shipment)
    assert "Put back" in note


def test_an_order_cancelled_in_upick_comes_again_only_when_asked_for(tryton, client, sync):
    shipment = tryton.ship((tryton.product({"L-01-1": 20}), 4))
    sync()
    client.cancel_route(waiting(client)[0].route_id)
    sync()
    assert waiting(client) == []
    (note,) = tryton.notes(shipment)
    assert "cancelled in upick" in note
    tryton.press(shipment, "wait")
    sync()
    assert len(waiting(client)) == 1


def test_a_shipment_waits_for_its_stock_and_its_day_and_holds_no_other_up(tryton, client, sync):
    bolt, nut = tryton.product({"L-01-1": 2}), tryton.product({"R-04-2": 9}, grams=None)
    lacking = tryton.ship((bolt, 5))
    later = tryton.ship((nut, 1), planned_date={"__class__": "date", "year": 2999, "month": 1, "day": 1})
    tryton.ship((nut, 2), planned_date={"__class__": "date", "year": 2020, "month": 1, "day": 9})
    sync()
    sync()
    assert [(route.lines[0].quantity, route.due_at.year) for route in waiting(client)] == [(2, 2020)]
    assert (tryton.state(lacking), tryton.state(later)) == ("waiting", "waiting")
    (note,) = tryton.notes(lacking)
    assert "not enough stock" in note
    tryton.receive(bolt, "L-03-2", 3)
    sync()
    lines = waiting(client)[-1].lines
    assert sorted((line.slot, line.quantity) for line in lines) == [("L-01-1", 2), ("L-03-2", 3)]


def test_what_the_zone_cannot_pick_is_left_for_a_person(tryton, client, sync):
    bolt, far = tryton.product({"L-01-1": 20}), tryton.product({"YARD": 20})
    lost, heavy = tryton.product({"NO-SLOT": 5}), tryton.product({"L-03-2": 5}, grams=900_000)
    sand = tryton.product({"R-04-2": 20}, unit="Kilogram")
    mixed = tryton.ship((bolt, 4), (far, 1), (lost, 1), (heavy, 1), (sand, 2.5))
    elsewhere, weighed = tryton.ship((far, 1)), tryton.ship((sand, 0.5))
    sync()
    assert [(stop.sku, stop.quantity) for route in waiting(client) for stop in route.stops] == [(bolt, 4)]
    pick(client)
    sync()
    assert (tryton.state(mixed), tryton.booked(mixed)) == ("assigned", [])
    assert ["press Pick" in note for note in tryton.notes(mixed)] == [True]
    assert ["by hand" in note for note in tryton.notes(weighed)] == [True]
    assert tryton.notes(elsewhere) == []
    tryton.press(mixed, "pick")
    sync()
    assert [quantity for *_, quantity in tryton.booked(mixed)] == [4, 1, 1, 1, 2.5]


def test_a_shipment_that_is_changed_while_its_booking_is_cut_off_is_picked_anew(
    tryton, client, sync, monkeypatch
):
    bolt = tryton.product({"L-01-1": 20})
    shipment = tryton.ship((bolt, 5))
    sync()
    pick(client, {"L-01-1": 3})
    # The note of the shortage, the note of the booking, and Wait.
    Plug(monkeypatch, sync, changes_left=3).sync(again=False)
    change_first_line(tryton, shipment, 2)
    sync()
    assert (tryton.booked(shipment), waiting(client)[0].lines[0].quantity) == ([], 2)
    assert any(f"Put back, unless it is booked: 3 × {bolt}" in note for note in tryton.notes(shipment))


@pytest.mark.parametrize("counted", [12, 11, 0])
def test_a_dozen_is_picked_as_twelve(tryton, client, sync, counted):
    bolt = tryton.product({"L-01-1": 20})
    shipment = tryton.ship((bolt, 1, "Dozen"))
    sync()
    assert pick(client, {"L-01-1": counted}).lines[0].quantity == 12
    sync()
    record = tryton.read(shipment, "state", "outgoing_moves.internal_quantity")
    assert record["state"] == "picked"
    assert sum(move["internal_quantity"] for move in record["outgoing_moves"]) == counted
    assert len(tryton.notes(shipment)) == (3 if counted < 12 else 0)


def test_a_correction_is_booked_if_it_is_in_time_and_noted_if_not(tryton, client, sync, tmp_path):
    bolt = tryton.product({"L-01-1": 20})
    shipment = tryton.ship((bolt, 5))
    sync()
    route = pick(client, {"L-01-1": 1})
    client.correct_stop(route.route_id, route.stops[0].stop_id, 5)
    sync()
    assert (tryton.booked(shipment), tryton.notes(shipment)) == ([(bolt, "L-01-1", 5)], [])
    client.correct_stop(route.route_id, route.stops[0].stop_id, 3)
    sync()
    notes = tryton.notes(shipment)
    assert f"differs from what is booked: -2 × {bolt} from L-01-1." in notes[-1]
    (tmp_path / "cursor").write_text("spoilt")
    sync()
    assert (tryton.booked(shipment), tryton.notes(shipment)) == ([(bolt, "L-01-1", 5)], notes)
    client.correct_stop(route.route_id, route.stops[0].stop_id, 5)
    sync()
    assert "as booked again" in tryton.notes(shipment)[-1]


def test_a_refused_booking_is_noted_and_made_later(tryton, client, sync):
    bolt = tryton.product({"L-01-1": 20})
    shipment = tryton.ship((bolt, 5))
    sync()
    pick(client)
    button = tryton.find("ir.model.button", model=SHIPMENT, name="pick")
    group = tryton.rest.create("res.group", name="Supervisors", buttons=[["add", [button]]])
    try:
        sync()
    finally:
        tryton.rest.write("res.group", group, buttons=[["remove", [button]]])
    assert ["Tryton refuses" in note for note in tryton.notes(shipment)] == [True]
    sync()
    assert tryton.booked(shipment) == [(bolt, "L-01-1", 5)]
