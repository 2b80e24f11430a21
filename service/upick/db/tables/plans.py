"""What workers compute: plans, comparisons and nightly runs."""

from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSONB

from upick.db.tables.base import Moment, created_at_column, metadata, owner_columns, zone_id_column


def _work_columns() -> tuple[sa.Column[Any], ...]:
    """What `upick.db.work` needs of a row."""
    return (
        sa.Column("id", sa.Uuid, primary_key=True),
        sa.Column("number", sa.BigInteger, sa.Identity(), nullable=False),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("progress", sa.Double, nullable=False, server_default="0"),
        sa.Column("attempts", sa.Integer, nullable=False, server_default="0"),
        sa.Column("error", sa.Text),
        created_at_column(),
        sa.Column("finished_at", Moment),
    )


# The items and history as they stood at a request, kept until its plan or comparison is computed.
snapshots = sa.Table(
    "snapshots",
    metadata,
    sa.Column("id", sa.Uuid, primary_key=True),
    *owner_columns("snapshots"),
    sa.Column("content", sa.LargeBinary, nullable=False),
)

# For a site, `geometry` and `previous_assignment` hold by each zone's name what they would for that zone.
plans = sa.Table(
    "plans",
    metadata,
    *_work_columns(),
    *owner_columns("plans"),
    sa.Column("origin", sa.Text, nullable=False),
    sa.Column("request", JSONB, nullable=False),
    sa.Column("geometry", JSONB, nullable=False),
    sa.Column("previous_assignment", JSONB, nullable=False),
    sa.Column("result", JSONB),
    sa.Column("moves_done", sa.Integer, nullable=False, server_default="0"),
    sa.Column("decided_at", Moment),
    sa.Column("approved_at", Moment),
    sa.Index("plans_by_zone", "zone_id", "number"),
    sa.Index("plans_moving", "zone_id", unique=True, postgresql_where="status = 'moving'"),
    sa.Index("plans_by_site", "site_id", "number"),
    sa.Index("site_plans_moving", "site_id", unique=True, postgresql_where="status = 'moving'"),
)

# The jobs that a site's plan is computed in, kept until it is. `share` is a step's part of the whole work.
plan_steps = sa.Table(
    "plan_steps",
    metadata,
    *_work_columns(),
    sa.Column("plan_id", sa.ForeignKey("plans.id", ondelete="CASCADE"), nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("zone_number", sa.Integer),
    sa.Column("share", sa.Double, nullable=False),
    sa.Column("places", JSONB),
    sa.Index("plan_steps_by_plan", "plan_id"),
)

comparisons = sa.Table(
    "comparisons",
    metadata,
    *_work_columns(),
    zone_id_column(),
    sa.Column("request", JSONB, nullable=False),
    sa.Column("result", JSONB),
    sa.Index("comparisons_by_zone", "zone_id", "number"),
)

nightly_runs = sa.Table(
    "nightly_runs",
    metadata,
    *_work_columns(),
    *owner_columns("nightly_runs"),
    # The local date. Null for a run on demand, of which there may be any number.
    sa.Column("night", sa.Date),
    sa.Column("outcome", sa.Text),
    sa.Column("detail", sa.Text),
    sa.Column("orders", sa.Integer),
    sa.Column("plan_id", sa.Uuid),
    sa.UniqueConstraint("zone_id", "night", name="nightly_runs_night_key"),
    sa.UniqueConstraint("site_id", "night", name="nightly_runs_site_night_key"),
    sa.Index("nightly_runs_by_zone", "zone_id", "number"),
    sa.Index("nightly_runs_by_site", "site_id", "number"),
)
