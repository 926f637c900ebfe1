"""From the terms of equations to the matrices of a system, whatever they were written in."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import sympy

from ... import limits
from ...algebra.scalars.variable import Variable
from ...algebra.symbolic.domain import Domain
from ...algebra.symbolic.quotient import Quotient
from ...algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ...errors import InputError, LimitError, warn
from ...systems.system import System
from .shared_modes import ask_about_sum, equation_rows

Form = list[Quotient]
"""The coefficient of each unknown, and then of each input."""

LINEARISE = "give an operating point with at= to linearise it"


@dataclass(frozen=True)
class Roles:
    """The names of the signals, as the equations have them."""

    unknowns: list[str]
    inputs: list[str]

    @classmethod
    def of(cls, inputs: Sequence[str], signals: Iterable[str]) -> "Roles":
        """Every signal that is no input is an unknown."""
        if not inputs or len(set(inputs)) < len(inputs):
            raise InputError(f"inputs must be one or more different names, not {list(inputs)}")
        return cls([name for name in dict.fromkeys(signals) if name not in inputs], list(inputs))

    @property
    def signals(self) -> list[str]:
        return self.unknowns + self.inputs


def stand_in(signal: str) -> sympy.Symbol:
    """While terms are read, a signal is one more parameter, with a name that no other can have."""
    return sympy.Symbol(f" {signal}")


def checked_order(order: int) -> int:
    """That of a derivative or a shift."""
    if abs(order) > limits.DEGREE:
        raise LimitError(f"a derivative or a shift is beyond the limit, {limits.DEGREE}")
    return order


def ask_about_shifts_in_t(dt: Any) -> None:
    """With a sampling time, t - 2 could be two samples or two units of time ago."""
    if dt not in (None, True):
        time = getattr(dt, "name", None) or f"{dt:g}"
        warn(
            f"a shift in t was read as a number of samples, so t - 1 is {time} time units ago. "
            "Write y[k-1] to confirm that; a dead time is its length over dt in samples",
            UserWarning,
        )


class Assembler:
    """Takes terms in `wide`, which has the signals too, and checks that they are linear."""

    def __init__(
        self, roles: Roles, variable: Variable, parameters: Iterable[sympy.Symbol]
    ) -> None:
        self.roles, self.domain = roles, Domain.of(variable, parameters)
        stand_ins = list(map(stand_in, roles.signals))
        self.wide = Domain.of(variable, [*self.domain.parameters, *stand_ins])
        self._places = [self.wide.indices[symbol.name] for symbol in stand_ins]
        self.linearised: set[str] = set()
        """The signals of nonlinear equations, which may drop out at the operating point."""

    def signal(self, name: str, power: int = 0) -> Quotient:
        """A derivative or a shift of a signal."""
        factor = Quotient.of(self.wide.context.gen(0) ** abs(checked_order(power)))
        own = self.wide.generator(self.wide.indices[stand_in(name).name])
        return own * factor if power >= 0 else own / factor

    def form(self, terms: Iterable[tuple[Quotient, str]]) -> Form:
        """The sum of terms, each given with the text that an error shows for it."""
        terms = list(terms)
        self.wide = reduce(Domain.holding, (value for value, _ in terms), self.wide)
        values = [self.wide.adopt(value) for value, _ in terms]
        for value, (_, text) in zip(values, terms, strict=True):
            self._require_linear(value, text)
        ask_about_sum(self.wide, values)
        total = sum(values, self.wide.zero)
        self.domain = self.domain.with_functions(SymbolicMatrix.of(self.wide, [values]).functions)
        nums = (total.num.derivative(place) for place in self._places)
        return [self.domain.adopt(Quotient.of(num, total.den)) for num in nums]

    def system(
        self,
        equations: Sequence[Form],
        blocks: Container[int],
        measured: Sequence[Form],
        **settings: Any,
    ) -> System:
        """Each equation says that its form is zero. `blocks` have an unknown alone on one side."""
        count = len(self.roles.unknowns)
        equations, measured = (
            [list(map(self.domain.adopt, x)) for x in own] for own in (equations, measured)
        )
        for k, name in enumerate(self.roles.signals):
            if any(form[k] for form in (*equations, *(measured if k >= count else ()))):
                continue
            if name not in self.linearised:
                raise InputError(f"{name} is in no equation; {self._listing()}")
            if k < count:
                raise InputError(
                    f"{name} drops out of the equations at this point, so the linear model does "
                    "not determine it; choose another point"
                )
        self.require_count(len(equations))
        left = equation_rows(SymbolicMatrix.of(self.domain, equations, len(self._places)), blocks)
        right = SymbolicMatrix.of(self.domain, measured)
        own, given = range(count), range(count, len(self._places))
        if not right.is_polynomial:
            raise InputError(
                "an output cannot be a delay or an integral; give it an equation of its own"
            )
        lines = range(len(measured))
        A, B = left.part(own, own), -left.part(own, given)
        C, D = right.part(lines, own), right.part(lines, given)
        settings["is_cleared"] = not all(x.is_polynomial for form in equations for x in form)
        return System.of_parts(A, B, C, D, unknowns=self.roles.unknowns, **settings)

    def require_count(self, equations: int) -> None:
        """There must be an equation for each unknown."""
        if equations != (count := len(self.roles.unknowns)):
            raise InputError(f"{equations} equation(s) for {count} unknown(s); {self._listing()}")

    def _require_linear(self, value: Quotient, text: str) -> None:
        orders = {sum(powers[k] for k in self._places) for powers in value.num.monoms()}
        below = value.den.degrees()
        inside = {
            x for own in SymbolicMatrix.of(self.wide, [[value]]).functions for x in own.parameters
        }
        is_inside = not inside <= self.domain.indices.keys()
        if is_inside or any(below[k] for k in self._places) or max(orders, default=0) > 1:
            raise InputError(f"the term {text} is not linear; {LINEARISE}. Here {self._listing()}")
        if 0 in orders:
            raise InputError(
                f"the term {text} is constant, as it has no unknown and no input: "
                f"{self._listing()}. "
                "A true constant must be an input, or drop out in deviations from a point, with at="
            )

    def _listing(self) -> str:
        unknowns, inputs = (
            ", ".join(x) or "none" for x in (self.roles.unknowns, self.roles.inputs)
        )
        parameters = ", ".join(map(str, self.domain.parameters)) or "none"
        return (
            f"the unknowns are {unknowns}, the inputs {inputs}, and the parameters {parameters}. "
            "If some of those parameters are signals, list them in unknowns="
        )


def labels(outputs: Sequence[str]) -> list[str] | None:
    """The outputs as they were written, if python-control takes those as names."""
    return None if any("." in text for text in outputs) else list(outputs)
