"""The public matrix and system with symbolic parameters."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Complex
from typing import Any, NoReturn, TypeVar

import control
import sympy

from ..adapters.to_control import rounded_transfer_function
from ..errors import InputError, InputTypeError, lacking_values
from ..matrices.shapes import resolve_index
from ..matrices.signals import unknown_names
from ..multivariate.matrix import SymbolicMatrix
from ..multivariate.writing import to_expression
from ..parametric.models import parameter_name, simplest, substitute
from ..parametric.system import SymbolicSystem
from ..printing.streams import printable
from ..scalars.numbers import read_number, to_sympy_number
from .base import core_of, cover
from .operators import Operand
from .pickling import reduced
from .pmd import PMD
from .polymatrix import PolyMatrix
from .rational_matrix import RationalMatrix
from .signatures import ParameterValue, SystemLike
from .symbolic_arguments import symbolic_loop

_Core = TypeVar("_Core", SymbolicMatrix, SymbolicSystem)
Values = Mapping[str | sympy.Symbol, ParameterValue]


class Parametric(Operand[_Core]):
    """What the matrix and the system share."""

    __iter__ = None

    @property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        """The parameters that occur, as SymPy symbols, sorted by name."""
        return self._core.parameters

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows (outputs) and columns (inputs)."""
        return self._core.shape

    @property
    def dt(self) -> float | bool | None:
        """The time base, as in python-control. It is None where nothing has settled it."""
        return self._core.variable.dt

    @property
    def input_labels(self) -> list[str]:
        """The names of the inputs, which are the columns."""
        return list(self._core.signals.keywords(self.shape)["inputs"])

    @property
    def output_labels(self) -> list[str]:
        """The names of the outputs, which are the rows."""
        return list(self._core.signals.keywords(self.shape)["outputs"])

    def subs(
        self, mapping: Values | None = None, /, **values: ParameterValue
    ) -> ParametricMatrix | RationalMatrix | PolyMatrix | ParametricPMD | PMD:
        """Give some or all parameters values, all at once.

        Parameters
        ----------
        mapping : dict, optional
            Values by name or by SymPy symbol.
        values : number, str or SymPy expression
            Values by name. A number is read exactly, and an expression may hold other parameters.

        Returns
        -------
        ParametricMatrix, RationalMatrix, PolyMatrix, ParametricPMD or PMD
            The same kind of value while parameters are left. Otherwise a system gives a `PMD`,
            a matrix from `polymatrix` gives a `PolyMatrix`, and any other a `RationalMatrix` in
            lowest terms.

        Raises
        ------
        SingularMatrixError
            If the values make the model singular, or a denominator zero.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> G = pc.rational("(s + a)/((s + b)(s + 1))", parameters="a b")
        >>> G.subs(a=1), G.subs(a=2, b=2)
        ([1/(s + b)], [1/(s + 1)])
        """
        result: ParametricMatrix = cover(simplest(self._with_values(mapping, values)))
        return result

    def to_tf(
        self, mapping: Values | None = None, /, **values: ParameterValue
    ) -> control.TransferFunction:
        """Give all parameters values, and round the result to a transfer function.

        Parameters
        ----------
        mapping, values
            The values, as for `subs`.

        Returns
        -------
        control.TransferFunction
            Each entry is in lowest terms, and each coefficient is correctly rounded.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.rational("1/(m*s + c)", parameters="m c").to_tf(m=2, c=3).den[0][0]
        array([1. , 1.5])
        """
        model = self._with_values(mapping, values)
        if model.parameters:
            raise lacking_values(model.parameters, "to_tf")
        if isinstance(model, SymbolicSystem):
            return cover(model.numeric()).to_tf()
        return rounded_transfer_function(model.fraction())

    def diff(self, name: str | sympy.Symbol) -> ParametricMatrix | RationalMatrix | PolyMatrix:
        """Differentiate the matrix, or a system's transfer matrix, with respect to a parameter.

        Parameters
        ----------
        name : str or sympy.Symbol
            The parameter.

        Returns
        -------
        ParametricMatrix, RationalMatrix or PolyMatrix
            The derivative, which tells how sensitive the response is to that parameter.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.rational("1/(s + a)", parameters="a").diff("a")
        [-1/(s + a)^2]
        """
        G, name = self._matrix, parameter_name(name)
        if name not in G.ring.indices:
            known = ", ".join(map(str, self.parameters))
            raise InputError(f"there is no parameter {name}; the parameters are {known}")
        derivative: ParametricMatrix = cover(
            simplest(G.map(lambda x: x.derivative(G.ring.indices[name])))
        )
        return derivative

    def to_sympy(self) -> sympy.Matrix:
        """Convert the matrix, or a system's transfer matrix, to SymPy.

        Returns
        -------
        sympy.Matrix
            Each entry in lowest terms and collected in powers of the variable, in your own symbols.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.pmd("m*s^2 + k", parameters="m k").to_sympy()
        Matrix([[1/(k + m*s**2)]])
        """
        G = self._matrix
        return sympy.Matrix(*G.shape, [to_expression(G.ring, entry) for entry in G.entries])

    @property
    def _matrix(self) -> SymbolicMatrix:
        core = self._core
        return core.transfer if isinstance(core, SymbolicSystem) else core

    def _with_values(self, mapping: Any, values: dict[str, Any]) -> SymbolicMatrix | SymbolicSystem:
        try:
            given = {**dict(mapping or {}), **values}
        except (TypeError, ValueError):
            raise InputTypeError("give values as in subs(m=2, k=3) or subs({m: 2, k: 3})") from None
        return substitute(self._core, given)

    def __call__(self, x: complex | sympy.Expr, **options: object) -> sympy.Matrix | sympy.Expr:
        """Give the variable a value, and keep the parameters.

        Parameters
        ----------
        x : complex or SymPy expression
            One value of s or z, which is read exactly.
        options
            These are for numbers, so they need `subs` first. So does a list of points.

        Returns
        -------
        sympy.Matrix or sympy.Expr
            The matrix there. A system with one input and one output gives its entry alone.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.rational("syms k; k/(s + 2)")(0)
        Matrix([[k/2]])
        """
        if options or not isinstance(x, Complex | sympy.Expr):
            raise lacking_values(self.parameters, "evaluation")
        if not isinstance(x, sympy.Expr):
            parts = (to_sympy_number(read_number(part)) for part in (x.real, x.imag))
            x = next(parts) + sympy.I * next(parts)
        values = self.to_sympy().xreplace({self._core.variable.shown: x})
        return values[0] if isinstance(self, ParametricPMD) and self.shape == (1, 1) else values

    def __getattr__(self, name: str) -> Any:
        """A method of the numeric types says what it lacks, also when python-control calls it."""
        if name.startswith("_"):
            raise AttributeError(name)
        error = lacking_values(self.parameters, name)
        if not callable(getattr(PMD, name, None) or getattr(PolyMatrix, name, None)):
            raise AttributeError(f"a {type(self).__name__} has no {name}. If {error}")

        def refuse(*_: object, **__: object) -> NoReturn:
            raise error

        return refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self._core)


