"""A nightly run. It proposes, and never changes a live slot: nothing has moved yet."""

from uuid import uuid4

import sqlalchemy as sa

from upick.db.work import Attempt
from upick.history.correlations import recompute_correlations
from upick.history.pruning import prune_history
from upick.nightly.queries import get_run
from upick.nightly.schemas import SiteRunAnswer
from upick.nightly.subjects import Subject, Verdict, site_subject, zone_subject
from upick.plans.news import tell_of
from upick.plans.queries import supersede_nightly_proposals
from upick.zones.queries import get_zone
from upick.zones.sites.queries import get_site, locked
from upick.zones.sites.records import StoredSite


def run_nightly(attempt: Attempt, retention_days: int | None) -> None:
    with attempt.database.begin() as connection:
        attempt.update(connection, status="running")
        run = get_run(connection, attempt.row_id)
    with attempt.database.begin() as connection:
        owner = (
            get_site(connection, run.site)
            if isinstance(run, SiteRunAnswer)
            else get_zone(connection, run.zone)
        )
        prune_history(connection, owner, retention_days)
        recompute_correlations(connection, owner)
    with attempt.database.begin() as connection:
        if isinstance(owner, StoredSite):
            subject = site_subject(connection, locked(connection, owner), attempt.report)
        else:
            subject = zone_subject(connection, locked(connection, owner), attempt.report)
        attempt.update(connection, orders=subject.orders)

    verdict = _judge(subject, on_demand=run.night is None)

    with attempt.database.begin() as connection:
        plan_id = verdict.plan_id
        if verdict.insert_plan:
            plan_id = uuid4()
            supersede_nightly_proposals(connection, owner)
            verdict.insert_plan(
                connection,
                plan_id,
                status="proposed",
                origin="nightly",
                progress=1,
                finished_at=sa.func.now(),
            )
            tell_of(connection, "plan.proposed", plan_id)
        attempt.finish(
            connection, status="succeeded", outcome=verdict.outcome, detail=verdict.detail, plan_id=plan_id
        )


def _judge(subject: Subject, *, on_demand: bool) -> Verdict:
    if subject.moving:
        detail = "A plan is half carried out, so no other is proposed. Finish or abandon it."
        return Verdict("plan_under_way", detail, subject.moving)
    # What was proposed or turned down before is not proposed again, unless demand has moved on from it.
    earlier = subject.earlier
    if (
        earlier
        and not (on_demand and earlier.status == "rejected")
        and not subject.review(as_proposed=True).insert_plan
    ):
        if earlier.status == "proposed":
            return Verdict(
                "proposal_waiting", "An earlier proposal is waiting, and still fits.", earlier.plan_id
            )
        return Verdict("proposal_rejected", "Demand is as it was for a rejected proposal.", earlier.plan_id)
    return subject.review(as_proposed=False)
