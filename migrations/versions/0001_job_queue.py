"""Procrastinate's schema, as far as its last new job status.

Postgres cannot use an enum value in the transaction that adds it, so the rest is a revision of its own.
"""

from upick.db.migrate import run_queue_migrations

revision = "0001"
down_revision = None


def upgrade() -> None:
    run_queue_migrations("00.00.00_01", "02.06.00_01")
