"""Structured logs: one line an event, with a stable `action` and the request's id."""

import json
import logging
import sys
from contextvars import ContextVar
from datetime import UTC, datetime

from upick.settings import Settings

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

_logger = logging.getLogger("upick")


def log(
    action: str, level: int = logging.INFO, error: BaseException | None = None, /, **fields: object
) -> None:
    _logger.log(level, action, exc_info=error, extra={"action": action, "fields": fields})


def first_line(error: BaseException) -> str:
    """Database errors go on to quote statements and rows, which do not belong in a log."""
    return str(getattr(error, "orig", None) or error).strip().partition("\n")[0]


class _Formatter(logging.Formatter):
    """Values are JSON-encoded in both forms, so users' text cannot forge a line."""

    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self.as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        head = {
            "time": time,
            "level": record.levelname.lower(),
            "action": getattr(record, "action", record.name),
        }
        fields = dict(record.fields if hasattr(record, "fields") else {"message": record.getMessage()})
        if request_id.get():
            fields["request_id"] = request_id.get()
        if record.exc_info:
            fields["traceback"] = self.formatException(record.exc_info)
        if self.as_json:
            return json.dumps(head | fields, default=str)
        pairs = (f"{name}={json.dumps(value, default=str)}" for name, value in fields.items())
        return " ".join((*head.values(), *pairs))


def configure_logging(settings: Settings) -> None:
    as_json = settings.log_format == "json" or (settings.log_format == "auto" and not sys.stderr.isatty())
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(as_json))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    _logger.setLevel(settings.log_level.upper())
