"""A problem with its denominators cleared, and a proven bound on its results."""

import math
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from ... import limits
from ...algebra.matrices.exact_matrix import ExactMatrix
from ...algebra.matrices.packing import LIMB_BITS, highest_powers, to_limbs
from ...algebra.scalars.polynomials import integer_scale
from ...aliases import Array, Floats
from ...caching import cached_property
from ..problem import Problem
from ..scaled_decimals import ScaledDecimals

_UNIT = fmpq(1)
_LIMBS_PER_SUM = 32  # a limb times a residue is below 2^47
# A limb passes through several arrays on its way to a float.
_BYTES_PER_LIMB = 24
# Lower limbs are counted as if they stood here, which avoids underflow and is negligible.
_LOWEST_LIMB = -40
# From this degree on, the tighter bound from a transform saves enough primes to pay.
_TRANSFORM_DEGREE = 4
# This covers the rounding of a sum of squares many times over, so that it stays a bound.
_SUM_MARGIN = 1e-9
# The transforms round more than a plain sum does, so their bound gets a wider margin.
_TRANSFORM_MARGIN = 1e-6
# With this many times more samples, the peak is within 9% of the largest sample.
_OVERSAMPLING = 4
# The modulus needs one bit for the sign, and a margin for the rounding in `combine`.
_SPARE_BITS = 1.1


@dataclass(frozen=True)
class IntegerMatrix:
    """The nonzero entries of a polynomial matrix over the integers, one after another."""

    shape: tuple[int, int]
    rows: Array
    columns: Array
    starts: Array  # entry e has coefficients starts[e] to starts[e + 1], lowest power first
    limbs: Floats  # (limb, coefficient)

    @classmethod
    def of(
        cls, matrix: ExactMatrix, scales: list[fmpq] | ScaledDecimals | None = None
    ) -> "IntegerMatrix":
        """The matrix in integers, once `scales` multiply its rows or as they were read in bulk."""
        rows, columns = np.nonzero(matrix.degrees >= 0)
        lengths = matrix.degrees[rows, columns] + 1
        starts = np.concatenate([[0], np.cumsum(lengths)])
        array = matrix.integers
        if isinstance(scales, ScaledDecimals):
            limbs = scales.limbs()
        elif array is not None and scales is None:
            values = array[:, rows, columns].T[np.arange(len(array)) < lengths[:, None]]
            limbs = _split(values)
        else:
            table = matrix.rows
            integers: list[int] = []
            for i, j in zip(rows.tolist(), columns.tolist(), strict=True):
                entry = table[i][j] if scales is None else table[i][j] * scales[i]
                integers += map(int, entry.numer().coeffs())
            count = (max(map(int.bit_length, integers), default=0) + 1) // LIMB_BITS + 1
            limits.require_memory(
                _BYTES_PER_LIMB * count * len(integers), "reducing the coefficients"
            )
            limbs = to_limbs(integers, count)
        return cls(matrix.shape, rows, columns, starts, np.ascontiguousarray(limbs, np.float64))

    def residues(self, primes: Array) -> Floats:
        """Shape (primes, coefficients): the coefficients modulo each prime, centred."""
        moduli = primes.astype(np.float64)[:, None]
        weights = np.ones((len(primes), len(self.limbs)), dtype=np.int64)
        for k in range(1, len(self.limbs)):
            weights[:, k] = (weights[:, k - 1] << LIMB_BITS) % primes
        total = np.zeros((len(primes), self.limbs.shape[1]))
        for first in range(0, len(self.limbs), _LIMBS_PER_SUM):
            part = slice(first, first + _LIMBS_PER_SUM)
            total += weights[:, part].astype(np.float64) @ self.limbs[part]
            total -= moduli * np.rint(total / moduli)
        return total

    def dense(self, values: Floats) -> Floats:
        """Shape (powers, rows, columns), from one value for each coefficient."""
        powers, rows, columns = self.places
        array = np.zeros((powers.max(initial=0) + 1, *self.shape))
        array[powers, rows, columns] = values
        return array

    def log_norms(self) -> Floats:
        """log2 of a bound on each row's 2-norm on the unit circle; 0 if it is zero."""
        rows = self.places[1]
        # Divide each row by a power of two, so that integers of any size fit in floats.
        exponents = np.zeros(self.shape[0], dtype=np.int64)
        np.maximum.at(exponents, rows, highest_powers(self.limbs))
        steps = np.arange(len(self.limbs))[:, None] - exponents[rows]
        values = np.ldexp(self.limbs, LIMB_BITS * np.clip(steps, _LOWEST_LIMB, 0)).sum(axis=0)
        peaks = _peak_squares(self.dense(values).transpose(1, 2, 0))
        with np.errstate(divide="ignore"):
            logs: Floats = np.maximum(np.log2(peaks) / 2 + LIMB_BITS * exponents, 0)
        return logs

    @cached_property
    def places(self) -> tuple[Array, Array, Array]:
        """The power, the row and the column of each coefficient."""
        lengths = np.diff(self.starts)
        powers = np.arange(self.starts[-1]) - np.repeat(self.starts[:-1], lengths)
        return powers, np.repeat(self.rows, lengths), np.repeat(self.columns, lengths)


