"""Small steps that many tests take."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from upick.engine.demand.kits import generate_kits


def ok(response, status=None):
    assert response.status_code == status if status else response.is_success, response.text
    return response.json() if response.content else None


def refused(response, status, code=None, *named):
    """Check that the answer is a problem whose detail names each of `named`."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    problem = response.json()
    assert problem["status"] == status
    assert code in (None, problem["code"]), problem
    assert all(name in problem["detail"] for name in named), problem
    return problem


def make_zone(api, items=(), name="A", **fields):
    ok(api.put(f"/zones/{name}", json={"side_columns": 8, "end_columns": 6} | fields))
    if items:
        ok(api.put(f"/zones/{name}/items", json={"items": list(items)}))


def send_order(api, lines, order_id="SO-1", zone="A", **options):
    pairs = lines.items() if isinstance(lines, dict) else lines
    body = {"zone": zone, "order_id": order_id, "lines": [{"sku": sku, "quantity": n} for sku, n in pairs]}
    return api.post("/route", json=body | options)


def send_site_order(api, lines, order_id="SO-1", site="Hall", **options):
    listed = [{"sku": sku, "quantity": n} for sku, n in lines.items()] if isinstance(lines, dict) else lines
    return api.post("/orders", json={"site": site, "order_id": order_id, "lines": listed} | options)


def stops_of(route):
    return [stop for tour in route["tours"] for stop in tour["stops"]]


def at_once(action, arguments):
    """Run `action` for every argument, all starting at the same instant."""
    arguments = list(arguments)
    barrier = Barrier(len(arguments))

    def run(argument):
        barrier.wait()
        return action(argument)

    with ThreadPoolExecutor(len(arguments)) as pool:
        return list(pool.map(run, arguments))


def import_kits(api, items=12, orders=600, zone="A", day="2025-03-01", **kits):
    """Import generated assembly-kit orders of one day, and create their items."""
    demand = generate_kits(items, orders, **kits)
    rows = (f"{day}/{k},{sku},{n},{day}\n" for k in range(orders) for sku, n in demand.order(k).items())
    ok(
        api.post(
            f"/zones/{zone}/history?create_items=true", content="order_id,sku,quantity,date\n" + "".join(rows)
        )
    )
    return demand


def make_plan(api, run_jobs, zone="A", **request):
    plan_id = ok(api.post(f"/zones/{zone}/plans", json=request), 202)["plan_id"]
    run_jobs()
    return ok(api.get(f"/plans/{plan_id}"))


def live_slots(api, zone="A"):
    return {
        item["sku"]: item["slot"] for item in ok(api.get(f"/zones/{zone}/items"))["items"] if item["slot"]
    }
