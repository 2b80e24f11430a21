from datetime import datetime
from typing import Annotated, Literal
from uuid import UUID

from pydantic import ConfigDict, Field

from upick.api.fields import Answer, Request, Text, ZoneName

Role = Literal["admin", "planner", "wms", "terminal"]


class KeyRequest(Request):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"name": "dock", "role": "terminal", "zones": ["A"]}]}
    )

    name: Text = Field(description="Who or what uses the key. It appears in the log.")
    role: Role
    zones: Annotated[list[ZoneName], Field(min_length=1, max_length=10_000)] | None = Field(
        None, description="The zones that the key may use. Null allows all."
    )


class KeyAnswer(Answer):
    key_id: UUID
    name: str
    role: Role
    zones: list[str] | None
    created_at: datetime
    revoked_at: datetime | None


class NewKey(KeyAnswer):
    key: str = Field(description="The secret. It is shown this once.")


class KeyList(Answer):
    keys: list[KeyAnswer]
    next_cursor: str | None = None
