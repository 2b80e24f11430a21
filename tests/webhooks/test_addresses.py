"""Nothing here connects to anything: names are looked up in a table, and requests end in a list."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import httpx
import pytest

from upick.events.schemas import Event
from upick.webhooks import sending
from upick.webhooks.addresses import checked_url

LINK_LOCAL = [
    *("169.254.7.7", "fe80::1", "fe80::1%eth0", "::ffff:169.254.7.7", "::ffff:a9fe:707", "::169.254.7.7"),
    *("64:ff9b::a9fe:707", "2002:a9fe:707::1"),
]
EVENT = Event(id=uuid4(), type="route.done", zone="A", at="2027-01-04T09:30:00Z", data={}, cursor="1")


def send_to(monkeypatch, *addresses):
    requests = []

    def receive(request):
        requests.append(request)
        if request.url.host == "192.0.2.99":
            raise httpx.ConnectError("refused")
        return httpx.Response(204)

    async def send():
        async with httpx.AsyncClient(transport=httpx.MockTransport(receive)) as http:
            return await sending.send(http, "https://wms.example:8443/in?x=1", "whsec_AAAA", EVENT)

    monkeypatch.setattr(sending, "look_up", lambda _: list(addresses))
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, send()).result(), requests


@pytest.mark.parametrize("host", [*LINK_LOCAL, "2851997447", "0xa9fe0707", "169.254.1799", "169.254.7.7."])
def test_a_link_local_address_is_refused_however_it_is_written(host):
    with pytest.raises(ValueError, match="link-local"):
        checked_url(f"http://user@[{host}]/in" if ":" in host else f"http://{host}:81/in")


@pytest.mark.parametrize(
    "url", ["wms.example/in", "ftp://wms.example", "http://", "http://a:99999", "http://0"]
)
def test_an_address_must_be_whole(url):
    with pytest.raises(ValueError, match=r"whole address|one machine"):
        checked_url(url)


@pytest.mark.parametrize("host", ["10.1.2.3", "192.168.0.9:8080", "[::1]", "[fd12::3]", "läger.example"])
def test_a_wms_may_be_on_the_lan(host):
    assert checked_url(f"https://{host}/in") == f"https://{host}/in"


@pytest.mark.parametrize("address", LINK_LOCAL)
def test_nothing_is_sent_to_a_name_that_leads_to_a_link_local_address(monkeypatch, address):
    failure, requests = send_to(monkeypatch, "192.0.2.1", address)
    assert "link-local" in failure.cause
    assert requests == []


def test_a_request_goes_to_the_addresses_that_were_checked_under_the_receivers_name(monkeypatch):
    failure, (_, request) = send_to(monkeypatch, "192.0.2.99", "2001:db8::1")
    assert failure is None
    assert request.url == "https://[2001:db8::1]:8443/in?x=1"
    assert (request.headers["host"], request.extensions["sni_hostname"]) == (
        "wms.example:8443",
        "wms.example",
    )
