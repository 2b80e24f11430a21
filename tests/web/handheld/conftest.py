import pytest
from playwright.sync_api import expect

from tests.browser import LAN_HOST
from tests.web.handheld.terminal import Terminal, terminal_key

expect.set_options(timeout=20_000)


@pytest.fixture
def key(api):
    return terminal_key(api)["key"]


@pytest.fixture
def terminal(browser, url):
    """The smallest screen, over plain HTTP. A script error or a breach of policy fails the test."""
    faults = []
    with browser.new_context(viewport={"width": 320, "height": 480}) as context:
        context.clock.install()
        context.on("weberror", lambda error: faults.append(error.error))
        context.on("console", lambda said: "Content Security" in said.text and faults.append(said.text))
        yield Terminal(context.new_page(), f"{url.replace('127.0.0.1', LAN_HOST)}/handheld")
    assert not faults
