"""Tell the feed what has become of plans."""

from uuid import UUID

import sqlalchemy as sa

from upick.db.tables.plans import plans
from upick.db.tables.zones import sites, zones
from upick.events.recording import record
from upick.events.schemas import EventType


def tell_of(connection: sa.Connection, type: EventType, *plan_ids: UUID) -> None:
    about = sa.select(zones.c.name, sites.c.name, plans.c.origin).select_from(
        plans.outerjoin(zones, zones.c.id == plans.c.zone_id).outerjoin(sites, sites.c.id == plans.c.site_id)
    )
    for plan_id in plan_ids:
        zone, site, origin = connection.execute(about.where(plans.c.id == plan_id)).one()
        record(connection, zone, type, {"plan_id": plan_id, "origin": origin}, site=site)
