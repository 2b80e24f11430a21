from dataclasses import fields

import pytest
from typer.main import get_command

from tests.files.reading import history
from tests.history.test_history import in_any_order, orders
from tests.support import make_zone, ok
from upick.analysis.orders import merge
from upick.cli.main import app
from upick.files import ReadOptions
from upick.history.options import HistoryOptions, ItemOptions

ON_STORING = {"dry_run", "filename", "create_items", "plan_moves", "protect_plan"}


@pytest.mark.parametrize(("kind", "options"), [("history", HistoryOptions), ("items", ItemOptions)])
def test_every_option_reaches_the_reader_and_both_commands(kind, options):
    commands, names = get_command(app).commands, set(options.model_fields)
    assert {name for name in names - ON_STORING if "_column" not in name} <= {
        f.name for f in fields(ReadOptions)
    }
    assert names - {"filename"} <= {flag.name for flag in commands["import"].commands[kind].params}
    assert names - ON_STORING <= {flag.name for flag in commands["analyze"].params}


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ("1,c,2026-03-14 1,d,2026-03-14", ["ab", "cd"]),
        ("1,c,2025-04-14", ["abc"]),
        ("1,b,2026-03-14 1,a,2026-03-14", ["ab"]),
        ("1,a,2025-03-14 1,e,2025-03-14 1,c,2026-03-14", ["abe", "c"]),
        ("1,c,", ["abc"]),
    ],
)
def test_an_order_number_returns_across_files_alike_in_the_service_and_in_analyze(
    api, database, later, expected
):
    files = [
        "\n".join(["order,sku,date", *rows.split()]) for rows in ("1,a,2025-03-14 1,b,2025-03-14", later)
    ]
    make_zone(api, history_days=9000)
    for file in files:
        ok(api.post("/zones/A/history?create_items=true", content=file))
    merged = merge([history(file) for file in files]).demand
    wanted = in_any_order(dict.fromkeys(skus, 1) for skus in expected)
    assert in_any_order(orders(database)) == in_any_order(map(merged.order, range(len(merged)))) == wanted
