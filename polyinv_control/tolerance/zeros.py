"""The zeros and the structure of a computed polynomial matrix, checked against its own values."""

import numpy as np

from ..algebra.evaluation.solves import at_points
from ..algebra.evaluation.sums import scaled_powers
from ..algebra.matrices.exact_matrix import ExactMatrix
from ..aliases import Array, Floats
from ..analysis.indices import minimal_indices
from ..analysis.infinity import degrees_at_infinity
from ..analysis.invariants import normal_rank, smith_zeros
from ..analysis.roots import roots
from ..caching import cached_property
from ..errors import warn
from ..inversion.dispatch import determinant
from ..systems.realization.state_space import LARGEST_EXACT
from .balancing import balance, equilibrate
from .band import Tolerance
from .computed_model import extremes, numerical_rank
from .reductions.clusters import Condition, find_clusters, gather, merge_roots
from .reductions.kronecker import Kronecker, kronecker_forms
from .reductions.trimming import trimmed
from .sensitivity import FAR, Sampler, sweep

_SPLIT_ZERO_SLACK = 100  # a computed zero is itself off, which raises the least singular value


class ComputedMatrix:
    """A polynomial matrix of any shape. `scales` are the frequencies at which it is used."""

    def __init__(
        self, matrix: ExactMatrix, tolerance: Tolerance, scales: Floats, rank: int | None = None
    ) -> None:
        self._matrix, self._floats = matrix, matrix.coefficients()
        self._tolerance, self._scales = tolerance, scales
        self.rank = self._normal_rank() if rank is None else rank

    def zeros(self) -> Array:
        """The finite zeros."""
        return self._determinant_roots() if self._has_quick_determinant else self.structure().zeros

    def structure(self, zeros: Array | None = None) -> Kronecker:
        """The boldest Kronecker form that the values confirm; `zeros` are given if known."""
        if zeros is None and self._has_quick_determinant:
            zeros = self._determinant_roots()
        tried, (low, high) = [], self._scales
        units = sorted({np.sqrt(low * high), high})
        for form in kronecker_forms(self._floats, self._tolerance, units):
            tried.append(form)
            if len(form.degrees) == self.rank:
                if zeros is None and self._are_zeros(form.zeros):
                    return form
                if zeros is not None and len(zeros) == len(form.zeros):
                    return form._replace(zeros=zeros)
        return self._last_resort(tried, zeros)

    def _last_resort(self, tried: list[Kronecker], zeros: Array | None) -> Kronecker:
        """The exact structure if it fits what is known, or else the likeliest with a warning."""
        if max(self._matrix.shape) <= 2 * LARGEST_EXACT:
            exact = _exact_kronecker(self._matrix)
            has_these_zeros = zeros is None or len(zeros) == len(exact.zeros)
            if len(exact.degrees) == self.rank and has_these_zeros:
                return exact
        warn(
            f"at tol={self._tolerance.tol:g} no structure at infinity was found that agrees with "
            "the model's own values, so orders and indices may be wrong; try another tol"
        )
        form = min(tried, key=lambda form: abs(len(form.degrees) - self.rank))
        return form if zeros is None else form._replace(zeros=zeros)

    @property
    def _has_quick_determinant(self) -> bool:
        return self._matrix.shape == (self.rank, self.rank) and self.rank <= 2 * LARGEST_EXACT

    def _determinant_roots(self) -> Array:
        tolerance, scales, condition = self._tolerance, self._scales, self._condition
        discrete, det = self._matrix.variable.is_discrete, determinant(self._matrix)
        det = trimmed(det, lambda x: tolerance.allowed(1, condition(x)), scales, scales, discrete)
        found = roots(det)
        clusters = find_clusters(found, condition, tolerance, float(scales.max()))
        parts = [merge_roots(found[c.members], c, condition, tolerance, discrete) for c in clusters]
        return gather(clusters, parts)

    @cached_property
    def _condition(self) -> Condition:
        return Sampler.of_matrix(self._floats).condition

    def _values(self, points: Array, floor: float = 0) -> tuple[Array, Floats]:
        """The balanced matrix, and the sizes of its terms at frequencies of at least `floor`."""
        rows, columns, _ = balance(self._floats)
        scaled, count = rows[:, None] * self._floats * columns, len(self._floats)
        powers = scaled_powers(points, count)
        raised = np.maximum(floor / np.maximum(np.abs(points), np.finfo(float).tiny), 1)
        terms = np.where(raised[:, None] > 1, floor ** np.arange(count), np.abs(powers))
        terms /= np.where(raised > 1, np.maximum(np.abs(points), 1) ** (count - 1), 1)[:, None]
        return at_points(scaled, powers), at_points(np.abs(scaled), terms)

    def _normal_rank(self) -> int:
        values, sizes = self._values(sweep(self._scales, FAR, self._matrix.variable.is_discrete))
        return numerical_rank(values, self._tolerance.allowed(np.abs(values), sizes))

    def _are_zeros(self, zeros: Array) -> bool:
        """Whether the rank drops at each; for a square matrix, also whether none is missing."""
        if not np.isfinite(zeros).all():
            return False
        if self._matrix.shape == (self.rank, self.rank):
            return self._give_determinant(zeros)
        if not len(zeros):
            return True
        values, sizes = self._values(zeros[zeros.imag >= 0], float(self._scales.min()))
        least = np.linalg.svd(values * equilibrate(sizes), compute_uv=False)[:, self.rank - 1]
        return bool((least <= _SPLIT_ZERO_SLACK * self._tolerance.tol).all())

    def _give_determinant(self, zeros: Array) -> bool:
        points = sweep(extremes(np.append(zeros, self._scales), 1), 1)[::3]
        logs = np.linalg.slogdet(self._values(points)[0])[1]
        logs += self.rank * (len(self._floats) - 1) * np.log(np.maximum(np.abs(points), 1))
        distances = np.abs(points[:, None] - zeros)
        logs -= np.log(distances).sum(axis=1)
        # A zero at the origin comes out beside it, by rounding at the model's own scale.
        moved = (self._scales.min() / distances).sum(axis=1)

        def agree(conditions: Floats | float) -> bool:
            allowed = self._tolerance.visible + self._tolerance.noise * (conditions + moved)
            return bool((logs - allowed).max() <= (logs + allowed).min())

        return agree(0.0) or agree(self._condition(points))  # each condition costs an inverse


def _exact_kronecker(matrix: ExactMatrix) -> Kronecker:
    """The structure with no tolerance."""
    zeros, degrees = smith_zeros(matrix), degrees_at_infinity(matrix, normal_rank(matrix))
    right, left = minimal_indices(matrix, len(degrees), sum(degrees) - zeros.degree())
    return Kronecker(roots(zeros), degrees, right, left)
