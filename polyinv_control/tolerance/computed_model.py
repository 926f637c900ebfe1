"""A system whose data were computed: its response with its leeway, its poles, its finite part."""

from collections.abc import Iterable, Iterator

import numpy as np
from flint import fmpq_poly

from ..algebra.evaluation.frequencies import stability_margins
from ..algebra.evaluation.sums import EPSILON
from ..algebra.matrices.exact_matrix import ExactMatrix, from_coefficients, from_table
from ..algebra.scalars.polynomials import ONE, ZERO, Ratio
from ..aliases import Array, Floats
from ..analysis.roots import roots
from ..caching import cached_property
from ..errors import CheckError, SingularMatrixError, warn
from ..systems.description import Description
from ..systems.realization.float_realization import explicit_form
from ..systems.realization.linearization import linearize
from ..systems.realization.observer_form import realize
from ..systems.realization.state_space import (
    LARGEST_EXACT,
    QUICK_SECTIONS,
    Split,
    exact_splits,
    slowest_modes,
    split_exactly,
)
from .balancing import equilibrate, frequency_unit, without_leading_noise
from .band import FEW_ROUNDINGS, Tolerance
from .judging import Fit, Reference, judge
from .reductions.clusters import Cluster, find_clusters, gather, merge_roots
from .reductions.separation import separations
from .reductions.trimming import Leeway, root_scales, trimmed
from .sensitivity import FAR, NEAR, Sampler, Samples, SchurSampler, probes, sweep

_MEANINGFUL = 0.1  # where noise moves det A by more, its first-order effect is no bound
_FAR_ABOVE_ROUNDING = 1e4 * EPSILON  # of its sensitivity: no float computation errs by that much


