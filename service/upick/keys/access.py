"""Who is calling, and whether they may. Keys are looked up on every request, so revoking is immediate."""

from typing import Annotated, get_args

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from upick.errors import Problem
from upick.keys.schemas import KeyAnswer, Role
from upick.keys.service import find_key

SESSION_COOKIE = "upick_session"
# Another site's page cannot add a header to a request without our consent, which we never give.
PAGE_HEADER = "X-Requested-With"

_bearer = HTTPBearer(auto_error=False, scheme_name="key")
_READING = ("GET", "HEAD")


def may_use(key: KeyAnswer, zone: str) -> bool:
    return key.zones is None or zone in key.zones


def check_zone(key: KeyAnswer, zone: str) -> None:
    if not may_use(key, zone):
        raise Problem(
            403, "zone_not_allowed", f"This key may not use zone {zone[:200]!r}. Ask for one that may."
        )


def check_all_zones(key: KeyAnswer) -> None:
    if key.zones is not None:
        raise Problem(403, "zone_not_allowed", "This needs a key that is not limited to some zones.")


class Allow:
    """Lets in admins and `roles`, and checks the zone where the address names one."""

    def __init__(self, *roles: Role) -> None:
        self.roles = tuple(dict.fromkeys(("admin", *roles)))

    def __call__(
        self, request: Request, bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]
    ) -> KeyAnswer:
        key = _identify(request, bearer)
        request.state.key_name = key.name
        if key.role not in self.roles:
            needed = " or ".join(self.roles)
            raise Problem(
                403, "role_not_allowed", f"This needs a key with the role {needed}, not {key.role}."
            )
        if "zone" in request.path_params:
            check_zone(key, request.path_params["zone"].strip())
        return key


def _identify(request: Request, bearer: HTTPAuthorizationCredentials | None) -> KeyAnswer:
    secret = bearer.credentials if bearer else request.cookies.get(SESSION_COOKIE)
    if not secret:
        raise Problem(401, "key_missing", "Send a key, as the header Authorization: Bearer KEY.")
    if not bearer and request.method not in _READING and PAGE_HEADER not in request.headers:
        raise Problem(
            403, "cross_site_request", f"A change made with a session needs the header {PAGE_HEADER}."
        )
    key = find_key(request.app.state.database, secret, is_session=not bearer)
    if key is None:
        raise Problem(401, "key_invalid", "The key is unknown or revoked, or the session has ended.")
    return key


Admin = Annotated[KeyAnswer, Depends(Allow())]
Planner = Annotated[KeyAnswer, Depends(Allow("planner"))]
PlannerOrWms = Annotated[KeyAnswer, Depends(Allow("planner", "wms"))]
PlannerOrTerminal = Annotated[KeyAnswer, Depends(Allow("planner", "terminal"))]
WmsOrTerminal = Annotated[KeyAnswer, Depends(Allow("wms", "terminal"))]
Anyone = Annotated[KeyAnswer, Depends(Allow(*get_args(Role)))]
