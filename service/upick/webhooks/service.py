"""Set webhooks up, show how they stand, and move them back or on in the feed."""

import base64
import secrets
from datetime import datetime
from uuid import UUID, uuid4

import sqlalchemy as sa

from upick.db.database import take_turns
from upick.db.tables.events import events, webhooks
from upick.errors import Problem
from upick.events.feed import END
from upick.webhooks.schemas import (
    MAX_WEBHOOKS,
    MOST_COUNTED,
    NewWebhook,
    WebhookAnswer,
    WebhookChange,
    WebhookRequest,
)

_IS_WAITING = (
    (events.c.position > webhooks.c.position)
    & (webhooks.c.types.is_(None) | (events.c.type == sa.any_(webhooks.c.types)))
    & (webhooks.c.zones.is_(None) | (events.c.zone == sa.any_(webhooks.c.zones)))
)
_WAITING = sa.select(events.c.id).where(_IS_WAITING).order_by(events.c.position).correlate(webhooks)
_NEXT_EVENT = _WAITING.limit(1).scalar_subquery()
_SHOWN = sa.select(
    webhooks,
    webhooks.c.id.label("webhook_id"),
    sa.case((webhooks.c.paused, "paused"), (webhooks.c.failures > 0, "failing"), else_="active").label(
        "status"
    ),
    sa.select(sa.func.count()).select_from(_WAITING.limit(MOST_COUNTED).subquery()).label("waiting"),
    _NEXT_EVENT.label("next_event_id"),
)


def create_webhook(connection: sa.Connection, request: WebhookRequest) -> NewWebhook:
    take_turns(connection, "making a webhook")
    if connection.execute(sa.select(sa.func.count()).select_from(webhooks)).scalar_one() >= MAX_WEBHOOKS:
        raise Problem(422, "too_many_webhooks", f"There can be {MAX_WEBHOOKS} webhooks. Delete one first.")
    webhook_id, secret = uuid4(), f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"
    connection.execute(
        webhooks.insert().values(id=webhook_id, secret=secret, position=sa.text(END), **request.model_dump())
    )
    return NewWebhook(secret=secret, **vars(get_webhook(connection, webhook_id)))


def list_webhooks(connection: sa.Connection) -> list[WebhookAnswer]:
    rows = connection.execute(_SHOWN.order_by(webhooks.c.created_at))
    return [WebhookAnswer.model_validate(row) for row in rows]


def get_webhook(connection: sa.Connection, webhook_id: UUID) -> WebhookAnswer:
    row = connection.execute(_SHOWN.where(webhooks.c.id == webhook_id)).first()
    if row is None:
        raise Problem(404, "unknown_webhook", f"There is no webhook {webhook_id}. List them to find its id.")
    return WebhookAnswer.model_validate(row)


def change_webhook(connection: sa.Connection, webhook_id: UUID, change: WebhookChange) -> WebhookAnswer:
    return _restart(connection, webhook_id, **change.model_dump(exclude_unset=True))


def delete_webhook(connection: sa.Connection, webhook_id: UUID) -> None:
    get_webhook(connection, webhook_id)
    connection.execute(webhooks.delete().where(webhooks.c.id == webhook_id))


def resend(connection: sa.Connection, webhook_id: UUID, since: datetime | None) -> WebhookAnswer:
    if since is None:
        return _restart(connection, webhook_id)
    before_first = sa.select(sa.func.min(events.c.position) - 1).where(events.c.at >= since).scalar_subquery()
    return _restart(connection, webhook_id, position=sa.func.least(webhooks.c.position, before_first))


def skip(connection: sa.Connection, webhook_id: UUID, event_id: UUID) -> WebhookAnswer:
    first = (
        _WAITING.add_columns(events.c.position).correlate(None).where(webhooks.c.id == webhook_id).limit(1)
    )
    found = connection.execute(first.with_for_update(of=webhooks)).first()
    if found is None or found.id != event_id:
        return get_webhook(connection, webhook_id)
    return _restart(connection, webhook_id, position=found.position, failures=0, last_error=None)


def _restart(connection: sa.Connection, webhook_id: UUID, **values: object) -> WebhookAnswer:
    """A worker that has the webhook loses its turn, and the next attempt is due at once."""
    changed = webhooks.update().where(webhooks.c.id == webhook_id)
    connection.execute(
        changed.values(turn=webhooks.c.turn + 1, taken_until=None, next_attempt_at=None, **values)
    )
    return get_webhook(connection, webhook_id)
