"""The variable of a matrix: its symbol, and the time base that it stands for."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import control
import sympy

from ..errors import InputError
from .types import Timebase

_IMPLIED_TIMEBASE: dict[str, Timebase] = {"s": 0, "z": True}


@dataclass(frozen=True)
class Variable:
    """Either field is None while the user has not said; it then goes with anything."""

    symbol: sympy.Symbol | None = None
    dt: Timebase = None

    @classmethod
    def named(cls, symbol: sympy.Symbol | str | None, dt: Any = None) -> "Variable":
        """A variable whose time base, unless given, follows from the names s and z."""
        if isinstance(symbol, str):
            symbol = sympy.Symbol(symbol)
        if dt is None and symbol is not None:
            dt = _IMPLIED_TIMEBASE.get(str(symbol))
        return cls(symbol, read_timebase(dt))

    @property
    def is_discrete(self) -> bool:
        """Whether the variable is a shift."""
        return bool(self.dt)

    @property
    def shown(self) -> sympy.Symbol:
        """The symbol to print."""
        if self.symbol is not None:
            return self.symbol
        return sympy.Symbol("z" if self.is_discrete else "s")

    def merge(self, other: "Variable") -> "Variable":
        """The variable of a result made from both."""
        if self is other:
            return self
        if self.symbol is None or other.symbol is None or self.symbol.name == other.symbol.name:
            symbol = other.symbol if self.symbol is None else self.symbol
            return Variable(symbol, common_timebase(self.dt, other.dt))
        mixed = " (and mixed time bases)" if self.is_discrete != other.is_discrete else ""
        raise InputError(
            f"a second symbol{mixed}: one matrix is in {self.symbol}, the other in {other.symbol}"
        )

    def goes_with(self, other: "Variable") -> bool:
        """Whether `merge` would succeed."""
        try:
            self.merge(other)
        except InputError:
            return False
        return True


def read_timebase(dt: Any) -> Timebase:
    """A valid `dt` in python-control's sense."""
    if dt is None or dt is True:
        return dt
    if not isinstance(dt, Real) or not 0 <= float(dt) < math.inf:
        raise InputError(f"dt must be 0 (continuous), a positive sampling time or True, not {dt!r}")
    return float(dt) or 0


def common_timebase(first: Timebase, second: Timebase) -> Timebase:
    """The time base of an interconnection."""
    if first is None or second is None:
        return second if first is None else first
    # python-control compares with an absolute tolerance, which confuses nanoseconds with zero.
    if first is True or second is True or math.isclose(first, second, rel_tol=1e-9):
        try:
            return read_timebase(control.common_timebase(first, second))
        except ValueError:
            pass
    raise InputError(
        f"mixed time bases: dt={first} and dt={second} (0 is continuous time); convert one first"
    )
