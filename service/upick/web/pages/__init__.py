"""The planner's pages. They only read: whatever they change, their scripts send to the JSON API.

Start at `zones` for a typical page. Each has a `visit`, and is sent by `rendering`.
"""

from fastapi import APIRouter

from upick.web.pages import (
    assets,
    comparisons,
    entrance,
    floor_plans,
    history,
    items,
    labels,
    plans,
    routes,
    shift,
    site_plans,
    sites,
    webhooks,
    zones,
)

# The entrance comes last, since it answers for every address under /app that is left.
PARTS = (
    assets,
    zones,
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
