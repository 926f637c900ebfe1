"""A polynomial in the variable whose coefficients are formulas, with `fmpq_poly`'s arithmetic."""

from dataclasses import dataclass

from .domain import Domain
from .quotient import Quotient, by_powers, degree
from .relations import simplified


@dataclass(frozen=True)
class FormulaPolynomial:
    """Division applies the relations between functions, so a remainder that is zero shows it."""

    domain: Domain
    value: Quotient
    """Its denominator is free of the variable."""

    def degree(self) -> int:
        """-1 for zero."""
        return degree(self.value.num)

    def derivative(self) -> "FormulaPolynomial":
        """With respect to the variable."""
        return self._like(Quotient.of(self.value.num.derivative(0), self.value.den))

    def __getitem__(self, power: int) -> Quotient:
        coefficient = by_powers(self.value.num).get(power, self.domain.zero.num)
        return Quotient.of(coefficient, self.value.den)

    def __bool__(self) -> bool:
        return bool(self.value)

    def __sub__(self, other: "FormulaPolynomial") -> "FormulaPolynomial":
        return self._like(self.value - other.value)

    def __mul__(self, other: "FormulaPolynomial") -> "FormulaPolynomial":
        return self._like(self.value * other.value)

    def __pow__(self, count: int) -> "FormulaPolynomial":
        return self._like(self.value**count)

    def __truediv__(self, constant: Quotient | int) -> "FormulaPolynomial":
        if isinstance(constant, int):
            constant = Quotient.of(self.domain.context.constant(constant))
        return self._like(self.value / constant)

    def __divmod__(
        self, other: "FormulaPolynomial"
    ) -> tuple["FormulaPolynomial", "FormulaPolynomial"]:
        rest, divisor, s = self.value.num, other.value.num, self.domain.context.gen(0)
        quotient, scale, size = self.domain.zero.num, self.value.den, degree(divisor)
        lead = divisor // s**size
        while (power := degree(rest)) >= size:
            term = rest // s**power * s ** (power - size)
            quotient, rest = quotient * lead + term, rest * lead - term * divisor
            scale = scale * lead
        parts = [Quotient.of(quotient * other.value.den, scale), Quotient.of(rest, scale)]
        whole, remainder = simplified(self.domain, parts) if self.domain.functions else parts
        return self._like(whole), self._like(remainder)

    def __floordiv__(self, other: "FormulaPolynomial") -> "FormulaPolynomial":
        return divmod(self, other)[0]

    def __mod__(self, other: "FormulaPolynomial") -> "FormulaPolynomial":
        return divmod(self, other)[1]

    def _like(self, value: Quotient) -> "FormulaPolynomial":
        return FormulaPolynomial(self.domain, value)
