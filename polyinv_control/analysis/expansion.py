"""Laurent expansions of a rational matrix (Fragulis, Mertzios and Vardulakis, section 4).

Order the coefficients of the numerator, R_0, R_1, ..., and of the denominator, p_0, p_1, ..., from
the dominant power on. Equating powers in p H = R gives the terms in the same order:

    T_j = (R_j - p_1 T_(j-1) - ... - p_mu T_(j-mu)) / p_0.

While there are R_j, this is forward substitution in the Toeplitz system (4.12); after that it is
the ARMA recurrence (4.23).
"""

from abc import ABC, abstractmethod
from numbers import Integral
from typing import Any, Generic, TypeVar

from flint import fmpq, fmpq_mat, fmpq_poly

from .. import limits
from ..algebra.matrices.building import from_constants
from ..algebra.matrices.checking import located
from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.matrices.exact_matrix import ExactMatrix
from ..algebra.printing.styles import MONIC, Style
from ..algebra.scalars.numbers import read_number
from ..algebra.scalars.polynomials import ONE, X, valuation
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..errors import InputError, InputTypeError, LimitError

_LONGEST_WALK = 256  # a term further ahead than this is reached by repeated squaring
_COPIES = 2  # each term is held alone, and in the sum

_Matrix = TypeVar("_Matrix", ExactFraction, SymbolicMatrix)


class LaurentTerms(ABC, Generic[_Matrix]):
    """The terms H_k of a matrix about a point, or about infinity if that is None."""

    order: int
    """The power of the first nonzero term."""
    _style = MONIC  # unless `write` is given another

    def __init__(self, matrix: _Matrix, point: fmpq | None) -> None:
        self.matrix: _Matrix = matrix
        self.point, self.shape = point, matrix.shape
        self._step = -1 if point is None else 1  # of the power, from one term to the next

    @abstractmethod
    def _as_matrix(self, k: int) -> ExactMatrix | SymbolicMatrix:
        """The term of power k, as a matrix that can be written."""

    def powers(self, terms: int) -> range:
        """Return the powers of the first `terms` terms."""
        if not isinstance(terms, Integral) or not 1 <= int(terms) <= limits.DEGREE:
            raise InputError(f"terms must be a whole number from 1 to {limits.DEGREE}: {terms!r}")
        return range(self.order, self.order + self._step * int(terms), self._step)

    def write(
        self, terms: int, *, latex: bool = False, whole: bool = False, style: Style | None = None
    ) -> str:
        """The first terms as text or LaTeX."""
        texts = {
            k: self._as_matrix(k).write(latex=latex, whole=whole, style=style or self._style)
            for k in self.powers(terms)
        }
        if latex:
            return r", \quad ".join(f"H_{{{k}}} = {text}" for k, text in texts.items())
        return "\n".join(f"H[{k}] =\n{text}" for k, text in texts.items())


class Expansion(LaurentTerms[ExactFraction]):
    """That of a rational matrix. Its terms are computed exactly when first asked for, and kept."""

    def __init__(self, matrix: ExactFraction, point: fmpq | None) -> None:
        super().__init__(matrix, point)
        num, den = matrix.least
        if point is None:
            powers, weights = range(num.degree, -1, -1), den.coeffs()[::-1]
            self.order = matrix.excess
        else:
            # Each coefficient gains the point's bits for each power; FLINT holds about 8 copies.
            bits = point.height_bits() if point else 0
            limits.require_memory(matrix.degree**2 * bits, "the expansion about this point")
            num, den = num.map(lambda entry: entry(X + point)), den(X + point)
            first = min((valuation(entry) for row in num.rows for entry in row if entry), default=0)
            powers = range(first, num.degree + 1)
            weights, self.order = den.coeffs()[valuation(den) :], first - valuation(den)
        self._num, self._top_powers, self._weights = num, powers, weights
        self._terms: dict[int, fmpq_mat] = {}

    def polynomial_part(self) -> ExactMatrix:
        """What is left of the matrix without its strictly proper part."""
        num, den = self.matrix.least
        return num.map(lambda entry: entry // den)

    def partial_sum(self, terms: int) -> ExactFraction:
        """The sum of the first `terms` terms, from `order` on."""
        powers = sorted(self.powers(terms))
        base = X if self.point is None else X - self.point
        num = from_constants(*map(self.term, powers)).map(lambda entry: entry(base))
        num = num.times(base ** max(powers[0], 0)).in_variable(self.matrix.variable)
        return ExactFraction(num, base ** max(-powers[0], 0), self.matrix.signals)

    def _as_matrix(self, k: int) -> ExactMatrix:
        return from_constants(self.term(k))

    def powers(self, terms: int) -> range:
        """Return the powers of the first `terms` terms, if these can be held."""
        powers = super().powers(terms)
        if terms > _LONGEST_WALK:  # the last is soon reached, and is about the longest
            bits = sum(x.height_bits() for x in self.term(powers[-1]).entries())
            limits.require_memory(_COPIES * terms * bits / 8, f"{terms} terms")
        return powers

    def term(self, k: int) -> fmpq_mat:
        """Return the coefficient matrix of power k."""
        index = (read_power(k) - self.order) * self._step
        settled = max(len(self._top_powers), len(self._weights) - 1)  # only ARMA from here on
        if index < 0 or (index >= settled and len(self._weights) == 1):
            return fmpq_mat(*self.shape)
        is_far = index > max(len(self._terms), settled) + _LONGEST_WALK
        while (j := len(self._terms)) <= (settled if is_far else index):
            self._terms[j] = self._next_term(j)  # another thread would store the same
        return self._far_term(index, settled) if is_far else self._terms[index]

    def _next_term(self, j: int) -> fmpq_mat:
        in_start = j < len(self._top_powers)
        total = self._num.coefficient(self._top_powers[j]) if in_start else fmpq_mat(*self.shape)
        for back, weight in enumerate(self._weights[1 : j + 1], 1):
            if weight:
                total -= self._terms[j - back] * weight
        return total / self._weights[0]

    def _far_term(self, index: int, settled: int) -> fmpq_mat:
        """Advancing by n steps is multiplying by x^n, modulo the recurrence's polynomial."""
        modulus = fmpq_poly(self._weights[::-1])
        first, power = settled - modulus.degree(), ONE
        for bit in bin(index - first)[2:]:
            bits = power.numer().height_bits() + power.denom().bit_length()
            if 2 * bits * modulus.degree() > limits.VALUE_BITS:
                raise LimitError(f"this term would exceed the limit, {limits.VALUE_BITS} bits")
            power = (power * power).left_shift(int(bit)) % modulus
        weighted = (self._terms[first + i] * weight for i, weight in enumerate(power.coeffs()))
        return sum(weighted, fmpq_mat(*self.shape))


def read_power(k: Any) -> int:
    """The user's index of a term."""
    if not isinstance(k, Integral):
        raise InputTypeError(f"the index of a term must be a whole number, not {k!r}")
    return int(k)


def read_point(at: Any) -> fmpq | None:
    """The user's `at`; None stands for infinity."""
    with located("at"):
        return None if at is None or at == float("inf") else read_number(at)
