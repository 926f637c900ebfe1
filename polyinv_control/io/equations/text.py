"""Equations as text."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import sympy

from ...algebra.matrices.checking import located
from ...algebra.scalars.numbers import nearest_float
from ...algebra.scalars.variable import Variable, read_timebase
from ...algebra.symbolic.writing import to_expression
from ...errors import InputError, muted, warn
from ...systems.system import System
from ..adapters.parameter_values import ask_about_functions, ask_about_unit
from ..language.context import Context
from ..language.grammar import Parser, is_imaginary_suffix
from ..language.grids import Grid
from ..language.mentions import NOT_PARAMETERS
from ..language.size import require_readable
from ..language.statements import LABEL_SETTINGS, declared_symbols, read_labels
from ..language.terms import Term
from ..language.tokens import Source, Statement, Token, closing
from ..language.undefined import CONSTANTS
from .inference import linear_reading
from .linear import Assembler, Form, Roles, ask_about_shifts_in_t, labels, stand_in
from .linearisation import Linearisation, Sum, read_point
from .nonlinear_terms import NonlinearCalculator, NonlinearParser
from .notation import ENDS_AN_OPERAND, OPERATOR, Notation, with_plain_primes
from .shared_modes import BlockCalculator

_PERIODS = ("dt", "Ts")


def statements_of(text: str) -> tuple[Source, list[Statement], dict[str, Any]]:
    """The text's equations and definitions, and its settings."""
    require_readable(text)
    source = Source(with_plain_primes(text))
    statements: list[Statement] = []
    settings: dict[str, Any] = {"syms": []}
    for tokens in source.statements():
        if tokens[0].text == "syms" and tokens[1].kind == "name":
            settings["syms"] += declared_symbols(source, tokens)
        elif _target(tokens) in LABEL_SETTINGS:
            settings[tokens[0].text] = read_labels(source, tokens)
        elif _target(tokens) in _PERIODS and tokens[2].text in ("True", "true"):
            settings["dt"] = True
        else:
            statements.append(tokens)
    return source, statements, settings


def read_equations(
    text: str,
    inputs: Sequence[str] | None = None,
    outputs: Sequence[str] | None = None,
    unknowns: Sequence[str] | None = None,
    dt: Any = None,
    at: Mapping[str, Any] | None = None,
) -> System:
    """The system. What is None is taken from the text's own settings."""
    source, statements, settings = statements_of(text)
    inputs, outputs = inputs or settings.get("inputs"), outputs or settings.get("outputs")
    if not inputs or not outputs:
        raise InputError(
            'equations need their inputs and outputs, as in inputs = ["F"]; outputs = ["x"]'
        )
    if not statements:
        raise InputError("the text holds no equation")
    # The outputs are read as further lines, so that they may be expressions such as x' or x - y.
    first, source = (
        len(source.text),
        Source("\n".join([source.text, *map(with_plain_primes, outputs)])),
    )
    measured = [tokens for tokens in source.statements() if tokens[0].offset > first]
    if len(measured) != len(outputs) or any(
        token.kind == "=" for line in measured for token in line
    ):
        raise InputError(f"each output must be one name or expression, not {list(outputs)}")
    named = [tokens[0].text for tokens in measured if len(tokens) == 2]
    named += (listed := unknowns or settings.get("unknowns", []))
    dt = settings.get("dt") if dt is None else dt

    def reader_with(found: list[str]) -> _Reader:
        return _Reader(source, statements, measured, list(inputs), named + found, settings, at)

    reader = reader_with([])
    if reader.surplus > 0:
        reader = reader_with(found := reader.assigned_from([]))
        if reader.surplus > 0:
            with muted():
                found += reader.assigned_from(reader.further_signals(dt, listed))
            reader = reader_with(found)
    return reader.system(dt, labels(outputs))


def _target(tokens: Statement) -> str | None:
    return tokens[0].text if tokens[0].kind == "name" and tokens[1].kind == "=" else None


def _is_exponential(tokens: Statement, k: int) -> bool:
    """Whether this name has an exponent that is no plain number."""
    if tokens[k + 1].kind != "^":
        return False
    start = k + 2 + (tokens[k + 2].kind in "+-")
    return any(token.kind == "name" for token in tokens[start : closing(tokens, start) + 1])


