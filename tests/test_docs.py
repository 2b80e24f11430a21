"""The manual's examples run, its links lead somewhere, and it names what there is."""

import json
import os
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.conftest import ADMIN_KEY
from tests.released.test_released import as_far_as
from tests.support import make_zone, ok
from upick.settings import Settings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"^```(python|bash)\n(.*?)^```", page.read_text(), re.M | re.S)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_run(page, url, database, run_jobs, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    for name, value in {"URL": url, "KEY": ADMIN_KEY, "DATABASE_URL": database.url}.items():
        monkeypatch.setenv(f"UPICK_{name}", value)

    def read_along():
        names = {}
        for language, code in examples(page):
            if language == "python":
                exec(compile(code, page.name, "exec"), names)
            else:
                shell = subprocess.run(
                    ["bash", "-euo", "pipefail", "-c", code], capture_output=True, check=False
                )
                assert shell.returncode == 0, (code, shell.stdout, shell.stderr)

    with ThreadPoolExecutor() as pool:
        reader = pool.submit(read_along)
        while not reader.done():
            run_jobs()
            time.sleep(0.2)
    reader.result()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_pages_and_headings_that_exist(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]


def test_the_readme_shows_the_answer_that_its_request_gets(api):
    request, shown = map(json.loads, re.findall(r"^```json\n(.*?)^```", PAGES[0].read_text(), re.M | re.S))
    bolt = {"sku": "bolt", "slot": "L-06-2", "unit_weight": 0.4}
    make_zone(api, [bolt, {"sku": "housing", "slot": "E-02-1", "unit_weight": 4}])
    answer = ok(api.post("/route", json=request))
    assert as_far_as(json.loads(json.dumps(answer), parse_float=lambda n: round(float(n), 2)), shown) == shown


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text()] == []


def test_every_setting_is_explained():
    manual = (ROOT / "docs" / "operations.md").read_text()
    assert [name for name in Settings.model_fields if f"`UPICK_{name.upper()}`" not in manual] == []
