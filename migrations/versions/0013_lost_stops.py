"""Keep the ids of stops that have left a route for another zone."""

from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    op.execute("ALTER TABLE routes ADD last_lost_stop_id integer NOT NULL DEFAULT 0")
