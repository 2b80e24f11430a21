from tests.support import ok, stops_of


def parts(order):
    """By zone and order number, the units that each route is to pick."""
    return {
        f"{route['zone']} {route['order_id']}": {line["sku"]: line["quantity"] for line in route["lines"]}
        for route in order["routes"]
    }


def reread(api, order):
    return ok(api.get(f"/orders/{order['id']}"))


def pick(api, route, only=None):
    for stop in stops_of(route):
        if stop["picked"] is None and only in (None, stop["sku"]):
            ok(
                api.put(
                    f"/routes/{route['route_id']}/stops/{stop['stop_id']}", json={"picked": stop["quantity"]}
                )
            )


def told(api, types="order.done,order.corrected,order.cancelled", **headers):
    return ok(api.get("/events", params={"site": "Hall", "types": types}, headers=headers))["events"]
