"""`upick nightly` and `upick reslot`: the nightly run, on demand."""

from typing import TYPE_CHECKING, Annotated

import typer

from upick.cli.terminal import DEFAULT_URL, Key, Url, connected, out, plain, progress_bar, table

if TYPE_CHECKING:
    from upick.client import Client
    from upick.nightly.schemas import RunAnswer
    from upick.plans.schemas import PlanAnswer


def nightly(
    zones: Annotated[list[str] | None, typer.Argument(help="By default, all zones.")] = None,
    list_runs: Annotated[bool, typer.Option("--list", help="List past runs, and start none.")] = False,
    url: Url = DEFAULT_URL,
    key: Key = None,
) -> None:
    """Run the nightly job now: recompute the correlations, and propose a plan if one pays back."""
    with connected(url, key) as client:
        names = zones or [zone.name for zone in client.list_zones()]
        if not names:
            out.print("There are no zones yet.")
        if list_runs:
            _print_runs([run for name in names for run in client.list_nightly_runs(name)])
        elif [name for name in names if _run(client, name).status == "failed"]:
            raise typer.Exit(1)


def reslot(zone: str, url: Url = DEFAULT_URL, key: Key = None) -> None:
    """Look for a re-slotting that pays back, as the night does, and show its moves. Nothing is moved."""
    with connected(url, key) as client:
        run = _run(client, zone)
        if run.status == "failed":
            raise typer.Exit(1)
        if run.plan_id and run.outcome in ("proposed", "proposal_waiting"):
            _print_moves(client.get_plan(run.plan_id))
            out.print(f"Accept or reject it at {url}/app/plans/{run.plan_id}")


def _run(client: "Client", zone: str) -> "RunAnswer":
    started = client.start_nightly_run(zone)
    with progress_bar(f"Zone {zone}") as progress:
        run = client.await_nightly_run(started.run_id, progress=progress)
    counted = "" if run.orders is None else f"correlations recomputed from {run.orders:,} orders. "
    out.print(plain(f"{zone}: {counted}{f'Failed: {run.error}' if run.error else run.detail}"))
    return run


def _print_runs(runs: list["RunAnswer"]) -> None:
    listing = table("Zone", "Night", "Started", "Status", "Outcome")
    for run in runs:
        started = f"{run.created_at.astimezone():%Y-%m-%d %H:%M}"
        cells = (run.zone, run.night or "on demand", started, run.status, run.error or run.detail or "")
        listing.add_row(*map(plain, cells))
    out.print(listing)


def _print_moves(plan: "PlanAnswer") -> None:
    listing = table("Step", "Stillage", "From", "To")
    for move in plan.moves:
        listing.add_row(str(move.step), *map(plain, (move.sku or "(empty)", move.source, move.target)))
    out.print(listing)
    out.print(f"Lifts: {plan.lifts}. Staging places: {plan.staging_places}.")
