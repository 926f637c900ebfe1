"""The values of some definitions of a script, from just the statements that they depend on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

from ...equations.clearing import polynomial_symbolic_parts
from ...errors import InputError, ParametersError
from ...language.context import Dialect, Lti
from ...language.grids import Grid, to_polymatrix, to_rational
from ...language.lti import has_delays
from ...language.mentions import Mentions, with_enough_lags
from ...language.script import FORGET, Program, Scope, Script
from ...language.statements import variable_call
from ...language.symbolic import SymbolicCalculator
from ...language.tokens import Statement
from ...matrices.exact_fraction import ExactFraction
from ...matrices.exact_matrix import ExactMatrix
from ...multivariate import matrix as symbolic
from ...multivariate.matrix import SymbolicMatrix
from ...multivariate.ring import Ring
from ...parametric.system import SymbolicSystem
from ...scalars.variable import Variable
from ..meaning import NUMERIC, Algebra
from ..request import Roles, Unsettled
from .lineage import Lineages
from .steps import Kind
from .workspace import Definition, Workspace


@dataclass(frozen=True)
class Evaluation:
    """A script's values, and the way from them to matrices, with parameters or without."""

    script: Script
    ring: Ring | None = None

    @property
    def variable(self) -> Variable:
        if self.ring is None:
            return self.script.variable
        dt = self.script.context.dt
        return self.ring.variable if dt is None else self.ring.variable.with_timebase(dt)

    @property
    def algebra(self) -> Algebra:
        if self.ring is None:
            return NUMERIC
        identity = partial(symbolic.identity, self.ring.in_variable(self.variable))
        return Algebra(identity, symbolic.pencil, symbolic.power_sum, _symbolic_system)

    def polynomial(self, grid: Grid, name: str) -> ExactMatrix | SymbolicMatrix:
        """A matrix whose entries must be polynomials."""
        if self.ring is None:
            return to_polymatrix(grid, self.variable, name, self.script.source.place)
        return self._symbolic(grid, name).polynomial(name)

    def quotient(self, grid: Grid, name: str) -> ExactFraction | SymbolicMatrix:
        """Any matrix."""
        if self.ring is None:
            return to_rational(grid, self.variable, name, self.script.source.place)
        return self._symbolic(grid, name)

    def _symbolic(self, grid: Grid, name: str) -> SymbolicMatrix:
        assert self.ring is not None
        if not grid:
            raise InputError(f"{name}: the matrix is empty")
        return SymbolicCalculator(self.ring.in_variable(self.variable)).matrix(grid)


def _symbolic_system(*parts: Any, **settings: Any) -> SymbolicSystem:
    return SymbolicSystem.of_parts(*polynomial_symbolic_parts(*parts), **settings)


def evaluate(
    program: Program, is_state_space: Callable[[Script], bool] = lambda _: False
) -> Evaluation:
    """`is_state_space` tells whether the one symbol of a script is a parameter after all."""
    try:
        script = _with_all_delays(program.run(Scope()))
    except ParametersError:
        no_variable = False
    else:
        if not (no_variable := is_state_space(script)):
            return Evaluation(script)
    mentions = Mentions()
    program.note_names(mentions)

    def run(ring: Ring) -> Evaluation:
        return Evaluation(_with_all_delays(program.run(Scope(ring=ring))), ring)

    evaluation = with_enough_lags(
        mentions.ring(is_state_space=no_variable or not mentions.takes_lone_name), run
    )
    script = evaluation.script
    if mentions.settled.symbol is None and script.symbol not in (None, "s", "z"):
        tokens = (token for own in program.statements for token in own)
        script.guessed = next(token for token in tokens if token.text == script.symbol)
    return evaluation


def _with_all_delays(script: Script) -> Script:
    """Those that are only properties of a system must be known before the ring is settled."""
    for name, value in script.values.items():
        if isinstance(value, Lti) and has_delays(value):
            script.grid(name)
    return script


def program_of(
    workspace: Workspace, lineages: Lineages, needed: Sequence[Definition], dialect: Dialect
) -> Program:
    """The statements of these definitions, which hold all their own parents and are in order."""
    source, statements, assigned = workspace.source, list[Statement](), set[str]()
    for definition in needed:
        require_known(workspace, lineages, definition)
        if definition.kind == Kind.DECLARES or (statements and statements[-1] is definition.tokens):
            assigned.add(definition.name)
            continue
        mentioned = {token.text: token for token in definition.tokens[:-1] if token.kind == "name"}
        for name in mentioned.keys() & assigned - definition.parents.keys():  # it was cleared
            statements.append([mentioned[name]._replace(kind=FORGET), definition.tokens[-1]])
        source.require_sound(definition.tokens)
        statements.append(definition.tokens)
        assigned.add(definition.name)
    return Program(source, [*_declarations(workspace, needed), *statements], dialect)


def require_known(
    workspace: Workspace, lineages: Lineages, definition: Definition, instead: Sequence[Roles] = ()
) -> None:
    """An error proposes `instead`, or else to take the model as it is before the statement."""
    backwards = (workspace.definitions[k] for k in reversed(range(definition.index)))
    earlier = (x for x in backwards if x.kind == Kind.ASSIGNS and not x.is_conditional)
    before = instead or ({"sys": str(workspace.line(x))} for x in islice(earlier, 1))
    if definition.doubt:
        raise Unsettled(f"{workspace.source.place(definition.offset)}: {definition.doubt}", before)
    if called := lineages[definition].unknown_call:
        raise Unsettled(
            f"{workspace.source.place(called.offset)}: the model depends on {called.text}(...), "
            f"which is neither defined nor a function that is evaluated; write out the value of "
            f"{definition.name or 'this'}",
            before,
        )


def _declarations(workspace: Workspace, needed: Sequence[Definition]) -> list[Statement]:
    """A script's symbols count where the model uses them. Those of a plain file always do."""
    if workspace.is_plain:
        statements = [step.tokens for step in workspace.steps if step.kind == Kind.DECLARES]
        has_variable = any(
            token.text == "tf" for definition in needed for token in definition.tokens
        )
        unused = [step.tokens for step in workspace.steps if variable_call(step.tokens)]
        return statements + unused[: not has_variable]
    declared = [x for x in needed if x.kind == Kind.DECLARES]
    if declared and (s := workspace.last("s")) and s.kind == Kind.DECLARES:
        declared.append(s)
    statements = []
    for definition in declared:
        first, *_, end = definition.tokens
        statements.append([first, first._replace(text=definition.name), end])
    return statements
