"""What each statement of a script does to its names. Nothing here is evaluated."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from pathlib import PurePath
from typing import NamedTuple

from ...language.statements import CLOSER, assignment_sign, is_declaration, targets
from ...language.tokens import Source, Statement, Token, closing, outermost, split_arguments

LOOPS = ("for", "parfor", "while", "do")
UNREAD = ("function", "classdef", "arguments")
"""Blocks that say nothing of the script's own names."""
OPENERS = (*LOOPS, *UNREAD, "if", "switch", "try", "unwind_protect", "spmd")
_BRANCHES = ("else", "elseif", "case", "otherwise", "catch", "unwind_protect_cleanup")
_WITHOUT_CONDITION = ("else", "otherwise", "try", "do", "unwind_protect", "unwind_protect_cleanup")
_RUNS_CODE = ("eval", "evalc", "evalin", "assignin", "run", "source", "uiload", "uiopen")
_COMMAND_NAMES = (
    "clear clearvars clc clf cla close figure hold grid box axis legend format pause tic toc "
    "warning more echo diary pkg drawnow shg who whos home beep break continue return sgrid zgrid "
    "ngrid colorbar subplot nexttile help disp version pwd ls dir rng keyboard ans load run "
    "global sisotool ltiview rltool simulink snapnow commandwindow workspace datacursormode "
    "addpath cd graphics_toolkit true false gca gcf quit exit"
)
COMMANDS = frozenset(_COMMAND_NAMES.split())
"""A name that stands alone and is neither one of these nor defined may run another script."""
_ANALYSIS_NAMES = (
    "step impulse initial lsim bode bodemag nyquist nichols sigma rlocus rlocfind margin allmargin "
    "pzmap iopzmap pole zero tzero eig damp dcgain bandwidth stepinfo isstable norm freqresp "
    "evalfr freqs roots residue ssdata tfdata zpkdata ctrb obsv gram lyap dlyap lqr dlqr place "
    "acker pidtune stepplot bodeplot nyquistplot sisotool rltool ltiview ilaplace pretty printsys "
    "disp display print plot"
)
ANALYSES = frozenset(_ANALYSIS_NAMES.split())
"""These look at a system. Any other function that is not evaluated may make another of it."""


class Kind(Enum):
    """What a step does."""

    ASSIGNS = auto()
    DECLARES = auto()
    CLEARS = auto()
    SPOILS = auto()
    """It may change its names in a way that is not followed; with no names, any name."""
    OPENS = auto()
    BRANCHES = auto()
    CLOSES = auto()
    OTHER = auto()


class Step(NamedTuple):
    """A statement, and the names that it changes."""

    kind: Kind
    tokens: Statement
    names: tuple[Token, ...] = ()


def steps_of(source: Source) -> Iterator[Step]:
    """In order. A statement with a keyword may give several."""
    for tokens in source.rough_statements():
        start = 0
        while tokens[start].text in _WITHOUT_CONDITION and _is_keyword(tokens, start):
            kind = Kind.OPENS if tokens[start].text in OPENERS else Kind.BRANCHES
            yield Step(kind, [tokens[start], tokens[-1]])
            start += 1
        ends = [
            k
            for k in outermost(tokens)
            if CLOSER.fullmatch(tokens[k].text)
            and (k == start or tokens[k + 1].kind == "end")
            and _is_keyword(tokens, k)
        ]
        if own := tokens[start : ends[0] if ends else -1]:
            yield from _steps(source, [*own, tokens[-1]])
        yield from (Step(Kind.CLOSES, [tokens[k], tokens[-1]]) for k in ends)


def _is_keyword(tokens: Statement, index: int) -> bool:
    return (
        tokens[index].kind == "name"
        and tokens[index + 1].kind != "="
        and tokens[index - 1].kind != "."
    )


