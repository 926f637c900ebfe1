"""Scalings that give a tolerance one meaning throughout a model."""

from numbers import Real
from typing import Any

import numpy as np
import slycot

from ...algebra.types import Floats
from ...errors import InputError


def read_tolerance(tol: Any) -> float:
    """A valid `tol`."""
    if isinstance(tol, bool) or not isinstance(tol, Real) or not 0 < float(tol) < 1:
        raise InputError(f"tol must be a number between 0 and 1, such as 1e-10, not {tol!r}")
    return float(tol)


def largest(array: Floats, axis: int | tuple[int, ...] | None = None) -> Any:
    """The largest magnitude, or 1 where all is zero, so that one may divide by it."""
    sizes = np.abs(array).max(axis=axis, initial=0)
    return np.where(sizes > 0, sizes, 1.0)


def without_noise_on_top(coefficients: Floats, tol: float) -> Floats:
    """Drop leading coefficient matrices that are negligible and whose roots lie far apart."""
    sizes = np.abs(coefficients).max(axis=(1, 2), initial=0)
    powers = np.flatnonzero(sizes)
    for count in range(2, len(powers)):
        last, lower, higher = powers[count - 1], powers[: count - 1], powers[count:]
        inner = ((sizes[lower] / sizes[last]) ** (1 / (last - lower))).max()
        weights = sizes[higher] / sizes[last]
        if (weights * np.maximum(inner ** (higher - last), 1) <= tol).all():
            return coefficients[: last + 1]
    return coefficients[: powers.max(initial=0) + 1]


def frequency_unit(coefficients: Floats, tol: float) -> float:
    """The power of two that makes the lowest and the highest coefficient alike in size."""
    sizes = np.abs(coefficients).max(axis=(1, 2), initial=0)
    powers = np.flatnonzero(sizes)
    if len(powers) > 2:  # a constant term that is only noise must not set the scale
        powers = powers[sizes[powers] > min(tol, 1e-14) * sizes[powers[-1]] * (powers == 0)]
    if len(powers) < 2:
        return 1.0
    low, high = powers[0], powers[-1]
    return float(2.0 ** np.round(np.log2(sizes[low] / sizes[high]) / (high - low)))


def stretched(coefficients: Floats, unit: float) -> Floats:
    """The coefficients in t, where s = unit t."""
    return coefficients * unit ** np.arange(len(coefficients))[:, None, None]


def pencil_scales(A: Floats, E: Floats, B: Floats, C: Floats, tol: float) -> tuple[Floats, Floats]:
    """Row and column factors that balance the pencil (SLICOT TG01AD), unless they magnify noise."""
    rows, columns = A.shape
    # SLICOT wants B and C to have a column and a row even when they are empty.
    parts = [A, E, B if B.size else np.zeros((rows, 1)), C if C.size else np.zeros((1, columns))]
    parts = [part / largest(part) for part in parts]
    solid = [np.where(np.abs(part) > min(tol, 1e-13), part, 0) for part in parts]
    sizes = rows, columns, parts[2].shape[1], parts[3].shape[0]
    left, right = slycot.tg01ad(*sizes, *(part.copy() for part in solid))[4:]
    factors = (left[:, None] * right, left[:, None] * right, left[:, None], right)
    for part, kept, factor in zip(parts, solid, factors, strict=True):
        if np.abs((part - kept) * factor).max() > tol * largest(kept * factor) / 10:
            return np.ones(rows), np.ones(columns)
    return left, right
