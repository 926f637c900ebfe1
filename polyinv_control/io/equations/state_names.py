"""The user's states, such as x', y[-1] or v1 - v2, as linear forms in a system's signals."""

import re
from collections.abc import Container, Mapping
from dataclasses import replace
from functools import reduce
from typing import Any

import sympy

from ... import limits
from ...algebra.matrices.checking import is_sequence
from ...algebra.symbolic.domain import Domain
from ...algebra.symbolic.quotient import Quotient
from ...algebra.symbolic.symbolic_matrix import lifted
from ...errors import InputError, InputTypeError, LimitError
from ...systems.realization.named_states import (
    State,
    is_name,
    output_forms,
    plain_unknown_names,
    signal_names,
)
from ...systems.realization.normal_forms import LinearForm, plus_multiple, shifted
from ...systems.system import System
from ..adapters.literals import Literal
from ..language.script import Scope
from .notation import with_plain_primes

_NAME = r"[^\W\d]\w*"
_STARTS = r"(?<![^\W\d])(?!(?<=[0-9.])[eE][-+]?[0-9])"  # not in a name, and not in 1e3
_MARK = r"(?P<primes>'+)|[\[(](?:[kn]\b|(?=[-+0-9])) *(?P<sample>[-+]? *[0-9]{1,9})?[\])]"


def read_states(system: System, given: Any) -> tuple[System, list[State]]:
    """The system, in a domain that has the states' coefficients, and those."""
    texts = [given] if isinstance(given, str) else given
    if not is_sequence(texts) or not all(isinstance(x, str | sympy.Symbol) for x in texts):
        raise InputTypeError(
            f"""give states as a list of names, such as ["x", "x'"], not {given!r}"""
        )
    texts = [str(text).strip() for text in texts]
    domain, names = system.domain, signal_names(system)
    outputs = zip(
        system.signals.keywords(system.shape)["outputs"], output_forms(system), strict=True
    )
    signals = {name: x for name, x in outputs if is_name(name)}
    for j, name in (*enumerate(names), *enumerate(plain_unknown_names(system))):
        signals[name] = {(j, 0): domain.one}
    parameters = {symbol.name for symbol in system.parameters}
    read = [_terms(domain, signals, parameters, text) for text in texts]
    domain = reduce(Domain.holding, (x for terms in read for x, _ in terms), domain)
    forms: list[LinearForm] = []
    for terms in read:
        forms.append({})
        for factor, signal in terms:
            own = {key: domain.adopt(x) for key, x in signal.items()}
            forms[-1] = plus_multiple(domain, forms[-1], domain.adopt(factor), own)
    system = replace(system, model=system.model.in_domain(domain))
    return system, list(map(State, texts, forms))


def _terms(
    domain: Domain, signals: Mapping[str, LinearForm], parameters: Container[str], text: str
) -> list[tuple[Quotient, LinearForm]]:
    """Each signal that is mentioned, with its coefficient. It is read as one more parameter."""
    mentioned: dict[str, LinearForm] = {}
    is_discrete, prefix = domain.variable.is_discrete, "signal_of_state_"
    spelling = (
        f"the signals are {', '.join(signals)}. Write x and x' in continuous time, x and x[-1] in "
        "discrete time, or a sum such as m x' + c (x - r)"
    )

    def stand_in(found: re.Match[str]) -> str:
        name = found["name"]
        if name not in signals:
            if found["primes"]:
                raise InputError(f"states has {text!r}, but {found[0]} is no signal; {spelling}")
            if name not in parameters and not found.string.startswith("(", found.end("name")):
                raise InputError(
                    f"states has {text!r}, but {found[0]} is no signal, and no parameter of the "
                    f"system. If it has a value already, write that number. Here {spelling}"
                )
            return found[0]
        order = len(found["primes"] or "") or int((found["sample"] or "0").replace(" ", ""))
        if order and is_discrete == bool(found["primes"]):
            time = "discrete" if is_discrete else "continuous"
            raise InputError(f"states has {found[0]!r}, but time is {time}; {spelling}")
        if abs(order) > limits.DEGREE:
            raise LimitError(f"the state {text} is beyond the limit, order {limits.DEGREE}")
        mentioned[key := f"{prefix}{len(mentioned)}"] = shifted(signals[name], order)
        return f" {key} "

    known = "|".join(map(re.escape, sorted(signals, key=len, reverse=True)))
    pattern = rf"{_STARTS}(?P<name>(?:{known})(?!\w)|{_NAME})(?:{_MARK})?"
    formula = re.sub(pattern, stand_in, text if text in signals else with_plain_primes(text))
    if formula.strip() in mentioned:
        return [(domain.one, mentioned[formula.strip()])]
    if not mentioned or re.search(r"[\[\]',;=]", formula):
        raise InputError(f"cannot read the state {text!r}; {spelling}")
    wide = Domain.of(domain.variable, [*domain.parameters, *map(sympy.Symbol, mentioned)])
    value = lifted(Literal(formula, f"the state {text!r}").matrix(Scope(domain=wide)))
    wide, total = value.domain, value.rows[0][0]
    places = [wide.indices[key] for key in mentioned if key in wide.indices]
    orders = {sum(powers[k] for k in places) for powers in total.num.monoms()}
    inside = {name for function in value.functions for name in function.parameters}
    if orders != {1} or any(total.den.degrees()[k] for k in places) or inside & mentioned.keys():
        raise InputError(f"the state {text!r} is not linear in the signals; {spelling}")
    domain = domain.with_functions(value.functions)
    return [
        (domain.adopt(Quotient.of(total.num.derivative(wide.indices[key]), total.den)), signal)
        for key, signal in mentioned.items()
    ]
