"""Compile kernels with Numba, and cache them by the content of their sources.

Numba's own cache looks only at the file that defines a kernel, so it keeps running old code after a
kernel that it calls, in another file, has changed. This cache is keyed by every file a kernel can call.
"""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import config, njit
from numba.core import caching, event
from numba.misc.appdirs import AppDirs

Function = TypeVar("Function", bound=Callable[..., Any])

_ENGINE = Path(__file__).parent
# Kernels may call those of their own folder, of the engine's top folder, and of routing.
_CALLED_BY_ALL = (_ENGINE, _ENGINE / "routing")


@cache
def _digest(folder: Path) -> str:
    digest = hashlib.sha256()
    for source in dict.fromkeys((*_CALLED_BY_ALL, folder)):
        for path in sorted(source.glob("[!_]*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def cache_folder(folder: Path) -> Path:
    """Where the kernels defined in `folder` are kept: under NUMBA_CACHE_DIR, or the user's cache."""
    root = config.CACHE_DIR or AppDirs(appname="upick", appauthor=False).user_cache_dir
    return Path(root) / f"{folder.name}-{_digest(folder)}"


class _Locator(caching.UserWideCacheLocator):  # type: ignore[misc]
    def get_cache_path(self) -> str:
        return os.fspath(cache_folder(Path(self._py_file).parent))


class _Storage(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Storage


def _compile(function: Function, **options: object) -> Function:
    dispatcher = njit(nogil=True, error_model="numpy", **options)(function)
    # With no writable cache folder, kernels are compiled at every start.
    with suppress(RuntimeError):
        dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """Compile on first use. The kernel releases the GIL."""
    return _compile(function)


def inlined(function: Function) -> Function:
    """A small kernel that is compiled into its callers, which saves counting references to its arrays."""
    return _compile(function, forceinline=True)


def bare(function: Function) -> Function:
    """A kernel that makes no arrays, and so need not count references to those that it is given."""
    return _compile(function, _nrt=False, no_cfunc_wrapper=True)


def bare_part(function: Function) -> Function:
    """A part of a bare kernel. Python must not call it: leaving that out saves much of the compilation."""
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, njit(error_model="numpy", **options)(function))


def bare_inlined(function: Function) -> Function:
    """A `bare_part` that is compiled into its callers."""
    dispatcher: Any = bare_part(function)
    dispatcher.targetoptions["forceinline"] = True
    return cast(Function, dispatcher)


def when_compiling(announce: Callable[[], object]) -> None:
    """Call `announce` the first time that a kernel is not in the cache, since users then have to wait."""
    pending = [announce]

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compile", Listener())
