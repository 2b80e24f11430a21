"""What the orders look like, and how much of them a set of items serves."""

from collections.abc import Collection

import numpy as np

from upick.analysis.inputs import Inputs
from upick.analysis.schemas import Pair, Profile, Proposal, Reach, SlottedItem
from upick.engine import Demand
from upick.engine.demand.correlation import count_pairs
from upick.engine.demand.cutting import keep_lines
from upick.engine.slotting import ComparedLayout

_REACHES = (0.5, 0.8, 0.95)
_PAIRS_SHOWN = 8


def lines_of(demand: Demand, skus: Collection[str]) -> Demand:
    return keep_lines(demand, np.array([sku in skus for sku in demand.skus]))


def describe_demand(inputs: Inputs) -> Profile:
    demand, times = inputs.demand, inputs.orders.times
    counts = np.sort(np.bincount(demand.items))[::-1]
    reached = np.cumsum(counts) / len(demand.items)
    days = [] if times is None else np.unique(times.astype("datetime64[s]").astype("datetime64[D]")).tolist()
    return Profile(
        orders=len(demand),
        lines=len(demand.items),
        units=int(demand.quantities.sum()),
        items=int(np.count_nonzero(counts)),
        single_line_share=float(np.mean(np.diff(demand.starts) == 1)),
        first_day=min(days, default=None),
        last_day=max(days, default=None),
        days_with_orders=len(days) or None,
        reach=[Reach(share=share, items=int(np.searchsorted(reached, share)) + 1) for share in _REACHES],
    )


def describe_proposal(inputs: Inputs, layout: ComparedLayout) -> Proposal:
    demand, slots = inputs.demand, layout.assignment
    current = {sku: item.slot for sku, item in inputs.items.items() if item.slot}
    counts = count_pairs(lines_of(demand, slots))
    orders = dict(zip(demand.skus, counts.item_orders.tolist(), strict=True))
    items = [
        SlottedItem(
            slot=slot,
            sku=sku,
            name=inputs.name_of(sku),
            mu=orders.get(sku, 0) / len(demand),
            current_slot=current.get(sku),
        )
        for sku, slot in slots.items()
    ]
    pairs = [
        Pair(
            a=demand.skus[counts.first[k]],
            b=demand.skus[counts.second[k]],
            orders=int(counts.together[k]),
            sigma=counts.together[k] / len(demand),
        )
        for k in np.argsort(-counts.together, kind="stable")[:_PAIRS_SHOWN]
    ]
    return Proposal(
        items=sorted(items, key=lambda item: (-item.mu, item.sku)),
        leaving={sku: slot for sku, slot in current.items() if sku not in slots},
        pairs=pairs,
        coverage=_coverage(inputs, slots),
        current_coverage=_coverage(inputs, current) if current else None,
        best_fixed_base_x=layout.best_fixed_base_x,
    )


def liftable(inputs: Inputs, skus: Collection[str]) -> set[str]:
    return {sku for sku in skus if inputs.items[sku].unit_weight <= inputs.zone.carry_capacity}


def _coverage(inputs: Inputs, skus: Collection[str]) -> float:
    return len(lines_of(inputs.demand, liftable(inputs, skus)).items) / len(inputs.demand.items)
