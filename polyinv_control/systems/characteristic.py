"""The polynomial whose roots decide whether a model with parameters is stable."""

from flint import fmpz_mpoly

from ..algebra.symbolic.quotient import by_powers, common_denominator, degree, irreducible
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..errors import SingularMatrixError, warn
from ..inversion.symbolic.blockwise import determinant
from .description import SINGULAR
from .system import System


def characteristic(x: SymbolicMatrix | System) -> fmpz_mpoly:
    """Its roots in s are the poles, and it vanishes for values at which the model is undefined."""
    one = x.domain.one.num
    if isinstance(x, System) and x.is_fraction:
        return common_denominator(x.transfer().entries, one)
    if isinstance(x, SymbolicMatrix) and (x.is_transfer or not x.is_polynomial):
        return common_denominator(x.entries, one)
    parts = x.model.parts if isinstance(x, System) else (x,)
    if not (det := determinant(parts[0])):
        raise SingularMatrixError(SINGULAR)
    return det.num * common_denominator((entry for part in parts for entry in part.entries), one)


def on_half_plane(polynomial: fmpz_mpoly) -> fmpz_mpoly:
    """(1 - s)^n p((1 + s) / (1 - s)): the unit disc becomes the left half plane."""
    s, powers = polynomial.context().gen(0), by_powers(polynomial)
    return sum(part * (1 + s) ** k * (1 - s) ** (max(powers) - k) for k, part in powers.items())


def ask_about_zeros(x: SymbolicMatrix | System) -> None:
    """A quotient such as 1 + K G or 1 - a z^-1 may be meant as a characteristic equation."""
    if isinstance(x, System) or x.shape[0] != x.shape[1]:
        return
    if not (x.is_transfer or not x.is_polynomial) or not _moves(num := (det := determinant(x)).num):
        return
    rest = num - det.den  # 1 + L is 1 at infinity, unless it grows
    if degree(rest) != degree(det.den) or not _moves(characteristic(x)):
        warn(
            "this quotient was taken as a transfer function, whose poles count; pmd(rational(x)) "
            "confirms that. For the roots of the characteristic equation x = 0, give pmd(x, 1)",
            UserWarning,
        )


def _moves(polynomial: fmpz_mpoly) -> bool:
    """Whether a root depends on a parameter."""
    factors = irreducible(polynomial)[1] if polynomial else []
    return any(degree(factor) > 0 and any(factor.degrees()[1:]) for factor, _ in factors)
