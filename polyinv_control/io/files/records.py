"""The symbols and the entries of the JSON format; docs/saving.md describes it."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import sympy
from flint import fmpq_poly, fmpz, fmpz_mpoly

from ... import limits
from ...algebra.matrices.checking import read_polynomial
from ...algebra.scalars.numbers import read_number
from ...algebra.scalars.variable import Variable
from ...algebra.symbolic.calculus import Calculus
from ...algebra.symbolic.domain import Domain
from ...algebra.symbolic.functions import HIGHEST_ROOT, NAMES, ROOT, Function
from ...algebra.symbolic.lags import Lag
from ...algebra.symbolic.quasi import DelayedRatio, Quasi
from ...algebra.symbolic.quotient import Quotient
from ...errors import InputError, LimitError

_Part = TypeVar("_Part")
_HUGE_EXPONENT = re.compile(r"[eE][-+]?0*[1-9][0-9]{3}")
_INTEGER = re.compile(r"-?[0-9]+")


def symbol_record(symbol: sympy.Symbol) -> dict[str, Any]:
    """Its name, and its assumptions if it has any."""
    is_plain = symbol == sympy.Symbol(symbol.name)
    return {"name": symbol.name, **({} if is_plain else {"assumptions": symbol.assumptions0})}


def read_symbol(name: Any, assumptions: Any) -> sympy.Symbol:
    """The symbol with this name and these assumptions."""
    try:
        return sympy.Symbol(name, **assumptions)
    except (TypeError, ValueError, KeyError, AttributeError):
        raise InputError(
            f"the variable or parameter {name!r} or its assumptions cannot be read"
        ) from None


def lag_record(lag: Lag) -> dict[str, Any]:
    """Its unit, the longest delay that was written with it, and the powers of its parameters."""
    return {"unit": str(lag.unit), "longest": str(lag.longest), "powers": dict(lag.base)}


def _read_lag(stored: Any, domain: Domain) -> Lag:
    match stored:
        case {"unit": str(unit), "longest": str(longest), "powers": dict(powers)} if all(
            name in domain.indices and type(power) is int and 0 < abs(power) <= limits.DEGREE
            for name, power in powers.items()
        ):
            lag = Lag(tuple(sorted(powers.items())), read_number(unit), read_number(longest))
            if 0 < lag.unit <= lag.longest:
                return lag
    raise InputError('each lag must be such as {"unit": "1/2", "longest": "3", "powers": {"L": 1}}')


def function_record(function: Function, domain: Domain) -> dict[str, Any]:
    """Its name, the order of a root, and its argument as an entry."""
    argument = entry_record(domain.adopt(function.argument))
    return {"name": function.name, "order": function.order, "argument": argument}


def read_functions(stored: Any, domain: Domain) -> tuple[Domain, Callable[[Any, str], Quotient]]:
    """The domain with these functions, and the reader of an entry in the file's generators."""
    if not isinstance(stored, list):
        raise InputError("the functions must be a list")
    # Until a function is read, a parameter stands in for it.
    names = [*domain.parameters, *(sympy.Symbol(f" {k}") for k in range(len(stored)))]
    layout, calculus = replace(domain, parameters=tuple(names)), Calculus(domain)
    images = [domain.generator(k) for k in range(domain.context.nvars())]
    start = len(domain.parameters) + 1
    images[start:start] = [domain.zero] * len(stored)
    for k, record in enumerate(stored, start):
        match record:
            case {"name": str(name)} if name not in (*NAMES, ROOT):
                raise InputError(
                    f"there is no function {name!r}; the names are {', '.join((*NAMES, ROOT))}"
                )
            case {"name": str(name), "order": int(order), "argument": argument} if (
                1 < order <= HIGHEST_ROOT if name == ROOT else order == 1
            ):
                x = read_entry(argument, f"the argument of {name}", layout)
                images[k] = calculus.apply(name, x.composed(images), order)
                images = list(map(calculus.domain.adopt, images))
            case _:
                raise InputError('each function needs a "name", an "order" and an "argument"')
    if not stored:
        return domain, partial(read_entry, domain=domain)
    return calculus.domain, lambda entry, place: read_entry(entry, place, layout).composed(images)


