"""Compile kernels with Numba, and cache them by the content of their sources.

Numba's own cache looks only at the file that defines a kernel, so it keeps running old code after a
kernel that it calls, in another file, has changed. This cache is keyed by the kernel's file and all that
this imports, directly or not, as `from upick.engine.… import …`.
"""

import hashlib
import os
import pickle
import re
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
_ENGINE_IMPORT = re.compile(rb"^from upick\.engine\.([\w.]+) import", re.MULTILINE)


@cache
def _read(source: Path) -> tuple[bytes, list[Path]]:
    """A source's text, and the files of the engine that it imports from."""
    text = source.read_bytes()
    modules = (_ENGINE.joinpath(*name.decode().split(".")) for name in _ENGINE_IMPORT.findall(text))
    return text, [path / "__init__.py" if path.is_dir() else path.with_suffix(".py") for path in modules]


@cache
def _digest(source: Path) -> str:
    digest, sources = hashlib.sha256(), [source]
    for path in sources:
        text, imported = _read(path)
        digest.update(text)
        sources += [other for other in imported if other not in sources]
    return digest.hexdigest()[:16]


class _Locator(caching.UserWideCacheLocator):  # type: ignore[misc]
    def get_cache_path(self) -> str:
        """Under NUMBA_CACHE_DIR, or in the user's cache."""
        root, source = config.CACHE_DIR or AppDirs("upick", False).user_cache_dir, Path(self._py_file)
        # Machine code names its module, so a file that has moved must not find what it left behind.
        module = source.relative_to(_ENGINE).parts if source.is_relative_to(_ENGINE) else (source.name,)
        return os.fspath(Path(root) / f"{'.'.join(module)}-{_digest(source)}")


class _Files(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Numba does not flush what it writes, so a power cut can leave files empty, cut short or full of zeros.

    A damaged file counts as a missing one. Machine code has a checksum, since a hole in it would unpickle.
    """

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:
            return {}

    def _load_data(self, name: str) -> Any:
        content = Path(self._data_path(name)).read_bytes()
        checksum, data = content[:32], content[32:]
        return pickle.loads(data) if hashlib.sha256(data).digest() == checksum else None

    def _save_data(self, name: str, data: object) -> None:
        content = self._dump(data)
        with self._open_for_write(self._data_path(name)) as file:
            file.write(hashlib.sha256(content).digest() + content)


class _Storage(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Storage

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _Files(self._cache_path, self._impl.filename_base, source_stamp=None)

    def save_overload(self, signature: object, compiled: object) -> None:
        """A full disk costs only the next start its time."""
        with suppress(OSError):
            super().save_overload(signature, compiled)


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
