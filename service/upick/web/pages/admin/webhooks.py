"""Where events are sent, and whether they arrive."""

from datetime import UTC, datetime, timedelta
from typing import Annotated, get_args

from fastapi import Depends, Response

from upick.api.context import Config, Db
from upick.events.schemas import EventType
from upick.web.pages.visit import Visit, page_router
from upick.webhooks.endpoints import admit_admin
from upick.webhooks.service import list_webhooks

router = page_router()


# The visit comes first, so that a terminal is sent to the handheld and not refused.
@router.get("/app/webhooks")
def webhooks_page(
    visit: Visit, _: Annotated[None, Depends(admit_admin)], db: Db, settings: Config
) -> Response:
    days = settings.event_retention_days
    spans = {"the last hour": 1, "the last 24 hours": 24, "all that is kept": 24 * (days + 1)}
    starts = {(datetime.now(UTC) - timedelta(hours=n)).isoformat(): words for words, n in spans.items()}
    with db.begin() as connection:
        webhooks = list_webhooks(connection)
    return visit.page(
        "admin/webhooks", webhooks=webhooks, types=get_args(EventType), starts=starts, days=days
    )
