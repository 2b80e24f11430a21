"""Fill a template, and send it with the headers that keep a page to itself."""

import re
from datetime import date, datetime
from urllib.parse import quote, urlencode
from zoneinfo import ZoneInfo

from fastapi import Request
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import PackageLoader, pass_context
from jinja2.runtime import Context
from pydantic import ValidationError

from upick import drawing
from upick.api.addresses import relative
from upick.engine.slotting.judging.plan import slot_of

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    # After signing out of a shared computer, the back button must show nothing.
    "Cache-Control": "no-store",
}
# The first slash of a link. Users' text cannot match, since its < is escaped.
_ROOT_OF_A_LINK = re.compile(r'(<[a-z]+\s(?:[^<>]*?\s)?(?:href|src|action)=")/(?!/)')


def zone_path(name: str) -> str:
    """In the API. The zone's pages have the same address after /app."""
    return f"/zones/{quote(name, safe='')}"


def site_path(name: str) -> str:
    return f"/sites/{quote(name, safe='')}"


def item_page(zone: str, sku: str) -> str:
    """The SKU goes into the query, since it may hold slashes."""
    return f"/app{zone_path(zone)}/item?{urlencode({'sku': sku})}"


@pass_context
def _when(context: Context, moment: date | None, *, time: bool = True) -> str:
    """By the clock of the page's zone or site."""
    if moment is None:
        return "–"
    if isinstance(moment, datetime):
        place = context.get("zone") or context.get("site")
        moment = moment.astimezone(ZoneInfo(place.timezone if place else "UTC"))
    return f"{moment.day} {moment:%b %Y}" + (f", {moment:%H:%M}" if time else "")


@pass_context
def _here(context: Context, **changes: object) -> str:
    """This page's address with other parameters. None removes one."""
    parameters = dict(context["request"].query_params) | changes
    return "?" + urlencode({name: value for name, value in parameters.items() if value is not None})


_templates = drawing.templates(PackageLoader("upick.web"))
_templates.filters.update(when=_when, zone_path=zone_path, site_path=site_path)
_templates.globals.update(
    here=_here,
    item_page=item_page,
    slot_of=slot_of,
    zone_svg=drawing.zone_svg,
    shelves_svg=drawing.shelves_svg,
    parking_words=drawing.parking_words,
    shows_labels=drawing.shows_labels,
    heat_legend=drawing.heat_legend,
    bar_chart=drawing.bar_chart,
    time_chart=drawing.time_chart,
)


def render(request: Request, template: str, status: int = 200, /, **context: object) -> HTMLResponse:
    """Templates write links from the service's root. They leave as relative ones, which suit any prefix."""
    page = _templates.get_template(f"{template}.html").render(request=request, **context)
    root = relative(request.scope, "/")
    return HTMLResponse(_ROOT_OF_A_LINK.sub(rf"\g<1>{root}", page), status, _HEADERS)


def redirect(request: Request, address: str) -> RedirectResponse:
    return RedirectResponse(relative(request.scope, address), 303)


def describe_fault(error: ValidationError) -> str:
    fault = error.errors()[0]
    field = " ".join(part for part in fault["loc"] if isinstance(part, str))
    return f"{field.replace('_', ' ').capitalize()}: {fault['msg']}."
