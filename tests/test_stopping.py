import signal
import threading
from contextlib import suppress

from upick.cli.running import Service, until_stopped


def test_a_stop_that_was_lost_while_compiling_still_ends_the_service():
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)}
    went_on = False
    try:
        with until_stopped():
            with suppress(BaseException):
                signal.raise_signal(signal.SIGTERM)
            Service("", None, threading.Event(), threading.Thread()).await_stop()
            went_on = True
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    assert not went_on
