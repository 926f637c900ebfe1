"""Long calls into FLINT or LAPACK, made in a process that Ctrl-C can end.

Such a call hears no signal, and mostly holds Python's global lock, which halts all other threads.
"""

import math
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import nullcontext, suppress
from operator import methodcaller
from pathlib import Path
from typing import Any

from flint import acb, fmpq_mat, fmpz_mat, fmpz_poly

from ...engines.locks import SPAWNING
from ...engines.stopping import checkpoint
from ...errors import EngineError
from . import helper_process
from .helper_process import STARTED, dumps
from .precision import working_precision

# Starting the process takes 0.05 s for FLINT and 0.3 s for SciPy, and estimates are rough.
_WORTH_SECONDS = 0.5
_POLL_SECONDS = 0.2
# Measured for FLINT's root finder, for each degree^3.5; it varies threefold with the roots.
_SEARCH_SECONDS = 1e-8
_SEARCH_BITS = 100  # longer numbers allow tighter clusters of roots, which take longer to part
_CLUSTER_BITS = 1000  # from here on, the time for a cluster doubles with every 150 bits
_WORD_SECONDS = 1e-9  # measured for one step of an elimination, for each (words of a number)^1.5
_WORD_BITS = 64


def interruptibly(
    seconds: float, function: Callable[..., Any], *arguments: Any, bits: int | None = None
) -> Any:
    """Another library's `function(*arguments)`, estimated at `seconds`; `bits` is for balls."""
    if seconds > _WORTH_SECONDS and (answer := _ask(dumps((function, arguments, bits or 53)))):
        if isinstance(outcome := pickle.loads(answer), Exception):
            raise outcome
        return outcome
    with working_precision(bits) if bits else nullcontext():
        return function(*arguments)


def search_seconds(polynomial: fmpz_poly) -> float:
    """How long `isolated_roots` usually takes."""
    return float(_SEARCH_SECONDS * polynomial.degree() ** 3.5)


def isolated_roots(polynomial: fmpz_poly, bits: int) -> list[acb]:
    """Each root once, by FLINT's root finder."""
    seconds = search_seconds(polynomial) * (bits + polynomial.height_bits()) / _SEARCH_BITS
    if seconds <= _WORTH_SECONDS and polynomial.height_bits() > _CLUSTER_BITS:
        # The discriminant is small beside the coefficients if some roots are close.
        usual = (2 * polynomial.degree() - 2) * polynomial.height_bits()
        seconds += math.inf if usual - polynomial.discriminant().bit_length() > _CLUSTER_BITS else 0
    found = interruptibly(seconds, fmpz_poly.complex_roots, polynomial, bits=bits)
    return [ball for ball, _ in found]


def eliminating(matrix: fmpq_mat | fmpz_mat, method: str) -> Any:
    """A method of an exact matrix that works by elimination, such as `rref` or `rank`."""
    rows, columns = matrix.nrows(), matrix.ncols()
    size = min(rows, columns)
    # The numbers grow to the sum of the rows' lengths, of which two entries each are a sample.
    samples = (matrix[k, j] for k in range(size) for j in (k, columns - 1))
    words = sum(x.height_bits() for x in samples) / 2 / _WORD_BITS
    seconds = _WORD_SECONDS * rows * columns * size * (1 + words**1.5)
    return interruptibly(seconds, methodcaller(method), matrix)


def _ask(request: bytes) -> bytes | None:
    """The helper's answer; None where no helper can start, as in an embedded interpreter."""
    if not Path(sys.executable or "").name.lower().startswith("python"):
        return None
    try:
        # A child forked at this moment would hold the pipe open.
        with SPAWNING, tempfile.TemporaryFile() as source:
            source.write(request)
            source.seek(0)
            helper = subprocess.Popen(
                [sys.executable, "-P", helper_process.__file__],
                stdin=source,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            )
    except OSError:
        return None
    with helper:
        try:
            output = None
            while output is None:
                checkpoint()
                with suppress(subprocess.TimeoutExpired):
                    output = helper.communicate(timeout=_POLL_SECONDS)[0]
        finally:
            helper.kill()
            helper.wait()
    _, started, answer = output.partition(STARTED)
    if started and helper.returncode:
        raise EngineError(
            f"the process for a long step ended with status {helper.returncode}, most likely "
            "for lack of memory; a smaller model, or numbers with fewer digits, need less"
        )
    return answer
