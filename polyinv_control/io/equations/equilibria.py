"""The real solutions of steady-state equations, by elimination with a bounded number of steps.

`sympy.solve` may run without end, and leaves out solutions without saying so.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import sympy

_MOST_BRANCHES = 64
_LONGEST = 400  # operations in an equation that is not linear
_HIGHEST_DEGREE = 24
_INVERSES = {
    sympy.exp: sympy.log,
    sympy.log: sympy.exp,
    sympy.tanh: lambda x: sympy.log((1 + x) / (1 - x)) / 2,
    sympy.sinh: lambda x: sympy.log(x + sympy.sqrt(x**2 + 1)),
    sympy.atan: sympy.tan,
    sympy.asin: sympy.sin,
    sympy.acos: sympy.cos,
}
_ANGLES = {
    sympy.sin: lambda x: [sympy.asin(x), sympy.pi - sympy.asin(x)],
    sympy.cos: lambda x: [sympy.acos(x), 2 * sympy.pi - sympy.acos(x)],
    sympy.tan: lambda x: [sympy.atan(x), sympy.pi + sympy.atan(x)],
}


@dataclass(frozen=True)
class Point:
    """A proposal, which has yet to be put into the equations."""

    unsolved: tuple[sympy.Expr, ...]
    free: tuple[sympy.Symbol, ...]
    steps: tuple[tuple[sympy.Expr, sympy.Expr], ...] = ()
    """Substitutions, in their order."""
    is_periodic: bool = False
    """Whether it stands for others too, which lie whole turns away."""

    def value(self, x: sympy.Expr) -> sympy.Expr:
        """That of an expression here."""
        for old, new in self.steps:
            x = _put(x, old, new)
        return x

    def where(self, old: sympy.Expr, new: sympy.Expr) -> "Point":
        """With a value for an unknown, or for a function of unknowns."""
        unsolved = tuple(_put(x, old, new) for x in self.unsolved)
        free = tuple(x for x in self.free if x != old)
        return replace(self, unsolved=unsolved, free=free, steps=(*self.steps, (old, new)))

    def exchanged(self, old: sympy.Expr | None, *new: sympy.Expr) -> "Point":
        """With other equations in place of one."""
        return replace(self, unsolved=(*new, *(x for x in self.unsolved if x != old)))


def _put(x: sympy.Expr, old: sympy.Expr, new: sympy.Expr) -> sympy.Expr:
    return x.xreplace({old: new}) if old.is_Symbol else x.subs(old, new)


def equilibria(start: Point, declared: Mapping[sympy.Symbol, sympy.Symbol]) -> list[Point]:
    """All that the assumptions of the `declared` symbols allow. Some may be left unsolved."""
    pending, found, branches = [start], [], 0
    while pending:
        point = pending.pop()
        point = replace(point, unsolved=tuple(x for x in point.unsolved if x.has(*point.free)))
        following = next(_steps(point), None)
        if following is None:
            sizes = {
                x: x for _, x in point.steps if isinstance(x, sympy.Dummy) and x.is_nonnegative
            }
            if all(_may_be(point.value(x), own) for x, own in {**declared, **sizes}.items()):
                found.append(point)
        elif (branches := branches + max(len(following) - 1, 0)) > _MOST_BRANCHES:
            return [start]
        else:
            pending += reversed(following)
    return found


def _may_be(value: sympy.Expr, symbol: sympy.Symbol) -> bool:
    if value.has(sympy.nan, sympy.zoo, sympy.I) or value.is_real is False or not _is_real(value):
        return False
    roots = (x for x in value.atoms(sympy.Pow) if _is_root(x) and not x.is_number)
    value = value.xreplace({x: sympy.Dummy(positive=True) for x in roots})
    facts = ("is_positive", "is_negative", "is_nonnegative", "is_nonpositive", "is_nonzero")
    return not any(getattr(symbol, x) and getattr(value, x) is False for x in facts)


def _is_real(x: sympy.Expr) -> bool:
    """False for a number that is not, also where SymPy sees that only from its digits."""
    return not x.is_number or bool(x.n().is_real)


def _is_root(x: sympy.Expr) -> bool:
    return bool(x.is_Pow and x.exp.is_Rational and not x.exp.is_Integer)


def _steps(point: Point) -> Iterator[list[Point]]:
    """Ways to go on, the simplest first. Each is a list of cases that loses no solution."""
    free = point.free
    inner = {x for own in point.unsolved for x in own.atoms(sympy.Pow, sympy.Function)}
    kernels = list(sympy.ordered(x for x in inner if x.has(*free)))
    for x in kernels:  # first, so that sqrt(h) gets the value q/c and not sqrt(q²/c²)
        size = sympy.Dummy("size", nonnegative=True)
        wider = replace(point, free=(*free, size))
        if _is_root(x) and x.exp.q <= _HIGHEST_DEGREE:
            root = sympy.root(x.base, x.exp.q)
            if (without := wider.where(root, size)).unsolved != point.unsolved:
                yield [without.exchanged(None, x.base - size**x.exp.q)]
        elif isinstance(x, sympy.Abs):
            yield [wider.where(x, size).exchanged(None, x.args[0] - k * size) for k in (1, -1)]
    for equation in point.unsolved:
        for x in free:
            if (line := _line(equation, x)) and not line[0].has(*free):
                yield [point.exchanged(equation).where(x, -line[1] / line[0])]
    short = {x: sympy.numer(sympy.together(x)) for x in point.unsolved if x.count_ops() < _LONGEST}
    for equation, numerator in short.items():
        held = [x for x in free if numerator.has(x)]
        if not held:
            yield [point.exchanged(equation)]
        elif len(held) == 1 and (roots := _real_roots(numerator, held[0])) is not None:
            yield [point.exchanged(equation).where(held[0], x) for x in roots]
    yield from _inversions(point, short, _INVERSES)
    for equation, numerator in short.items():
        for x in free:
            if line := _line(numerator, x):
                solved = point.exchanged(equation).where(x, -line[1] / line[0])
                yield [solved, *[point.exchanged(equation, *line)] * line[0].has(*free)]
    yield from _inversions(point, short, _ANGLES)


def _inversions(
    point: Point, numerators: Mapping[sympy.Expr, sympy.Expr], functions: Iterable[Any]
) -> Iterator[list[Point]]:
    """For an equation that gives the value of one function."""
    for equation, numerator in numerators.items():
        for x in sympy.ordered(own for own in numerator.atoms(*functions) if own.has(*point.free)):
            if (line := _line(numerator, x)) and not sympy.Tuple(*line).has(*point.free):
                value, is_angle = -line[1] / line[0], x.func in _ANGLES
                arguments = _ANGLES[x.func](value) if is_angle else [_INVERSES[x.func](value)]
                rest = replace(point.exchanged(equation), is_periodic=point.is_periodic or is_angle)
                yield [rest.exchanged(None, x.args[0] - own) for own in arguments if _is_real(own)]


def _line(equation: sympy.Expr, x: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr] | None:
    """The slope and the intercept, if it is linear in x."""
    if not equation.has(x):
        return None
    equation = equation.xreplace({x: (symbol := sympy.Dummy(real=True))})
    if not equation.is_polynomial(symbol) or (slope := equation.diff(symbol)).has(symbol):
        return None
    is_zero = slope.count_ops() < _LONGEST and sympy.cancel(slope) == 0
    return None if is_zero else (slope, equation.xreplace({symbol: sympy.S.Zero}))


def _real_roots(equation: sympy.Expr, x: sympy.Symbol) -> list[sympy.Expr] | None:
    """None unless all can be written down."""
    if not equation.is_polynomial(x) or any(
        own.has(x) and own.exp > _HIGHEST_DEGREE for own in equation.atoms(sympy.Pow)
    ):
        return None
    polynomial = sympy.Poly(equation, x)
    if not 0 < polynomial.degree() <= _HIGHEST_DEGREE:
        return None
    if not all(map(_is_real, polynomial.coeffs())):
        return []
    if polynomial.degree() > 2 and equation.free_symbols == {x}:
        rounded = [sympy.Rational(c if c.is_Rational else c.n(40)) for c in polynomial.all_coeffs()]
        roots = sympy.Poly(rounded, x).sqf_part().real_roots()
        return [sympy.Rational(own.n(40)) if own.has(sympy.CRootOf) else own for own in roots]
    if polynomial.degree() > 2 and polynomial.length() == 2 and polynomial.TC() != 0:
        power, order = -polynomial.TC() / polynomial.LC(), polynomial.degree()
        if order % 2:
            return [sympy.sign(power) * sympy.root(abs(power), order)]
        return [sympy.root(power, order), -sympy.root(power, order)]
    factors = [own for own, _ in polynomial.factor_list()[1]]
    if any(own.degree() > 2 for own in factors):
        return None
    return list(sympy.ordered({root for own in factors for root in sympy.roots(own)}))
