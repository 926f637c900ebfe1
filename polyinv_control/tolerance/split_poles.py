"""Repeated poles that rounding has split: they give huge residues, which cancel."""

from collections.abc import Callable, Iterable

import numpy as np
from flint import fmpq_poly

from ..algebra.matrices.exact_fraction import ExactFraction, from_ratios
from ..algebra.scalars.numbers import read_number
from ..algebra.scalars.polynomials import Ratio, lowest_terms, product
from ..aliases import Array
from ..analysis.factors import squarefree_factors
from ..analysis.roots import roots
from ..errors import warn
from ..systems.system import System
from . import questions
from .digits import looks_computed

_NOISE = 1e-14  # a relative change of the coefficients that rounding can make
_APART = 1e-2  # poles further apart than this are not taken for one, whatever the coefficients


def transfer_for_residues(system: System, tol: float | None) -> ExactFraction:
    """The transfer matrix: exact behind the noise warning, or with its poles joined by `tol`."""
    system = questions.with_tol(system, tol)
    G: ExactFraction = questions.stated_transfer(system)
    if system.tol is not None:
        return _with_poles(G, questions.transfer_poles(system, None))
    checks = questions.noise_checks(system)
    if not checks.warn(cancellation=True) and looks_computed(checks.data):
        dens = (x.denominator for row in G.ratios() for x in row)
        warn_of_split_poles(dens, "pass tol= (such as tol=1e-10) to join them")
    return G


def warn_of_split_poles(denominators: Iterable[fmpq_poly], advice: str) -> None:
    """For the denominators of computed data."""
    distinct = {str(x): x for x in denominators}.values()
    if pole := next(filter(None, map(_split_pole, distinct)), None):
        shown = pole if abs(pole.imag) > _APART * abs(pole) else pole.real
        warn(
            f"the exact answer rests on rounding noise: poles near {shown:.4g} are within rounding "
            f"of being one repeated pole. If the data were computed, {advice}"
        )


def _distinct_roots(polynomial: fmpq_poly) -> Array:
    return roots(product(fmpq_poly(x) for x, _ in squarefree_factors(polynomial)))


def _split_pole(den: fmpq_poly) -> complex | None:
    """A point between two close roots, where the polynomial is no larger than its noise."""
    poles = _distinct_roots(den)
    for k, pole in enumerate(poles if len(poles) > 1 else ()):
        nearest = min(np.delete(poles, k), key=_distance_from(pole))
        if abs(nearest - pole) < _APART * abs(pole):
            middle, every = (pole + nearest) / 2, roots(den)
            if np.prod(np.abs(middle - every) / (abs(middle) + np.abs(every))) < _NOISE:
                return complex(middle)
    return None


def _distance_from(point: complex) -> Callable[[complex], float]:
    return lambda other: abs(other - point)


def _with_poles(G: ExactFraction, poles: Array) -> ExactFraction:
    """Each root of a denominator goes to the nearest of these poles, if that joins any."""
    if not len(poles) or len(set(poles)) >= len(_distinct_roots(G.least[1])):
        return G

    def moved(ratio: Ratio) -> Ratio:
        own = [min(poles, key=_distance_from(x)) for x in roots(ratio.denominator)]
        if sum(np.sign(x.imag) for x in own):  # a real root would become half of a pair
            return ratio
        parts = [(read_number(x.real), read_number(x.imag)) for x in own if x.imag >= 0]
        factors = (fmpq_poly([a * a + b * b, -2 * a, 1] if b else [-a, 1]) for a, b in parts)
        return lowest_terms(ratio.numerator, product(factors))

    return from_ratios([list(map(moved, row)) for row in G.ratios()], G.variable)
