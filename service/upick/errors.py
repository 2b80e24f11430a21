"""The errors that reach users."""

from collections.abc import Callable, Sequence


class Problem(Exception):
    """A refusal. `code` is stable, `detail` names cause and remedy, and `extra` adds fields to the answer."""

    def __init__(self, status: int, code: str, detail: str, **extra: object) -> None:
        super().__init__(status, code, detail)
        self.status = status
        self.code = code
        self.detail = detail
        self.extra = extra

    def __str__(self) -> str:
        return self.detail


class SetupError(Exception):
    """A command cannot run here. The message says why, and what to do."""


def name_some(names: Sequence[str], most: int = 20, shown: Callable[[str], str] = repr) -> str:
    """Names for a message, cut short where there are many."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(shown, names[:most])) + rest
