"""The answers at a tolerance just above rounding, set against the exact ones."""

from collections.abc import Callable
from functools import wraps

import numpy as np

from ...algebra.evaluation.frequencies import stability_margins
from ...algebra.evaluation.sums import EPSILON
from ...algebra.scalars.polynomials import root_bits
from ...analysis.invariants import normal_rank
from ...analysis.roots import count_roots, roots
from ...analysis.structure import Structure, exact_structure
from ...caching import cached_property
from ...errors import RangeError, SingularMatrixError, muted
from ...systems.description import Description
from ...systems.realization.state_space import LARGEST_EXACT
from ..answers import entry_by_entry, structure
from ..band import FEW_ROUNDINGS, Tolerance
from ..computed_model import ComputedModel
from ..minimality import MinimalPart

# The tol is well above the noise, since orthogonal reductions magnify that.
_SCREEN = Tolerance(tol=1e-11, noise=FEW_ROUNDINGS, visible=1e-7)
# Beyond these orders, a second answer would cost far more than the exact one.
_HIGHEST_ORDER, _HIGHEST_ORDER_OF_ENTRIES = 32, 300
_FEW_ENTRIES = 36
_CLOSE_BITS = 3  # zeros within 2^3 times the largest pole show in the response
# A pole within this many roundings of the boundary, beside the largest pole, may lie on it.
_BOUNDARY_ROUNDINGS = 4


def _comparison(differs: Callable[["SecondOpinion"], bool]) -> cached_property[bool]:
    """A model that has no answer so near to its data differs too."""

    @wraps(differs)
    def compare(opinion: "SecondOpinion") -> bool:
        try:
            with muted():
                return differs(opinion)
        except SingularMatrixError:
            return True
        except RangeError:  # floats cannot hold the model, so they did not compute it
            return False

    return cached_property(compare)


class SecondOpinion:
    """The system if its last digits were noise; `by_entries` for a transfer matrix."""

    def __init__(self, system: Description, *, by_entries: bool) -> None:
        self._system, self._by_entries = system, by_entries

    @cached_property
    def _model(self) -> ComputedModel:
        system = entry_by_entry(self._system.transfer) if self._by_entries else self._system
        return ComputedModel(system, _SCREEN)

    @cached_property
    def _least(self) -> MinimalPart:
        return MinimalPart.checked(self._model)

    @cached_property
    def is_affordable(self) -> bool:
        """Whether the system is regular and small. If not, only its stability is compared."""
        system = self._system
        if self._by_entries:
            unknowns = system.shape[0] * system.shape[1]
            is_small = (unknowns if system.A.degree > 0 else max(system.shape)) <= LARGEST_EXACT
            return bool(is_small and system.det.degree() <= _HIGHEST_ORDER_OF_ENTRIES)
        return bool(
            max(system.A.shape) <= _HIGHEST_ORDER and 0 <= system.det.degree() <= _HIGHEST_ORDER
        )

    @_comparison
    def has_fewer_poles(self) -> bool:
        poles = self._system.transfer_poles.degree()
        return bool(poles > 0 and self._least.order < poles)

    @_comparison
    def has_lower_numerators(self) -> bool:
        G = self._system.transfer
        reach = root_bits(G.den) + _CLOSE_BITS
        # Trimming every entry of a large matrix is slow, and only far zeros are ever trimmed.
        is_many = G.shape[0] * G.shape[1] > _FEW_ENTRIES
        return any(
            self._model.entry(*place).numerator.degree() < G.ratio(*place).numerator.degree()
            for place in np.ndindex(G.shape)
            if not is_many or root_bits(G.num.entry(*place)) > reach
        )

    @_comparison
    def has_lower_rank(self) -> bool:
        return self._structure.normal_rank < normal_rank(self._system.transfer.num)

    @_comparison
    def has_other_zeros(self) -> bool:
        return len(self._structure.finite_zeros) != int(self._system.transmission_zeros.degree())

    @_comparison
    def has_other_indices(self) -> bool:
        system = self._system
        exact = exact_structure(system.transfer, system.transfer_poles, system.transmission_zeros)
        found = vars(self._structure).items()
        return any(
            value != getattr(exact, name) for name, value in found if isinstance(value, list)
        )

    @cached_property
    def _structure(self) -> Structure:
        return structure(self._least)

    @_comparison
    def has_other_stability(self) -> bool:
        """Whether poles near the boundary, but not exactly on it, decide a verdict."""
        model, estimates = self._model, self._system.mode_estimates
        discrete = model.discrete
        for polynomial in (self._system.modes, self._system.transfer_poles):
            if polynomial.degree() < 1 or count_roots(polynomial, discrete, estimates).boundary:
                continue
            poles = roots(polynomial, estimates)
            inside = stability_margins(poles, discrete)
            # The rounding of a zero coefficient is as uncertain as it is large.
            doubtful = model.near_boundary(poles) | (
                np.abs(inside) <= _BOUNDARY_ROUNDINGS * EPSILON * np.abs(poles).max()
            )
            if doubtful.any() and (doubtful | (inside > 0)).all():
                return True
        return False
