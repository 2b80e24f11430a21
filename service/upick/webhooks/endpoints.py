from uuid import UUID

from fastapi import APIRouter, Depends, Request

from upick.api.context import Db
from upick.events.feed import place_events
from upick.keys.access import Admin, check_all_zones
from upick.webhooks import service
from upick.webhooks.schemas import (
    NewWebhook,
    ResendRequest,
    SkipRequest,
    WebhookAnswer,
    WebhookChange,
    WebhookList,
    WebhookRequest,
)


async def admit_admin(caller: Admin, request: Request) -> None:
    """It also brings the feed up to date, since a webhook's state is its place in the feed."""
    check_all_zones(caller)
    await place_events(request.app.state.async_database)


router = APIRouter(tags=["Webhooks"], dependencies=[Depends(admit_admin)])


@router.post("/webhooks", status_code=201)
def create_webhook(db: Db, body: WebhookRequest) -> NewWebhook:
    """Have events posted to an address from now on. The secret is in this answer, and in no other."""
    with db.begin() as connection:
        return service.create_webhook(connection, body)


@router.get("/webhooks")
def list_webhooks(db: Db) -> WebhookList:
    with db.begin() as connection:
        return WebhookList(webhooks=service.list_webhooks(connection))


@router.get("/webhooks/{webhook_id}")
def get_webhook(db: Db, webhook_id: UUID) -> WebhookAnswer:
    with db.begin() as connection:
        return service.get_webhook(connection, webhook_id)


@router.patch("/webhooks/{webhook_id}")
def change_webhook(db: Db, webhook_id: UUID, body: WebhookChange) -> WebhookAnswer:
    """Change or pause it. It keeps its secret and its place in the feed."""
    with db.begin() as connection:
        return service.change_webhook(connection, webhook_id, body)


@router.post("/webhooks/{webhook_id}/resend")
def resend_events(db: Db, webhook_id: UUID, body: ResendRequest | None = None) -> WebhookAnswer:
    """Try again at once. With `since`, also send again what has been delivered from then on."""
    with db.begin() as connection:
        return service.resend(connection, webhook_id, body.since if body else None)


@router.post("/webhooks/{webhook_id}/skip")
def skip_event(db: Db, webhook_id: UUID, body: SkipRequest) -> WebhookAnswer:
    """Pass over the next event, which the receiver will not take and which holds up the others."""
    with db.begin() as connection:
        return service.skip(connection, webhook_id, body.event_id)


@router.delete("/webhooks/{webhook_id}", status_code=204)
def delete_webhook(db: Db, webhook_id: UUID) -> None:
    with db.begin() as connection:
        service.delete_webhook(connection, webhook_id)
