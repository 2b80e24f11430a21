"""The answer in words, and what to do about it."""

import math
from collections.abc import Iterator, Sequence

from upick.analysis.inputs import Inputs
from upick.analysis.schemas import Findings, Period, Remark
from upick.drawing import parking_words
from upick.drawing.formats import counted, exact, hours, interval, metres, percent
from upick.engine.slotting.judging.estimate import ENOUGH_ORDERS

# Rebuilding shelves or handling a base is not worth less than this share of the walking.
_WORTH_MENTIONING = 0.03
_USUAL_COMPARTMENTS = 4
# A fifth of the orders is kept back for judging.
_ORDERS_PER_JUDGED = 5
# So that the next export does not fall just short.
_MARGIN = 1.25


def baseline_words(findings: Findings) -> str:
    return "your current layout" if findings.saving.baseline == "current" else "a random layout"


def hours_saved(periods: Sequence[Period]) -> str:
    """Over the longest of them."""
    return (
        f"{hours(periods[-1].hours)} {'a year' if periods[-1].name == 'year' else 'for every 1,000 orders'}"
    )


def answer(inputs: Inputs, findings: Findings) -> Remark:
    saving, against = findings.saving, baseline_words(findings)
    costs = (
        f"In the zone, an order takes {metres(saving.proposed_cost)} with the proposed layout, and "
        f"{metres(saving.baseline_cost)} with {against}."
    )
    spread = f"With 95% confidence the saving is {interval(saving.interval)} an order."
    if findings.verdict == "thin_history":
        title = "Too few orders for a reliable answer"
        judged = counted(findings.policies.orders, "order")
        doubt = spread if saving.interval else "No range can be given for the saving."
        if not findings.policies.unseen:
            doubt = "The layout was made for these very orders, so it will do less well on new ones."
        detail = f"{costs} That is only an indication, since it rests on {judged}. {doubt}"
    elif findings.verdict == "no_clear_saving":
        title = f"No clear saving against {against}"
        detail = f"{costs} {spread} So there may be none."
    else:
        title = f"{percent(saving.share, int(saving.share < 0.1))} less walking than with {against}"
        detail = (
            f"{costs} {spread} At {exact(inputs.walking_speed)} m/s that comes to about "
            f"{hours_saved(findings.periods)}."
        )
    return Remark(code=findings.verdict, title=title, detail=detail)


def next_steps(inputs: Inputs, findings: Findings) -> Iterator[Remark]:
    if findings.verdict == "thin_history":
        per_judged = max(
            _ORDERS_PER_JUDGED / findings.zone_order_share, findings.demand.orders / findings.policies.orders
        )
        wanted = 100 * math.ceil(_MARGIN * ENOUGH_ORDERS * per_judged / 100)
        detail = (
            f"Export about {wanted:,} orders or more, ideally several weeks, and run the analysis again. "
            "Move no stillage on the strength of this report."
        )
        yield Remark(code="export_more", title="Get more history.", detail=detail)
    else:
        yield _layout_step(inputs, findings)
        yield from _base_step(inputs, findings)
        yield from _batch_step(inputs, findings)
        yield from _shape_step(findings)
    missing = {
        "weights": not all(inputs.is_weighed(item.sku) for item in findings.proposal.items),
        "current slots": findings.proposal.current_coverage is None,
    }
    if wanted_fields := [field for field, is_missing in missing.items() if is_missing]:
        gain = "your own layout, and the payback is worked out" if missing["current slots"] else "real loads"
        detail = (
            f"Pass an item list with {' and '.join(wanted_fields)} as --items. "
            f"The saving is then measured with {gain}."
        )
        yield Remark(code="add_items", title="Sharpen the estimate.", detail=detail)


def _layout_step(inputs: Inputs, findings: Findings) -> Remark:
    work = findings.rearranging
    if findings.verdict == "no_clear_saving":
        detail = "On these orders, the proposed layout is not shown to be better."
        if findings.proposal.coverage > (findings.proposal.current_coverage or 1):
            detail += " It would serve more of the lines, though, since it holds busier items."
        return Remark(code="keep_layout", title="Do not rearrange to save walking.", detail=detail)
    if work is None or work.payback_orders is None:
        detail = (
            f"Put the {counted(len(findings.proposal.items), 'item')} into the slots drawn and listed below."
        )
        return Remark(code="use_layout", title="Slot the zone as proposed.", detail=detail)
    days = work.payback_days
    day = "working day" if inputs.orders_per_day else "day"
    after = counted(work.payback_orders, "order") + (f", or {counted(days, day)}" if days else "")
    detail = (
        f"It takes {counted(work.lifts, 'forklift lift')}, worth {hours(work.hours)} of walking, "
        f"and pays that back after {after}."
    )
    if days and days > inputs.request.payback_days:
        detail += " A running service can plan a smaller change, with a limit on the stillages moved."
        return Remark(
            code="slow_payback", title="Rearrange only if demand will stay as it is.", detail=detail
        )
    return Remark(code="use_layout", title="Rearrange the zone as proposed.", detail=detail)


