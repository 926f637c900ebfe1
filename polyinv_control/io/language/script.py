"""A text as a list of assignments: its names, its variable and its settings."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial

import sympy

from ...algebra.scalars.numbers import nearest_float
from ...algebra.scalars.variable import USUAL_VARIABLES, Variable
from ...algebra.symbolic.domain import Domain
from ...algebra.symbolic.symbolic_matrix import AnyMatrix
from ...aliases import Timebase
from ...errors import InputError, PolyinvError, lacking_values, placed
from .context import Context, Dialect, Value
from .functions import FUNCTIONS
from .grammar import Parser
from .grids import EMPTY, Grid, is_scalar, number_of
from .matlab_systems import CONSTRUCTORS, as_grid
from .mentions import Mentions
from .pasted import in_text_language
from .statements import (
    ASSIGNED_TO_NOTHING,
    BARE,
    LABEL_SETTINGS,
    TIME_SETTINGS,
    assignment_sign,
    declared_symbols,
    is_declaration,
    read_labels,
    targets,
    variable_call,
)
from .symbolic import SymbolicCalculator
from .terms import UNIT, VARIABLE
from .tokens import Source, Statement, Token, calls
from .undefined import constants_of, describe_undefined, refuse_reserved, undefined_names

FORGET = "forget"  # the kind of a token that, as a statement, clears its name
_PERIOD = " period"  # the name to which the sampling time of z = tf('z', Ts) is assigned
_MODEL_NAMES = ("A", "A0", "B", "C", "D", "G")


@dataclass
class Scope:
    """What the earlier arguments of one call have settled for the later ones."""

    constants: dict[str, Grid] = field(default_factory=dict)
    variables: dict[str, Variable] = field(default_factory=dict)
    domain: Domain | None = None
    """The variable and the parameters of all arguments, in a call that has parameters."""

    def variable(self, own: Variable) -> Variable:
        """The variable that a symbol stands for: the first mention settles its time base."""
        if own.symbol is None:
            return own
        return own.with_timebase(self.variables.setdefault(own.symbol.name, own).dt)


@dataclass
class Script:
    """What a text defines."""

    source: Source
    context: Context
    remark: str = ""  # see `Program`
    values: dict[str, Value] = field(default_factory=dict)
    offsets: dict[str, int] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)  # names that later lines built on
    symbol: str | None = None
    declared: list[sympy.Symbol] = field(default_factory=list)  # by syms
    guessed: Token | None = None  # an undeclared variable whose name looks like a constant's
    builds_systems: bool = False  # it calls tf or its kin, whose variable is s or z
    settled: Variable | None = None  # by the call, from all its arguments

    @property
    def variable(self) -> Variable:
        """The variable of every matrix in the text."""
        if self.settled is None:
            return Variable.named(self.symbol, self.context.dt)
        dt = self.context.dt
        return self.settled if dt is None else self.settled.with_timebase(dt)

    def matrix(self, grid: Grid, name: str, *, quotients: bool = True) -> AnyMatrix:
        """One of its values as a matrix of the core."""
        calculator, place = self.context.calculator, self.source.place
        return calculator.matrix(grid, self.variable, name, place, quotients=quotients)

    def grid(self, name: str) -> Grid:
        """A value as a matrix; a system gives its transfer matrix."""
        with self.blaming(self.offsets[name]):
            return as_grid(self.context, self.values[name])

    @contextmanager
    def blaming(self, offset: int) -> Iterator[None]:
        """Put this place in front of any error."""
        try:
            yield
        except PolyinvError as error:
            raise placed(error, self.source.place(offset)) from None

    def undefined(self, offset: int, cause: str) -> PolyinvError:
        """The error for a name that nothing defines."""
        return self.source.error(offset, cause + self.remark)

    def refuse_guessed_variable(self) -> None:
        """For texts in which an unusual name is more likely a forgotten constant."""
        if self.guessed is not None:
            name = self.guessed.text
            raise self.undefined(
                self.guessed.offset,
                f"undefined name: {name}. Define it ({name} = 2.5), "
                f"or declare it as the variable or as a parameter (syms {name})",
            )

    def only_value(self) -> Grid:
        """The one matrix that the text is about."""
        names = [BARE] if BARE in self.values else [x for x in self.values if x not in self.used]
        if len(names) != 1:
            found = (
                f"defines {', '.join(names)}; load() reads whole models" if names else "is empty"
            )
            raise InputError(f"expected one matrix, but the text {found}")
        if not (grid := self.grid(names[0])):
            raise self.source.error(self.offsets[names[0]], "the matrix is empty")
        return grid

    def take_period(self, name: str) -> None:
        """Make the value of a name the sampling time."""
        grid = self.grid(name)
        with self.blaming(self.offsets[name]):
            self.context.set_timebase(nearest_float(number_of(grid, name)))


@dataclass(frozen=True)
class Program:
    """Statements to evaluate: all those of a text, or those of a file that its model needs."""

    source: Source
    statements: list[Statement]
    dialect: Dialect = Dialect.TEXT
    is_whole: bool = False
    """Whether no statement was left out, so that one which has no effect is a mistake."""
    remark: str = ""
    """What an error adds about a name that nothing defines."""

    @classmethod
    def of(cls, text: str) -> "Program":
        """All of a text."""
        source = Source(in_text_language(text))
        return cls(source, source.statements(), is_whole=True)

    def run(self, scope: Scope, calculator: SymbolicCalculator | None = None) -> Script:
        """Evaluate the statements, which may use the constants of `scope`."""
        script, statements = self._declarations(calculator or SymbolicCalculator(scope.domain))
        _resolve_names(script, statements, scope, self.is_whole)
        runner = _Runner(script, scope, self.is_whole)
        for tokens in statements:
            runner.run(tokens)
        built_on = map(script.values.get, script.used - {*TIME_SETTINGS})
        if any(isinstance(value, list) and is_scalar(value) for value in built_on):
            script.refuse_guessed_variable()
        if script.context.dt and script.symbol == "s" and script.context.has_sampled_call:
            raise InputError("a discrete system is joined with the continuous variable s")
        return script

    def note_names(self, mentions: Mentions) -> None:
        """Add the names of these statements to those of the call."""
        script, statements = self._declarations(SymbolicCalculator())
        if script.symbol is not None:
            mentions.settled = mentions.settled.merge(script.variable)
        mentions.declared += script.declared
        mentions.assigned |= {token.text for tokens in statements for token in targets(tokens)}
        mentions.undefined += undefined_names(
            statements, {script.symbol, *constants_of(self.dialect)}
        )
        mentions.takes_lone_name &= not script.builds_systems

    def _declarations(self, calculator: SymbolicCalculator) -> tuple[Script, list[Statement]]:
        """A script with what is declared, and the statements that remain."""
        script, statements = Script(self.source, Context(calculator, self.dialect), self.remark), []
        for tokens in self.statements:
            first, is_assigned = tokens[0], tokens[0].kind == "name" and tokens[1].kind == "="
            if is_declaration(tokens):
                script.declared += declared_symbols(self.source, tokens)
            elif arguments := variable_call(tokens):
                statements += _declare_variable(script, first, arguments, tokens[-1])
            elif is_assigned and first.text in TIME_SETTINGS and _is_true(tokens):
                with script.blaming(first.offset):
                    script.context.set_timebase(True)
            elif is_assigned and (period := self._symbolic_period(tokens, script.declared)):
                with script.blaming(first.offset):
                    script.context.set_timebase(period)
            elif is_assigned and first.text in LABEL_SETTINGS and self.is_whole:
                read_labels(self.source, tokens)  # an argument has no use for them
            else:
                statements.append(tokens)
                script.builds_systems |= any(calls(tokens, CONSTRUCTORS))
        return script, statements

    def _symbolic_period(self, tokens: Statement, declared: list[sympy.Symbol]) -> Timebase:
        """The T of `dt = T`, if it is a declared parameter and the text makes no use of dt."""
        if tokens[0].text != "dt" or len(tokens) != 4:
            return None
        others = [own for own in self.statements if own is not tokens]
        is_used = any(token.text == "dt" for own in others for token in own)
        if is_used or any(x.text == tokens[2].text for own in others for x in targets(own)):
            return None
        return next((symbol for symbol in declared if symbol.name == tokens[2].text), None)


def read_script(
    program: Program, scope: Scope | None = None, calculator: SymbolicCalculator | None = None
) -> Script:
    """Evaluate every statement of a text, which may use the constants of `scope` and add to it.

    Texts that share a calculator share its limits.
    """
    is_shared, scope = scope is not None, scope or Scope()
    script = program.run(scope, calculator)
    if is_shared:
        _hand_on(script, scope)
    context = script.context
    for name in filter(script.values.__contains__, TIME_SETTINGS):
        # Beside s, Ts is a constant like any other, and so is a dt that the matrix is built from.
        is_continuous = script.symbol == "s" or (context.has_unsampled_call and not script.symbol)
        if not is_continuous or (name == "dt" and name not in script.used):
            script.take_period(name)
        del script.values[name]
    variable = scope.variable(script.variable)
    if context.dt is None and variable != script.variable:
        context.dt = variable.dt
    return script


def _is_true(tokens: Statement) -> bool:
    return len(tokens) == 4 and tokens[2].text in ("True", "true")


def _declare_variable(
    script: Script, name: Token, arguments: list[list[Token]], end: Token
) -> list[Statement]:
    """Apply s = tf('s'). What is left to evaluate is its sampling time."""
    letter, context = arguments[0][0].text, script.context
    if len(arguments) > 2 or len(arguments[0]) > 1 or letter not in ("s", "p", "z", "q"):
        raise script.source.error(name.offset, "expected s = tf('s') or z = tf('z', 0.1)")
    if script.symbol not in (None, name.text):
        raise script.source.error(
            name.offset, f"a second symbol, {name.text}, beside {script.symbol}"
        )
    script.symbol, context.has_systems = name.text, True
    if len(arguments) == 2:
        return [[name._replace(text=_PERIOD), name._replace(kind="="), *arguments[1], end]]
    if context.dt is None and (letter in "zq") != Variable.named(name.text).is_discrete:
        context.dt = True if letter in "zq" else 0
    return []


class _Runner:
    def __init__(self, script: Script, scope: Scope, is_whole: bool) -> None:
        self._script, self._scope, self._is_whole = script, scope, is_whole
        self._parameters = scope.domain.indices if scope.domain else {}
        self._constants = constants_of(script.context.dialect)

    def run(self, tokens: Statement) -> None:
        script, first = self._script, tokens[0]
        if first.kind == FORGET:
            script.values.pop(first.text, None)
            return
        sign, names = assignment_sign(tokens), targets(tokens)
        parser = partial(
            Parser, script.source, tokens, context=script.context, look_up=self._look_up
        )
        if sign is None:
            self._assign(first._replace(text=BARE), parser(0).value())
        elif first.kind == "[":
            self._assign_several(tokens[:sign], names, parser(sign + 1).value())
        elif sign == 1 or [x.text for x in tokens[1:sign]] == ["(", script.symbol, ")"]:
            self._assign(first, parser(sign + 1).value())
        else:
            script.used.add(first.text)
            self._assign(first, parser(1).assigned_to_part(script.values.get(first.text, EMPTY)))
        if first.text == _PERIOD:
            script.values[_PERIOD] = script.values[_PERIOD] or [[UNIT.negated()]]
            script.take_period(_PERIOD)
            del script.values[_PERIOD]

    def _look_up(self, token: Token) -> "Value | None":
        script, name = self._script, token.text
        # A parameter keeps its meaning where a matrix of the model has its name, as C often does.
        keeps_meaning = name in _MODEL_NAMES and script.context.dialect < Dialect.SCRIPT
        if name in script.values and not (keeps_meaning and name in self._parameters):
            script.used.add(name)
            return script.values[name]
        if name == script.symbol:
            return [[VARIABLE]]
        if name in self._scope.constants:
            return self._scope.constants[name]
        if name in self._parameters:
            return [[script.context.calculator.parameter(name)]]
        if name in self._constants:
            return [[self._constants[name]]]
        if name in FUNCTIONS:
            return None
        raise script.source.error(token.offset, f"{name} is used before it is defined")

    def _assign_several(self, left: list[Token], names: list[Token], value: Value) -> None:
        if isinstance(value, list) and len(value) == 1 and len(names) > 1:  # as size gives it
            value = tuple([[term]] for term in value[0])
        values = value if isinstance(value, tuple) else (value,)
        if len(names) > len(values) or any(token.kind in "({." for token in left):
            cause = "only plain names can take the results of a function, and at most as many"
            raise self._script.source.error(left[0].offset, cause)
        for name, own in zip(names, values, strict=False):
            if name.kind == "name":
                self._assign(name, own)

    def _assign(self, token: Token, value: Value) -> None:
        script, name, offset = self._script, token.text, token.offset
        has_model = set(script.values) & {"A", "G"} - script.used
        if BARE in script.values or (name == BARE and has_model and self._is_whole):
            raise script.source.error(script.offsets.get(BARE, offset), ASSIGNED_TO_NOTHING)
        if name == script.symbol:
            raise script.source.error(offset, f"{name} is the variable and cannot be assigned")
        if self._is_whole and name in script.values and name not in script.used:
            earlier = script.source.place(script.offsets[name])
            raise script.source.error(offset, f"{name} is defined twice; first at {earlier}")
        script.values[name] = value[0] if isinstance(value, tuple) and value else value
        script.offsets[name] = offset
        script.used.discard(name)


def _hand_on(script: Script, scope: Scope) -> None:
    """Leave the text's named constants to later arguments."""
    is_constant = script.context.calculator.is_constant_grid
    for name, grid in script.values.items():
        if name in scope.variables:
            cause = (
                f"{name} is used in an earlier argument; define it there, where it is first used"
            )
            raise script.source.error(script.offsets[name], cause)
        scope.constants.pop(name, None)
        if name != BARE and isinstance(grid, list) and is_constant(grid):
            scope.constants[name] = grid


