"""The poles and zeros of a model with parameters, for all but special values of them."""

from collections.abc import Iterator, Sequence

import sympy
from flint import fmpq_poly, fmpz_mpoly

from ..algebra.matrices.ranks import independent_lines
from ..algebra.symbolic.domain import Domain
from ..algebra.symbolic.quotient import Quotient, common_denominator, degree
from ..algebra.symbolic.relations import simplified
from ..algebra.symbolic.substitution import at_a_point, polynomial_at_a_point
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..algebra.unification import block
from ..analysis.closed_forms import Factors, closed_roots, divided, factors_in_variable
from ..errors import SingularMatrixError
from ..inversion.symbolic.blockwise import determinant
from .description import SINGULAR, Description
from .system import System, without_delays


def symbolic_poles(x: SymbolicMatrix | System, *, hidden: bool) -> list[sympy.Expr]:
    """Those of the transfer matrix; with `hidden`, a system gives all roots of det A."""
    x = without_delays(x, "poles")
    if isinstance(x, System) and hidden and not x.is_fraction:
        return _roots(factors_in_variable(_regular(x.model).det.num, x.domain), x.domain)
    G = x.transfer() if isinstance(x, System) else x
    return _roots(pole_factors(G), G.domain)


def symbolic_zeros(x: SymbolicMatrix | System, *, hidden: bool) -> list[sympy.Expr]:
    """The transmission zeros; with `hidden`, a system gives its invariant zeros."""
    x = without_delays(x, "zeros")
    if isinstance(x, System) and hidden and not x.is_fraction:
        A, B, C, D = _regular(x.model).parts
        G = block([[A, B], [-C, D]])
    else:
        G = x.transfer() if isinstance(x, System) else x
    return _roots(_zero_factors(G), G.domain)


def pole_factors(G: SymbolicMatrix) -> Factors:
    """Those of the least common denominator of all minors."""
    den = common_denominator(G.entries, G.domain.one.num)
    if G.functions:
        return _by_elimination(G, den, -1)
    factors = factors_in_variable(den, G.domain)
    if min(G.shape) <= 1:
        return factors
    return _counted(factors, Description.of_rows(G).at_a_point().transfer_poles, G.domain)


def _zero_factors(G: SymbolicMatrix) -> Factors:
    """A zero is a root of every largest minor, unless it is a pole too."""
    domain, den = G.domain, common_denominator(G.entries, G.domain.one.num)
    if G.is_polynomial and G.shape[0] == G.shape[1] and (det := determinant(G)):
        return factors_in_variable(det.num, domain)
    if G.functions:
        minor = domain.one
        for pivot in _pivots(G, None):
            minor *= pivot
        return _by_elimination(G, den * minor.num, 1)
    rows = Description.of_rows(G)
    if (zeros := rows.at_a_point().transmission_zeros) == 1:
        return []
    minor = determinant(G.part(*independent_lines(at_a_point(rows.B))))
    return _counted(factors_in_variable(minor.num * den, domain), zeros, domain)


def _regular(model: Description) -> Description:
    if not model.is_regular:
        raise SingularMatrixError(SINGULAR)
    return model


def _roots(factors: Factors, domain: Domain) -> list[sympy.Expr]:
    return [x for own, power in factors for x in closed_roots(own, domain) for _ in range(power)]


def _counted(candidates: Factors, answer: fmpq_poly, domain: Domain) -> Factors:
    """Each with the power that it has in the answer for arbitrary values of the parameters."""
    found = []
    for factor, _ in candidates:
        own, power = polynomial_at_a_point(domain, factor), 0
        while not answer % own ** (power + 1):
            power += 1
        found += [(factor, power)] * bool(power)
    return found


def _by_elimination(G: SymbolicMatrix, candidates: fmpz_mpoly, sign: int) -> Factors:
    """Arbitrary values would break the relations between functions, so these are counted exactly.

    The orders of the pivots at a factor are its powers in the Smith-McMillan form.
    """
    found = []
    for factor, _ in factors_in_variable(candidates, G.domain, [x.num for x in G.entries if x]):
        orders = (_order(pivot, factor, G.domain) for pivot in _pivots(G, factor))
        if power := sum(max(sign * order, 0) for order in orders):
            found.append((factor, power))
    return found


def _pivots(G: SymbolicMatrix, factor: fmpz_mpoly | None) -> Iterator[Quotient]:
    """Of Gauss's elimination. Each is the shortest entry of the lowest order at the factor."""
    domain = G.domain
    rows: Sequence[Sequence[Quotient]] = G.collected().rows
    while sizes := [
        (0 if factor is None else _order(x, factor, domain), len(x.num) + len(x.den), i, j)
        for i, row in enumerate(rows)
        for j, x in enumerate(row)
        if x
    ]:
        *_, i, j = min(sizes)
        yield (pivot := rows[i][j])
        weights = [x / pivot for x in rows[i]]
        rows = [
            simplified(domain, [x - row[j] * weights[k] for k, x in enumerate(row) if k != j])
            for row in (*rows[:i], *rows[i + 1 :])
        ]


def _order(entry: Quotient, factor: fmpz_mpoly, domain: Domain) -> int:
    """How often the factor divides the entry; negative for a pole."""
    order = 0
    for part, sign in ((entry.num, 1), (entry.den, -1)):
        while degree(part) >= degree(factor) and not (found := divided(part, factor, domain))[1]:
            part, order = found[0], order + sign
    return order