class ComputedModel:
    """What can be said of a system to within a tolerance. Each fact is found on first need."""

    def __init__(self, system: Description, tolerance: Tolerance) -> None:
        self.system, self.asked = system, tolerance
        self.discrete = system.variable.is_discrete
        self.is_large = system.A.shape[0] > LARGEST_EXACT
        self._floats = [part.coefficients() for part in system.parts]
        self._samples: dict[complex, tuple[Array, Floats]] = {}

    @cached_property
    def tolerance(self) -> Tolerance:
        """That which was asked for, or a tighter one if the model is ill conditioned throughout."""
        return self.asked if self.is_monic else self.asked.for_condition(self._least_condition)

    @cached_property
    def _least_condition(self) -> float:
        """The condition of det A where it is best."""
        scales = np.zeros(0) if self.is_large else root_scales(self.system.det)
        return float(self.sampler.condition(sweep(np.append(scales, self.unit), FAR)).min())

    # The response

    @cached_property
    def sampler(self) -> Sampler:
        return Sampler(*self._floats)

    @cached_property
    def quick_sampler(self) -> Sampler | SchurSampler:
        """For the many points around each pole."""
        return SchurSampler(self.split) if self.is_large and self.order else self.sampler

    def samples(self, points: Array) -> Samples:
        """The response, remembered for points that are asked again."""
        if new := [x for x in points.tolist() if x not in self._samples]:
            pairs = zip(*self.sampler.response(np.array(new)), strict=True)
            self._samples.update(zip(new, pairs, strict=True))
        found = zip(*(self._samples[x] for x in points.tolist()), strict=True)
        return Samples(*map(np.array, found)) if len(points) else self.sampler.response(points)

    def band(self, points: Array) -> tuple[Array, Floats]:
        """The response, and how much each of its values may change."""
        return self._with_leeway(self.samples(points), self._vanishing)

    def reference(self, points: Array) -> Reference:
        """What a realisation must match, at those points where noise cannot put a pole."""
        if not self.is_large:
            points = points[self.tolerance.noise * self.sampler.condition(points) < _MEANINGFUL]
        values, allowed = self.band(points)
        rounding = FEW_ROUNDINGS * self.samples(points).sensitivities
        return Reference(points, values, allowed, np.where(self._vanishing, allowed, rounding))

    def quick_band(self, points: Array) -> tuple[Array, Floats]:
        """The same, from `quick_sampler`."""
        return self._with_leeway(self.quick_sampler.response(points), self._vanishing)

    def _with_leeway(self, samples: Samples, vanishing: Array) -> tuple[Array, Floats]:
        values, sensitivities = samples
        with np.errstate(all="ignore"):
            sensitivities = sensitivities + vanishing * _neighbours(np.abs(values))
            allowed = self.tolerance.allowed(np.abs(values), sensitivities)
            return values, allowed + vanishing * np.abs(values)

    @cached_property
    def _vanishing(self) -> Array:
        """The entries that are only noise at every frequency of the model."""
        for points in self._one_then_all(sweep(self.pole_scales, FAR, self.discrete)):
            vanishing, is_above_rounding = self._noise_at(points)
            if not vanishing.any():
                break
        if (vanishing & is_above_rounding).any():
            warn(
                f"at tol={self.asked.tol:g} a whole entry of the response counts as noise, "
                "although it is far above the rounding of floats; if it is real, use a smaller tol"
            )
        return vanishing

    def _noise_at(self, points: Array) -> tuple[Array, Array]:
        """The entries that are noise at all these points, and those far above rounding."""
        values, sensitivities = self.samples(points)
        known = np.isfinite(sensitivities).all(axis=(1, 2))
        sizes, sensitivities = np.abs(values[known]), sensitivities[known]
        with np.errstate(all="ignore"):
            sensitivities = sensitivities + _neighbours(sizes)
        vanishing = np.all(sizes <= self.tolerance.noise * sensitivities, 0)
        vanishing &= known.any() or len(points) == 1
        return vanishing, np.asarray((sizes > _FAR_ABOVE_ROUNDING * sensitivities).any(axis=0))

    def _one_then_all(self, points: Array) -> list[Array]:
        """For a large model, one point in the middle often settles what all would."""
        return [points[len(points) // 2 :][:1], points] if self.is_large else [points]

    @cached_property
    def rank(self) -> int:
        """The normal rank of the transfer matrix."""
        for points in self._one_then_all(sweep(self.scales, NEAR, self.discrete)):
            if (rank := numerical_rank(*self.band(points))) == min(self.system.shape):
                break
        return rank

    # Poles, zeros and scales

    @cached_property
    def is_monic(self) -> bool:
        """Whether the leading coefficients form an identity, as in state space: none is noise."""
        A, degrees = self._floats[0], np.maximum(self.system.A.row_degrees, 0).astype(int)
        return bool(np.array_equal(A[degrees, np.arange(len(degrees))], np.eye(len(degrees))))

    @cached_property
    def unit(self) -> float:
        """A frequency that the sizes of the coefficients suggest."""
        return frequency_unit(self._floats[0], self.asked.tol)

    @cached_property
    def determinant(self) -> fmpq_poly:
        """det A without its noise, for a model that is not large."""
        det = self.system.det
        if not det or (not self.is_monic and self.asked.noise * self._least_condition >= 1):
            raise self._singular()
        return self._without_noise(det, self._determinant_leeway)

    def _determinant_leeway(self, points: Array) -> Floats:
        return self.tolerance.allowed(1, self.sampler.condition(points))

    def _without_noise(self, denominator: fmpq_poly, leeway: Leeway) -> fmpq_poly:
        above = np.array([np.inf if self.is_monic else self.unit])
        return trimmed(denominator, leeway, above, np.zeros(0), self.discrete)

    @cached_property
    def eigenvalues(self) -> Array:
        """The finite roots of det A, with multiple ones still split by noise."""
        if self.is_large:
            return np.linalg.eigvals(self.split.F).astype(np.complex128)
        return roots(self.determinant)

    @property
    def order(self) -> int:
        return len(self.eigenvalues)

    @cached_property
    def clusters(self) -> list[Cluster]:
        scale = 1.0 if self.discrete else float(self.pole_scales.max())
        return find_clusters(self.eigenvalues, self.quick_sampler.condition, self.tolerance, scale)

    def merged(self, cluster: Cluster, poles: Array | None = None) -> Array:
        """These poles of a cluster, or all, as one multiple pole if only noise splits them."""
        poles = self.eigenvalues[cluster.members] if poles is None else poles
        return merge_roots(
            poles, cluster, self.quick_sampler.condition, self.tolerance, self.discrete
        )

    @cached_property
    def poles(self) -> Array:
        return gather(self.clusters, [self.merged(cluster) for cluster in self.clusters])

    def are_stable(self, poles: Array) -> bool:
        """Whether these poles are stable, and so far inside that noise cannot move them out."""
        is_inside = (stability_margins(poles, self.discrete) > 0).all()
        return bool(is_inside and not self.near_boundary(poles).any())

    def near_boundary(self, poles: Array) -> Array:
        """Which of these poles noise could move onto the boundary of stability."""
        nearest = np.exp(1j * np.angle(poles)) if self.discrete else 1j * poles.imag
        distances = np.abs(stability_margins(poles, self.discrete))
        # What is in doubt at a point of the boundary is so because of the poles nearest to it.
        others = np.abs(nearest[:, None] - poles).min(axis=1, initial=np.inf)
        is_loose = self.tolerance.noise * self.quick_sampler.condition(nearest) >= 1
        near: Array = is_loose & (distances <= NEAR * others)
        return near | (distances <= self.tolerance.noise * np.abs(poles))

    @cached_property
    def pole_scales(self) -> Floats:
        """The least and the greatest size of a nonzero pole, or else a stand-in."""
        return extremes(self.eigenvalues, self.unit)

    @cached_property
    def entries(self) -> list[list[Ratio]]:
        """Each entry of the transfer matrix without noise at the ends of its polynomials."""
        outputs, inputs = self.system.shape
        return [[self.entry(i, j) for j in range(inputs)] for i in range(outputs)]

    def entry(self, row: int, column: int) -> Ratio:
        """One of `entries`."""

        def leeway(points: Array) -> Floats:
            values, allowed = (part[:, row, column] for part in self.band(points))
            relative: Floats = allowed / np.abs(values)
            return relative

        num, den = self.system.transfer.ratio(row, column)
        if self._vanishing[row, column]:
            return Ratio(ZERO, ONE)
        below = self.pole_scales if self.eigenvalues.any() else np.zeros(0)
        det = self.system.det
        if not (self.is_large or self.keeps_all_poles) and den.degree() == det.degree():
            # Noise poles that the entry hardly shows come with noise zeros, which go with them.
            def with_poles(points: Array) -> Floats:
                return leeway(points) + self._determinant_leeway(points)

            num = trimmed(num, with_poles, self.pole_scales, below, self.discrete)
            return Ratio(num * det.leading_coefficient(), self.determinant)
        num = trimmed(num, leeway, self.pole_scales, below, self.discrete)
        return Ratio(num, self._without_noise(den, leeway))

    @cached_property
    def scales(self) -> Floats:
        """The least and the greatest frequency at which something happens."""
        if self.is_large:
            return self.pole_scales
        zeros = (root_scales(ratio.numerator) for row in self.entries for ratio in row)
        return extremes(np.concatenate([self.eigenvalues, *zeros]), self.unit)

    # Realisations, and the check that each must pass

    @cached_property
    def split(self) -> Split:
        """The finite part, with one state for each pole, and the polynomial part."""
        A, B, C, _ = self._floats
        if self.is_monic and set(self.system.A.row_degrees) <= {1} and len(B) == len(C) == 1:
            return Split(0.0 - A[0], B[0], C[0], self.system.D)
        if self.is_large:
            return self._large_split()
        is_long_pencil = len(A) == 2 and self.order > QUICK_SECTIONS
        if is_long_pencil and self.keeps_all_poles and explicit_form(self.system):
            return split_exactly(self.system)  # no rank was decided, and its own check will do
        return self.accepted(self.best_of(self._splits()))

    @cached_property
    def polynomial(self) -> ExactMatrix:
        """The polynomial part, perhaps with noise, without the price of a finite part."""
        return realize(self.system).polynomial if self.keeps_all_poles else self.split.polynomial

    @property
    def keeps_all_poles(self) -> bool:
        """Whether it is known that no root of det A was taken for infinite."""
        return not self.is_large and self.determinant.degree() == self.system.det.degree()

    def _splits(self) -> Iterator[Split]:
        if self.keeps_all_poles:
            yield from exact_splits(self.system)
            return
        system = self._without_negligible_powers()
        if system.det.degree() == self.order:
            yield from exact_splits(system)
        for parts in separations(linearize(system), self.tolerance):
            if len(parts[0]) == self.order:
                yield self._as_split(*parts)
        quotients = [[num // den for num, den in row] for row in self.entries]
        for F, G, H in slowest_modes(self.system, self.order):
            yield Split(F, G, H, from_table(quotients, self.system.variable))

    def _large_split(self) -> Split:
        """The boldest separation that keeps the response, judged across its own scales."""
        pencil = linearize(self._without_negligible_powers())
        tried: list[Fit] = []
        for parts in separations(pencil, self.tolerance):
            if len(parts[0]) == len(pencil.A) and not tried:  # no rank was decided
                return self._as_split(*parts)
            poles = np.linalg.eigvals(parts[0]).astype(np.complex128)
            points = probes(poles, extremes(poles, self.unit), NEAR, self.discrete)
            values, allowed = self._with_leeway(self.samples(points), np.array(False))
            reference = Reference(points, values, allowed, allowed)
            tried.append(judge(self._as_split(*parts), reference, self.tolerance))
            if tried[-1].at_tolerance <= 1:
                break
        if not tried:
            raise self._singular()
        return self.accepted(min(tried, key=lambda fit: fit.at_tolerance))

    def _without_negligible_powers(self) -> Description:
        A = from_coefficients(without_leading_noise(self._floats[0], self.tolerance.tol))
        if self.is_monic or A.degree == self.system.A.degree:
            return self.system
        return Description(A.in_variable(self.system.variable), *self.system.parts[1:])

    def _as_split(self, F: Floats, G: Floats, H: Floats, polynomial: Floats) -> Split:
        return Split(F, G, H, from_coefficients(polynomial).in_variable(self.system.variable))

    def best_of(self, candidates: Iterable[Split]) -> Fit:
        """The first that is as good as floats far beyond the model's scales, or else the best."""
        tried = []
        for candidate in candidates:
            if (fit := self._judged(candidate, FAR)).as_floats <= 1:
                return fit
            tried.append(self._judged(candidate, NEAR))
        if not tried:
            raise CheckError(
                f"at tol={self.asked.tol:g} the finite and the infinite poles cannot be told "
                "apart; use another tol, or none"
            )
        return min(tried, key=lambda fit: (max(fit.at_tolerance, 1), fit.as_floats))

    def _judged(self, candidate: Split, reach: float) -> Fit:
        return judge(candidate, self.reference(self.probe_points(reach)), self.tolerance)

    def probe_points(self, reach: float) -> Array:
        """Where a result is judged, up to `reach` times beyond the model's scales."""
        return probes(self.eigenvalues, self.scales, reach, self.discrete)

    def accepted(self, fit: Fit) -> Split:
        """The realisation, with a warning if it has failed its check."""
        if fit.at_tolerance > 1:
            self.warn_of_misfit("realisation", fit.at_tolerance)
        return fit.split

    def warn_of_misfit(self, what: str, misfit: float) -> None:
        """The last resort, for a result that is off by `misfit` times what is allowed."""
        warn(
            f"no {what} was found that keeps the response at tol={self.asked.tol:g}; the best is "
            f"off by {misfit:.0e} times what that allows, in some entry at some frequency. "
            "Try a smaller tol, or none"
        )

    def _singular(self) -> SingularMatrixError:
        return SingularMatrixError(f"A is singular to within tol={self.asked.tol:g}")


def extremes(values: Array, default: float) -> Floats:
    """The least and the greatest nonzero size."""
    sizes = np.abs(values[values != 0]) if values.any() else np.array([default])
    return np.array([sizes.min(), sizes.max()])


def numerical_rank(values: Array, allowed: Floats) -> int:
    """The highest rank that any of these matrices keeps, whatever allowed change is made."""
    known = np.isfinite(values).all(axis=(1, 2)) & np.isfinite(allowed).all(axis=(1, 2))
    values, allowed = values[known], allowed[known]
    if not values.size:
        return 0
    factors = equilibrate(allowed)
    limits = np.linalg.norm(allowed * factors, 2, axis=(1, 2))
    sizes = np.linalg.svd(values * factors, compute_uv=False)
    return int((sizes > limits[:, None]).sum(axis=1).max())


def _neighbours(sizes: Floats) -> Floats:
    """For each entry, a size beside which it may be the rounding of a zero.

    That is the largest in its row times the largest in its column, over the largest of all, so
    that small units of an input or an output make no entry look like noise.
    """
    rows, columns = sizes.max(axis=2, keepdims=True), sizes.max(axis=1, keepdims=True)
    whole = sizes.max(axis=(1, 2), keepdims=True)
    neighbours: Floats = np.nan_to_num(rows / whole * columns)
    return neighbours
