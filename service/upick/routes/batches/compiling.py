"""Batches are chosen and routed under a lock, which must not be held while the solvers are compiled."""

import threading

from upick.engine import batching, routing

is_compiled = threading.Event()


def compile_solvers() -> None:
    if not is_compiled.is_set():
        batching.warm_up()
        routing.warm_up()
        is_compiled.set()
