"""The polynomial matrix description as a python-control system."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

import control
import numpy as np

from ..adapters.to_control import rounded_transfer_function
from ..computed import questions
from ..computed.connections import connected, in_lowest_terms
from ..errors import ParametersError
from ..evaluation.sums import read_points
from ..inversion.dispatch import Options
from ..matrices.exact_matrix import ExactMatrix
from ..matrices.shapes import resolve_index
from ..matrices.signals import NO_SIGNALS, Signals, unknown_names
from ..printing.streams import printable
from ..realization.linearization import Descriptor, linearize
from ..systems.loops import close_loop
from ..systems.system import System
from .arguments import read_minimal_system
from .base import cover
from .polymatrix import PolyMatrix
from .rational_system import RationalSystem
from .signatures import Arithmetic, EngineLike, Points, SystemLike, takes_engine
from .symbolic_arguments import symbolic_loop

if TYPE_CHECKING:
    from .parametric import ParametricPMD


class PMD(RationalSystem[System], covers=System):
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
    _how_to_change = "; pmd(sys, name=...) gives a renamed copy"

    @classmethod
    def _covering(cls, core: System) -> Self:
        return super()._covering(System.checked(core.model, core.signals, core.tol))

    def _renamed(self, signals: Signals) -> Self:
        return self._covering(replace(self._core, signals=signals))

    def _system(self) -> System:
        return self._core

    @property
    def A(self) -> PolyMatrix:
        """The square matrix that acts on the unknowns."""
        return _public(self._core.model.A)

    @property
    def B(self) -> PolyMatrix:
        """The matrix through which the inputs enter the equations."""
        return _public(self._core.model.B)

    @property
    def C(self) -> PolyMatrix:
        """The matrix that gives the outputs from the unknowns."""
        return _public(self._core.model.C)

    @property
    def D(self) -> PolyMatrix:
        """The matrix through which the inputs reach the outputs directly."""
        return _public(self._core.model.D)

    @property
    def unknowns(self) -> list[str]:
        """The names of the unknowns, in the order of the columns of A and of initial values."""
        return unknown_names(self._core.model.unknowns, self._core.model.A.shape[0])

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

    @takes_engine
    def to_tf(
        self,
        *,
        tol: float | None = None,
        method: str = "auto",
        arithmetic: Arithmetic = "exact",
        engine: EngineLike = None,
        workers: int | None = None,
        progress: bool | None = None,
    ) -> control.TransferFunction:
        """Derive the transfer function C A^-1 B + D.

        Parameters
        ----------
        tol : float, optional
            For computed data: the relative change in each coefficient that counts as noise.
        method, arithmetic, engine, workers, progress : optional
            How to invert A; `inv` describes them. They cannot be combined with `tol`.

        Returns
        -------
        control.TransferFunction
            Each entry is in lowest terms, and each coefficient is the float nearest to the exact
            one. Denominators are monic, unless both polynomials must be scaled by a power of two
            to fit in floats.

        Raises
        ------
        OverflowError
            If no scaling makes the coefficients fit in floats. Use `to_ss` then.

        Warns
        -----
        AccuracyWarning
            If the rounded coefficients no longer give the response to 1e-6.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> G = pc.pmd("(s+1)(s+2)", B="s+2").to_tf()
        >>> G.num[0][0], G.den[0][0]
        (array([1.]), array([1., 1.]))
        """
        options = Options(method, arithmetic, engine, workers, progress)
        return rounded_transfer_function(questions.transfer_matrix(self._core, tol, options))

    def to_descriptor(self, minimal: bool = False) -> Descriptor:
        """Write the system in first order, as E x' = A x + B u, y = C x + D u.

        Parameters
        ----------
        minimal : bool
            Whether to give the realisation of least order, with no hidden and no non-dynamic mode.
            It has a state for each finite pole, and k + 1 for each pole of order k at infinity.

        Returns
        -------
        Descriptor
            The arrays `A, B, C, D, E`. Without `minimal`, the states begin with the system's own
            unknowns, and go on with as many of their derivatives as are needed.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.pmd("2s^2 + 3").to_descriptor().E
        array([[0., 2.],
               [1., 0.]])
        """
        return questions.minimal_descriptor(self._core) if minimal else linearize(self._core.model)

    def minreal(self, tol: float | None = None) -> PMD:
        """Remove the hidden modes.

        Parameters
        ----------
        tol : float, optional
            For computed data: the relative change in each coefficient that counts as noise.

        Returns
        -------
        PMD
            A system with the same transfer matrix, whose modes are all poles of that matrix.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.pmd("(s+1)(s+3)", B="s+3").minreal().poles().real
        array([-1.])
        """
        return self._covering(questions.minimal_system(self._core, tol))

    def feedback(
        self, other: SystemLike = 1, sign: float = -1, *, minimal: bool = True
    ) -> PMD | ParametricPMD:
        """Close the loop u = r + sign K y around the system.

        Parameters
        ----------
        other : matrix or system
            The controller K in the return path. A scalar acts on every channel.
        sign : -1 or 1
            Negative or positive feedback.
        minimal : bool
            True removes hidden modes from the result. False keeps every mode of both systems, so
            that `analyze` judges the stability of the real loop.

        Returns
        -------
        PMD or ParametricPMD
            The closed loop from r to y.

        Warns
        -----
        UserWarning
            If a mode that is not stable is removed.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> loop = pc.pmd("s - 1").feedback("(s-1)/(s+2)", minimal=False)
        >>> loop.poles().real, loop.analyze().internally_stable
        (array([-3.,  1.]), False)
        """
        with suppress(ParametersError):
            plant, controller = self._core, read_minimal_system(other, "K")
            closed = close_loop(plant.model, controller.model, sign)
            loop = connected(closed, plant.signals.beside(NO_SIGNALS), (plant, controller))
            return self._covering(in_lowest_terms(loop) if minimal else loop)
        result: PMD | ParametricPMD = symbolic_loop(self, other, sign, minimal=minimal)
        return result

    def __getitem__(self, key: Any) -> PMD:
        return self._covering(self._core.part(*resolve_index(key, self.shape)[:2]))

    def __repr__(self) -> str:
        time = f"dt = {self.dt}" if self.dt else "continuous time"
        if self._core.tol is not None:
            time += f", tol = {self._core.tol:g}"
        lines = [
            f"<PMD> {self.name}, {time}",
            f"inputs: {self.input_labels}",
            f"outputs: {self.output_labels}",
            *([f"unknowns: {self.unknowns}"] if self._core.model.unknowns else []),
        ]
        parts = zip("ABCD", self._core.model.parts, strict=True)
        return printable("\n".join(lines + [f"{name} =\n{part}" for name, part in parts]))


def _public(matrix: ExactMatrix) -> PolyMatrix:
    covered: PolyMatrix = cover(matrix)
    return covered
