"""Which further names are signals, where there are more equations than unknowns."""

from collections.abc import Iterable, Iterator, Sequence

from ...algebra.symbolic.domain import Domain
from ...algebra.symbolic.quotient import Quotient
from ...algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ...errors import InputError

_MOST_STEPS = 20_000


def linear_reading(
    domain: Domain, terms: Sequence[Quotient], known: set[str], count: int, listed: Sequence[str]
) -> list[str]:
    """The parameters that make all terms linear if they are signals too, beside the `known` ones.

    They are `count` in number if that can be. If not, another reading serves to report the count.
    `listed` are the unknowns that the user has passed.
    """
    products, excluded = set[frozenset[str]](), set[str]()
    for term in terms:
        for function in SymbolicMatrix.of(domain, [[term]]).functions:
            excluded |= function.parameters
        below = term.den.degrees()
        excluded.update(name for name, k in domain.indices.items() if below[k])
        for powers in term.num.monoms():
            names = frozenset(name for name, k in domain.indices.items() if powers[k])
            excluded.update(x for x in names if names & known or powers[domain.indices[x]] > 1)
            products.update([] if names & known else [names])
    readings, other = [], list[str]()
    for chosen in _exact_covers({names - excluded for names in products}):
        if len(chosen) != count:
            other = min(other or chosen, chosen, key=lambda x: abs(len(x) - count))
            continue
        readings.append(chosen)
        if len(readings) > 1:
            first, second = (" ".join([*listed, *own]) for own in readings)
            raise InputError(
                "the equations are linear for more than one choice of signals; say which, as with "
                f'unknowns="{first}" or unknowns="{second}"'
            )
    return readings[0] if readings else other


def _exact_covers(products: Iterable[frozenset[str]]) -> Iterator[list[str]]:
    """Each set of names that has exactly one factor of every product."""
    pending = [(list[str](), sorted(products, key=sorted))]
    for _ in range(_MOST_STEPS):
        if not pending:
            return
        chosen, rest = pending.pop()
        if not rest:
            yield sorted(chosen)
            continue
        shortest = min(rest, key=len)
        for name in sorted(shortest, reverse=True):
            beside = frozenset[str]().union(*(x for x in rest if name in x))
            pending.append(([*chosen, name], [x - beside for x in rest if name not in x]))
    raise InputError(
        "there are more equations than unknowns, and too many ways to choose further signals; "
        "list them in unknowns="
    )
