"""Whether a change is worth proposing, for a zone or a site, and the sentence that says why."""

from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from upick.engine.slotting.judging.estimate import ENOUGH_ORDERS
from upick.engine.slotting.judging.plan import Estimate, Proposal

Reason = Literal["pays_back", "nothing_slotted", "thin_history", "no_saving", "no_payback"]
Verdict = tuple[Reason, str]

NOTHING_SLOTTED: Verdict = ("nothing_slotted", "No item has a slot yet. Ask for a first plan.")
# A search on other orders finds smaller savings than this share of the cost by chance, night after night.
_LEAST_SAVING = 0.01


Found = TypeVar("Found", bound=Proposal)


@dataclass(frozen=True, slots=True)
class Review(Generic[Found]):
    """The plan worth proposing, or None. `detail` gives the reason in a sentence or two."""

    plan: Found | None
    reason: Reason
    detail: str


def thin_history(orders: int) -> Verdict:
    return "thin_history", f"Only {orders} recent orders can judge a plan, and it takes {ENOUGH_ORDERS}."


def is_promising(estimate: Estimate) -> bool:
    return (estimate.saving or 0) > _LEAST_SAVING * (estimate.current or 0)


def pays(plan: Proposal, lift_cost: float, horizon_orders: float) -> bool:
    """Even at the low end of its saving."""
    orders = plan.payback_orders(lift_cost, at_worst=True)
    return orders is not None and orders <= horizon_orders


def verdict_on(plan: Proposal, lift_cost: float, horizon_orders: float) -> Verdict:
    estimate = plan.estimate
    if not plan.moves or estimate.saving_interval is None:
        return "no_saving", "No move was found that saves more than its lifts cost."
    low, high = estimate.saving_interval
    found = f"The best change found takes {plan.lifts} lifts, and saves {low:.2f} to {high:.2f} m an order."
    if low < _LEAST_SAVING * (estimate.current or 0):
        return "no_saving", f"{found} That may be less than {_LEAST_SAVING:.0%} of the cost."
    if not pays(plan, lift_cost, horizon_orders):
        return "no_payback", f"{found} That may not pay back within {horizon_orders:,.0f} orders."
    return paying(plan, lift_cost, found)


def paying(plan: Proposal, lift_cost: float, found: str) -> Verdict:
    return "pays_back", f"{found} It pays back in about {plan.payback_orders(lift_cost):,.0f} orders."
