"""The matrices of a polynomial equation, brought to the left and to positive powers."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce

import sympy
from flint import fmpq_poly

from ...algebra.matrices.building import block
from ...algebra.matrices.exact_fraction import ExactFraction, as_fraction
from ...algebra.matrices.exact_matrix import ExactMatrix, from_table
from ...algebra.matrices.shapes import describe
from ...algebra.scalars.polynomials import X, monic, valuation
from ...algebra.scalars.variable import Variable
from ...aliases import Shape
from ...errors import InputError
from .common_divisors import left_divisor
from .generalized_inverses import basic_solution


@dataclass(frozen=True)
class Operands:
    """`matrices` are transposed if the user's stand on the right, and in 1/z if `is_backward`."""

    matrices: list[ExactMatrix]
    is_left: bool
    is_backward: bool

    @classmethod
    def of(cls, given: Mapping[str, ExactFraction], is_left: bool) -> "Operands":
        """From the user's, by their names."""
        require_equal_lines({name: G.shape for name, G in given.items()}, is_left)
        variable = reduce(Variable.merge, (G.variable for G in given.values()))
        is_backward = any(G.least[1] != 1 for G in given.values())
        for name, G in given.items():
            if G.least[1] != X ** G.least[1].degree():
                raise no_polynomial(name, G.variable)
        parts = [_backward(G, name) if is_backward else G.least[0] for name, G in given.items()]
        return cls(
            [(x if is_left else x.T).in_variable(variable) for x in parts], is_left, is_backward
        )

    def restored(self, result: ExactMatrix) -> ExactMatrix | ExactFraction:
        """In the user's terms."""
        result, degree = result if self.is_left else result.T, max(result.degree, 0)
        return ExactFraction(_reversed(result, degree), X**degree) if self.is_backward else result

    def divisor(self) -> ExactMatrix:
        """The greatest common one of the first two."""
        return self._as_usual(left_divisor(block([self.matrices[:2]])))

    def _as_usual(self, L: ExactMatrix) -> ExactMatrix:
        """People write 1 - z^-1, which is not monic."""
        if self.is_backward and L.shape == (1, 1) and (entry := L.entry(0, 0)):
            return L.times(1 / entry[valuation(entry)])
        return L

    def why_unsolvable(self) -> str:
        """For A, B and C that have no solution."""
        L, C = self.divisor(), self.matrices[2]
        side, lines = ("left", "columns") if self.is_left else ("right", "rows")
        kind = "factor" if L.shape == (1, 1) else f"{side} divisor"
        cause = (
            f"there is no solution: A and B have the common {kind} {self._text(L)}, which does "
            f"not divide C"
        )
        try:
            lacking = basic_solution(as_fraction(L), as_fraction(C)).least[1]
        except InputError:
            return f"{cause}; the {lines} of C lie outside the span of those of A and B"
        if L.shape == (1, 1) and lacking == monic(L.entry(0, 0)):
            return f"{cause}. Make it a factor of C too, or cancel it"
        return (
            f"{cause}. C lacks the factor "
            f"{self._text(self._as_usual(from_table([[lacking]], L.variable)))}"
        )

    def _text(self, matrix: ExactMatrix) -> str:
        matrix = matrix if self.is_left else matrix.T
        if self.is_backward:
            matrix = matrix.in_variable(Variable(sympy.Symbol(f"{matrix.variable.shown}^-1")))
        text = " ".join(re.sub(r"\^-1\^", "^-", repr(matrix)).split())
        return text[1:-1] if matrix.shape == (1, 1) else text


def require_equal_lines(shapes: Mapping[str, Shape], is_left: bool) -> None:
    """The operands need equally many rows on the left, and equally many columns on the right."""
    if len({shape[not is_left] for shape in shapes.values()}) > 1:
        listed = ", ".join(f"{name} is {describe(shape)}" for name, shape in shapes.items())
        side, lines = ("left", "rows") if is_left else ("right", "columns")
        raise InputError(
            f'mismatched shapes: {listed}; for side="{side}" they need equally many {lines}'
        )


def no_polynomial(name: str, variable: Variable, way: str = "coprime_fraction(G)") -> InputError:
    """The error for an operand with other poles than at zero."""
    z = variable.shown
    return InputError(
        f"{name} is no polynomial in {z} or in {z}^-1; {way} gives the "
        "polynomial numerator and denominator of a transfer matrix"
    )


def mixed_powers(name: str, variable: Variable) -> InputError:
    """The error for a positive power among negative ones."""
    z = variable.shown
    return InputError(
        f"{name} has a positive power of {z}, but negative ones occur too; write all matrices "
        f"in {z}, or all in {z}^-1"
    )


def _backward(G: ExactFraction, name: str) -> ExactMatrix:
    num, den = G.least
    if G.excess > 0:
        raise mixed_powers(name, G.variable)
    return _reversed(num, den.degree())


def _reversed(matrix: ExactMatrix, degree: int) -> ExactMatrix:
    """z^degree times the matrix at 1/z."""
    return matrix.map(lambda entry: fmpq_poly([entry[k] for k in range(degree, -1, -1)]))
