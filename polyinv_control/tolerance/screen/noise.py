"""Tells when an exact answer rests on the rounding of computed data.

Two things must hold: some coefficients have the many digits of a computed float, and the answer
hangs on their last digits. Short decimals are taken at their word, whatever their scales.
"""

import zlib
from collections.abc import Iterable
from functools import partial

import numpy as np
import scipy.linalg
from flint import fmpq, fmpq_poly

from ...algebra.evaluation.solves import with_sizes
from ...algebra.evaluation.sums import EPSILON, scaled_powers
from ...algebra.matrices.exact_fraction import ExactFraction
from ...algebra.matrices.exact_matrix import ExactMatrix
from ...algebra.scalars.long_calls import interruptibly
from ...algebra.scalars.numbers import nearest_float, read_number
from ...algebra.scalars.polynomials import root_bits
from ...aliases import Array, Floats
from ...analysis.invariants import normal_rank
from ...analysis.roots import roots
from ...caching import cached_property
from ...errors import warn
from ...inversion.dispatch import determinant
from ...systems.description import Description
from ...systems.realization.linearization import first_order_form
from ...systems.response import evaluate
from ..band import FEW_ROUNDINGS
from ..digits import are_floats, entries_of, is_long, looks_computed, polynomials_of, rounded_source
from .second_opinion import SecondOpinion

_NOISE = 1e-12  # a sum this much smaller than its terms is taken for their rounding
_FAR_BITS = 6  # noise brings k zeros in from infinity to about 2^(52/k) times the poles
# Only a leading matrix this factor clear of the noise is spared the exact test.
_CONDITION_SAFETY = 10
# A coefficient that changes by this fraction when the last digits move is made of noise.
_LARGE_CHANGE = fmpq(1, 10)
# A coefficient within this many roundings of zero, beside the largest, may be a rounded zero.
_RESIDUE_ROUNDINGS = 16
# Coefficients move by up to this many ulps: more than rounding does, but far below real digits.
_PERTURBED_ULPS = 1000
# The rank is probed this many decades on both sides of 1, to cover the usual time scales.
_RANK_DECADES = 3
# One probe with full rank settles the matter, so a few are enough.
_RANK_PROBES = 5
# This avoids a division by zero in a row or column that vanishes.
_TINY = 1e-300
DOUBTFUL_GAIN = 1e-6
"""With rows and columns scaled alike, a singular value above this is never taken for noise."""
_EIG_SECONDS = 1e-8  # for each size^3
# A larger eigenvalue of the pencil is an infinite one that rounding has made finite.
_INFINITE_MODE = 1e100
# A pole and a zero this close, relative to the largest pole, may be split only by rounding.
_NEAR_CANCELLATION = 1e-9
# The computed eigenvectors of a Jordan block are parallel to well within this ratio.
_INDEPENDENT = 1e-4
_PASS_TOL = (
    "pass tol= (such as tol=1e-10) to decide ranks numerically; where a call has no tol=, "
    "use pmd(sys).minreal(tol=1e-10) first"
)


