"""Compensators that make an array dominant."""

from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import scipy.linalg
import scipy.optimize

from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.matrices.exact_matrix import from_coefficients
from ..algebra.scalars.numbers import read_number
from ..algebra.scalars.polynomials import X
from ..algebra.scalars.variable import Variable
from ..aliases import Array, Floats
from ..analysis.roots import is_stable
from ..errors import CheckError, InputError, SingularMatrixError, warn
from ..inversion.dispatch import determinant
from ..inversion.division import invert
from ..models.value import wrap
from ..systems.responses.simulator import read_reals
from .dominance import radii
from .loops.controllers import continuous_points, in_timebase
from .minimax import Problem, least_worst
from .plant import Plant
from .sampled_array import read_frequencies

# Directions with a larger condition are parallel but for rounding, and give no usable inverse.
_DEPENDENT_CONDITION = 1e10
# Signs are read at this fraction of a design frequency, where the phase has settled.
_FAR_BELOW = 1e-6
# A higher degree gives the optimiser more freedom than it can use well.
_HIGHEST_DEGREE = 6
_ADVICE = "try a narrower band, the other side or array, a higher degree, or outputs in like units"
_DIGITS, _ROUNDING_COST = (4, 6, 9, 17), 1e-3  # the first that raises no ratio by more than this


def _band(plant: Plant, omega: Any, weights: Any, inverse: bool) -> tuple[Floats, Floats, Array]:
    """The frequencies, their weights, and the values of G^-1 or of the transpose of G."""
    plant.require_nonsingular()
    frequencies = read_frequencies(plant, omega).ravel()
    weighting = read_reals(
        np.ones(len(frequencies)) if weights is None else weights, "weights"
    ).ravel()
    if len(weighting) != len(frequencies) or (weighting < 0).any() or not weighting.any():
        raise InputError("weights needs one number for each frequency, none negative, not all zero")
    return frequencies, weighting, regular(_array(plant, frequencies, inverse))


def _array(plant: Plant, omega: Floats, inverse: bool) -> Array:
    return plant.inverse(1j * omega) if inverse else plant.direct(1j * omega).swapaxes(1, 2)


def _signs(plant: Plant, rows: Floats, frequencies: Floats, inverse: bool) -> Floats:
    """For each row, that which makes the gain of its loop positive at low frequencies."""
    lowest = lowest_frequency(plant, frequencies[frequencies > 0][:1] * _FAR_BELOW)
    slow = np.diagonal(rows @ _array(plant, lowest, inverse)[0])
    # An integrator turns the phase by a quarter; look midway between the two cases.
    turned = slow * np.exp((-0.25j if inverse else 0.25j) * np.pi)
    return np.where(turned.real < 0, -1.0, 1.0)[:, None]


def minimax_compensator(
    plant: Plant, omega: Any, weights: Any, inverse: bool, by: str, degree: Any
) -> Any:
    """An array, or for a positive degree a public rational matrix; see `minimax.py`."""
    is_whole = isinstance(degree, Integral) and not isinstance(degree, bool)
    if not (is_whole and 0 <= degree <= _HIGHEST_DEGREE):
        raise InputError(
            f"degree must be a whole number from 0 to {_HIGHEST_DEGREE}, not {degree!r}"
        )
    frequencies, weighting, values = _band(plant, omega, weights, inverse)
    radii(values, by)  # checks the name of the side
    heights = continuous_points(1j * frequencies, float(plant.dt)).imag
    ends = heights[heights > 0]
    middle = float(f"{np.sqrt(ends.min() * ends.max()):.2g}") if len(ends) else 1.0
    problem = Problem(
        values, 1j * heights / middle, weighting / weighting.max(), (by == "rows") == inverse
    )
    P, size = least_worst(problem, int(degree)), plant.size
    lengths = np.linalg.norm(P[:, :size], axis=1, keepdims=True)
    P *= _signs(plant, P[:, :size], frequencies, inverse) / (
        lengths if problem.by_rows else lengths.max()
    )
    worst = replace(problem, weights=np.sign(weighting)).ratios(P).max()
    if (ratio := float(np.nan_to_num(worst, nan=np.inf))) >= 1:
        directions = P[:, :size] @ values[0] / np.abs(values[0]).max(axis=0) / lengths
        if np.linalg.cond(directions) > _DEPENDENT_CONDITION**0.5:
            raise SingularMatrixError(
                "the plant cannot be made dominant here, as two loops want the same compensator; "
                f"{_ADVICE}"
            )
        warn(
            f"the plant cannot be made dominant on this band: the least worst ratio is "
            f"{ratio:.3g}; {_ADVICE}",
            UserWarning,
        )
    if degree:
        return wrap(_dynamic_compensator(plant, problem, P, middle, inverse))
    K, allowed = _flipped(P, inverse), problem.score(P) * (1 + _ROUNDING_COST)
    for short in (_rounded(K, digits) for digits in _DIGITS[:-1]):
        if np.linalg.det(short) and problem.score(_flipped(short, inverse)) <= allowed:
            return short
    return K


