"""What is done alike to a matrix and to a system with parameters."""

import re
from collections.abc import Container, Mapping
from typing import Any

import sympy

from ..adapters.spellings import note_spelling, read_symbolic
from ..delays.matrix import DelayedMatrix
from ..errors import InputError, InputTypeError, warn
from ..language.mentions import NOT_PARAMETERS, Mentions
from ..language.script import Scope
from ..matrices.exact_fraction import ExactFraction
from ..matrices.exact_matrix import ExactMatrix
from ..multivariate.matrix import SymbolicMatrix
from ..multivariate.substitution import Substitution
from ..systems.system import System
from .system import SymbolicSystem

Symbolic = SymbolicMatrix | SymbolicSystem

_WITH_UNIT = re.compile(r"\s*[-+]?[0-9.]++(?:[eE][-+]?[0-9]+)?+ *([^\W\d]\w*)")


def simplest(x: Symbolic) -> Symbolic | DelayedMatrix | ExactMatrix | ExactFraction | System:
    """The numeric core, if no parameter is left. A transfer matrix stays a fraction."""
    if x.ring.lags:
        return DelayedMatrix.of(x.transfer if isinstance(x, SymbolicSystem) else x)
    if x.parameters:
        return x
    return x.fraction() if isinstance(x, SymbolicMatrix) and x.is_transfer else x.numeric()


def parameter_name(key: Any) -> str:
    """From a name or a SymPy symbol."""
    if not isinstance(key, str | sympy.Symbol):
        raise InputTypeError(
            f"a parameter is given by its name or its SymPy symbol, not by {key!r}"
        )
    return key if isinstance(key, str) else str(key.name)


def ask_about_unit(text: str, new_names: Container[str]) -> None:
    """A value such as 10k or 5 mH is a product with a parameter that nothing else mentions."""
    if (found := _WITH_UNIT.match(text)) and found[1] in new_names:
        warn(
            f"in {found[0].strip()}, {found[1]} was read as a new parameter, not as a prefix or a "
            "unit. Write a plain number such as 10e3, or confirm the product with *",
            UserWarning,
        )


def substitute(x: Symbolic, given: Mapping[Any, Any]) -> Symbolic:
    """With the user's values: numbers, or text or SymPy expressions in parameters.

    A name that the model never had is likely misspelt, unless all its parameters get values anyway.
    """
    values = {parameter_name(key): value for key, value in given.items()}
    own, unknown = [symbol.name for symbol in x.parameters], values.keys() - x.ring.indices.keys()
    if str(x.variable.shown) in unknown:
        raise InputError(
            f"{x.variable.shown} is the variable, not a parameter; to evaluate, call the result"
        )
    if unknown and not values.keys() >= set(own):
        raise InputError(
            f"there is no parameter {min(unknown)}; the parameters are {', '.join(own)}"
        )
    values = {name: value for name, value in values.items() if name not in unknown}
    mentions = Mentions(x.variable, list(x.ring.symbols), takes_lone_name=False, is_chosen=True)
    for name, value in values.items():
        note_spelling(value, name, mentions)
    new_names = set(mentions.undefined) - x.ring.indices.keys()
    for text in (value for value in values.values() if isinstance(value, str)):
        ask_about_unit(text, new_names)
    # A new name in a value can only be a parameter, so it needs no declaration.
    mentions.declared += map(sympy.Symbol, set(mentions.undefined) - set(NOT_PARAMETERS))
    ring = mentions.ring(is_state_space=True)
    quotients = {}
    for name, value in values.items():
        matrix = read_symbolic(value, name, Scope(ring=ring))
        if matrix.shape != (1, 1) or matrix.degree > 0:
            raise InputError(
                f"the value of {name} must be one number, or an expression in parameters"
            )
        quotients[name] = matrix.rows[0][0]
    substitution = Substitution(ring, quotients)
    return substitution.apply(x) if isinstance(x, SymbolicMatrix) else x.substituted(substitution)
