"""The whole way to a `TransferFunction`, against building one from the finished arrays."""

import warnings
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import control
import numpy as np
from common import duration, random_matrix, require, table, timed
from flint import fmpq_poly

import polyinv_control as pc
from polyinv_control.models.value import unwrap

TARGETS = {(25, 25): "at most 1.5×", (10, 10): "none", (60, 1): "none"}


def nearest(polynomial: fmpq_poly, divisor: Fraction) -> list[float]:
    """The coefficients over the divisor, highest power first, as Python rounds fractions."""
    return [float(Fraction(int(x.p), int(x.q)) / divisor) for x in polynomial.coeffs()[::-1]]


def verify(A: pc.PolyMatrix, system: control.TransferFunction) -> None:
    """Check one column of the adjugate by multiplying, and every coefficient by exact division."""
    inverse = unwrap(pc.inv(A))
    column = [row[0] for row in (unwrap(A) @ inverse.num.part(range(A.shape[0]), [0])).rows]
    require(column[0] == inverse.den and not any(column[1:]), "the inverse")
    for i, j in np.ndindex(A.shape):
        entry = inverse.num.entry(i, j)
        common = entry.gcd(inverse.den)
        top, bottom = entry // common, inverse.den // common
        leading = bottom.leading_coefficient()
        divisor = Fraction(int(leading.p), int(leading.q))
        require(system.num_array[i, j].tolist() == nearest(top, divisor), f"numerator {i}, {j}")
        require(
            system.den_array[i, j].tolist() == nearest(bottom, divisor), f"denominator {i}, {j}"
        )


def finished_arrays(system: control.TransferFunction) -> list[list[list[np.ndarray]]]:
    """Fresh numerators and denominators, as the nested lists that `control.tf` documents."""
    return [[[entry.copy() for entry in row] for row in part] for part in (system.num, system.den)]


def inverses() -> Iterator[tuple[str, ...]]:
    """One row for each size and degree."""
    for (size, degree), target in TARGETS.items():
        make = partial(random_matrix, size, degree)
        ours, system = timed(make, lambda A: pc.inv(A).to_tf(), runs=7)
        theirs, _ = timed(partial(finished_arrays, system), lambda p: control.tf(*p), runs=7)
        verify(make(), system)
        yield (
            f"({size}, {degree})",
            duration(ours),
            duration(theirs),
            f"{ours / theirs:.2f}×",
            target,
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", pc.AccuracyWarning)
    header = ("Size, degree", "Time", "`control.tf(num, den)`", "Ratio", "Target")
    table("`inv(A).to_tf()`", header, inverses())
