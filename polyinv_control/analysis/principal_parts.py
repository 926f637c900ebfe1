"""Partial fractions, exactly: each residue is a polynomial in its pole, modulo the pole's factor.

One algorithm serves numbers, as `fmpq_poly`, and formulas, as `FormulaPolynomial`.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import fmpq, fmpq_poly, fmpz_mpoly

from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.scalars.polynomials import X
from ..algebra.symbolic.domain import Domain, univariate
from ..algebra.symbolic.formula_polynomial import FormulaPolynomial
from ..algebra.symbolic.lags import Base
from ..algebra.symbolic.quotient import Quotient, degree
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..algebra.symbolic.writing import write_quotient
from ..algebra.unification import domain_of
from ..engines.long_work import FEWER_PARAMETERS, Pace
from ..errors import DelaysError, ParametersError
from .closed_forms import factors_in_variable
from .factors import irreducible_factors

Polynomial: TypeAlias = Any  # an `fmpq_poly` or a `FormulaPolynomial`
Delay: TypeAlias = tuple[tuple[Base, fmpq], ...]


class Piece(NamedTuple):
    """The terms of one entry that share a dead time: num/den exp(-delay s) z^-samples."""

    place: tuple[int, int]
    num: Polynomial
    den: Polynomial
    delay: Delay = ()
    samples: int = 0


class Residue(NamedTuple):
    """The coefficient of 1/(s - p)^order in a piece, which is num(p)/den(p) and not zero."""

    piece: int
    order: int
    num: Polynomial
    den: Polynomial


@dataclass
class PrincipalPart:
    """All that belongs to the roots of one monic irreducible factor."""

    factor: Polynomial
    residues: list[Residue] = field(default_factory=list)


@dataclass(frozen=True)
class Fractions:
    """A matrix as the sum of its pieces' polynomials and principal parts."""

    domain: Domain
    shape: tuple[int, int]
    pieces: Sequence[Piece]
    parts: Sequence[PrincipalPart]

    @property
    def is_numeric(self) -> bool:
        """Whether no parameter occurs outside the dead times."""
        return all(isinstance(piece.den, fmpq_poly) for piece in self.pieces)

    def formula(self, x: Polynomial) -> FormulaPolynomial:
        """A polynomial of either kind, in the domain."""
        if isinstance(x, FormulaPolynomial):
            return x
        return FormulaPolynomial(self.domain, self.domain.polynomial(x))


def expand(G: ExactFraction | SymbolicMatrix, *, in_samples: bool = False) -> Fractions:
    """With `in_samples`, powers of z are taken out as delays, so that no pole is left at zero."""
    domain, parts = domain_of(G), list[PrincipalPart]()
    pieces = [_shifted(piece, domain) if in_samples else piece for piece in _pieces(G)]
    with Pace(len(pieces), "expanding in partial fractions", FEWER_PARAMETERS) as pace:
        for index, piece in enumerate(pace.through(pieces)):
            for factor, multiplicity in _factors(piece.den):
                part = next((x for x in parts if _is_same(x.factor, factor)), None)
                if part is None:
                    parts.append(part := PrincipalPart(factor))
                part.residues += _residues(index, piece, factor, multiplicity)
    return Fractions(domain, G.shape, pieces, sorted((x for x in parts if x.residues), key=_rank))


def _rank(part: PrincipalPart) -> tuple[int, fmpq]:
    """Short factors come first, and of numbers the slow ones."""
    x = part.factor
    return x.degree(), abs(x[0]) if isinstance(x, fmpq_poly) else fmpq(0)


def _pieces(G: ExactFraction | SymbolicMatrix) -> list[Piece]:
    if isinstance(G, ExactFraction):
        rows = enumerate(G.ratios())
        return [Piece((i, j), *x) for i, row in rows for j, x in enumerate(row) if x.numerator]
    found = [
        ((i, j), x, delay)
        for i, j in np.ndindex(G.shape)
        for delay, x in _by_delays(G.domain, G.rows[i][j])
    ]
    is_numeric = all(as_numbers(x.num * x.den) for _, x, _ in found)

    def polynomial(x: fmpz_mpoly) -> Polynomial:
        return as_numbers(x) if is_numeric else FormulaPolynomial(G.domain, Quotient.of(x))

    return [Piece(place, polynomial(x.num), polynomial(x.den), delay) for place, x, delay in found]


def as_numbers(polynomial: fmpz_mpoly) -> fmpq_poly | None:
    """A polynomial in which only the variable occurs; None for any other."""
    return (
        None if max(polynomial.degrees()[1:], default=0) > 0 else fmpq_poly(univariate(polynomial))
    )


