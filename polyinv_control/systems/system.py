"""A description together with the names of its signals, whatever its coefficients are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy

from ..algebra.evaluation.solves import FLOAT_TOLERANCE
from ..algebra.matrices.building import identity
from ..algebra.matrices.signals import NO_SIGNALS, Signals, read_unknowns
from ..algebra.scalars.variable import Variable, read_timebase
from ..algebra.symbolic.domain import Domain
from ..algebra.symbolic.quotient import degree
from ..algebra.symbolic.substitution import Substitution
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..algebra.symbolic.writing import write_quotient
from ..algebra.unification import domain_of, is_polynomial, narrowed, parameters_of
from ..aliases import Array, Shape
from ..errors import InputError, SingularMatrixError, lacking_rational, lacking_values
from ..inversion.dispatch import DEFAULTS, Options
from .clearing import polynomial_parts
from .coprime import left_fraction
from .description import Description
from .lost_modes import settled
from .response import evaluate


@dataclass(frozen=True)
class System:
    """The core of every kind of PMD, and the form in which any system or matrix is asked."""

    model: Description
    signals: Signals = NO_SIGNALS
    is_fraction: bool = False
    """Whether it only stands for a transfer matrix, so that its own hidden modes are not real."""
    tol: float | None = None
    """For computed data: the default `tol` of every question."""

    @classmethod
    def of_parts(
        cls,
        A: Any,
        B: Any,
        C: Any,
        D: Any,
        *,
        dt: Any = None,
        unknowns: Any = None,
        is_cleared: bool = False,
        **names: Any,
    ) -> "System":
        """From matrices that may hold quotients, with the user's `dt` and names."""
        model = Description.of(*polynomial_parts(A, B, C, D), read_timebase(dt))
        is_cleared = is_cleared or not all(x is None or is_polynomial(x) for x in (A, B, C, D))
        unknowns = read_unknowns(unknowns, model.A.shape[0])
        model = replace(model, unknowns=unknowns, has_inner_states=is_cleared)
        model = model.in_variable(model.system_variable.with_timebase(model.variable.dt or 0))
        return cls(model).with_settings(**names)

    @classmethod
    def minimal(cls, G: Any) -> "System":
        """The left coprime fraction of a transfer matrix."""
        return cls(Description.of(*left_fraction(G), None), G.signals)

    @classmethod
    def of_transfer(cls, G: Any) -> "System":
        """A transfer matrix over its rows' denominators, which is quick but not always minimal.

        Formulas are hard to make minimal, so they take the columns' if those are of lower order.
        """
        model = Description.of_rows(G)
        if isinstance(G, SymbolicMatrix):
            D, N = G.T.row_fraction()
            if _order(D) < _order(model.A):
                model = Description.of(D, identity(G.shape[1]), N.T).with_transfer(G)
        return cls(model, G.signals, is_fraction=True)

    @property
    def shape(self) -> Shape:
        return self.model.shape

    @property
    def variable(self) -> Variable:
        return self.model.variable

    @property
    def domain(self) -> Domain:
        return self.model.domain

    @property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        """Those that occur in any of the four matrices, by name."""
        used = {x for part in self.model.parts for x in parameters_of(part)}
        return tuple(symbol for symbol in self.domain.parameters if symbol in used)

    def transfer(self, options: Options = DEFAULTS) -> Any:
        """The exact transfer matrix, with the system's names."""
        return self.model.transfer_by(options).in_variable(self.variable).labelled(self.signals)

    def evaluate(self, points: Array, tolerance: float = FLOAT_TOLERANCE) -> Array:
        """The transfer matrix at the points, with the shape (outputs, inputs, points)."""
        if not self.model.is_numeric:
            values: Array = self.model.transfer(points)
            return values
        return evaluate(self.model, points, computed=self.tol is not None, tolerance=tolerance)

    def with_settings(self, dt: Any = None, **names: Any) -> "System":
        """Fit to be a PMD, with each of `dt`, `inputs`, `outputs` and `name` that is not None."""
        model = self.model
        if 0 in model.shape:
            raise InputError("a system needs at least one input and one output")
        if dt is None and model.variable.dt is None and not model.is_static:
            dt = 0
        if dt is not None:
            model = model.in_variable(model.variable.with_timebase(read_timebase(dt)))
        signals = self.signals.renamed(self.shape, **names) if names else self.signals
        return System(model, signals, self.is_fraction and not model.is_numeric, self.tol)

    def in_variable(self, variable: Variable) -> "System":
        """The same equations in another variable."""
        return replace(self, model=self.model.in_variable(variable))

    def labelled(self, signals: Signals) -> "System":
        """The same equations with these names."""
        return replace(self, signals=signals)

    @property
    def T(self) -> "System":
        """The dual system."""
        A, B, C, D = (part.T for part in self.model.parts)
        return replace(self, model=Description(A, C, B, D), signals=self.signals.swapped())

    def __neg__(self) -> "System":
        model = replace(self.model, C=-self.model.C, D=-self.model.D)
        return replace(self, model=model, signals=self.signals.beside(NO_SIGNALS))

    def with_real_modes(self) -> "System":
        """For a connection that keeps all modes: no longer a stand-in for a transfer matrix."""
        if not self.is_fraction or self.model.at_a_point().hidden_modes == 1:
            return replace(self, is_fraction=False)
        return replace(System.minimal(self.transfer()), tol=self.tol)

    def part(self, rows: Sequence[int], columns: Sequence[int]) -> "System":
        """The chosen outputs and inputs, with all modes."""
        if self.is_fraction and self.domain.lags:
            return System.of_transfer(self.transfer().part(rows, columns))
        model = self.with_real_modes().model
        own = range(model.A.shape[0])
        B, C, D = model.B.part(own, columns), model.C.part(rows, own), model.D.part(rows, columns)
        return System(replace(model, B=B, C=C, D=D), self.signals.part(rows, columns), tol=self.tol)

    def substituted(self, values: Substitution) -> "System":
        """With these values, which must leave the system regular."""
        if self.is_fraction:
            return replace(System.of_transfer(values.apply(self.transfer())), tol=self.tol)
        if not (model := self.model.map(values.apply)).is_regular:
            raise SingularMatrixError(
                f"the model is singular at {values}: det A is identically zero"
            )
        return replace(self, model=model)


