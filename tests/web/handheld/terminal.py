"""A handheld terminal, as a picker uses it."""

from playwright.sync_api import expect

from tests.support import make_zone, ok, send_order, stops_of

ITEMS = [
    {"sku": "0017", "name": "Hex bolt M8", "barcode": "0036000291452", "unit_weight": 0.5, "slot": "L-03-2"},
    {"sku": "nut 8/a", "unit_weight": 0.25, "slot": "L-05-1"},
    {"sku": "PUMP", "name": "Pump", "unit_weight": 6, "slot": "R-04-2"},
    {"sku": "SEAL", "unit_weight": 0.1, "slot": "E-02-1"},
]
SMALL_ORDER = {"0017": 4, "nut 8/a": 2, "SEAL": 3}


def stock_zone(api, lines=SMALL_ORDER, items=ITEMS, **options):
    make_zone(api, items)
    return ok(send_order(api, lines, **options))


def read(api, route):
    return ok(api.get(f"/routes/{route['route_id']}"))


def picked(api, route):
    return [stop["picked"] for stop in stops_of(read(api, route))]


def terminal_key(api):
    return ok(api.post("/keys", json={"name": "floor", "role": "terminal", "zones": ["A"]}))


class Terminal:
    def __init__(self, page, address):
        self.page, self.address = page, address

    def open(self, rest=""):
        self.page.goto(self.address + rest)

    def start(self, key):
        self.open(f"?zone=A#key={key}")
        self.page.get_by_label("Terminal name").fill("T1")
        self.tap("Pick orders")

    def start_picking(self, key):
        self.start(key)
        self.tap("Base is parked")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def tap(self, name):
        self.button(name).wait_for()
        self.pass_time(900)
        self.button(name).click()
        self.page.evaluate("store.saved()")

    def taps(self, *names):
        for name in names:
            self.tap(name)

    def choose(self, words):
        self.pass_time(900)
        self.page.get_by_role("button", name=words).click()

    def drum(self, name):
        """Four taps on one spot, in one turn of the page, so that a busy machine cannot space them out."""
        self.has_sent_all()
        self.pass_time(900)
        self.button(name).evaluate("""button => {
            const { x, y } = button.getBoundingClientRect();
            for (let taps = 4; taps--; ) document.elementFromPoint(x + 20, y + 20).click();
        }""")
        self.has_sent_all()

    def scan(self, code, suffix="Enter"):
        self.page.keyboard.type(code)
        self.page.keyboard.press(suffix)
        self.page.evaluate("store.saved()")

    def pass_time(self, ms=3100):
        self.page.clock.fast_forward(ms)

    def shows(self, *texts):
        for text in texts:
            expect(self.page.locator("body")).to_contain_text(text, use_inner_text=True)

    def comes_to_show(self, *texts):
        """For news from the service, which the page gets when it next polls."""
        self.pass_time()
        self.shows(*texts)

    def is_at(self, stop):
        expect(self.page.locator("#screen .huge")).to_have_text(stop["slot"])

    def lose_wifi(self):
        self.page.context.set_offline(True)
        self.shows("Offline")

    def regain_wifi(self):
        self.page.context.set_offline(False)
        self.pass_time()
        expect(self.page.locator(".offline")).to_have_count(0)

    def has_sent_all(self):
        for _ in range(200):
            if not self.page.evaluate("store.isSaving() || outbox.waiting().length"):
                return
            self.page.wait_for_timeout(50)
        raise AssertionError("Confirmations are still waiting.")
