"""All locks that the whole process shares. A fork waits for them, so no child inherits one held.

A lock of one object would hang a child just as well, so values and caches take none.
"""

import logging  # noqa: F401 - imports use its lock, which a fork must therefore take after ours
import os
import threading

# A thread that holds one may take only those that follow it here.
PRECISION, IMPORTS, BARS, BLAS, SPAWNING = _LOCKS = [threading.RLock() for _ in range(5)]

if hasattr(os, "register_at_fork"):
    for _lock in reversed(_LOCKS):  # a fork takes the last one registered first
        os.register_at_fork(
            before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
        )
