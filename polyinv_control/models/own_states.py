"""`to_ss` and `to_descriptor` in states that have names."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import control
import numpy as np

from ..algebra.scalars.numbers import nearest_float
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..algebra.symbolic.sympy_matrices import constant_to_sympy
from ..algebra.unification import as_transfer
from ..aliases import Floats
from ..errors import RangeError, lacking_values
from ..io.adapters.parameter_values import substitute
from ..io.equations.state_names import read_states
from ..systems.realization.linearization import NamedDescriptor
from ..systems.realization.named_states import NamedRealization, State, StateEquations
from ..systems.system import System, numeric, without_delays


def named_descriptor(core: Any, states: Any) -> NamedDescriptor:
    """In SymPy matrices if there are parameters."""
    system = _equations(core, "to_descriptor")
    convert = constant_to_sympy if system.parameters else _rounded
    if states is not None:
        system, states = read_states(system, states)
    found = StateEquations(system).realize(states, may_be_improper=states is None)
    result = NamedDescriptor(*map(convert, found.matrices))
    result.states = found.states
    return result


def named_state_space(core: Any, states: Any, values: Mapping[Any, Any]) -> control.StateSpace:
    """For these values of all parameters."""
    numbers = numeric(substitute(core, values) if values else core, "to_ss")
    system = _equations(numbers if states is None else core, "to_ss")
    if states is not None:
        system, states = read_states(system, states)
    if states is not None and values:
        found = _at_values(system, states, values)
    else:
        found = StateEquations(system).realize(states, may_be_improper=False)
    return control.StateSpace(
        *map(_rounded, found.matrices[:4]),
        dt=numbers.variable.dt or 0,
        states=found.states,
        remove_useless_states=False,
        **system.signals.keywords(system.shape),
    )


def _equations(core: Any, question: str) -> System:
    """A transfer matrix has those of a minimal fraction."""
    core = without_delays(core, question)
    system = core if isinstance(core, System) else System.of_transfer(as_transfer(core))
    return replace(system.with_real_modes(), signals=system.signals).with_settings()


def _at_values(system: System, states: list[State], values: Mapping[Any, Any]) -> NamedRealization:
    """The values come first, unless rounded functions could spoil what the states cancel."""
    row = SymbolicMatrix.of(system.domain, [[x for own in states for x in own.form.values()]])
    if row.parameters and system.domain.functions:
        found = StateEquations(system).realize(states, may_be_improper=False)
        return found._replace(matrices=[substitute(x, values) for x in found.matrices])
    system, row = substitute(system, values), substitute(row, values)
    domain = system.domain.join(row.domain)
    entries = row.in_domain(domain).entries
    states = [
        State(name, {key: x for key in form if (x := next(entries))}) for name, form in states
    ]
    system = replace(system, model=system.model.in_domain(domain))
    return StateEquations(system).realize(states, may_be_improper=False)


def _rounded(matrix: SymbolicMatrix) -> Floats:
    if matrix.parameters:  # a state had one that the equations have lost
        raise lacking_values(matrix.parameters, "to_ss")
    exact = [x.as_number() for x in matrix.entries]
    floats = np.array(list(map(nearest_float, exact)), dtype=float)
    if not np.isfinite(floats).all() or np.count_nonzero(floats) < sum(map(bool, exact)):
        raise RangeError("the state-space matrices are beyond float64's range; rescale the units")
    return floats.reshape(matrix.shape)
