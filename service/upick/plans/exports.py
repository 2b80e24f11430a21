"""A plan's layout and moves as CSV. Those of a site's plan give a zone before each slot."""

from collections.abc import Mapping

from fastapi import Response

from upick.api.spreadsheet import csv_download
from upick.errors import Problem
from upick.plans.schemas import PlanAnswer
from upick.plans.sites.schemas import PlannedPlace, SitePlanAnswer

Names = Mapping[str, str | None]


def layout_csv(plan: PlanAnswer | SitePlanAnswer, names: Names) -> Response:
    _check_computed(plan)
    header = (
        ("slot", "moves_from")
        if isinstance(plan, PlanAnswer)
        else ("zone", "slot", "moves_from_zone", "moves_from")
    )

    def cells(place: str | PlannedPlace | None) -> tuple[str, ...]:
        if isinstance(place, PlannedPlace):
            return place.zone, place.slot
        return (place,) if place else ("",) * (len(header) // 2)

    skus = [*sorted(plan.assignment, key=lambda sku: cells(plan.assignment[sku])), *plan.unslotted]
    rows = (
        (sku, names.get(sku), *cells(plan.assignment.get(sku)), *cells(plan.previous_assignment.get(sku)))
        for sku in skus
    )
    return csv_download(f"plan-{plan.plan_id}.csv", [("sku", "name", *header), *rows])


def moves_csv(plan: PlanAnswer | SitePlanAnswer, names: Names) -> Response:
    _check_computed(plan)
    places = (
        ("source", "target")
        if isinstance(plan, PlanAnswer)
        else ("source_zone", "source", "target_zone", "target")
    )
    rows = (
        (
            move.step,
            move.sku,
            move.sku and names.get(move.sku),
            *(getattr(move, place) for place in places),
            int(move.step <= plan.moves_done),
        )
        for move in plan.moves
    )
    return csv_download(f"moves-{plan.plan_id}.csv", [("step", "sku", "name", *places, "done"), *rows])


def _check_computed(plan: PlanAnswer | SitePlanAnswer) -> None:
    if plan.expected_cost is None:
        raise Problem(409, f"plan_{plan.status}", f"This plan is {plan.status}, and has nothing to export.")
