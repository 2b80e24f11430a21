"""What workers compute: plans, comparisons and nightly runs."""

from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSONB

from upick.db.tables.base import Moment, created_at_column, metadata, zone_id_column


def _work_columns() -> tuple[sa.Column[Any], ...]:
    """What `upick.db.work` needs of a row."""
    return (
        sa.Column("id", sa.Uuid, primary_key=True),
        sa.Column("number", sa.BigInteger, sa.Identity(), nullable=False),
        zone_id_column(),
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
    zone_id_column(),
    sa.Column("content", sa.LargeBinary, nullable=False),
)

plans = sa.Table(
    "plans",
    metadata,
    *_work_columns(),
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
)

comparisons = sa.Table(
    "comparisons",
    metadata,
    *_work_columns(),
    sa.Column("request", JSONB, nullable=False),
    sa.Column("result", JSONB),
    sa.Index("comparisons_by_zone", "zone_id", "number"),
)

nightly_runs = sa.Table(
    "nightly_runs",
    metadata,
    *_work_columns(),
    # The local date. Null for a run on demand, of which there may be any number.
    sa.Column("night", sa.Date),
    sa.Column("outcome", sa.Text),
    sa.Column("detail", sa.Text),
    sa.Column("orders", sa.Integer),
    sa.Column("plan_id", sa.Uuid),
    sa.UniqueConstraint("zone_id", "night", name="nightly_runs_night_key"),
    sa.Index("nightly_runs_by_zone", "zone_id", "number"),
)
