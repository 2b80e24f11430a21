import json

import pytest
from typer.testing import CliRunner

from tests.conftest import ADMIN_KEY
from tests.support import make_zone
from upick.cli.main import app
from upick.errors import Problem


@pytest.fixture
def upick(api, url, tmp_path, monkeypatch):
    make_zone(api)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "items.csv").write_text("sku;weight;slot\nA;1,250;L-01-2\n")
    (tmp_path / "lines.csv").write_text("order,sku,qty,date\n1,A,2,03/04/2024\n1,B,1,03/04/2024\n")
    runner = CliRunner(env={"UPICK_URL": url, "UPICK_KEY": ADMIN_KEY})
    return lambda words: runner.invoke(app, f"import {words}", catch_exceptions=False).stdout


def test_a_refusal_names_the_file_and_the_flag_that_settles_it(upick):
    with pytest.raises(Problem, match=r"lines\.csv: .*Set --date-order to 'dmy' or 'mdy'"):
        upick("history lines.csv --zone A")


def test_files_are_imported_listed_and_undone(upick, client):
    said = upick("items items.csv --zone A --decimal comma")
    assert "Imported 1 item" in said
    assert "A: no slot → L-01-2" in said
    assert client.list_items("A")[0].unit_weight == 1.25
    said = upick("history lines.csv --zone A --date-order dmy --dry-run")
    assert "Would import 1 order" in said
    assert "2024-04-03" in said
    assert "Skipped 1 × unknown_sku" in said
    report = json.loads(upick("history lines.csv --zone A --date-order dmy --create-items --json"))
    assert client.correlations("A", recompute=True).pairs[0].sigma == 1
    assert [line.split()[-1] for line in upick("list --zone A").splitlines()] == ["lines.csv", "items.csv"]
    assert "lines.csv" in upick(f"undo {report['import_id']}")
    assert client.correlations("A", recompute=True).orders == 0


def test_an_import_into_a_site_names_its_zones(upick, api, tmp_path):
    for zone in "AB":
        make_zone(api, name=zone, site="Hall")
    (tmp_path / "items.csv").write_text("sku,hut,slot\nbolt,B,L-01-2\n")
    said = upick("items items.csv --site Hall --zone-column hut")
    assert "bolt: no slot → L-01-2 in B" in said
    assert upick(f"undo {said.split()[-1]}") == "Undid the import of items.csv in site Hall.\n"
