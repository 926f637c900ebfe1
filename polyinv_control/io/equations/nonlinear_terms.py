"""Terms that need not be linear, as SymPy expressions in real symbols."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import permutations
from typing import Any

import sympy

from ... import limits
from ...algebra.symbolic.domain import Domain
from ...algebra.symbolic.functions import HIGHEST_ROOT
from ...algebra.symbolic.quotient import Quotient
from ...algebra.symbolic.writing import to_expression
from ...errors import InputError, LimitError
from ..adapters.entries import EntryReader
from ..language.context import Value
from ..language.grammar import Parser
from ..language.terms import Term
from .linear import stand_in
from .shared_modes import BlockCalculator

_ROUNDING = 4e-16  # of a float such as np.pi / 6
_PARTS_OF_PI = 360
_FUNCTIONS: dict[str, Callable[[sympy.Expr], sympy.Expr]] = {
    "log10": lambda x: sympy.log(x, 10),
    "log2": lambda x: sympy.log(x, 2),
    "cot": lambda x: sympy.cos(x) / sympy.sin(x),
    "sec": lambda x: 1 / sympy.cos(x),
    "csc": lambda x: 1 / sympy.sin(x),
}


class Operated(sympy.Function):  # type: ignore[misc]
    """A rational function of s or z that acts on an expression, as s does on x in x'."""

    nargs, is_real = 2, True


def operated(operator: sympy.Expr, x: sympy.Expr, variable: sympy.Symbol) -> sympy.Expr:
    """A plain product if the operator is only a gain."""
    return Operated(operator, x) if operator.has(variable) else operator * x


def real(symbol: sympy.Symbol) -> sympy.Symbol:
    """With its other assumptions kept."""
    return symbol if symbol.is_real else sympy.Symbol(symbol.name, real=True)


def in_real_symbols(x: sympy.Expr) -> sympy.Expr:
    """With exact numbers too. The float nearest to a simple multiple of π stands for it."""
    images = {symbol: real(symbol) for symbol in x.free_symbols}
    for number in x.atoms(sympy.Float, sympy.Rational):
        exact = sympy.Rational(repr(float(number))) if number.is_Float else number
        images[number] = multiple_of_pi(exact, _PARTS_OF_PI, _ROUNDING) or exact
    return x.xreplace(images)


def multiple_of_pi(x: sympy.Expr, parts: int, tolerance: float) -> sympy.Expr | None:
    """The one that a fraction is near to, if there is one."""
    if not x.is_Rational or x.is_Integer or abs(x) > _PARTS_OF_PI:
        return None
    multiple = Fraction(float(x) / math.pi).limit_denominator(parts)
    near = sympy.Rational(multiple.numerator, multiple.denominator) * sympy.pi
    return near if abs(float(near) - float(x)) < tolerance * abs(float(x)) else None


