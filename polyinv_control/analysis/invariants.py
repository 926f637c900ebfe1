"""Normal rank, invariant factors, and the pole and zero polynomials."""

import numpy as np
from flint import fmpq_poly, fmpz_poly

from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.matrices.exact_matrix import ExactMatrix, from_table
from ..algebra.matrices.ranks import independent_lines
from ..algebra.scalars.polynomials import (
    ONE,
    ZERO,
    Ratio,
    common_factor,
    exact_quotient,
    integer_scale,
    lowest_terms,
    monic,
    product,
)
from ..inversion.dispatch import determinant
from .factors import irreducible_factors
from .local import local_exponents, multiplicity, pivot_lines

# Weights below this rarely make roots coincide, and they keep the coefficients short.
_WEIGHT_BOUND = 100


def _largest_minor(matrix: ExactMatrix) -> tuple[list[int], list[int]]:
    rows, columns = independent_lines(matrix)
    return (rows, columns) if len(rows) == min(matrix.shape) else pivot_lines(matrix)


def normal_rank(matrix: ExactMatrix) -> int:
    """The rank at almost every point."""
    return len(_largest_minor(matrix)[0])


def invariant_factors(matrix: ExactMatrix) -> list[fmpq_poly]:
    """The nonzero diagonal of the Smith form."""
    rows, columns = _largest_minor(matrix)
    if len(rows) <= 1:
        return [common_factor(entry for row in matrix.rows for entry in row)] * len(rows)
    # The product of the invariant factors divides every minor of this size.
    multiple = determinant(matrix.part(rows, columns))
    invariants = [ONE] * len(rows)
    if matrix.shape != (len(rows), len(rows)):
        multiple = multiple.gcd(determinant(_mixed(_mixed(matrix, rows).T, columns)))
    else:
        parts = multiple.factor_squarefree()[1]
        invariants[-1] = product(part for part, power in parts if power == 1)
        multiple = product(part for part, power in parts if power > 1)
    factors = [factor for factor, _ in irreducible_factors(multiple)]
    for factor, exponents in zip(factors, local_exponents(matrix, factors), strict=True):
        invariants = [own * factor**power for own, power in zip(invariants, exponents, strict=True)]
    return [monic(invariant) for invariant in invariants]


def _mixed(matrix: ExactMatrix, kept: list[int]) -> ExactMatrix:
    """The kept rows, each with some multiple of the others added, which thins out common roots."""
    whole = matrix.scale_rows([integer_scale(row) for row in matrix.rows])
    others = sorted(set(range(matrix.shape[0])) - set(kept))
    weights = np.random.default_rng(0).integers(1, _WEIGHT_BOUND, (len(kept), len(others))).tolist()
    mixer = from_table([[ZERO + weight for weight in row] for row in weights])
    every = range(matrix.shape[1])
    mixed: ExactMatrix = whole.part(kept, every) + mixer @ whole.part(others, every)
    return mixed


def smith_zeros(matrix: ExactMatrix) -> fmpq_poly:
    """The monic polynomial whose roots are where the rank drops."""
    if matrix.shape[0] == matrix.shape[1] and (det := determinant(matrix)):
        return monic(det)
    return product(invariant_factors(matrix))


def local_part(matrix: ExactMatrix, factors: list[fmpz_poly]) -> fmpq_poly:
    """The part of `smith_zeros` that is made of these factors."""
    pairs = zip(factors, local_exponents(matrix, factors), strict=True)
    return monic(product(fmpq_poly(factor) ** sum(exponents) for factor, exponents in pairs))


def smith_mcmillan_diagonal(G: ExactFraction) -> list[Ratio]:
    """The nonzero diagonal of the Smith-McMillan form."""
    num, den = G.least
    return [lowest_terms(invariant, den) for invariant in invariant_factors(num)]


def pole_polynomial(G: ExactFraction, multiple: fmpq_poly | None = None) -> fmpq_poly:
    """The least common denominator of all minors. A known `multiple` of it saves work."""
    num, den = G.least
    if min(G.shape) <= 1:
        return den
    doubtful = den if multiple is None else den.gcd(exact_quotient(multiple, den))
    factors = [factor for factor, _ in irreducible_factors(doubtful)]
    poles = den
    for factor, exponents in zip(factors, local_exponents(num, factors), strict=True):
        power = multiplicity(factor, den.numer())
        poles *= factor ** sum(max(power - exponent, 0) for exponent in exponents[1:])
    return monic(poles)


def zero_polynomial(G: ExactFraction, poles: fmpq_poly) -> fmpq_poly:
    """The product of the Smith-McMillan numerators, given the pole polynomial."""
    if G.shape[0] == G.shape[1]:
        D, N = G.row_fraction()
        if det := determinant(N):  # det G = zeros / poles, up to a constant
            return monic(exact_quotient(det * poles, determinant(D)))
    return monic(product(ratio.numerator for ratio in smith_mcmillan_diagonal(G)))
