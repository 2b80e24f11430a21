"""What all tables share."""

from datetime import datetime

import sqlalchemy as sa

metadata = sa.MetaData()

Moment = sa.DateTime(timezone=True)


def zone_id_column() -> sa.Column[int]:
    return sa.Column("zone_id", sa.ForeignKey("zones.id", ondelete="CASCADE"), nullable=False)


def created_at_column() -> sa.Column[datetime]:
    return sa.Column("created_at", Moment, nullable=False, server_default=sa.func.now())
