"""The choice between exact and numerical sampling."""

from dataclasses import replace
from typing import Any

import control
import numpy as np

from ..algebra.evaluation.frequencies import probe_points, rough_roots, spread
from ..algebra.evaluation.schur import SchurForm
from ..algebra.evaluation.sums import EPSILON
from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.scalars.variable import Variable
from ..aliases import Array
from ..errors import InputError, RangeError, warn
from ..systems.description import Description
from ..systems.realization.sampling import (
    held_fraction,
    held_model,
    matched_fraction,
    read_period,
    require_sampleable,
    substituted_fraction,
    substituted_model,
    substitution,
)
from ..systems.realization.state_space import Split, proper_state_space, read_state_space
from ..systems.response import evaluate
from ..systems.system import System
from .questions import noise_checks, split, stated_transfer
from .sensitivity import sample_state_space, sweep

# Beyond so many unknowns, clearing the substituted equations exactly takes over a second.
_LARGEST_SUBSTITUTED = 20
_LARGEST_CHECKED = 16  # states; beyond, the exact sampled transfer matrix takes seconds
_GOOD = 1e-9  # floats stand if every entry of their response has this relative error at most
_VISIBLE = 1e-6  # for a larger model, a warning if they are off by more
_NEAR_NYQUIST = np.exp(3.1j)  # at -1 itself, a zero may lie
_FEWEST_DIGITS = 40  # of a model whose structure is exact; fewer would look like rounded data
_ZERO_SIZES = np.array([1e-4, 1e4])  # sampling puts zeros this far from the unit circle


def sampled(
    x: System | ExactFraction, dt: Any, method: str, alpha: Any, prewarp: Any
) -> System | ExactFraction:
    """A transfer matrix is sampled by its entries, and a system by its states, so it keeps them."""
    if x.variable.is_discrete:
        raise InputError(f"this system is already discrete, with dt={x.variable.dt}")
    period = read_period(dt)
    point, variable = substitution(period, method, alpha, prewarp), Variable.of_system(float(dt))
    if method == "matched":
        G = x if isinstance(x, ExactFraction) else stated_transfer(x)
        G = matched_fraction(G, period).in_variable(variable)
        return G if isinstance(x, ExactFraction) else System.minimal(G)
    if isinstance(x, ExactFraction):
        if point:
            return substituted_fraction(x, point, variable)
        return held_fraction(x, period, method)[0].in_variable(variable)
    if point and x.tol is None and x.model.A.shape[0] <= _LARGEST_SUBSTITUTED:
        return replace(x, model=substituted_model(x.model, point, variable))
    parts = split(x, None)
    if point and parts.polynomial.degree > 0:
        return replace(x, model=substituted_model(parts.description(), point, variable))
    require_sampleable(parts.polynomial.degree, method)
    # python-control would warn a second time of a prewarping that it ignores.
    warp = prewarp if point and point.denominator(-1) == 0 and prewarp else None
    discrete = proper_state_space(parts, x.signals).sample(float(dt), method, alpha, warp)
    if not all(np.isfinite(part).all() for part in (discrete.A, discrete.B)):
        raise RangeError("a sampled pole is beyond float64's range; sample faster")
    model = Description(*read_state_space(discrete)).in_variable(variable)
    source = x.model if x.tol is None or _is_whole(parts, x.model) else parts.description()
    if not len(parts.F) or not len(points := _doubtful_points(source, parts, discrete)):
        return replace(x, model=model)
    if len(parts.F) > _LARGEST_CHECKED:
        _warn_if_off(parts, discrete, points, is_held=not point)
    elif point:
        if not _keeps(model, substituted_fraction(source.transfer, point, variable), points):
            model = substituted_model(source, point, variable)
    else:
        G, digits = held_fraction(source.transfer, period, method)
        if not _keeps(model, G, points):
            if x.tol is None:  # the noise of its data will not show in the result
                noise_checks(x).warn(cancellation=True)
            held = held_model(source, period, method, max(digits, _FEWEST_DIGITS))
            model = held.description(variable)
    return replace(x, model=model)


def _is_whole(parts: Split, model: Description) -> bool:
    """Whether a small model has lost nothing to its `tol`, so that `parts` only round it."""
    return bool(
        model.A.shape[0] <= _LARGEST_CHECKED
        and model.det.degree() == len(parts.F)
        and model.transfer.excess <= parts.polynomial.degree
    )


def _doubtful_points(source: Description, parts: Split, discrete: control.StateSpace) -> Array:
    """Where a cautious estimate leaves the response of a model sampled in floats in doubt."""
    rates = np.append(np.linalg.eigvals(parts.F) * discrete.dt, 1)
    corners, beyond = spread(rates), np.zeros(0)
    if len(parts.F) <= _LARGEST_CHECKED:
        nums = (num for row in source.transfer.ratios() for num, _ in row if num)
        zeros = np.concatenate([[1], *(rough_roots(num, False) * discrete.dt for num in nums)])
        corners = np.append(corners, np.abs(zeros).min())
        beyond = np.append(sweep(_ZERO_SIZES, 1), _NEAR_NYQUIST)
    angles = np.sort(probe_points(corners, False))
    points = np.append(np.exp(angles[angles.imag < np.pi]), beyond)
    values, errors = SchurForm(discrete.A).solve(discrete.B, discrete.C, discrete.D, points)
    # Each squaring in the matrix exponential doubles the error of the slow modes.
    is_sure = errors <= _GOOD * np.abs(values) / np.abs(rates).max()
    doubtful: Array = points[~is_sure.all(axis=(1, 2))]
    return doubtful


def _keeps(model: Description, G: ExactFraction, points: Array) -> bool:
    return np.allclose(evaluate(model, points), G(points), rtol=_GOOD, atol=0)


def _warn_if_off(parts: Split, discrete: control.StateSpace, points: Array, is_held: bool) -> None:
    """For a large model, at the lowest, the middle and the highest of these frequencies."""
    points, D = points[[0, len(points) // 2, -1]], discrete.D
    values, sensitivities = sample_state_space(discrete.A, discrete.B, discrete.C, points, D)
    errors = EPSILON * sensitivities
    if is_held:  # three short steps have other errors than one long step
        one, third = (control.ss(*parts[:3], 0).sample(discrete.dt / k) for k in (1, 3))
        A, B = third.A, third.B
        pairs = (one.A, one.B), (A @ A @ A, A @ (A @ B + B) + B)
        first, second = (sample_state_space(*x, one.C, points, D).values for x in pairs)
        errors += np.abs(first - second)
    with np.errstate(all="ignore"):
        errors = np.nan_to_num(errors.max(axis=(1, 2)) / np.abs(values).max(axis=(1, 2)))
    if errors.max() > _VISIBLE:
        warn(
            f"a model of over {_LARGEST_CHECKED} states is sampled in floats, which leave its "
            f"response at {np.angle(points[errors.argmax()]) / discrete.dt:.3g} rad/s off by about "
            f"{errors.max():.0e} of its size; rational(sys).sample(dt) is slower, but accurate"
        )
