"""Our time over the release's, on the same orders: on the centre line, and with the base anywhere."""

from dataclasses import replace

from benchmarks.release import released
from benchmarks.slotting.cases import Orders, name_of, walked
from benchmarks.slotting.timing import time_plan
from upick.engine import Zone


def compare_with_release(zones: tuple[Zone, ...], orders: Orders, effort: float) -> None:
    history = [orders.history.order(number) for number in range(len(orders.history))]
    print("| (n, m) | Version | Base | m/order | Time | CPU | Time ratio | CPU ratio |")
    print("|---|---|---|--:|--:|--:|--:|--:|")
    with released() as call:
        call(time_plan, {"side_columns": 2, "end_columns": 2}, orders.skus, history[:100], 0.01)
        for zone in zones:
            columns = {"side_columns": zone.side_columns, "end_columns": zone.end_columns}
            runs = {("1.0.0", "centre_line"): call(time_plan, columns, orders.skus, history, effort)}
            released_time, released_cpu, _ = runs["1.0.0", "centre_line"]
            for base in ("centre_line", "anywhere"):
                runs["now", base] = time_plan(
                    columns | {"base_placement": base}, orders.skus, history, effort
                )
            for (version, base), (took, cpu, assignment) in runs.items():
                cost = walked(replace(zone, base_placement=base), assignment, orders.later)
                print(
                    f"| {name_of(zone)} | {version} | {base} | {cost:.2f} | {took:.1f} s | {cpu:.1f} s "
                    f"| {took / released_time:.2f}× | {cpu / released_cpu:.2f}× |",
                    flush=True,
                )
