"""Multivariate interpolation, for dense models with few parameters.

Kronecker's substitution turns each generator into its own power of one variable t, so far apart
that no two terms of a result meet. The numeric core then interpolates in t, on any engine.
"""

import math
from dataclasses import dataclass
from itertools import accumulate
from operator import mul

import numpy as np
from flint import fmpq_poly, fmpz_mpoly, fmpz_poly

from ...algebra.matrices.exact_matrix import ExactMatrix, from_table
from ...algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ...algebra.unification import block
from ...aliases import Array
from ...engines.long_work import FEWER_PARAMETERS
from ..costs import BITS_PER_PRIME
from ..dispatch import Options, bordered
from .cleared_problem import Problem, Solution

_SECONDS_PER_PRODUCT = 1.5e-10  # modulo one prime
_SECONDS_PER_COEFFICIENT = 2e-6  # to turn one of a result back into a term
START_SECONDS = 0.02  # of the numeric core, with a share of loading its kernels


@dataclass(frozen=True)
class Plan:
    """For each generator, one more than its highest power in any result."""

    problem: Problem
    lengths: list[int]

    @classmethod
    def of(cls, problem: Problem) -> "Plan":
        """Each result is a minor of [A B; C 0], so its rows and its columns each give a bound."""
        size = problem.A.shape[0]
        degrees = _degrees(block([[problem.A, problem.B], [problem.C, None]]))
        bounds = [
            lines[:size].sum(axis=0) + lines[size:].max(axis=0, initial=0)
            for lines in (degrees.max(axis=0, initial=0), degrees.max(axis=1, initial=0))
        ]
        return cls(problem, (np.minimum(*bounds) + 1).tolist())

    @property
    def terms(self) -> float:
        """How many coefficients all results have together, zeros included."""
        results = self.problem.C.shape[0] * self.problem.B.shape[1] + 1
        return results * math.prod(map(float, self.lengths))

    @property
    def seconds(self) -> float:
        """A rough time on one core."""
        A, points = self.problem.A, math.prod(map(float, self.lengths))
        size = A.shape[0]
        norms = (sum(abs(x) for entry in row for x in entry.num.coeffs()) for row in A.rows)
        primes = sum(int(norm).bit_length() for norm in norms) / BITS_PER_PRIME + 1
        # At each point: the elimination, and the values of entries of degree about points / size.
        products = size**3 + A.pattern.sum() * points / size
        kernel = _SECONDS_PER_PRODUCT * primes * points * float(products)
        return START_SECONDS + kernel + _SECONDS_PER_COEFFICIENT * self.terms

    def solve(self, options: Options) -> Solution:
        """The solution, by the method and on the engine that the options name."""
        self.problem.require_room(self.terms)
        A, B, C = map(self._packed, (self.problem.A, self.problem.B, self.problem.C))
        det, numerator = bordered(C, A, B, options, faster=FEWER_PARAMETERS)
        rows = numerator.rows if B.shape[1] else [[]] * C.shape[0]
        return Solution(self._unpacked(det), [list(map(self._unpacked, row)) for row in rows])

    def _packed(self, matrix: SymbolicMatrix) -> ExactMatrix:
        strides = [1, *accumulate(self.lengths, mul)]

        def entry(polynomial: fmpz_mpoly) -> fmpq_poly:
            packed = fmpz_poly()
            for powers, value in polynomial.terms():
                packed[int(sum(map(mul, powers, strides)))] = value
            return fmpq_poly(packed)

        return from_table(
            [[entry(x.num) for x in row] for row in matrix.rows], columns=matrix.shape[1]
        )

    def _unpacked(self, polynomial: fmpq_poly) -> fmpz_mpoly:
        values = polynomial.numer().coeffs()
        places = np.array([k for k, value in enumerate(values) if value], dtype=np.int64)
        rest, powers = places, []
        for length in self.lengths:
            rest, power = np.divmod(rest, length)
            powers.append(power.tolist())
        terms = zip(zip(*powers, strict=True), places.tolist(), strict=True)
        return self.problem.domain.context.from_dict({key: values[k] for key, k in terms})


def _degrees(matrix: SymbolicMatrix) -> Array:
    """Shape (row, column, generator), with 0 for a zero entry."""
    degrees = [[max(int(power), 0) for power in entry.num.degrees()] for entry in matrix.entries]
    return np.array(degrees, dtype=np.int64).reshape(*matrix.shape, -1)
