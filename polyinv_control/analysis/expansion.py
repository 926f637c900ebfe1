"""Laurent expansions of a rational matrix (Fragulis, Mertzios and Vardulakis, section 4).

Order the coefficients of the numerator, R_0, R_1, ..., and of the denominator, p_0, p_1, ..., from
the dominant power on. Equating powers in p H = R gives the terms in the same order:

    T_j = (R_j - p_1 T_(j-1) - ... - p_mu T_(j-mu)) / p_0.

While there are R_j, this is forward substitution in the Toeplitz system (4.12); after that it is
the ARMA recurrence (4.23).
"""

from numbers import Integral
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_poly

from .. import limits
from ..algebra.matrices.building import from_constants
from ..algebra.matrices.checking import located
from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.matrices.exact_matrix import ExactMatrix
from ..algebra.printing.styles import MONIC, Style
from ..algebra.scalars.numbers import read_number
from ..algebra.scalars.polynomials import ONE, X, valuation
from ..errors import InputError, InputTypeError, LimitError

_LONGEST_WALK = 256  # a term further ahead than this is reached by repeated squaring
_COPIES = 2  # each term is held alone, and in the sum


class Expansion:
    """The terms H_k of a rational matrix about a point, or about infinity if that is None.

    They are computed exactly when first asked for, and kept.
    """

    def __init__(self, matrix: ExactFraction, point: fmpq | None) -> None:
        num, den = matrix.least
        if point is None:
            step, powers, weights = -1, range(num.degree, -1, -1), den.coeffs()[::-1]
            order = matrix.excess
        else:
            # Each coefficient gains the point's bits for each power; FLINT holds about 8 copies.
            bits = point.height_bits() if point else 0
            limits.require_memory(matrix.degree**2 * bits, "the expansion about this point")
            num, den = num.map(lambda entry: entry(X + point)), den(X + point)
            first = min((valuation(entry) for row in num.rows for entry in row if entry), default=0)
            step, powers = 1, range(first, num.degree + 1)
            weights, order = den.coeffs()[valuation(den) :], first - valuation(den)
        self.matrix, self.point, self.shape = matrix, point, matrix.shape
        self.order: int = order
        """The power of the first nonzero term."""
        self._step = step  # what the power changes by from one term to the next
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

    def write(
        self, terms: int, *, latex: bool = False, whole: bool = False, style: Style = MONIC
    ) -> str:
        """The first terms as text or LaTeX."""
        texts = {
            k: from_constants(self.term(k)).write(latex=latex, whole=whole, style=style)
            for k in self.powers(terms)
        }
        return write_terms(texts, latex)

    def powers(self, terms: int) -> range:
        """Return the powers of the first `terms` terms, if these can be held."""
        powers = first_powers(self.order, self._step, terms)
        if terms > _LONGEST_WALK:  # the last is soon reached, and is about the longest
            bits = sum(x.height_bits() for x in self.term(powers[-1]).entries())
            limits.require_memory(_COPIES * terms * bits / 8, f"{terms} terms")
        return powers

    def term(self, k: int) -> fmpq_mat:
        """Return the coefficient matrix of power k."""
        if not isinstance(k, Integral):
            raise InputTypeError(f"the index of a term must be a whole number, not {k!r}")
        index = (int(k) - self.order) * self._step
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


def read_point(at: Any) -> fmpq | None:
    """The user's `at`; None stands for infinity."""
    with located("at"):
        return None if at is None or at == float("inf") else read_number(at)


def first_powers(order: int, step: int, terms: Any) -> range:
    """The powers of as many terms as the user asks for."""
    if not isinstance(terms, Integral) or not 1 <= int(terms) <= limits.DEGREE:
        raise InputError(f"terms must be a whole number from 1 to {limits.DEGREE}: {terms!r}")
    return range(order, order + step * int(terms), step)


def write_terms(texts: dict[int, str], latex: bool) -> str:
    """Written matrices, each with its power."""
    if latex:
        return r", \quad ".join(f"H_{{{k}}} = {text}" for k, text in texts.items())
    return "\n".join(f"H[{k}] =\n{text}" for k, text in texts.items())
