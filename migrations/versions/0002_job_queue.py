"""The rest of Procrastinate's schema, as its release 3.10 needs it."""

from upick.db.migrate import run_queue_migrations

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    run_queue_migrations("02.08.00_01", "03.04.00_50")
