"""Tells computed data from typed data by the number of their digits."""

from collections.abc import Iterable

import numpy as np
from flint import fmpq, fmpq_poly, fmpz

from ..algebra.matrices.building import is_identity
from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.matrices.exact_matrix import ExactMatrix
from ..systems.description import Description

# Numbers that people type have fewer bits; a float, or a quotient of two, lies in this range.
_FEWEST_BITS, _MOST_BITS = 40, 120
_FLOAT_BITS = 57  # 17 decimal digits
# Float64 holds every integer up to this exactly, so such a number has not been rounded.
_EXACT_IN_FLOAT = 2**53


def _digit_bits(value: fmpq) -> int:
    """The size of a number apart from its powers of 2 and 5."""
    whole = abs(value.p) * value.q
    return int((whole // whole.gcd(fmpz(10) ** whole.bit_length())).bit_length()) if value else 0


def is_long(value: fmpq) -> bool:
    """Whether a number has the dozen or more digits of a computed float."""
    return (value.q != 1 or abs(value.p) > _EXACT_IN_FLOAT) and _digit_bits(value) >= _FEWEST_BITS


def looks_computed(polynomials: Iterable[fmpq_poly]) -> bool:
    """Whether some coefficient has as many digits as a float, and none far more."""
    found = False
    for polynomial in polynomials:
        if polynomial:
            bits = polynomial.numer().height_bits() + polynomial.denom().bit_length()
            if bits > (_MOST_BITS if found else _FEWEST_BITS):
                values = polynomial.coeffs()
                if max(map(_digit_bits, values)) > _MOST_BITS:
                    return False
                found = found or any(map(is_long, values))
    return found


def are_floats(polynomials: Iterable[fmpq_poly]) -> bool:
    """Whether the data look computed, and none is a decimal that is too long for a float.

    Such a decimal was typed, or is an exact product.
    """
    polynomials = list(polynomials)
    values = (value for entry in polynomials for value in entry.coeffs())
    return looks_computed(polynomials) and all(
        _digit_bits(value) <= _FLOAT_BITS or _digit_bits(fmpq(value.q)) > 1 for value in values
    )


def entries_of(*matrices: ExactMatrix) -> Iterable[fmpq_poly]:
    """All nonzero entries."""
    for matrix in matrices:
        rows = matrix.rows
        yield from (rows[i][j] for i, j in np.argwhere(matrix.degrees >= 0).tolist())


def polynomials_of(G: ExactFraction) -> Iterable[fmpq_poly]:
    """All numerators and denominators."""
    return (part for row in G.ratios() for ratio in row for part in ratio)


def rounded_source(system: Description) -> ExactFraction | None:
    """The rounded MIMO transfer matrix of which the system is a fraction A^-1 B, if it is one.

    The noise then lies in the entries, and the fraction's own coefficients only follow from them.
    """
    A, B, C, D = system.parts
    if system.shape == (1, 1) or D.degree >= 0 or B.degree < 1 or not is_identity(C):
        return None
    if not any(is_long(value) for entry in entries_of(A, B) for value in entry.coeffs()):
        return None
    is_diagonal = np.array_equal(A.degrees >= 0, np.eye(A.shape[0]))
    if (are_floats(entries_of(A, B)) and not is_diagonal) or not system.det:
        return None
    return system.transfer if are_floats(polynomials_of(system.transfer)) else None