class NoiseChecks:
    """The checks for one system, each made once.

    `by_entries` says that the user gave its transfer matrix. `data` are the coefficients that it
    was made from, where these are not its own.
    """

    def __init__(
        self,
        system: Description,
        by_entries: bool = False,
        *,
        data: Iterable[fmpq_poly] | None = None,
    ) -> None:
        self._system, self._by_entries = system, by_entries
        if data is not None:
            self.data = list(data)

    @cached_property
    def data(self) -> list[fmpq_poly]:
        """The coefficients in which any noise lies."""
        system = self._system
        return list(
            polynomials_of(system.transfer) if self._by_entries else entries_of(*system.parts)
        )

    def warn(
        self,
        *,
        cancellation: bool = False,
        zeros: bool = False,
        indices: bool = False,
        entries: bool = False,
        stability: bool = False,
        rank: bool = False,
        advice: str = _PASS_TOL,
    ) -> bool:
        """Warn if the number of poles rests on noise, or what else is named does; tell if so."""
        is_more_asked = cancellation or zeros or indices or entries or stability or rank
        if not (is_more_asked or self._is_fraction or self._may_have_far_poles):
            return False  # without reading a single decimal
        if not self._computed:
            return False
        if rank and self._lower_rank:
            cause = "the matrix is within rounding of a lower rank"
        elif self._far_poles:
            cause = "A is within rounding of having fewer poles, or of being singular"
        elif (cancellation or self._is_fraction) and self._cancellation:
            cause = "a pole is within rounding of cancelling against a zero, or against a copy"
        elif zeros and self._far_zeros:
            cause = "the system is within rounding of having other zeros, or a lower rank"
        elif indices and self._has_second_opinion and self._opinion.has_other_indices:
            cause = "the matrix is within rounding of having other indices or orders at infinity"
        elif entries and self._far_entry_zeros:
            cause = "an entry is within rounding of having fewer zeros"
        elif stability and self._are_floats and self._opinion.has_other_stability:
            cause = "a pole is within rounding of the boundary, so stability is in doubt"
        else:
            return False
        warn(
            f"the exact answer rests on rounding noise: {cause}. If the data were computed, "
            f"{advice}"
        )
        return True

    @cached_property
    def _is_fraction(self) -> bool:
        """Whether the system is the exact fraction of a rounded MIMO transfer matrix."""
        return not self._by_entries and rounded_source(self._system) is not None

    @cached_property
    def _computed(self) -> bool:
        return looks_computed(self.data) or self._is_fraction

    @cached_property
    def _are_floats(self) -> bool:
        return self._is_fraction or are_floats(self.data)

    @property
    def _has_second_opinion(self) -> bool:
        return self._opinion.is_affordable and self._are_floats

    @cached_property
    def _opinion(self) -> SecondOpinion:
        return SecondOpinion(self._system, by_entries=self._by_entries or self._is_fraction)

    @cached_property
    def _may_have_far_poles(self) -> bool:
        return not _is_clearly_proper(self._system.A)

    @cached_property
    def _far_poles(self) -> bool:
        return not self._is_fraction and _leading_term_is_noise(self._system.A)

    @cached_property
    def _cancellation(self) -> bool:
        if self._has_second_opinion:
            return self._opinion.has_fewer_poles
        return _cancellation_is_noise(self._system)

    @cached_property
    def _lower_rank(self) -> bool:
        return _rank_is_noise(self._system) or (
            self._has_second_opinion and self._opinion.has_lower_rank
        )

    @cached_property
    def _far_zeros(self) -> bool:
        system = self._system
        if not system.det:
            return False
        if system.shape[0] == system.shape[1] and _leading_term_is_noise(system.system_matrix):
            return True
        return _rank_is_noise(system) or (
            self._has_second_opinion and self._opinion.has_other_zeros
        )

    @cached_property
    def _far_entry_zeros(self) -> bool:
        if self._has_second_opinion:
            return self._opinion.has_lower_numerators
        return _numerator_is_noise(self._system)


def _is_clearly_proper(matrix: ExactMatrix) -> bool:
    """Whether a leading matrix is far from singular, or floats can tell nothing."""
    floats = matrix.floats
    if not floats.size or not np.isfinite(floats).all():
        return True
    degrees = np.where(matrix.degrees < 0, -np.inf, matrix.degrees)
    if np.isinf(degrees.max(axis=0)).any() or np.isinf(degrees.max(axis=1)).any():
        return False
    for axis in (0, 1):
        # Weights for the lines, and then across them, so that [sE - A, B; C, 0] counts too.
        weights = degrees.max(axis=axis, keepdims=True, initial=0)
        weights = weights + (degrees - weights).max(axis=1 - axis, keepdims=True)
        leading = np.take_along_axis(floats, matrix.degrees.clip(0)[None], 0)[0] * (
            degrees == weights
        )
        is_diagonal = np.count_nonzero(leading) == np.count_nonzero(leading.diagonal())
        values = np.abs(leading.diagonal()) if is_diagonal else scipy.linalg.svdvals(leading)
        if values.min() > _CONDITION_SAFETY * _NOISE * values.max():
            return True
    return False


def _leading_term_is_noise(matrix: ExactMatrix) -> bool:
    """Whether the determinant's leading coefficient changes when the last digits do."""
    if _is_clearly_proper(matrix) or not (det := determinant(matrix)):
        return False
    change = determinant(_perturbed(matrix))[det.degree()] / det.leading_coefficient() - 1
    return bool(abs(change) > _LARGE_CHANGE)


def _numerator_is_noise(system: Description) -> bool:
    """Whether the gain of an entry with a far-off zero changes when the last digits do."""
    G = system.transfer
    reach = root_bits(G.den) + _FAR_BITS
    suspects = [p for p in np.ndindex(G.shape) if root_bits(G.num.entry(*p)) > reach]
    if not suspects or G.den.degree() == 0:
        return False
    perturbed = system.map(_perturbed)
    if not perturbed.det:
        return False

    def gain(matrix: ExactFraction, place: tuple[int, ...]) -> tuple[int, fmpq]:
        num, den = matrix.num.entry(*place), matrix.den
        return num.degree() - den.degree(), num.leading_coefficient() / den.leading_coefficient()

    pairs = ((gain(G, place), gain(perturbed.transfer, place)) for place in suspects)
    return any(a[0] == b[0] and abs(b[1] / a[1] - 1) > _LARGE_CHANGE for a, b in pairs)