class ParametricMatrix(Parametric[SymbolicMatrix], covers=SymbolicMatrix):
    """A matrix whose entries are rational in the variable and in symbolic parameters.

    `polymatrix` and `rational` give one where there are parameters, and so do `inv`, `solve` and
    `feedback`. It is exact, each entry is in lowest terms, and it cannot be changed.

    The operators take any other matrix or system. `G[i, j]` is a SymPy expression, and
    slices give a matrix. For poles, plots and other numeric questions, give the parameters values
    with `subs`.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.inv(pc.polymatrix("m*s^2 + c*s + k", parameters="m c k"))
    [1/(m*s^2 + c*s + k)]
    """

    _how_to_build = "polymatrix() or rational()"

    @property
    def T(self) -> ParametricMatrix:
        """The transpose."""
        return self._covering(self._core.T)

    def __getitem__(self, key: Any) -> Any:
        rows, columns, is_single = resolve_index(key, self.shape)
        if is_single:
            return to_expression(self._core.ring, self._core.rows[rows[0]][columns[0]])
        return cover(simplest(self._core.part(rows, columns)))

    def __eq__(self, other: object) -> bool:
        return (
            self._core == core_of(other) if isinstance(other, ParametricMatrix) else NotImplemented
        )

    def __hash__(self) -> int:
        return hash(self._core)


