"""Our time over the release's, on the same orders: on the centre line, and with the base anywhere."""

from dataclasses import asdict
from statistics import fmean, median

from benchmarks.release import released
from benchmarks.routing.cases import BANDS, Case
from benchmarks.routing.timing import time_route

_RELEASED_FIELDS = (
    "side_columns",
    "end_columns",
    "stillage_width",
    "gap",
    "carry_capacity",
    "base_speed_factor",
)


def compare_with_release(cases: list[Case]) -> dict[str, dict[str, float]]:
    """The figures of each band. Only for the paper's U, since the release knows no other."""
    bands = {}
    with released() as call:
        for band in BANDS:
            runs = []
            for case in cases:
                if case.band == band and not case.zone.floor_plan:
                    zone = {
                        name: value for name, value in asdict(case.zone).items() if name in _RELEASED_FIELDS
                    }
                    picks = [(line.slot, line.quantity, line.unit_weight) for line in case.lines]
                    ours = (
                        time_route(zone | {"base_placement": at}, picks) for at in ("centre_line", "anywhere")
                    )
                    runs.append((call(time_route, zone, picks), *ours))
            if runs:
                release, *ours = zip(*runs, strict=True)
                row = bands[band] = {"Release, mean time": _mean(release, 0)}
                for name, results in zip(("Centre line", "Anywhere"), ours, strict=True):
                    medians = (median(seconds for seconds, _ in each) for each in (results, release))
                    row[f"{name}, mean time"] = _mean(results, 0) / _mean(release, 0)
                    row[f"{name}, median time"] = next(medians) / next(medians)
                    row[f"{name}, cost"] = _mean(results, 1) / _mean(release, 1) - 1
    return bands


def describe_comparison(figures: dict[str, float]) -> dict[str, str]:
    (first, seconds), *rest = figures.items()
    cells = {name: f"{value:+.2%}" if name.endswith("cost") else f"{value:.2f}×" for name, value in rest}
    return {first: f"{1000 * seconds:.2f} ms"} | cells


def _mean(results: tuple[tuple[float, float], ...], part: int) -> float:
    return fmean(result[part] for result in results)
