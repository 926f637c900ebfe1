"""Rounding an exact realisation to floats, in coordinates that keep its response."""

from collections.abc import Iterator
from typing import NamedTuple

import control
import numpy as np
import scipy.linalg

from ...algebra.evaluation.frequencies import probe_points, rough_roots, spread, stability_margins
from ...algebra.matrices.building import identity, zeros
from ...algebra.matrices.exact_matrix import ExactMatrix, from_arrays, from_coefficients
from ...algebra.matrices.signals import Signals
from ...algebra.scalars.polynomials import X
from ...aliases import Array, Floats
from ...analysis.roots import is_stable
from ...engines.long_work import announce
from ...errors import InputError, RangeError, muted, warn
from ..description import Description
from ..response import evaluate
from .float_realization import explicit_form
from .linearization import Matrices
from .observer_form import Realization, realize
from .sections import Basis, cascade, in_sections, parallel

LARGEST_EXACT = 60  # unknowns; up to here exact determinants take well under a second
_QUICKLY_EXACT = 12  # unknowns; up to here exact coordinates cost no more than their check
QUICK_SECTIONS = 24  # states; up to here an exact modal form takes about a second
_SECTIONS_SECONDS = 3e-8  # times the cube of the states and the bits of F
_CLEAR_OF_BOUNDARY = 1e-6  # of the largest pole; rounding moves no pole across such a margin
_GOOD = 1e-10  # the search ends at coordinates whose response is this close
PROMISED = 1e-8  # beyond this, a warning
_RINGING = 1e-4  # of the largest pole; rounding gives a real pole a smaller imaginary part
_UNDERFLOWING = 1e-290  # a response this small has lost digits


class Split(NamedTuple):
    """H (sI - F)^-1 G in floats, plus an exact polynomial."""

    F: Floats
    G: Floats
    H: Floats
    polynomial: ExactMatrix

    def description(self) -> Description:
        """As a PMD, in the polynomial's variable."""
        coefficients = [0.0 - self.F, np.eye(len(self.F))], [self.G], [self.H]
        parts = *map(from_coefficients, coefficients), self.polynomial
        return Description(*(part.in_variable(self.polynomial.variable) for part in parts))


def split_exactly(system: Description) -> Split:
    """The first coordinates that keep response and stability, or else the best with a warning."""
    if system.A.shape[0] > _QUICKLY_EXACT and (found := _without_exact_work(system)):
        return Split(*found, system.D)
    exact = realize(system)
    polynomial = exact.polynomial.in_variable(system.variable)
    natural = exact.rounded()
    if not natural[0].size:
        return Split(*natural, polynomial)
    proper = system
    if polynomial.degree >= 0:
        proper = Description(system.A, system.B, system.C, system.D - polynomial)
    judge = _Judge(proper, _probed_poles(system, natural[0]))
    best, least = None, (True, np.inf)
    for candidate in _candidates(system, exact, natural):
        score = (_loses_stability(system, candidate[0]), judge.error_in_control(candidate))
        if best is None or score < least:
            best, least = candidate, score
        if least <= (False, _GOOD):
            break
    if best is None:
        raise RangeError("the state-space matrices are beyond float64's range; rescale the units")
    if least[0]:
        warn("the model is stable, but too nearly unstable for float64 to show it")
    elif least[1] > PROMISED:
        judge.warn_if_off(best)
    return Split(*best, polynomial)


def _without_exact_work(system: Description) -> Matrices | None:
    """The explicit form, if it is good, or if the model is too large to look for a better one."""
    if (natural := explicit_form(system)) is None:
        return None
    A, is_large = system.A, system.A.shape[0] > LARGEST_EXACT
    is_state_space = A.degree == 1 and np.array_equal(A.floats[1], np.eye(A.shape[0]))
    if is_large and is_state_space and system.C.degree <= 0 and A.is_in_floats:
        return natural  # nothing was rounded
    balanced, poles = balanced_states(*natural), np.linalg.eigvals(natural[0])
    proper = Description(A, system.B, system.C, zeros(*system.shape).in_variable(A.variable))
    if is_large:
        _Judge(proper, spread(poles)).warn_if_off(balanced)
        return balanced
    margins = np.abs(stability_margins(poles, system.variable.is_discrete))
    is_clear = margins.min() > _CLEAR_OF_BOUNDARY * np.abs(poles).max()
    if not is_clear and _loses_stability(system, natural[0]):
        return None
    judge = _Judge(proper, poles if is_clear else _probed_poles(system, natural[0]))
    candidates = [natural] * is_state_space + [balanced]
    errors = [judge.error_in_control(found) for found in candidates]
    best = candidates[int(np.argmin(np.maximum(errors, _GOOD)))]
    if min(errors) <= _GOOD or (len(poles) > QUICK_SECTIONS and judge.error(best) <= PROMISED):
        return best
    return None


def exact_splits(system: Description) -> Iterator[Split]:
    """`split_exactly` and then all other coordinates, for a caller with a check of its own."""
    with muted():
        first = split_exactly(system)
    yield first
    exact = realize(system)
    if _is_finite(natural := exact.rounded()):
        yield Split(*balanced_states(*natural), first.polynomial)
    for basis in (cascade, parallel):
        yield from (Split(*found, first.polynomial) for found in _in_basis(exact, basis))


def slowest_modes(system: Description, count: int) -> Iterator[Matrices]:
    """The states of the `count` smallest poles, in modal forms that were found exactly."""
    for F, G, H in _in_basis(realize(system), parallel):
        sizes = np.sqrt(np.abs(F * F.T).sum(axis=1))  # in a block of two, its poles' size
        kept = np.sort(np.argsort(sizes, kind="stable")[:count])
        yield F[np.ix_(kept, kept)], G[kept], H[:, kept]


