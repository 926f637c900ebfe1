"""A program that makes one call for `long_calls.py`. It imports only FLINT, to start at once."""

import ctypes
import pickle
import signal
import sys
from contextlib import suppress
from io import BytesIO
from operator import methodcaller
from typing import Any

import flint

STARTED = b"started"
_PR_SET_PDEATHSIG = 1  # from linux/prctl.h


class _Pickler(pickle.Pickler):
    def reducer_override(self, x: Any) -> Any:
        """Of FLINT's values, only integers and rationals pickle by themselves."""
        match x:
            case flint.fmpz_poly():
                return type(x), (x.coeffs(),)
            case flint.fmpq_poly():
                return type(x), (x.numer(), x.denom())
            case flint.fmpz_mat() | flint.fmpq_mat():
                return type(x), (x.nrows(), x.ncols(), x.entries())
            case flint.arb():
                return type(x), (x.mid().man_exp(), x.rad().man_exp())
            case flint.acb():
                return type(x), (x.real, x.imag)
            case flint.fmpz_mpoly():
                terms = {tuple(map(int, powers)): value for powers, value in x.terms()}
                return methodcaller("from_dict", terms), (x.context(),)
            case flint.fmpz_mpoly_ctx():
                return methodcaller("get", x.names(), x.ordering()), (type(x),)
        return NotImplemented


def dumps(value: Any) -> bytes:
    """A pickle that may hold FLINT's values."""
    _Pickler(stream := BytesIO()).dump(value)
    return stream.getvalue()


def _serve() -> None:
    if sys.platform == "linux":  # end with the caller, even if that is killed
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    function, arguments, flint.ctx.prec = pickle.load(sys.stdin.buffer)
    sys.stdout.buffer.write(STARTED)
    sys.stdout.flush()
    try:
        outcome = function(*arguments)
    except Exception as error:
        outcome = error
    sys.stdout.buffer.write(dumps(outcome))


if __name__ == "__main__":
    _serve()
