"""What one layout saves against another: per order, over time, and against the work of moving."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from upick.analysis.inputs import Inputs
from upick.analysis.profile import liftable, lines_of
from upick.analysis.schemas import Difference, Period, Profile, Rearranging
from upick.engine import Demand, Estimate
from upick.engine.slotting import plan_layout

# By name, the slots by SKU.
Layouts = Mapping[str, Mapping[str, str]]

_SECONDS_AN_HOUR = 3600


def compared_skus(inputs: Inputs, layouts: Layouts) -> set[str]:
    """Those that every layout can pick, so that all figures are about the same lines."""
    return liftable(inputs, set.intersection(*map(set, layouts.values())))


def difference(inputs: Inputs, demand: Demand, layouts: Layouts, baseline: str) -> Difference:
    """The optimised layout against `baseline`, order by order."""
    before = {sku: layouts[baseline][sku] for sku in compared_skus(inputs, layouts)}
    items = (replace(item, slot=before.get(sku)) for sku, item in inputs.items.items())
    estimate = plan_layout(inputs.zone, items, demand, layouts["optimized"]).estimate
    assert estimate.current and estimate.proposed is not None and estimate.saving is not None
    return Difference(
        baseline=baseline,
        baseline_cost=estimate.current,
        proposed_cost=estimate.proposed,
        metres=estimate.saving,
        share=estimate.saving / estimate.current,
        interval=estimate.saving_interval,
    )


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


def rearranging(
    inputs: Inputs, profile: Profile, layouts: Layouts, saving: Difference, share: float
) -> Rearranging:
    """From the current layout to the optimised one."""
    plan = plan_layout(inputs.zone, inputs.items.values(), Demand.from_orders([]), layouts["optimized"])
    plan = replace(plan, estimate=Estimate(saving=saving.metres * share))
    orders, per_day = plan.payback_orders(inputs.request.lift_cost), _orders_per_day(inputs, profile)
    return Rearranging(
        relocated=plan.relocated,
        lifts=plan.lifts,
        hours=_hours(inputs, plan.lifts * inputs.request.lift_cost),
        payback_orders=orders,
        payback_days=orders / per_day if orders is not None and per_day else None,
    )
