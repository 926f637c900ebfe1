"""Linear equations for small deviations from an operating point."""

import random
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import sympy

from ...algebra.matrices.checking import is_sequence, located
from ...algebra.symbolic.quotient import Quotient
from ...algebra.symbolic.writing import to_expression
from ...errors import InputError, warn
from ..adapters.parameter_values import read_formulas
from ..language.script import Scope
from .equilibria import Point, equilibria
from .linear import Assembler, Form, stand_in
from .nonlinear_terms import CoefficientReader, Operated, in_real_symbols, multiple_of_pi, real

_ROUNDING = 1e-12  # a residual this small beside its terms comes from values that are floats
_TRIALS = 6
_SHOWN_POINTS = 6
_SHORT = 60  # operations in a formula that is quick to factor
_NOT_FINITE = sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.I, sympy.DiracDelta


class Sum(NamedTuple):
    """An output, or the difference of an equation's sides."""

    place: str
    text: str
    terms: list[tuple[sympy.Expr, str]]


def read_point(at: Mapping[str, Any], assembler: Assembler) -> dict[str, sympy.Expr]:
    """The user's values, in the user's symbols."""
    values, signals, variable = {}, assembler.roles.signals, assembler.domain.variable.shown
    for name, x in at.items():
        if x is None or is_sequence(x):
            raise InputError(f"at: the value of {name} must be one number or formula, not {x!r}")
        if not isinstance(x, sympy.Expr):
            with located("at"):
                (matrix,) = read_formulas({name: x}, assembler.domain)
            if matrix.shape != (1, 1) or matrix.lags:
                raise InputError(f"at: the value of {name} must be one number or formula")
            x = to_expression(matrix.domain, matrix.rows[0][0])
        changing = {*signals, str(variable), "t"} - assembler.domain.indices.keys()
        if changing & set(map(str, x.free_symbols)) or x.atoms(sympy.core.function.AppliedUndef):
            raise InputError(
                f"at: the value of {name} must be a number, or a formula in parameters such as "
                f"{name}0, but is {x}; leave a signal out to have it solved for"
            )
        if x.has(*_NOT_FINITE) or x.is_real is False:
            raise InputError(f"at: the value of {name} must be real and finite, not {x}")
        if name in signals:
            values[name] = x
        elif name.rstrip("'") not in signals or x != 0:
            raise InputError(
                f"at gives a value for {name}, but the signals are {', '.join(signals)}. Their "
                "derivatives are zero at the point, and a parameter gets its value from subs()"
            )
    return values


