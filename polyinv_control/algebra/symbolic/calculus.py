"""Applying functions to formulas, and differentiating them. Both may bring in new generators."""

import math
from dataclasses import replace

from flint import fmpq

from ...errors import InputError
from .domain import Domain
from .functions import NAMES, ROOT, Function, value_of
from .quotient import Quotient
from .symbolic_matrix import SymbolicMatrix
from .writing import write_quotient

_ODD, _EVEN = ("sin", "tan", "sinh", "tanh", "asin", "atan"), ("cos", "cosh")
_HIGHEST_POWER = 12  # exp(-2a) is the square of exp(-a), but exp(-0.123a) is no such power
_DEEPEST = 8


class Calculus:
    """Its `domain` grows, so a result must be adopted before it meets a later one."""

    def __init__(self, domain: Domain, *, digits: int = 0) -> None:
        self.domain, self._digits = domain, digits

    def apply(self, name: str, x: Quotient, order: int = 1) -> Quotient:
        """One of `NAMES`, or the root of this order, of a formula in the parameters."""
        domain, x = self.domain, self.domain.adopt(x)
        if name not in (*NAMES, ROOT) or not x.is_constant or domain.holds_lag(x.num * x.den):
            raise InputError(
                f"{name} takes a number, and roots and {', '.join(NAMES)} also take parameters; "
                "this is not a polynomial"
            )
        if x.is_number:
            return domain.number(value_of(name, order, x.as_number(), digits=self._digits))
        if name == "exp":
            return self._exponential(x)
        if x.num.leading_coefficient() < 0 and name in _ODD + _EVEN:
            return self.apply(name, -x) if name in _EVEN else -self.apply(name, -x)
        return self._generator(name, x, order)

    def _exponential(self, x: Quotient) -> Quotient:
        """A product of decays, one for each term, so that exp(a) exp(b) is exp(a + b)."""
        context, factors = self.domain.context, []
        for powers, value in x.num.terms():
            term = Quotient.of(context.from_dict({powers: value}), x.den)
            multiple = int(term.num.leading_coefficient())
            if abs(multiple) > _HIGHEST_POWER:
                multiple //= abs(multiple)
            decay = term / Quotient.of(context.constant(-multiple))
            if decay.is_number:
                factors.append(self.apply("exp", term))
            else:
                factors.append(self._generator("exp", decay, 1) ** -multiple)
        return math.prod(map(self.domain.adopt, factors), start=self.domain.one)

    def _generator(self, name: str, x: Quotient, order: int) -> Quotient:
        matrix = SymbolicMatrix.of(self.domain, [[x := self.domain.adopt(x)]])
        argument = write_quotient(self.domain, x, whole=True)
        text = f"({argument})^(1/{order})" if order > 2 else f"{name}({argument})"
        depth = max((own.depth for own in matrix.functions), default=0) + 1
        if depth > _DEEPEST:
            raise InputError(f"functions of parameters nest beyond the limit, {_DEEPEST}")
        function = Function(
            depth,
            text.replace(ROOT, "sqrt", 1) if order == 2 else text,
            name,
            order,
            x,
            frozenset(matrix.functions),
            frozenset(symbol.name for symbol in matrix.held),
        )
        self.domain = self.domain.with_functions([function])
        return self.domain.function(function)

    def derivative(self, matrix: SymbolicMatrix, name: str) -> SymbolicMatrix:
        """With respect to a parameter, which may be in functions and in dead times too."""
        slopes = {own: self._slope(own) for own in matrix.functions if name in own.parameters}
        domain = self.domain
        rates = {domain.indices[name]: domain.one}

        def total(entry: Quotient) -> Quotient:
            return sum((entry.derivative(k) * rate for k, rate in rates.items()), domain.zero)

        for k, own in domain.function_indices.items():
            if own in slopes:
                rates[k] = domain.adopt(slopes[own]) * total(domain.adopt(own.argument))
        for k, lag in domain.lag_indices.items():
            if rate := total(domain.length({lag.base: lag.unit})):
                rates[k] = -rate * domain.generator() * domain.generator(k)
        return matrix.in_domain(replace(domain, variable=matrix.variable)).map(total)

    def _slope(self, function: Function) -> Quotient:
        name, x = function.name, function.argument
        if name in ("sin", "cos", "sinh", "cosh"):
            other = self.apply(("cos" if name[0] == "s" else "sin") + name[3:], x)
            return -other if name == "cos" else other
        x, own, one = self.domain.adopt(x), self.domain.function(function), self.domain.one
        if name in ("asin", "acos"):
            slope = self.apply(ROOT, one - x * x, 2).reciprocal()
            return slope if name == "asin" else -slope
        return {
            "exp": own,
            "log": one / x,
            "tan": one + own * own,
            "tanh": one - own * own,
            "atan": one / (one + x * x),
            ROOT: own / x / self.domain.number(fmpq(function.order)),
        }[name]
