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


def compare_with_release(cases: list[Case]) -> list[dict[str, str]]:
    """Only for the paper's U, since the release knows no other."""
    rows = []
    with released() as call:
        for band, (fewest, most) in BANDS.items():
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
                row = {
                    "Stops": f"{fewest}–{most}",
                    "Release, mean time": f"{1000 * _mean(release, 0):.2f} ms",
                }
                for name, results in zip(("Centre line", "Anywhere"), ours, strict=True):
                    medians = (median(seconds for seconds, _ in each) for each in (results, release))
                    row[f"{name}, mean time"] = f"{_mean(results, 0) / _mean(release, 0):.2f}×"
                    row[f"{name}, median time"] = f"{next(medians) / next(medians):.2f}×"
                    row[f"{name}, cost"] = f"{_mean(results, 1) / _mean(release, 1) - 1:+.2%}"
                rows.append(row)
    return rows


def _mean(results: tuple[tuple[float, float], ...], part: int) -> float:
    return fmean(result[part] for result in results)
