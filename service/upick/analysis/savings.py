"""What one layout saves against another: per order, over time, and against the work of moving."""

from collections.abc import Collection, Mapping

from upick.analysis.inputs import Inputs
from upick.analysis.profile import liftable, lines_of
from upick.analysis.schemas import Difference, Period, Profile, Rearranging, Verdict
from upick.engine.slotting import Comparison, plan_layout
from upick.history.timeline import days_spanned
from upick.plans.schemas import Interval

# By name, the slots by SKU.
Layouts = Mapping[str, Mapping[str, str]]

_SECONDS_AN_HOUR = 3600


def compared_skus(inputs: Inputs, layouts: Layouts) -> set[str]:
    """Those that every layout can pick, so that all figures are about the same lines."""
    return liftable(inputs, set.intersection(*map(set, layouts.values())))


def difference(comparison: Comparison, baseline: str) -> Difference:
    """The optimised layout against `baseline`, order by order."""
    layouts = {layout.name: layout for layout in comparison.layouts}
    before, after = layouts[baseline], layouts["optimized"]
    return between(baseline, before.cost, after.cost, before.excess_interval)


def between(baseline: str, before: float, after: float, interval: Interval | None) -> Difference:
    return Difference(
        baseline=baseline,
        baseline_cost=before,
        proposed_cost=after,
        metres=before - after,
        share=1 - after / before if before else 0,
        interval=interval,
    )


def verdict(saving: Difference, *, is_thin: bool) -> Verdict:
    if is_thin or saving.interval is None:
        return "thin_history"
    return "saves" if saving.interval[0] > 0 else "no_clear_saving"


def order_share(inputs: Inputs, skus: Collection[str]) -> float:
    """The share of the orders that hold any of these."""
    return len(lines_of(inputs.demand, skus)) / len(inputs.demand)


def _hours(inputs: Inputs, metres: float) -> float:
    return metres / inputs.walking_speed / _SECONDS_AN_HOUR


def _orders_per_day(inputs: Inputs, profile: Profile) -> float | None:
    days = profile.days_with_orders
    return inputs.orders_per_day or (profile.orders / days if days else None)


def periods(inputs: Inputs, profile: Profile, saving: Difference, share: float) -> list[Period]:
    """`share` of the orders need the zone. The others save nothing."""

    def over(name: str, orders: float) -> Period:
        metres = saving.metres * share * orders
        bounds = saving.interval and [_hours(inputs, bound * share * orders) for bound in saving.interval]
        return Period.model_validate(
            {
                "name": name,
                "orders": orders,
                "metres": metres,
                "hours": _hours(inputs, metres),
                "hours_interval": bounds,
            }
        )

    found = [over("file", profile.orders), over("thousand_orders", 1000)]
    if per_day := _orders_per_day(inputs, profile):
        found += [over("day", per_day), over("year", per_day * inputs.working_days)]
    return found


def rearranging(inputs: Inputs, slots: Mapping[str, str]) -> Rearranging:
    """From the current layout to these slots, as a plan in the service would reckon it."""
    plan = plan_layout(inputs.zone, inputs.items.values(), inputs.demand, slots, rules=inputs.rules)
    lift_cost, times, per_day = inputs.request.lift_cost, inputs.orders.times, inputs.orders_per_day
    if per_day is None and times is not None:
        per_day = len(times) / days_spanned(times, inputs.request.history_days)
    return Rearranging(
        relocated=plan.relocated,
        lifts=plan.lifts,
        hours=_hours(inputs, plan.lifts * lift_cost),
        payback_orders=plan.payback_orders(lift_cost),
        payback_days=plan.payback_days(lift_cost, per_day or 0),
    )
