"""A planner's go-ahead for a plan, and where the items that a plan has in staging are bound for."""

from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.execute("""
        ALTER TABLE plans ADD approved_at timestamp with time zone;
        ALTER TABLE items ADD lifted_to text;

        UPDATE items SET lifted_to = next_move.target
        FROM (
            SELECT DISTINCT ON (zone_id, sku) zone_id, sku, source, target
            FROM plans,
                 jsonb_to_recordset(result -> 'moves') AS move (step int, sku text, source text, target text)
            WHERE status = 'moving' AND step > moves_done ORDER BY zone_id, sku, step
        ) AS next_move
        WHERE (items.zone_id, items.sku) = (next_move.zone_id, next_move.sku)
          AND items.slot IS NULL AND starts_with(next_move.source, 'staging-');
    """)
