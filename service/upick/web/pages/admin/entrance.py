"""Signing in, and the keys that one signs in with."""

from typing import Annotated, get_args

from fastapi import Body, Request, Response
from fastapi.responses import JSONResponse

from upick.api.context import Db
from upick.api.fields import Text
from upick.drawing.codes import qr_code
from upick.errors import Problem
from upick.keys.access import SESSION_COOKIE, Admin, check_all_zones
from upick.keys.schemas import Role
from upick.keys.service import find_key, list_keys
from upick.web.pages.rendering import redirect, render
from upick.web.pages.visit import Visit, page_router

router = page_router()


@router.get("/")
@router.get("/app/")
async def front_door(request: Request) -> Response:
    return redirect(request, "/app")


@router.get("/app/sign-in")
def sign_in_page(request: Request) -> Response:
    return render(request, "admin/sign_in")


@router.get("/app/signed-in")
async def is_signed_in(request: Request) -> Response:
    """A link from another site arrives without the cookie, so the sign-in page has to ask for itself."""
    key = await find_key(
        request.app.state.async_database, request.cookies.get(SESSION_COOKIE, ""), is_session=True
    )
    return JSONResponse(key is not None, headers={"Cache-Control": "no-store"})


@router.get("/app/keys")
def keys_page(visit: Visit, caller: Admin, db: Db) -> Response:
    check_all_zones(caller)
    with db.begin() as connection:
        return visit.page("admin/keys", keys=list_keys(connection), roles=get_args(Role))


@router.post("/app/key-code")
def key_code(_: Admin, key: Annotated[Text, Body(embed=True)]) -> Response:
    """A new key as a code for a handheld to scan. It comes in the body, so that no log holds it."""
    return JSONResponse(qr_code(key, title="The key as a code"), headers={"Cache-Control": "no-store"})


@router.get("/app/{rest:path}")
async def no_such_page() -> Response:
    raise Problem(404, "unknown_path", "There is no page at this address.")
