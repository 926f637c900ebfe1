"""How a worker thread learns that its run has failed or been interrupted."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

_current = threading.local()


class Stopped(BaseException):
    """Unwinds a worker after another has failed."""


def checkpoint() -> None:
    """Let a long task end early."""
    stop = getattr(_current, "stop", None)
    if stop is not None and stop.is_set():
        raise Stopped


@contextmanager
def stopped_by(stop: threading.Event) -> Iterator[None]:
    """Within this, the thread's checkpoints leave the block once the event is set."""
    outer, _current.stop = getattr(_current, "stop", None), stop
    try:
        yield
    except Stopped:
        pass
    finally:
        _current.stop = outer
