"""The answer for the whole export in words, and what it takes for granted."""

from collections.abc import Iterator

from upick.analysis.inputs import Inputs
from upick.analysis.schemas import Remark, SiteAnalysis, SiteFindings, Step
from upick.analysis.words.advice import hours_saved
from upick.drawing.formats import counted, exact, interval, metres, percent
from upick.engine.allocation.gains import COMPARTMENTS

STEP_NAMES = {
    "baseline": "Dealt out, in shuffled slots",
    "sharing": "Share items among zones",
    "slotting": "Slot each zone",
    "free_base": "Let the base stand anywhere",
    "batches": f"Pick {COMPARTMENTS} orders onto a base",
}


def in_words(inputs: Inputs, site: SiteFindings) -> SiteAnalysis:
    return SiteAnalysis(
        **dict(site),
        answer=_answer(inputs, site),
        warnings=list(_warnings(site)),
        assumptions=list(_assumptions(inputs, site)),
    )


def _answer(inputs: Inputs, site: SiteFindings) -> Remark:
    saving, zones = site.saving, counted(len(site.proposed.zones), "zone")
    detail = (
        f"In {zones}, an order takes {metres(saving.proposed_cost)} with items shared out and slotted as "
        f"proposed, and {metres(saving.baseline_cost)} with items dealt out evenly into shuffled slots. "
    )
    if site.verdict == "thin_history":
        title = "Too few orders for a reliable answer"
        detail += f"That is only an indication, since it rests on {counted(site.orders, 'order')}."
    elif site.verdict == "no_clear_saving":
        title = f"No clear saving in {zones}"
        detail += (
            f"With 95% confidence the saving is {interval(saving.interval)} an order, so there may be none."
        )
    else:
        title = f"{percent(saving.share, int(saving.share < 0.1))} less walking across {zones}"
        detail += f"At {exact(inputs.walking_speed)} m/s that saves about {hours_saved(site.periods)}."
    return Remark(code=site.verdict, title=title, detail=detail)


def _warnings(site: SiteFindings) -> Iterator[Remark]:
    if site.coverage < 1:
        detail = (
            f"The zones serve {percent(site.coverage)} of the lines. The other items have no slot (--zones), "
            "or a unit is more than a picker carries (--carry-capacity). Their walking is not counted."
        )
        yield Remark(code="lines_left_out", title="Some lines are left out.", detail=detail)
    if not site.balance.met:
        detail = f"{site.balance.detail} The limit is --max-imbalance."
        yield Remark(
            code="uneven_work", title="One picker has much more to do than the others.", detail=detail
        )


def _assumptions(inputs: Inputs, site: SiteFindings) -> Iterator[str]:
    yield (
        f"The whole export is spread over {len(site.proposed.zones)} zones that are alike (--zones), each "
        f"with one picker. An order costs {metres(inputs.request.visit_cost)} more for each zone that it "
        "touches, which a batch shares (--visit-cost). The busiest zone may have "
        f"{exact(inputs.max_imbalance)} times the mean work (--max-imbalance)."
    )
    judged = "that the search never saw" if site.unseen else "that the search also saw"
    yield (
        f"The steps are judged on the same {counted(site.orders, 'order')} {judged}. They start from items "
        "that are dealt out to the zones by how often they are ordered, not from where yours stand today. "
        "Sharing is measured with shuffled slots before and after. The last steps keep the proposed slots, "
        "and a batch takes a zone's orders as they come."
    )


def step_words(step: Step) -> str:
    if step.interval and step.interval[0] <= 0 <= step.interval[1]:
        return "no clear gain"
    return (
        f"{metres(abs(step.metres))} {'less' if step.metres >= 0 else 'more'} ({percent(abs(step.share), 0)})"
    )
