"""`upick keys`. It works on the database, so it is also the way back in when every key is lost."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated
from uuid import UUID

import typer

from upick.cli.database import site_database
from upick.cli.terminal import err, out, plain
from upick.errors import SetupError

if TYPE_CHECKING:
    from sqlalchemy import Connection

app = typer.Typer(no_args_is_help=True, help="Make, list and revoke API keys.")


@contextmanager
def _transaction() -> Iterator["Connection"]:
    from upick.db.migrate import migrate

    with site_database() as database:
        migrate(database)
        with database.begin() as connection:
            yield connection


@app.command()
def create(
    name: Annotated[str, typer.Argument(help="Who or what will use the key.")],
    role: Annotated[str, typer.Option(help="admin, planner, wms or terminal.")],
    zone: Annotated[
        list[str] | None, typer.Option(help="Limit the key to this zone. May be repeated.")
    ] = None,
) -> None:
    """Make a key, and print its secret this once."""
    from pydantic import ValidationError

    from upick.keys.schemas import KeyRequest
    from upick.keys.service import create_key

    try:
        request = KeyRequest.model_validate({"name": name, "role": role, "zones": zone or None})
    except ValidationError as error:
        raise SetupError(
            " ".join(f"{fault['loc'][0]}: {fault['msg']}." for fault in error.errors())
        ) from None
    with _transaction() as connection:
        made = create_key(connection, request)
    err.print(f"Made the {made.role} key {made.key_id}. Its secret is not shown again:")
    out.print(made.key)


@app.command("list")
def list_() -> None:
    """List the keys: id, role, state, name and zones."""
    from upick.keys.service import list_keys

    with _transaction() as connection:
        for key in list_keys(connection):
            state = "revoked" if key.revoked_at else "valid"
            zones = ", ".join(key.zones or ["all zones"])
            out.print(plain(f"{key.key_id}  {key.role:8}  {state:7}  {key.name} ({zones})"))


@app.command()
def revoke(key_id: UUID) -> None:
    """Revoke a key and end its sessions."""
    from upick.keys.service import revoke_key

    with _transaction() as connection:
        revoked = revoke_key(connection, key_id)
    out.print(plain(f"Revoked {revoked.name}."))