def read_domain(stored: Any, lags: Any, variable: Variable) -> Domain:
    """From the lists of parameters and of lags."""
    if not isinstance(stored, list) or not all(isinstance(x, dict) and "name" in x for x in stored):
        raise InputError('the parameters must be a list such as [{"name": "k"}, {"name": "m"}]')
    symbols = tuple(read_symbol(x["name"], x.get("assumptions", {})) for x in stored)
    if (domain := Domain.of(variable, symbols)).parameters != symbols:
        raise InputError("the parameters must be sorted by name, each listed once")
    own = tuple(_read_lag(x, domain) for x in (lags if isinstance(lags, list) else [None]))
    if len(set(own)) < len(own):
        raise InputError("a lag is listed twice")
    domain.with_lags(own)  # checks their number
    return replace(domain, lags=own)


def entry_record(entry: Quotient) -> list[list[list[Any]]]:
    """The terms of the numerator and those of the denominator."""
    parts = entry.num, entry.den
    return [[[str(value), *map(int, powers)] for powers, value in part.terms()] for part in parts]


def read_entry(stored: Any, place: str, domain: Domain) -> Quotient:
    """One entry, which need not be in lowest terms."""
    return Quotient.of(*_fraction(stored, place, partial(_polynomial, domain=domain)))


def _fraction(stored: Any, place: str, read: Callable[[Any, str], _Part]) -> tuple[_Part, _Part]:
    if not isinstance(stored, list) or len(stored) != 2:
        raise InputError(f"{place} must be a list of a numerator and a denominator")
    num, den = (read(part, place) for part in stored)
    if not (den.terms if isinstance(den, Quasi) else den):
        raise InputError(f"{place} has a denominator of zero")
    return num, den


def _polynomial(stored: Any, place: str, domain: Domain) -> fmpz_mpoly:
    count, terms = domain.context.nvars(), {}
    for term in stored if isinstance(stored, list) else [None]:
        match term:
            case [str(value), *powers] if (
                _INTEGER.fullmatch(value)
                and len(powers) == count
                and all(type(power) is int and power >= 0 for power in powers)
                and tuple(powers) not in terms
            ):
                if max(powers) > limits.DEGREE:
                    raise LimitError(f"{place}: a power is beyond the limit, {limits.DEGREE}")
                terms[tuple(powers)] = fmpz(value)
            case _:
                raise InputError(
                    f"{place}: each term must be a whole number in quotes and then {count} powers, "
                    "and no powers may be listed twice"
                )
    return domain.context.from_dict(terms)


def coefficients_record(entry: fmpq_poly) -> list[str]:
    """Highest power first."""
    return [str(value) for value in entry.coeffs()[::-1]]


def read_coefficients(coefficients: Any, place: str) -> fmpq_poly:
    """One polynomial in the variable."""
    if not isinstance(coefficients, list) or any(type(c) not in (str, int) for c in coefficients):
        raise InputError(f'{place} must be a list of numbers in quotes, such as ["1", "-2/3"]')
    if any(_HUGE_EXPONENT.search(value) for value in coefficients if isinstance(value, str)):
        raise LimitError(f"{place}: an exponent is beyond the limit of this format, 999")
    return read_polynomial(coefficients, place)


def delayed_record(entry: DelayedRatio) -> list[list[list[Any]]]:
    """For the numerator and the denominator, each delay beside its coefficients."""
    return [
        [[str(time), coefficients_record(x)] for time, x in part.terms.items()] for part in entry
    ]


def read_delayed(stored: Any, place: str) -> DelayedRatio:
    """One entry of a matrix with dead times."""
    return DelayedRatio(*_fraction(stored, place, _quasi))


def _quasi(terms: Any, place: str) -> Quasi:
    if not isinstance(terms, list) or not all(isinstance(x, list) and len(x) == 2 for x in terms):
        raise InputError(f"{place}: each term must be a delay and a list of coefficients")
    found = {read_coefficients([time], place)[0]: read_coefficients(x, place) for time, x in terms}
    if len(found) < len(terms):
        raise InputError(f"{place}: a delay is listed twice")
    return Quasi(found)