def _split(values: Array) -> Array:
    """Signed limbs of int64 values."""
    limbs: list[Array] = []
    while not limbs or values.any():
        carry = (values + (1 << LIMB_BITS - 1)) >> LIMB_BITS
        limbs.append(values - (carry << LIMB_BITS))
        values = carry
    return np.array(limbs)


def _peak_squares(lines: Floats) -> Floats:
    """For (line, entry, power), a bound on each line's sum of |entry(z)|^2 over |z| = 1.

    That sum is a trigonometric polynomial of degree q. Sampled at L > 2q even steps, it exceeds
    its largest sample by a factor of 1 / cos(pi q / L) at most (Riesz).
    """
    degree = lines.shape[2] - 1
    if degree < _TRANSFORM_DEGREE:  # the triangle inequality loses little, and is quicker
        peaks: Floats = (np.abs(lines).sum(axis=2) ** 2).sum(axis=1)
        return peaks * (1 + _SUM_MARGIN)
    short = 1 << (2 * degree).bit_length()
    spectra = np.fft.rfft(lines, short)
    lags = np.fft.irfft((spectra.real**2 + spectra.imag**2).sum(axis=1), short)[:, : degree + 1]
    samples = 2 * np.fft.rfft(lags, _OVERSAMPLING * short).real - lags[:, :1]
    peaks = samples.max(axis=1) / math.cos(math.pi * degree / (_OVERSAMPLING * short))
    return np.asarray(peaks * (1 + _TRANSFORM_MARGIN))


@dataclass(frozen=True)
class IntegerProblem:
    """Integer A, B and C, and the rational factors that turn their results into the real ones."""

    A: IntegerMatrix
    B: IntegerMatrix | None
    C: IntegerMatrix | None
    shape: tuple[int, int]
    length: int  # coefficients of each result
    det_scale: fmpq
    row_scales: list[fmpq]
    column_scales: list[fmpq]

    @classmethod
    def of(cls, problem: Problem) -> "IntegerProblem":
        """Scale the rows of A and C, the columns of B, and those of an A of floats."""
        scales, unknowns = None, None
        if problem.decimals is not None:
            scales, unknowns = problem.decimals.scales()
        elif problem.A.integers is None:
            scales = [integer_scale(row) for row in problem.A.rows]
        A = IntegerMatrix.of(problem.A, problem.decimals or scales)
        det_scale = _UNIT / math.prod([*(scales or []), *(unknowns or [])], start=_UNIT)
        B = C = None
        row_scales = [det_scale] * problem.shape[0]
        if unknowns is not None and problem.wants_adjugate:
            row_scales = [det_scale * factor for factor in unknowns]
        column_scales = (scales or [_UNIT] * problem.size)[: problem.shape[1]]
        if not (problem.det_only or problem.wants_adjugate):
            right, left = problem.borders
            if scales is not None:
                right = right.scale_rows(scales)
            if unknowns is not None:
                left = left.T.scale_rows(unknowns).T
            factors = [integer_scale(column) for column in right.T.rows]
            B = IntegerMatrix.of(right.T.scale_rows(factors).T)
            column_scales = [1 / factor for factor in factors]
            factors = [integer_scale(row) for row in left.rows]
            C = IntegerMatrix.of(left, factors)
            row_scales = [det_scale / factor for factor in factors]
        length = problem.degree_bound + 1
        return cls(A, B, C, problem.shape, length, det_scale, row_scales, column_scales)

    @property
    def entries(self) -> int:
        """How many polynomials result: the numerator's, row by row, and then the determinant."""
        return self.shape[0] * self.shape[1] + 1

    def modulus_bits(self) -> float:
        """log2 of a modulus large enough to tell every coefficient of the results, with its sign.

        A coefficient is at most the polynomial's largest value on the unit circle (Cauchy), and a
        determinant at most the product of its rows' norms (Hadamard). An entry c adj(A) b is the
        sum over i of b_i times the determinant of A with c in place of row i.
        """
        rows = self.A.log_norms()
        bits = float(rows.sum())
        if self.B is not None and self.C is not None:
            gains = self.B.log_norms() - rows
            extra = np.logaddexp2.reduce(gains) + self.C.log_norms().max(initial=0)
            bits += max(float(extra), 0.0)
        return bits + _SPARE_BITS
