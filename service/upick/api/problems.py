"""Turn every failure into an RFC 9457 problem."""

import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from psycopg.errors import ForeignKeyViolation
from pydantic import BaseModel, ConfigDict
from starlette.exceptions import HTTPException

from upick.db.database import UNAVAILABLE
from upick.engine import InputError
from upick.errors import Problem
from upick.logs import first_line, log

MEDIA_TYPE = "application/problem+json"
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 408: {"Connection": "close"}, 503: {"Retry-After": "1"}}
_MOST_FAULTS = 20


class ProblemAnswer(BaseModel):
    """A refusal. Programs read `code`, and people read `detail`."""

    model_config = ConfigDict(
        extra="allow",
        json_schema_extra={
            "examples": [
                {
                    "type": "about:blank",
                    "title": "Not Found",
                    "status": 404,
                    "code": "unknown_zone",
                    "detail": "There is no zone 'B'. Create it with PUT /zones/{zone}.",
                }
            ]
        },
    )

    type: str
    title: str
    status: int
    code: str
    detail: str


_CONTENT = {MEDIA_TYPE: {"schema": ProblemAnswer.model_json_schema()}}
RESPONSES: dict[int | str, dict[str, Any]] = {
    "4XX": {"description": "Refused. Nothing has changed.", "content": _CONTENT},
    503: {
        "description": "Overloaded, or the database is away. Try again after Retry-After.",
        "content": _CONTENT,
    },
}


def respond(problem: Problem, headers: Mapping[str, str] | None = None) -> JSONResponse:
    status = problem.status
    body = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status}
    return JSONResponse(
        body | {"code": problem.code, "detail": problem.detail} | problem.extra,
        status,
        _HEADERS.get(status, {}) | dict(headers or {}),
        MEDIA_TYPE,
    )


def _field_name(location: tuple[int | str, ...]) -> str:
    path = "".join(f"[{part}]" if isinstance(part, int) else f".{part[:80]}" for part in location[1:])
    return path.removeprefix(".").encode(errors="replace").decode() or "the body"


def _sku_at(body: Any, location: tuple[int | str, ...]) -> str:
    """People look for a line by its SKU, not by its place in the list."""
    try:
        sku = body[location[1]][location[2]]["sku"]
    except (LookupError, TypeError):
        return ""
    return f" (SKU {str(sku)[:80]!r})" if isinstance(sku, str | int) and location[-1] != "sku" else ""


def _invalid(error: RequestValidationError) -> Problem:
    faults = error.errors()[:_MOST_FAULTS]
    if faults[0]["type"] == "json_invalid":
        cause = f"{faults[0]['ctx']['error']} at character {faults[0]['loc'][1]}"
        return Problem(400, "invalid_json", f"The body is not valid JSON: {cause}.")
    if isinstance(error.body, bytes):
        return Problem(
            415, "not_json", "Send the body as JSON, with the header Content-Type: application/json."
        )
    sentences, fields = [], []
    for fault in faults:
        unknown = fault["type"] == "extra_forbidden"
        message = (
            "there is no such field; remove it" if unknown else fault["msg"].removeprefix("Value error, ")
        )
        fields.append({"field": _field_name(fault["loc"]), "message": message})
        sentences.append(f"{fields[-1]['field']}{_sku_at(error.body, fault['loc'])}: {message}.")
    return Problem(422, "invalid_request", " ".join(sentences), errors=fields)


def _from_framework(error: HTTPException) -> Problem:
    code, detail = {
        400: (
            "invalid_json",
            "The body cannot be read. It must be UTF-8 JSON, without deep nesting or huge numbers.",
        ),
        404: ("unknown_path", "There is nothing at this address. /docs lists what there is."),
        405: ("method_not_allowed", "This address does not take that method. /docs lists what it takes."),
    }.get(error.status_code, ("bad_request", error.detail))
    return Problem(error.status_code, code, detail)


def as_problem(error: Exception) -> Problem:
    match error:
        case Problem():
            return error
        case InputError():
            at_fault = {"skus": error.skus, "slots": error.slots}
            return Problem(422, error.code, error.detail, **{kind: of for kind, of in at_fault.items() if of})
        case RequestValidationError():
            return _invalid(error)
        # FastAPI wraps whatever is raised while it reads a body.
        case HTTPException() if isinstance(error.__cause__, (Problem, *UNAVAILABLE)):
            return as_problem(error.__cause__)
        case HTTPException():
            return _from_framework(error)
    if isinstance(getattr(error, "orig", error), ForeignKeyViolation):
        return Problem(409, "deleted_meanwhile", "What this request refers to has just been deleted.")
    if isinstance(error, UNAVAILABLE):
        log("database_unavailable", logging.WARNING, cause=first_line(error))
        return Problem(
            503, "database_unavailable", "The database is away or too busy. Try again in a moment."
        )
    log("request_failed", logging.ERROR, error)
    return Problem(
        500, "internal_error", "Something went wrong on our side. The log has it under X-Request-ID."
    )


def answer_failures_as_problems(app: FastAPI) -> None:
    async def handle(_: Request, error: Exception) -> JSONResponse:
        return respond(as_problem(error), getattr(error, "headers", None))

    for kind in (Problem, InputError, RequestValidationError, HTTPException, *UNAVAILABLE):
        app.add_exception_handler(kind, handle)
