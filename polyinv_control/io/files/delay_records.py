"""The entries of a matrix with dead times in JSON; docs/saving.md describes them."""

from collections.abc import Callable
from typing import Any

from flint import fmpq_poly

from ...algebra.symbolic.quasi import DelayedRatio, Quasi
from ...errors import InputError


def delayed_record(entry: DelayedRatio) -> list[list[list[Any]]]:
    """For the numerator and the denominator, each delay beside its coefficients."""
    return [
        [[str(time), [str(c) for c in x.coeffs()[::-1]]] for time, x in part.terms.items()]
        for part in entry
    ]


def read_delayed(
    stored: Any, place: str, polynomial: Callable[[Any, str], fmpq_poly]
) -> DelayedRatio:
    """`polynomial` reads a list of coefficients."""

    def part(terms: Any) -> Quasi:
        if not isinstance(terms, list) or not all(
            isinstance(x, list) and len(x) == 2 for x in terms
        ):
            raise InputError(f"{place}: each term must be a delay and a list of coefficients")
        found = {polynomial([time], place)[0]: polynomial(own, place) for time, own in terms}
        if len(found) < len(terms):
            raise InputError(f"{place}: a delay is listed twice")
        return Quasi(found)

    if not isinstance(stored, list) or len(stored) != 2:
        raise InputError(f"{place} must be a list of a numerator and a denominator")
    if not (entry := DelayedRatio(part(stored[0]), part(stored[1]))).den.terms:
        raise InputError(f"{place} has a denominator of zero")
    return entry
