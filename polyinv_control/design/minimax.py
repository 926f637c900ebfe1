"""The compensator that makes the worst dominance ratio over a band least.

Both arrays are P(s) V(s), or its transpose, for a polynomial matrix P that is to be found:
(G K)^-1 = K^-1 G^-1, and (G K)' = K' G'. A scalar denominator changes no ratio. The problem is not
convex, so many random directions are scored, and the best are refined by sequential quadratic
programming. A dynamic P starts from the best constant ones, and its determinant must stay stable.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg
import scipy.optimize

from ..aliases import Array, Floats
from .dominance import TINY

_SAMPLED_ENTRIES = 2_000_000  # of all random trials together, which take a tenth of a second
_FEWEST_TRIALS, _MOST_TRIALS, _REFINED = 100, 4000, 5
_ITERATIONS = 150
_OTHER_LINES = 0.02  # the weight of the mean of all lines' ratios, so that each is made least too
_STAYING_NEAR = 1e-4  # the weight of a dynamic compensator's distance from its start
# A dynamic compensator's poles and zeros keep this damping, and lie within this factor of the band.
_DAMPING, _REACH = 0.05, 30
_ALIGNED = 8  # at so many frequencies, the real matrix nearest to the inverse is tried too
_BALANCING_STEPS, _TRACE = 30, 1e-9  # a trace of coupling gives a triangular array a scaling
_SPREAD = 0.3  # between the corners that a dynamic compensator starts with
_BOX = 10  # rows start with unit length; a bound keeps them from drifting, as no ratio does
_SETTLED = 1e-9


@dataclass(frozen=True)
class Problem:
    """`values` is (frequency, p, p), and `points` holds s at each, over the band's middle."""

    values: Array
    points: Array
    weights: Floats
    by_rows: bool
    """Whether the ratios are those of the rows of P V. Each then depends on one row of P alone."""

    def terms(self, degree: int) -> Array:
        """What the columns of [P0, P1, ...] multiply."""
        shapes = (
            self.points[:, None] ** np.arange(degree + 1) / (1 + self.points[:, None]) ** degree
        )
        return np.concatenate([shape[:, None, None] * self.values for shape in shapes.T], axis=1)

    def ratios(self, P: Floats, terms: Array | None = None) -> Floats:
        """Weighted, with the shape (..., frequency, line), for P of the shape (..., p, terms)."""
        terms = self.terms(P.shape[-1] // P.shape[-2] - 1) if terms is None else terms
        sizes = np.abs(P[..., None, :, :] @ terms)
        own = np.diagonal(sizes, axis1=-2, axis2=-1) + TINY
        sums = sizes.sum(axis=-1 if self.by_rows else -2)
        return np.asarray((sums / own - 1) * self.weights[:, None])

    def slopes(self, P: Floats, terms: Array) -> Floats:
        """The derivatives of the ratios, with the shape (frequency, line, *P.shape)."""
        array, size = P @ terms, len(P)
        sizes = np.abs(array) + TINY
        # The axes are frequency, row, term and column.
        of_sizes = (np.conj(array / sizes)[:, :, None, :] * terms[:, None]).real
        own, lines = np.diagonal(sizes, axis1=1, axis2=2), np.arange(size)
        sums = sizes.sum(axis=2 if self.by_rows else 1)
        slopes = np.zeros((len(array), size, *P.shape))
        if self.by_rows:
            slopes[:, lines, lines] = of_sizes.sum(axis=3)
        else:
            slopes += of_sizes.transpose(0, 3, 1, 2)
        of_own = of_sizes[:, lines, :, lines].transpose(1, 0, 2)
        slopes[:, lines, lines] -= (sums / own)[:, :, None] * of_own
        return np.asarray(slopes * (self.weights[:, None] / own)[:, :, None, None])

    def score(self, P: Floats, terms: Array | None = None) -> float:
        worst = self.ratios(P, terms).max(axis=0)
        return float(np.nan_to_num(worst.max() + _OTHER_LINES * worst.mean(), nan=np.inf))


def least_worst(problem: Problem, degree: int) -> Floats:
    """[P0, P1, ...] side by side."""
    # In these coordinates all directions matter alike, whatever the units of the plant's signals.
    balanced = problem.values / np.linalg.norm(problem.values, axis=1, keepdims=True)
    stacked = np.concatenate([*balanced.real, *balanced.imag], axis=1)
    whitening = np.linalg.inv(np.asarray(np.linalg.qr(stacked.T, mode="r")).T)
    problem = replace(problem, values=whitening @ problem.values)
    with np.errstate(all="ignore"):
        found = _constants(problem)
        best = _dynamic(problem, found, degree) if degree else found[0]
    return np.asarray(best @ np.kron(np.eye(degree + 1), whitening))


def _constants(problem: Problem) -> list[Floats]:
    """Local optima, the best first."""
    rng, size = np.random.default_rng(0), problem.values.shape[1]
    count = int(np.clip(_SAMPLED_ENTRIES / problem.values.size, _FEWEST_TRIALS, _MOST_TRIALS))
    aligned = [
        _aligned(values) for values in problem.values[:: max(len(problem.values) // _ALIGNED, 1)]
    ]
    trials = np.concatenate([aligned, rng.normal(size=(count, size, size))])
    if not problem.by_rows:
        rows = _constants(replace(problem, by_rows=True))
        trials = _balanced(problem, np.concatenate([rows, trials]))
    worst = np.nan_to_num(problem.ratios(trials).max(axis=1), nan=np.inf)
    if problem.by_rows:
        starts = trials[np.argsort(worst, axis=0)[:_REFINED], np.arange(size)]
    else:
        starts = trials[np.argsort(worst.max(axis=1))[:_REFINED]]
    found = np.array([_refined(problem, start) for start in starts])
    if problem.by_rows:
        found = found[np.argsort(problem.ratios(found).max(axis=1), axis=0), np.arange(size)]
    return sorted(found, key=problem.score)


def _aligned(values: Array) -> Floats:
    """The real matrix whose rows are nearest in direction to those of the inverse."""
    inverse = np.linalg.pinv(values)
    turns = np.exp(-0.5j * np.angle((inverse**2).sum(axis=1, keepdims=True)))
    return np.asarray((inverse * turns).real)


def _balanced(problem: Problem, trials: Floats) -> Floats:
    """With the rows scaled so that the columns' worst ratios are about alike."""
    sizes = np.abs(trials[:, None] @ problem.values)
    worst = (sizes / np.diagonal(sizes, axis1=2, axis2=3)[:, :, None, :]).max(axis=1)
    worst = np.nan_to_num(worst, nan=1, posinf=1) + _TRACE
    scaling = np.ones(trials.shape[:2])
    for _ in range(_BALANCING_STEPS):
        scaling = np.einsum("ti,tij->tj", scaling, worst)
        scaling /= scaling.max(axis=1, keepdims=True)
    return np.asarray(trials * scaling[:, :, None])


def _dynamic(problem: Problem, constants: list[Floats], degree: int) -> Floats:
    sizes = np.abs(problem.points[problem.points != 0])
    low, high = (sizes.min() / _REACH, sizes.max() * _REACH) if len(sizes) else (1 / _REACH, _REACH)

    def room(P: Floats) -> Floats:
        """All are positive if the roots of det P are where they may be."""
        roots = np.nan_to_num(_roots(P), nan=0, posinf=1 / TINY)
        size = np.log(np.abs(roots) + TINY)
        damping = -roots.real / np.exp(size)
        return np.array(
            [damping.min() - _DAMPING, size.min() - np.log(low), np.log(high) - size.max()]
        )

    size, found = len(constants[0]), []
    for P in constants[:2]:
        for corner in (1, np.sqrt(low * _REACH), np.sqrt(high / _REACH)):
            # Distinct roots keep the constraints smooth at the start.
            spread = corner * (
                1 + _SPREAD * np.arange(size * degree).reshape(size, degree) / (size * degree)
            )
            lags = np.array([np.poly(-own)[::-1] / np.prod(own) for own in spread])
            start = np.concatenate([lag[:, None] * P for lag in lags.T], axis=1)
            found.append(_refined(problem, start, room))
    plain = np.concatenate([x * constants[0] for x in np.poly(-np.ones(degree))], axis=1)
    return min([plain, *found], key=problem.score)


def _roots(P: Floats) -> Array:
    size, degree = len(P), P.shape[1] // len(P) - 1
    A, E = np.eye(size * degree, k=size), np.eye(size * degree)
    A[-size:], E[-size:, -size:] = -P[:, :-size], P[:, -size:]
    return np.asarray(scipy.linalg.eigvals(A, E) if np.isfinite(P).all() else np.zeros(1))


def _refined(
    problem: Problem, start: Floats, room: Callable[[Floats], Floats] | None = None
) -> Floats:
    """The best admissible iterate. The unknowns are P, a bound for each line, and one for all."""
    scales = np.linalg.norm(start, axis=1, keepdims=True)
    first, terms, size = start / scales, problem.terms(start.shape[1] // len(start) - 1), len(start)
    pull, found = _STAYING_NEAR * (room is not None), [start]
    if not np.isfinite(worst := problem.ratios(start).max(axis=0)).all():
        return start

    def matrix(x: Floats) -> Floats:
        return np.asarray(x[: first.size].reshape(first.shape) * scales)

    def cost(x: Floats) -> tuple[float, Floats]:
        away = x[: first.size] - first.ravel()
        slope = np.concatenate([2 * pull * away, np.full(size, _OTHER_LINES / size), [1]])
        return pull * away @ away + slope[first.size :] @ x[first.size :], slope

    def slack(x: Floats) -> Floats:
        bounds = x[first.size : -1]
        return np.append(bounds - problem.ratios(matrix(x), terms), x[-1] - bounds)

    of_lines = np.tile(np.eye(size, size + 1), (len(terms), 1))
    of_all = np.hstack([np.zeros((size, first.size)), -np.eye(size), np.ones((size, 1))])

    def slack_slopes(x: Floats) -> Floats:
        slopes = (problem.slopes(matrix(x), terms) * scales).reshape(-1, first.size)
        return np.vstack([np.hstack([-slopes, of_lines]), of_all])

    def keep(x: Floats) -> None:
        if room is None or (room(matrix(x)) > -_DAMPING / 2).all():
            found.append(matrix(x))

    constraints = [{"type": "ineq", "fun": slack, "jac": slack_slopes}]
    constraints += [{"type": "ineq", "fun": lambda x: room(matrix(x))}] if room else []
    scipy.optimize.minimize(
        cost,
        np.concatenate([first.ravel(), worst, [worst.max()]]),
        jac=True,
        method="SLSQP",
        bounds=[(-_BOX, _BOX)] * first.size + [(0, None)] * (size + 1),
        constraints=constraints,
        callback=keep,
        options={"maxiter": _ITERATIONS, "ftol": _SETTLED},
    )
    return min(found, key=lambda P: problem.score(P, terms))
