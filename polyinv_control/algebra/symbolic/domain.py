"""What the coefficients of a model are: its variable, its parameters and its dead times."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import sympy
from flint import fmpq, fmpq_poly, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly

from ...caching import cached_property
from ...errors import InputError, LimitError, SingularMatrixError
from ..scalars.variable import Variable
from .lags import Base, Lag, Time, merged
from .quotient import Quotient, composed

_MOST_LAGS = 100
# FLINT's polynomials know only the names of their generators.
_LAGS_BY_NAME: dict[str, Lag] = {}


@dataclass(frozen=True)
class Domain:
    """The generators of its polynomials are the variable, the parameters and the lags, in order."""

    variable: Variable
    parameters: tuple[sympy.Symbol, ...] = ()
    lags: tuple[Lag, ...] = ()
    cancelled: tuple[fmpz_mpoly, ...] = field(default=(), compare=False)
    """The modes that connections have left out, and whose stability the values will decide."""

    @classmethod
    def of(cls, variable: Variable, parameters: Iterable[sympy.Symbol]) -> "Domain":
        """Parameters are known by their names, and are sorted by them."""
        named: dict[str, sympy.Symbol] = {}
        for symbol in parameters:
            named[symbol.name] = the_same_symbol(named.get(symbol.name, symbol), symbol)
        if variable.symbol is not None and variable.symbol.name in named:
            raise InputError(
                f"{variable.symbol} is the variable in one place and a parameter in another; "
                "say which it is with variable= or parameters="
            )
        return cls(variable, tuple(named[name] for name in sorted(named)))

    def join(self, other: "Domain") -> "Domain":
        """The domain of a result made from both."""
        if self is other or (self == other and not other.cancelled):
            return self
        domain = Domain.of(self.variable.merge(other.variable), self.parameters + other.parameters)
        return domain.with_lags(self.lags + other.lags).with_cancelled(
            self.cancelled + other.cancelled
        )

    def in_variable(self, variable: Variable) -> "Domain":
        """The same polynomials, with another name or time base for the variable."""
        return self if variable == self.variable else replace(self, variable=variable)

    def with_lags(self, lags: Iterable[Lag]) -> "Domain":
        """One in which these are powers too."""
        missing = [lag for lag in lags if not self._power_for(lag.base, lag.unit)]
        if len(lags := merged([*self.lags, *missing])) > _MOST_LAGS:
            raise LimitError(
                f"there are more unrelated delays than the limit, {_MOST_LAGS}; round them"
            )
        return replace(self, lags=lags) if missing else self

    def with_cancelled(self, modes: Iterable[fmpz_mpoly]) -> "Domain":
        """With these in place of its own."""
        own = (self.adopt(Quotient.of(mode)).num for mode in modes)
        return replace(self, cancelled=tuple({str(mode): mode for mode in own}.values()))

    @cached_property
    def context(self) -> fmpz_mpoly_ctx:
        # FLINT matches generators by their names, and takes only ASCII for them.
        names = (f"p{symbol.name.encode().hex()}" for symbol in self.parameters)
        lags = {f"d{repr(lag).encode().hex()}": lag for lag in self.lags}
        _LAGS_BY_NAME.update(lags)
        return fmpz_mpoly_ctx.get(("s", *names, *lags), "lex")

    @cached_property
    def indices(self) -> dict[str, int]:
        """The generator of each parameter, by its name."""
        return {symbol.name: k for k, symbol in enumerate(self.parameters, 1)}

    @cached_property
    def lag_indices(self) -> dict[int, Lag]:
        """Each lag, by its generator."""
        return dict(enumerate(self.lags, len(self.parameters) + 1))

    @property
    def has_related_lags(self) -> bool:
        """Whether one delay can be written in two ways, so that lags cannot vary freely."""
        return len({lag.base for lag in self.lags}) < len(self.lags)

    @cached_property
    def zero(self) -> Quotient:
        return Quotient.of(self.context.constant(0))

    @cached_property
    def one(self) -> Quotient:
        return Quotient.of(self.context.constant(1))

    def generator(self, index: int = 0) -> Quotient:
        """The variable, a parameter or a lag."""
        return Quotient.of(self.context.gen(index))

    def number(self, value: fmpq) -> Quotient:
        """A constant."""
        return Quotient(self.context.constant(value.p), self.context.constant(value.q))

    def polynomial(self, polynomial: fmpq_poly) -> Quotient:
        """A polynomial in the variable alone."""
        if not polynomial:
            return self.zero
        rest = (0,) * (len(self.parameters) + len(self.lags))
        terms = {(k, *rest): value for k, value in enumerate(polynomial.numer().coeffs()) if value}
        return Quotient(self.context.from_dict(terms), self.context.constant(polynomial.denom()))

    def adopt(self, entry: Quotient) -> Quotient:
        """An entry of another domain, all of whose parameters and delays this one has."""
        if entry.num.context() is self.context:
            return entry
        if not entry:
            return self.zero
        if set(lags_of(entry)) <= set(self.lags):
            return Quotient(*(x.project_to_context(self.context) for x in (entry.num, entry.den)))
        own = dict(zip(self.context.names(), map(Quotient.of, self.context.gens()), strict=True))
        for name in entry.num.context().names():
            if (lag := _LAGS_BY_NAME.get(name)) and self._power_for(lag.base, lag.unit):
                own[name] = self.delay({lag.base: lag.unit})
        images = [own.get(name, self.one) for name in entry.num.context().names()]
        return composed(entry.num, images) / composed(entry.den, images)

    def delay(self, time: Time) -> Quotient:
        """exp(-time s), for a domain that has its lags."""
        total = self.one
        for base, multiple in time.items():
            found = self._power_for(base, abs(multiple))
            assert found is not None
            factor = Quotient.of(self.context.gen(found[1]) ** found[0])
            total = total * factor if multiple > 0 else total / factor
        return total

    def _power_for(self, base: Base, multiple: fmpq) -> tuple[int, int] | None:
        powers = ((lag.power_for(base, multiple), k) for k, lag in self.lag_indices.items())
        return min(((power, k) for power, k in powers if power), default=None)

    def holds_lag(self, polynomial: fmpz_mpoly) -> bool:
        """Whether a dead time occurs in it."""
        return bool(self.lags) and max(polynomial.degrees()[-len(self.lags) :]) > 0

    def time_of(self, powers: Sequence[int]) -> Time:
        """The whole delay of a term with these powers of the generators."""
        time: dict[Base, fmpq] = defaultdict(fmpq)
        for k, lag in self.lag_indices.items():
            if powers[k]:
                time[lag.base] += lag.unit * powers[k]
        return dict(time)

    def length(self, time: Time) -> Quotient:
        """A delay as a formula in the parameters."""
        total = self.zero
        for base, multiple in time.items():
            gens = [(self.context.gen(self.indices[name]), power) for name, power in base]
            num, den = (
                math.prod((x ** abs(k) for x, k in gens if k * sign > 0), start=self.one.num)
                for sign in (1, -1)
            )
            total += self.number(multiple) * Quotient(num, den)
        return total

    def read_time(self, length: Quotient, *, may_advance: bool = False) -> Time:
        """The inverse of `length`, for a formula that is free of the variable."""
        if len(length.den) > 1 or not length.is_constant or self.holds_lag(length.num * length.den):
            raise InputError(
                "a dead time must be a sum of products and quotients of parameters, such as "
                "L + 2 or x/v; give this one a parameter of its own"
            )
        ((below, scale),) = length.den.terms()
        time = {}
        for above, value in length.num.terms():
            powers = ((name, int(above[k] - below[k])) for name, k in self.indices.items())
            time[tuple(pair for pair in powers if pair[1])] = fmpq(value, scale)
        if time and max(time.values()) < 0 and not may_advance:
            shown = f": {float(time[()]):g}" if time.keys() == {()} else ""
            raise InputError(
                f"a delay cannot be negative{shown}. An advance is no dead time; if it is meant, "
                "divide by exp(-τs)"
            )
        return time

    def collected(self, entries: Iterable[Quotient]) -> list[Quotient]:
        """With each delay written in only one way, which is the first that occurs."""
        ways: dict[frozenset[tuple[Base, fmpq]], Sequence[int]] = {}

        def collect(polynomial: fmpz_mpoly) -> fmpz_mpoly:
            terms: dict[tuple[int, ...], int] = defaultdict(int)
            start = len(self.parameters) + 1
            for powers, value in polynomial.terms():
                way = ways.setdefault(frozenset(self.time_of(powers).items()), powers[start:])
                terms[*powers[:start], *way] += value
            return self.context.from_dict(terms)

        pairs = [(collect(entry.num), collect(entry.den)) for entry in entries]
        if not all(den for _, den in pairs):
            raise SingularMatrixError("this divides by a sum of delays that is identically zero")
        return [Quotient.of(*pair) for pair in pairs]

    def derivative(self, entry: Quotient, name: str) -> Quotient:
        """With respect to a parameter, which may be in a dead time too."""
        total = entry.derivative(index := self.indices[name])
        for k, lag in self.lag_indices.items():
            if rate := self.length({lag.base: lag.unit}).derivative(index):
                total -= entry.derivative(k) * self.generator(k) * self.generator() * rate
        return total


def lags_of(entry: Quotient) -> list[Lag]:
    """Those of the domain that it is from."""
    return [_LAGS_BY_NAME[name] for name in entry.num.context().names() if name in _LAGS_BY_NAME]


def the_same_symbol(first: sympy.Symbol, second: sympy.Symbol) -> sympy.Symbol:
    """Of two symbols with one name, that which has assumptions; text gives none."""
    plain = sympy.Symbol(first.name)
    if first != second and plain not in (first, second):
        raise InputError(f"two different SymPy symbols are both called {first.name}; use only one")
    return second if first == plain else first


def univariate(polynomial: fmpz_mpoly, index: int = 0) -> fmpz_poly:
    """A polynomial in which only the generator of that index occurs."""
    result = fmpz_poly()
    for powers, value in polynomial.terms():
        result[int(powers[index])] = value
    return result
