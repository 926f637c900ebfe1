"""A polynomial matrix description with parameters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy

from ..aliases import Shape
from ..caching import cached_property
from ..errors import InputError, SingularMatrixError
from ..inversion.dispatch import DEFAULTS, Options
from ..matrices.building import zeros as numeric_zeros
from ..matrices.signals import NO_SIGNALS, Labels, Signals
from ..multivariate.matrix import SymbolicMatrix, diagonal, identity, in_one_ring, lifted, zeros
from ..multivariate.quotient import Quotient, common_denominator, degree
from ..multivariate.ring import Ring
from ..multivariate.substitution import Substitution
from ..scalars.variable import Variable, read_timebase
from ..systems.description import SINGULAR, Description
from ..systems.system import System
from .division import divide, is_regular


@dataclass(frozen=True, eq=False)
class SymbolicSystem:
    """A(ρ) x = B(ρ) u, y = C(ρ) x + D(ρ) u; all four are polynomial in ρ, and in one ring."""

    A: SymbolicMatrix
    B: SymbolicMatrix
    C: SymbolicMatrix
    D: SymbolicMatrix
    signals: Signals = NO_SIGNALS
    is_fraction: bool = False
    """Whether it only stands for a transfer matrix, so that its own hidden modes are not real."""
    unknowns: Labels = None

    @classmethod
    def of_parts(
        cls,
        A: SymbolicMatrix,
        B: SymbolicMatrix | None,
        C: SymbolicMatrix | None,
        D: SymbolicMatrix | None,
        *,
        dt: Any = None,
        **names: Any,
    ) -> "SymbolicSystem":
        """From its matrices, with the user's `dt`, `inputs`, `outputs` and `name`."""
        unit = identity(A.ring, A.shape[0])
        B, C = B or unit, C or unit
        if D is None or (D.shape == (1, 1) and D.degree < 0):
            D = zeros(A.ring, C.shape[0], B.shape[1])
        # A numeric system of the same shapes and variables makes all checks, and settles dt.
        outline = (numeric_zeros(*part.shape).in_variable(part.variable) for part in (A, B, C, D))
        checked = System.of_parts(*outline, dt=dt, **names)
        variable = (
            checked.variable if checked.variable.symbol else Variable.of_system(checked.variable.dt)
        )
        parts = (part.in_variable(variable).as_polynomial() for part in (A, B, C, D))
        A, B, C, D = in_one_ring(*parts)
        return cls(A, B, C, D, checked.signals, unknowns=checked.model.unknowns)

    @classmethod
    def standing_for(cls, G: SymbolicMatrix) -> "SymbolicSystem":
        """A transfer matrix over the denominators of its rows, or its columns if that is less."""
        ring, (outputs, inputs) = G.ring, G.shape
        left, right = _row_denominators(G), _row_denominators(G.T)
        if _order(left) <= _order(right):
            parts = left, left @ G, identity(ring, outputs)
        else:
            parts = right, identity(ring, inputs), G @ right
        system = cls.of_parts(*parts, None, dt=G.variable.dt)
        system = replace(system, signals=G.signals, is_fraction=True)
        system.__dict__["transfer"] = G.in_variable(system.variable)
        return system

    @classmethod
    def of_numeric(cls, system: System) -> "SymbolicSystem":
        """The same equations."""
        variable = system.model.system_variable
        A, B, C, D = (lifted(part.in_variable(variable)) for part in system.model.parts)
        return cls(A, B, C, D, system.signals, system.is_fraction, system.model.unknowns)

    @property
    def parts(self) -> tuple[SymbolicMatrix, SymbolicMatrix, SymbolicMatrix, SymbolicMatrix]:
        return self.A, self.B, self.C, self.D

    @property
    def ring(self) -> Ring:
        return self.A.ring

    @property
    def variable(self) -> Variable:
        return self.A.variable

    @property
    def shape(self) -> Shape:
        return self.D.shape

    @property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        """Those that occur in any of the four matrices, by name."""
        used = {symbol for part in self.parts for symbol in part.parameters}
        return tuple(symbol for symbol in self.ring.symbols if symbol in used)

    @cached_property
    def transfer(self) -> SymbolicMatrix:
        """C A^-1 B + D, with the system's names."""
        return self._compute_transfer(DEFAULTS)

    def transfer_by(self, options: Options) -> SymbolicMatrix:
        """`transfer`, computed afresh unless the options are the defaults."""
        return self.transfer if options == DEFAULTS else self._compute_transfer(options)

    def _compute_transfer(self, options: Options) -> SymbolicMatrix:
        G = divide(self.C, self.A, self.B, options, singular=SINGULAR)
        return (G + self.D).labelled(self.signals)

    def in_ring(self, ring: Ring) -> "SymbolicSystem":
        """The same equations in a ring that has all their parameters."""
        A, B, C, D = (part.in_ring(ring) for part in self.parts)
        system = replace(self, A=A, B=B, C=C, D=D)
        if "transfer" in vars(self):
            vars(system)["transfer"] = self.transfer.in_ring(ring)
        return system

    def with_settings(self, dt: Any = None, **names: Any) -> "SymbolicSystem":
        """Return a copy with each of `dt`, `inputs`, `outputs` and `name` that is not None."""
        variable = self.variable if dt is None else self.variable.with_timebase(read_timebase(dt))
        system = self.in_ring(self.ring.in_variable(variable))
        return replace(system, signals=self.signals.renamed(self.shape, **names))

    def part(self, rows: Sequence[int], columns: Sequence[int]) -> "SymbolicSystem":
        """The chosen outputs and inputs."""
        if not (rows and columns):
            raise InputError("a system needs at least one input and one output")
        if self.is_fraction:
            return SymbolicSystem.standing_for(self.transfer.part(rows, columns))
        unknowns = range(self.A.shape[0])
        B, C, D = (
            self.B.part(unknowns, columns),
            self.C.part(rows, unknowns),
            self.D.part(rows, columns),
        )
        return replace(self, B=B, C=C, D=D, signals=self.signals.part(rows, columns))

    def substituted(self, values: Substitution) -> "SymbolicSystem":
        """With these values, which must leave the system regular."""
        if self.is_fraction:
            return SymbolicSystem.standing_for(values.apply(self.transfer))
        A, B, C, D = map(values.apply, self.parts)
        if not is_regular(A):
            raise SingularMatrixError(
                f"the model is singular at {values}: det A is identically zero"
            )
        return replace(self, A=A, B=B, C=C, D=D)

    def numeric(self) -> System:
        """For a system with no parameter left. One that stands for a fraction becomes minimal."""
        if self.is_fraction:
            return System.minimal(self.transfer.fraction())
        A, B, C, D = (part.fraction().top for part in self.parts)
        return System(Description(A, B, C, D, unknowns=self.unknowns), self.signals)


def _row_denominators(G: SymbolicMatrix) -> SymbolicMatrix:
    """On a diagonal: the least common denominator of each row."""
    one = G.ring.one.top
    return diagonal(G.ring, [Quotient.of(common_denominator(row, one)) for row in G.rows])


def _order(denominators: SymbolicMatrix) -> int:
    return sum(degree(entry.top) for entry in denominators.entries if entry)
