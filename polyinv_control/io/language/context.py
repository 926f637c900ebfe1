"""What the evaluation of one text carries along, and the kinds of values that it meets."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import TypeAlias

import sympy

from ...aliases import Timebase
from ...errors import InputError
from .grids import Grid
from .symbolic import SymbolicCalculator


class Dialect(IntEnum):
    """How far MATLAB decides what textbooks and Python would read otherwise."""

    TEXT = 0
    """Not at all: such text is refused."""
    M_FILE = 1
    """Where the text language has no reading of its own."""
    SCRIPT = 2
    """Everywhere."""


@dataclass(frozen=True)
class Cell:
    """MATLAB's {...}."""

    rows: list[list["Value"]]


@dataclass(frozen=True)
class Lti:
    """A system that is more than its transfer matrix: it has states, labels or delays."""

    matrices: dict[str, Grid]
    """A, B, C, D and perhaps E; or else G."""
    dt: Timebase
    properties: dict[str, "Value"] = field(default_factory=dict)


Value: TypeAlias = "Grid | str | Cell | Lti | dict[str, Value] | tuple[Value, ...]"
"""A dictionary is a struct, and a tuple holds the several results of a function."""


@dataclass
class Context:
    """The arithmetic, and what the calls so far have said of time."""

    calculator: SymbolicCalculator
    dialect: Dialect = Dialect.TEXT
    dt: Timebase = None
    has_unsampled_call: bool = False
    """Whether a system with dynamics was built with no sampling time."""
    has_sampled_call: bool = False
    has_systems: bool = False
    """Whether values with the variable are systems, whose ' is more than a transpose."""
    has_delays_as_powers: bool = False
    """Whether a discrete system's delays have become powers of z, which do not show as such."""

    def set_timebase(self, dt: float | bool | sympy.Symbol) -> None:
        """Note a sampling time. -1 is MATLAB's way to leave it unspecified."""
        dt = True if dt == -1 else dt
        if not isinstance(dt, sympy.Symbol) and not 0 <= dt < float("inf"):
            raise InputError(f"dt must be 0, a positive sampling time or True: {dt}")
        if self.dt is None or (self.dt is True and dt):
            self.dt = dt
        elif dt != self.dt and not (dt is True and self.dt):
            raise InputError(f"the sampling time is both {self.dt} and {dt}")

    def note_system(self, dt: Timebase) -> None:
        """Note the time base of a system with dynamics; None is that of a call that gives none."""
        self.has_systems = True
        if dt is None:
            self.has_unsampled_call = True
        else:
            self.has_sampled_call |= bool(dt)
            self.set_timebase(dt)
        if self.has_sampled_call and self.has_unsampled_call:
            raise InputError("this joins a discrete system and a continuous one")


def kind_of(value: Value) -> str:
    """For messages."""
    kinds = {list: "a matrix", str: "text", Cell: "a cell array", Lti: "a system", dict: "a struct"}
    return kinds.get(type(value), "several values")
