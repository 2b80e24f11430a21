"""A caller that stops half-way must not keep others out."""

import select
import socket
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest

from tests.conftest import ADMIN_KEY, served
from tests.support import make_zone, ok
from upick.api import bodies
from upick.cli import running

KEY = f"Authorization: Bearer {ADMIN_KEY}\r\n"


def connect(url):
    return socket.create_connection((urlsplit(url).hostname, urlsplit(url).port), timeout=30)


def stall(url, key="", path="/route", length="Content-Length: 16000000"):
    connection = connect(url)
    head = f"POST {path} HTTP/1.1\r\nHost: x\r\n{key}Content-Type: application/json\r\n{length}\r\n\r\n"
    connection.sendall(f"{head}1".encode())
    return connection


@pytest.mark.parametrize(
    ("key", "length"),
    [("", "Content-Length: 16000000"), ("Authorization: Bearer wrong\r\n", "Transfer-Encoding: chunked")],
)
def test_a_body_without_a_good_key_is_not_waited_for(api, url, settings, key, length):
    with ExitStack() as stack:
        for _ in range(settings.max_in_flight):
            assert stack.enter_context(stall(url, key, length=length)).recv(100).startswith(b"HTTP/1.1 401")
        ok(api.get("/zones"))


@pytest.mark.parametrize("path", ["/route", "/zones/A/history"])
def test_a_body_that_stops_is_given_up(api, url, monkeypatch, path):
    make_zone(api)
    monkeypatch.setattr(bodies, "PAUSE_SECONDS", 0.2)
    with stall(url, KEY, path) as connection, connection.makefile("rb") as stream:
        answer = stream.read()
    assert answer.startswith(b"HTTP/1.1 408")
    assert b"body_too_slow" in answer


def test_a_body_that_trickles_is_given_up(url, monkeypatch):
    monkeypatch.setattr(bodies, "PAUSE_SECONDS", 0.3)
    with stall(url, KEY) as connection:
        for _ in range(300):
            if select.select([connection], [], [], 0.05)[0]:
                break
            connection.sendall(b" ")
        else:
            pytest.fail("it is still being read")
        assert connection.recv(100).startswith(b"HTTP/1.1 408")


def test_a_connection_that_never_comes_to_a_request_is_closed(settings, database, monkeypatch):
    monkeypatch.setattr(running, "_KEEP_ALIVE_SECONDS", 1)
    with served(settings, database) as url, connect(url) as silent, connect(url) as halting:
        halting.sendall(b"GET /health/live HTTP/1.1\r\nHo")
        assert silent.recv(1) == halting.recv(1) == b""
