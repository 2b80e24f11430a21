import pytest
from playwright.sync_api import expect

from tests.conftest import ADMIN_KEY

# Room for a busy machine. A passing test does not wait.
PATIENCE_MS = 60_000


@pytest.fixture
def visitor(browser, url):
    """A browser that is not signed in. A console error, an alert or a foreign request fails the test.

    A test that provokes refusals adds their statuses to `visitor.refusals`.
    """
    expect.set_options(timeout=PATIENCE_MS)
    faults = []
    with browser.new_context(base_url=url, viewport={"width": 1366, "height": 800}) as context:
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        page.refusals = set()

        def check_message(message):
            if message.type == "error" and not any(f"status of {n}" in message.text for n in page.refusals):
                faults.append(f"{page.url}: {message.text}")

        def check_request(request):
            if not request.url.startswith((f"{url}/", "data:")):
                faults.append(f"{page.url} asked for {request.url}")

        page.on("console", check_message)
        page.on("request", check_request)
        page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))
        page.on("dialog", lambda dialog: (faults.append(f"{page.url}: an alert"), dialog.dismiss()))
        yield page
    assert faults == []


@pytest.fixture
def page(visitor):
    """Signed in as an admin."""
    assert visitor.request.post("/session", headers={"Authorization": f"Bearer {ADMIN_KEY}"}).ok
    return visitor
