"""Generated requests, valid and not, against the OpenAPI document."""

import os
import random
from contextlib import suppress

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis.errors import Unsatisfiable
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.conftest import ADMIN_KEY
from tests.support import import_kits, make_plan, make_zone, ok, send_order, send_site_order

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
EXAMPLES = int(os.environ.get("UPICK_TEST_EXAMPLES", "10"))


@pytest.fixture
def ids(api, run_jobs):
    """Things that exist, so that generated requests get past 404."""
    make_zone(api, [{"sku": "0017"}], side_columns=3, end_columns=2, site="Hall")
    make_zone(api, name="spare")
    import_kits(api, orders=100)
    ok(api.post(f"/plans/{make_plan(api, run_jobs, policy='random')['plan_id']}/activate"))
    found = {"zone": "A", "stop_id": 1, "step": 1} | ok(send_order(api, {"0017": 3, "P-001": 40}))
    found |= ok(api.post("/zones/A/batches", json={"order_ids": ["SO-1"]}))
    found |= ok(api.post("/zones/A/exchanges", json={"slot": "L-01-2"}))
    found |= ok(api.post("/zones/A/nightly-runs")) | ok(
        api.post("/zones/A/comparisons", json={"effort": 0.01})
    )
    found |= make_plan(api, run_jobs, policy="vertical") | ok(api.get("/zones/A/imports"))["imports"][0]
    found["site_plan_id"] = ok(api.post("/sites/Hall/plans", json={"effort": 0.01}))["plan_id"]
    run_jobs()
    found |= {"site": "Hall", "id": ok(send_site_order(api, {"P-001": 1}, "SO-3"))["id"]}
    found |= {"layout_id": ok(api.get("/zones/A/layouts"))["layouts"][0]["layout_id"]}
    # No worker delivers webhooks in this test, so nothing is sent to the addresses that it makes up.
    found["webhook_id"] = ok(api.post("/webhooks", json={"url": "http://127.0.0.1/unused"}))["webhook_id"]
    return found | ok(api.post("/keys", json={"name": "spare", "role": "wms"}))


@pytest.fixture
def document(url, ids):
    return schemathesis.openapi.from_url(f"{url}/openapi.json")


def test_no_request_gets_a_5xx_or_an_answer_outside_the_schema(document, ids):
    chance, succeeded = random.Random(0), set()
    operations = [result.ok() for result in document.get_all_operations()]
    # Reading comes first, while there is most to read.
    for operation in sorted(
        operations, key=lambda operation: ("get", "post", "put", "patch", "delete").index(operation.method)
    ):
        for mode in schemathesis.GenerationMode:

            @settings(
                max_examples=EXAMPLES,
                deadline=None,
                derandomize=True,
                database=None,
                phases=[Phase.generate],
                suppress_health_check=list(HealthCheck),
            )
            @given(operation.as_strategy(generation_mode=mode))
            def check(case):
                if chance.random() < 0.8:
                    case.path_parameters = {name: ids[name] for name in case.path_parameters or {}}
                    if case.operation.path.startswith("/site-plans/"):
                        case.path_parameters["plan_id"] = ids["site_plan_id"]
                if case.operation.label == "DELETE /zones/{zone}":
                    case.path_parameters = {"zone": "spare"}
                with suppress(TypeError, ValueError):
                    if 0 < float((case.query or {}).get("wait")) <= 60:
                        case.query["wait"] = 0.01
                answer = case.call(headers={"Authorization": f"Bearer {ADMIN_KEY}"})
                case.validate_response(answer, checks=CHECKS)
                if answer.status_code < 300:
                    succeeded.add(case.operation.label)

            # An operation without parameters has no invalid requests.
            with suppress(Unsatisfiable):
                check()
    assert len(succeeded) > 0.7 * len(operations)


def test_the_documents_example_of_a_route_is_what_its_example_requests_give(api):
    schemas = ok(api.get("/openapi.json"))["components"]["schemas"]
    examples = {name: schema["examples"][0] for name, schema in schemas.items() if "examples" in schema}
    ok(api.put("/zones/A", json=examples["ZoneRequest"]))
    ok(api.put("/zones/A/items", json=examples["ItemsRequest"]))
    route = ok(api.post("/route", json=examples["RouteRequest"]))
    shown = examples["RouteAnswer"] | {name: route[name] for name in ("route_id", "created_at")}
    assert without_nulls(shown) == without_nulls(route)


def without_nulls(value):
    """FastAPI leaves them out of the document."""
    if isinstance(value, dict):
        return {name: without_nulls(part) for name, part in value.items() if part is not None}
    return list(map(without_nulls, value)) if isinstance(value, list) else value
