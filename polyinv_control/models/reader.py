"""The one reader: it finds the common domain of a call's arguments, and then converts each once."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from itertools import combinations
from typing import Any, cast

import control
import sympy

from ..algebra.matrices.checking import entry_name, rectangular
from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.matrices.exact_matrix import ExactMatrix
from ..algebra.scalars.variable import Variable, read_variable
from ..algebra.symbolic.symbolic_matrix import AnyMatrix, lifted
from ..algebra.unification import (
    as_polynomial,
    as_transfer,
    block,
    domain_of,
    is_polynomial,
    is_transfer,
    narrowed,
)
from ..errors import InputError, InputTypeError, lacking_values
from ..io.adapters.from_control import read_control_system, read_transfer_function
from ..io.adapters.literals import LITERALS, Literal
from ..io.adapters.other_libraries import is_other_state_space, is_other_system, read_other_system
from ..io.language.mentions import Mentions
from ..io.language.script import Scope
from ..io.language.size import require_readable
from ..systems.interconnect import static
from ..systems.system import System, numeric
from ..tolerance.questions import stated_transfer
from .blocks import block_signals, is_block_list, lined_up
from .connections import system_block
from .value import Value, unwrap


@dataclass
class Argument:
    """One argument, from which a function takes the form that it needs. `name` is for messages."""

    name: str
    given: Any
    core: Any
    """A matrix, a system, or rows of further arguments that are its blocks."""

    @property
    def leaves(self) -> Iterator["Argument"]:
        """Itself, or all its blocks."""
        if isinstance(self.core, list):
            yield from (leaf for row in self.core for part in row for leaf in part.leaves)
        else:
            yield self

    @property
    def has_states(self) -> bool:
        """Whether it has equations of its own, and so modes that may be hidden."""
        return isinstance(self.core, System)

    def matrix(self) -> Any:
        """A polynomial matrix if it was given so, and else its transfer matrix."""
        if not isinstance(self.core, list):
            return stated_transfer(self.core) if self.has_states else self.core
        grid = lined_up([[part.matrix() for part in row] for row in self.core])
        is_named = any(is_transfer(part) for row in grid for part in row)
        return block(grid).labelled(block_signals(grid)) if is_named else block(grid)

    def transfer(self) -> Any:
        """Any matrix as a transfer matrix."""
        return as_transfer(self.matrix())

    def polynomial(self) -> Any:
        """A polynomial matrix; an entry that is no polynomial is an error."""
        if self.has_states and isinstance(self.given, Value):
            raise InputTypeError(
                f"{self.name}: expected a matrix, not a PMD; its matrices are A, B, C and D"
            )
        if not is_polynomial(matrix := self.matrix()):
            lifted(matrix).polynomial(self.name)  # raises, naming the entry
        return as_polynomial(matrix)

    def system(self) -> System:
        """A system with its own equations; any other matrix gets the quickest to write."""
        return self.core if self.has_states else System.of_transfer(narrowed(self.transfer()))

    def minimal_system(self) -> System:
        """`system`, but a transfer matrix brings in no hidden mode, and blocks keep theirs."""
        if isinstance(self.core, list) and any(leaf.has_states for leaf in self.leaves):
            grid = lined_up([[part.minimal_system() for part in row] for row in self.core])
            return system_block(grid, block_signals(grid))
        if self.has_states:
            return self.system()
        matrix = narrowed(self.matrix())
        if isinstance(matrix, ExactFraction):
            return System.minimal(matrix)
        is_gain = is_polynomial(matrix) and not is_transfer(matrix)
        return System(static(matrix)) if is_gain else System.of_transfer(matrix)


def read(
    arguments: Mapping[str, Any],
    parameters: Any = None,
    variable: Any = None,
    *,
    connects: bool = False,
    is_state_space: bool = False,
    shares_constants: bool = False,
    quotients: bool = True,
) -> list[Argument]:
    """The arguments, by the names that messages use, with the user's `parameters` and `variable`.

    Systems that the call `connects` may give the variable different usual names. In state space
    no name but s and z is the variable. Without `quotients`, text must be polynomial.
    """
    parsed = [_parsed(x, name) for name, x in arguments.items()]
    leaves = [leaf for argument in parsed for leaf in argument.leaves]
    literals = [leaf for leaf in leaves if isinstance(leaf.core, Literal)]
    finished = [leaf.core for leaf in leaves if not isinstance(leaf.core, Literal)]
    mentions = [leaf.core.mentions for leaf in literals]
    if len(finished) > 1 and any(leaf.has_states for leaf in leaves):
        # A system goes with any usual name of the variable.
        common = reduce(Variable.connect, (core.variable for core in finished))
        for leaf in leaves:
            if not isinstance(leaf.core, Literal) and leaf.core.variable.clashes(common):
                leaf.core = leaf.core.in_variable(common)
        finished = [leaf.core for leaf in leaves if not isinstance(leaf.core, Literal)]
    is_stated = not (parameters is variable is None)
    scope = Scope() if shares_constants else None
    if is_stated or _has_parameters(mentions, finished, connects, is_state_space, shares_constants):
        whole = Mentions(
            read_variable(variable), [*map(_symbol, read_names(parameters, "parameters"))]
        )
        whole.is_chosen = variable is not None
        meet = Variable.connect if any(leaf.has_states for leaf in leaves) else Variable.merge
        for core in finished:
            whole.settled = meet(whole.settled, _variable_of(core, connects))
            whole.parameters += domain_of(core).parameters
            whole.takes_lone_name &= not domain_of(core).parameters
        for own in mentions:
            whole.add(own)
        scope = Scope(domain=whole.domain(is_state_space=is_state_space))
        for leaf in leaves if variable is not None else ():
            if not isinstance(leaf.core, Literal):
                leaf.core = leaf.core.in_variable(whole.settled)
    for leaf in literals:
        leaf.core = leaf.core.matrix(scope, quotients=quotients)
    return parsed


def _parsed(x: Any, name: str) -> Argument:
    if isinstance(x, Value) and isinstance(unwrap(x), AnyMatrix | System):
        core: Any = unwrap(x)
    elif isinstance(x, control.TransferFunction):
        core = read_transfer_function(x)
    elif isinstance(x, control.StateSpace):
        core = read_control_system(x)
    elif isinstance(x, control.InputOutputSystem):
        raise InputTypeError(f"{name}: a {type(x).__name__} has no exact transfer matrix")
    elif is_other_system(x):
        core = read_other_system(x)
    elif is_block_list(x):
        rows = enumerate(rectangular(x, name))
        core = [[_parsed(y, entry_name(name, i, j)) for j, y in enumerate(row)] for i, row in rows]
    else:
        core = Literal(x, name)
    return Argument(name, x, core)


def _has_parameters(
    literals: list[Mentions],
    finished: list[Any],
    connects: bool,
    is_state_space: bool,
    shares: bool,
) -> bool:
    """Whether some name is not the variable. If none is, each argument keeps its own variable."""
    variables, constants = set[Variable](), set[str]()
    for mentions in literals:
        if (own := mentions.lone_variable(constants)) is None:
            return True
        variables.add(own)
        constants |= mentions.assigned if shares else set()
    if all(own.symbol is None for own in variables):
        return False
    if is_state_space or any(domain_of(core).parameters for core in finished):
        return True
    variables.update(_variable_of(core, connects) for core in finished)
    return any(a.clashes(b, connects=connects) for a, b in combinations(variables, 2))


def _variable_of(core: Any, connects: bool) -> Variable:
    """Where systems are connected, powers of no symbol are those of s or z."""
    if isinstance(core, System):
        return core.model.system_variable
    own: Variable = core.variable
    is_unnamed = connects and own.symbol is None and not own.is_s_or_z
    return Variable.of_system(own.dt) if is_unnamed and core.degree > 0 else own


def _symbol(name: Any) -> sympy.Symbol:
    if isinstance(name, str) and name.isidentifier():
        return sympy.Symbol(name)
    if not isinstance(name, sympy.Symbol):
        raise InputError(f"parameters must be names or SymPy symbols, not {name!r}")
    return name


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


def read_one(x: Any, name: str) -> Argument:
    """The only argument of a call."""
    return read({name: x})[0]


def read_polymatrix(x: Any, name: str) -> ExactMatrix:
    """For a function that needs a polynomial matrix of numbers."""
    return cast(
        ExactMatrix, as_polynomial(numeric(read({name: x}, quotients=False)[0].polynomial()))
    )


def read_fraction(x: Any, name: str) -> ExactFraction:
    """For a function that needs a transfer matrix of numbers."""
    return cast(ExactFraction, numeric(_with_values(read_one(x, name)).transfer()))


def read_system(x: Any, name: str) -> System:
    """For a function that needs a system of numbers."""
    return numeric_system(read_one(x, name))


def numeric_system(argument: Argument) -> System:
    """The same for an argument that has been read."""
    if not _with_values(argument).has_states:
        return System.of_transfer(numeric(argument.transfer()))
    return cast(System, numeric(argument.core))


def _with_values(argument: Argument) -> Argument:
    """Refuse parameters before any work on formulas."""
    if argument.has_states and argument.core.parameters:
        raise lacking_values(argument.core.parameters)
    return argument


def has_states(x: Any) -> bool:
    """Whether `x` is a system with equations of its own, without reading it."""
    is_ours = isinstance(x, Value) and isinstance(unwrap(x), System)
    return is_ours or isinstance(x, control.StateSpace) or is_other_state_space(x)


def is_operand(x: Any) -> bool:
    """Whether the operators and connections take `x`."""
    if isinstance(x, Value):
        return isinstance(unwrap(x), AnyMatrix | System)
    return isinstance(
        x, (control.StateSpace, control.TransferFunction, *LITERALS)
    ) or is_other_system(x)


def is_left(side: Any) -> bool:
    """From the user's `side`."""
    if side not in ("left", "right"):
        raise InputError(f'side must be "left" or "right", not {side!r}')
    return bool(side == "left")
