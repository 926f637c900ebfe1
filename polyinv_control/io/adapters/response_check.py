"""Whether rounded coefficients still give the response."""

import numpy as np

from ...algebra.evaluation.frequencies import far_point, probe_points, rough_roots
from ...algebra.evaluation.sums import EPSILON, evaluate_ratio
from ...algebra.matrices.exact_fraction import ExactFraction
from ...algebra.scalars.polynomials import Ratio
from ...aliases import Array, Floats
from ...caching import cached_property
from ...errors import warn
from .coefficients import ADVICE, Denominator, RoundedEntries

# Rounded coefficients must give the response to six digits, which suffices for design.
RESPONSE_TOLERANCE = 1e-6
# The risk is only an estimate, so points this factor below the tolerance are tested too.
_RISK_SAFETY = 10
# A failure mostly shows at the riskiest points, so these few are tested before the rest.
_FIRST_SUSPECTS = 4
# The screen adds in another order than Horner's rule, which moves a small risk by far less.
_SCREEN_SAFETY = 2
# The screen passes only sizes between this and its inverse, well clear of overflow and underflow.
_SAFE_SIZE = 1e290
# The screen takes this many entries at a time, which bounds its memory.
_ENTRIES_PER_BLOCK = 256


def check_response(G: ExactFraction, rounded: RoundedEntries, discrete: bool) -> None:
    """Warn of the first entry whose rounded coefficients no longer give its response."""
    probes = {}
    for denominator in rounded.denominators:
        probe = _Probe(G, rounded.numerators, denominator, discrete)
        probes.update(dict.fromkeys(probe.entries, probe))
    for i, j in sorted(probes):
        failure = probes[i, j].failure(i, j)
        if failure is not None:
            warn(
                f"the rounded coefficients of entry [{i}, {j}] no longer give the response to "
                f"{RESPONSE_TOLERANCE:g} ({failure}); {ADVICE}"
            )
            return


class _Probe:
    """The test of all nonzero entries that have one denominator."""

    def __init__(
        self, G: ExactFraction, numerators: Array, denominator: Denominator, discrete: bool
    ) -> None:
        self._fraction, self._numerators, self._discrete = G, numerators, discrete
        self._exact, self._den = denominator.exact, denominator.floats
        self.entries = [entry for entry in denominator.entries if numerators[entry][0] != 0]

    def failure(self, row: int, column: int) -> str | None:
        """How the entry fails and where, if it does."""
        if len(self._overflow) and (failure := self._test(row, column, self._overflow)):
            return failure
        return None if (row, column) in self._safe else self._test(row, column, self._points)

    def _test(self, row: int, column: int, points: Array) -> str | None:
        ratio, num = self._fraction.ratio(row, column), self._numerators[row, column]
        return first_failure(ratio, num, self._den, points)

    @cached_property
    def _overflow(self) -> Array:
        """A point where the denominator overflows, if one shows without the cost of its roots."""
        if self._discrete:
            return np.zeros(0)
        points = far_point(self._exact)
        with np.errstate(all="ignore"):
            overflowing: Array = points[~np.isfinite(np.polyval(self._den, points))]
        return overflowing

    @cached_property
    def _points(self) -> Array:
        return probe_points(rough_roots(self._exact, self._discrete), self._discrete)

    @cached_property
    def _safe(self) -> set[tuple[int, int]]:
        """The entries in which `first_failure` would suspect no point, found in bulk."""
        if len(self.entries) == 1:
            return set()
        length = max(len(self._den), *(len(self._numerators[entry]) for entry in self.entries))
        safe = set()
        with np.errstate(all="ignore"):
            powers = np.vander(self._points, length)
            den, den_risk = _sums_and_risks(powers, [self._den])
            for first in range(0, len(self.entries), _ENTRIES_PER_BLOCK):
                block = self.entries[first : first + _ENTRIES_PER_BLOCK]
                nums, risks = _sums_and_risks(powers, [self._numerators[entry] for entry in block])
                calm = (risks + den_risk) * _SCREEN_SAFETY <= RESPONSE_TOLERANCE / _RISK_SAFETY
                passed = (calm & (nums / den < _SAFE_SIZE)).all(axis=0)
                safe.update([block[k] for k in np.flatnonzero(passed)])
        return safe


def _sums_and_risks(powers: Array, polynomials: list[Floats]) -> tuple[Floats, Floats]:
    """Shape (points, polynomials): magnitudes, and relative errors that rounding may cause."""
    coefficients = np.zeros((powers.shape[1], len(polynomials)))
    for k, polynomial in enumerate(polynomials):
        coefficients[-len(polynomial) :, k] = polynomial
    sums, sizes = np.abs(powers @ coefficients), np.abs(powers) @ np.abs(coefficients)
    # Inside the unit circle, this bounds the partial sums and the loss from powers that vanish.
    total = np.maximum(np.abs(coefficients).sum(axis=0), 1)
    in_range = (np.maximum(sizes, total) < _SAFE_SIZE) & (sizes > total / _SAFE_SIZE)
    return sums, np.where(in_range, EPSILON * sizes / sums, np.inf)


def first_failure(ratio: Ratio, num: Floats, den: Floats, points: Array) -> str | None:
    """Evaluate by Horner's rule, as python-control will, and test the riskiest points exactly."""
    with np.errstate(all="ignore"):
        sums = [np.polyval(part, points) for part in (num, den)]
        sizes = [np.polyval(np.abs(part), np.abs(points)) for part in (num, den)]
        risk = EPSILON * (sizes[0] / np.abs(sums[0]) + sizes[1] / np.abs(sums[1]))
        values = sums[0] / sums[1]
        risk = np.where(np.isfinite(risk) & np.isfinite(values), risk, np.inf)
        suspects = np.argsort(-risk)[: np.count_nonzero(risk > RESPONSE_TOLERANCE / _RISK_SAFETY)]
        for batch in (suspects[:_FIRST_SUSPECTS], suspects[_FIRST_SUSPECTS:]):
            exact = evaluate_ratio(ratio, points[batch])
            errors = np.abs(values[batch] - exact) / np.abs(exact)
            for point, error, value in zip(points[batch], errors, exact, strict=True):
                if np.isfinite(value) and value != 0 and not error <= RESPONSE_TOLERANCE:
                    fault = f"off by {error:.1e}" if np.isfinite(error) else "overflow"
                    return f"{fault} at {point:.4g}"
    return None
