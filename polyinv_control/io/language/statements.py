"""The kinds of statements: assignments, declarations and settings."""

import re

import sympy

from .tokens import Source, Statement, Token, closing, split_arguments

CLOSER = re.compile(r"end(if|for|parfor|while|switch|function|_try_catch|_unwind_protect)?|until")
BARE = ""  # the name under which an expression with no "name =" is kept
LABEL_SETTINGS = ("inputs", "outputs", "unknowns", "name")
TIME_SETTINGS = ("dt", "Ts")
ASSIGNED_TO_NOTHING = (
    "this expression is assigned to nothing; put a matrix in [ ], write 0.5 and not 0,5, "
    "end a continued line with '...', and start a comment with %"
)

ASSUMPTIONS = ("real", "positive", "integer", "rational")


def assignment_sign(tokens: Statement, start: int = 0) -> int | None:
    """The index of the = after a target that begins here, such as A, A(1, 2).b or [m, n]."""
    at = start + 1
    if tokens[start].kind == "[":
        at = closing(tokens, start) + 1
    elif tokens[start].kind != "name":
        return None
    else:
        while at < len(tokens) and tokens[at].kind in ("(", "{", "."):
            at = at + 2 if tokens[at].kind == "." else closing(tokens, at) + 1
    return at if at < len(tokens) and tokens[at].kind == "=" else None


def targets(tokens: Statement, start: int = 0) -> list[Token]:
    """The names that the assignment which begins here changes; a ~ keeps its place as a fault."""
    if (sign := assignment_sign(tokens, start)) is None:
        return []
    if tokens[start].kind == "name":
        return [tokens[start]]
    found, at = [], start + 1
    while at < sign - 1:
        if tokens[at].kind in ("name", "fault") and tokens[at - 1].kind != ".":
            found.append(tokens[at])
        at = closing(tokens, at) + 1
    return found


def is_declaration(tokens: Statement) -> bool:
    """Whether this is a statement `syms m c k`."""
    return tokens[0].text == "syms" and tokens[0].kind == tokens[1].kind == "name"


def variable_call(tokens: Statement) -> list[list[Token]]:
    """The arguments, if this statement declares the variable, as s = tf('s') does."""
    kinds = [token.kind for token in tokens[:5]]
    is_call = kinds == ["name", "=", "name", "(", "string"] and tokens[2].text in ("tf", "zpk")
    return split_arguments(tokens, 3) if is_call and closing(tokens, 3) == len(tokens) - 2 else []


def declared_symbols(source: Source, tokens: Statement) -> list[sympy.Symbol]:
    """Those of a statement `syms m c k`, which may end in an assumption as in MATLAB."""
    for token in tokens[1:-1]:
        if token.kind != "name":
            raise source.error(
                token.offset, "syms takes names with spaces between, as in syms m c k"
            )
    names = [token.text for token in tokens[1:-1]]
    assumptions = {names.pop(): True} if len(names) > 1 and names[-1] in ASSUMPTIONS else {}
    return [sympy.Symbol(name, **assumptions) for name in names]


def read_labels(source: Source, tokens: Statement) -> list[str] | str:
    """The names that a statement such as `inputs = ["u"]` lists; for `name`, one text."""
    for token in tokens[2:-1]:
        if token.kind not in ("string", "name", "[", "]", "{", "}", ",", ";", "newline"):
            raise source.error(token.offset, 'put names in quotes, as in ["force", "torque"]')
    names = [token.text for token in tokens[2:] if token.kind in ("string", "name")]
    return " ".join(names) if tokens[0].text == "name" else names
