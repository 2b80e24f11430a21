"""`upick import`. It sends files to a running service, and shows what was made of them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any
from uuid import UUID

import typer

from upick.cli.file_options import names_of, takes, with_flags
from upick.cli.terminal import DEFAULT_URL, Key, Url, connected, out, plain, progress_bar
from upick.errors import Problem
from upick.history.options import HistoryOptions, SiteItemOptions

if TYPE_CHECKING:
    from upick.files import Report
    from upick.history.schemas import FileReport

app = typer.Typer(no_args_is_help=True, help="Import order history and item lists; list and undo imports.")

File = Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="CSV, TSV, xlsx or JSON.")]
Files = Annotated[list[Path], typer.Argument(exists=True, dir_okay=False, help="CSV, TSV, xlsx or JSON.")]
Zone = Annotated[str | None, typer.Option(help="The zone's name.")]
Site = Annotated[str | None, typer.Option(help="The site's name, in place of a zone.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the service's answer as JSON.")]

_HISTORY, _ITEMS = names_of(HistoryOptions), names_of(SiteItemOptions)
_SLOT_CHANGES_LISTED = 50


@app.command()
@takes(HistoryOptions, _HISTORY, "Reading the file")
def history(
    files: Files,
    zone: Zone = None,
    site: Site = None,
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
    key: Key = None,
    **given: Any,
) -> None:
    """Import order lines. Each file is an import of its own."""
    options, name = _chosen(given), _one_of(zone, site)
    with connected(url, key) as client:
        for file in files:
            with _refusals_of(file), progress_bar(f"Importing {file.name}") as progress:
                send = client.import_site_history if site else client.import_history
                report = send(name, file, progress=progress, **options)
            dates = report.first_date and f", {report.first_date:%Y-%m-%d} to {report.last_date:%Y-%m-%d}"
            _show(
                report,
                f"{_count(report.orders, 'order')} with {_count(report.lines, 'line')}{dates or ''}",
                as_json,
            )


@app.command()
@takes(SiteItemOptions, _ITEMS, "Reading the file")
def items(
    file: File,
    zone: Zone = None,
    site: Site = None,
    as_json: AsJson = False,
    url: Url = DEFAULT_URL,
    key: Key = None,
    **given: Any,
) -> None:
    """Import an item list: SKU, name, barcodes, unit weight, units per stillage and slot."""
    options, name = _chosen(given), _one_of(zone, site)
    with (
        connected(url, key) as client,
        _refusals_of(file),
        progress_bar(f"Importing {file.name}") as progress,
    ):
        send = client.import_site_items if site else client.import_items
        report = send(name, file, progress=progress, **options)
    changed = f", changing {report.changed_items:,}" if report.changed_items else ""
    _show(report, _count(report.items, "item") + changed, as_json)


@app.command("list")
def list_(zone: Zone = None, site: Site = None, url: Url = DEFAULT_URL, key: Key = None) -> None:
    """List the imports of a zone or a site, newest first: id, time, contents and file."""
    name = _one_of(zone, site)
    with connected(url, key) as client:
        for found in client.list_site_imports(name) if site else client.list_imports(name):
            size = _count(found.items, "item") if found.items else _count(found.orders or 0, "order")
            out.print(
                plain(f"{found.import_id}  {found.created_at:%F %R %Z}  {size}  {found.filename or ''}")
            )


@app.command()
def undo(import_id: UUID, url: Url = DEFAULT_URL, key: Key = None) -> None:
    """Take an import back."""
    with connected(url, key) as client:
        undone = client.undo_import(import_id)
    place = f"site {undone.site}" if undone.site else f"zone {undone.zone}"
    out.print(plain(f"Undid the import of {undone.filename or undone.kind} in {place}."))


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def _place(zone: str | None, slot: str | None) -> str:
    """Only an import into a site names the zone."""
    return f"{slot} in {zone}" if slot and zone else slot or "no slot"


def _one_of(zone: str | None, site: str | None) -> str:
    if bool(zone) == bool(site):
        raise typer.BadParameter("Give either --zone or --site.")
    return zone or site or ""


def _chosen(given: dict[str, Any]) -> dict[str, Any]:
    """Options that were not given are not sent, since an older service may not know them."""
    return {name: value for name, value in given.items() if value not in (None, False)}


@contextmanager
def _refusals_of(file: Path) -> Iterator[None]:
    from upick.client import Unavailable, UpickError

    try:
        yield
    except Unavailable:
        raise
    except UpickError as error:
        detail = with_flags(error.detail, _HISTORY | _ITEMS)
        raise Problem(error.status, error.code, f"{file.name}: {detail}") from None


def _show(report: "FileReport", taken: str, as_json: bool) -> None:
    if as_json:
        typer.echo(report.model_dump_json())
        return
    new = f", adding {_count(report.created_items, 'new item')}" if report.created_items else ""
    out.print(f"{'Would import' if report.dry_run else 'Imported'} {taken}{new}.")
    show_reading(report)
    if changed := len(report.slot_changes):
        out.print(f"{'Would change' if report.dry_run else 'Changed'} the slot of {_count(changed, 'item')}:")
    for change in report.slot_changes[:_SLOT_CHANGES_LISTED]:
        before, after = _place(change.previous_zone, change.previous_slot), _place(change.zone, change.slot)
        out.print(plain(f"  {change.sku}: {before} → {after}"))
    if rest := report.slot_changes[_SLOT_CHANGES_LISTED:]:
        out.print(f"  and {len(rest):,} more, which --json lists.")
    if report.import_id:
        out.print(f"To take it back: upick import undo {report.import_id}")


def show_reading(report: "FileReport | Report") -> None:
    """The columns used, the rows skipped and what was assumed."""
    from upick.files.report import REASONS

    out.print(plain("Columns: " + ", ".join(f"{role} = {name!r}" for role, name in report.columns.items())))
    for reason, count in report.skipped.items():
        rows = ", ".join(str(example.row) for example in report.examples if example.reason == reason)
        cause = with_flags(REASONS.get(reason, "see the docs"), _HISTORY)
        out.print(f"Skipped {count:,} × {reason} ({cause}), as in row {rows}.")
    for note in report.notes:
        out.print(plain(with_flags(note, _HISTORY | _ITEMS)))
