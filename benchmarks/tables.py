"""What all benchmarks share: the median of several runs, and tables as docs/benchmarks.md shows them."""

import argparse
from collections.abc import Iterable, Sequence
from numbers import Real
from statistics import median
from typing import TypeVar

RUNS = 3
Figures = TypeVar("Figures")


def add_runs_option(parser: argparse.ArgumentParser, default: int = RUNS) -> None:
    def runs(text: str) -> int:
        if int(text) < 1:
            raise argparse.ArgumentTypeError("at least one run is needed")
        return int(text)

    parser.add_argument("--runs", type=runs, default=default, help=f"for each median; {default} by default")


def median_of(runs: Iterable[Figures]) -> Figures:
    """The figures of one run, with each number replaced by its median over all runs.

    A run is a number, or dicts, lists and tuples of them. Whatever else it holds must be the same in every
    run. Take a ratio within its run, so that a slow spell of the machine falls on both of its sides.
    """
    runs = list(runs)
    first = runs[0]
    if isinstance(first, dict):
        return {name: median_of(run[name] for run in runs) for name in first}
    if isinstance(first, list | tuple):
        return getattr(first, "_make", type(first))(map(median_of, zip(*runs, strict=True)))
    if all(run == first for run in runs):
        return first
    if not isinstance(first, Real):
        raise ValueError(f"The runs differ in something that has no median: {runs}")
    return median(runs)


def print_table(rows: Sequence[dict[str, object]], labels: int = 0) -> None:
    """Each row maps the headings to its cells. The first `labels` columns hold words, and stand left."""
    if not rows:
        return
    rule = ["---"] * labels + ["--:"] * (len(rows[0]) - labels)
    for cells in (rows[0], rule, *(row.values() for row in rows)):
        print("|", " | ".join(map(str, cells)), "|")
    print(flush=True)
