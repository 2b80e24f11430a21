"""A delivery goes to the address that was checked, so it must name the host to TLS by itself."""

import asyncio

import pytest
from standardwebhooks import Webhook

from tests.webhooks.receiver import receiving, self_signed
from tests.webhooks.test_addresses import EVENT
from upick.webhooks import sending

SECRET = "whsec_AAAA"


@pytest.fixture
def deliver(tmp_path, monkeypatch):
    """To wms.test on loopback, which shows a certificate for `name`."""
    monkeypatch.setattr(sending, "look_up", lambda _: ["127.0.0.1"])

    async def send(url):
        async with sending.open_http() as http:
            return await sending.send(http, url, SECRET, EVENT)

    def deliver(name, *, trusted):
        certificate = self_signed(tmp_path, name)
        if trusted:
            monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        sending._trust.cache_clear()
        with receiving(certificate=certificate) as wms:
            return asyncio.run(send(f"https://wms.test:{wms.server_port}/in")), list(wms.received.queue)

    yield deliver
    sending._trust.cache_clear()


def test_an_event_reaches_a_receiver_whose_certificate_the_machine_trusts(deliver):
    failure, [(body, headers)] = deliver("wms.test", trusted=True)
    assert failure is None
    assert Webhook(SECRET).verify(body, headers)["id"] == str(EVENT.id)
    assert headers["Host"].startswith("wms.test:")


@pytest.mark.parametrize(
    ("name", "trusted", "cause"),
    [("wms.test", False, "signed certificate"), ("other.test", True, "mismatch")],
)
def test_nothing_is_sent_to_a_receiver_with_a_wrong_certificate(deliver, name, trusted, cause):
    failure, received = deliver(name, trusted=trusted)
    assert cause in failure.cause
    assert not received
