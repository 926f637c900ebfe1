"""Building systems and transfer matrices."""

from typing import Any

import control

from ..adapters.matrices import read_matrix, read_polymatrix
from ..algebra.operands import Shape, describe, require_square
from ..algebra.polymatrix import PolyMatrix
from ..algebra.polynomials import X
from ..algebra.rational import RationalMatrix, as_rational
from ..algebra.signals import NO_SIGNALS, Signals
from ..algebra.variable import Variable, read_timebase
from ..errors import InputError
from .description import Description
from .pmd import PMD, require_operand


def pmd(
    A: Any,
    B: Any = None,
    C: Any = None,
    D: Any = None,
    *,
    dt: float | bool | None = None,
    inputs: Any = None,
    outputs: Any = None,
    name: str | None = None,
) -> PMD:
    """The system A(ρ) x = B(ρ) u, y = C(ρ) x + D(ρ) u.

    `pmd(sys)` converts a python-control system or a `RationalMatrix`: state space keeps its
    states, and a transfer matrix becomes a left coprime fraction.

    Parameters
    ----------
    A, B, C, D : anything that `polymatrix` takes
        `B` and `C` of None are identities, which gives matrix fractions; `D` of None is zero.
    dt : float or True, optional
        0 for continuous time, or the sampling time, or True if that is unspecified. By default a
        model in z is discrete and any other continuous.
    inputs, outputs : list of str, optional
        The names of the signals.
    name : str, optional
        The name of the system.
    """
    dt = read_timebase(dt)
    if B is C is D is None and isinstance(A, control.InputOutputSystem | RationalMatrix):
        model, signals = require_operand(A, "the system")
        if dt is not None:
            model = model.in_variable(Variable(model.variable.symbol, dt))
    else:
        B, C, D = _optional_parts(B, C, D)
        model, signals = Description.of(read_polymatrix(A, "A"), B, C, D, dt), NO_SIGNALS
        if model.variable.dt is None:
            model = model.in_variable(Variable(model.variable.symbol, 0))
    return PMD(model, _renamed(signals, model.shape, inputs, outputs, name))


def descriptor(
    A: Any,
    B: Any,
    C: Any,
    D: Any = None,
    *,
    E: Any,
    dt: float | bool | None = None,
    inputs: Any = None,
    outputs: Any = None,
    name: str | None = None,
) -> PMD:
    """The system E x' = A x + B u, y = C x + D u, as the PMD with A(ρ) = ρE - A.

    All five matrices are constant, and E may be singular. The other arguments are those of `pmd`.
    """
    A, E = read_polymatrix(A, "A"), read_polymatrix(E, "E")
    B, C, D = _optional_parts(B, C, D)
    for label, part in zip("ABCDE", (A, B, C, D, E), strict=True):
        if part is not None and part.degree > 0:
            raise InputError(
                f"{label} must be constant in a descriptor system; pmd() takes polynomials"
            )
    return pmd(pencil(E, A), B, C, D, dt=dt, inputs=inputs, outputs=outputs, name=name)


def pencil(E: PolyMatrix, A: PolyMatrix) -> PolyMatrix:
    """sE - A."""
    require_square(A.shape, "A")
    if E.shape != A.shape:
        raise InputError(f"mismatched shapes: E is {describe(E.shape)}, A is {describe(A.shape)}")
    result: PolyMatrix = E._times(X) - A
    return result


def rational(
    x: Any,
    *,
    dt: float | bool | None = None,
    inputs: Any = None,
    outputs: Any = None,
    name: str | None = None,
) -> RationalMatrix:
    """An exact matrix of rational functions.

    Parameters
    ----------
    x : str, SymPy matrix, nested lists, PolyMatrix, PMD, TransferFunction or StateSpace
        A system gives its transfer matrix, with its time base and labels.
    dt, inputs, outputs, name : optional
        As for `pmd`; they replace what `x` carries.
    """
    G = read_rational(x, "G")
    if dt is inputs is outputs is name is None:
        return G
    variable = G._variable if dt is None else Variable.named(G._variable.symbol, dt)
    return G._as(variable, _renamed(G._signals, G.shape, inputs, outputs, name))


def read_rational(x: Any, name: str) -> RationalMatrix:
    """`rational`, with the name that messages should use."""
    if isinstance(x, PMD):
        return x._model.transfer._as(x._model.variable, x._signals)
    return as_rational(read_matrix(x, name))


def _optional_parts(*parts: Any) -> list[PolyMatrix | None]:
    pairs = zip(parts, "BCD", strict=True)
    return [None if part is None else read_polymatrix(part, name) for part, name in pairs]


def _renamed(signals: Signals, shape: Shape, inputs: Any, outputs: Any, name: Any) -> Signals:
    return Signals.read(
        shape,
        signals.inputs if inputs is None else inputs,
        signals.outputs if outputs is None else outputs,
        signals.name if name is None else name,
    )
