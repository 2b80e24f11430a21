"""The system's Chromium, for the tests of pages."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

_NAMES = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
)
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# Unlike 127.0.0.1, a name is no secure context over plain HTTP, just as on a warehouse's LAN.
LAN_HOST = "warehouse.test"
_LAN = f"--host-resolver-rules=MAP {LAN_HOST} 127.0.0.1"


@pytest.fixture(scope="module")
def browser():
    """For one module only: Playwright keeps an event loop running in the thread while it is open."""
    found = os.environ.get("UPICK_TEST_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
    if found is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "Install Chromium, or set UPICK_TEST_CHROMIUM."
        )
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=found, args=[*_QUIET, _LAN])
        yield browser
        browser.close()
