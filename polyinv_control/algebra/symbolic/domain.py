"""What the coefficients of a model are: variable, parameters, their functions, and dead times."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import sympy
from flint import fmpq, fmpq_poly, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly

from ...caching import cached_property
from ...errors import InputError, LimitError
from ..scalars.variable import Variable
from .functions import Function
from .lags import Base, Lag, Time, merged
from .quotient import Quotient

_MOST_LAGS = 100
# FLINT's polynomials know only the names of their generators.
_LAGS_BY_NAME: dict[str, Lag] = {}
_FUNCTIONS_BY_NAME: dict[str, Function] = {}


@dataclass(frozen=True)
class Domain:
    """Its generators are the variable, parameters, functions and lags, in order."""

    variable: Variable
    parameters: tuple[sympy.Symbol, ...] = ()
    lags: tuple[Lag, ...] = ()
    functions: tuple[Function, ...] = ()
    cancelled: tuple[fmpz_mpoly, ...] = field(default=(), compare=False)
    """The modes that connections have left out, and whose stability the values will decide."""

    @classmethod
    def of(cls, variable: Variable, parameters: Iterable[sympy.Symbol]) -> "Domain":
        """Parameters are known by their names, and are sorted by them."""
        named: dict[str, sympy.Symbol] = {}
        for symbol in (*parameters, *[variable.dt] * bool(variable.period_name)):
            assert isinstance(symbol, sympy.Symbol)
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
        domain = domain.with_lags(self.lags + other.lags)
        domain = domain.with_functions(self.functions + other.functions)
        return domain.with_cancelled(self.cancelled + other.cancelled)

    def holding(self, entry: Quotient) -> "Domain":
        """One that has the functions and the lags of the domain that an entry is from."""
        if entry.num.context() is self.context:
            return self
        names = entry.num.context().names()
        functions = (_FUNCTIONS_BY_NAME[x] for x in names if x in _FUNCTIONS_BY_NAME)
        return self.with_functions(functions).with_lags(_lags_of(entry))

    def with_functions(self, functions: Iterable[Function]) -> "Domain":
        """One in which these are generators too."""
        every = {*self.functions, *(x for own in functions for x in (own, *own.inner))}
        is_same = len(every) == len(self.functions)
        return self if is_same else replace(self, functions=tuple(sorted(every)))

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
        functions = {f"f{own.text.encode().hex()}": own for own in self.functions}
        _LAGS_BY_NAME.update(lags)
        _FUNCTIONS_BY_NAME.update(functions)
        return fmpz_mpoly_ctx.get(("s", *names, *functions, *lags), "lex")

    @cached_property
    def indices(self) -> dict[str, int]:
        """The generator of each parameter, by its name."""
        return {symbol.name: k for k, symbol in enumerate(self.parameters, 1)}

    @cached_property
    def lag_indices(self) -> dict[int, Lag]:
        """Each lag, by its generator."""
        return dict(enumerate(self.lags, len(self.symbols) + 1))

    @cached_property
    def function_indices(self) -> dict[int, Function]:
        """Each function, by its generator."""
        return dict(enumerate(self.functions, len(self.parameters) + 1))

    @property
    def symbols(self) -> tuple[sympy.Symbol | Function, ...]:
        """The generators that do not depend on the variable."""
        return *self.parameters, *self.functions

    @property
    def has_relations(self) -> bool:
        """Whether a formula can be written in two ways, so that generators cannot vary freely."""
        return bool(self.functions) or len({lag.base for lag in self.lags}) < len(self.lags)

    def function(self, function: Function) -> Quotient:
        """One of its own."""
        return self.generator(len(self.parameters) + 1 + self.functions.index(function))

    @cached_property
    def zero(self) -> Quotient:
        return Quotient.of(self.context.constant(0))

    @cached_property
    def one(self) -> Quotient:
        return Quotient.of(self.context.constant(1))

    def generator(self, index: int = 0) -> Quotient:
        """The variable, or that of another index."""
        return Quotient.of(self.context.gen(index))

    def number(self, value: fmpq) -> Quotient:
        """A constant."""
        return Quotient(self.context.constant(value.p), self.context.constant(value.q))

    def polynomial(self, polynomial: fmpq_poly) -> Quotient:
        """A polynomial in the variable alone."""
        if not polynomial:
            return self.zero
        rest = (0,) * (self.context.nvars() - 1)
        terms = {(k, *rest): value for k, value in enumerate(polynomial.numer().coeffs()) if value}
        return Quotient(self.context.from_dict(terms), self.context.constant(polynomial.denom()))

    def adopt(self, entry: Quotient) -> Quotient:
        """An entry of another domain, all of whose parameters and delays this one has."""
        if entry.num.context() is self.context:
            return entry
        if not entry:
            return self.zero
        if set(_lags_of(entry)) <= set(self.lags):
            return Quotient(*(x.project_to_context(self.context) for x in (entry.num, entry.den)))
        own = dict(zip(self.context.names(), map(Quotient.of, self.context.gens()), strict=True))
        for name in entry.num.context().names():
            if (lag := _LAGS_BY_NAME.get(name)) and self._power_for(lag.base, lag.unit):
                own[name] = self.delay({lag.base: lag.unit})
        images = [own.get(name, self.one) for name in entry.num.context().names()]
        return entry.composed(images)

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
        powers = (length.num * length.den).degrees()
        if len(length.den) > 1 or max(powers[0], 0, *powers[len(self.parameters) + 1 :]) > 0:
            raise InputError(
                "a dead time must be a sum of products and quotients of parameters, such as "
                "L + 2 or x/v; give this one a parameter of its own"
            )
        ((below, scale),) = length.den.terms()
        time = {}
        for above, value in length.num.terms():
            base = ((name, int(above[k] - below[k])) for name, k in self.indices.items())
            time[tuple(pair for pair in base if pair[1])] = fmpq(value, scale)
        if time and max(time.values()) < 0 and not may_advance:
            shown = f": {float(time[()]):g}" if time.keys() == {()} else ""
            raise InputError(
                f"a delay cannot be negative{shown}. An advance is no dead time; if it is meant, "
                "divide by exp(-τs)"
            )
        return time


def _lags_of(entry: Quotient) -> list[Lag]:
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