def _order(denominators: SymbolicMatrix) -> int:
    return sum(degree(entry.num) for entry in denominators.entries if entry)


def simplest(x: Any) -> Any:
    """A matrix or a system as numbers, if no parameter and no dead time is left in it."""
    if not isinstance(x, System):
        return narrowed(
            x.in_domain(settled(x.domain, x.parameters)) if domain_of(x).cancelled else x
        )
    if x.model.is_numeric:
        return x
    if x.domain.functions:
        x = replace(x, model=x.model.map(SymbolicMatrix.collected))
    model = x.model.in_domain(settled(x.domain, x.parameters))
    if x.domain.lags:
        return replace(x, model=model.in_variable(narrowed(model.A).variable))
    if x.parameters:
        return replace(x, model=model)
    if x.is_fraction:
        return replace(System.minimal(x.transfer().fraction()), tol=x.tol)
    return replace(x, model=model.map(SymbolicMatrix.numeric))


def numeric(x: Any, question: str = "this") -> Any:
    """A matrix or a system for a question that needs numbers, or an error with the way out."""
    if parameters := parameters_of(x):
        raise lacking_values(parameters, question)
    return without_delays(x, question)


def without_delays(x: Any, question: str = "this") -> Any:
    """The same for a question that takes parameters."""
    if not (domain := domain_of(x := simplest(x))).lags:
        return x
    for part in x.model.parts if isinstance(x, System) else [x]:
        if part.lags:
            time = {part.lags[-1].base: part.lags[-1].longest}
            if not part.parameters:
                time = {(): max(part.quasi.times, key=abs, default=part.lags[-1].unit)}
            length = write_quotient(domain, domain.length(time))
            raise lacking_rational(length, question, is_system=isinstance(x, System))
    domain = replace(domain, lags=())
    if isinstance(x, System):
        return simplest(replace(x, model=x.model.in_domain(domain)))
    return simplest(x.in_domain(domain))
