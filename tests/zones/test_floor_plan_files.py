import pytest

from tests.support import live_slots, make_zone, ok, refused

HEADER = "code,shelf,offset,level,stacked\n"


def send(api, content, zone="A", **options):
    return api.post(f"/zones/{zone}/floor-plan/import", content=content, params=options)


def test_an_export_imports_unchanged(api):
    codes = ("=A1", "007", "7", "Süd, 1", "-", "total", "1e5", 'a"b')
    slots = [{"code": code, "shelf": "LER"[n % 3], "offset": 1.125 * n} for n, code in enumerate(codes)]
    slots += [
        {"code": "top", "shelf": "L", "offset": 0, "level": 2, "stacked": True, "size": "01"},
        {"code": "high", "shelf": "R", "offset": 1 / 3, "level": 7, "max_weight": 0, "reach_penalty": 1.25},
    ]
    plan = ok(api.put("/zones/B", json={"floor_plan": {"length": 9.125, "width": 8, "slots": slots}}))
    make_zone(api)
    paper = ok(api.get("/zones/A"))
    ok(send(api, api.get("/zones/A/floor-plan.csv").content))
    assert ok(api.get("/zones/A")) == paper
    ok(send(api, api.get("/zones/B/floor-plan.csv").content))
    assert ok(api.get("/zones/A/floor-plan")) == plan["floor_plan"]


def test_a_german_sheet_in_millimetres_renames_a_slot_after_a_dry_run(api, client, tmp_path):
    make_zone(api, [{"sku": "a", "slot": "L-02-1"}])
    text = "Lagerplatz;Seite;Abstand (mm);Ebene;Traglast (t)\n01-A;links;1800;1;0,5\n01-B;Rechts;2,5 m;;\n"
    (file := tmp_path / "plan.csv").write_text(text)
    report = client.import_floor_plan("A", file, dry_run=True, length=3)
    assert (report.renamed, live_slots(api)) == ({"L-02-1": "01-A"}, {"a": "L-02-1"})
    assert report.notes == ["No width is given, so the zone's stays 11.3 m."]
    client.import_floor_plan("A", file, length=3)
    slots = client.get_floor_plan("A").slots
    assert [(s.shelf, s.offset, s.level, s.max_weight) for s in slots] == [
        ("L", 1.8, 1, 500),
        ("R", 2.5, 1, None),
    ]
    assert live_slots(api) == {"a": "01-A"}


@pytest.mark.parametrize(
    ("content", "status", "named"),
    [
        (
            HEADER + "a,L,0,1,no\nb,X,1,1,no\nc,L,far,1,maybe\n,L,3,1,no\n",
            422,
            ["Row 3", "'far'", "'maybe'", "Row 5"],
        ),
        (HEADER + "a,L,0,1,no\nb,L,1,1.5,no\nc,L,1,0,no\n", 422, ["Row 3: level", "Row 4: level"]),
        (HEADER + "a,L,0,1,no\na,L,1,1,no\nb,L,99,1,no\n", 422, ["'a'", "'b'", "No length is given"]),
        (HEADER + "a,L,0,1,no\n4.01E+12,L,1,1,no\n", 422, ["Row 3", "rounded"]),
        ("code,shelf,offset,width\na,L,0,0.8\nb,L,1,1.2\n", 422, ["width_column"]),
        ("code,shelf\na,L\n", 422, ["offset_column"]),
        (HEADER + "a,R,0,1,no\n", 409, ["bolt in L-01-1"]),
    ],
)
def test_a_bad_file_names_its_faults_and_changes_nothing(api, content, status, named):
    make_zone(api, [{"sku": "bolt", "slot": "L-01-1"}])
    refused(send(api, content), status, None, *named)
    assert ok(api.get("/zones/A"))["floor_plan"] is None
