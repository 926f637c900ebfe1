"""Coordinates made of first- and second-order sections, found in ball arithmetic.

In a Krylov chain, a state is a polynomial in F applied to the chain's first vector. Choosing those
polynomials as products of the real factors of the chain's own polynomial puts the poles on the
diagonal of F. Each pole is then rounded by itself, so a stable one stays stable.
"""

from collections.abc import Callable
from itertools import accumulate
from math import prod

import numpy as np
from flint import arb, arb_mat, arb_poly, fmpq_mat, fmpq_poly

from ...algebra.scalars.polynomials import X
from ...algebra.scalars.precision import working_precision
from ...aliases import Floats
from ...analysis.factors import irreducible_factors
from ...analysis.roots import root_balls
from .krylov import chain_lengths, chains
from .linearization import Matrices
from .observer_form import Realization

# Bits of ball arithmetic, cheapest first; close poles need more, and the last bounds the wait.
_PRECISIONS = (256, 1024, 4096, 16384)

_Section = tuple[arb, arb]  # the pole's real part, and its imaginary part, which is not negative
Basis = Callable[[list[tuple[_Section, int]]], list[arb_poly]]
# An entry must be right to the 53 bits of a float, with some to spare.
_SURE_BITS = 60
# A ball counts as zero if it lies a quarter of the working bits below the least sure entry.
_ZERO_BITS_DIVISOR = 4


def cascade(sections: list[tuple[_Section, int]]) -> list[arb_poly]:
    """All sections in series, slowest first: the form for filters and high relative degree."""
    return _series([section for section, count in sections for _ in range(count)], arb_poly([1]))


def parallel(sections: list[tuple[_Section, int]]) -> list[arb_poly]:
    """Distinct poles side by side (modal form): the form for many light resonances."""
    powers = [prod([_factor(section)] * count, start=arb_poly([1])) for section, count in sections]
    basis = []
    for index, (section, count) in enumerate(sections):
        others = prod(powers[:index] + powers[index + 1 :], start=arb_poly([1]))
        basis += _series([section] * count, others)
    return basis


def in_sections(realization: Realization, basis: Basis) -> Matrices | None:
    """F, G and H in such coordinates, rounded; None if no precision that is tried suffices."""
    F, G, H, _ = realization
    vectors, polynomials = _cyclic_chains(F, G)
    for bits in _PRECISIONS:
        groups = [_sections(polynomial, bits) for polynomial in polynomials]
        with working_precision(bits):
            change, corner = arb_mat(F.nrows(), F.nrows()), 0
            for group in groups:
                columns = basis(group)
                for j, column in enumerate(columns):
                    for i, value in enumerate(column.coeffs()):
                        change[corner + i, corner + j] = value
                corner += len(columns)
            T = arb_mat(vectors) * change
            inverse = T.inv(nonstop=True)
            parts = [inverse * arb_mat(F) * T, inverse * arb_mat(G), arb_mat(H) * T]
            state, inputs, outputs = (_rounded(part, bits) for part in parts)
        if state is not None and inputs is not None and outputs is not None:
            return state, inputs, outputs
    return None


def _cyclic_chains(F: fmpq_mat, G: fmpq_mat) -> tuple[fmpq_mat, list[fmpq_poly]]:
    """A basis of chains, and the polynomial of each modulo those before it."""
    size = F.nrows()
    if sum(next(chain_lengths(F, G))) < size:  # unit vectors start what the inputs do not reach
        G = fmpq_mat([row + [int(i == j) for j in range(size)] for i, row in enumerate(G.tolist())])
    lengths = next(found for found in chain_lengths(F, G, one_by_one=True) if sum(found) == size)
    vectors, following = chains(F, G, lengths)
    if size in lengths:
        return vectors, [F.charpoly()]
    relations = vectors.solve(following).transpose().tolist()
    triples = zip(relations, accumulate(lengths), lengths, strict=True)
    return vectors, [X**n - fmpq_poly(row[end - n : end]) for row, end, n in triples if n]


def _sections(polynomial: fmpq_poly, bits: int) -> list[tuple[_Section, int]]:
    poles = [
        (ball, count)
        for factor, count in irreducible_factors(polynomial)
        for ball in root_balls(factor, bits)
        if not ball.imag < 0
    ]
    poles.sort(key=lambda pole: abs(complex(pole[0])))
    return [((ball.real, ball.imag), count) for ball, count in poles]


def _factor(section: _Section) -> arb_poly:
    real, imaginary = section
    linear = arb_poly([-real, 1])
    return linear if imaginary.is_zero() else linear * linear + imaginary * imaginary


def _series(sections: list[_Section], start: arb_poly) -> list[arb_poly]:
    basis = []
    for real, imaginary in sections:
        size = (real * real + imaginary * imaginary).sqrt()
        unit = 1 if size.is_zero() else 1 / size
        basis.append(start)
        if not imaginary.is_zero():
            basis.append(start * arb_poly([-real, 1]) * unit)
        start = start * _factor((real, imaginary)) * unit ** (1 if imaginary.is_zero() else 2)
    return basis


def _rounded(matrix: arb_mat, bits: int) -> Floats | None:
    """The floats, with zero for each ball that is tiny and contains it; None if any is vague."""
    entries = [(value, value.rel_accuracy_bits() >= _SURE_BITS) for value in matrix.entries()]
    sizes = (value.abs_lower() for value, is_sure in entries if is_sure and not value.is_zero())
    tiny = min(sizes, default=arb(1)) * arb(2) ** (-bits // _ZERO_BITS_DIVISOR)
    if not all(is_sure or value.abs_upper() < tiny for value, is_sure in entries):
        return None
    values = [float(value) if is_sure else 0.0 for value, is_sure in entries]
    return np.array(values).reshape(matrix.nrows(), matrix.ncols())
