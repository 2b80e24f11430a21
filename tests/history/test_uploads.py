import io
import zipfile

import httpx
import pytest

from tests.conftest import ADMIN_KEY, served
from tests.support import make_zone, ok, refused


@pytest.fixture
def small_api(settings, database):
    with (
        served(settings.model_copy(update={"max_upload_mb": 1}), database) as url,
        httpx.Client(base_url=url, headers={"Authorization": f"Bearer {ADMIN_KEY}"}, timeout=60) as api,
    ):
        make_zone(api)
        yield api


def test_a_big_file_is_read_in_another_process_and_stored_whole(api):
    make_zone(api)
    rows = "".join(
        f"ORDER-{line // 4},A-LONG-ARTICLE-NUMBER-{line % 7},{line % 3 + 1}\n" for line in range(30_002)
    )
    assert len(rows) > 2**20
    report = ok(api.post("/zones/A/history?create_items=true", content=f"order,sku,qty\n{rows}"))
    assert (report["orders"], report["lines"]) == (7501, 30_002)
    answer = ok(api.post("/zones/A/correlations"))
    assert (answer["orders"], [item["orders"] for item in answer["items"]]) == (7501, [4286] * 7)


def test_a_body_or_a_workbook_past_the_limit_is_refused(small_api):
    body = b"order,sku\n" + b"1,A\n" * 2**18
    refused(small_api.post("/zones/A/history", content=body), 413, "body_too_large", "1 MB")
    refused(small_api.post("/zones/A/history", content=iter([body])), 413, "body_too_large", "1 MB")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 3 * 2**20)
    refused(
        small_api.post("/zones/A/items/import", content=packed.getvalue()), 413, "workbook_too_large", "2 MB"
    )


def test_only_a_key_for_the_zone_may_import_or_undo(api):
    make_zone(api, [{"sku": "A"}])
    import_id = ok(api.post("/zones/A/history", content="order,sku\n1,A"))["import_id"]
    for key in ({"role": "wms", "zones": ["B"]}, {"role": "terminal"}):
        headers = {"Authorization": f"Bearer {ok(api.post('/keys', json={'name': 'k', **key}))['key']}"}
        refused(api.post("/zones/A/history", content="order,sku\n2,A", headers=headers), 403)
        refused(api.delete(f"/imports/{import_id}", headers=headers), 403)
    assert len(ok(api.get("/zones/A/imports"))["imports"]) == 1


def test_a_missing_zone_an_empty_body_and_a_misspelt_option_are_refused(api):
    refused(api.post("/zones/A/history", content="order,sku\n1,A"), 404, "unknown_zone")
    make_zone(api)
    refused(api.post("/zones/A/history"), 422, "empty_file")
    refused(api.post("/zones/A/history?dryrun=true", content="order,sku\n1,A"), 422, None, "dryrun")
