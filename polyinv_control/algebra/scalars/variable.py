"""The variable of a matrix: its symbol, and the time base that it stands for."""

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import sympy

from ...aliases import Timebase
from ...errors import InputError, ParametersError

USUAL_VARIABLES = ("s", "z", "x", "ρ", "rho", "p", "q", "w", "t", "λ", "lam", "lambda")
_IMPLIED_TIMEBASE: dict[str, Timebase] = {"s": 0, "z": True, "q": True}

# Sampling times this close differ only by rounding, as 0.1 * 3 and 0.3 do.
_SAME_PERIOD = 1e-9


@dataclass(frozen=True)
class Variable:
    """`symbol` and `dt` are None while the user has not said; it then goes with anything."""

    symbol: sympy.Symbol | None = None
    dt: Timebase = None
    is_s_or_z: bool = False  # that of a system with no symbol: only a usual name may stand for it

    @classmethod
    def named(cls, symbol: sympy.Symbol | str | None, dt: Any = None) -> "Variable":
        """A variable whose time base, unless given, follows from the names s, z and q."""
        own: sympy.Symbol | None = sympy.Symbol(symbol) if isinstance(symbol, str) else symbol
        if dt is None and own is not None:
            dt = _IMPLIED_TIMEBASE.get(own.name)
        return cls(own, read_timebase(dt))

    @classmethod
    def of_system(cls, dt: Any) -> "Variable":
        """Return the variable of a system with no symbol of its own, as in python-control."""
        return cls(None, read_timebase(dt), is_s_or_z=True)

    def with_timebase(self, dt: Timebase) -> "Variable":
        """Return this variable with another time base."""
        return replace(self, dt=dt)

    @property
    def is_usual(self) -> bool:
        """Whether the symbol, if there is one, is too common a variable to be a parameter."""
        return self.symbol is None or self.symbol.name in USUAL_VARIABLES

    @property
    def is_discrete(self) -> bool:
        """Whether the variable is a shift."""
        return bool(self.dt)

    @property
    def period_name(self) -> str | None:
        """That of the sampling time, if it is a symbol. It then counts among the parameters."""
        return self.dt.name if isinstance(self.dt, sympy.Symbol) else None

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
        if self.clashes(other):
            raise ParametersError(self._clash(other))
        symbol = other.symbol if self.symbol is None else self.symbol
        is_s_or_z = symbol is None and (self.is_s_or_z or other.is_s_or_z)
        return Variable(symbol, common_timebase(self.dt, other.dt), is_s_or_z)

    def connect(self, other: "Variable") -> "Variable":
        """`merge` for connected systems, which may give the variable different usual names."""
        if self.symbol is None or other.symbol is None or self.clashes(other, connects=True):
            return self.merge(other)
        return self.with_timebase(common_timebase(self.dt, other.dt))

    def clashes(self, other: "Variable", *, connects: bool = False) -> bool:
        """Whether the symbol of one could only be a parameter beside the other."""
        if self.symbol is None or other.symbol is None:
            return (self.is_s_or_z or other.is_s_or_z) and not (self.is_usual and other.is_usual)
        are_alike = connects and self.is_usual and other.is_usual
        return self.symbol.name != other.symbol.name and not are_alike

    def _clash(self, other: "Variable") -> str:
        if self.is_usual == other.is_usual:
            mixed = " (and mixed time bases)" * (self.is_discrete != other.is_discrete)
            said = f"one matrix is in {self.shown}, the other in {other.shown}"
            return f"a second symbol{mixed}: {said}"
        own, beside = (self.shown, other.shown) if self.is_usual else (other.shown, self.shown)
        return (
            f"a second symbol, {beside}, beside a system in {own}. If it is a parameter, declare "
            f"it (syms {own} {beside}) or substitute a number for it; if it is the variable, call "
            f"it {own}"
        )

    def goes_with(self, other: "Variable") -> bool:
        """Whether `merge` would succeed."""
        return not self.clashes(other) and _are_compatible(self.dt, other.dt)


def read_timebase(dt: Any) -> Timebase:
    """A valid `dt` in python-control's sense, or a symbol."""
    if dt is None or dt is True or isinstance(dt, sympy.Symbol):
        return dt
    if not isinstance(dt, Real) or not 0 <= float(dt) < math.inf:
        raise InputError(f"dt must be 0 (continuous), a positive sampling time or True, not {dt!r}")
    return float(dt) or 0


def _are_compatible(first: Timebase, second: Timebase) -> bool:
    if first is None or second is None:
        return True
    if first is True or second is True:
        return bool(first and second)
    if isinstance(first, sympy.Symbol) or isinstance(second, sympy.Symbol):
        return str(first) == str(second)
    # python-control compares with an absolute tolerance, which confuses nanoseconds with zero.
    return math.isclose(first, second, rel_tol=_SAME_PERIOD)


def common_timebase(first: Timebase, second: Timebase) -> Timebase:
    """The time base of an interconnection: the more definite of the two."""
    if not _are_compatible(first, second):
        raise InputError(
            f"mixed time bases: dt={first} and dt={second} (0 is continuous time); "
            "convert one first"
        )
    if first is None or second is None:
        return second if first is None else first
    return read_timebase(second if first is True else first)


def read_variable(variable: sympy.Symbol | str | None) -> Variable:
    """From the user's `variable=`."""
    is_name = isinstance(variable, str) and variable.isidentifier()
    if is_name or variable is None or isinstance(variable, sympy.Symbol):
        return Variable.named(variable)
    raise InputError(f"variable must be a name or a SymPy symbol, not {variable!r}")
