"""Who is calling, and whether they may. Keys are checked on every request, so revoking is immediate."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Annotated, get_args

from fastapi import Depends, Request
from fastapi.openapi.models import HTTPBearer
from fastapi.security.base import SecurityBase
from fastapi.security.utils import get_authorization_scheme_param

from upick.errors import Problem
from upick.keys.schemas import KeyAnswer, Role
from upick.keys.service import find_key, hashed

SESSION_COOKIE = "upick_session"
# Another site's page cannot add a header to a request without our consent, which we never give.
PAGE_HEADER = "X-Requested-With"

_READING = ("GET", "HEAD")
_MOST_REMEMBERED = 10_000

# By the hash of its secret, each key that was good when last checked. Keys are revoked, never edited.
_remembered: dict[bytes, KeyAnswer] = {}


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


class Allow(SecurityBase):
    """Lets in admins and `roles`, and checks the zone or site where the address names one."""

    model = HTTPBearer()
    scheme_name = "key"

    def __init__(self, *roles: Role) -> None:
        self.roles = tuple(dict.fromkeys(("admin", *roles)))

    async def __call__(self, request: Request) -> KeyAnswer:
        key = await identify(request)
        request.state.key_name = key.name
        if key.role not in self.roles:
            needed = " or ".join(self.roles)
            raise Problem(
                403, "role_not_allowed", f"This needs a key with the role {needed}, not {key.role}."
            )
        if "zone" in request.path_params:
            check_zone(key, request.path_params["zone"].strip())
        if "site" in request.path_params:
            check_all_zones(key)
        return key


async def identify(request: Request) -> KeyAnswer:
    """Looked up once a request, though both the reading of its body and its endpoint ask."""
    key: KeyAnswer | None = request.scope.get("caller")
    if key is None:
        key = request.scope["caller"] = await _look_up(request)
    return key


async def identify_again(request: Request) -> None:
    """For a request that has waited, during which its key may have been revoked."""
    await _look_up(request)


@dataclass(slots=True)
class Presumption:
    """A key that is taken on trust, until a statement has found it among those that are not revoked."""

    secret_hash: bytes
    is_confirmed: bool = False


@asynccontextmanager
async def presuming_key(request: Request) -> AsyncIterator[None]:
    """Within this, a key that was good last time is not looked up, which saves a round trip.

    So whatever writes must check the key in the same statement, or call `confirm_key` first. No answer or
    refusal leaves before the key has been checked.
    """
    secret = _bearer_secret(request)
    if secret and (key := _remembered.get(secret_hash := hashed(secret))):
        request.scope.update(caller=key, presumption=Presumption(secret_hash))
    try:
        yield
    except Problem:
        await confirm_key(request)
        raise
    await confirm_key(request)
    if secret and not key and "caller" in request.scope:
        if len(_remembered) >= _MOST_REMEMBERED:
            _remembered.clear()
        _remembered[secret_hash] = request.scope["caller"]


def presumption(request: Request) -> Presumption | None:
    return request.scope.get("presumption")


async def confirm_key(request: Request) -> None:
    presumed: Presumption | None = request.scope.pop("presumption", None)
    if presumed and not presumed.is_confirmed:
        _remembered.pop(presumed.secret_hash, None)
        _remembered[presumed.secret_hash] = await _look_up(request)


def _bearer_secret(request: Request) -> str | None:
    scheme, credentials = get_authorization_scheme_param(request.headers.get("authorization"))
    return credentials if scheme.lower() == "bearer" else None


async def _look_up(request: Request) -> KeyAnswer:
    given = _bearer_secret(request)
    bearer = given is not None
    secret = given if bearer else request.cookies.get(SESSION_COOKIE)
    if not secret:
        raise Problem(401, "key_missing", "Send a key, as the header Authorization: Bearer KEY.")
    if not bearer and request.method not in _READING and PAGE_HEADER not in request.headers:
        raise Problem(
            403, "cross_site_request", f"A change made with a session needs the header {PAGE_HEADER}."
        )
    key = await find_key(request.app.state.async_database, secret, is_session=not bearer)
    if key is None:
        raise Problem(401, "key_invalid", "The key is unknown or revoked, or the session has ended.")
    return key


anyone = Allow(*get_args(Role))
planner_or_wms, wms_or_terminal = Allow("planner", "wms"), Allow("wms", "terminal")

Admin = Annotated[KeyAnswer, Depends(Allow())]
Planner = Annotated[KeyAnswer, Depends(Allow("planner"))]
PlannerOrWms = Annotated[KeyAnswer, Depends(planner_or_wms)]
PlannerOrTerminal = Annotated[KeyAnswer, Depends(Allow("planner", "terminal"))]
WmsOrTerminal = Annotated[KeyAnswer, Depends(wms_or_terminal)]
Anyone = Annotated[KeyAnswer, Depends(anyone)]
