"""The one error that the engine raises for input it cannot work with."""

from collections.abc import Iterable


class InputError(ValueError):
    """`code` is stable and reaches API users as it is; `skus` and `slots` are those at fault, if any."""

    def __init__(
        self, code: str, detail: str, skus: Iterable[str] = (), *, slots: Iterable[str] = ()
    ) -> None:
        super().__init__(detail)
        self.code = code
        self.detail = detail
        self.skus = tuple(skus)
        self.slots = tuple(slots)
