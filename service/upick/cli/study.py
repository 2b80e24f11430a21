"""`upick study`."""

import json
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from upick.cli.terminal import announce_compiling, out, progress_bar, table


def study(
    paper_only: Annotated[
        bool, typer.Option("--paper-only", help="Leave out our router and slotting, which take minutes.")
    ] = False,
    lists: Annotated[int, typer.Option(min=10, max=100_000, help="Pick lists routed in each case.")] = 1500,
    seed: Annotated[int, typer.Option(min=0, max=10**9, help="The same seed gives the same figures.")] = 0,
    effort: Annotated[float, typer.Option(min=0.01, max=100, help="Scales our slotting's search.")] = 0.1,
    json_file: Annotated[
        Path | None, typer.Option("--json", dir_okay=False, help="Also write the results to this file.")
    ] = None,
) -> None:
    """Rerun the experiment of Glock and Grosse, with our router and slotting beside theirs."""
    from upick.study.experiment import run_study
    from upick.study.tables import tabulate

    announce_compiling()
    # A file that cannot be written fails before the work, and an old one is kept until the work is done.
    with json_file.open("a") if json_file else nullcontext(), progress_bar("Routing pick lists") as progress:
        results = run_study(lists, seed, None if paper_only else effort, progress)
    for title, headers, rows in tabulate(results):
        shown = table(*headers, numbers=len(headers) - 2)
        for row in rows:
            shown.add_row(*row)
        out.print(f"\n{title}")
        out.print(shown)
    out.print(
        f"\nColumns are layouts (side columns, end columns); each figure is a mean of {lists:,} pick lists."
    )
    out.print("Savings are against random storage with a fixed base and p = 5.")
    if json_file:
        report = {"lists": lists, "seed": seed, "results": [asdict(result) for result in results]}
        json_file.write_text(json.dumps(report, indent=2) + "\n")
