"""The check of a realisation against the response of the model that it stands for."""

from typing import NamedTuple

import numpy as np

from ..algebra.evaluation.solves import at_points
from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.matrices.exact_matrix import from_coefficients
from ..aliases import Array, Floats
from ..systems.realization.state_space import Split
from .band import FEW_ROUNDINGS, Tolerance
from .sensitivity import sample_state_space

_MOST_EXCUSED = 1e5  # times what is allowed; a realisation that rounds worse confirms nothing


class Reference(NamedTuple):
    """The model's response at some points, and two bounds on how far a realisation may be off."""

    points: Array
    values: Array
    negligible: Floats
    """What the tolerance lets a decision change."""
    rounding: Floats
    """What the rounding of the model's coefficients to floats can change."""


class Fit(NamedTuple):
    """A realisation, and its largest error in units of three ever more generous bounds."""

    split: Split
    as_floats: float
    """The bound is what is invisible, or explained by the rounding of the model's data."""
    at_tolerance: float
    """The bound also holds what the tolerance explains."""
    unrounded: float
    """The bound also holds what the rounding of the realisation itself explains."""

    @property
    def confirms_order(self) -> bool:
        """Whether it keeps the response, or would if it were not rounded."""
        return self.unrounded <= 1 and self.at_tolerance <= _MOST_EXCUSED


def judge(candidate: Split, reference: Reference, tolerance: Tolerance) -> Fit:
    """How well the candidate does, once it is rid of polynomial terms that it does not need."""
    F, G, H, polynomial = candidate
    points, values, negligible, rounding = reference
    terms = polynomial.coefficients()
    powers = np.vander(points, len(terms), increasing=True)
    found, sensitivities = sample_state_space(F, G, H, points)

    def misfits(terms: Floats, bound: Floats) -> Floats:
        with np.errstate(all="ignore"):
            ratios = _in_units(found + at_points(terms, powers) - values, bound)
        worst: Floats = np.where(np.isfinite(negligible), ratios, 0).max(axis=0, initial=0)
        return worst

    kept = terms.copy()
    for power in reversed(range(len(kept))):
        without = kept * (np.arange(len(kept)) != power)[:, None, None]
        kept[power] *= misfits(without, negligible) > np.maximum(misfits(kept, negligible), 1)
    if not np.array_equal(kept, terms):
        polynomial = from_coefficients(kept).in_variable(polynomial.variable)

    # In any state space, a stop band is a difference from the polynomial part.
    stop_band = FEW_ROUNDINGS * at_points(np.abs(kept), np.abs(powers))
    least = tolerance.visible * np.abs(values) + rounding + stop_band
    bounds = least, least + negligible, least + negligible + FEW_ROUNDINGS * sensitivities
    scores = (float(misfits(kept, bound).max(initial=0)) for bound in bounds)
    return Fit(Split(F, G, H, polynomial), *scores)


def transfer_misfit(G: ExactFraction, reference: Reference, tolerance: Tolerance) -> float:
    """The largest error of a transfer matrix, in units of what the tolerance allows."""
    points, values, negligible, rounding = reference
    bound = tolerance.visible * np.abs(values) + rounding + negligible
    with np.errstate(all="ignore"):
        ratios = _in_units(np.moveaxis(G(points), -1, 0) - values, bound)
    return float(ratios[np.isfinite(bound)].max(initial=0))


def _in_units(errors: Array, bound: Floats) -> Floats:
    return np.where(errors == 0, 0, np.nan_to_num(np.abs(errors) / bound, nan=np.inf))
