from urllib.parse import quote

from playwright.sync_api import expect

from tests.conftest import ADMIN_KEY
from tests.support import make_zone
from tests.web.pages.steps import press, shows
from upick.cli.running import sign_in_link


def test_a_printed_link_opens_its_zone_and_leaves_no_key_behind(visitor, api, url):
    make_zone(api, name=quote("Halle 1 #ä?"))
    address = f"/app/zones/{quote('Halle 1 #ä?')}"
    asked = []
    visitor.on("request", lambda request: asked.append(request.url))
    visitor.goto(sign_in_link(url, ADMIN_KEY, address))
    visitor.wait_for_url(url + address)
    shows(visitor, "Halle 1 #ä?")
    history = visitor.context.new_cdp_session(visitor).send("Page.getNavigationHistory")
    assert ADMIN_KEY not in str([asked, [entry["url"] for entry in history["entries"]]])
    assert visitor.evaluate("document.cookie") == ""


def test_signing_in_leads_only_to_our_own_pages(page, url):
    # The other origin is this same service, under another name.
    elsewhere = url.replace("127.0.0.1", "localhost").removeprefix("http:")
    for wanted in (f"http:{elsewhere}/app", elsewhere, f"/\\{elsewhere[2:]}", "javascript:alert(1)"):
        page.goto(f"/app/sign-in?next={quote(wanted)}")
        page.wait_for_url(f"{url}/app")


def test_a_link_from_another_site_finds_the_session(page, api, url):
    make_zone(api)
    page.goto(f"data:text/html,<a href='{url}/app/zones/A/items?kind=pinned'>Look</a>")
    with page.expect_request("**/app/sign-in?*"):
        page.get_by_role("link").click()
    page.wait_for_url(f"{url}/app/zones/A/items?kind=pinned")


def test_a_wrong_key_is_refused_in_words_and_signing_out_ends_the_session(visitor, url):
    visitor.refusals.add(401)
    visitor.goto("/app/sign-in#key=wrong")
    expect(visitor.get_by_role("alert")).to_contain_text("unknown or revoked")
    visitor.get_by_label("Key").fill(ADMIN_KEY)
    press(visitor, "Sign in")
    visitor.wait_for_url(f"{url}/app")
    visitor.get_by_role("button", name="Sign out").click()
    expect(visitor.get_by_label("Key", exact=True)).to_be_visible()
    visitor.goto("/app/keys")
    expect(visitor.get_by_role("heading", name="Sign in")).to_be_visible()
