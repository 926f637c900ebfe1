"""A description together with the names of its signals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..aliases import Array, Shape
from ..errors import InputError
from ..evaluation.solves import FLOAT_TOLERANCE
from ..inversion.dispatch import DEFAULTS, Options
from ..matrices.exact_fraction import ExactFraction
from ..matrices.exact_matrix import ExactMatrix
from ..matrices.signals import NO_SIGNALS, Signals, read_unknowns
from ..scalars.variable import Variable, read_timebase
from .coprime import left_fraction
from .description import Description
from .response import evaluate


@dataclass(frozen=True)
class System:
    """The core of a PMD, and the form in which the floors below get any system or matrix."""

    model: Description
    signals: Signals = NO_SIGNALS
    is_fraction: bool = False
    """Whether it only stands for a transfer matrix, so that its own hidden modes are not real."""
    tol: float | None = None
    """For computed data: the default `tol` of every question."""

    @classmethod
    def checked(cls, model: Description, signals: Signals, tol: float | None = None) -> "System":
        """Fit to be a PMD: it has inputs and outputs, and dynamics need a time base."""
        if 0 in model.shape:
            raise InputError("a system needs at least one input and one output")
        if model.variable.dt is None and max(part.degree for part in model.parts) > 0:
            model = model.in_variable(model.variable.with_timebase(0))
        return cls(model, signals, tol=tol)

    @classmethod
    def of_parts(
        cls,
        A: ExactMatrix,
        B: ExactMatrix | None,
        C: ExactMatrix | None,
        D: ExactMatrix | None,
        *,
        dt: Any = None,
        unknowns: Any = None,
        **names: Any,
    ) -> "System":
        """From its matrices, with the user's `dt`, `unknowns`, `inputs`, `outputs` and `name`."""
        model = Description.of(A, B, C, D, read_timebase(dt))
        model = replace(model, unknowns=read_unknowns(unknowns, A.shape[0]))
        model = model.in_variable(model.system_variable.with_timebase(model.variable.dt or 0))
        return cls.checked(model, NO_SIGNALS.renamed(model.shape, **names))

    @classmethod
    def minimal(cls, G: ExactFraction) -> "System":
        """The left coprime fraction of a transfer matrix."""
        return cls(Description.of(*left_fraction(G), None), G.signals)

    @classmethod
    def standing_for(cls, G: ExactFraction) -> "System":
        """A transfer matrix over its rows' denominators, which is quick but not always minimal."""
        return cls(Description.of_rows(G), G.signals, is_fraction=True)

    @property
    def shape(self) -> Shape:
        return self.model.shape

    @property
    def variable(self) -> Variable:
        return self.model.variable

    def transfer(self, options: Options = DEFAULTS) -> ExactFraction:
        """The exact transfer matrix, with the system's names."""
        return self.model.transfer_by(options).relabelled(self.variable, self.signals)

    def evaluate(self, points: Array, tolerance: float = FLOAT_TOLERANCE) -> Array:
        """The transfer matrix at the points, with the shape (outputs, inputs, points)."""
        return evaluate(self.model, points, computed=self.tol is not None, tolerance=tolerance)

    def with_settings(self, dt: Any = None, **names: Any) -> "System":
        """Return a copy with each of `dt`, `inputs`, `outputs` and `name` that is not None."""
        model = self.model
        if dt is not None:
            model = model.in_variable(model.variable.with_timebase(read_timebase(dt)))
        return System.checked(model, self.signals.renamed(self.shape, **names), self.tol)

    def part(self, rows: Sequence[int], columns: Sequence[int]) -> "System":
        """The chosen outputs and inputs."""
        _, B, C, D = self.model.parts
        part = replace(self.model, B=B[:, columns], C=C[rows, :], D=D.part(rows, columns))
        return System(part, self.signals.part(rows, columns), tol=self.tol)
