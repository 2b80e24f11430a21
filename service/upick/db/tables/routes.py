"""Routes, batches and terminals. A route's row is also its order's demand, so an order is a single insert."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY

from upick.db.tables.base import Moment, created_at_column, metadata, zone_id_column

closings = sa.Sequence("route_closings", metadata=metadata)

# How far a batch has come is in the rows of its routes.
batches = sa.Table(
    "batches",
    metadata,
    sa.Column("id", sa.Uuid, primary_key=True),
    sa.Column("number", sa.BigInteger, sa.Identity(), nullable=False),
    zone_id_column(),
    sa.Column("itinerary", sa.Text, nullable=False),
    created_at_column(),
    sa.Index("batches_by_zone", "zone_id", "number"),
)

# An order for a whole site. All picking is in the rows of its routes.
site_orders = sa.Table(
    "site_orders",
    metadata,
    sa.Column("id", sa.Uuid, primary_key=True),
    sa.Column("number", sa.BigInteger, sa.Identity(), nullable=False),
    sa.Column("site_id", sa.ForeignKey("sites.id", ondelete="CASCADE"), nullable=False),
    sa.Column("order_id", sa.Text(collation="C"), nullable=False),
    # open, done or cancelled
    sa.Column("status", sa.Text, nullable=False),
    # JSON text: the lines as they were sent, and those that no zone could pick.
    sa.Column("content", sa.Text, nullable=False),
    # The demand of those that no zone could pick.
    sa.Column("item_ids", ARRAY(sa.Integer), nullable=False),
    sa.Column("quantities", ARRAY(sa.Integer), nullable=False),
    sa.Column("priority", sa.Integer, nullable=False),
    sa.Column("due_at", Moment),
    created_at_column(),
    sa.Column("finished_at", Moment),
    sa.Column("closing", sa.BigInteger),
    sa.Index(
        "site_orders_live", "site_id", "order_id", unique=True, postgresql_where="status <> 'cancelled'"
    ),
    sa.Index("site_orders_by_order", "site_id", "order_id"),
    sa.Index("site_orders_by_site", "site_id", "number"),
    sa.Index("site_orders_open", "site_id", "number", postgresql_where="status = 'open'"),
    sa.Index("site_orders_closed", "site_id", "status", "closing", postgresql_where="closing IS NOT NULL"),
)

routes = sa.Table(
    "routes",
    metadata,
    sa.Column("id", sa.Uuid, primary_key=True),
    sa.Column("number", sa.BigInteger, sa.Identity(), nullable=False),
    zone_id_column(),
    sa.Column("order_id", sa.Text(collation="C"), nullable=False),
    sa.Column("status", sa.Text, nullable=False),
    sa.Column("revision", sa.Integer, nullable=False),
    # The zone's version when the stops were last checked against its slots.
    sa.Column("zone_version", sa.BigInteger, nullable=False),
    sa.Column("item_ids", ARRAY(sa.Integer), nullable=False),
    sa.Column("quantities", ARRAY(sa.Integer), nullable=False),
    # JSON text: the lines as they were sent. Null if the demand above is exactly what is picked.
    sa.Column("sent", sa.Text),
    sa.Column("method", sa.Text, nullable=False),
    sa.Column("asked_base_x", sa.Double),
    sa.Column("asked_base_y", sa.Double),
    # JSON text, never queried: the base, tours and costs, and the zone that they were computed for.
    sa.Column("itinerary", sa.Text, nullable=False),
    # These three stay as they were when the order was routed. Release 1.0.0 stored no `paper_cost`.
    sa.Column("total_cost", sa.Double, nullable=False),
    sa.Column("sweep_cost", sa.Double, nullable=False),
    sa.Column("paper_cost", sa.Double),
    sa.Column("batch_saving", sa.Double, nullable=False, server_default="0"),
    sa.Column("priority", sa.Integer, nullable=False, server_default="0"),
    sa.Column("due_at", Moment),
    sa.Column("tours_only", sa.Boolean, nullable=False, server_default=sa.false()),
    sa.Column("set_aside_until", Moment),
    sa.Column("set_aside_reason", sa.Text),
    sa.Column("batch_id", sa.ForeignKey("batches.id", ondelete="CASCADE")),
    sa.Column("compartment", sa.Integer),
    sa.Column("site_order_id", sa.ForeignKey("site_orders.id", ondelete="SET NULL")),
    # Written once it has ended, so that a shift can be summed up without reading itineraries.
    sa.Column("picked_lines", sa.Integer),
    sa.Column("short", sa.Boolean, nullable=False, server_default=sa.false()),
    sa.Column("corrections", sa.Integer, nullable=False, server_default="0"),
    sa.Column("terminal", sa.Text),
    # The highest stop id when stops last left for another zone. Their ids are not given out again.
    sa.Column("last_lost_stop_id", sa.Integer, nullable=False, server_default="0"),
    sa.Column("released", sa.Boolean, nullable=False, server_default=sa.false()),
    created_at_column(),
    sa.Column("started_at", Moment),
    sa.Column("finished_at", Moment),
    # The order in which routes ended or were last corrected, which is the order in which a WMS polls them.
    sa.Column("closing", sa.BigInteger),
    sa.Index(
        "routes_live_order", "zone_id", "order_id", unique=True, postgresql_where="status <> 'cancelled'"
    ),
    sa.Index("routes_cancelled_order", "zone_id", "order_id", postgresql_where="status = 'cancelled'"),
    sa.Index("routes_by_zone", "zone_id", "number"),
    sa.Index("routes_by_time", "zone_id", "created_at"),
    sa.Index("routes_planned", "zone_id", "number", postgresql_where="status = 'planned'"),
    sa.Index(
        "routes_queued",
        *("zone_id", sa.text("priority DESC"), "due_at", "number"),
        postgresql_where="status = 'planned' AND NOT tours_only",
    ),
    sa.Index(
        "routes_set_aside", "zone_id", "set_aside_until", postgresql_where="set_aside_until IS NOT NULL"
    ),
    sa.Index("routes_by_site_order", "site_order_id", postgresql_where="site_order_id IS NOT NULL"),
    sa.Index("routes_by_batch", "batch_id", postgresql_where="batch_id IS NOT NULL"),
    sa.Index(
        "routes_picking",
        *("zone_id", "terminal", sa.text("coalesce(compartment, 1)")),
        unique=True,
        postgresql_where="status = 'picking'",
    ),
    sa.Index("routes_done", "zone_id", "finished_at", postgresql_where="status = 'done'"),
    sa.Index("routes_closed", "zone_id", "status", "closing", postgresql_where="closing IS NOT NULL"),
)

terminals = sa.Table(
    "terminals",
    metadata,
    zone_id_column(),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("seen_at", Moment, nullable=False),
    sa.PrimaryKeyConstraint("zone_id", "name"),
)
