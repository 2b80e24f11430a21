"""The client's calls for the feed of events and for webhooks."""

from collections.abc import Iterable
from datetime import datetime
from uuid import UUID

from upick.client.calls.base import Calls, given
from upick.events.schemas import EventList
from upick.webhooks.schemas import NewWebhook, WebhookAnswer, WebhookList


def _listed(names: Iterable[str] | None) -> list[str] | None:
    return None if names is None else [names] if isinstance(names, str) else list(names)


class EventCalls(Calls):
    def events(
        self,
        cursor: str | None = None,
        *,
        zone: str | None = None,
        site: str | None = None,
        types: Iterable[str] | None = None,
        limit: int | None = None,
        wait: float = 0,
    ) -> EventList:
        """What has happened after `cursor`. Keep the answer's cursor once its events are dealt with.

        Without one it starts from the oldest event that is kept, and with "latest" from now.
        """
        query = {"cursor": cursor, "zone": zone, "site": site, "types": _listed(types), "limit": limit}
        return self._ask(EventList, "GET", "/events", query=query, wait=wait)

    def create_webhook(
        self, url: str, *, types: Iterable[str] | None = None, zones: Iterable[str] | None = None
    ) -> NewWebhook:
        body = given(url=url, types=_listed(types), zones=_listed(zones))
        return self._ask(NewWebhook, "POST", "/webhooks", body, repeatable=False)

    def list_webhooks(self) -> list[WebhookAnswer]:
        return self._ask(WebhookList, "GET", "/webhooks").webhooks

    def get_webhook(self, webhook_id: UUID | str) -> WebhookAnswer:
        return self._ask(WebhookAnswer, "GET", f"/webhooks/{webhook_id}")

    def change_webhook(self, webhook_id: UUID | str, **fields: object) -> WebhookAnswer:
        """`fields` are `url`, `types`, `zones` and `paused`."""
        return self._ask(WebhookAnswer, "PATCH", f"/webhooks/{webhook_id}", fields)

    def resend_events(self, webhook_id: UUID | str, *, since: datetime | None = None) -> WebhookAnswer:
        """Try again at once. With `since`, also send again what has been delivered from then on."""
        body = given(since=since and since.isoformat())
        return self._ask(WebhookAnswer, "POST", f"/webhooks/{webhook_id}/resend", body)

    def skip_event(self, webhook_id: UUID | str, event_id: UUID | str) -> WebhookAnswer:
        return self._ask(WebhookAnswer, "POST", f"/webhooks/{webhook_id}/skip", {"event_id": str(event_id)})

    def delete_webhook(self, webhook_id: UUID | str) -> None:
        self._send("DELETE", f"/webhooks/{webhook_id}", repeatable=False)