class _Reader:
    def __init__(
        self,
        source: Source,
        statements: list[Statement],
        measured: list[Statement],
        inputs: list[str],
        named: list[str],
        settings: dict[str, Any],
        at: Mapping[str, Any] | None,
    ) -> None:
        self._source, self._settings, self._at = source, settings, at
        self._notation = notation = Notation(
            source, statements + measured, {*inputs, *named}, is_linear=at is None
        )
        self._measured = list(map(notation.rewrite, measured))
        self._statements = statements = list(map(notation.rewrite, statements))
        marked = [notation.marks[offset].name for offset in sorted(notation.marks)]
        self._roles = Roles.of(inputs, [*named, *marked])
        self._signals = set(self._roles.signals)
        self._definitions: dict[str, Statement] = {}
        self._equations = [tokens for tokens in statements if not self._define(tokens)]
        self._names: dict[str, Token] = {}
        self._numbers = {"pi", "π"} - {symbol.name for symbol in settings["syms"]}
        for tokens in (*statements, *self._measured):
            for token in tokens:
                is_known = token.text in (*self._signals, *self._definitions, *self._numbers)
                if token.kind == "name" and not is_known and token.offset not in notation.calls:
                    self._names.setdefault(token.text, token)
        self._values: dict[str, Grid | None] = {}

    def _define(self, tokens: Statement) -> bool:
        """Keep a statement that names a constant; tell whether it is one."""
        name = _target(tokens)
        if name is None or any(x.kind == "name" and x.text in self._signals for x in tokens):
            return False
        if name in self._definitions:
            raise self._source.error(tokens[0].offset, f"{name} is defined twice")
        self._definitions[name] = tokens
        return True

    @property
    def surplus(self) -> int:
        """How many more equations there are than unknowns."""
        return len(self._equations) - len(self._roles.unknowns)

    def assigned_from(self, new: list[str]) -> list[str]:
        """These signals, and each name that a line such as `u = K e` makes from signals."""
        signals, count = self._signals | set(new), 0
        while count < (count := len(signals)):
            for tokens in self._statements:
                name = _target(tokens)
                is_open = name in self._names or tokens is self._definitions.get(name or "")
                if name and is_open and any(x.text in signals for x in tokens[2:]):
                    signals |= {name} - self._notation.indices
        in_order = dict.fromkeys(x.text for tokens in self._statements for x in tokens)
        return [name for name in in_order if name in signals - self._signals]

    def further_signals(self, dt: Any, listed: Sequence[str]) -> list[str]:
        """Those that make the equations linear, or else those that have a value at the point."""
        if self._at is not None:
            return [name for name in self._at if name in self._names]
        self._prepare(dt)
        terms = [x for tokens in self._equations for x, _ in self._all_terms(tokens)]
        values, known = self._calculator.quotients(terms), {stand_in(x).name for x in self._signals}
        return linear_reading(self._calculator.domain, values, known, self.surplus, listed)

    def _prepare(self, dt: Any) -> bool:
        """Choose the domain; tell whether time is discrete."""
        self._operator, discrete = self._find_operator(read_timebase(dt))
        variable = Variable.named("z" if discrete else "s")
        self._assembler = Assembler(self._roles, variable, self._parameters())
        wide, signals = self._assembler.wide, self._roles.signals
        self._calculator = (
            BlockCalculator(wide) if self._at is None else NonlinearCalculator(wide, signals)
        )
        return discrete

    def system(self, dt: Any, outputs: list[str] | None) -> System:
        if self._prepare(dt) and dt is None:
            dt = self._period()
        if any(mark.kind == "shift in t" for mark in self._notation.marks.values()):
            ask_about_shifts_in_t(dt)
        self._ask_about_suffixes()
        lines = self._equations, self._measured
        if self._at is None:
            equations, measured = (list(map(self._form, x)) for x in lines)
        else:
            equations, measured = self._linearised(self._at)
        names = {
            "inputs": self._roles.inputs,
            "outputs": outputs,
            "name": self._settings.get("name"),
        }
        blocks = {k for k, tokens in enumerate(self._equations) if self._is_solved(tokens)}
        return self._assembler.system(equations, blocks, measured, dt=dt, **names)

    def _is_solved(self, tokens: Statement) -> bool:
        sides = (tokens[0], tokens[1]), (tokens[-2], tokens[-3])
        return any(x.text in self._roles.unknowns and sign.kind == "=" for x, sign in sides)

    def _ask_about_suffixes(self) -> None:
        """A letter after a number is a parameter here, also in 2j and in R = 10k."""
        lines = *self._equations, *self._measured, *self._definitions.values()
        undeclared = self._names.keys() - {x.name for x in self._settings["syms"]}
        uses = Counter(token.text for tokens in lines for token in tokens)
        ask_about_functions(undeclared, self._signals if self._at is not None else ())
        for tokens in lines:
            for k, token in enumerate(tokens):
                if token.text == "e" and "e" in undeclared and _is_exponential(tokens, k):
                    warn(
                        "e was read as a parameter. Write the exponential function as exp(x), or "
                        "give the parameter another name",
                        UserWarning,
                    )
                if token.text in undeclared and is_imaginary_suffix(tokens, k):
                    warn(
                        f"{token.text} was read as a parameter, since equations are real. Write "
                        f"2*{token.text} to confirm that, or give real and imaginary parts their "
                        "own equations",
                        UserWarning,
                    )
        for tokens in self._definitions.values():
            lone = {x.text for x in tokens if x.text in undeclared and uses[x.text] == 1}
            ask_about_unit(self._source.text[tokens[2].offset : tokens[-1].offset], lone)

    def _find_operator(self, dt: float | bool | None) -> tuple[str | None, bool]:
        """The name that stands for the variable, if one does, and whether time is discrete."""
        kinds = {mark.kind for mark in self._notation.marks.values()}
        continuous = "derivative" in kinds or self._notation.has_operator or "s" in self._names
        if "shift in t" in kinds:
            if continuous or not (dt or self._definitions.keys() & set(_PERIODS)):
                raise InputError(
                    "a dead time is not allowed; for difference equations in t, pass dt="
                )
            kinds.add("shift")
        if continuous and "dt" in self._names:
            cause = "this dt is not part of a derivative that can be read; write x' or dx/dt"
            raise self._source.error(self._names["dt"].offset, cause)
        if continuous and ("shift" in kinds or dt):
            raise InputError(
                "the equations mix continuous time (derivatives, or s) with discrete time "
                "(shifts, or dt); write them all in one"
            )
        if continuous:
            return "s", False
        if "shift" in kinds and dt == 0:
            raise InputError("equations with shifts are in discrete time, so dt cannot be 0")
        text = self._source.text.replace(" ", "")
        is_q = "q" in self._names and any(x in text for x in ("q^-", "q^(-", "q**-", "q⁻"))
        operator = "z" if "z" in self._names else "q" if is_q else None
        discrete = bool(operator or dt) or "shift" in kinds
        suspects = [name for name in self._names if name in ("D", "p") or name.endswith("s")]
        if suspects and not discrete:
            warn(
                f"these equations have no dynamics, as {suspects[0]} is a parameter. The operator "
                "d/dt is s, and it needs a space or a * before it, as in T s",
                UserWarning,
            )
        return operator, discrete

    def _parameters(self) -> Iterator[sympy.Symbol]:
        declared = {symbol.name: symbol for symbol in self._settings["syms"]}
        for name, token in self._names.items():
            if name in (self._operator, OPERATOR):
                continue
            if name in self._notation.indices - {"s", "z"}:
                cause = f"{name} is the time, and a coefficient may not depend on it"
                raise self._source.error(token.offset, cause)
            if name in NOT_PARAMETERS:
                raise self._source.error(
                    token.offset, f"undefined name: {name}; define it as a decimal"
                )
            yield declared.get(name, sympy.Symbol(name))

    def _period(self) -> float | bool:
        for name in self._definitions.keys() & set(_PERIODS):
            if (value := self._constant(self._definitions[name][0])[0][0].constant()) is not None:
                return nearest_float(value)
        return True

    def _form(self, tokens: Statement) -> Form:
        terms = [(self._calculator.quotients([x])[0], text) for x, text in self._all_terms(tokens)]
        with located(self._place(tokens)):
            return self._assembler.form(terms)

    def _linearised(self, at: Mapping[str, Any]) -> list[list[Form]]:
        calculator: Any = self._calculator
        self._assembler.require_count(len(self._equations))

        def read(tokens: Statement) -> Sum:
            text = self._source.text[tokens[0].offset : tokens[-1].offset].strip()
            place, terms = self._place(tokens), self._all_terms(tokens)
            with located(place):
                return Sum(place, text, [(calculator.expression(x), own) for x, own in terms])

        declared = {x.name: x for x in self._settings["syms"]}

        def meaning(symbol: sympy.Symbol) -> sympy.Expr:
            if tokens := self._definitions.get(symbol.name):
                return to_expression(
                    calculator.domain, *calculator.quotients(self._constant(tokens[0])[0])
                )
            return declared.get(symbol.name, symbol)

        values = {
            name: x.xreplace({symbol: meaning(symbol) for symbol in x.free_symbols})
            for name, x in read_point(at, self._assembler).items()
        }
        linearisation = Linearisation(self._assembler, values, declared)
        self._assembler = linearisation.assembler
        return linearisation.forms(*(list(map(read, x)) for x in (self._equations, self._measured)))

    def _place(self, tokens: Statement) -> str:
        line = self._source.line(tokens[0].offset)
        return "an output" if tokens in self._measured else f"line {line}"

    def _all_terms(self, tokens: Statement) -> list[tuple[Term, str]]:
        signs = [k for k, token in enumerate(tokens) if token.kind == "="]
        if tokens not in self._measured and len(signs) != 1:
            raise self._source.error(tokens[0].offset, "an equation needs exactly one '='")
        middle = signs[0] if signs else len(tokens) - 1
        terms = list(self._terms(tokens[: middle + 1]))
        if signs:
            terms += [(x.negated(), text) for x, text in self._terms(tokens[middle + 1 :])]
        return terms

    def _terms(self, side: Statement) -> Iterator[tuple[Term, str]]:
        """Those of one side, which ends in a token that is not a part of it."""
        start, depth = 0, 0
        for k, token in enumerate(side):
            depth += {"(": 1, ")": -1}.get(token.kind, 0)
            is_sign = token.kind in "+-" and k > start and side[k - 1].kind in ENDS_AN_OPERAND
            if k == len(side) - 1 or (is_sign and not depth):
                grid = self._evaluate([*side[start:k], token._replace(kind="end")], 0)
                text = self._source.text[side[start].offset : token.offset]
                yield grid[0][0], " ".join(text.lstrip("+ ").split())
                start = k

    def _evaluate(self, tokens: Statement, start: int) -> Grid:
        for name, opening, inner, end in zip(*(tokens[k:] for k in range(4)), strict=False):
            is_call = name.kind + opening.kind + end.kind == "name()" and not opening.spaced
            if is_call and name.text in self._names and inner.text in self._signals:
                call = f"{name.text}({inner.text})"
                cause = (
                    f"the term {call} is not linear, if {name.text} is a function. Write a "
                    f"derivative as {inner.text}', an integral as {inner.text}/s, a product with *"
                )
                raise self._source.error(name.offset, cause)
        tokens = list(self._with_products(tokens))
        parser = Parser if self._at is None else NonlinearParser
        return parser(self._source, tokens, start, Context(self._calculator), self._look_up).grid()

    def _with_products(self, tokens: Statement) -> Iterator[Token]:
        """A signal cannot be in a linear denominator, so k/m x is not ambiguous, as k/m c is."""
        for k, token in enumerate(tokens):
            factor = tokens[k : closing(tokens, k + (token.offset in self._notation.calls)) + 1]
            if (
                k
                and token.kind in ("name", "(")
                and tokens[k - 1].kind in ENDS_AN_OPERAND
                and tokens[k - 1].offset not in self._notation.calls
                and any(x.text in self._signals or x.text == OPERATOR for x in factor)
                and (self._at is None or not self._notation.is_nested(tokens, k, self._signals))
            ):
                yield token._replace(kind="*", text="*")
            yield token

    def _look_up(self, token: Token) -> Grid | None:
        name, calculator = token.text, self._calculator
        if token.offset in self._notation.calls:
            return None
        if name in self._signals:
            mark = self._notation.marks.get(token.offset)
            return [[calculator.term(self._assembler.signal(name, mark.power if mark else 0))]]
        if name in self._definitions:
            return self._constant(token)
        if name in self._numbers:
            return [[CONSTANTS[name]]]
        if name in (self._operator, OPERATOR):
            return [[calculator.term(calculator.domain.generator())]]
        return [[calculator.parameter(name)]]

    def _constant(self, token: Token) -> Grid:
        """Definitions may come in any order."""
        if token.text not in self._values:
            self._values[token.text] = None
            self._values[token.text] = self._evaluate(self._definitions[token.text], 2)
        if (value := self._values[token.text]) is None:
            raise self._source.error(token.offset, f"{token.text} is defined in terms of itself")
        return value
