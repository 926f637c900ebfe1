"""The public polynomial matrix descriptions: of numbers, with dead times, and with parameters."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, cast

import numpy as np

from ..algebra.evaluation.sums import read_points
from ..algebra.matrices.shapes import resolve_index
from ..algebra.matrices.signals import unknown_names
from ..algebra.printing.streams import printable
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..algebra.unification import parameters_of
from ..systems.description import Polynomials
from ..systems.system import System
from .control_system import ControlSystem
from .linear_system import LinearSystem
from .model import Model, WithDelays, WithParameters
from .parametric import Parametric
from .signatures import Points
from .value import wrap


class Equations(LinearSystem):
    """A system with unknowns, and so with modes that its transfer matrix may hide."""

    _core: System
    _how_to_change = "; pmd(sys, name=...) gives a renamed copy"

    @property
    def A(self) -> Model:
        """The square matrix that acts on the unknowns."""
        return _part(self._core.model.A)

    @property
    def B(self) -> Model:
        """The matrix through which the inputs enter the equations."""
        return _part(self._core.model.B)

    @property
    def C(self) -> Model:
        """The matrix that gives the outputs from the unknowns."""
        return _part(self._core.model.C)

    @property
    def D(self) -> Model:
        """The matrix through which the inputs reach the outputs directly."""
        return _part(self._core.model.D)

    @property
    def unknowns(self) -> list[str]:
        """The names of the unknowns, in the order of the columns of A and of initial values."""
        return unknown_names(self._core.model.unknowns, self._core.model.A.shape[0])

    def __getitem__(self, key: Any) -> Any:
        return wrap(self._core.part(*resolve_index(key, self.shape)[:2]))

    def __repr__(self) -> str:
        core, names = self._core, self._names()
        facts = [names["name"], f"dt = {dt}" if (dt := core.variable.dt) else "continuous time"]
        facts += [] if core.tol is None else [f"tol = {core.tol:g}"]
        lines = [
            f"<{type(self).__name__}> {', '.join(filter(None, facts))}",
            *[f"parameters: {', '.join(map(str, parameters_of(self._core)))}"]
            * bool(parameters_of(self._core)),
            f"inputs: {names['inputs']}",
            f"outputs: {names['outputs']}",
            *([f"unknowns: {self.unknowns}"] if core.model.unknowns else []),
        ]
        parts = zip("ABCD", core.model.parts, strict=True)
        return printable("\n".join(lines + [f"{name} =\n{part}" for name, part in parts]))


def _part(matrix: Polynomials) -> Model:
    if isinstance(matrix, SymbolicMatrix):  # one without a dead time is a plain matrix
        matrix = matrix.in_domain(replace(matrix.domain, lags=tuple(matrix.lags), cancelled=()))
    return cast(Model, wrap(matrix))


class NumericEquations(Equations, ControlSystem):
    """One that has values in floats."""

    def __call__(
        self, x: Points, squeeze: bool | None = None, warn_infinite: bool = True
    ) -> np.ndarray:
        """Evaluate the transfer matrix C(x) A(x)^-1 B(x) + D(x), by solving with A(x).

        Parameters
        ----------
        x : complex or list of complex
            The values of s or z.
        squeeze : bool, optional
            True drops all axes of length 1, and False keeps all. By default, as in python-control,
            only a system with one input and one output drops those two.
        warn_infinite : bool
            Whether to warn if a point is a pole.

        Returns
        -------
        ndarray
            An array of shape `(outputs, inputs)`. A list of points adds a last axis.
        """
        points = read_points(x)
        values = self._core.evaluate(np.atleast_1d(points)).reshape(*self.shape, *points.shape)
        return self._squeezed(values, squeeze, warn_infinite)


class PMD(NumericEquations, core=System):
    """The system A(ρ) x = B(ρ) u, y = C(ρ) x + D(ρ) u, where ρ is d/dt or the forward shift.

    Build one with `pmd` or `descriptor`. It is a python-control system, with the usual `dt`,
    `name`, `input_labels` and `output_labels`, and only its names can be changed.

    `+` and `-` connect it in parallel with another system or matrix, `*` and `@` in series, and
    `PMD.feedback` in a loop. `/` divides by a 1×1 system, and `**` takes whole powers. The result
    is a PMD with no hidden mode. `sys[i, j]` picks outputs and inputs, and `sys(x)` evaluates the
    transfer matrix.

    Methods that take `tol` are exact without it. With it, they treat small errors in the data as
    noise, which is what computed data need. The `tol` given to `pmd` is their default.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> sys = pc.pmd("[s+1, -1; 0, s+2]", B="[0; 1]", C="[1, 0]")
    >>> pc.rational(sys), sys.poles().real
    ([1/(s^2 + 3*s + 2)], array([-2., -1.]))
    """

    _how_to_build = "pmd() or descriptor()"


class DelayPMD(NumericEquations, WithParameters, WithDelays, core=System, domain="delays"):
    """The system A(s) x = B(s) u, y = C(s) x + D(s) u, with dead times exp(-τs) in its matrices.

    `pmd` and `descriptor` give one where there are dead times and no parameter. It is connected,
    indexed and evaluated as a `PMD` is, and its time responses from rest use the true delays. For
    poles, state space and other questions that need a rational model, call `pade` first.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> sys = pc.pmd("s + 1", "exp(-2s)")
    >>> pc.rational(sys.feedback(3))
    [exp(-2*s)/(s + 1 + 3*exp(-2*s))]
    """

    _how_to_build = "pmd() or descriptor()"


class ParametricPMD(Equations, Parametric, core=System, domain="parameters"):
    """The system A(ρ) x = B(ρ) u, y = C(ρ) x + D(ρ) u, with symbolic parameters in its matrices.

    `equations`, `pmd` and `descriptor` give one where there are parameters. `rational` derives its
    transfer matrix as a formula, and `subs` turns it into a `PMD`, which python-control can plot.

    The operators connect it with any other system or matrix. `sys[i, j]` picks outputs and
    inputs. Its matrices may hold dead times, whose lengths may be parameters.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> sys = pc.equations("m x'' + k x = F", "F", "x")
    >>> pc.rational(sys), sys.subs(m=1, k=4).poles().imag
    ([1/(m*s^2 + k)], array([-2.,  2.]))
    """

    _how_to_build = "equations(), pmd() or descriptor()"
