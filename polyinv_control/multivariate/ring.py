"""The variable and the parameters of a matrix, and FLINT's polynomials in them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import sympy
from flint import fmpq, fmpq_poly, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly

from ..caching import cached_property
from ..errors import DelaysError, InputError
from ..scalars.variable import Variable
from .lags import Lag, lag_of, merged
from .quotient import Quotient


@dataclass(frozen=True)
class Ring:
    """Generator 0 is the variable, and generator k + 1 is `symbols[k]`. Build one with `of`."""

    variable: Variable
    symbols: tuple[sympy.Symbol, ...]

    @classmethod
    def of(cls, variable: Variable, symbols: Iterable[sympy.Symbol]) -> "Ring":
        """Symbols are known by their names, and are sorted by them."""
        named: dict[str, sympy.Symbol] = {}
        for symbol in symbols:
            named[symbol.name] = the_same_symbol(named.get(symbol.name, symbol), symbol)
        lags = {name: lag for name in named if (lag := lag_of(name))}
        named = {name: x for name, x in named.items() if name not in lags}
        named.update({lag.symbol.name: lag.symbol for lag in merged(lags.values())})
        if variable.symbol is not None and variable.symbol.name in named:
            raise InputError(
                f"{variable.symbol} is the variable in one place and a parameter in another; "
                "say which it is with variable= or parameters="
            )
        return cls(variable, tuple(named[name] for name in sorted(named)))

    def join(self, other: "Ring") -> "Ring":
        """The ring of a result made from both."""
        if self == other:
            return self
        return Ring.of(self.variable.merge(other.variable), self.symbols + other.symbols)

    def in_variable(self, variable: Variable) -> "Ring":
        """The same polynomials, with another name or time base for the variable."""
        return replace(self, variable=variable)

    @cached_property
    def context(self) -> fmpz_mpoly_ctx:
        # FLINT matches generators by their names, and takes only ASCII for them.
        names = (f"p{symbol.name.encode().hex()}" for symbol in self.symbols)
        return fmpz_mpoly_ctx.get(("s", *names), "lex")

    @cached_property
    def indices(self) -> dict[str, int]:
        """The generator of each parameter, by its name."""
        return {symbol.name: k for k, symbol in enumerate(self.symbols, 1)}

    @cached_property
    def lags(self) -> dict[int, Lag]:
        """The generators that stand for dead times."""
        return {k: lag for name, k in self.indices.items() if (lag := lag_of(name))}

    @property
    def lag_names(self) -> set[str]:
        return {self.symbols[k - 1].name for k in self.lags}

    def delay(self, time: fmpq) -> Quotient:
        """exp(-time s). If the ring lacks it, the error says which lag to add."""
        if time <= 0:
            return self.delay(-time).reciprocal() if time else self.one
        powers = [(power, k) for k, lag in self.lags.items() if (power := lag.power_for(time))]
        if not powers:
            raise DelaysError(time)
        power, k = min(powers)
        return Quotient.of(self.context.gen(k) ** power)

    @cached_property
    def zero(self) -> Quotient:
        return Quotient.of(self.context.constant(0))

    @cached_property
    def one(self) -> Quotient:
        return Quotient.of(self.context.constant(1))

    def generator(self, index: int = 0) -> Quotient:
        """The variable, or a parameter."""
        return Quotient.of(self.context.gen(index))

    def number(self, value: fmpq) -> Quotient:
        """A constant."""
        return Quotient(self.context.constant(value.p), self.context.constant(value.q))

    def polynomial(self, polynomial: fmpq_poly) -> Quotient:
        """A polynomial in the variable alone."""
        if not polynomial:
            return self.zero
        rest = (0,) * len(self.symbols)
        terms = {(k, *rest): value for k, value in enumerate(polynomial.numer().coeffs()) if value}
        return Quotient(self.context.from_dict(terms), self.context.constant(polynomial.denom()))

    def adopt(self, entry: Quotient) -> Quotient:
        """An entry of another ring, all of whose parameters this one has."""
        if entry.top.context() is self.context:
            return entry
        if not entry:
            return self.zero
        names = (
            [bytes.fromhex(name[1:]).decode() for name in entry.top.context().names()[1:]]
            if self.lags
            else []
        )
        if any(lag_of(name) and name not in self.indices for name in names):
            images = (
                self.delay(lag.unit)
                if (lag := lag_of(name))
                else self.generator(self.indices[name])
                for name in names
            )
            parts = [self.context.gen(0), *(image.top for image in images)]
            return Quotient.of(
                *(x.compose(*parts, ctx=self.context) for x in (entry.top, entry.bottom))
            )
        return Quotient(*(x.project_to_context(self.context) for x in (entry.top, entry.bottom)))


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
