"""The warning that a result omits modes which are not stable."""

from collections.abc import Iterable, Sequence

import sympy
from flint import fmpq_poly, fmpz_mpoly

from ..algebra.printing.reports import list_roots
from ..algebra.scalars.polynomials import exact_quotient, product
from ..algebra.symbolic.domain import Domain
from ..algebra.symbolic.quotient import Quotient, degree, irreducible
from ..algebra.symbolic.substitution import polynomial_at_a_point
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..algebra.symbolic.writing import write_quotient
from ..aliases import Array
from ..analysis.roots import is_stable, roots
from ..errors import warn
from .description import Description


def noting_cancellation(
    connection: Description, fractions: Iterable[Description] = ()
) -> Description:
    """Warn if the transfer matrix omits a mode of the connection that is not stable.

    Modes that depend on parameters are noted in the result's domain, until those get values.
    `fractions` are the parts that stand for transfer matrices, whose own hidden modes are not real.
    """
    domain, fractions = connection.domain, list(fractions)

    def hidden(point: int) -> fmpq_poly:
        if (modes := connection.at_a_point(point).hidden_modes) == 1:
            return modes
        parts = (
            x if x.is_numeric else x.in_domain(domain.in_variable(x.variable)) for x in fractions
        )
        return exact_quotient(
            modes, modes.gcd(product(x.at_a_point(point).hidden_modes for x in parts))
        )

    first = hidden(0)
    fixed = first if connection.is_numeric or first == 1 else first.gcd(hidden(1))
    warn_of_unstable_modes(fixed, domain.variable.is_discrete)
    if fixed.degree() == first.degree() or not domain.parameters:
        return connection
    moving = [
        factor
        for factor, _ in irreducible(connection.det.num)[1]
        if _is_moving(factor) and not domain.holds_lag(factor)
        if polynomial_at_a_point(domain, factor).gcd(first).degree() > 0
    ]
    return connection.in_domain(domain.with_cancelled([*domain.cancelled, *moving]))


def settled(domain: Domain, parameters: Sequence[sympy.Symbol]) -> Domain:
    """Judge the noted modes that have got their values, and all if no parameter is left.

    A parameter that can get no value any more is taken as positive.
    """
    if not domain.cancelled:
        return domain
    discrete = domain.variable.is_discrete
    is_open = [bool(parameters) and _is_moving(mode) for mode in domain.cancelled]
    due = [x for x, own in zip(domain.cancelled, is_open, strict=True) if degree(x) > 0 and not own]
    fixed = product(polynomial_at_a_point(domain, mode) for mode in due if not _is_moving(mode))
    warn_of_unstable_modes(fixed, discrete)
    doubtful = (
        x
        for x in due
        if _is_moving(x) and not is_stable(polynomial_at_a_point(domain, x), discrete)
    )
    _warn_of_moving_modes(domain, list(doubtful))
    return domain.with_cancelled(x for x, own in zip(domain.cancelled, is_open, strict=True) if own)


def warn_of_noted_modes(domain: Domain, parameters: Sequence[sympy.Symbol]) -> None:
    """For a verdict on all values of parameters, which leaves out the modes that they move."""
    moved = [
        mode
        for mode in domain.cancelled
        if set(parameters) & set(SymbolicMatrix.of(domain, [[Quotient.of(mode)]]).parameters)
    ]
    _warn_of_moving_modes(domain, moved)
    settled(domain.with_cancelled(x for x in domain.cancelled if x not in moved), ())


def _is_moving(mode: fmpz_mpoly) -> bool:
    return degree(mode) > 0 and any(mode.degrees()[1:])


def warn_of_unstable_modes(hidden: fmpq_poly, discrete: bool) -> None:
    """Warn if a root of this polynomial, which a result omits, is not stable."""
    if not is_stable(hidden, discrete):
        warn_of_lost_modes(roots(hidden))


def warn_of_lost_modes(modes: Array) -> None:
    """Say that a result omits these modes, of which some are not stable."""
    _warn(f"are not all stable cancel here ({list_roots(modes)})", "is not")


def _warn_of_moving_modes(domain: Domain, modes: Sequence[fmpz_mpoly]) -> None:
    if listed := ", ".join(write_quotient(domain, Quotient.of(mode)) for mode in modes):
        _warn(f"may not be stable cancel here (the roots of {listed})", "need not be")


def _warn(cause: str, verdict: str) -> None:
    warn(
        f"modes that {cause}; the result omits them, but the real connection {verdict} internally "
        "stable. pmd(G).feedback(K, minimal=False) keeps the modes of a loop",
        UserWarning,
    )
