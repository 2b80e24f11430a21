"""Compile what the demo's first orders need in other processes, while this one sets the site up."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_WARM_UPS = ("warm_up_small_proofs", "warm_up_first_tours")


@contextmanager
def compiling_small_orders() -> Iterator[Callable[[], None]]:
    """Gives a function that waits until they are cached. What is missing then compiles on first use."""
    with ExitStack() as stack:
        compilers = []
        for name in _WARM_UPS:
            # -P: a folder named like one of our imports in the working directory must not be imported.
            command = [
                sys.executable,
                "-P",
                "-c",
                f"from upick.engine.routing.compiling import {name}; {name}()",
            ]
            # In a group of its own, so that Ctrl-C reaches only us.
            compilers.append(stack.enter_context(subprocess.Popen(command, process_group=0)))
            stack.callback(compilers[-1].kill)

        def wait() -> None:
            for compiler in compilers:
                compiler.wait()

        yield wait