def _by_delays(domain: Domain, entry: Quotient) -> Iterator[tuple[Delay, Quotient]]:
    def grouped(polynomial: fmpz_mpoly) -> dict[tuple[int, ...], fmpz_mpoly]:
        start, groups = len(domain.symbols) + 1, defaultdict[Any, dict[Any, Any]](dict)
        for powers, value in polynomial.terms():
            lags = (0,) * start + powers[start:]
            groups[lags][powers[:start] + (0,) * len(domain.lags)] = value
        return {lags: domain.context.from_dict(terms) for lags, terms in groups.items()}

    (below, den), *others = grouped(entry.den).items()
    if others:
        raise DelaysError(
            f"a dead time in a denominator gives infinitely many poles, as in "
            f"{write_quotient(domain, entry)}; rational(G).pade(order) gives a model with finitely "
            "many, and impulse_response() simulates the true delays"
        )
    for above, num in reversed(grouped(entry.num).items()):
        time = domain.time_of([int(a - b) for a, b in zip(above, below, strict=True)])
        yield tuple(sorted(pair for pair in time.items() if pair[1])), Quotient.of(num, den)


def _shifted(piece: Piece, domain: Domain) -> Piece:
    z = X if isinstance(piece.den, fmpq_poly) else FormulaPolynomial(domain, domain.generator())
    if not piece.num[0]:
        return piece._replace(num=piece.num // z, samples=-1)
    count = next(k for k in range(piece.den.degree() + 1) if piece.den[k])
    return piece._replace(den=piece.den // z**count, samples=count)


def _factors(den: Polynomial) -> list[tuple[Polynomial, int]]:
    if isinstance(den, fmpq_poly):
        found: Any = [(fmpq_poly(x), power) for x, power in irreducible_factors(den)]
    else:
        factors = factors_in_variable(den.value.num, den.domain)
        for x, _ in factors:
            if degree(x) > 2 and not as_numbers(x):
                raise ParametersError(
                    f"the roots of {write_quotient(den.domain, Quotient.of(x))} have no closed "
                    "form here, as that factor has parameters and a degree above two; give its "
                    "parameters values with subs(), or write the model in terms of its poles"
                )
        found = [(replace(den, value=Quotient.of(x)), power) for x, power in factors]
    return [(x / x[x.degree()], power) for x, power in found]


def _is_same(first: Polynomial, second: Polynomial) -> bool:
    if isinstance(first, FormulaPolynomial) and first.domain.functions:
        return first.degree() == second.degree() and not first % second
    return bool(first == second)


def _residues(index: int, piece: Piece, factor: Polynomial, multiplicity: int) -> list[Residue]:
    """Divide the Taylor series at a root. Only a short factor is worth an inverse modulo it."""
    above = _taylor(piece.num, factor, 0, multiplicity)
    lead, *below = _taylor(piece.den, factor, multiplicity, multiplicity)
    one = factor**0
    if factor.degree() <= 2 or isinstance(factor, FormulaPolynomial):
        inverse, lead = _inverse(lead, factor), one
        above, below = ([x * inverse % factor for x in series] for series in (above, below))
    powers, nums = [one], list[Polynomial]()
    nonzero = [(i, x) for i, x in enumerate(below) if x]
    for j in range(multiplicity):  # the coefficient j is nums[j] / lead^(j + 1)
        total = above[j] * powers[j]
        for i, x in nonzero:
            if i < j:
                total = total - x * nums[j - 1 - i] * powers[i]
        nums.append(total % factor)
        powers.append(powers[j] * lead % factor)
    return [Residue(index, multiplicity - j, x, powers[j + 1]) for j, x in enumerate(nums) if x]


def _taylor(x: Polynomial, factor: Polynomial, first: int, count: int) -> list[Polynomial]:
    if isinstance(x, fmpq_poly) and factor.degree() == 1 and count > 1:
        series = x(X - factor[0]) if factor[0] else x
        return [fmpq_poly([series[first + k]]) for k in range(count)]
    coefficients = []
    for k in range(first + count):
        if k >= first:
            coefficients.append(x % factor)
        x = x.derivative() / (k + 1)
    return coefficients


def _inverse(x: Polynomial, factor: Polynomial) -> Polynomial:
    """Modulo an irreducible factor, by Euclid's algorithm."""
    previous, earlier, multiplier = factor, factor - factor, factor**0
    while x.degree() > 0:
        quotient, remainder = divmod(previous, x)
        previous, x = x, remainder
        earlier, multiplier = multiplier, earlier - quotient * multiplier
    return multiplier / x[0] % factor


def real_numerators(piece: Piece, factor: Polynomial, multiplicity: int) -> list[Polynomial]:
    """Those over factor, factor², and so on; each is of lower degree than the factor."""
    rest, num, found = piece.den // factor**multiplicity, piece.num, []
    inverse = _inverse(rest % factor, factor)
    for _ in range(multiplicity):
        found.append(num % factor * inverse % factor)
        num = (num - found[-1] * rest) // factor
    return found[::-1]
