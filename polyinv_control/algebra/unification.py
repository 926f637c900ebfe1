"""Matrices of any domain: the one place where they are brought together, and block forms of them.

Numbers alone keep their own storage and their kernels, and pay nothing for the others.
"""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

import sympy

from ..errors import InputError
from .matrices import building as numeric
from .matrices.exact_fraction import ExactFraction, as_fraction, fraction_block
from .matrices.shapes import describe, require_square
from .scalars.polynomials import X, to_sympy_poly
from .symbolic.domain import Domain
from .symbolic.quotient import Quotient
from .symbolic.symbolic_matrix import AnyMatrix, SymbolicMatrix, in_one_domain, lifted
from .symbolic.writing import to_poly


def domain_of(x: Any) -> Domain:
    """That of any matrix or system."""
    return getattr(x, "domain", None) or Domain(x.variable)


def unified(*matrices: AnyMatrix | None) -> list[Any]:
    """The matrices in their common domain. None stays None."""
    if not any(isinstance(x, SymbolicMatrix) for x in matrices):
        return list(matrices)
    found = iter(in_one_domain(*filter(None, matrices)))
    return [x and next(found) for x in matrices]


def narrowed(x: AnyMatrix) -> Any:
    """As numbers, if no parameter and no dead time is left. A transfer matrix stays a fraction."""
    if not isinstance(x, SymbolicMatrix):
        return x
    x = x.collected()
    if x.domain.lags:
        if x.variable.is_discrete:
            raise InputError(
                "exp(-τs) is for continuous time; in discrete time write z^-k, or pass delay="
            )
        x = x.in_variable(x.variable.with_timebase(0))
        return x if x.parameters else x.labelled(x.signals)
    if x.parameters:
        return x
    return x.fraction() if x.is_transfer else x.numeric()


def is_transfer(x: AnyMatrix | None) -> bool:
    """Whether it was given or found as a transfer matrix, and so is not the A of a system."""
    return isinstance(x, ExactFraction) or (isinstance(x, SymbolicMatrix) and x.is_transfer)


def parameters_of(x: Any) -> tuple[sympy.Symbol, ...]:
    """Those that occur in any matrix or system."""
    return getattr(x, "parameters", ())


def as_transfer(x: AnyMatrix) -> Any:
    """As a transfer matrix, which can have names of signals."""
    return x.labelled(x.signals) if isinstance(x, SymbolicMatrix) else as_fraction(x)


def as_polynomial(x: AnyMatrix) -> Any:
    """As a plain matrix, for one whose entries are polynomials."""
    if isinstance(x, SymbolicMatrix):
        return x.as_polynomial()
    return x.least[0] if isinstance(x, ExactFraction) else x


def as_sympy(x: Any, *, is_poly: bool) -> Any:
    """The entry of a 1×1 matrix. With a dead time, it is an expression in any case."""
    if not is_poly or domain_of(x).lags:
        return narrowed(x).expression(0, 0) if domain_of(x).lags else x.expression(0, 0)
    if isinstance(x, SymbolicMatrix):
        return to_poly(x.domain, x.rows[0][0])
    return to_sympy_poly(as_polynomial(x).entry(0, 0), x.variable.shown)


def is_polynomial(x: AnyMatrix) -> bool:
    """Whether no denominator holds the variable."""
    if isinstance(x, ExactFraction):
        return bool(x.den == 1 or x.least[1] == 1)
    return not isinstance(x, SymbolicMatrix) or x.is_polynomial


def block(grid: Sequence[Sequence[AnyMatrix | None]]) -> Any:
    """A block matrix; None is a zero block, sized by its neighbours."""
    parts = [part for band in grid for part in band if part]
    if not any(isinstance(x, SymbolicMatrix) for x in parts):
        is_rational = any(isinstance(x, ExactFraction) for x in parts)
        join: Any = fraction_block if is_rational else numeric.block
        return join(grid)
    domain = reduce(Domain.join, map(domain_of, parts))
    widths = [next(part.shape[1] for part in column if part) for column in zip(*grid, strict=True)]
    rows = []
    for band in grid:
        height = next(part.shape[0] for part in band if part)
        filled = [
            lifted(part, domain).rows if part else [[domain.zero] * width] * height
            for part, width in zip(band, widths, strict=True)
        ]
        rows += [[entry for part in filled for entry in part[i]] for i in range(height)]
    return SymbolicMatrix.of(domain, rows, sum(widths))


def power_sum(terms: Mapping[int, Any]) -> Any:
    """The sum of constant matrices of one shape, each times its power of the variable."""
    if not isinstance((parts := unified(*terms.values()))[0], SymbolicMatrix):
        return numeric.power_sum(terms)
    s = parts[0].domain.context.gen(0)
    scaled = (x.map(Quotient.of(s**power).__mul__) for power, x in zip(terms, parts, strict=True))
    return reduce(SymbolicMatrix.__add__, scaled)


def pencil(E: Any, A: Any) -> Any:
    """Return the pencil sE - A."""
    require_square(A.shape, "A")
    if E.shape != A.shape:
        raise InputError(f"mismatched shapes: E is {describe(E.shape)}, A is {describe(A.shape)}")
    if isinstance((parts := unified(E, A))[0], SymbolicMatrix) or max(A.degree, E.degree) <= 0:
        return power_sum({0: -parts[1], 1: parts[0]})
    return E.times(X) - A
