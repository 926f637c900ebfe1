"""C(x) A(x)^-1 B(x) + D(x) in floats, by batched solves, with an estimate of the error."""

from typing import NamedTuple

import numpy as np

from ...aliases import Array, Floats
from .sums import EPSILON, scaled_powers

_BATCH_ENTRIES = 2**17  # keeps a batch of matrices in the cache
# Terms with a power this small may underflow, which the error estimate cannot see.
_NEAR_UNDERFLOW = 1e-250
# A float value is kept while its estimated error is below this, relative to the entry.
FLOAT_TOLERANCE = 1e-10
# Entries below this fraction of the largest are judged by it, or each zero would need exact work.
_SMALL_ENTRY = 1e-4
FIRST_ORDER = 1e-3
"""An error of first order holds only if the next term is below this fraction of it.

Where rounding swamps a part of A, the entries behind it come out far too small, and so do their
errors. Only the next term tells them from true zeros.
"""


class Solved(NamedTuple):
    """Values with the points on the first axis, and a bound on the error of each entry."""

    values: Array
    errors: Floats


def is_accurate(values: Array, errors: Floats, tolerance: float = FLOAT_TOLERANCE) -> Array:
    """Which values, of the shape (point, output, input), are finite and have a small error."""
    with np.errstate(all="ignore"):
        sizes = np.abs(values)
        floor = _SMALL_ENTRY * sizes.max(axis=(1, 2), keepdims=True, initial=0)
        accurate: Array = (errors <= tolerance * (sizes + floor)) & np.isfinite(values)
    return accurate


def borders_size(points: Array) -> Floats:
    """|x| for the rounding of B and C, with 1 for 0: there a factor x could hide a singular A."""
    return np.where(points == 0, 1.0, np.abs(points))


def at_points(coefficients: Floats, powers: Array) -> Array:
    """Shape (points, rows, columns): the coefficients weighted by each row of `powers`."""
    count = len(coefficients)
    values: Array = powers[:, :count] @ coefficients.reshape(count, -1)
    return values.reshape(len(powers), *coefficients.shape[1:])


def with_sizes(coefficients: Floats, powers: Array) -> tuple[Array, Floats]:
    """`at_points`, and for each value the sum of its terms' sizes, which bounds its rounding."""
    return at_points(coefficients, powers), at_points(np.abs(coefficients), np.abs(powers))


def solve_each(matrices: Array, right: Array) -> Array:
    """A batched solve in which a singular matrix gives NaN and spoils no other."""
    try:
        return np.linalg.solve(matrices, right)
    except np.linalg.LinAlgError:
        right = np.broadcast_to(right, (len(matrices), *right.shape[-2:]))
        if len(matrices) == 1:
            return np.full(right.shape, np.nan, dtype=np.result_type(matrices, right))
        half = len(matrices) // 2
        return np.concatenate(
            [solve_each(matrices[:half], right[:half]), solve_each(matrices[half:], right[half:])]
        )


def solve_at(A: Floats, B: Floats, C: Floats, D: Floats, points: Array) -> Solved:
    """The transfer matrix of rounded coefficients at each point; NaN where floats fail."""
    values = np.empty((len(points), *D.shape[1:]), dtype=np.complex128)
    errors = np.empty(values.shape)
    step = max(1, _BATCH_ENTRIES // max(A[0].size, 1))
    with np.errstate(all="ignore"):
        # Equal rows make partial pivoting meaningful.
        rows = np.ldexp(1.0, -np.frexp(np.abs(A).max(axis=(0, 2), initial=0))[1])[:, None]
        A, B = A * rows, B * rows
        for start in range(0, len(points), step):
            batch = slice(start, start + step)
            values[batch], errors[batch] = _solve_batch(A, B, C, D, points[batch])
    return Solved(values, errors)


def _solve_batch(A: Floats, B: Floats, C: Floats, D: Floats, points: Array) -> Solved:
    inner = scaled_powers(points.astype(np.complex128), max(len(A), len(B)))
    outer = np.vander(points.astype(np.complex128), max(len(C), len(D)), increasing=True)
    (a, size_a), (d, size_d) = with_sizes(A, inner), with_sizes(D, outer)
    b, c = at_points(B, inner), at_points(C, outer)
    sizes = borders_size(points)
    size_b = at_points(np.abs(B), scaled_powers(sizes, inner.shape[1]))
    size_c = at_points(np.abs(C), np.vander(sizes, len(C), increasing=True))
    states = solve_each(a, b)
    costates = solve_each(a.swapaxes(1, 2), c.swapaxes(1, 2)).swapaxes(1, 2)
    residual, size = b - a @ states, np.abs(states)
    # One step of refinement leaves only the effect of rounding the data themselves.
    correction = costates @ residual
    rounding = np.abs(costates) @ (size_a @ size + size_b) + size_c @ size + size_d
    errors = EPSILON * rounding + np.abs(correction)
    values = c @ states + d + correction
    if (is_blurred := errors > FIRST_ORDER * np.abs(values)).any():
        second = np.abs(costates) @ size_a @ np.abs(solve_each(a, size_a @ size))
        errors[is_blurred & (EPSILON * second > FIRST_ORDER * rounding)] = np.inf
    errors[np.abs(inner).min(axis=1) * (points != 0) + (points == 0) < _NEAR_UNDERFLOW] = np.inf
    return Solved(values, errors)


def scale_free_condition(inverses: Array, sizes: Floats) -> Floats:
    """The relative change of each determinant for each unit of relative change in its entries.

    `sizes` are those of the entries. No scaling of rows or columns changes this condition.
    """
    conditions: Floats = np.einsum("kij,kji->k", np.abs(inverses), sizes)
    return conditions
