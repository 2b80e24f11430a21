"""Structured logs: one line an event, with a stable `action` and the request's id."""

import json
import logging
import sys
from contextvars import ContextVar
from datetime import UTC, datetime

from upick.settings import Settings

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

_logger = logging.getLogger("upick")
_as_json = json.JSONEncoder(default=str).encode


def log(
    action: str, level: int = logging.INFO, error: BaseException | None = None, /, **fields: object
) -> None:
    if _logger.isEnabledFor(level):
        # Made here, since `Logger.log` would search the stack for a file and line that are never shown.
        failure = (type(error), error, error.__traceback__) if error else None
        record = logging.LogRecord(_logger.name, level, "", 0, action, (), failure)
        record.action, record.fields = action, fields
        _logger.handle(record)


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
            return _as_json(head | fields)
        pairs = (f"{name}={_as_json(value)}" for name, value in fields.items())
        return " ".join((*head.values(), *pairs))


def configure_logging(settings: Settings) -> None:
    as_json = settings.log_format == "json" or (settings.log_format == "auto" and not sys.stderr.isatty())
    logging.logThreads = logging.logProcesses = logging.logMultiprocessing = False
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(as_json))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    _logger.setLevel(settings.log_level.upper())
