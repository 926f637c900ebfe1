"""The polynomial whose roots decide whether a model with parameters is stable."""

from flint import fmpz_mpoly

from ..errors import SingularMatrixError
from ..multivariate.matrix import SymbolicMatrix
from ..multivariate.quotient import common_denominator
from ..systems.description import SINGULAR
from .division import determinant
from .system import SymbolicSystem


def characteristic(x: SymbolicMatrix | SymbolicSystem) -> fmpz_mpoly:
    """Its roots in s are the poles, and it vanishes for values at which the model is undefined."""
    one = x.ring.one.top
    if isinstance(x, SymbolicSystem) and x.is_fraction:
        return common_denominator(x.transfer.entries, one)
    if isinstance(x, SymbolicMatrix) and (x.is_transfer or not x.is_polynomial):
        return common_denominator(x.entries, one)
    parts = x.parts if isinstance(x, SymbolicSystem) else (x,)
    if not (det := determinant(parts[0])):
        raise SingularMatrixError(SINGULAR)
    return det.top * common_denominator((entry for part in parts for entry in part.entries), one)