def _resolve_names(
    script: Script, statements: list[Statement], scope: Scope, is_argument: bool
) -> None:
    """Without a domain, the variable is a lone declared name, or the one that nothing defines."""
    known = {*scope.constants, *constants_of(script.context.dialect)}
    if (domain := scope.domain) is not None:
        script.settled = domain.variable
        script.symbol = None if domain.variable.symbol is None else domain.variable.symbol.name
        known |= domain.indices.keys()
    undefined = undefined_names(statements, {script.symbol, *known})
    if domain is None:
        _take_declared_variable(script, undefined)
    refuse_reserved(undefined, script.undefined)
    if domain is None and script.symbol is None and undefined:
        likely = ("s", "z") if script.builds_systems else USUAL_VARIABLES
        usual = [name for name in (*scope.variables, *likely) if name in undefined]
        if usual or len(undefined) == 1:
            script.symbol = (usual or list(undefined))[0]
            token = undefined.pop(script.symbol)
            script.guessed = None if usual else token
            if script.builds_systems or any(map(is_scalar, scope.constants.values())):
                script.refuse_guessed_variable()
    if undefined:
        cause = describe_undefined(list(undefined), script.symbol, is_argument=is_argument)
        raise script.undefined(next(iter(undefined.values())).offset, cause)


def _take_declared_variable(script: Script, undefined: dict[str, Token]) -> None:
    declared = list(dict.fromkeys(x.name for x in script.declared if x.name != script.symbol))
    if (
        len(declared) == 1
        and script.symbol is None
        and not undefined.keys() & {"s", "z"} - {*declared}
        and (declared[0] in ("s", "z") or not script.builds_systems)
    ):
        script.symbol = declared[0]
        undefined.pop(script.symbol, None)
    elif declared:
        raise lacking_values([name for name in declared if name not in ("s", "z")] or declared)