def _perturbed(matrix: ExactMatrix) -> ExactMatrix:
    """Each long coefficient moved by some hundred ulps, or doubled if it is itself that small."""
    largest = np.abs(matrix.floats).max(axis=(1, 2), initial=0)

    def perturb(power: int, value: fmpq) -> fmpq:
        if not is_long(value):
            return value
        number = nearest_float(value)
        if abs(number) < _RESIDUE_ROUNDINGS * EPSILON * largest[power]:
            return 2 * value
        # Equal numbers move alike, so that symmetries which the data really have are kept.
        ulps = zlib.crc32(repr(abs(number)).encode()) % (2 * _PERTURBED_ULPS + 1) - _PERTURBED_ULPS
        return read_number(number * (1 + ulps * EPSILON))

    return matrix.map(lambda x: fmpq_poly([perturb(*term) for term in enumerate(x.coeffs())]))


def _rank_is_noise(system: Description) -> bool:
    """Whether the transfer matrix is within rounding of a lower normal rank."""
    if min(system.shape) < 2 or (rank := normal_rank(system.transfer.num)) < 2:
        return False
    points = np.exp(1j) * np.logspace(-_RANK_DECADES, _RANK_DECADES, _RANK_PROBES)

    def least_gains(model: Description) -> Floats:
        values = np.moveaxis(evaluate(model, points), -1, 0)
        if not np.isfinite(values).all():
            return np.ones(len(points))
        for axis in (1, 2):
            values = values / np.maximum(np.abs(values).max(axis=axis, keepdims=True), _TINY)
        sizes = np.linalg.svd(values, compute_uv=False)
        gains: Floats = sizes[:, rank - 1] / np.maximum(sizes[:, 0], _TINY)
        return gains

    gains = least_gains(system)
    if (is_rounding := gains <= FEW_ROUNDINGS).all() or gains.max() > DOUBTFUL_GAIN:
        return bool(is_rounding.all())
    # Poor coordinates magnify the noise, but it still moves when the last digits do.
    perturbed = system.map(_perturbed)
    if not perturbed.is_regular:
        return False
    moves = np.abs(least_gains(perturbed) - gains) > float(_LARGE_CHANGE) * gains
    return bool((moves | is_rounding).all())


def _cancellation_is_noise(system: Description) -> bool:
    """Whether more modes are hidden to within rounding than are hidden exactly."""
    A, B, C, _ = (part.floats for part in system.parts)
    size = system.A.shape[0]
    if system.A.degree < 1 or not all(np.isfinite(part).all() for part in (A, B, C)):
        return False
    pencil = first_order_form(A, np.zeros((size, 0)), np.zeros((1, 0, size)), np.zeros((0, 0)))
    E = None if np.array_equal(pencil.E, np.eye(len(pencil.E))) else pencil.E
    with np.errstate(all="ignore"):
        modes, left, right = interruptibly(
            _EIG_SECONDS * len(pencil.A) ** 3,
            partial(scipy.linalg.eig, left=True, right=True),
            pencil.A,
            E,
        )
        finite = np.abs(modes) < _INFINITE_MODE
        unreached = _nearly_hidden(modes[finite], left[:size, finite].conj().T, B)
        unseen = _nearly_hidden(modes[finite], right[:size, finite].T, C.swapaxes(1, 2))
    suspects = np.count_nonzero(unreached | unseen)
    if not suspects or suspects <= system.hidden_modes.degree():
        return False
    if system.shape != (1, 1):
        return True
    poles = roots(system.transfer_poles, system.mode_estimates)
    distances = np.abs(poles[:, None] - roots(system.transmission_zeros, system.zero_estimates))
    return bool((distances <= _NEAR_CANCELLATION * np.abs(poles).max(initial=0)).any())


def _nearly_hidden(modes: Array, vectors: Array, B: Floats) -> Array:
    """The modes whose vectors w give a w B(mode) that cancels down to rounding (the PBH test)."""
    values, terms = with_sizes(B, scaled_powers(modes, len(B)))
    gains = np.einsum("ki,kij->kj", vectors, values)
    sizes = np.einsum("ki,kij->kj", np.abs(vectors), terms)
    hidden: Array = (np.abs(gains) <= _NOISE * sizes).all(axis=1) & sizes.any(axis=1)
    # A repeated mode has a whole space of vectors, and any one of them may be the hidden one.
    alike = np.abs(modes[:, None] - modes) <= _NOISE * np.abs(modes)[:, None]
    for index in np.flatnonzero(alike.sum(axis=1) > 1):
        group = np.flatnonzero(alike[index])
        if group[0] == index and sizes[group].any(axis=1).all() and not hidden[group].any():
            spread = scipy.linalg.svdvals(vectors[group])
            is_jordan_block = len(spread) < len(group) or spread[-1] <= _INDEPENDENT * spread[0]
            if not is_jordan_block:
                scaled = gains[group] / sizes[group].max(axis=1, keepdims=True)
                hidden[group[np.count_nonzero(scipy.linalg.svdvals(scaled) > _NOISE) :]] = True
    return hidden