class NonlinearCalculator(BlockCalculator):
    """Each nonlinear result becomes one more signal, so all its own arithmetic stays linear."""

    def __init__(self, domain: Domain, signals: Sequence[str]) -> None:
        super().__init__(domain)
        self._meanings = {x.name: real(x) for x in map(stand_in, signals)}
        self.has_acted = False
        """Whether an operator has met a signal in the product that is being read."""

    def expression(self, term: Term) -> sympy.Expr:
        """In the real stand-ins of the signals."""
        (value,) = self.quotients([term])
        places = self._places(term)
        if not places and not value.is_constant:
            raise self._idle_operator()
        parts = [(value.num.derivative(k), self._meanings[name]) for name, k in places.items()]
        parts.append((value.num.subs(dict.fromkeys(places.values(), 0)), sympy.S.One))
        variable = real(self.domain.variable.shown)
        below = in_real_symbols(to_expression(self.domain, Quotient.of(value.den)))
        is_gain = value.is_polynomial  # else all share one denominator, as in (r - y)/s
        gains = (Quotient.of(num, value.den if is_gain else None) for num, _ in parts)
        total = sympy.Add(
            *(
                operated(in_real_symbols(to_expression(self.domain, gain)), x, variable)
                for gain, (_, x) in zip(gains, parts, strict=True)
            )
        )
        return total if is_gain else Operated(1 / below, total)

    def function(self, name: str, term: Term, *, may_advance: bool = False) -> Term:
        if not self._places(term):
            return super().function(name, term)
        x, degree = self.expression(term), sympy.pi / 180
        if name.endswith("d"):
            own = getattr(sympy, name[:-1])
            return self._signal(own(x) / degree if name[0] == "a" else own(x * degree))
        if name == "angle":
            raise InputError("angle and atan2 take numbers; write atan(y/x) for signals")
        return self._signal((_FUNCTIONS.get(name) or getattr(sympy, name))(x))

    def power(self, base: Term, exponent: Term) -> Term:
        if not (self._places(base) or self._places(exponent)):
            return super().power(base, exponent)
        x, count = self.expression(base), self.expression(exponent)
        inner = (abs(own.exp) for own in x.atoms(sympy.Pow) if own.exp.is_number)
        if count.is_number and abs(count) * max(inner, default=1) > limits.DEGREE:
            raise LimitError(f"the exponent is beyond the limit, {limits.DEGREE}")
        return self._signal(x**count)

    def _real_product(self, left: Term, right: Term) -> Term:
        plain = [x for x in (left, right) if not self._places(x)]
        if plain:
            self.has_acted |= len(plain) == 1 and not self.is_constant(plain[0])
            return super()._real_product(left, right)
        if self.has_acted:
            raise InputError(
                "in a product of signals, brackets must show what an operator acts on: write "
                "x y' or x (s y) for one factor, and (x y)' or s (x y) for both"
            )
        return self._signal(self.expression(left) * self.expression(right))

    def _real_reciprocal(self, term: Term) -> Term:
        if self._places(term):
            return self._signal(1 / self.expression(term))
        return super()._real_reciprocal(term)

    def _real_total(self, terms: Sequence[Term]) -> Term:
        plain = [x for x in terms if not self._places(x)]
        if len(plain) < len(terms) and not all(map(self.is_constant, plain)):
            raise self._idle_operator()
        return super()._real_total(terms)

    def _idle_operator(self) -> InputError:
        return InputError(f"{self.domain.variable.shown} is an operator, and must act on a signal")

    def _places(self, term: Term) -> dict[str, int]:
        """The generators of the signals that it holds."""
        powers, indices = self.quotients([term])[0].num.degrees(), self.domain.indices
        return {name: indices[name] for name in self._meanings if powers[indices[name]] > 0}

    def _signal(self, meaning: sympy.Expr) -> Term:
        symbol = stand_in(str(len(self._meanings)))
        self._meanings[symbol.name] = meaning
        self.domain = self.domain.join(Domain.of(self.domain.variable, [symbol]))
        return self.parameter(symbol.name)


class NonlinearParser(Parser):
    """Tells a `NonlinearCalculator` where each product begins and ends."""

    def _product(self, in_row: bool) -> Value:
        calculator: Any = self._calculator
        outer, calculator.has_acted = calculator.has_acted, False
        value = super()._product(in_row)
        calculator.has_acted = outer
        return value


class CoefficientReader(EntryReader):
    """Writes what differentiation brings in with the functions that a domain can hold."""

    def _expression(self, expression: sympy.Expr) -> Term:
        calculator, read, x = self.calculator, self._expression, expression
        if x.is_number:
            return super()._expression(x)
        if isinstance(x, sympy.Abs | sympy.sign):
            inner = read(x.args[0])
            size = calculator.power(calculator.multiply(inner, inner), read(sympy.S.Half))
            return size if isinstance(x, sympy.Abs) else calculator.divide(inner, size)
        if x.is_Pow and not (x.exp.is_Rational and x.exp.q <= HIGHEST_ROOT):
            whole = x.exp.as_coeff_Add()[0] // 1
            logarithm = calculator.function("log", read(x.base))
            rest = calculator.function("exp", calculator.multiply(logarithm, read(x.exp - whole)))
            return calculator.multiply(read(x.base**whole), rest)
        for sign, factor in permutations(x.args if x.is_Mul else (), 2):
            if isinstance(sign, sympy.sign):  # v sign(v) is |v|, which has a value at v = 0
                rest = sympy.cancel(factor / sign.args[0])
                if sympy.denom(rest).is_number:
                    return read(x / (sign * factor) * rest * abs(sign.args[0]))
        if x.is_Mul:  # sqrt(2)/sqrt(h) is exact as sqrt(2 h)/h, but not with a float for sqrt(2)
            roots = [own for own in x.args if own.is_Pow and (2 * own.exp).is_odd]
            below = [own for own in roots if own.exp != sympy.S.Half]
            if below and any(own.is_number for own in roots):
                base, power = below[0].args
                rest = sympy.Mul(*(own for own in x.args if own != below[0]))
                root = sympy.Mul(*sympy.Mul.make_args(rest), sympy.sqrt(base), evaluate=False)
                whole = base ** (power - sympy.S.Half)
                return calculator.multiply(super()._expression(root), read(whole))
        if isinstance(x, sympy.cot):
            return calculator.reciprocal(read(sympy.tan(x.args[0])))
        return super()._expression(x)
