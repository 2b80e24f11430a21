from datetime import date, datetime
from typing import Literal
from uuid import UUID

from pydantic import Field

from upick.api.fields import Answer

Outcome = Literal[
    "proposed",
    "nothing_slotted",
    "thin_history",
    "no_saving",
    "no_payback",
    "proposal_waiting",
    "proposal_rejected",
    "plan_under_way",
]


class _Run(Answer):
    run_id: UUID
    night: date | None = Field(description="The local date. Null for a run on demand.")
    status: Literal["queued", "running", "succeeded", "failed"]
    progress: float
    attempts: int
    orders: int | None = Field(description="How many the correlations were computed from.")
    outcome: Outcome | None
    detail: str | None = Field(description="What was proposed, or why nothing was.")
    plan_id: UUID | None
    error: str | None
    created_at: datetime
    finished_at: datetime | None


class RunAnswer(_Run):
    zone: str


class SiteRunAnswer(_Run):
    site: str


class SiteRunList(Answer):
    runs: list[SiteRunAnswer]
    next_cursor: str | None


class RunList(Answer):
    runs: list[RunAnswer]
    next_cursor: str | None
