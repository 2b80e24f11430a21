"""A program that was written against a release keeps working."""

import json
import os
from pathlib import Path

import pytest

from tests.released.surface import Surface, breaks

HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def now():
    surface = Surface().as_data()
    if version := os.environ.get("UPICK_TEST_RECORD"):
        (HERE / f"{version}.surface.json").write_text(json.dumps(surface, separators=(",", ":")))
    return surface


@pytest.mark.parametrize("release", sorted(path.stem for path in HERE.glob("*.zip")))
def test_no_field_parameter_flag_or_signature_is_lost(release, now):
    assert breaks(json.loads((HERE / f"{release}.surface.json").read_text()), now) == []


@pytest.mark.parametrize(
    ("part", "name", "fact"),
    [
        ("offers", "POST /route", "body.method: sweep"),
        ("offers", "POST /route", "200.tours[].stops[].slot"),
        ("offers", "GET /zones/{zone}/routes", "query order_id: string"),
        ("offers", "upick serve", "--no-worker"),
        ("offers", "upick.engine.Line", "quantity at 3"),
        ("demands", "POST /route body", "priority"),
        ("demands", "GET /zones/{zone} 200.side_columns", "null"),
    ],
)
def test_the_check_notices_a_break(now, part, name, fact):
    changed = now | {part: now[part] | {name: set(now[part][name]) ^ {fact}}}
    (found,) = breaks(now, changed)
    assert name in found and fact in found