def _steps(source: Source, tokens: Statement) -> Iterator[Step]:
    tokens = _without_sym(tokens)
    word = tokens[0].text if _is_keyword(tokens, 0) else ""
    if word in (*OPENERS, *_BRANCHES):
        yield Step(Kind.OPENS if word in OPENERS else Kind.BRANCHES, tokens)
        start = 1 + (word in LOOPS and tokens[1].kind == "(")
        if word not in UNREAD and (names := _all_targets(tokens, start)):
            yield Step(Kind.SPOILS, tokens, names)
    elif is_declaration(tokens):
        yield Step(Kind.DECLARES, tokens)
    elif word in ("clear", "clearvars"):
        yield from _clearing(source, tokens)
    elif word == "load":
        yield _loading(source, tokens)
    elif word in _RUNS_CODE and assignment_sign(tokens) is None:
        yield Step(Kind.SPOILS, tokens, _assigned_by_name(tokens))
    else:
        tokens = _without_shorthand(tokens)
        own = tuple(targets(tokens))
        if own:
            yield Step(Kind.ASSIGNS, tokens, own)
        # A chain a = b = 1, a statement that has swallowed the next, or Octave's k++.
        hidden = [x for x in _all_targets(tokens, 0) if x not in own]
        if [token.kind for token in tokens] in (["name", sign, sign, "end"] for sign in "+-"):
            hidden = tokens[:1]
        is_unparsed = (
            not own and tokens[0].kind == "name" and tokens[1].kind in ("(", "{", "[", ".", "fault")
        )
        if is_unparsed and any(tokens[k].kind == "=" for k in outermost(tokens)):
            hidden.append(tokens[0])  # as in p.(field) = 1
        if hidden or not own:
            yield Step(Kind.SPOILS if hidden else Kind.OTHER, tokens, tuple(hidden))


def _all_targets(tokens: Statement, start: int) -> tuple[Token, ...]:
    """Those of every assignment in a statement, but not the names of arguments."""
    found, at = list[Token](), start
    if any(token.kind == "=" for token in tokens):
        is_broken = tokens[-2].kind == "fault"
        while at < len(tokens) - 1:
            found += targets(tokens, at) if tokens[at - 1].kind != "." else []
            at = at + 1 if is_broken and tokens[at].kind != "(" else closing(tokens, at) + 1
    return tuple(token for token in found if token.kind == "name")


def _without_sym(tokens: Statement) -> Statement:
    """k = sym('k') as syms k."""
    name, texts = tokens[0], [token.text for token in tokens[:5]]
    if texts != [name.text, "=", "sym", "(", name.text] or tokens[4].kind != "string":
        return tokens
    is_whole = closing(tokens, 3) == len(tokens) - 2
    has_sizes = any(token.kind not in ("string", ",") for token in tokens[5:-2])
    return [name._replace(text="syms"), name, tokens[-1]] if is_whole and not has_sizes else tokens


def _without_shorthand(tokens: Statement) -> Statement:
    """Octave's x += y as x = x + (y)."""
    sign = next((k for k, token in enumerate(tokens) if token.kind == "="), 0)
    if (
        sign < 2
        or tokens[sign].spaced
        or tokens[sign - 1].kind not in ("+", "-", "*", "/", "^", ".*", "./")
    ):
        return tokens
    target, (operator, equals) = tokens[: sign - 1], tokens[sign - 1 : sign + 1]
    opening, closer = (equals._replace(kind=kind, text=kind) for kind in "()")
    return [*target, equals, *target, operator, opening, *tokens[sign + 1 : -1], closer, tokens[-1]]


def _words(source: Source, tokens: Statement) -> list[str] | None:
    """The arguments of a command, in either of its two spellings; None if they are computed."""
    if tokens[1].kind != "(":
        text = source.text[tokens[1].offset : tokens[-1].offset]
        return [word.strip("'\"") for word in re.split("[%#]", text)[0].split()]
    arguments = split_arguments(tokens, 1)
    is_literal = all([token.kind for token in own] == ["string"] for own in arguments)
    return [own[0].text for own in arguments] if is_literal else None


def _assigned_by_name(tokens: Statement) -> tuple[Token, ...]:
    """The x of assignin('base', 'x', 1). Other code that is run may change any name."""
    arguments = split_arguments(tokens, 1) if tokens[0].text == "assignin" else []
    is_literal = len(arguments) == 3 and [token.kind for token in arguments[1]] == ["string"]
    return (arguments[1][0],) if is_literal else ()


def _clearing(source: Source, tokens: Statement) -> Iterator[Step]:
    words = _words(source, tokens)
    if words is None or "-except" in words or "-x" in words:
        yield Step(Kind.OTHER, tokens)
    elif not words or words[0] in ("all", "-all", "-a", "variables"):
        yield Step(Kind.CLEARS, tokens)
    else:
        yield Step(Kind.CLEARS, tokens, tuple(tokens[0]._replace(text=word) for word in words))


def _loading(source: Source, tokens: Statement) -> Step:
    words = [word for word in _words(source, tokens) or [] if not word.startswith("-")]
    if words and PurePath(words[0]).suffix.lower() in (".txt", ".dat", ".csv"):
        words = ["", PurePath(words[0]).stem]  # MATLAB names a table after its file
    names = words[1:] if all(map(str.isidentifier, words[1:])) else []
    return Step(Kind.SPOILS, tokens, tuple(tokens[0]._replace(text=name) for name in names))
