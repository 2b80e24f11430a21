"""The feed of events, and the webhooks that follow it."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY

from upick.db.tables.base import Moment, created_at_column, metadata

positions = sa.Sequence("event_positions", metadata=metadata)

events = sa.Table(
    "events",
    metadata,
    # The order of writing, which is not the order of committing.
    sa.Column("number", sa.BigInteger, sa.Identity(), primary_key=True),
    # Its place in the feed, given once it has been committed.
    sa.Column("position", sa.BigInteger),
    sa.Column("id", sa.Uuid, nullable=False, server_default=sa.func.gen_random_uuid()),
    sa.Column("type", sa.Text, nullable=False),
    # A name, so that an event outlasts its zone. Null if it is of no one zone.
    sa.Column("zone", sa.Text),
    # The site that it happened in, at the time.
    sa.Column("site", sa.Text),
    sa.Column("at", Moment, nullable=False, server_default=sa.func.statement_timestamp()),
    # JSON text, never queried.
    sa.Column("data", sa.Text, nullable=False),
    sa.Index("events_in_feed", "position", unique=True, postgresql_where="position IS NOT NULL"),
    sa.Index("events_by_zone", "zone", "position", postgresql_where="position IS NOT NULL"),
    sa.Index(
        "events_by_site", "site", "position", postgresql_where="position IS NOT NULL AND site IS NOT NULL"
    ),
    sa.Index("events_unplaced", "number", postgresql_where="position IS NULL"),
)

# For each zone, site and type, the last position pruned. A cursor before it has missed something.
pruned_events = sa.Table(
    "pruned_events",
    metadata,
    sa.Column("zone", sa.Text),
    sa.Column("type", sa.Text, nullable=False),
    sa.Column("position", sa.BigInteger, nullable=False),
    sa.Column("site", sa.Text),
    sa.UniqueConstraint("zone", "site", "type", name="pruned_events_key", postgresql_nulls_not_distinct=True),
)

webhooks = sa.Table(
    "webhooks",
    metadata,
    sa.Column("id", sa.Uuid, primary_key=True),
    sa.Column("url", sa.Text, nullable=False),
    # Null takes all.
    sa.Column("types", ARRAY(sa.Text)),
    sa.Column("zones", ARRAY(sa.Text)),
    # Signing needs the secret itself, so no hash will do.
    sa.Column("secret", sa.Text, nullable=False),
    sa.Column("paused", sa.Boolean, nullable=False, server_default=sa.false()),
    # Everything up to here in the feed has been delivered, or was not wanted.
    sa.Column("position", sa.BigInteger, nullable=False),
    # Rises when a worker takes the webhook up or an admin changes it. Only the latest turn may write.
    sa.Column("turn", sa.BigInteger, nullable=False, server_default="0"),
    sa.Column("taken_until", Moment),
    sa.Column("failures", sa.Integer, nullable=False, server_default="0"),
    sa.Column("next_attempt_at", Moment),
    sa.Column("last_attempt_at", Moment),
    sa.Column("last_delivered_at", Moment),
    sa.Column("last_error", sa.Text),
    sa.Column("missed_events_at", Moment),
    created_at_column(),
)
