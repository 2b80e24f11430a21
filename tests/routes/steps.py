"""What a terminal does, for routes and batches alike."""

from tests.support import make_zone, ok, stops_of

SLOTS = {"a": "L-07-2", "b": "L-08-2", "c": "E-01-2", "d": "R-08-1"}


def stocked_zone(api, **fields):
    make_zone(api, [{"sku": sku, "slot": slot} for sku, slot in SLOTS.items()], **fields)


def path_of(work):
    return f"/batches/{work['batch_id']}" if "orders" in work else f"/routes/{work['route_id']}"


def take(api, terminal="T1", kind="routes"):
    return ok(api.post(f"/zones/A/{kind}/next", json={"terminal": terminal}))


def read(api, work):
    return ok(api.get(path_of(work)))


def by_sku(work):
    return {stop["sku"]: stop for stop in stops_of(work)}


def pick(api, work, sku, picked, **fields):
    return api.put(f"{path_of(work)}/stops/{by_sku(work)[sku]['stop_id']}", json={"picked": picked} | fields)


def correct(api, work, sku, picked, **fields):
    path = f"{path_of(work)}/stops/{by_sku(work)[sku]['stop_id']}/correction"
    return api.put(path, json={"picked": picked} | fields)


def finish(api, work):
    for stop in stops_of(work):
        if stop["picked"] is None:
            work = ok(api.put(f"{path_of(work)}/stops/{stop['stop_id']}", json={"picked": stop["quantity"]}))
    return work


def change(api, *items):
    ok(api.put("/zones/A/items", json={"items": items}))


def picked_by_sku(order):
    return {line["sku"]: line["picked"] for line in order["lines"]}


def poll_done(api, cursor=None):
    page = ok(api.get("/zones/A/routes", params={"status": "done", "cursor": cursor}))
    return page["routes"], page["cursor"]
