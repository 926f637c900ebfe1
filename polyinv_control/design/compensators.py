"""Ways to dominance: relative gains, pairing and pseudo-diagonalisation."""

from typing import Any

import numpy as np
import scipy.linalg
import scipy.optimize

from ..algebra.polynomials import lowest_terms
from ..algebra.rational import from_ratios
from ..algebra.types import Array, Floats
from ..errors import InputError, SingularMatrixError, warn
from ..systems.responses import read_reals
from .arrays import read_frequencies
from .plant import Plant


def rga(G: Any, omega: Any = 0.0, *, delay: Any = None) -> Array:
    """The relative gain array G ∘ (G^-1)^T.

    Its shape is `(p, p)` for one frequency, real at 0, and `(p, p, len(omega))` for a list. It is
    NaN, with a warning, where the plant is singular. `G` and `delay` are as for
    `inverse_nyquist_response`.
    """
    plant = Plant(G, delay=delay)
    frequencies = read_frequencies(plant, omega)
    values = _relative_gains(plant, frequencies.ravel())
    broken = np.isnan(values).any(axis=(1, 2))
    if broken.any():
        warn(
            f"the plant is singular at ω = {frequencies.ravel()[broken][0]:g}; the RGA is NaN there"
        )
    if frequencies.ndim:
        return np.moveaxis(values, 0, -1)
    gains: Array = values[0] if frequencies else values[0].real
    return gains


def best_pairing(G: Any, omega: Any = 0.0, *, delay: Any = None) -> list[int]:
    """For each output, the input to pair it with; `np.eye(p)[:, pairing]` is the precompensator.

    The pairing brings the relative gain array nearest to the identity, summed over `omega`. It
    avoids negative steady-state relative gains where it can.
    """
    plant = Plant(G, delay=delay)
    values = _regular(_relative_gains(plant, read_frequencies(plant, omega).ravel()))
    costs = (np.abs(values - 1) - np.abs(values)).mean(axis=0)
    steady = _relative_gains(plant, _lowest(plant, np.zeros(1)))[0]
    costs += 4 * plant.size * (steady.real < 0)  # more than all other costs together
    return [int(j) for j in scipy.optimize.linear_sum_assignment(costs)[1]]


def pseudo_diagonalize(
    G: Any, omega: Any, *, weights: Any = None, delay: Any = None, inverse: bool = True
) -> Floats:
    """A real constant precompensator K that makes G K as nearly diagonal as it can at `omega`.

    Each row of K^-1 minimises the squares off the diagonal of (G K)^-1, relative to the square on
    it, and has unit length. Its sign makes the loop's low-frequency gain positive.

    Parameters
    ----------
    G, delay : as for `inverse_nyquist_response`
    omega : float or array_like
        One frequency or a band.
    weights : array_like, optional
        One for each frequency. The array is first scaled to unit norm at each.
    inverse : bool
        With False, each column of K does the same for the direct array G K.
    """
    plant = Plant(G, delay=delay)
    plant.require_nonsingular()
    frequencies = read_frequencies(plant, omega).ravel()
    weighting = read_reals(
        np.ones(len(frequencies)) if weights is None else weights, "weights"
    ).ravel()
    if len(weighting) != len(frequencies) or (weighting < 0).any() or not weighting.any():
        raise InputError("weights needs one number for each frequency, none negative, not all zero")

    def array(omega: Floats) -> Array:
        return plant.inverse(1j * omega) if inverse else plant.direct(1j * omega).swapaxes(1, 2)

    values = _regular(array(frequencies))
    values *= (np.sqrt(weighting) / np.linalg.norm(values, axis=(1, 2)))[:, None, None]
    # With [Re; Im] of all columns factored as U R, each row is a problem in singular vectors.
    columns = np.concatenate([values.real, values.imag]).transpose(2, 0, 1)
    U, R = np.linalg.qr(columns.reshape(-1, plant.size))
    directions = np.linalg.svd(U.reshape(columns.shape), full_matrices=False)[2][:, 0]
    if np.linalg.cond(directions) > 1e10 or not R.diagonal().all():
        raise SingularMatrixError("two loops want the same compensator; try other frequencies")
    rows = scipy.linalg.solve_triangular(R, directions.T).T
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    slow = np.diagonal(rows @ array(_lowest(plant, frequencies[frequencies > 0][:1] * 1e-6))[0])
    # An integrator turns the phase by a quarter; look midway between the two cases.
    rows[(slow * np.exp((-0.25j if inverse else 0.25j) * np.pi)).real < 0] *= -1
    return np.asarray(np.linalg.inv(rows) if inverse else rows.T, dtype=np.float64)


def _lowest(plant: Plant, wanted: Floats) -> Floats:
    if plant.G.is_measured:
        return plant.G.measured_omega[:1]
    return wanted if len(wanted) else np.zeros(1)


def _regular(values: Array) -> Array:
    if not np.isfinite(values).all():
        raise SingularMatrixError("the plant is singular or infinite at this omega; choose another")
    return values


def _relative_gains(plant: Plant, omega: Floats) -> Array:
    direct = plant.direct(1j * omega)
    with np.errstate(all="ignore"):
        values: Array = direct * plant.inverse(1j * omega, direct).swapaxes(1, 2)
    broken = ~np.isfinite(values).all(axis=(1, 2))
    if broken.any():
        plant.require_nonsingular()
        if plant.is_rational:  # an integrator cancels in the product
            pairs = zip(plant.exact._ratios(), plant.exact_inverse.T._ratios(), strict=True)
            products = [
                [lowest_terms(a * c, b * d) for (a, b), (c, d) in zip(*rows, strict=True)]
                for rows in pairs
            ]
            exact = from_ratios(products, plant.exact._variable)
            values[broken] = np.moveaxis(exact(plant.variable_at(1j * omega[broken])), -1, 0)
        values[~np.isfinite(values).all(axis=(1, 2))] = np.nan
    return values
