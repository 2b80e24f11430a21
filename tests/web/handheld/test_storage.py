"""What a terminal keeps: through a loss of power, from release 1.0.0, and when its storage fails."""

import json
import os
import signal
from contextlib import contextmanager

from tests.support import ok, stops_of
from tests.web.handheld.terminal import Terminal, picked, stock_zone


@contextmanager
def until_power_fails(browser, profile, url):
    """A browser with a profile on disk. It is killed, so that it can write nothing more."""
    executable, _ = (
        browser.new_browser_cdp_session().send("SystemInfo.getInfo")["commandLine"].split(" --", 1)
    )
    context = browser.browser_type.launch_persistent_context(profile, executable_path=executable)
    processes = context.browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")["processInfo"]
    (leader,) = [process["id"] for process in processes if process["type"] == "browser"]
    group = os.getpgid(leader)
    assert group != os.getpgrp()
    context.clock.install()
    try:
        yield Terminal(context.pages[0], f"{url}/handheld")
    finally:
        with context.expect_event("close"):
            os.killpg(group, signal.SIGKILL)


def test_offline_confirmations_survive_a_loss_of_power(api, browser, url, key, tmp_path):
    route = stock_zone(api)
    first, second, third = stops_of(route)
    with until_power_fails(browser, tmp_path, url) as terminal:
        terminal.start_picking(key)
        terminal.lose_wifi()
        terminal.scan(first["slot"])
        terminal.scan(second["slot"])
        terminal.is_at(third)
    assert picked(api, route) == [None] * 3
    with until_power_fails(browser, tmp_path, url) as terminal:
        terminal.open(f"#key={key}")
        terminal.is_at(third)
        terminal.has_sent_all()
    assert picked(api, route) == [first["quantity"], second["quantity"], None]


def test_what_release_1_0_0_stored_is_taken_over_once(api, terminal, key):
    stock_zone(api)
    route = ok(api.post("/zones/A/routes/next", json={"terminal": "T1"}))
    first, second, _ = stops_of(route)
    number, path = first["stop_id"], f"/routes/{route['route_id']}/stops/{first['stop_id']}?terminal=T1"
    entry = {"name": "outbox.5.x", "place": 5, "about": route["route_id"], "number": number, "words": "Order"}
    progress = {"terminal": "T1", "revision": 1, "parkedAt": route["base"]["x"], "last": number}
    stored = {
        "settings": {"zone": "A", "terminal": "T1", "job": "picking"},
        "route": {"route": route, "etag": '"old"'},
        "progress": progress | {"carried": [number], "pickedAt": {number: first["slot"]}},
        "outbox.5.x": entry | {"method": "PUT", "path": path, "body": {"picked": 1}},
    }

    def start_with_the_old_values():
        terminal.page.goto(terminal.address.replace("/handheld", "/health/live"))
        for name, value in stored.items():
            write = "([name, json]) => localStorage.setItem(name, json)"
            terminal.page.evaluate(write, [f"upick.handheld.{name}", json.dumps(value)])
        terminal.open(f"#key={key}")

    start_with_the_old_values()
    terminal.is_at(second)
    terminal.has_sent_all()
    assert picked(api, route) == [1, None, None]
    assert terminal.page.evaluate("localStorage.length") == 0
    terminal.tap("Undo last")
    terminal.has_sent_all()

    # A loss of power may bring them back.
    start_with_the_old_values()
    terminal.is_at(first)
    terminal.has_sent_all()
    assert picked(api, route) == [None] * 3


def test_the_screen_stays_and_nothing_is_sent_when_a_confirmation_cannot_be_stored(api, terminal, key):
    route = stock_zone(api)
    first, second, _ = stops_of(route)
    terminal.start_picking(key)
    terminal.is_at(first)
    terminal.page.evaluate("""() => {
        const { put } = IDBObjectStore.prototype;
        IDBObjectStore.prototype.put = function (...given) {
            put.apply(this, given).onsuccess = () => this.transaction.abort();
            IDBObjectStore.prototype.put = put;
        };
    }""")
    terminal.scan(first["slot"])
    terminal.shows("Not saved")
    terminal.is_at(first)
    assert picked(api, route) == [None] * 3
    terminal.scan(first["slot"])
    terminal.is_at(second)
