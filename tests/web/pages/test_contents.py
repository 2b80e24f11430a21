import re

import segno

from tests.support import make_plan, make_zone, ok, send_order


def listed(api, address, **parameters):
    return re.findall(r'<a class="item"[^>]*>([^<]*)</a>', api.get(address, params=parameters).text)


def test_a_large_catalogue_is_searched_and_paged_with_the_most_ordered_first(api):
    items = [{"sku": f"{number:03}"} for number in range(120)]
    make_zone(api, [*items, {"sku": "x", "name": "100% Wool", "slot": "L-01-2"}])
    ok(send_order(api, {"x": 1}))
    ok(api.post("/zones/A/correlations"))
    pages = [listed(api, "/app/zones/A/items", page=page) for page in (1, 2, 3)]
    assert [sku for page in pages for sku in page] == ["x", *(item["sku"] for item in items)]
    assert len(pages[0]) == 50
    for search in ({"q": "wOOl"}, {"q": "%"}, {"q": "l-01"}, {"kind": "slotted"}):
        assert listed(api, "/app/zones/A/items", **search) == ["x"]


def test_routes_are_listed_newest_first_and_can_be_filtered(api):
    make_zone(api, [{"sku": "x", "slot": "L-01-2"}])
    for order_id in ("1", "2", "3"):
        ok(send_order(api, {"x": 1}, order_id))
    ok(api.post("/zones/A/routes/next", json={"terminal": "T1"}))
    assert listed(api, "/app/zones/A/routes") == ["3", "2", "1"]
    assert listed(api, "/app/zones/A/routes", status="picking") == ["1"]
    assert listed(api, "/app/zones/A/routes", order_id="2") == ["2"]


def test_a_pick_list_follows_a_stillage_that_has_moved(api):
    make_zone(api, [{"sku": "x", "slot": "L-01-2"}, {"sku": "y", "slot": "L-02-2"}])
    route = ok(send_order(api, {"x": 1, "y": 1}))
    ok(
        api.put(
            "/zones/A/items", json={"items": [{"sku": "x", "slot": "R-04-1"}, {"sku": "y", "slot": None}]}
        )
    )
    text = api.get(f"/app/routes/{route['route_id']}/pick-list").text
    assert re.findall('class="slot-name">([^<]*)', text) == ["R-04-1"]
    assert "moved from L-01-2" in text
    assert "Cannot be picked" in text


def test_a_labels_code_holds_its_slot_and_nothing_else(api):
    make_zone(api, side_columns=101)
    text = api.get("/app/zones/A/labels?shelf=R&first=99&last=100").text
    labels = re.findall(r' d="([^"]*)"/></svg>\s*<div>\s*<b>([^<]*)</b>', text)
    assert [slot for _, slot in labels] == ["R-99-2", "R-99-1", "R-100-2", "R-100-1"]
    assert all(path in segno.make_qr(slot, error="m").svg_inline() for path, slot in labels)


def test_a_plan_from_few_orders_warns_that_the_history_is_thin(api, run_jobs):
    make_zone(api, [{"sku": "x", "slot": "E-01-1"}])
    ok(send_order(api, {"x": 1}))
    plan = make_plan(api, run_jobs, policy="horizontal")
    assert "The history is thin" in api.get(f"/app/plans/{plan['plan_id']}").text


def test_an_import_that_newer_orders_have_pushed_out_of_the_window_is_marked(api):
    make_zone(api, [{"sku": "x", "slot": "L-01-2"}])
    ok(api.post("/zones/A/history", content="order_id,sku,date\n1,x,2010-12-31\n"))
    assert "Too old to count" not in api.get("/app/zones/A/imports").text
    ok(send_order(api, {"x": 1}))
    assert "Too old to count" in api.get("/app/zones/A/imports").text


def test_a_browser_keeps_scripts_until_they_change(api):
    tag = api.get("/static/page.js").headers["etag"]
    assert api.get("/static/page.js", headers={"If-None-Match": tag}).status_code == 304
    assert api.get("/static/api.js", headers={"If-None-Match": tag}).status_code == 200


def test_many_zones_are_listed_in_pages(api):
    names = [f"Z{number:02}" for number in range(30)]
    for name in names:
        make_zone(api, name=name)
    pages = [api.get("/app", params={"page": page}).text for page in (1, 2)]
    assert [re.findall(r"<h2>(Z\d+)</h2>", page) for page in pages] == [names[:24], names[24:]]
    assert "page=2" in pages[0]
