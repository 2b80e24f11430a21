"""API keys and browser sessions. Only hashes of their secrets are stored."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY

from upick.db.tables.base import Moment, created_at_column, metadata

keys = sa.Table(
    "keys",
    metadata,
    sa.Column("id", sa.Uuid, primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("role", sa.Text, nullable=False),
    # Names, since a key may be made before its zones. Null allows all.
    sa.Column("zones", ARRAY(sa.Text)),
    sa.Column("secret_hash", sa.LargeBinary, nullable=False, unique=True),
    sa.Column("from_setting", sa.Boolean, nullable=False, server_default=sa.false()),
    created_at_column(),
    sa.Column("revoked_at", Moment),
)

sessions = sa.Table(
    "sessions",
    metadata,
    sa.Column("secret_hash", sa.LargeBinary, primary_key=True),
    sa.Column("key_id", sa.ForeignKey("keys.id", ondelete="CASCADE"), nullable=False),
    sa.Column("expires_at", Moment, nullable=False),
)
