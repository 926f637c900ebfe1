"""Ball arithmetic at a chosen precision."""

from collections.abc import Iterator
from contextlib import contextmanager

import flint

from ...engines.locks import PRECISION


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Set FLINT's precision, which all threads of the process share, for the length of a block.

    The library's own threads take turns, so a block must be short. A user's thread that works with
    python-flint meanwhile sees this precision, and may change it. A ball holds its true value at
    any precision, so the block must judge each result by its radius, never by `bits`.

    The earlier setting comes back afterwards, unless another thread has chosen a new one, which
    then stays. Nothing can stop a thread that reads the precision during the block from putting
    that value back later, as `flint.ctx.workprec` does.
    """
    with PRECISION:
        earlier = flint.ctx.prec
        try:
            flint.ctx.prec = bits
            yield
        finally:
            if flint.ctx.prec == bits:
                flint.ctx.prec = earlier
