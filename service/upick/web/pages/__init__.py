"""The planner's pages. They only read: whatever they change, their scripts send to the JSON API.

Start at `zones.overview` for a typical page. Each has a `visit`, and is sent by `rendering`. Its template is
in the folder of the same name under `templates/`.
"""

from fastapi import APIRouter

from upick.web.pages import assets
from upick.web.pages.admin import entrance, webhooks
from upick.web.pages.picking import routes, savings, shift
from upick.web.pages.planning import comparisons, history, layouts, plans
from upick.web.pages.sites import overview as sites
from upick.web.pages.sites import plans as site_plans
from upick.web.pages.zones import floor_plans, items, labels, overview, settings

# The entrance comes last, since it answers for every address under /app that is left.
PARTS = (
    assets,
    overview,
    settings,
    layouts,
    savings,
    floor_plans,
    items,
    labels,
    history,
    shift,
    sites,
    routes,
    plans,
    site_plans,
    comparisons,
    webhooks,
    entrance,
)

router = APIRouter(include_in_schema=False)
for _part in PARTS:
    router.include_router(_part.router)
