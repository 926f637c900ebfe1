"""Which of the names in all the arguments of a call is the variable, and which are parameters."""

from collections.abc import Collection
from dataclasses import dataclass, field

import sympy

from ...algebra.scalars.variable import USUAL_VARIABLES, Variable
from ...algebra.symbolic.domain import Domain, the_same_symbol
from ...errors import InputError

NOT_PARAMETERS = ("inf", "Inf", "oo", "nan", "NaN")
"""Where names need no declaration, these are still taken for numbers that were meant."""


@dataclass
class Mentions:
    """All names that the arguments hold, by how sure their meaning is."""

    settled: Variable = field(default_factory=Variable)
    """The variable, as far as `variable=`, `s = tf('s')` or a finished value has said."""
    parameters: list[sympy.Symbol] = field(default_factory=list)
    """Those of `parameters=`, and of finished values."""
    declared: list[sympy.Symbol] = field(default_factory=list)
    """By `syms`."""
    free: list[sympy.Symbol] = field(default_factory=list)
    """In SymPy input."""
    undefined: list[str] = field(default_factory=list)
    """In text. Any but the variable is an error, which the reader of that text raises."""
    takes_lone_name: bool = True
    """Whether a name that is left alone is the variable. Beside a finished value it is not."""

    is_chosen: bool = False
    """Whether the user has given `variable=`."""
    assigned: set[str] = field(default_factory=set)
    """In text, which may leave them to later arguments as constants."""

    def add(self, other: "Mentions") -> None:
        """Take in those of one more argument."""
        self.settled = self.settled.merge(other.settled)
        self.declared += other.declared
        self.free += other.free
        self.undefined += other.undefined
        self.takes_lone_name &= other.takes_lone_name

    def lone_variable(self, constants: Collection[str] = ()) -> Variable | None:
        """That of one argument by itself; None if it has more names, or has a parameter."""
        stated = {
            x.name for x in (*self.declared, *self.free, self.settled.symbol) if x is not None
        }
        names = (stated | set(self.undefined)) - {*constants}
        is_system = not self.takes_lone_name and self.settled.symbol is None
        if len(names) > 1 or (is_system and names & stated - {"s", "z"}):
            return None
        return Variable(sympy.Symbol(*names)) if names else Variable(is_s_or_z=is_system)

    def domain(self, *, is_state_space: bool = False) -> Domain:
        """In state space, no name but s and z can be the variable."""
        symbols: dict[str, sympy.Symbol] = {}
        for symbol in (*self.declared, *self.free):
            symbols[symbol.name] = the_same_symbol(symbols.get(symbol.name, symbol), symbol)
        name = self._variable_name(is_state_space)
        variable = self.settled
        if name is not None:
            own = symbols.pop(name, sympy.Symbol(name))
            if variable.symbol is None:
                variable = variable.merge(Variable.named(own))
            else:
                variable = Variable(the_same_symbol(variable.symbol, own), variable.dt)
        other = {"s": "z", "z": "s"}.get(name or "")
        if (
            other in {x.name for x in self.free} - {x.name for x in self.parameters}
            and not self.is_chosen
        ):
            raise InputError(
                f"mixed time bases: {other} stands beside the variable {name}. Convert one system "
                f'first, or if {other} is a parameter, say so with parameters="{other}"'
            )
        return Domain.of(variable, [*self.parameters, *symbols.values()])

    def _variable_name(self, is_state_space: bool) -> str | None:
        if self.settled.symbol is not None:
            return str(self.settled.symbol.name)
        taken = {symbol.name for symbol in self.parameters}
        declared, free = ({x.name for x in group} - taken for group in (self.declared, self.free))
        undefined = set(self.undefined) - taken - declared - free
        for name in "zs" if self.settled.is_discrete else "sz":
            if name in declared | free | undefined:
                return name
        if is_state_space:
            return None
        usual = [x for x in USUAL_VARIABLES if x in undefined]
        if not usual and not self.settled.is_s_or_z and self.takes_lone_name:
            usual = [x for x in USUAL_VARIABLES if x in free]
            if len(usual) > 1:
                raise InputError(
                    f"which of {', '.join(usual)} is the variable? Say so with variable="
                )
            if not usual and len(declared | free) == 1:
                return str((declared | free).pop())
        return usual[0] if usual else None
