"""`upick analyze`. It reads files and writes a report, with no server and no database."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer
from pydantic import ValidationError

from upick.cli import imports as reading
from upick.cli.file_options import flag, names_of, takes, with_flags
from upick.cli.terminal import announce_compiling, out, plain, progress_bar
from upick.errors import Problem, SetupError
from upick.history.options import HistoryOptions, ItemOptions
from upick.zones.schemas import FloorPlanRequest, ZoneRequest

if TYPE_CHECKING:
    from upick.analysis.inputs import Inputs
    from upick.analysis.schemas import Analysis
    from upick.files import History, ItemList

Read = TypeVar("Read", "History", "ItemList")

_ZONE = ZoneRequest(side_columns=8, end_columns=6)
_ORDER_OPTIONS = names_of(HistoryOptions, without=("dry_run", "create_items"))
_ITEM_OPTIONS = {
    name: f"item_{name}" if name in _ORDER_OPTIONS else name
    for name in names_of(ItemOptions, without=("dry_run", "plan_moves", "protect_plan"))
}
# These notes say what an import would store. The report has its own words for both cases.
_ON_STORING = ("No date column", "No weight column")


def _zone(words: str, *names: str) -> Any:
    return typer.Option(*names, help=words, rich_help_panel="The zone")


def _site(words: str, **bounds: Any) -> Any:
    return typer.Option(help=words, rich_help_panel="Several zones", **bounds)


def _rate(words: str) -> Any:
    return typer.Option(help=words, callback=_positive, rich_help_panel="Rates and limits")


def _positive(value: float | None) -> float | None:
    if value is not None and not (math.isfinite(value) and 1e-6 <= value <= 1e9):
        raise typer.BadParameter("it must be a number from 0.000001 to 1,000,000,000.")
    return value


@takes(ItemOptions, _ITEM_OPTIONS, "Reading the item list")
@takes(HistoryOptions, _ORDER_OPTIONS, "Reading the orders")
def analyze(
    orders: reading.Files,
    output: Annotated[
        Path, typer.Option("--output", "-o", dir_okay=False, help="The report. A name in .json gives JSON.")
    ] = Path("report.html"),
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON in place of the summary.")] = False,
    items: Annotated[
        Path | None, typer.Option(exists=True, dir_okay=False, help="Names, weights and current slots.")
    ] = None,
    only_listed: Annotated[
        bool, typer.Option("--only-listed", help="Leave out SKUs that are not in the item list.")
    ] = False,
    shapes: Annotated[bool, typer.Option(help="Rank other shapes with as many slots.")] = True,
    seed: Annotated[int, typer.Option(min=0, max=2**32 - 1, help="For the shuffle and the search.")] = 0,
    floor_plan: Annotated[
        Path | None, _zone("A file with one slot a row, or JSON. It replaces the columns.")
    ] = None,
    side_columns: Annotated[int | None, _zone("Columns in each side shelf. By default 8.")] = None,
    end_columns: Annotated[int | None, _zone("Columns in the shelf that closes the U. By default 6.")] = None,
    stillage_width: Annotated[float, _zone("In metres.")] = _ZONE.stillage_width,
    gap: Annotated[float, _zone("Metres between stillages.")] = _ZONE.gap,
    carry_capacity: Annotated[float, _zone("Kilograms that a picker carries.")] = _ZONE.carry_capacity,
    base_speed_factor: Annotated[float, _zone("Parking at x costs x over this.")] = _ZONE.base_speed_factor,
    fixed_base_x: Annotated[float | None, _zone("Metres from column 1, if the base never moves.")] = None,
    conveyor: Annotated[bool, _zone("Orders leave without the base, so it may stay.", "--conveyor")] = False,
    base_placement: Annotated[str, _zone("centre_line or anywhere.")] = _ZONE.base_placement,
    base_clearance: Annotated[
        float, _zone("Metres that the base keeps from shelves.")
    ] = _ZONE.base_clearance,
    orders_per_base: Annotated[int, _zone("The base's compartments.")] = _ZONE.orders_per_base,
    base_weight_limit: Annotated[float | None, _zone("Kilograms in all compartments together.")] = None,
    lower_row_penalty: Annotated[float, _zone("Metres to swap a floor stillage.")] = _ZONE.lower_row_penalty,
    units_per_stillage: Annotated[int, _zone("Unless the item list says.")] = _ZONE.units_per_stillage,
    lift_cost: Annotated[float, _zone("One forklift lift, in metres of walking.")] = _ZONE.lift_cost,
    payback_days: Annotated[int, _zone("A longer payback counts as slow.")] = _ZONE.payback_days,
    blocked_slots: Annotated[list[str] | None, _zone("Stays empty. May repeat.", "--blocked-slot")] = None,
    upper_weight_limit: Annotated[float | None, _zone("Kilograms in a full stillage on top.")] = None,
    zones: Annotated[
        int | None, _site("How many such zones. By default as many as the items need.", min=1, max=200)
    ] = None,
    visit_cost: Annotated[float, _site("Metres for each zone that an order touches.")] = _ZONE.visit_cost,
    max_imbalance: Annotated[float, _site("The busiest zone's work over the mean.", min=1, max=1000)] = 1.25,
    max_length: Annotated[float | None, _rate("The longest aisle that fits, in metres.")] = None,
    max_width: Annotated[float | None, _rate("The widest aisle that fits, in metres.")] = None,
    unit_weight: Annotated[float, _rate("Kilograms, where no weight is given.")] = 1.0,
    walking_speed: Annotated[float, _rate("Metres a second.")] = 1.0,
    orders_per_day: Annotated[float | None, _rate("By default, told from the dates.")] = None,
    working_days: Annotated[int, _rate("In a year.")] = 250,
    effort: Annotated[float, _rate("Scales the search. 0.1 gives a quick look.")] = 1.0,
    **on_reading: Any,
) -> None:
    """Say what better slotting would save, from exports of order lines. It needs no server."""
    given = dict(locals()) | on_reading
    from upick.analysis.inputs import Inputs
    from upick.analysis.report import render
    from upick.analysis.run import analyse
    from upick.files import read_history, read_items

    _check_output(output, *orders, items, floor_plan)
    if only_listed and not items:
        raise SetupError("--only-listed needs an item list. Pass one with --items.")
    request = _zone_request(given)
    slots = request.floor_plan.slots if request.floor_plan else ()
    given["slot_sizes"] = frozenset(slot.size for slot in slots if slot.size)
    item_list = _read(read_items, items, _ITEM_OPTIONS, given) if items else None
    known = item_list.rows if item_list else ()
    histories = [
        _read(read_history, file, _ORDER_OPTIONS, given, known_skus=known, only_known=only_listed)
        for file in orders
    ]
    settings = {field.name: given[field.name] for field in fields(Inputs) if field.name in given}
    inputs = Inputs([file.name for file in orders], histories, item_list, request, **settings)
    announce_compiling()
    with _refusals_with_flags(given), progress_bar("Comparing layouts") as progress:
        analysis = analyse(inputs, progress)
    is_json = output.suffix.lower() == ".json"
    report = analysis.model_dump_json(indent=2) if is_json else render(inputs, analysis)
    output.write_text(report, "utf-8", errors="replace")
    if as_json:
        typer.echo(analysis.model_dump_json())
    else:
        for history in histories:
            # Unlisted SKUs were left out on request, and an import's remedy for them does not apply.
            faults = {reason: n for reason, n in history.report.skipped.items() if reason != "unknown_sku"}
            reading.show_reading(replace(history.report, skipped=faults))
        _summarise(inputs, analysis, output)


def _check_output(output: Path, *sources: Path | None) -> None:
    if not output.parent.is_dir():
        raise SetupError(f"There is no folder {output.parent} for the report. Create it, or change --output.")
    if output.exists() and any(source and output.samefile(source) for source in sources):
        raise SetupError(f"The report would overwrite {output}, which is being read. Change --output.")


def _flag(name: str) -> str:
    return flag(name.replace("blocked_slots", "blocked_slot"))


def _zone_request(given: Mapping[str, Any]) -> ZoneRequest:
    zone = {name: given[name] for name in ZoneRequest.model_fields if given.get(name) is not None}
    if "floor_plan" not in zone:
        zone = {"side_columns": _ZONE.side_columns, "end_columns": _ZONE.end_columns} | zone
    elif zone.keys() & {"side_columns", "end_columns"}:
        raise SetupError("Give --side-columns and --end-columns, or --floor-plan, not both.")
    else:
        zone["floor_plan"] = _read_floor_plan(zone["floor_plan"])
    try:
        return ZoneRequest(**zone)
    except ValidationError as error:
        faults = (f"{_flag(str(fault['loc'][0]))}: {fault['msg']}." for fault in error.errors())
        raise SetupError(" ".join(faults)) from None


def _read_floor_plan(file: Path) -> FloorPlanRequest:
    """JSON as the API gives it, or any file with one slot a row."""
    from upick.files.floor_plan import read_floor_plan
    from upick.zones.floor_plan_files import floor_plan_request

    try:
        with suppress(ValidationError):
            return FloorPlanRequest.model_validate_json(file.read_bytes())
        return floor_plan_request(read_floor_plan(file))
    except OSError as error:
        raise SetupError(f"--floor-plan: {file} cannot be read: {error.strerror}.") from None
    except Problem as error:
        raise Problem(error.status, error.code, f"{file.name}: {error.detail}") from None


def _read(
    reader: Callable[..., Read],
    file: Path,
    flags: Mapping[str, str],
    given: Mapping[str, Any],
    **known: object,
) -> Read:
    from upick.files import ReadOptions

    about_the_zone = {name: given[name] for name in ("carry_capacity", "slot_sizes")}
    options = ReadOptions.of({option: given[name] for option, name in flags.items()} | about_the_zone)
    try:
        with progress_bar(f"Reading {file.name}") as progress:
            found = reader(file, options, progress=progress, **known)
    except Problem as error:
        raise Problem(error.status, error.code, f"{file.name}: {with_flags(error.detail, flags)}") from None
    notes = [with_flags(note, flags) for note in found.report.notes if not note.startswith(_ON_STORING)]
    return replace(found, report=replace(found.report, notes=notes))


@contextmanager
def _refusals_with_flags(given: Mapping[str, Any]) -> Iterator[None]:
    from upick.engine import InputError

    try:
        yield
    except (InputError, Problem) as error:
        detail = with_flags(
            error.detail, {name: name.replace("blocked_slots", "blocked_slot") for name in given}
        )
        if error.code in ("unknown_slot", "slot_taken") and given["items"]:
            detail += (
                " Check --side-columns and --end-columns, give your own codes with --floor-plan, or leave "
                "the item list's slots out with --slot-column none."
            )
        raise Problem(422, error.code, detail) from None


def _summarise(inputs: "Inputs", analysis: "Analysis", output: Path) -> None:
    from upick.analysis.report import shared_warnings, site_leads
    from upick.analysis.words.site_advice import STEP_NAMES, step_words

    site = analysis.site if site_leads(inputs, analysis) else None
    out.print(f"\n{(site or analysis).answer.title}.", style="bold")
    out.print((site or analysis).answer.detail)
    for step in site.steps if site else ():
        out.print(f"  {STEP_NAMES[step.name]}: {step_words(step)}")
    for warning in site.warnings + shared_warnings(analysis) if site else analysis.warnings:
        out.print(f"Note: {warning.title}")
    out.print(plain(f"\nThe report is in {output}"))