class Linearisation:
    """Finds the point. Its `assembler` has the parameters that the values bring in too."""

    def __init__(
        self,
        assembler: Assembler,
        values: Mapping[str, sympy.Expr],
        declared: Mapping[str, sympy.Expr],
    ) -> None:
        """`declared` has the assumptions of signals."""
        roles, domain = assembler.roles, assembler.domain
        new = [symbol for x in values.values() for symbol in x.free_symbols]
        self.assembler = Assembler(roles, domain.variable, [*domain.parameters, *new])
        parameters = self.assembler.domain.parameters
        self._same = {sympy.Symbol(x.name, real=True): real(x) for x in parameters}
        self._signals = {name: real(stand_in(name)) for name in roles.signals}
        self._declared = {x: declared.get(name, x) for name, x in self._signals.items()}
        self._given = {name: in_real_symbols(x).xreplace(self._same) for name, x in values.items()}
        self._variable = real(domain.variable.shown)
        self._at_rest = {self._variable: sympy.Integer(domain.variable.is_discrete)}
        self._integrals: dict[sympy.Expr, sympy.Symbol] = {}

    def forms(self, equations: Sequence[Sum], measured: Sequence[Sum]) -> list[list[Form]]:
        """Those of the equations, and those of the outputs."""
        sums = [
            own._replace(terms=[(x.xreplace(self._same), text) for x, text in own.terms])
            for own in (*equations, *measured)
        ]
        every = sympy.Tuple(*(x for own in sums[: len(equations)] for x, _ in own.terms))
        self.assembler.linearised = {name for name, x in self._signals.items() if every.has(x)}
        points = self._points(sums[: len(equations)])
        deviations = [[list(self._deviations(own, point)) for own in sums] for point, _ in points]
        for (point, _), lines in zip(points, deviations, strict=True):
            held = sympy.Tuple(*(x for terms in lines for x, _ in terms))
            if needed := [x for x in point.free if held.has(x)]:
                raise self._lack(point, needed, "the equations leave it open")
        point, conditions = points[0]
        if point.is_periodic or any(x != deviations[0] for x in deviations):
            raise self._choice([own for own, _ in points])
        for condition in conditions:
            warn(condition, UserWarning)
        forms = []
        for own, terms in zip(sums, deviations[0], strict=True):
            with located(own.place):
                forms.append(self.assembler.form((self._quotient(x), text) for x, text in terms))
        return [forms[: len(equations)], forms[len(equations) :]]

    def _points(self, equations: Sequence[Sum]) -> list[tuple[Point, list[str]]]:
        """Each equilibrium, with the conditions on the parameters under which it is one."""
        balances = self._balances(equations)
        unknowns = *self._signals.values(), *self._integrals.values()
        start = Point(tuple(sympy.Add(*terms) for _, terms in balances), unknowns)
        for name, value in self._given.items():
            start = start.where(self._signals[name], value)
        for own in equations:  # a term with no value is a better report than its consequences
            for x, text in own.terms:
                if _is_undefined(start.value(self._steady(x))):
                    raise self._not_smooth(own, text, start)
        found = equilibria(start, {x: self._declared[x] for x in start.free if x in self._declared})
        points, faults = [], []
        for point in found:
            if point.unsolved:
                needed = [x for x in point.free if sympy.Tuple(*point.unsolved).has(x)]
                why = f"{_shown(point.unsolved[0])} = 0 could not be solved"
                raise self._lack(point, needed, why)
            residuals = [(place, _residual(terms, point)) for place, terms in balances]
            reports = {self._report(*pair, point): pair[1] for pair in residuals if pair[1] != 0}
            wrong = [text for text, x in reports.items() if not _may_vanish(x, point)]
            faults += wrong
            points += [] if wrong else [(point, list(reports))]
        if not points:
            raise InputError(
                faults[0] if faults else f"there is no real equilibrium with {self._place(start)}"
            )
        return [pair for pair in points if not pair[1]] or points

    def _balances(self, equations: Sequence[Sum]) -> list[tuple[str, list[sympy.Expr]]]:
        """Terms whose sum is zero at rest. An equation with integrals asks that of their inputs."""
        balances, outermost = [], set()
        for own in equations:
            terms = [self._steady(x) for x, _ in own.terms]
            growth: dict[int, list[sympy.Expr]] = {0: terms}
            for x, symbol in list(self._integrals.items()):
                gain = sympy.Add(*terms).diff(symbol)
                if gain != 0 and not gain.has(*self._signals.values(), *self._integrals.values()):
                    order, leading = self._pole(x.args[0])
                    growth.setdefault(order, []).append(gain * leading * self._steady(x.args[1]))
                    outermost.add(x)
            balances.append((f"{own.place} ({own.text})", growth[max(growth)]))
        inner = [x for x in self._integrals if x not in outermost]
        return balances + [("the input of an integrator", [self._steady(x.args[1])]) for x in inner]

    def _pole(self, operator: sympy.Expr) -> tuple[int, sympy.Expr]:
        """Its order at s = 0 or z = 1, and its coefficient; with no pole, 0 and the gain."""
        num, den = sympy.fraction(sympy.cancel(operator))
        order = 0
        while (lowest := sympy.expand(den.xreplace(self._at_rest))) == 0:
            order += 1
            den = den.diff(self._variable) / order
        return order, num.xreplace(self._at_rest) / lowest

    def _steady(self, x: sympy.Expr) -> sympy.Expr:
        """With all signals constant. The output of an integrator is one more unknown then."""
        if not x.has(Operated):
            return x
        if not isinstance(x, Operated):
            return x.func(*map(self._steady, x.args))
        (order, gain), inner = self._pole(x.args[0]), self._steady(x.args[1])
        if order:
            return self._integrals.setdefault(x, sympy.Dummy("integral", real=True))
        return gain * inner

    def _deviations(self, own: Sum, point: Point) -> Iterator[tuple[sympy.Expr, str]]:
        for x, text in own.terms:
            deviation = self._deviation(x, point)
            if _is_undefined(deviation) or _is_undefined(point.value(self._steady(x))):
                raise self._not_smooth(own, text, point)
            if any(symbol.name == "kink" for symbol in deviation.atoms(sympy.Dummy)):
                raise self._not_smooth(own, text, point)
            yield deviation, text

    def _deviation(self, x: sympy.Expr, point: Point) -> sympy.Expr:
        """By the chain rule. The plain stand-in of a signal is its deviation."""
        if not x.has(*self._signals.values()):
            return sympy.S.Zero
        if x.is_Symbol:
            return sympy.Symbol(x.name)
        if isinstance(x, Operated):
            return x.args[0] * self._deviation(x.args[1], point)
        inner = [self._deviation(part, point) for part in x.args]
        if x.is_Add:
            return sympy.Add(*inner)
        steady = list(map(self._steady, x.args))
        total = sympy.S.Zero
        for k, part in enumerate(x.args):
            if not part.has(*self._signals.values()):
                continue
            if isinstance(x, sympy.Abs) and point.value(steady[0]).is_zero:
                # Its slope is bounded, so a factor that is zero removes it, as in v |v|.
                slope = sympy.Dummy("kink")
            elif isinstance(x, sympy.sign):
                slope = sympy.nan if point.value(steady[0]).is_zero else sympy.S.Zero
            elif x.is_Pow and k == 0:
                slope = point.value(steady[1] * steady[0] ** (steady[1] - 1))
            else:
                symbol = sympy.Dummy(real=True)
                slope = x.func(*steady[:k], symbol, *steady[k + 1 :]).diff(symbol)
                slope = point.value(slope.xreplace({symbol: steady[k]}))
            total += sympy.nan if _is_undefined(slope) else slope * inner[k]
        return total

    def _quotient(self, x: sympy.Expr) -> Quotient:
        reader = CoefficientReader(Scope(domain=self.assembler.wide))
        return reader.calculator.quotients([reader.read(x)])[0]

    def _place(self, point: Point) -> str:
        values = {name: point.value(x) for name, x in self._signals.items()}
        known = (f"{name} = {_shown(x)}" for name, x in values.items() if not x.has(*point.free))
        return ", ".join(known) or "any values"

    def _not_smooth(self, own: Sum, text: str, point: Point) -> InputError:
        return InputError(
            f"{own.place}: the term {text} has no real derivative at {self._place(point)}; choose "
            "another point, or a smooth term"
        )

    def _report(self, place: str, residual: sympy.Expr, point: Point) -> str:
        near = {name: multiple_of_pi(x, 12, 1e-3) for name, x in self._given.items()}
        hint = "".join(f'. If {name} is meant as {x}, write "{x}"' for name, x in near.items() if x)
        if _may_vanish(residual, point):
            return (
                f"{self._place(point)} is an equilibrium only if {_shown(residual)} = 0, which is "
                f"the residual of {place}. The model holds under that condition{hint}"
            )
        shown = _shown(residual.n(6) if residual.is_number else residual)
        return (
            f"{self._place(point)} is no equilibrium: {place} has the residual {shown}"
            f"{hint}. Write a rounded value as a formula, or leave it out to have it solved for"
        )

    def _lack(self, point: Point, needed: Sequence[sympy.Symbol], why: str) -> InputError:
        names = [name for name, x in self._signals.items() if point.value(x).has(*needed)]
        names.sort(key=lambda name: self._signals[name] not in needed)
        if not names:
            return InputError(
                "the value of an integral is open; make it an unknown, and give it in at"
            )
        return InputError(
            f"at needs a value for {' or '.join(names)}, as {why}. It may be a number, or a new "
            f'parameter as in "{names[0]}": "{names[0]}0"'
        )

    def _choice(self, points: Sequence[Point]) -> InputError:
        values = {name: [own.value(x) for own in points] for name, x in self._signals.items()}
        names = [name for name, own in values.items() if len(set(own)) > 1]
        names = names or [x for x in values if x not in self._given and points[0].is_periodic]
        if not names:
            return self._lack(points[0], points[0].free, "the equations leave it open")
        choices = dict.fromkeys(
            ", ".join(
                f'"{x}": "{_shown(values[x][k], 17)}"'
                for x in names
                if not values[x][k].has(*own.free)
            )
            for k, own in enumerate(points[:_SHOWN_POINTS])
        )
        more = ", among others" * (points[0].is_periodic or len(points) > _SHOWN_POINTS)
        return InputError(
            f"at needs a value for {' or '.join(names)}, as there are several equilibria: "
            f"{' or '.join(f'{{{x}}}' for x in choices)}{more}"
        )


