"""Equations with integrals or delays, as polynomial ones with the modes that they mean."""

from collections.abc import Container, Sequence
from itertools import combinations

from flint import fmpz_mpoly

from ...algebra.symbolic.domain import Domain
from ...algebra.symbolic.quotient import Quotient, degree, irreducible
from ...algebra.symbolic.substitution import polynomial_at_a_point
from ...algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ...algebra.symbolic.writing import write_quotient
from ...analysis.roots import RootCount, count_roots
from ...errors import InputError, warn
from ...systems.coprime import RowFraction
from ..language.symbolic import SymbolicCalculator
from ..language.terms import Term

_SAY = "to be sure, give each state an unknown and an equation of its own, as in C v' = i"


class BlockCalculator(SymbolicCalculator):
    """An expression in blocks is one block, which loses what cancels or is shared in it."""

    _divisor: Term | None = None

    def _real_reciprocal(self, term: Term) -> Term:
        self._divisor = super()._real_reciprocal(term)
        return self._divisor

    def delay(self, length: Term, *, may_advance: bool = False) -> Term:
        raise InputError("a dead time is not allowed in equations; pmd() takes one in its matrices")

    def _real_product(self, left: Term, right: Term) -> Term:
        result, (a, b) = super()._real_product(left, right), self.quotients([left, right])
        # What cancels in a quotient such as L/(1 + L) is no mode of a block.
        if a and b and self._divisor is not left and self._divisor is not right:
            ask_about_cancellation(self.domain, a.num.gcd(b.den) * b.num.gcd(a.den))
        return result

    def _real_total(self, terms: Sequence[Term]) -> Term:
        ask_about_sum(self.domain, self.quotients(terms))
        return super()._real_total(terms)


def equation_rows(M: SymbolicMatrix, blocks: Container[int]) -> SymbolicMatrix:
    """Each equation times its denominator. `blocks` are those that are solved for an unknown.

    Two blocks that divide by one factor are two states, but two meshes with one capacitor are one.
    """
    fraction, s = RowFraction(M), M.domain.context.gen(0)
    for factor, rows in fraction.shared_factors:
        name = write_quotient(M.domain, Quotient.of(factor))
        said = f"equations {', '.join(str(i + 1) for i in rows)} divide by {name}"
        if M.variable.is_discrete:
            # Only a combination of equations at the same sample keeps the meaning of past values.
            while factor == s and any(fraction.divide(s, x) for x in fraction.by_order(rows)):
                pass
        elif all(i in blocks for i in rows) or _roots(M.domain, factor).outside:
            if factor == s and fraction.dependent_row(s, rows):
                warn(f"{said}, read as an integrator in each; {_SAY}", UserWarning)
        elif fraction.merge(factor, rows):
            warn(f"{said}, read as one shared state, such as a capacitor; {_SAY}", UserWarning)
    return fraction.parts[1]


def ask_about_cancellation(domain: Domain, cancelled: fmpz_mpoly) -> None:
    """For what cancels in a product of blocks."""
    for factor, _ in irreducible(cancelled)[1]:
        if any(_roots(domain, factor)):
            _ask_for_equations(domain, factor, "cancels within an equation, so it is no mode")


def ask_about_sum(domain: Domain, terms: Sequence[Quotient]) -> None:
    """Two unstable blocks in parallel are not one."""
    for first, second in combinations([x.den for x in terms if degree(x.den) > 0], 2):
        for factor, _ in irreducible(first.gcd(second))[1]:
            if _roots(domain, factor).outside:
                _ask_for_equations(domain, factor, "is in two terms of a sum, but is only one mode")


def _ask_for_equations(domain: Domain, factor: fmpz_mpoly, fate: str) -> None:
    name = write_quotient(domain, Quotient.of(factor))
    warn(f"the unstable factor {name} {fate}. Give each block an equation to keep it", UserWarning)


def _roots(domain: Domain, factor: fmpz_mpoly) -> RootCount:
    """Those that are not stable, for positive values of any parameters."""
    if domain.variable.is_discrete and any(factor.degrees()[1:]):
        return RootCount(0, 0)  # signs say nothing there
    return count_roots(polynomial_at_a_point(domain, factor), domain.variable.is_discrete)
