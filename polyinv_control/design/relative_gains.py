"""Relative gains of plants of any shape and rank, and the pairing that they suggest."""

from typing import Any

import numpy as np
import scipy.linalg
import scipy.optimize
from flint import acb, acb_mat, arb

from ..algebra.matrices.exact_fraction import ExactFraction, from_ratios
from ..algebra.scalars.numbers import read_number
from ..algebra.scalars.polynomials import lowest_terms
from ..algebra.scalars.precision import working_precision
from ..aliases import Array, Floats
from ..analysis.nonsquare.generalized_inverses import pseudo_inverse, regular_part
from ..errors import warn
from ..io.adapters.parameter_values import with_delays
from ..tolerance.questions import transfer_structure
from ..tolerance.screen.noise import DOUBTFUL_GAIN
from ..tolerance.screen.rank_noise import warn_of_noise_in
from .compensators import lowest_frequency, regular
from .dominance import TINY, finite
from .plant import Plant
from .sampled_array import read_frequencies

# Each other cost lies between -1 and 1, so this much for each loop outweighs them all.
_NEGATIVE_GAIN_COST = 4
# With rows and columns scaled alike, a singular value below this is rounding.
_NEGLIGIBLE = 1e-13
_BITS = 1024  # the normal equations square the spread of the plant's units
_NEARNESS = (128, 256)  # a limit is taken at 2 to the minus these from its frequency
_SPARE_ORDERS = 32  # so many powers of that distance may cancel


def relative_gain_array(plant: Plant, omega: Any) -> Array:
    """Compute the relative gain array at the given frequencies, for `rga`."""
    frequencies = read_frequencies(plant, omega)
    rank = _deficient_rank(plant, frequencies.ravel())
    values = _relative_gains(plant, frequencies.ravel(), rank)
    broken = np.isnan(values).any(axis=(1, 2))
    if broken.any():
        warn(
            f"the plant is singular at ω = {frequencies.ravel()[broken][0]:g}, or its gain is "
            "beyond float64's range; the RGA is NaN there"
        )
    if frequencies.ndim:
        return np.moveaxis(values, 0, -1)
    gains: Array = values[0] if frequencies else values[0].real
    return gains


def nearest_pairing(plant: Plant, omega: Any) -> list[int]:
    """Find the pairing whose relative gains are nearest to the identity, for `best_pairing`."""
    frequencies = read_frequencies(plant, omega).ravel()
    _warn_if_nearly_singular(plant, plant.direct(np.append(plant.probes, 1j * frequencies)))
    values = regular(_relative_gains(plant, frequencies))
    costs = (np.abs(values - 1) - np.abs(values)).mean(axis=0)
    steady = _relative_gains(plant, lowest_frequency(plant, np.zeros(1)))[0]
    costs += _NEGATIVE_GAIN_COST * plant.size * (steady.real < 0)
    return [int(j) for j in scipy.optimize.linear_sum_assignment(costs)[1]]


def _deficient_rank(plant: Plant, omega: Floats) -> int | None:
    """The normal rank, unless the plant has an inverse. Floats decide where it is clearly full."""
    full = min(plant.G.shape)
    values = plant.direct(np.append(plant.probes, 1j * omega))
    _warn_if_nearly_singular(plant, values)
    rank = max(map(_rank, values))
    if plant.G.has_states and plant.G.system.tol is not None:
        rank = transfer_structure(plant.G.system, None).normal_rank
    elif rank < full and plant.is_rational:
        rank = len(regular_part(plant.exact)[0])
    return None if plant.G.shape == (rank, rank) else rank


def _warn_if_nearly_singular(plant: Plant, values: Array) -> None:
    """The check is exact work, so a large plant must be more suspect for it."""
    least = _NEGLIGIBLE if plant.G.is_large else DOUBTFUL_GAIN
    is_doubtful = max(_rank(G, least) for G in values) < min(plant.G.shape)
    if is_doubtful and plant.is_rational and plant.G.system.tol is None:
        warn_of_noise_in(
            plant.G.system, only_rank=True, advice="give the model a tol, as in pmd(G, tol=1e-10)"
        )


