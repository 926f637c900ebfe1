"""State space in given states: their derivatives and the outputs, in the states and the inputs.

A set of states works if its members are independent, if it determines every unknown, and if no
derivative of an input remains. For past samples, the equations start that much earlier.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...algebra.matrices.signals import unknown_names
from ...algebra.symbolic.quotient import Quotient
from ...algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ...algebra.symbolic.writing import write_quotient
from ...algebra.unification import block
from ...caching import cached_property
from ...errors import InputError
from ..system import System
from .normal_forms import (
    Derivative,
    LinearForm,
    Reducer,
    form_of,
    plus_multiple,
    shifted,
    solved_for,
)

_STATE = -1  # in a form, (_STATE, i) stands for state i


class State(NamedTuple):
    """In discrete time, its form may hold past samples."""

    name: str
    form: LinearForm


class NamedRealization(NamedTuple):
    """E x' = A x + B u, y = C x + D u, exactly."""

    states: list[str]
    matrices: list[SymbolicMatrix]
    """A, B, C, D and E."""


class _Coordinates:
    """Those of the candidates that are independent of the inputs and of the ones before them."""

    def __init__(self, reducer: Reducer, candidates: Sequence[State]) -> None:
        self._reducer = reducer
        self._lag = -min([0, *(k for state in candidates for _, k in state.form)])
        self._rules: dict[Derivative, LinearForm] = {}
        self.states: list[State] = []
        self.dependent: list[State] = []
        for state in candidates:
            form = self.express(state.form)
            if not (free := self.undetermined(form)):
                self.dependent.append(state)
                continue
            key = min(free, key=lambda key: len(form[key].num) + len(form[key].den))
            equation = form | {(_STATE, len(self.states)): -reducer.domain.one}
            self._rules[key] = solved_for(reducer.domain, equation, key)
            self.states.append(state)

    def express(self, form: LinearForm) -> LinearForm:
        """In the states and the inputs, as far as they determine it."""
        form = shifted(self._reducer.normal_form(shifted(form, self._lag)), -self._lag)
        for key, rule in self._rules.items():
            if key in form:
                form = plus_multiple(self._reducer.domain, form, form[key], rule)
        return form

    def undetermined(self, form: LinearForm) -> list[Derivative]:
        """The terms that are neither a state nor an input from now on."""
        return [(j, k) for j, k in form if j != _STATE and (j < self._reducer.size or k < 0)]

    def input_derivatives(self, form: LinearForm) -> list[Derivative]:
        """The terms that a state-space model cannot have."""
        return [(j, k) for j, k in form if j >= self._reducer.size and k > 0]

    @cached_property
    def rates(self) -> list[LinearForm]:
        """The derivative or the next sample of each state."""
        return [self.express(shifted(state.form, 1)) for state in self.states]


def is_name(label: str) -> bool:
    """Whether an output's label is a name such as y or y[0], and no expression."""
    return re.fullmatch(r"[^\W\d]\w*(\[\d+\])?", label) is not None


def plain_unknown_names(system: System) -> list[str]:
    """In discrete time x[1] is a sample if a signal is named x, so that unknown is x_1 then."""
    model, labels = system.model, system.signals.keywords(system.shape)
    names = unknown_names(model.unknowns, model.A.shape[0])
    taken = {*names, *labels["inputs"], *labels["outputs"]}
    for j, name in enumerate(names if system.variable.is_discrete else ()):
        stem, bracket, number = name.removesuffix("]").partition("[")
        if bracket and stem in taken:
            while f"{stem}_{number}" in taken:
                stem += "_"
            names[j] = f"{stem}_{number}"
    return names


def signal_names(system: System) -> list[str]:
    """The unknowns and then the inputs. An unknown with no name takes that of its output."""
    model, labels = system.model, system.signals.keywords(system.shape)
    names = plain_unknown_names(system)
    if not model.unknowns:
        for name, form in zip(labels["outputs"], output_forms(system), strict=True):
            for (j, k), x in form.items() if len(form) == 1 else ():
                if j < len(names) and k == 0 and x == system.domain.one and is_name(name):
                    names[j] = name
    return [*names, *labels["inputs"]]


def output_forms(system: System) -> list[LinearForm]:
    """C x + D u."""
    model = system.model.in_domain(system.domain)
    return list(map(form_of, block([[model.C, model.D]]).rows))


