"""A site of many zones, and callers cheap enough to stand in for a thousand terminals."""

import asyncio
import json
import random
from urllib.parse import urlsplit

import httptools
import psycopg

from benchmarks.load import SLOTS
from benchmarks.service import Service

_COPY_ZONE = """
    WITH copies AS (
        INSERT INTO zones
        SELECT (jsonb_populate_record(zones, jsonb_build_object('id', id + n, 'name', 'Z' || n))).*
        FROM zones, generate_series(1, %s) AS n RETURNING id
    )
    INSERT INTO items (zone_id, sku, slot) SELECT copies.id, sku, slot FROM copies, items
"""
_ADD_KEYS = """
    INSERT INTO keys (id, name, role, zones, secret_hash)
    SELECT gen_random_uuid(), zone, 'terminal', ARRAY[zone], sha256(secret::bytea)
    FROM unnest(%s::text[], %s::text[]) AS given (zone, secret)
"""


def make_site(running: Service, database: psycopg.Connection, zones: int) -> dict[str, str]:
    """A terminal's key for each zone. The first zone's rows are copied, which is much quicker than asking."""
    running.client.put_zone("Z0", side_columns=8, end_columns=6)
    running.client.put_items("Z0", ({"sku": slot, "slot": slot} for slot in SLOTS))
    running.await_worker("Z0")
    database.execute(_COPY_ZONE, (zones - 1,))
    database.execute("ANALYZE")
    keys = {f"Z{number}": f"key-{random.randbytes(16).hex()}" for number in range(zones)}
    database.execute(_ADD_KEYS, (list(keys), list(keys.values())))
    return keys


class Caller:
    """One connection. It is as plain as can be, since it shares the machine with the service."""

    # How often any of them was told to try again, which it then did.
    refusals = 0

    def __init__(self, running: Service, key: str) -> None:
        self.address, self.key, self.writer = urlsplit(running.url), key, None

    async def send(self, method: str, path: str, body: bytes = b"", condition: str = "") -> dict | None:
        if self.writer is None:
            self.reader, self.writer = await asyncio.open_connection(self.address.hostname, self.address.port)
        head = (
            f"{method} {path} HTTP/1.1\r\nHost: {self.address.netloc}\r\nAuthorization: Bearer {self.key}\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n"
        ) + (f"If-None-Match: {condition}\r\n" if condition else "")
        self.writer.write(f"{head}\r\n".encode() + body)
        self.body, self.is_whole, parser = b"", False, httptools.HttpResponseParser(self)
        try:
            while not self.is_whole:
                received = await self.reader.read(2**16)
                assert received, "the service has closed the connection"
                parser.feed_data(received)
        except asyncio.CancelledError:
            self.hang_up()
            raise
        if parser.get_status_code() == 503:
            Caller.refusals += 1
            await asyncio.sleep(1)
            return await self.send(method, path, body, condition)
        assert parser.get_status_code() < 400, self.body
        return json.loads(self.body) if self.body else None

    def hang_up(self) -> None:
        if self.writer:
            self.writer.close()
            self.writer = None

    def on_header(self, name: bytes, value: bytes) -> None:
        if name == b"etag":
            self.etag = value.decode()

    def on_body(self, part: bytes) -> None:
        self.body += part

    def on_message_complete(self) -> None:
        self.is_whole = True
