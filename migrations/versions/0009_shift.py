"""Find the orders of the last few hours without reading a zone's whole past."""

from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.execute("CREATE INDEX routes_done ON routes (zone_id, finished_at) WHERE status = 'done'")
