"""The names that a text uses and does not define: constants, the variable, or mistakes."""

from collections.abc import Callable, Collection

from flint import fmpq

from ...algebra.scalars.elementary import PI
from ...algebra.scalars.numbers import NOT_FINITE, NOT_REAL
from .context import Dialect
from .functions import FUNCTIONS
from .statements import targets
from .terms import IMAGINARY_UNIT, Term, number
from .tokens import Statement, Token

CONSTANTS: dict[str, Term] = {
    **dict.fromkeys(("pi", "π"), number(PI)),
    **dict.fromkeys(("i", "j"), IMAGINARY_UNIT),
}
_MATLAB_CONSTANTS = {**CONSTANTS, "eps": number(fmpq(1, 2**52))}
_NEVER_VARIABLES = {
    **dict.fromkeys(("nan", "NaN", "NAN", "inf", "Inf", "INF", "Infinity", "oo"), NOT_FINITE),
    "J": f"define it, or write j for the imaginary unit; {NOT_REAL}",
    **dict.fromkeys(("e", "E", "eps"), "define it as a decimal, write exp(1), or check the number"),
    "I": f"write eye(n) for an identity; {NOT_REAL}",
}
_LISTED_NAMES = 20


def constants_of(dialect: Dialect) -> dict[str, Term]:
    """The names that have a value unless the text gives them another."""
    return CONSTANTS if dialect == Dialect.TEXT else _MATLAB_CONSTANTS


def is_mention(tokens: Statement, index: int) -> bool:
    """Whether this token is a name, and not that of a field or of a named argument."""
    if tokens[index].kind != "name" or tokens[index].text == "end":
        return False
    return not index or (tokens[index - 1].kind != "." and tokens[index + 1].kind != "=")


def undefined_names(statements: list[Statement], known: Collection[str | None]) -> dict[str, Token]:
    """The first mention of each name that is neither assigned nor known."""
    defined = {token.text for tokens in statements for token in targets(tokens)} | {*known}
    undefined: dict[str, Token] = {}
    for tokens in statements:
        for k, token in enumerate(tokens):
            is_call = token.text in FUNCTIONS and tokens[k + 1].kind == "("
            if is_mention(tokens, k) and token.text not in defined and not is_call:
                undefined.setdefault(token.text, token)
    return undefined


def refuse_reserved(undefined: dict[str, Token], error: Callable[[int, str], Exception]) -> None:
    """Some names are more likely a number than the variable."""
    for name, token in undefined.items():
        if name in _NEVER_VARIABLES:
            cause = f"undefined name: {name}; {_NEVER_VARIABLES[name]}"
            if len(name) == 1:
                cause += f". If it is a parameter, declare it, as in syms s {name}"
            raise error(token.offset, cause)


def describe_undefined(undefined: list[str], symbol: str | None, *, is_argument: bool) -> str:
    """For the names that are left beside the variable."""
    names = undefined[:_LISTED_NAMES]
    beside = f"the variable is {symbol}, and " if symbol else ""
    # At the top of a script, a clear or a function line would undo the declaration.
    declare = f', or declare parameters: put "syms {" ".join(names)};" before this statement'
    declare += f' or pass parameters="{" ".join(names)}" to rational or pmd' * is_argument
    return (
        f"undefined name{'s' * (len(undefined) > 1)}: {', '.join(names)} ({beside}a second "
        "symbol must be declared, and a function that is not polynomial is not allowed). "
        f"Define a constant first, as in {names[0]} = 2.5"
    ) + declare * all(map(str.isidentifier, names))
