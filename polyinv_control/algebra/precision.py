"""Ball arithmetic at a chosen precision."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import flint

_lock = threading.RLock()


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Set FLINT's precision, which is global to the process, for this thread alone."""
    with _lock, flint.ctx.workprec(bits):
        yield
