"""The arguments of a call with parameters, read together so that they agree on the variable.

A public function first tries its arguments as numbers, and comes here on a `ParametersError`.
"""

from collections.abc import Mapping
from typing import Any

import control
import sympy

from ..adapters.spellings import note_spelling, read_symbolic
from ..errors import DelaysError, InputError
from ..language.mentions import Mentions, with_enough_lags
from ..language.script import Scope
from ..language.size import require_readable
from ..multivariate.matrix import SymbolicMatrix, block, lifted
from ..multivariate.ring import Ring
from ..parametric.connections import close_loop, loop_transfer, require_real_modes
from ..parametric.models import Symbolic, simplest
from ..parametric.system import SymbolicSystem
from ..scalars.variable import Variable, read_variable
from .arguments import (
    adopted,
    has_states,
    is_delayed,
    is_parametric,
    read_matrix,
    read_minimal_system,
    read_system,
)
from .base import Value, core_of, cover
from .blocks import block_signals, is_block_list, lined_up, named_blocks


def is_system(x: Any) -> bool:
    """Whether `x` has equations of its own, with parameters or without."""
    return has_states(x) or (isinstance(x, Value) and isinstance(core_of(x), SymbolicSystem))


def read_names(names: Any, what: str) -> list[Any]:
    """A list, from a list, from one item, or from one text with commas or spaces between names."""
    if names is None:
        return []
    if not isinstance(names, str):
        return list(names) if isinstance(names, list | tuple | set | sympy.MatrixBase) else [names]
    require_readable(names)
    parts = [part.split() for part in names.split(",") if part.strip()]
    if what != "outputs" or all(word.rstrip("'").isidentifier() for part in parts for word in part):
        return [word for part in parts for word in part]
    return [" ".join(part) for part in parts]


class SymbolicCall:
    """Its arguments are given and asked for by the names that messages use. None is absent."""

    def __init__(
        self,
        arguments: Mapping[str, Any],
        parameters: Any = None,
        variable: Any = None,
        *,
        is_state_space: bool = False,
        takes_delays: bool = False,
    ) -> None:
        self.names = [name for name, x in arguments.items() if x is not None]
        self._block_lists = {name: x for name, x in arguments.items() if is_block_list(x)}
        self._arguments = {
            own: adopted(x)
            for name in self.names
            for own, x in (
                named_blocks(arguments[name], name)
                if name in self._block_lists
                else {name: arguments[name]}
            ).items()
        }
        self._finished = {
            name: _lifted(x, name)
            for name, x in self._arguments.items()
            if isinstance(x, Value | control.InputOutputSystem)
        }
        mentions = Mentions(
            read_variable(variable), list(map(_symbol, read_names(parameters, "parameters")))
        )
        mentions.is_chosen = variable is not None
        for core in self._finished.values():
            meet = (
                Variable.connect
                if any(map(is_system, self._arguments.values()))
                else Variable.merge
            )
            mentions.settled = meet(mentions.settled, core.variable)
            mentions.parameters += core.ring.symbols
            mentions.takes_lone_name &= not core.ring.symbols
        for name in self._arguments:
            if name not in self._finished:
                note_spelling(self._arguments[name], name, mentions)
        self._ring = mentions.ring(is_state_space=is_state_space)
        self._scope = Scope(ring=self._ring)
        self._spelled: dict[str, SymbolicMatrix] = {}
        if takes_delays:
            with_enough_lags(self._ring, self._read_all)
        elif self._ring.lags:
            raise DelaysError(max(lag.longest for lag in self._ring.lags.values()))

    def _read_all(self, ring: Ring) -> None:
        """All arguments must be read before any is used, since each may add a delay to the ring."""
        self._ring, self._scope = ring, Scope(ring=ring)
        self._spelled = {
            name: read_symbolic(x, name, self._scope)
            for name, x in self._arguments.items()
            if name not in self._finished
        }

    def model(self, name: str) -> Symbolic:
        """A system if the argument has equations of its own, and else a matrix."""
        if name in self._finished:
            return self._finished[name].in_ring(self._ring)
        if name in self._block_lists:
            grid = lined_up(self._block_lists[name], name, self.transfer)
            is_transfer = any(x.is_transfer for band in grid for x in band if x)
            return block(grid).labelled(block_signals(grid)) if is_transfer else block(grid)
        return self._spelled.get(name) or read_symbolic(self._arguments[name], name, self._scope)

    def transfer(self, name: str) -> SymbolicMatrix:
        """A matrix, or the transfer matrix of a system."""
        if isinstance(core := self._finished.get(name), SymbolicSystem):
            return core.transfer.in_ring(self._ring)
        matrix = self.model(name)
        assert isinstance(matrix, SymbolicMatrix)
        return matrix

    def polynomial(self, name: str) -> SymbolicMatrix:
        """A matrix whose entries must be polynomials in the variable."""
        return self.transfer(name).polynomial(name)

    def optional(self, name: str) -> SymbolicMatrix | None:
        """`polynomial`, for an argument that may be absent."""
        return self.polynomial(name) if name in self.names else None

    def system(self, name: str) -> SymbolicSystem:
        """With its own equations; a numeric transfer matrix gets equations with no hidden mode."""
        model = self.model(name)
        if isinstance(model, SymbolicSystem):
            return model
        if model.parameters or model.is_polynomial:
            return SymbolicSystem.standing_for(model)
        minimal = read_minimal_system(cover(model.fraction()), name)
        return SymbolicSystem.of_numeric(minimal).in_ring(model.ring)


def symbolic_loop(G: Any, K: Any, sign: Any, *, minimal: bool) -> Any:
    """The public system for a feedback loop with parameters."""
    call = SymbolicCall({"G": G, "K": K}, takes_delays=minimal)
    plant, controller = call.system("G"), call.system("K")
    if minimal:
        return cover(simplest(SymbolicSystem.standing_for(loop_transfer(plant, controller, sign))))
    for part in (plant, controller):
        require_real_modes(part)
    return cover(simplest(close_loop(plant, controller, sign)))


def _lifted(x: Any, name: str) -> Symbolic:
    if is_delayed(x):
        matrix: SymbolicMatrix = core_of(x).matrix
        return matrix
    if is_parametric(x):
        core: Symbolic = core_of(x)
        return core
    return (
        SymbolicSystem.of_numeric(read_system(x, name))
        if has_states(x)
        else lifted(read_matrix(x, name))
    )


def _symbol(name: Any) -> sympy.Symbol:
    if isinstance(name, str) and name.isidentifier():
        return sympy.Symbol(name)
    if not isinstance(name, sympy.Symbol):
        raise InputError(f"parameters must be names or SymPy symbols, not {name!r}")
    return name
