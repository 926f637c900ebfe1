"""The user's values for parameters and for dead times, which may bring in new parameters."""

import math
import re
from collections.abc import Container, Iterable, Mapping
from typing import Any

import numpy as np
import sympy

from ...algebra.dead_times import delayed
from ...algebra.matrices.checking import is_sequence
from ...algebra.matrices.shapes import describe
from ...algebra.symbolic.domain import Domain
from ...algebra.symbolic.quotient import degree
from ...algebra.symbolic.substitution import Substitution
from ...algebra.symbolic.symbolic_matrix import AnyMatrix, SymbolicMatrix, in_one_domain, lifted
from ...algebra.unification import domain_of, parameters_of
from ...errors import InputError, InputTypeError, warn
from ...systems.parameter_limits import limit_of
from ...systems.system import System
from ..language.mentions import NOT_PARAMETERS, Mentions
from ..language.script import Scope
from .literals import Literal

_INFINITY = re.compile(r"\s*([-+]?)\s*(oo|[iI]nf|∞)\s*")
_WITH_UNIT = re.compile(r"\s*[-+]?[0-9.]++(?:[eE][-+]?[0-9]+)?+ *([^\W\d]\w*)")
_FUNCTION = re.compile(r"a?(?:sin|cos|tan)h?|exp|log|ln|sqrt|abs")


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


def ask_about_functions(new_names: Iterable[str], signals: Container[str] = ()) -> None:
    """With no bracket after it, as in sin x, sin^2(x) or sinx, a function is a parameter."""
    for name in sorted(new_names):
        found = _FUNCTION.match(name)
        if found and (found[0] == name or name[found.end() :] in signals):
            call = f"{found[0].replace('ln', 'log')}({name[found.end() :] or 'x'})"
            warn(
                f"{name} was read as a parameter. Write the function as {call} and its square as "
                f"{call}^2, or give the parameter another name",
                UserWarning,
            )


def substitute(x: Any, given: Mapping[Any, Any]) -> Any:
    """A matrix or a system with numbers, or with text or SymPy expressions in parameters.

    A name that the model never had is likely misspelt, unless all its parameters get values anyway.
    """
    values, domain = {parameter_name(key): value for key, value in given.items()}, domain_of(x)
    own = [symbol.name for symbol in parameters_of(x)]
    unknown = values.keys() - domain.indices.keys()
    if str(x.variable.shown) in unknown:
        raise InputError(
            f"{x.variable.shown} is the variable, not a parameter; to evaluate, call the result"
        )
    if unknown and not values.keys() >= set(own):
        raise InputError(
            f"there is no parameter {min(unknown)}; the parameters are {', '.join(own)}"
        )
    if not (values := {name: x for name, x in values.items() if name not in unknown}):
        return x
    signs = {name: sign for name, own in values.items() if (sign := _infinite_sign(own, domain))}
    if (period := x.variable.period_name) in signs:
        raise InputError(f"{period} is the sampling time, so it cannot be infinite")
    finite = {name: value for name, value in values.items() if name not in signs}
    x = _with_values(x, finite, signs) if finite else x
    return limit_of(x, signs) if signs else x


def _infinite_sign(value: Any, domain: Domain) -> int:
    """That of an infinite value, and 0 for any other."""
    if isinstance(value, str):
        found = _INFINITY.fullmatch(value)
        return int(f"{found[1]}1") if found and found[2] not in domain.indices else 0
    if isinstance(value, float | np.floating | sympy.Number) and abs(value) == math.inf:
        return 1 if value > 0 else -1
    return 0


def _with_values(x: Any, values: Mapping[str, Any], infinite: Container[str]) -> Any:
    matrices = dict(zip(values, read_formulas(values, domain_of(x)), strict=True))
    for name, matrix in matrices.items():
        if held := [symbol for symbol in matrix.held if symbol.name in infinite]:
            raise InputError(
                f"the value of {name} holds {held[0]}, which goes to infinity; call subs twice, "
                "in the order that you mean"
            )
        if matrix.shape != (1, 1) or matrix.degree > 0:
            raise InputError(
                f"the value of {name} must be one number, or an expression in parameters"
            )
    domain = matrices[min(matrices)].domain
    entries = {name: own.rows[0][0] for name, own in matrices.items()}
    substitution = Substitution(domain, entries, _most_poles(x) if domain.functions else 0)
    return x.substituted(substitution) if isinstance(x, System) else substitution.apply(x)


def _most_poles(x: Any) -> int:
    """A bound on those of any one transfer function in the model."""
    rows = lifted(x.model.parts[0] if isinstance(x, System) else x).rows
    degrees = [max((degree(y) for e in row for y in (e.num, e.den)), default=0) for row in rows]
    return sum(degrees) if isinstance(x, System) else max(degrees, default=0)


def with_delays(G: AnyMatrix, delay: Any) -> Any:
    """With the user's `delay=`, beside any dead times that it has."""
    if is_sequence(delay) and not any(map(is_sequence, delay)):
        if len(delay) != 1:
            raise InputError(
                f"delay must be one number or a {describe(G.shape)} matrix, like the plant"
            )
        delay = [list(delay)]
    return delayed(G, read_formulas({"delay": delay}, domain_of(G))[0])


def read_formulas(given: Mapping[str, Any], domain: Domain) -> list[SymbolicMatrix]:
    """In a domain that has all their names. A new one can only be a parameter."""
    literals = [Literal(x, name) for name, x in given.items()]
    mentions = Mentions(
        domain.variable, [*domain.parameters], takes_lone_name=False, is_chosen=True
    )
    for literal in literals:
        mentions.add(literal.mentions)
    for text in (x for x in given.values() if isinstance(x, str)):
        ask_about_unit(text, set(mentions.undefined) - domain.indices.keys())
    ask_about_functions(set(mentions.undefined) - domain.indices.keys())
    mentions.declared += map(sympy.Symbol, set(mentions.undefined) - set(NOT_PARAMETERS))
    scope = Scope(domain=mentions.domain(is_state_space=True))
    assert scope.domain is not None
    nothing = SymbolicMatrix.of(domain.join(scope.domain), [])
    return in_one_domain(nothing, *(lifted(literal.matrix(scope)) for literal in literals))[1:]
