"""Tell those who wait, in any process, that something has changed.

A transaction that calls NOTIFY holds a lock on the whole server while its commit goes to disk, so that no two
could share a flush. Signals are therefore sent just after the commit. One may get lost, so whoever waits also
compares each topic's mark now and then.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from pydantic_core import to_json

CHANNEL = "upick_signals"
NOTIFY = f"SELECT count(pg_notify('{CHANNEL}', payload)) FROM json_array_elements_text(%s::json) AS payload"
# Postgres takes less than 8,000.
_PAYLOAD_BYTES = 7000


@dataclass(frozen=True)
class Kind:
    """What can be waited for."""

    name: str
    # SQL on the text `subject`. Its value changes with the subject, and is null if there is nothing to see.
    mark: str | None = None

    def of(self, subject: object = "", *, line: str | None = None, seen: str | None = None) -> "Topic":
        return Topic(f"{self.name}:{subject}", self, str(subject), line, seen)


class Topic(NamedTuple):
    name: str
    kind: Kind
    subject: str
    # Of those who wait in the same line, only the first is woken.
    line: str | None
    # Its mark when the waiter looked, if it knows that.
    seen: str | None


KEY = Kind(
    "key", "SELECT 'gone' WHERE NOT EXISTS (SELECT FROM keys WHERE id = subject::uuid AND revoked_at IS NULL)"
)
ZONE = Kind("zone", "SELECT coalesce(max(version), 0) FROM zones WHERE id = subject::integer")


def payloads(sender: str, names: Collection[str]) -> str:
    """The value for NOTIFY. Each payload is a JSON list of the sender and some topics' names."""
    parts, size = [[sender]], 0
    for name in names:
        length = len(to_json(name)) + 1
        if size + length > _PAYLOAD_BYTES:
            parts.append([sender])
            size = 0
        parts[-1].append(name)
        size += length
    return to_json(parts).decode()