class StateEquations:
    """The equations of a system with no dead time, to be written in any set of states."""

    def __init__(self, system: System) -> None:
        model = system.model.in_domain(system.domain)
        self._system, self._domain, self._names = system, model.domain, signal_names(system)
        rows = block([[model.A, -model.B]]).rows
        self._reducer = Reducer(self._domain, list(map(form_of, rows)))
        self._size, self._inputs = model.B.shape

    def realize(self, states: Sequence[State] | None, *, may_be_improper: bool) -> NamedRealization:
        """With None, it chooses the states. For an improper system, the inputs' then follow."""
        if states is None:
            states = self._proposal([])
        own = self._coordinates(states)
        if fault := self._fault(own):
            proposal = [state.name for state in self._proposal(own.states)]
            raise InputError(f"{fault}. A set that works is states={proposal}")
        outputs = list(map(own.express, output_forms(self._system)))
        needed = [key for form in outputs for key in own.input_derivatives(form)]
        if needed and not may_be_improper:
            raise InputError(
                f"the system is improper: an output needs {self._spelled(max(needed))}, whatever "
                "the states are. Use to_descriptor() without states="
            )
        extra = sorted({(j, k) for j, highest in needed for k in range(highest + 1)})
        return self._matrices(own, outputs, extra)

    def _matrices(
        self, own: _Coordinates, outputs: list[LinearForm], extra: list[Derivative]
    ) -> NamedRealization:
        """Each input in `extra` has the equations 0 = u - w0, w0' = w1, and so on."""
        domain, count = self._domain, len(own.states)
        inputs = [(self._size + j, 0) for j in range(self._inputs)]
        keys = [(_STATE, i) for i in range(count)]

        def matrix(
            forms: Sequence[LinearForm], columns: Sequence[Derivative]
        ) -> list[list[Quotient]]:
            return [[form.get(key, domain.zero) for key in columns] for form in forms]

        rates, chain = own.rates, [{key: domain.one} for key in extra]
        later = [(j, k or -1) for j, k in extra]  # an input itself acts through B and D
        A = matrix(rates, keys + later) + matrix(chain, keys + extra)
        B = matrix(rates + [plus_multiple(domain, {}, -domain.one, x) for x in chain], inputs)
        E = matrix(
            [{key: domain.one} for key in keys] + [shifted(x, -1) for x in chain], keys + extra
        )
        parts = A, B, matrix(outputs, keys + later), matrix(outputs, inputs), E
        widths = len(A), len(inputs), len(A), len(inputs), len(A)
        return NamedRealization(
            [state.name for state in own.states] + list(map(self._spelled, extra)),
            [SymbolicMatrix.of(domain, *pair) for pair in zip(parts, widths, strict=True)],
        )

    def _coordinates(self, candidates: Sequence[State]) -> _Coordinates:
        return _Coordinates(self._reducer, candidates)

    def _fault(self, own: _Coordinates) -> str | None:
        order, count = self._reducer.order, len(own.states) + len(own.dependent)
        if own.dependent:
            name, form = own.dependent[0]
            cause = f"too many for a system of order {order}" if count > order else "dependent"
            value = self._written(own.express(form), own.states)
            relation = "is an input or repeats a state" if value == name else f"= {value}"
            return f"the states are {cause}: {name} {relation}"
        unknowns = [self._state((j, 0)) for j in range(self._size)]
        rates = list(zip(own.states, own.rates, strict=True))
        missing = [x.name for x in unknowns if own.undetermined(own.express(x.form))]
        missing += [self._rate(x.name) for x, rate in rates if own.undetermined(rate)]
        if missing:
            cause = f"too few for a system of order {order}" if count < order else "too few"
            return f"the states are {cause}: they do not determine {missing[0]}"
        for state, rate in rates:
            if needed := own.input_derivatives(rate):
                kind = "a later sample" if self._domain.variable.is_discrete else "a derivative"
                return (
                    f"these states would need {kind} of the input: {self._rate(state.name)} "
                    f"depends on {self._spelled(max(needed))}"
                )
        return None

    def _proposal(self, wanted: Sequence[State]) -> list[State]:
        """The first set of least order that is seen to work. The last one always does."""
        sets = (self._coordinates(x) for x in self._candidates(wanted))
        least = (own.states for own in sets if len(own.states) == self._reducer.order)
        return next(x for x in least if self._fault(self._coordinates(x)) is None)

    def _candidates(self, wanted: Sequence[State]) -> Iterator[list[State]]:
        highest = self._reducer.highest
        places = [(j, k) for k in range(max(highest, default=0)) for j in range(self._size)]
        usual = [self._state((j, k)) for j, k in places if k < highest[j]]
        choices = [[*wanted, *usual]] * bool(wanted) + [usual]
        yield from choices
        if self._domain.variable.is_discrete:
            yield [self._state((j, -1 - k)) for j, k in places if k < highest[j]]
        for own in map(self._coordinates, choices):
            if not any(map(own.undetermined, own.rates)):
                yield self._without_input_derivatives(own)

    def _without_input_derivatives(self, own: _Coordinates) -> list[State]:
        """If x' = F x + g u', then x - g u has the derivative F (x - g u) + F g u."""
        domain, rates = self._domain, list(map(dict, own.rates))
        shifts: list[LinearForm] = [{} for _ in rates]
        while needed := [key for rate in rates for key in own.input_derivatives(rate)]:
            j, k = max(needed)
            gains = [rate.pop((j, k), domain.zero) for rate in rates]
            for i, (rate, gain) in enumerate(zip(rates, gains, strict=True)):
                terms = (x * gains[place] for (kind, place), x in rate.items() if kind == _STATE)
                lower = {(j, k - 1): domain.one}
                rates[i] = plus_multiple(domain, rate, sum(terms, domain.zero), lower)
                shifts[i] = plus_multiple(domain, shifts[i], -gain, lower)
        forms = (
            plus_multiple(domain, state.form, domain.one, shift)
            for state, shift in zip(own.states, shifts, strict=True)
        )
        return [
            state if form == state.form else State(self._written(form), form)
            for state, form in zip(own.states, forms, strict=True)
        ]

    def _state(self, key: Derivative) -> State:
        return State(self._spelled(key), {key: self._domain.one})

    def _spelled(self, key: Derivative) -> str:
        name, k = self._names[key[0]], key[1]
        return f"{name}[{k}]" if k and self._domain.variable.is_discrete else name + "'" * k

    def _rate(self, name: str) -> str:
        if self._domain.variable.is_discrete:
            return f"the next value of {name}"
        return f"({name})'" if " " in name else f"{name}'"

    def _written(self, form: LinearForm, states: Sequence[State] = ()) -> str:
        text = ""
        for key, x in sorted(form.items()):
            name = states[key[1]].name if key[0] == _STATE else self._spelled(key)
            sign, size = (" - ", -x) if x.num.leading_coefficient() < 0 else (" + ", x)
            factors = write_quotient(self._domain, size, whole=True), name
            text += sign + "*".join(f"({x})" if " " in x else x for x in factors if x != "1")
        return text[1:2].strip("+") + text[3:] or "0"
