from tests.support import ok, send_order
from tests.web.handheld.terminal import picked

COLUMNS = {"K1-01": ("L", 1), "K1-02": ("L", 3), "K1-03": ("L", 5), "K2-01": ("R", 1), "K9-01": ("E", 2)}
SLOTS = [
    {"code": f"{column}-{letter}", "shelf": shelf, "offset": offset, "level": level}
    for column, (shelf, offset) in COLUMNS.items()
    for level, letter in enumerate("ABCD", 1)
]
PARKING = {
    (3, 0): "Level with K1-02-A in the middle",
    (4, 2.35): "Between K1-02-A and K1-03-A close to the left side",
    (1, -1): "Level with K2-01-A 1 m right of the middle",
    (5, -1.9): "Level with K1-03-A 1 m from the right side",
    (8.2, 0.4): "From the open end 8 m 0.5 m left of the middle",
    (11.35, 1): "In front of K9-01-A close to the end shelf",
}


def test_a_picker_works_by_the_sites_own_codes_and_is_told_where_to_park(api, terminal, key):
    floor_plan = {"length": 12, "width": 6, "slots": SLOTS}
    ok(api.put("/zones/A", json={"floor_plan": floor_plan, "base_placement": "anywhere"}))
    item = {"sku": "PUMP", "slot": "K1-02-C", "barcode": "P", "barcodes": ["2000000000015"]}
    ok(api.put("/zones/A/items", json={"items": [item]}))
    routes = [
        ok(send_order(api, {"PUMP": 1}, f"SO-{number}", base_x=x, base_y=y))
        for number, (x, y) in enumerate(PARKING)
    ]
    terminal.start(key)
    for words, code in zip(PARKING.values(), ("K1-02-C", "]C10102000000000015") * 3, strict=True):
        terminal.shows(words)
        terminal.tap("Base is parked")
        terminal.shows("K1-02-C Left · 3 m in · level 3 of 4")
        terminal.scan(code)
        terminal.tap("Next order")
    terminal.shows("No orders are waiting")
    assert [picked(api, route) for route in routes] == [[1]] * len(PARKING)


def test_a_driver_is_told_where_the_empty_stillage_stands(api, terminal, key):
    ok(api.put("/zones/A", json={"floor_plan": {"length": 12, "width": 6, "slots": SLOTS}}))
    ok(api.put("/zones/A/items", json={"items": [{"sku": "PUMP", "slot": "K1-02-C"}]}))
    ok(api.post("/zones/A/exchanges", json={"slot": "K1-02-C"}))
    terminal.open(f"#key={key}")
    terminal.tap("Exchange empties")
    terminal.choose("K1-02-C")
    terminal.shows("K1-02-C Left · 3 m in · level 3 of 4")
