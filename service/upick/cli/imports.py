"""`upick import`. It sends files to a running service, and shows what was made of them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal
from uuid import UUID

import typer

from upick.cli.terminal import DEFAULT_URL, Key, Url, connected, out, plain, progress_bar
from upick.errors import Problem

if TYPE_CHECKING:
    from upick.files import Report
    from upick.history.schemas import FileReport

app = typer.Typer(no_args_is_help=True, help="Import order history and item lists; list and undo imports.")

File = Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="CSV, TSV, xlsx or JSON.")]
Files = Annotated[list[Path], typer.Argument(exists=True, dir_okay=False, help="CSV, TSV, xlsx or JSON.")]
Zone = Annotated[str, typer.Option(help="The zone's name.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Say what would be done, and store nothing.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the service's answer as JSON.")]
ColumnName = Annotated[str | None, typer.Option(help="The column's name; 'none' leaves it unused.")]
Sheet = Annotated[str | None, typer.Option(help="The workbook's sheet, where several would do.")]
Encoding = Annotated[str | None, typer.Option(help="Such as cp1250, where the file does not show it.")]
DecimalMark = Annotated[Literal["point", "comma"] | None, typer.Option(help="Settles what 1,250 means.")]
DateOrder = Annotated[
    Literal["dmy", "mdy", "ymd"] | None, typer.Option(help="Settles what 03/04/2026 means.")
]
QuantitySign = Annotated[Literal["positive", "negative"] | None, typer.Option(help="The sign of a sale.")]
WeightUnit = Annotated[Literal["kg", "g", "lb", "oz"] | None, typer.Option(help="For weights without one.")]


@app.command()
def history(
    files: Files,
    zone: Zone,
    create_items: Annotated[
        bool, typer.Option("--create-items", help="Add unknown SKUs as items, rather than skip their rows.")
    ] = False,
    dry_run: DryRun = False,
    order_column: ColumnName = None,
    sku_column: ColumnName = None,
    quantity_column: ColumnName = None,
    date_column: ColumnName = None,
    time_column: ColumnName = None,
    date_order: DateOrder = None,
    decimal: DecimalMark = None,
    quantity_sign: QuantitySign = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
    key: Key = None,
) -> None:
    """Import order lines. Each file is an import of its own."""
    options = _service_options(locals())
    with connected(url, key) as client:
        for file in files:
            with _refusals_of(file), progress_bar(f"Importing {file.name}") as progress:
                report = client.import_history(zone, file, progress=progress, **options)
            dates = report.first_date and f", {report.first_date:%Y-%m-%d} to {report.last_date:%Y-%m-%d}"
            _show(
                report,
                f"{_count(report.orders, 'order')} with {_count(report.lines, 'line')}{dates or ''}",
                as_json,
            )


@app.command()
def items(
    file: File,
    zone: Zone,
    dry_run: DryRun = False,
    sku_column: ColumnName = None,
    name_column: ColumnName = None,
    barcode_column: ColumnName = None,
    weight_column: ColumnName = None,
    weight_unit_column: ColumnName = None,
    units_per_stillage_column: ColumnName = None,
    slot_column: ColumnName = None,
    weight_unit: WeightUnit = None,
    decimal: DecimalMark = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
    key: Key = None,
) -> None:
    """Import an item list: SKU, name, barcode, unit weight, units per stillage and slot."""
    options = _service_options(locals())
    with (
        connected(url, key) as client,
        _refusals_of(file),
        progress_bar(f"Importing {file.name}") as progress,
    ):
        report = client.import_items(zone, file, progress=progress, **options)
    changed = f", changing {report.changed_items:,}" if report.changed_items else ""
    _show(report, _count(report.items, "item") + changed, as_json)


@app.command("list")
def list_(zone: Zone, url: Url = DEFAULT_URL, key: Key = None) -> None:
    """List a zone's imports, newest first: id, time, contents and file."""
    with connected(url, key) as client:
        for found in client.list_imports(zone):
            size = _count(found.items, "item") if found.items else _count(found.orders or 0, "order")
            out.print(
                plain(f"{found.import_id}  {found.created_at:%F %R %Z}  {size}  {found.filename or ''}")
            )


@app.command()
def undo(import_id: UUID, url: Url = DEFAULT_URL, key: Key = None) -> None:
    """Take an import back."""
    with connected(url, key) as client:
        undone = client.undo_import(import_id)
    out.print(plain(f"Undid the import of {undone.filename or undone.kind} in zone {undone.zone}."))


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def _service_options(arguments: dict[str, Any]) -> dict[str, Any]:
    own = ("file", "files", "zone", "as_json", "url", "key")
    return {name: value for name, value in arguments.items() if name not in own}


def with_flag(detail: str, option: object) -> str:
    """A refusal's words, with the option that settles it spelt as on the command line."""
    if not isinstance(option, str):
        return detail
    return re.sub(rf"(?<=[Ss]et ){option}\b", "--" + option.replace("_", "-"), detail)


@contextmanager
def _refusals_of(file: Path) -> Iterator[None]:
    from upick.client import Unavailable, UpickError

    try:
        yield
    except Unavailable:
        raise
    except UpickError as error:
        detail = with_flag(error.detail, error.problem.get("option"))
        raise Problem(error.status, error.code, f"{file.name}: {detail}") from None


def _show(report: "FileReport", taken: str, as_json: bool) -> None:
    if as_json:
        typer.echo(report.model_dump_json())
        return
    new = f", adding {_count(report.created_items, 'new item')}" if report.created_items else ""
    out.print(f"{'Would import' if report.dry_run else 'Imported'} {taken}{new}.")
    show_reading(report)
    if report.import_id:
        out.print(f"To take it back: upick import undo {report.import_id}")


def show_reading(report: "FileReport | Report") -> None:
    """The columns used, the rows skipped and what was assumed."""
    from upick.files.report import REASONS

    out.print(plain("Columns: " + ", ".join(f"{role} = {name!r}" for role, name in report.columns.items())))
    for reason, count in report.skipped.items():
        rows = ", ".join(str(example.row) for example in report.examples if example.reason == reason)
        out.print(f"Skipped {count:,} × {reason} ({REASONS.get(reason, 'see the docs')}), as in row {rows}.")
    for note in report.notes:
        out.print(plain(note))
