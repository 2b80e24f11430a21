"""Imports, their orders, and stored correlations.

An import never changes another's rows. Overlaps are settled when demand is read, so undoing is deleting.
"""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from upick.db.tables.base import Moment, created_at_column, metadata, owner_columns

imports = sa.Table(
    "imports",
    metadata,
    sa.Column("id", sa.Uuid, primary_key=True),
    sa.Column("number", sa.BigInteger, sa.Identity(), nullable=False, unique=True),
    *owner_columns("imports"),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("filename", sa.Text),
    sa.Column("orders", sa.Integer),
    sa.Column("lines", sa.Integer),
    sa.Column("items", sa.Integer),
    sa.Column("skipped", JSONB, nullable=False),
    sa.Column("first_date", Moment),
    sa.Column("last_date", Moment),
    # For undoing an item list: {sku: {field: [before, after]}}.
    sa.Column("item_changes", JSONB(none_as_null=True)),
    created_at_column(),
    sa.Index("imports_by_zone", "zone_id", "number"),
    sa.Index("imports_by_site", "site_id", "number"),
)

# One row an order, in the shape of a route's demand.
imported_orders = sa.Table(
    "imported_orders",
    metadata,
    sa.Column("import_number", sa.ForeignKey("imports.number", ondelete="CASCADE"), primary_key=True),
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("order_id", sa.Text(collation="C"), nullable=False),
    sa.Column("ordered_at", Moment, nullable=False),
    sa.Column("item_ids", ARRAY(sa.Integer), nullable=False),
    sa.Column("quantities", ARRAY(sa.Integer), nullable=False),
)

correlations = sa.Table(
    "correlations",
    metadata,
    *owner_columns("correlations"),
    sa.Column("computed_at", Moment, nullable=False),
    sa.Column("orders", sa.Integer, nullable=False),
    sa.Column("skus", ARRAY(sa.Text), nullable=False),
    sa.Column("item_orders", ARRAY(sa.Integer), nullable=False),
    # Three little-endian 32-bit integers a pair: two places in `skus`, from 0, and the orders that hold
    # both. Most orders first. There may be millions, all replaced every night, which rows would make slow.
    sa.Column("pairs", sa.LargeBinary, nullable=False),
    sa.UniqueConstraint(
        "zone_id", "site_id", name="correlations_owner_key", postgresql_nulls_not_distinct=True
    ),
)
