"""Limits that stop absurd input before it takes the machine; docs/files.md lists them."""

import os
from functools import cache
from pathlib import Path

from ..errors import MemoryLimitError

FILE_BYTES = 256 * 2**20
NESTING = 64
DEGREE = 100_000
DECIMAL_EXPONENT = 100_000
VALUE_BITS = 2**26  # all coefficients of one product or power
ENTRIES = 25_000_000  # of one matrix

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_ASSUMED_MEMORY = 16 * 2**30


@cache
def machine_memory() -> int:
    """Bytes of physical memory, or the container's allowance if that is less."""
    try:
        sizes = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    except (AttributeError, ValueError, OSError):
        sizes = [_ASSUMED_MEMORY]
    for name in _CONTAINER_LIMITS:
        try:
            sizes.append(int(Path(name).read_text()))
        except (OSError, ValueError):
            continue
    return min(sizes)


def require_memory(size: float, job: str) -> None:
    """Refuse a job of `size` bytes that cannot fit."""
    if size > machine_memory():
        raise MemoryLimitError(
            f"{job} would need about {size / 2**30:.3g} GiB of memory; "
            f"the limit on this machine is {machine_memory() / 2**30:.3g} GiB"
        )