def _candidates(system: Description, exact: Realization, natural: Matrices) -> Iterator[Matrices]:
    size = system.A.shape[0]
    is_state_space = (system.A - identity(size).times(X)).degree <= 0
    if _is_finite(natural):
        if is_state_space:  # the user's own states, if they will do
            yield natural
        yield balanced_states(*natural)
        if is_state_space and system.A.is_in_floats:
            return  # rounding has changed nothing, so the model is as good as its data
    for basis in (parallel, cascade):
        yield from _in_basis(exact, basis)


def _in_basis(exact: Realization, basis: Basis) -> Iterator[Matrices]:
    """With the chains started from the outputs, as suits the observer form, and from the inputs."""
    bits = max((value.height_bits() for value in exact.F.entries()), default=0)
    announce(_SECTIONS_SECONDS * exact.F.nrows() ** 3 * bits, "the search for better coordinates")
    if (found := in_sections(exact.dual(), basis)) and _is_finite(found):
        yield balanced_states(found[0].T, found[2].T, found[1].T)
    if (found := in_sections(exact, basis)) and _is_finite(found):
        yield balanced_states(*found)


def _is_finite(matrices: Matrices) -> bool:
    return all(np.isfinite(matrix).all() for matrix in matrices)


def balanced_states(F: Floats, G: Floats, H: Floats) -> Matrices:
    """Scale the states by powers of two, so that each has a row and a column of like size."""
    size = len(F)
    bordered = np.zeros((size + 1, size + 1))
    bordered[:size, :size] = F - np.diag(np.diag(F))
    bordered[:size, size] = np.abs(G).max(axis=1, initial=0)
    bordered[size, :size] = np.abs(H).max(axis=0, initial=0)
    scales = scipy.linalg.lapack.dgebal(bordered, scale=1, permute=0)[3]
    scales = scales[:size] / scales[size]
    return F * scales / scales[:, None], G / scales[:, None], H * scales


def _probed_poles(system: Description, F: Floats) -> Array:
    poles = rough_roots(system.modes, system.variable.is_discrete)
    if not len(poles) or not np.isfinite(F).all():
        return poles
    # Eigenvalues place resonances better, but scatter around a multiple integrator.
    ringing = np.linalg.eigvals(F)
    return np.append(poles, ringing[np.abs(ringing.imag) > _RINGING * np.abs(ringing).max()])


def _loses_stability(system: Description, F: Floats) -> bool:
    poles, discrete = np.linalg.eigvals(F), system.variable.is_discrete
    looks_stable = (stability_margins(poles, discrete) > 0).all()
    return not looks_stable and is_stable(system.modes, discrete)


class _Judge:
    """Compares rounded matrices with a strictly proper model along the stability boundary."""

    def __init__(self, system: Description, poles: Array) -> None:
        self._system = system
        self._points = probe_points(poles, system.variable.is_discrete)
        self._truth = evaluate(system, self._points, computed=system.A.shape[0] > LARGEST_EXACT)

    def error_in_control(self, matrices: Matrices) -> float:
        """The error as python-control will evaluate the matrices."""
        with np.errstate(all="ignore"):
            system = control.StateSpace(*matrices, np.zeros(self._system.shape))
            return self._relative(system(self._points, squeeze=False, warn_infinite=False))

    def error(self, matrices: Matrices) -> float:
        """The error of the matrices themselves."""
        rounded = Split(*matrices, zeros(*self._system.shape)).description()
        return self._relative(evaluate(rounded, self._points, computed=True))

    def warn_if_off(self, matrices: Matrices) -> None:
        """Warn if the matrices themselves, however well evaluated, miss the promised accuracy."""
        if (error := self.error(matrices)) > PROMISED:
            warn(
                "no coordinates were found that keep the response to 1e-8; "
                f"it is off by {error:.0e}"
            )

    def _relative(self, values: Array) -> float:
        with np.errstate(all="ignore"):
            sizes = np.abs(self._truth).max(axis=(0, 1))
            errors = np.abs(values - self._truth).max(axis=(0, 1)) / sizes
        usable = np.isfinite(sizes) & (sizes > _UNDERFLOWING)
        return float(np.nan_to_num(errors[usable], nan=np.inf).max(initial=0))


def strictly_proper_part(split: Split, signals: Signals) -> control.StateSpace:
    """The finite part as python-control's system."""
    return _as_system(split, np.zeros(split.polynomial.shape), signals)


def proper_state_space(split: Split, signals: Signals) -> control.StateSpace:
    """The whole as python-control's system, which cannot hold an improper one."""
    if split.polynomial.degree > 0:
        raise InputError(
            f"the model is improper (its polynomial part has degree {split.polynomial.degree}), so "
            "it has no state space; use split() or to_descriptor()"
        )
    return _as_system(split, split.polynomial.coefficients()[0], signals)


def _as_system(split: Split, D: Floats, signals: Signals) -> control.StateSpace:
    names = signals.keywords(split.polynomial.shape)
    return control.StateSpace(*split[:3], D, split.polynomial.variable.dt, **names)


def read_state_space(system: control.StateSpace) -> tuple[ExactMatrix, ...]:
    """The parts sI - A, B, C and D."""
    if not np.isfinite(system.A).all():
        from_arrays([system.A], "A")  # raises, naming the entry
    B, C, D = (from_arrays([getattr(system, name)], name) for name in "BCD")
    return from_arrays([0.0 - system.A, np.eye(system.nstates)], "A"), B, C, D
