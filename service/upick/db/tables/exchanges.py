"""Exchanges of empty stillages, and the units left in those that are counted."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY

from upick.db.tables.base import Moment, created_at_column, metadata, zone_id_column

exchanges = sa.Table(
    "exchanges",
    metadata,
    sa.Column("id", sa.Uuid, primary_key=True),
    sa.Column("number", sa.BigInteger, sa.Identity(), nullable=False),
    zone_id_column(),
    # While an exchange is open, it is wherever its item is. `slot` then counts only if it has none.
    sa.Column("item_id", sa.ForeignKey("items.id", ondelete="CASCADE")),
    sa.Column("slot", sa.Text, nullable=False),
    sa.Column("status", sa.Text, nullable=False),
    sa.Column("cause", sa.Text, nullable=False),
    sa.Column("units", sa.Integer),
    sa.Column("reported_by", sa.Text),
    sa.Column("report_ids", ARRAY(sa.Uuid), nullable=False, server_default="{}"),
    created_at_column(),
    sa.Column("finished_at", Moment),
    sa.Index("exchanges_by_zone", "zone_id", "number"),
    sa.Index("exchanges_by_item", "item_id"),
    sa.Index("exchanges_by_report", "report_ids", postgresql_using="gin"),
    sa.Index("exchanges_open", "zone_id", "item_id", unique=True, postgresql_where="status = 'open'"),
)

# Apart from the items, so that a pick never waits for an import of those.
stillage_counts = sa.Table(
    "stillage_counts",
    metadata,
    sa.Column("item_id", sa.ForeignKey("items.id", ondelete="CASCADE"), primary_key=True),
    zone_id_column(),
    sa.Column("units", sa.BigInteger, nullable=False),
    sa.Index("stillage_counts_by_zone", "zone_id"),
)
