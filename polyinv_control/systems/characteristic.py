"""The polynomial whose roots decide whether a model with parameters is stable."""

from flint import fmpz_mpoly

from ..algebra.symbolic.domain import Domain
from ..algebra.symbolic.quotient import (
    Quotient,
    by_powers,
    common_denominator,
    degree,
    irreducible,
    leading_in_s,
)
from ..algebra.symbolic.symbolic_matrix import AnyMatrix, SymbolicMatrix, lifted
from ..algebra.unification import is_transfer
from ..analysis.closed_forms import divided, factors_in_variable
from ..errors import SingularMatrixError, warn
from ..inversion.symbolic.blockwise import determinant
from .description import SINGULAR
from .system import System


def characteristic(x: SymbolicMatrix | System) -> fmpz_mpoly:
    """Its roots in s are the poles, and it vanishes for values at which the model is undefined."""
    one = x.domain.one.num
    if isinstance(x, System) and x.is_fraction:
        return _of_poles(x.transfer())
    if isinstance(x, SymbolicMatrix) and (x.is_transfer or not x.is_polynomial):
        return _of_poles(x)
    parts = x.model.parts if isinstance(x, System) else (x,)
    if not (det := determinant(parts[0])):
        raise SingularMatrixError(SINGULAR)
    return det.num * common_denominator((entry for part in parts for entry in part.entries), one)


def _of_poles(G: SymbolicMatrix) -> fmpz_mpoly:
    entries = (_cancelled(x, G.domain) for x in G.entries) if G.functions else G.entries
    return common_denominator(entries, G.domain.one.num)


def _cancelled(entry: Quotient, domain: Domain) -> Quotient:
    """One over its denominator, less what functions hide in it, as in (s - sqrt(k))/(s^2 - k)."""
    num, den = entry.num, entry.den
    if min(degree(num), degree(den)) > 0:
        for factor, power in factors_in_variable(den, domain, [num]):
            for _ in range(power):
                quotient, remainder = divided(num, factor, domain)
                if remainder:
                    break
                num, den = quotient, divided(den, factor, domain)[0]
    if den != entry.den:  # the division drops factors at whose zeros the entry is undefined
        den *= leading_in_s(entry.den)
    return Quotient.of(domain.one.num, den)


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


def ask_about_state_matrix(x: AnyMatrix | System) -> None:
    """A matrix without s has no roots in it, so its eigenvalues were likely meant."""
    if isinstance(x, System) or is_transfer(x) or x.shape[0] < 2:
        return
    G = lifted(x)
    if all(entry.is_constant for entry in G.entries):
        cause = "this matrix is constant, so it has no roots that could be unstable"
    elif not (G.parameters or G.variable.is_usual or G.variable.dt is not None):
        cause = f"the lone symbol {G.variable.shown} was taken as the variable, not as a parameter"
    else:
        return
    warn(
        f"{cause}. To judge the eigenvalues of a state matrix A, give "
        f'polymatrix("s*eye({x.shape[0]})") - A, with z for s in discrete time',
        UserWarning,
    )


def _moves(polynomial: fmpz_mpoly) -> bool:
    """Whether a root depends on a parameter."""
    factors = irreducible(polynomial)[1] if polynomial else []
    return any(degree(factor) > 0 and any(factor.degrees()[1:]) for factor, _ in factors)
