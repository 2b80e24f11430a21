"""What all tables share."""

from datetime import datetime

import sqlalchemy as sa

metadata = sa.MetaData()

Moment = sa.DateTime(timezone=True)


def zone_id_column() -> sa.Column[int]:
    return sa.Column("zone_id", sa.ForeignKey("zones.id", ondelete="CASCADE"), nullable=False)


def owner_columns(table: str) -> tuple[sa.schema.SchemaItem, ...]:
    """For rows that belong either to a zone or to a site."""
    return (
        sa.Column("zone_id", sa.ForeignKey("zones.id", ondelete="CASCADE")),
        sa.Column("site_id", sa.ForeignKey("sites.id", ondelete="CASCADE")),
        sa.CheckConstraint("num_nonnulls(zone_id, site_id) = 1", name=f"{table}_owner"),
    )


def created_at_column() -> sa.Column[datetime]:
    return sa.Column("created_at", Moment, nullable=False, server_default=sa.func.now())