def _is_undefined(x: sympy.Expr) -> bool:
    parts = x.atoms(sympy.Pow, sympy.Function)
    return bool(x.has(*_NOT_FINITE)) or any(own.is_real is False for own in parts)


def _residual(terms: Sequence[sympy.Expr], point: Point) -> sympy.Expr:
    """Zero also if only an identity or the rounding of floats hides that."""
    values = [
        point.value(x)
        for term in terms
        for x in sympy.Add.make_args(sympy.expand_mul(term, deep=False))
    ]
    total = sympy.Add(*values)
    if total == 0 or _is_undefined(total):
        return total
    rng, symbols = random.Random(0), list(sympy.ordered(sympy.Tuple(*values).free_symbols))
    is_tried = False
    for trial in range(_TRIALS if symbols else 1):
        sample = {}
        for x in symbols:
            sign = rng.choice([-1, 1]) if trial > 1 and not x.is_nonnegative else 1
            sample[x] = sympy.Float(rng.uniform(0.2, 2), 40) * (-1 if x.is_nonpositive else sign)
        numbers = [x.xreplace(sample).n(30) for x in values]
        if all(x.is_Number and x.is_finite for x in numbers):
            if abs(sum(numbers)) > _ROUNDING * sum(map(abs, numbers)):
                return total
            is_tried = True
    return sympy.S.Zero if is_tried or sympy.expand(total) == 0 else total


def _may_vanish(residual: sympy.Expr, point: Point) -> bool:
    """For some values of the parameters."""
    is_fixed = residual.is_number or residual.is_zero is False
    return not (is_fixed or _is_undefined(residual) or residual.has(*point.free))


def _shown(x: sympy.Expr, digits: int = 6) -> str:
    """With signals by their own names, and long fractions as decimals."""
    x = sympy.factor(x) if x.count_ops() < _SHORT and x.is_Mul else x
    long = (own for own in x.atoms(sympy.Rational, sympy.Function) if own.is_number)
    images = {
        own: own.n(digits) for own in long if any(k.q > 99 for k in own.atoms(sympy.Rational))
    }
    names = {own: sympy.Symbol(own.name.strip()) for own in x.free_symbols}
    return str(sympy.sstr(x.xreplace({**images, **names}), full_prec=False))
