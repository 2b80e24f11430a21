"""Another spelling of the content type takes the usual way through FastAPI, and must get the same answer."""

import pytest

from tests.support import make_zone, ok, send_order

USUAL_WAY = {"Content-Type": "application/json;charset=UTF-8"}
ORDER = {"zone": " A ", "dry_run": True, "lines": [{"sku": 7, "quantity": 2.0}]}


@pytest.mark.parametrize(
    ("call", "body", "status"),
    [
        ("POST /route", ORDER, 200),
        ("POST /route?dry_run=true", ORDER, 422),
        ("POST /route", ORDER | {"zone": "B"}, 404),
        ("POST /route", ORDER | {"colour": 1}, 422),
        ("POST /route", [], 422),
        ("PUT /routes/{}/stops/1?terminal=K%C3%B6ln+1", {"picked": 1}, 200),
        ("PUT /routes/{}/stops/1?terminal=", {"picked": 1}, 422),
        ("PUT /routes/{}/stops/1?termnal=T1", {"picked": 1}, 422),
        ("POST /zones/A/routes/next?wait=1", {"terminal": "Köln 1"}, 200),
        ("POST /zones/A/batches/next?wait=1", {"terminal": "Köln 1"}, 200),
        ("POST /zones/A/routes/next?wait=nan", {"terminal": "T2"}, 422),
        ("POST /zones/A/routes/next?zone=B", {"terminal": "T2"}, 422),
        ("PUT /routes/{}/stops/x", {"picked": 1}, 422),
        ("PUT /routes/{}/stops/9", {"picked": 1}, 404),
        ("PUT /routes/{}/stops/1", {"picked": 9}, 422),
    ],
)
def test_a_shortcut_changes_no_answer(api, call, body, status):
    make_zone(api, [{"sku": "7", "slot": "L-01-2"}, {"sku": "8", "slot": "L-02-2"}])
    path = call.format(ok(send_order(api, {"7": 2, "8": 2}))["route_id"]).split()
    ok(api.post("/zones/A/routes/next", json={"terminal": "Köln 1"}))
    short, usual = (api.request(*path, json=body, headers=headers) for headers in ({}, USUAL_WAY))
    assert (short.status_code, usual.status_code, short.json()) == (status, status, usual.json())
    assert short.headers.get("etag") == usual.headers.get("etag")
