"""A model's response and determinant at chosen points, and how much its data's errors move them."""

from typing import NamedTuple

import numpy as np

from ..algebra.evaluation.frequencies import STANDOFF, probe_points, spread
from ..algebra.evaluation.schur import SchurForm
from ..algebra.evaluation.solves import scale_free_condition, solve_each, with_sizes
from ..algebra.evaluation.sums import EPSILON, scaled_powers
from ..aliases import Array, Floats
from ..systems.realization.state_space import Split
from .balancing import balance, largest

NEAR, FAR = 10.0, 100.0  # how far probes reach beyond the model's own frequencies
SLOWEST = 1e-9  # radians per sample; floats near z = 1 can hardly tell anything slower

_PER_DECADE = 3
_OFF_AXIS = np.exp(1.2j)  # clear of real roots and of resonances alike
_AROUND_EACH = (0.7, 1.3)
_LOWEST_EXPONENT, _HIGHEST_EXPONENT = -100, 100
_REFINEMENTS = 2  # they make the small entries of a graded solution right too
_BATCH_ENTRIES = 2**17


class Samples(NamedTuple):
    """Arrays with the points on the first axis; NaN where floats cannot tell."""

    values: Array
    sensitivities: Floats
    """The change of each value for each unit of relative change in every coefficient."""


def sweep(scales: Floats, reach: float, discrete: bool = False) -> Array:
    """Points on a ray, from `reach` times below the least of the scales to as far above them.

    A sampled model has its slow modes near z = 1, so it gets a second ray from there.
    """
    if discrete:
        return np.append(sweep(np.append(scales, 1), reach), 1 + sweep(np.array([SLOWEST, 1]), 1))
    ends = np.log10([scales.min() / reach, scales.max() * reach])
    low, high = _PER_DECADE * np.clip(ends, _LOWEST_EXPONENT, _HIGHEST_EXPONENT)
    points: Array = _OFF_AXIS * 10 ** (np.arange(np.ceil(low), high + 0.5) / _PER_DECADE)
    return points


def probes(poles: Array, scales: Floats, reach: float, discrete: bool) -> Array:
    """Where a response is judged: across its scales, and at its resonances."""
    if discrete:
        return probe_points(spread(poles[(poles != 0) & (poles != 1)]), discrete)
    ringing = spread(poles[poles.imag > np.abs(poles.real)]).imag
    return np.concatenate([sweep(scales, reach), (STANDOFF + 1j) * ringing])


def fitting_points(poles: Array, scales: Floats, discrete: bool) -> Array:
    """The probes and more, so that the response there settles a model with these poles."""
    rates = np.log(poles[poles != 0]) if discrete else poles
    omega = np.outer(np.unique(np.abs(rates[rates != 0])), _AROUND_EACH).ravel()
    omega = np.append(omega, np.linspace(0, np.pi, len(poles) + 2)[1:]) if discrete else omega
    more = np.exp((STANDOFF + 1j) * omega[omega <= np.pi]) if discrete else _OFF_AXIS * omega
    return np.append(probes(poles, scales, NEAR, discrete), more)


def circle(centre: complex, radius: float, count: int) -> Array:
    """Evenly spaced points, none of them level with the centre."""
    points: Array = centre + radius * np.exp(2j * np.pi * (np.arange(count) + 0.5) / count)
    return points


class Sampler:
    """C A^-1 B + D and det A, for coefficient arrays whose entries each have their own error."""

    def __init__(self, A: Floats, B: Floats, C: Floats, D: Floats) -> None:
        rows, columns, _ = balance(A)
        self._parts = rows[:, None] * A * columns, rows[:, None] * B, C * columns, D

    @classmethod
    def of_matrix(cls, A: Floats) -> "Sampler":
        """For the determinant alone."""
        return cls(A, A[:1, :, :0], A[:1, :0], A[:1, :0, :0])

    def response(self, points: Array) -> Samples:
        """Shape (point, output, input)."""
        with np.errstate(all="ignore"):
            batches = [self._response(batch) for batch in self._batches(points)]
        return Samples(*map(np.concatenate, zip(*batches, strict=True)))

    def condition(self, points: Array) -> Floats:
        """The relative change of det A for each unit of relative change in every coefficient."""
        found = []
        with np.errstate(all="ignore"):
            for batch in self._batches(points):
                (a, size_a), _ = self._equations(batch)
                inverse = solve_each(a, np.eye(a.shape[1]))
                found.append(scale_free_condition(inverse, size_a))
        conditions: Floats = np.nan_to_num(np.concatenate(found), nan=np.inf)
        return conditions

    def _batches(self, points: Array) -> list[Array]:
        count = len(points) * self._parts[0][0].size // _BATCH_ENTRIES + 1
        return np.array_split(points.astype(np.complex128), min(count, max(len(points), 1)))

    def _equations(self, points: Array) -> list[tuple[Array, Floats]]:
        """A and B with the sizes of their terms, each equation scaled to a size of 1."""
        A, B, _, _ = self._parts
        powers = scaled_powers(points, max(len(A), len(B)))
        pairs = [with_sizes(part, powers) for part in (A, B)]
        rows = np.exp2(-np.rint(np.log2(largest(pairs[0][1], 2))))[:, :, None]
        return [(values * rows, sizes * rows) for values, sizes in pairs]

    def _response(self, points: Array) -> Samples:
        (a, size_a), (b, size_b) = self._equations(points)
        powers = np.vander(points, max(map(len, self._parts[2:])), increasing=True)
        (c, size_c), (d, size_d) = (with_sizes(part, powers) for part in self._parts[2:])
        inverse = solve_each(a, np.eye(a.shape[1]))
        states, costates = inverse @ b, c @ inverse
        for _ in range(_REFINEMENTS):
            states += inverse @ (b - a @ states)
            costates += (c - costates @ a) @ inverse
        sizes = np.abs(states)
        sensitivities = np.abs(costates) @ (size_a @ sizes + size_b) + size_c @ sizes + size_d
        return Samples(c @ states + d + costates @ (b - a @ states), sensitivities)


def sample_state_space(
    F: Floats, G: Floats, H: Floats, points: Array, D: Floats | None = None
) -> Samples:
    """H (xI - F)^-1 G + D."""
    D = np.zeros((len(H), G.shape[1])) if D is None else D
    return Sampler(np.array([-F, np.eye(len(F))]), G[None], H[None], D[None]).response(points)


class SchurSampler:
    """The same for a large state space at many points, with errors relative to its norm."""

    def __init__(self, split: Split) -> None:
        self._form, self._G, self._H = SchurForm(split.F), split.G, split.H
        self._polynomial = split.polynomial.coefficients()

    def response(self, points: Array) -> Samples:
        """Shape (point, output, input)."""
        direct = np.zeros(self._polynomial.shape[1:])
        values, errors = self._form.solve(self._G, self._H, direct, points)
        powers = np.vander(points, len(self._polynomial), increasing=True)
        terms, sizes = with_sizes(self._polynomial, powers)
        return Samples(values + terms, errors / EPSILON + sizes)

    def condition(self, points: Array) -> Floats:
        """An estimate of the norm of F times that of (xI - F)^-1."""
        return self._form.condition(points)
