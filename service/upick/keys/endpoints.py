from uuid import UUID

from fastapi import APIRouter, Request, Response

from upick.api.context import Db, Paged
from upick.keys import service
from upick.keys.access import SESSION_COOKIE, Admin, Anyone, check_all_zones
from upick.keys.schemas import KeyAnswer, KeyList, KeyRequest, NewKey

router = APIRouter(tags=["Keys"])


@router.post("/keys", status_code=201)
def create_key(caller: Admin, db: Db, body: KeyRequest) -> NewKey:
    """Make a key. Its secret is in this answer, and nowhere else."""
    check_all_zones(caller)
    with db.begin() as connection:
        return service.create_key(connection, body)


@router.get("/keys")
def list_keys(caller: Admin, db: Db, request: Request, paging: Paged) -> KeyList:
    """Oldest first. Without `limit` and `cursor`, the list is whole."""
    check_all_zones(caller)
    with db.begin() as connection:
        if request.query_params:
            return service.key_page(connection, paging)
        return KeyList(keys=service.list_keys(connection))


@router.delete("/keys/{key_id}")
def revoke_key(caller: Admin, db: Db, key_id: UUID) -> KeyAnswer:
    """The key and its sessions stop working at once, in every process."""
    check_all_zones(caller)
    with db.begin() as connection:
        return service.revoke_key(connection, key_id)


@router.post("/session")
def sign_in(caller: Anyone, db: Db, request: Request, response: Response) -> KeyAnswer:
    """Exchange the key for a cookie, as the pages do."""
    with db.begin() as connection:
        secret = service.open_session(connection, caller.key_id)
    response.set_cookie(
        SESSION_COOKIE,
        secret,
        max_age=int(service.SESSION_LENGTH.total_seconds()),
        # A browser then takes the folder of this address, which is upick's root under any path prefix.
        path=None,
        httponly=True,
        samesite="strict",
        # Many warehouses serve plain HTTP on their LAN, where a Secure cookie would never come back.
        secure=request.url.scheme == "https",
    )
    return caller


@router.get("/session")
def describe_caller(caller: Anyone) -> KeyAnswer:
    """The name, role and zones of the key in use."""
    return caller


@router.delete("/session", status_code=204)
def sign_out(_: Anyone, db: Db, request: Request, response: Response) -> None:
    with db.begin() as connection:
        service.close_session(connection, request.cookies.get(SESSION_COOKIE, ""))
    response.set_cookie(SESSION_COOKIE, "", max_age=0, path=None, httponly=True, samesite="strict")
