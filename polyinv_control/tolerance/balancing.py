"""Scalings by powers of two, which give a threshold one meaning throughout a matrix."""

from typing import Any, NamedTuple

import numpy as np
import scipy.linalg

from ..aliases import Floats

# An entry this far below its neighbours, and tiny by itself, may be the rounding of a zero. It
# has no say in a scaling, which would otherwise magnify it.
_FAINT, _TINY = 1e-13, 1e-9
_RIDGE = 1e-7  # picks the least of the scalings that are equally good
_SWEEPS = 12  # each halves the exponent of what is still uneven


class Scaling(NamedTuple):
    """Factors for the rows and the columns, and the unit of frequency: s = unit t."""

    rows: Floats
    columns: Floats
    unit: float

    def apply(self, coefficients: Floats) -> Floats:
        """The scaled matrix, in t."""
        return stretched(self.rows[:, None] * coefficients * self.columns, self.unit)


def largest(array: Floats, axis: int | tuple[int, ...] | None = None) -> Any:
    """The largest magnitude, or 1 where all is zero, so that one may divide by it."""
    sizes = np.abs(array).max(axis=axis, initial=0)
    return np.where(sizes > 0, sizes, 1.0)


def stretched(coefficients: Floats, unit: float) -> Floats:
    """The coefficients in t, where s = unit t."""
    return coefficients * unit ** np.arange(len(coefficients))[:, None, None]


def is_faint(coefficients: Floats) -> Any:
    """The coefficients that may be the rounding of a zero."""
    sizes = np.abs(coefficients)
    return (sizes <= _FAINT * sizes.max(axis=(1, 2), keepdims=True, initial=0)) & (sizes < _TINY)


def balance(coefficients: Floats, unit: float | None = None) -> Scaling:
    """The scaling that brings the logarithms of all coefficients nearest to zero (Ward, 1981).

    Without a `unit`, that is found too.
    """
    count, height, width = coefficients.shape
    counts = ~is_faint(coefficients) * 1.0
    powers = np.arange(count)[:, None, None]
    logs = np.log2(np.where(counts, np.abs(coefficients), 1)) + np.log2(unit or 1) * powers * counts
    slopes = counts * powers * (unit is None)
    pairs, by_row, by_column = counts.sum(axis=0), slopes.sum(axis=(0, 2)), slopes.sum(axis=(0, 1))
    normal = np.block(
        [
            [np.diag(pairs.sum(axis=1)), pairs, by_row[:, None]],
            [pairs.T, np.diag(pairs.sum(axis=0)), by_column[:, None]],
            [by_row, by_column, (slopes * powers).sum()],
        ]
    )
    right = np.concatenate([logs.sum(axis=(0, 2)), logs.sum(axis=(0, 1)), [(slopes * logs).sum()]])
    factor = scipy.linalg.cho_factor(normal + _RIDGE * np.eye(len(normal)))
    scales = np.exp2(-np.rint(scipy.linalg.cho_solve(factor, right)))
    return Scaling(scales[:height], scales[height : height + width], unit or float(scales[-1]))


def unbalanced(coefficients: Floats, unit: float) -> Scaling:
    """The user's own rows and columns."""
    return Scaling(np.ones(coefficients.shape[1]), np.ones(coefficients.shape[2]), unit)


def equilibrate(sizes: Floats) -> Floats:
    """Products of row and column factors that give each row and column a largest size of 1 (Ruiz).

    The last two axes are those of the matrix.
    """
    factors = np.ones(sizes.shape)
    for _ in range(_SWEEPS):
        scaled = sizes * factors
        factors /= (
            np.sqrt(largest(scaled, -1))[..., None] * np.sqrt(largest(scaled, -2))[..., None, :]
        )
    return factors


def without_leading_noise(coefficients: Floats, tol: float) -> Floats:
    """Drop leading coefficient matrices that are negligible and whose roots lie far apart."""
    sizes = np.abs(coefficients).max(axis=(1, 2), initial=0)
    powers = np.flatnonzero(sizes)
    for count in range(2, len(powers)):
        last, lower, higher = powers[count - 1], powers[: count - 1], powers[count:]
        inner = ((sizes[lower] / sizes[last]) ** (1 / (last - lower))).max()
        weights = sizes[higher] / sizes[last]
        if (np.log(weights) + max(np.log(inner), 0) * (higher - last) <= np.log(tol)).all():
            return coefficients[: last + 1]
    return coefficients[: powers.max(initial=0) + 1]


def frequency_unit(coefficients: Floats, tol: float) -> float:
    """The power of two that makes the lowest and the highest coefficient alike in size."""
    sizes = np.abs(without_leading_noise(coefficients, tol)).max(axis=(1, 2), initial=0)
    powers = np.flatnonzero(sizes)
    if len(powers) > 2:  # a constant term that is only noise must not set the scale
        powers = powers[sizes[powers] > _FAINT * sizes[powers[-1]] * (powers == 0)]
    if len(powers) < 2:
        return 1.0
    low, high = powers[0], powers[-1]
    return float(2.0 ** np.round(np.log2(sizes[low] / sizes[high]) / (high - low)))
