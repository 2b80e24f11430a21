"""Routes. A row is also its order's demand, so that storing an order is a single insert."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY

from upick.db.tables.base import Moment, created_at_column, metadata, zone_id_column

closings = sa.Sequence("route_closings", metadata=metadata)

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
    sa.Column("method", sa.Text, nullable=False),
    sa.Column("asked_base_x", sa.Double),
    # JSON text, never queried: the base, tours and costs, and the zone that they were computed for.
    sa.Column("itinerary", sa.Text, nullable=False),
    sa.Column("total_cost", sa.Double, nullable=False),
    sa.Column("sweep_cost", sa.Double, nullable=False),
    sa.Column("terminal", sa.Text),
    sa.Column("released", sa.Boolean, nullable=False, server_default=sa.false()),
    created_at_column(),
    sa.Column("started_at", Moment),
    sa.Column("finished_at", Moment),
    # The order in which routes were finished or cancelled, which is the order in which a WMS polls them.
    sa.Column("closing", sa.BigInteger),
    sa.Index(
        "routes_live_order", "zone_id", "order_id", unique=True, postgresql_where="status <> 'cancelled'"
    ),
    sa.Index("routes_cancelled_order", "zone_id", "order_id", postgresql_where="status = 'cancelled'"),
    sa.Index("routes_by_zone", "zone_id", "number"),
    sa.Index("routes_by_time", "zone_id", "created_at"),
    sa.Index("routes_planned", "zone_id", "number", postgresql_where="status = 'planned'"),
    sa.Index("routes_picking", "zone_id", "terminal", unique=True, postgresql_where="status = 'picking'"),
    sa.Index("routes_closed", "zone_id", "status", "closing", postgresql_where="closing IS NOT NULL"),
)
