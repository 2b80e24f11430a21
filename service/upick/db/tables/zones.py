"""Sites and zones, their floor plans and items, and the layouts that they have had."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from upick.db.tables.base import created_at_column, metadata, owner_columns, zone_id_column

# A site that no zone names is kept with its history, for when one does again.
sites = sa.Table(
    "sites",
    metadata,
    sa.Column("id", sa.Integer, sa.Identity(), primary_key=True),
    sa.Column("name", sa.Text, nullable=False, unique=True),
    # Rises when a zone joins or leaves, or an item comes to stand in a zone or ceases to.
    sa.Column("version", sa.BigInteger, nullable=False, server_default="1"),
)

zones = sa.Table(
    "zones",
    metadata,
    sa.Column("id", sa.Integer, sa.Identity(), primary_key=True),
    sa.Column("name", sa.Text, nullable=False, unique=True),
    sa.Column("side_columns", sa.Integer, nullable=False),
    sa.Column("end_columns", sa.Integer, nullable=False),
    sa.Column("stillage_width", sa.Double, nullable=False),
    sa.Column("gap", sa.Double, nullable=False),
    sa.Column("carry_capacity", sa.Double, nullable=False),
    sa.Column("base_speed_factor", sa.Double, nullable=False),
    sa.Column("lower_row_penalty", sa.Double, nullable=False),
    sa.Column("units_per_stillage", sa.Integer, nullable=False),
    sa.Column("fixed_base_x", sa.Double),
    sa.Column("timezone", sa.Text, nullable=False),
    sa.Column("history_days", sa.Integer, nullable=False),
    sa.Column("nightly_at", sa.Text, nullable=False),
    sa.Column("lift_cost", sa.Double, nullable=False),
    sa.Column("payback_days", sa.Integer, nullable=False),
    sa.Column("blocked_slots", ARRAY(sa.Text), nullable=False),
    sa.Column("upper_weight_limit", sa.Double),
    # Null in a zone that is given by its columns. In any other, both counts of columns are 0.
    sa.Column("floor_plan_id", sa.Text),
    sa.Column("base_placement", sa.Text, nullable=False, server_default="centre_line"),
    sa.Column("base_clearance", sa.Double, nullable=False, server_default="0.65"),
    sa.Column("orders_per_base", sa.Integer, nullable=False, server_default="1"),
    sa.Column("base_weight_limit", sa.Double),
    sa.Column("plans_need_approval", sa.Boolean, nullable=False, server_default=sa.false()),
    sa.Column("visit_cost", sa.Double, nullable=False, server_default="20"),
    sa.Column("site", sa.ForeignKey("sites.name")),
    # Rises with every change to the zone or its items, so that a route can tell when to look again.
    sa.Column("version", sa.BigInteger, nullable=False, server_default="1"),
    created_at_column(),
)

# Every floor plan that a zone has had, under a digest of its content. A row never changes.
floor_plans = sa.Table(
    "floor_plans",
    metadata,
    sa.Column("id", sa.Text, nullable=False),
    zone_id_column(),
    sa.Column("content", sa.Text, nullable=False),
    sa.PrimaryKeyConstraint("id", "zone_id"),
)

items = sa.Table(
    "items",
    metadata,
    sa.Column("id", sa.Integer, sa.Identity(), primary_key=True),
    *owner_columns("items"),
    sa.Column("sku", sa.Text(collation="C"), nullable=False),
    sa.Column("name", sa.Text),
    sa.Column("barcode", sa.Text),
    sa.Column("unit_weight", sa.Double, nullable=False, server_default="1"),
    sa.Column("units_per_stillage", sa.Integer),
    sa.Column("slot", sa.Text),
    sa.Column("pinned", sa.Boolean, nullable=False, server_default=sa.false()),
    sa.Column("level", sa.SmallInteger),
    sa.Column("size", sa.Text),
    sa.Column("barcodes", ARRAY(sa.Text), nullable=False, server_default="{}"),
    # While a plan has the item in staging: the slot where it will be set down.
    sa.Column("lifted_to", sa.Text),
    sa.UniqueConstraint("zone_id", "sku", name="items_sku_key"),
    sa.UniqueConstraint("site_id", "sku", name="items_site_sku_key"),
    # Deferred, so that two items can change places in one transaction.
    sa.UniqueConstraint("zone_id", "slot", name="items_slot_key", deferrable=True, initially="DEFERRED"),
)

# The ids of items that have gone to another zone. The zone's stored orders still name them.
former_items = sa.Table(
    "former_items",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
    zone_id_column(),
    sa.Column("sku", sa.Text(collation="C"), nullable=False),
    sa.Index("former_items_by_zone", "zone_id", "sku"),
)

layouts = sa.Table(
    "layouts",
    metadata,
    sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True),
    zone_id_column(),
    sa.Column("cause", sa.Text, nullable=False),
    sa.Column("plan_id", sa.Uuid),
    sa.Column("geometry", JSONB, nullable=False),
    sa.Column("assignment", JSONB, nullable=False),
    created_at_column(),
    sa.Index("layouts_by_zone", "zone_id", "id"),
)
