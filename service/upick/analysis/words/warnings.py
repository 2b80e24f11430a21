"""Reasons to trust the answer less."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from upick.analysis.inputs import Inputs
from upick.analysis.profile import liftable, lines_of
from upick.analysis.savings import difference
from upick.analysis.schemas import Findings, Remark
from upick.drawing.formats import counted, exact, metres, percent
from upick.engine.slotting.judging.comparison import compare_layouts
from upick.errors import name_some

_LOW_COVERAGE = 0.5
_FEW_DAYS = 20
_MANY_SKIPPED = 0.1
# The share of the weight carried that makes a guess at it matter.
_MUCH_GUESSED = 0.25


def warnings(inputs: Inputs, findings: Findings) -> Iterator[Remark]:
    for check in (
        _deep_base,
        _guessed_loads,
        _coverage,
        _current_layout,
        _too_heavy,
        _short_period,
        _skipped_rows,
    ):
        if found := check(inputs, findings):
            yield found


def _deep_base(inputs: Inputs, _: Findings) -> Remark | None:
    if inputs.conveyor or not (x := inputs.zone.fixed_base_x):
        return None
    detail = (
        f"The base stays {metres(x)} deep, which is free only where a conveyor or the like takes finished "
        "orders away (--conveyor). If the base has to bring them out, that adds "
        f"{metres(x / inputs.zone.base_speed_factor)} each time, and parking it anew is never worse: leave "
        "--fixed-base-x out."
    )
    return Remark(code="deep_base", title="Nothing is counted for getting orders out.", detail=detail)


def _guessed_loads(inputs: Inputs, findings: Findings) -> Remark | None:
    """A line too heavy for one carry is walked again and again, perhaps only because of a guessed weight."""
    layouts = {layout.name: layout.assignment for layout in findings.policies.layouts}
    demand = lines_of(inputs.demand, liftable(inputs, layouts["optimized"]))
    weights = np.array([inputs.items[sku].unit_weight for sku in demand.skus])
    is_guessed = np.array([not inputs.is_weighed(sku) for sku in demand.skus])
    loads = weights[demand.items] * demand.quantities
    bulky = is_guessed[demand.items] & (loads > inputs.zone.carry_capacity)
    if loads[bulky].sum() <= _MUCH_GUESSED * loads.sum():
        return None
    singles = replace(inputs.demand, quantities=np.ones_like(inputs.demand.quantities))
    pair = {name: layouts[name] for name in (findings.saving.baseline, "optimized")}
    compared = compare_layouts(inputs.zone, inputs.items.values(), singles, pair, rules=inputs.rules)
    light = difference(compared, findings.saving.baseline)
    detail = (
        f"With no weight given, a unit is taken as {exact(inputs.unit_weight)} kg. Then "
        f"{percent(bulky.mean(), 0)} of the zone's lines, of up to {demand.quantities[bulky].max():,} units, "
        f"need several carries, and make up {percent(loads[bulky].sum() / loads.sum(), 0)} of the weight. If "
        f"every line were one small handful, an order would take {metres(light.proposed_cost)} in this "
        f"layout, and the saving would be {metres(light.metres)} ({percent(light.share, 0)}). Give weights "
        "with --items, or a typical one with --unit-weight."
    )
    return Remark(
        code="guessed_loads", title="Large lines of unknown weight drive these figures.", detail=detail
    )


def _coverage(inputs: Inputs, findings: Findings) -> Remark | None:
    covered, half = findings.proposal.coverage, findings.demand.reach[0]
    if covered >= _LOW_COVERAGE:
        return None
    detail = (
        f"Its {inputs.zone.slot_count:,} slots serve {percent(covered, 0)} of the lines. The rest are picked "
        f"elsewhere, and that walking is neither counted nor saved. It takes the busiest "
        f"{counted(half.items, 'item')} to serve {percent(half.share, 0)}."
    )
    return Remark(code="low_coverage", title="The zone covers less than half of your picking.", detail=detail)


def _current_layout(_: Inputs, findings: Findings) -> Remark | None:
    proposal = findings.proposal
    if proposal.current_coverage is None:
        return None
    if findings.saving.baseline != "current":
        detail = (
            "The newest orders hold no item that is both slotted now and among the busiest. "
            "Check that the two files spell SKUs alike."
        )
        return Remark(code="current_unused", title="Your current layout could not be judged.", detail=detail)
    entering = sum(item.current_slot is None for item in proposal.items)
    if not entering:
        return None
    detail = (
        f"It brings in {counted(entering, 'item')} and takes out {len(proposal.leaving):,}, so the zone "
        f"serves {percent(proposal.coverage)} of the lines instead of {percent(proposal.current_coverage)}. "
        "The saving counts only the lines that both layouts can pick."
    )
    return Remark(
        code="other_items", title="The proposal changes which items are in the zone.", detail=detail
    )


def _too_heavy(inputs: Inputs, findings: Findings) -> Remark | None:
    slotted = {item.sku for item in findings.proposal.items}
    if not (heavy := sorted(slotted - liftable(inputs, slotted))):
        return None
    detail = (
        f"One unit of {name_some(heavy)} weighs more than the {exact(inputs.zone.carry_capacity)} kg that a "
        "picker carries. Those lines are left out. Check the weights and --carry-capacity."
    )
    return Remark(code="too_heavy", title="Some items cannot be carried.", detail=detail)


def _short_period(_: Inputs, findings: Findings) -> Remark | None:
    days = findings.demand.days_with_orders
    if days is None or days >= _FEW_DAYS:
        return None
    detail = "The busiest items and the volume may differ in other weeks. The ranges do not allow for that."
    return Remark(
        code="short_period", title=f"The orders are from only {counted(days, 'day')}.", detail=detail
    )


def _skipped_rows(inputs: Inputs, _: Findings) -> Remark | None:
    reports = [history.report for history in inputs.histories]
    rows = sum(report.rows for report in reports)
    skipped = sum(n for report in reports for reason, n in report.skipped.items() if reason != "unknown_sku")
    if skipped <= _MANY_SKIPPED * rows:
        return None
    detail = f"{skipped:,} of {rows:,} rows were left out. The assumptions at the end say why."
    return Remark(code="skipped_rows", title="Many rows could not be used.", detail=detail)