def _base_step(inputs: Inputs, findings: Findings) -> Iterator[Remark]:
    """A base that stays deep in the zone is an option only where orders leave by other means."""
    chosen = "current" if findings.verdict != "saves" and findings.rearranging else "optimized"
    layout = next(layout for layout in findings.policies.layouts if layout.name == chosen)
    fixed_x = inputs.zone.fixed_base_x
    if inputs.conveyor:
        x, fixed_cost = layout.best_fixed_base_x, layout.fixed_cost
        spot = parking_words(inputs.zone, x)
    elif fixed_x:
        return
    else:
        # Against the layout that suits that place best, since this one was not made for it.
        rivals = findings.policies.layouts if chosen == "optimized" else [layout]
        x, fixed_cost, spot = 0.0, min(each.open_end_cost or 0.0 for each in rivals), "at the open end"
    gain = fixed_cost - layout.movable_cost
    amount = _amount(abs(gain), max(fixed_cost, layout.movable_cost))
    if gain > _WORTH_MENTIONING * fixed_cost:
        counting = (
            "The costs above count on it." if fixed_x is None else "That is on top of the saving above."
        )
        detail = f"That saves {amount} against leaving it {spot}. {counting}"
        yield Remark(code="move_base", title="Park the base anew for each order.", detail=detail)
    else:
        detail = f"Parking it anew for each order gains only {amount}."
        if gain < 0:
            detail = f"With your conveyor, that saves {amount} against bringing it in for each order."
        if fixed_x is None:
            detail += f" To optimise for that, add --fixed-base-x {math.floor(round(100 * x, 6)) / 100:g}."
        yield Remark(code="fix_base", title=f"Leave the base {spot}.", detail=detail)
    gain = min(layout.cost, fixed_cost) - (layout.free_base_cost or math.inf)
    if gain > _WORTH_MENTIONING * layout.cost:
        detail = (
            f"Parking it beside the shelves saves a further {_amount(gain, layout.cost)} in this layout. "
            "To optimise for that, add --base-placement anywhere."
        )
        yield Remark(code="free_base", title="Let the base leave the centre line.", detail=detail)


def _amount(saved: float, cost: float) -> str:
    return f"{metres(saved)} an order ({percent(saved / cost if cost else 0, 0)})"


def _batch_step(inputs: Inputs, findings: Findings) -> Iterator[Remark]:
    alone, *_ = batches = findings.policies.batches
    four = next(batch for batch in batches if batch.compartments == _USUAL_COMPARTMENTS)
    if inputs.rules.orders_per_base == 1 and four.saving > _WORTH_MENTIONING * alone.cost:
        detail = (
            f"With {four.compartments} compartments that saves a further {_amount(four.saving, alone.cost)} "
            f"while {four.queue_depth} orders are waiting to choose from, and "
            f"{_amount(alone.cost - four.cost_in_turn, alone.cost)} with orders taken as they come. "
            f"To optimise for that, add --orders-per-base {four.compartments}."
        )
        yield Remark(code="batch_orders", title="Pick several orders onto one base.", detail=detail)


def _shape_step(findings: Findings) -> Iterator[Remark]:
    if not findings.shapes:
        return
    best, own = findings.shapes[0], next((shape for shape in findings.shapes if shape.is_current), None)
    size = (
        f"{counted(best.side_columns, 'column')} a side and {best.end_columns} at the end, "
        f"with an aisle of {exact(best.aisle_length)} × {exact(best.aisle_width)} m"
    )
    flags = f"--side-columns {best.side_columns} --end-columns {best.end_columns}"
    if own is None:
        detail = f"This one does not fit the floor space. The best that fits has {size} ({flags})."
        yield Remark(code="reshape", title="Choose another shape.", detail=detail)
    elif own.cost - best.cost > _WORTH_MENTIONING * own.cost:
        detail = (
            f"A zone of {size}, would cut the walking by a further {percent(1 - best.cost / own.cost, 0)}. "
            f"If the base and a forklift fit that aisle, see its layout with {flags}."
        )
        yield Remark(code="reshape", title="Consider another shape.", detail=detail)
