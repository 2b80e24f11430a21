from tests.support import ok


def test_keys_come_whole_or_in_pages(api):
    for name in "ab":
        ok(api.post("/keys", json={"name": name, "role": "wms"}))
    first = ok(api.get("/keys?limit=2"))
    rest = ok(api.get("/keys", params={"limit": 2, "cursor": first["next_cursor"]}))
    assert (len(first["keys"]), rest["next_cursor"]) == (2, None)
    assert first["keys"] + rest["keys"] == ok(api.get("/keys"))["keys"]