def _relative_gains(plant: Plant, omega: Floats, rank: int | None = None) -> Array:
    """With a `rank`, by the Moore-Penrose inverse of each complex value; NaN where it drops."""
    direct = plant.direct(1j * omega)
    if rank is None:
        with np.errstate(all="ignore"):
            values: Array = direct * plant.inverse(1j * omega, direct).swapaxes(1, 2)
        if (broken := ~finite(values)).any():
            plant.require_nonsingular()
    else:
        values = np.array([G * _pseudo_inverse(G, rank).T for G in direct])
        # At a real point nothing is conjugated, so the exact inverse gives the limit there.
        broken = np.isnan(values).any(axis=(1, 2)) & (omega == 0)
    if broken.any() and not plant.G.is_measured:
        if not plant.is_rational:
            values[broken] = _limits(plant, omega[broken], plant.size if rank is None else rank)
        elif rank is None:
            values[broken] = _exactly(plant, plant.exact_inverse, omega[broken])
        elif not plant.G.is_large and plant.G.system.tol is None:
            values[broken] = _exactly(plant, pseudo_inverse(plant.exact), omega[broken])
    values[~finite(values)] = np.nan
    return values


def _exactly(plant: Plant, inverse: ExactFraction, omega: Floats) -> Array:
    """An integrator cancels in the product."""
    pairs = zip(plant.exact.ratios(), inverse.T.ratios(), strict=True)
    products = [
        [lowest_terms(a * c, b * d) for (a, b), (c, d) in zip(*rows, strict=True)] for rows in pairs
    ]
    return np.moveaxis(
        from_ratios(products, plant.exact.variable)(plant.variable_at(1j * omega)), -1, 0
    )


def _limits(plant: Plant, omega: Floats, rank: int) -> Array:
    """With dead times, from two points just beside each frequency; NaN if they differ.

    An exact inverse would have a term for every sum of delays.
    """
    G = plant.G.delayed or with_delays(plant.G.transfer, plant.delay)
    skeleton = _skeleton(max(plant.direct(plant.probes), key=_rank), rank)

    def beside(frequency: float, bits: int) -> Array:
        with working_precision(_SPARE_ORDERS * bits):
            s = acb(0, arb(read_number(frequency)) + arb(2) ** -bits)
            table = [[num.in_balls(s) / den.in_balls(s) for num, den in x] for x in G.quasi.rows]
            entries = np.array(table)
            return np.array(entries * _inverse_by(entries, *skeleton).T, dtype=complex)

    near, nearer = (np.array([beside(w, bits) for w in omega.tolist()]) for bits in _NEARNESS)
    nearer[np.abs(nearer) < _NEGLIGIBLE * np.abs(near)] = 0
    return np.where(np.isclose(near, nearer, _NEGLIGIBLE, _NEGLIGIBLE), nearer, np.nan)


def _equilibrated(G: Array) -> Array:
    for axis in (1, 0):
        G = G / np.abs(G).max(axis=axis, keepdims=True, initial=TINY)
    return G


def _rank(G: Array, negligible: float = _NEGLIGIBLE) -> int:
    if not np.isfinite(G).all():
        return -1
    return int(np.count_nonzero(scipy.linalg.svdvals(_equilibrated(G)) > negligible))


def _pseudo_inverse(G: Array, rank: int) -> Array:
    """R* (C* G R*)^-1 C*. Unlike an SVD in floats, it loses nothing to the plant's units."""
    if rank <= 0 or _rank(G) < rank:
        return np.full(G.T.shape, np.nan if rank else 0, complex)
    with working_precision(_BITS):
        return _inverse_by(G, *_skeleton(G, rank)).astype(complex)


def _skeleton(G: Array, rank: int) -> list[Array]:
    """The rows and the columns of a well-conditioned submatrix of this size."""
    scaled = _equilibrated(G)
    return [scipy.linalg.qr(x, pivoting=True)[2][:rank] for x in (scaled.T, scaled)]


def _inverse_by(G: Array, rows: Array, columns: Array) -> Array:
    R, C, W = (acb_mat(x.tolist()) for x in (G[rows], G[:, columns], G[np.ix_(rows, columns)]))
    Rh, Ch = (x.conjugate().transpose() for x in (R, C))
    # With C W^-1 R for G, its rounding cannot raise its rank.
    inverse = Rh * (R * Rh).solve(W * (Ch * C).solve(Ch, algorithm="approx"), algorithm="approx")
    return np.array(inverse.tolist())
