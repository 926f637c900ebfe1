"""Any argument of a public function, as the object of the core that the function needs."""

from dataclasses import replace
from functools import reduce
from typing import Any, cast

import control
import numpy as np

from ..adapters.from_control import read_state_space, read_transfer_function, signals_of
from ..adapters.other_libraries import (
    is_other_state_space,
    is_other_system,
    other_state_space,
    other_transfer_matrix,
)
from ..adapters.spellings import SPELLINGS, read_spelling
from ..computed.connections import connected
from ..computed.questions import stated_transfer
from ..delays.matrix import DelayedMatrix
from ..errors import InputError, InputTypeError, lacking_values
from ..language.script import Scope
from ..matrices.building import block
from ..matrices.exact_fraction import ExactFraction, as_fraction, fraction_block
from ..matrices.exact_matrix import ExactMatrix
from ..matrices.reading import entry_name
from ..matrices.signals import Labels, read_unknowns
from ..multivariate.matrix import SymbolicMatrix
from ..parametric.models import simplest
from ..parametric.system import SymbolicSystem
from ..scalars.variable import Variable
from ..systems.description import Description
from ..systems.interconnect import side_by_side, static
from ..systems.system import System
from .base import Value, core_of, cover
from .blocks import block_signals, is_block_list, lined_up, named_blocks


def read_matrix(
    x: Any, name: str, *, quotients: bool = True, scope: Scope | None = None
) -> ExactMatrix | ExactFraction:
    """A polynomial matrix where the entries allow it, and else a fraction.

    `name` is for messages, and `scope` holds what earlier arguments have defined.
    """
    x = adopted(x)
    if isinstance(x, Value) and isinstance(core := core_of(x), ExactMatrix | ExactFraction):
        return core
    if is_delayed(x):
        G: ExactFraction = core_of(x).without_delays()
        return G
    if is_parametric(x):
        raise lacking_values(x.parameters)
    if isinstance(x, control.TransferFunction):
        return read_transfer_function(x)
    if has_states(x):
        return stated_transfer(read_system(x, name))
    if is_block_list(x):
        return _read_blocks(x, name, scope)
    if isinstance(x, control.InputOutputSystem):
        raise InputTypeError(f"{name}: a {type(x).__name__} has no exact transfer matrix")
    return read_spelling(x, name, quotients=quotients, scope=scope)


def _read_blocks(x: Any, name: str, scope: Scope | None) -> ExactMatrix | ExactFraction:
    entries = named_blocks(x, name)
    grid = lined_up(x, name, lambda own: read_matrix(entries[own], own, scope=scope))
    if not any(isinstance(core, ExactFraction) for band in grid for core in band):
        return block(grid)
    G = fraction_block(grid)
    return G.relabelled(G.variable, block_signals(grid))


def adopted(x: Any) -> Any:
    """A system of SciPy or SymPy as a value of ours; anything else as it is."""
    if not is_other_system(x):
        return x
    if not is_other_state_space(x):
        G = other_transfer_matrix(x)
        return cover(simplest(G) if isinstance(G, SymbolicMatrix) else G)
    parts, variable = other_state_space(x)
    if isinstance(parts[0], SymbolicMatrix):
        return cover(simplest(SymbolicSystem.of_parts(*parts, dt=variable.dt)))
    return cover(System.of_parts(*parts, dt=variable.dt))


def read_polymatrix(x: Any, name: str, scope: Scope | None = None) -> ExactMatrix:
    """A polynomial matrix; an entry that is no polynomial is an error."""
    if isinstance(x, Value) and has_states(x):
        raise InputTypeError(
            f"{name}: expected a matrix, not a PMD; its matrices are A, B, C and D"
        )
    matrix = read_matrix(x, name, quotients=False, scope=scope)
    if isinstance(matrix, ExactMatrix):
        return matrix
    for i, j in np.ndindex(matrix.shape):
        if matrix.ratio(i, j).denominator != 1:
            raise InputError(f"{entry_name(name, i, j)} is not a polynomial: {cover(matrix)[i, j]}")
    return matrix.least[0]


def read_fraction(x: Any, name: str) -> ExactFraction:
    """Any matrix as a fraction; a system gives its transfer matrix."""
    return as_fraction(read_matrix(x, name))


def has_states(x: Any) -> bool:
    """Whether `x` is a system with equations of its own, and so with modes that may be hidden."""
    return (
        isinstance(x, control.StateSpace)
        or is_other_state_space(x)
        or (isinstance(x, Value) and isinstance(core_of(x), System))
    )


def read_system(x: Any, name: str) -> System:
    """A system with its own equations; any other matrix gets the quickest to write."""
    if isinstance(x, control.StateSpace):
        model = Description(*read_state_space(x)).in_variable(Variable.of_system(x.dt))
        return System(replace(model, unknowns=_state_names(x)), signals_of(x))
    if has_states(x := adopted(x)):
        system: System = core_of(x)
        return system
    return System.standing_for(read_fraction(x, name))


def is_parametric(x: Any) -> bool:
    """Whether `x` is a finished matrix or system with parameters."""
    return isinstance(x, Value) and isinstance(core_of(x), SymbolicMatrix | SymbolicSystem)


def is_delayed(x: Any) -> bool:
    """Whether `x` is a finished matrix with dead times."""
    return isinstance(x, Value) and isinstance(core_of(x), DelayedMatrix)


def is_operand(x: Any) -> bool:
    """Whether the operators and connections take `x`."""
    if isinstance(x, Value):
        return isinstance(
            core_of(x), ExactMatrix | ExactFraction | System | DelayedMatrix
        ) or is_parametric(x)
    return is_other_system(x) or isinstance(
        x, (control.StateSpace, control.TransferFunction, *SPELLINGS)
    )


def read_minimal_system(x: Any, name: str) -> System:
    """`read_system`, but a transfer matrix gets equations with no hidden mode."""
    if has_states(x):
        return read_system(x, name)
    if is_block_list(x) and any(map(has_states, (entries := named_blocks(x, name)).values())):
        grid = lined_up(x, name, lambda own: read_minimal_system(entries[own], own))
        model = side_by_side([[own and own.model for own in band] for band in grid])
        return connected(model, block_signals(grid), [own for band in grid for own in band if own])
    if not is_operand(x):
        raise InputTypeError(f"{name}: a {type(x).__name__} is not a system with an exact model")
    matrix = read_matrix(x, name)
    return System(static(matrix)) if isinstance(matrix, ExactMatrix) else System.minimal(matrix)


def require_one_variable(**blocks: Any) -> None:
    """Refuse the blocks of a loop if one holds a parameter. Blocks that are None do not count."""

    def variable_of(name: str, x: Any) -> Variable:
        if is_delayed(x):
            return cast(Variable, core_of(x).variable)
        if isinstance(x, control.LTI) and not isinstance(x, Value):  # it need not be read for this
            return Variable.of_system(x.dt)
        return read_system(x, name).model.system_variable

    given = (variable_of(name, x) for name, x in blocks.items() if x is not None)
    reduce(Variable.connect, given)


def is_left(side: Any) -> bool:
    """From the user's `side`."""
    if side not in ("left", "right"):
        raise InputError(f'side must be "left" or "right", not {side!r}')
    return bool(side == "left")


def _state_names(system: control.StateSpace) -> Labels:
    names = [name.replace(".", "_") for name in system.state_labels]
    return read_unknowns(names, system.nstates) if len(set(names)) == system.nstates else None