def _flipped(P: Floats, inverse: bool) -> Floats:
    """K from the matrix that multiplies G^-1 or the transpose of G, and that matrix from K."""
    return np.asarray(np.linalg.inv(P) if inverse else P.T, dtype=np.float64)


def _rounded(values: Floats, digits: int) -> Floats:
    return np.array([[float(f"{x:.{digits}g}") for x in row] for row in values])


def _dynamic_compensator(
    plant: Plant, problem: Problem, P: Floats, middle: float, inverse: bool
) -> ExactFraction:
    """With the fewest digits that keep its ratio, and with its stability checked exactly."""
    size, degree = plant.size, P.shape[1] // plant.size - 1
    s = X / read_number(middle)
    for digits in _DIGITS:
        short = _rounded(P, digits)
        num = from_coefficients(np.split(short, degree + 1, axis=1)).map(lambda x: x(s))
        det = determinant(num)
        is_sound = det.degree() == size * degree and is_stable(det, False)
        if is_sound and problem.score(short) <= problem.score(P) + _ROUNDING_COST:
            break
    if not is_sound:
        raise CheckError("the dynamic compensator came out unstable; try another degree or band")
    K = ExactFraction(num.in_variable(Variable.of_system(0)), (s + 1) ** degree)
    return in_timebase(invert(K) if inverse else K.T, plant.dt)


def least_squares_compensator(plant: Plant, omega: Any, weights: Any, inverse: bool) -> Floats:
    """Compute the constant compensator with the least coupling, for `pseudo_diagonalize`."""
    frequencies, weighting, values = _band(plant, omega, weights, inverse)
    values *= (np.sqrt(weighting) / np.linalg.norm(values, axis=(1, 2)))[:, None, None]
    # With [Re; Im] of all columns factored as U R, each row is a problem in singular vectors.
    columns = np.concatenate([values.real, values.imag]).transpose(2, 0, 1)
    U, R = np.linalg.qr(columns.reshape(-1, plant.size))
    directions = np.linalg.svd(U.reshape(columns.shape), full_matrices=False)[2][:, 0]
    if np.linalg.cond(directions) > _DEPENDENT_CONDITION or not R.diagonal().all():
        raise SingularMatrixError("two loops want the same compensator; try other frequencies")
    rows = scipy.linalg.solve_triangular(R, directions.T).T
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    rows *= _signs(plant, rows, frequencies, inverse)
    return _flipped(rows, inverse)


def lowest_frequency(plant: Plant, wanted: Floats) -> Floats:
    """The wanted one or 0, as far as the plant is known there."""
    if plant.G.is_measured:
        return plant.G.measured_omega[:1]
    return wanted if len(wanted) else np.zeros(1)


def regular(values: Array) -> Array:
    """The values, which must be finite."""
    if not np.isfinite(values).all():
        raise SingularMatrixError(
            "the plant is singular or infinite at this omega, or its gain is beyond float64's "
            "range; choose another omega"
        )
    return values
