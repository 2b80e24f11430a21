"""Arrange the study's results as tables of text, with a column for each layout."""

from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

from upick.study.experiment import FIXED, LAYOUTS, SETTINGS, Result, Setting

_HEADERS = ("Slotting", "Router", *(f"({side},{end})" for side, end in LAYOUTS))


class Table(NamedTuple):
    title: str
    headers: tuple[str, ...]
    rows: list[tuple[str, ...]]


def _rows(results: list[Result], setting: Setting) -> dict[tuple[str, str], list[Result]]:
    rows: dict[tuple[str, str], list[Result]] = {}
    for result in results:
        if (result.base, result.lower_row_penalty) == (setting.base, setting.lower_row_penalty):
            rows.setdefault((result.slotting, result.router), []).append(result)
    return rows


def tabulate(results: list[Result]) -> Iterator[Table]:
    """Savings are against random storage with a fixed base, as in the paper, averaged over layouts."""
    benchmark = _rows(results, FIXED)["random", "sweep"]
    for setting in SETTINGS:
        label, rows = f"{setting.base} base, p = {setting.lower_row_penalty:g}", _rows(results, setting)
        costs = []
        for names, row in rows.items():
            saving = fmean(
                1 - one.mean_cost / other.mean_cost for one, other in zip(row, benchmark, strict=True)
            )
            costs.append((*names, *(f"{result.mean_cost:.2f}" for result in row), f"{saving:.1%}"))
        yield Table(f"Mean cost in metres: {label}", (*_HEADERS, "Saving"), costs)
        if setting.base == "movable":
            places = [
                (*names, *(f"{result.mean_base_x:.2f}" for result in row)) for names, row in rows.items()
            ]
            yield Table(f"Mean base position in metres: {label}", _HEADERS, places)