class ParametricPMD(Parametric[SymbolicSystem], covers=SymbolicSystem):
    """The system A(ρ) x = B(ρ) u, y = C(ρ) x + D(ρ) u, with symbolic parameters in its matrices.

    `equations`, `pmd` and `descriptor` give one where there are parameters. `rational` derives its
    transfer matrix as a formula, and `subs` turns it into a `PMD`, which python-control can plot.

    The operators connect it with any other system or matrix. `sys[i, j]` picks outputs and
    inputs.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> sys = pc.equations("m x'' + k x = F", "F", "x")
    >>> pc.rational(sys), sys.subs(m=1, k=4).poles().imag
    ([1/(m*s^2 + k)], array([-2.,  2.]))
    """

    _how_to_build = "equations(), pmd() or descriptor()"

    @property
    def name(self) -> str | None:
        """The name of the system, if it has one."""
        return self._core.signals.name

    @property
    def A(self) -> ParametricMatrix | PolyMatrix:
        """The square matrix that acts on the unknowns."""
        return _public(self._core.A)

    @property
    def B(self) -> ParametricMatrix | PolyMatrix:
        """The matrix through which the inputs enter the equations."""
        return _public(self._core.B)

    @property
    def C(self) -> ParametricMatrix | PolyMatrix:
        """The matrix that gives the outputs from the unknowns."""
        return _public(self._core.C)

    @property
    def D(self) -> ParametricMatrix | PolyMatrix:
        """The matrix through which the inputs reach the outputs directly."""
        return _public(self._core.D)

    @property
    def unknowns(self) -> list[str]:
        """The names of the unknowns, in the order of the columns of A and of initial values."""
        return unknown_names(self._core.unknowns, self._core.A.shape[0])

    def feedback(
        self, other: SystemLike = 1, sign: float = -1, *, minimal: bool = True
    ) -> ParametricPMD | PMD:
        """Close the loop u = r + sign K y around the system.

        Parameters
        ----------
        other : matrix or system
            The controller K in the return path. A scalar acts on every channel.
        sign : -1 or 1
            Negative or positive feedback.
        minimal : bool
            True keeps only the transfer matrix. False keeps every mode of both systems, so that
            `stable_range` judges the real loop.

        Returns
        -------
        ParametricPMD or PMD
            The closed loop from r to y.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.rational(pc.pmd("s + a", parameters="a").feedback(2))
        [1/(s + a + 2)]
        """
        loop: ParametricPMD = symbolic_loop(self, other, sign, minimal=minimal)
        return loop

    def __getitem__(self, key: Any) -> ParametricPMD | PMD:
        part: ParametricPMD = cover(simplest(self._core.part(*resolve_index(key, self.shape)[:2])))
        return part

    def __repr__(self) -> str:
        time = f"dt = {self.dt}" if self.dt else "continuous time"
        lines = [
            f"<ParametricPMD> {f'{self.name}, ' if self.name else ''}{time}",
            f"parameters: {', '.join(map(str, self.parameters))}",
            f"inputs: {self.input_labels}",
            f"outputs: {self.output_labels}",
            *([f"unknowns: {self.unknowns}"] if self._core.unknowns else []),
        ]
        parts = zip("ABCD", self._core.parts, strict=True)
        return printable("\n".join(lines + [f"{name} =\n{part}" for name, part in parts]))


def _public(matrix: SymbolicMatrix) -> ParametricMatrix | PolyMatrix:
    covered: ParametricMatrix = cover(simplest(matrix))
    return covered
