import socket
import threading

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.support import make_zone, ok, refused, send_order
from upick.cli.running import serving


def sample(api, name, **labels):
    families = text_string_to_metric_families(api.get("/metrics").text)
    samples = [each for family in families for each in family.samples if each.name == name]
    return sum(each.value for each in samples if each.labels.items() >= labels.items())


def test_the_service_is_live_but_not_ready_until_the_solver_is_compiled(settings, database):
    compiled, listener = threading.Event(), socket.create_server(("127.0.0.1", 0))
    url = f"http://127.0.0.1:{listener.getsockname()[1]}/health"
    with serving(settings, database, compiled, listener):
        ok(httpx.get(f"{url}/live"))
        refused(httpx.get(f"{url}/ready"), 503, "solver_compiling")
        compiled.set()
        ok(httpx.get(f"{url}/ready"))


SPREAD = ["L-01-2", "L-07-2", "L-08-2", "E-02-2", "R-08-2", "R-02-2"]


def test_metrics_count_requests_solves_and_metres_saved_once_an_order(api):
    make_zone(api, [{"sku": slot, "slot": slot, "unit_weight": 7} for slot in SPREAD], "far")

    def counts():
        return (
            sample(api, "upick_request_seconds_count", route="/route"),
            sample(api, "upick_solver_seconds_count"),
            sample(api, "upick_metres_saved_total", zone="far"),
        )

    before = counts()
    route, _ = (
        ok(
            send_order(
                api, {slot: 1 + place % 2 * (place > 2) for place, slot in enumerate(SPREAD)}, zone="far"
            )
        )
        for _ in range(2)
    )
    saved = route["saved"]
    assert saved > 0.1
    assert [now - then for now, then in zip(counts(), before, strict=True)] == pytest.approx([2, 1, saved])


def test_the_age_of_the_last_nightly_run_counts_from_the_zones_creation_until_there_is_one(
    api, database, run_jobs
):
    make_zone(api, name="A")
    with database.begin() as connection:
        connection.exec_driver_sql("UPDATE zones SET created_at = now() - interval '2 days'")
    assert sample(api, "upick_nightly_age_seconds", zone="A") >= 2 * 86_400
    ok(api.post("/zones/A/nightly-runs"))
    run_jobs()
    assert 0 < sample(api, "upick_nightly_age_seconds", zone="A") < 86_400
