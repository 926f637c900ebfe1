"""Equations as SymPy has them: in functions of time, in indexed sequences, or in symbols and s."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from ...algebra.matrices.checking import located
from ...algebra.scalars.variable import Variable, read_timebase
from ...algebra.symbolic.domain import Domain
from ...algebra.symbolic.quotient import Quotient
from ...errors import InputError, InputTypeError, muted
from ...systems.system import System
from ..adapters.entries import EntryReader
from ..language.script import Scope
from .inference import linear_reading
from .linear import (
    LINEARISE,
    Assembler,
    Form,
    Roles,
    ask_about_shifts_in_t,
    checked_order,
    labels,
    stand_in,
)
from .linearisation import Linearisation, Sum, read_point
from .nonlinear_terms import Operated, in_real_symbols, operated

_SIGNALS = AppliedUndef, sympy.Indexed


def signal_name(x: Any) -> str | None:
    """That of x(t), of x[k], of the function or the symbol x, or a name itself."""
    if isinstance(x, sympy.Indexed):
        x = x.base
    name = x if isinstance(x, str) else getattr(x, "name", None)
    return name if isinstance(name, str) else None


def read_sympy_equations(
    equations: Sequence[Any],
    inputs: Sequence[str],
    outputs: Sequence[Any],
    unknowns: Sequence[str],
    dt: Any,
    at: Mapping[str, Any] | None = None,
) -> System:
    """The system. An expression stands for the equation that it is zero."""
    sides = [_difference(equation) for equation in equations]
    measured = [sympy.Symbol(signal_name(x)) if _is_name(x) else _difference(x) for x in outputs]
    everything = sympy.Tuple(*sides, *measured)
    mentions = list(sympy.ordered(everything.atoms(*_SIGNALS)))
    named = [x.name for x in measured if x.is_Symbol]
    roles = Roles.of(inputs, [*named, *unknowns, *(str(signal_name(x)) for x in mentions)])
    times = {symbol for x in mentions for symbol in _argument(x).free_symbols}
    if len(times) > 1:
        raise InputError(
            f"the signals must depend on one time, not on {', '.join(sorted(map(str, times)))}"
        )
    time = times.pop() if times else None
    reader = _Reader(roles, everything, time, read_timebase(dt))
    if at is None and len(sides) > len(roles.unknowns):
        roles = Roles.of(inputs, [*roles.unknowns, *reader.further_signals(sides, unknowns)])
        with muted():
            reader = _Reader(roles, everything, time, read_timebase(dt))
    if at is None:
        forms = [reader.form(side, f"equation {k}") for k, side in enumerate(sides, 1)]
        output_forms = [reader.form(x, "an output") for x in measured]
    else:
        declared = {str(signal_name(x)): x for x in (*everything.free_symbols, *mentions)}
        forms, output_forms = reader.linearised(sides, measured, at, declared)
    names = [signal_name(x) or str(x) for x in outputs]
    blocks = {
        k
        for k, x in enumerate(equations)
        if isinstance(x, sympy.Equality) and set(map(signal_name, x.args)) & set(roles.unknowns)
    }
    return reader.assembler.system(
        forms,
        blocks,
        output_forms,
        dt=dt,
        inputs=roles.inputs,
        outputs=labels(names),
    )


def _is_name(x: Any) -> bool:
    return not isinstance(x, _SIGNALS) and signal_name(x) is not None


def _difference(equation: Any) -> sympy.Expr:
    if isinstance(equation, sympy.Equality):
        return equation.lhs - equation.rhs
    if not isinstance(equation, sympy.Expr) or equation.is_Matrix:
        raise InputTypeError(f"expected text or a SymPy Eq of scalars, not {equation!r}")
    return equation


def _argument(signal: sympy.Expr) -> sympy.Expr:
    arguments = signal.indices if isinstance(signal, sympy.Indexed) else signal.args
    if len(arguments) != 1:
        raise InputError(f"{signal} must depend on time alone")
    return arguments[0]


class _Reader:
    def __init__(
        self, roles: Roles, everything: sympy.Tuple, time: sympy.Symbol | None, dt: Any
    ) -> None:
        self._roles, self._time = roles, time
        symbols = {
            x for x in everything.free_symbols if x.is_Symbol and isinstance(x, sympy.Symbol)
        }
        symbols = {x for x in symbols if x.name not in roles.signals}
        named = {x.name: x for x in symbols}
        continuous = everything.has(sympy.Derivative, sympy.Integral) or "s" in named
        is_counted = time is not None and time.name not in "tsz"
        shifts = [x for x in everything.atoms(*_SIGNALS) if _argument(x) != time]
        discrete = not continuous and bool(
            dt or "z" in named or is_counted or everything.has(sympy.Indexed)
        )
        if (continuous and dt) or (shifts and not discrete) or (discrete and dt == 0):
            raise InputError(
                f"{f'{shifts[0]} is a shift, but ' if shifts else ''}the equations or dt are in "
                "continuous time too; a dead time is not allowed, and for shifts in t pass dt="
            )
        if shifts and str(time) == "t" and not everything.has(sympy.Indexed):
            ask_about_shifts_in_t(dt)
        name = "z" if discrete else "s"
        self._variable = named.get(name, sympy.Symbol(name))
        parameters = symbols - {self._variable, time}
        self.assembler = Assembler(roles, Variable.named(self._variable), parameters)

    def form(self, side: sympy.Expr, place: str) -> Form:
        with located(place):
            return self.assembler.form(self._terms(side))

    def further_signals(self, sides: Sequence[sympy.Expr], listed: Sequence[str]) -> list[str]:
        """The symbols that must be signals for the equations to be linear."""
        terms = [x for side in sides for x, _ in self._terms(side)]
        domain = reduce(Domain.holding, terms, self.assembler.wide)
        known, roles = {stand_in(x).name for x in self._roles.signals}, self._roles
        surplus = len(sides) - len(roles.unknowns)
        return linear_reading(domain, list(map(domain.adopt, terms)), known, surplus, listed)

    def linearised(
        self,
        sides: Sequence[sympy.Expr],
        measured: Sequence[sympy.Expr],
        at: Mapping[str, Any],
        declared: Mapping[str, sympy.Expr],
    ) -> list[list[Form]]:
        def read(side: sympy.Expr, place: str) -> Sum:
            with located(place):
                terms = [(self._nonlinear(x), str(x)) for x in sympy.Add.make_args(side)]
            return Sum(place, f"{side} = 0", [(in_real_symbols(x), text) for x, text in terms])

        self.assembler.require_count(len(sides))
        linearisation = Linearisation(self.assembler, read_point(at, self.assembler), declared)
        self.assembler = linearisation.assembler
        equations = [read(side, f"equation {k}") for k, side in enumerate(sides, 1)]
        return linearisation.forms(equations, [read(x, "an output") for x in measured])

    def _nonlinear(self, term: sympy.Expr) -> sympy.Expr:
        """SymPy sorts the factors of a product, so s and z may only multiply a single signal."""
        variable, signals = self._variable, list(map(stand_in, self._roles.signals))
        result = self._with_operators(term, term, lambda gain, own: operated(gain, own, variable))
        hidden = {own: sympy.Dummy() for own in result.atoms(Operated)}
        if not (bare := result.xreplace(hidden)).has(variable):
            if result.has(sympy.Piecewise, sympy.Max, sympy.Min, sympy.floor, sympy.ceiling):
                raise InputError(
                    f"the term {term} is not smooth; write the piece that holds at the point"
                )
            return result
        parts = {own: bare.diff(own) for own in (*signals, *hidden.values())}
        rest = bare.xreplace(dict.fromkeys(parts, sympy.S.Zero))
        if rest.has(variable) or any(gain.has(*parts) for gain in parts.values()):
            raise InputError(
                f"in the term {term}, it is not clear what {variable} acts on; use functions of "
                "time, with Derivative or shifts"
            )
        shown = {dummy: own for own, dummy in hidden.items()}
        return rest + sum(
            operated(gain, shown.get(own, own), variable) for own, gain in parts.items()
        )

    def _terms(self, side: sympy.Expr) -> Iterator[tuple[Quotient, str]]:
        wide = self.assembler.wide
        for term in sympy.Add.make_args(side):
            product = self._with_operators(term, term, sympy.Mul)
            changing = [self._variable, *map(stand_in, self._roles.signals)]
            if not product.is_rational_function(*changing):
                raise InputError(
                    f"the term {term} is not linear with rational coefficients; {LINEARISE}"
                )
            reader = EntryReader(Scope(domain=wide))
            yield reader.calculator.quotients([reader.read(product)])[0], str(term)

    def _with_operators(
        self, x: sympy.Expr, term: sympy.Expr, act: Callable[[sympy.Expr, sympy.Expr], sympy.Expr]
    ) -> sympy.Expr:
        """Each signal as its stand-in, and derivatives and shifts as powers of the variable."""
        if isinstance(x, _SIGNALS):
            if not (shift := _argument(x) - (self._time or 0)).is_Integer or self._time is None:
                raise InputError(
                    f"{x} must be a signal at the time, or a whole number of samples from it"
                )
            return act(self._variable ** checked_order(int(shift)), stand_in(str(signal_name(x))))
        if isinstance(x, sympy.Derivative) and set(dict(x.variable_count)) == {self._time}:
            if not x.derivative_count.is_Integer:
                raise InputError(f"the order of {x} must be a whole number")
            order = checked_order(int(x.derivative_count))
            return act(self._variable**order, self._with_operators(x.expr, term, act))
        if isinstance(x, sympy.Integral) and set(x.limits) == {(self._time,)}:
            return act(
                self._variable ** -len(x.limits), self._with_operators(x.function, term, act)
            )
        if isinstance(x, sympy.Derivative | sympy.Integral) or (x == self._time != self._variable):
            raise InputError(f"the term {term} is not linear with constant coefficients")
        if x.is_Symbol and x.name in self._roles.signals:
            return stand_in(x.name)
        return x.func(*(self._with_operators(part, term, act) for part in x.args)) if x.args else x
