"""Make, find and revoke keys and sessions.

Secrets are long and random, so a plain SHA-256 protects them, and a request pays for one index look-up.
"""

import hashlib
import secrets
from datetime import timedelta
from uuid import UUID, uuid4

import sqlalchemy as sa

from upick.db.async_database import AsyncDatabase
from upick.db.database import signal, take_turns
from upick.db.paging import Paging, read_page
from upick.db.signals import KEY
from upick.db.tables.keys import keys, sessions
from upick.errors import Problem
from upick.keys.schemas import KeyAnswer, KeyList, KeyRequest, NewKey

# Long enough that a handheld is not signed out in the middle of a week's shifts.
SESSION_LENGTH = timedelta(days=30)

_SHOWN = (keys.c.id.label("key_id"), *keys.c["name", "role", "zones", "created_at", "revoked_at"])
# Plain SQL, since every request runs one of them.
_FIND = """
    SELECT json_build_object('key_id', id, 'name', name, 'role', role, 'zones', zones,
                             'created_at', created_at, 'revoked_at', NULL)::text
    FROM keys WHERE revoked_at IS NULL AND
"""
_BY_KEY = f"{_FIND} secret_hash = %s"
_BY_SESSION = f"{_FIND} id = (SELECT key_id FROM sessions WHERE secret_hash = %s AND expires_at > now())"


def hashed(secret: str) -> bytes:
    return hashlib.sha256(secret.encode()).digest()


def create_key(connection: sa.Connection, request: KeyRequest) -> NewKey:
    secret = f"upick_{secrets.token_urlsafe(32)}"
    statement = keys.insert().values(id=uuid4(), secret_hash=hashed(secret), **request.model_dump())
    return NewKey(key=secret, **connection.execute(statement.returning(*_SHOWN)).mappings().one())


def list_keys(connection: sa.Connection) -> list[KeyAnswer]:
    rows = connection.execute(sa.select(*_SHOWN).order_by(keys.c.created_at))
    return [KeyAnswer.model_validate(row) for row in rows]


def key_page(connection: sa.Connection, paging: Paging) -> KeyList:
    """Oldest first. Keys have no number, so the microsecond of their making stands in for it."""
    made = sa.cast(sa.extract("epoch", keys.c.created_at) * 1_000_000, sa.BigInteger)
    page = read_page(connection, sa.select(*_SHOWN), made, paging, newest_first=False)
    return KeyList(keys=[KeyAnswer.model_validate(row) for row in page.rows], next_cursor=page.next_cursor)


def revoke_key(connection: sa.Connection, key_id: UUID) -> KeyAnswer:
    revoked = keys.update().values(revoked_at=sa.func.coalesce(keys.c.revoked_at, sa.func.now()))
    row = connection.execute(revoked.where(keys.c.id == key_id).returning(*_SHOWN)).first()
    if row is None:
        raise Problem(404, "unknown_key", f"There is no key {key_id}. List the keys to find its id.")
    signal(connection, KEY.of(key_id))
    return KeyAnswer.model_validate(row)


def ensure_first_key(connection: sa.Connection, configured: str | None) -> str | None:
    """Store UPICK_ADMIN_KEY in place of its earlier value. With no keys at all, make one and return it."""
    take_turns(connection, "making the first key")
    if configured is None:
        if connection.scalar(sa.select(keys.c.id).limit(1)):
            return None
        return create_key(connection, KeyRequest(name="first admin", role="admin", zones=None)).key
    secret_hash = hashed(configured)
    # A revoked key is kept, so that setting it again does not bring it back.
    replaced = keys.c.from_setting & keys.c.revoked_at.is_(None) & (keys.c.secret_hash != secret_hash)
    connection.execute(keys.delete().where(replaced))
    if not connection.scalar(sa.select(keys.c.id).where(keys.c.secret_hash == secret_hash)):
        values = {"id": uuid4(), "name": "UPICK_ADMIN_KEY", "role": "admin", "from_setting": True}
        connection.execute(keys.insert().values(secret_hash=secret_hash, **values))
    return None


async def find_key(async_database: AsyncDatabase, secret: str, *, is_session: bool) -> KeyAnswer | None:
    found = await async_database.ask(_BY_SESSION if is_session else _BY_KEY, (hashed(secret),), instant=True)
    return None if found is None else KeyAnswer.model_validate_json(found)


def open_session(connection: sa.Connection, key_id: UUID) -> str:
    secret = secrets.token_urlsafe(32)
    connection.execute(sessions.delete().where(sessions.c.expires_at < sa.func.now()))
    expires_at = sa.func.now() + SESSION_LENGTH
    connection.execute(
        sessions.insert().values(secret_hash=hashed(secret), key_id=key_id, expires_at=expires_at)
    )
    return secret


def close_session(connection: sa.Connection, secret: str) -> None:
    closed = sessions.delete().where(sessions.c.secret_hash == hashed(secret)).returning(sessions.c.key_id)
    signal(connection, *map(KEY.of, connection.scalars(closed)))
