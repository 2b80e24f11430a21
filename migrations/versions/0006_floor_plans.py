"""Floor plans, the base anywhere, more settings for zones, and sizes and barcodes for items."""

from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.execute("""
        CREATE TABLE floor_plans (
            id text NOT NULL,
            zone_id integer NOT NULL REFERENCES zones ON DELETE CASCADE,
            content text NOT NULL,
            PRIMARY KEY (id, zone_id)
        );

        ALTER TABLE zones
            ADD floor_plan_id text,
            ADD base_placement text NOT NULL DEFAULT 'centre_line',
            ADD base_clearance double precision NOT NULL DEFAULT 0.65,
            ADD orders_per_base integer NOT NULL DEFAULT 1,
            ADD base_weight_limit double precision,
            ADD plans_need_approval boolean NOT NULL DEFAULT false,
            ADD visit_cost double precision NOT NULL DEFAULT 20;

        ALTER TABLE items ADD size text, ADD barcodes text[] NOT NULL DEFAULT '{}';
    """)
