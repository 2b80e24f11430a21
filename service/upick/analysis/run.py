"""Run the comparisons, and gather what they show."""

from upick import __version__
from upick.analysis import savings
from upick.analysis.inputs import Inputs
from upick.analysis.profile import describe_demand, describe_proposal
from upick.analysis.schemas import Analysis, Findings
from upick.analysis.site import analyse_site, site_for
from upick.analysis.words.advice import answer, next_steps
from upick.analysis.words.assumptions import assumptions
from upick.analysis.words.site_advice import in_words
from upick.analysis.words.warnings import warnings
from upick.comparisons.results import shape_ranking
from upick.comparisons.schemas import PolicyComparison, RankedShape
from upick.engine.slotting import Comparison, check_rules, compare_policies, rank_shapes
from upick.engine.slotting.model import Progress
from upick.engine.slotting.progress import part_of
from upick.errors import Problem


def analyse(inputs: Inputs, progress: Progress | None = None) -> Analysis:
    check_rules(inputs.zone, inputs.items.values(), inputs.rules)
    site = site_for(inputs)
    site_progress, progress = part_of(progress, 0.4, 0.98), part_of(progress, 0, 0.4 if site else 1)
    # Shapes come first, so that a floor on which none fits is refused at once.
    has_shapes = inputs.shapes and not inputs.floor_plan
    begun = 0.55 * has_shapes
    shapes = _rank_shapes(inputs, part_of(progress, 0, begun)) if has_shapes else None
    comparison = compare_policies(
        inputs.zone,
        inputs.items.values(),
        inputs.demand,
        rules=inputs.rules,
        seed=inputs.seed,
        effort=inputs.effort,
        progress=part_of(progress, begun, 0.97),
    )
    if not comparison.layouts:
        detail = (
            "The newest orders hold nothing that the zone could pick, so nothing can be compared. "
            "Check the weights against carry_capacity, or export a longer period."
        )
        raise Problem(422, "nothing_to_compare", detail)
    findings = _findings(inputs, comparison, shapes)
    whole = analyse_site(inputs, site, findings.demand, site_progress) if site else None
    return Analysis(
        **dict(findings),
        version=__version__,
        filenames=inputs.filenames,
        zone=inputs.geometry,
        walking_speed=inputs.walking_speed,
        answer=answer(inputs, findings),
        warnings=list(warnings(inputs, findings)),
        next_steps=list(next_steps(inputs, findings)),
        assumptions=list(assumptions(inputs, findings)),
        site=in_words(inputs, whole) if whole else None,
    )


def _rank_shapes(inputs: Inputs, progress: Progress) -> list[RankedShape]:
    given = (inputs.zone, inputs.items.values(), inputs.demand, inputs.max_length, inputs.max_width)
    return shape_ranking(
        rank_shapes(*given, rules=inputs.rules, seed=inputs.seed, effort=inputs.effort, progress=progress)
    )


def _findings(inputs: Inputs, comparison: Comparison, shapes: list[RankedShape] | None) -> Findings:
    layouts = {layout.name: layout for layout in comparison.layouts}
    slots = {name: layout.assignment for name, layout in layouts.items()}
    proposed, baseline = layouts["optimized"], "current" if "current" in layouts else "random"
    rules = (name for name in layouts if name not in ("current", "random", "optimized"))
    best_rule = min(rules, key=lambda name: layouts[name].cost)
    saving, profile = savings.difference(comparison, baseline), describe_demand(inputs)
    share = savings.order_share(inputs, savings.compared_skus(inputs, slots))
    work = savings.rearranging(inputs, proposed.assignment) if baseline == "current" else None
    return Findings(
        verdict=savings.verdict(saving, is_thin=comparison.thin),
        saving=saving,
        against_best_rule=savings.difference(comparison, best_rule),
        zone_order_share=share,
        periods=savings.periods(inputs, profile, saving, share),
        rearranging=work,
        proposal=describe_proposal(inputs, proposed),
        policies=PolicyComparison.model_validate(comparison),
        shapes=shapes,
        demand=profile,
    )
