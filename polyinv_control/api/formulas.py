"""From equations to a system, and the range of a parameter in which it is stable."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import sympy

from ..algebra.unification import parameters_of
from ..errors import InputError, InputTypeError
from ..io.equations.symbols import read_sympy_equations, signal_name
from ..io.equations.text import read_equations
from ..models.pmd import PMD, ParametricPMD
from ..models.reader import read_names, read_one
from ..models.signatures import ParameterValue, SystemLike
from ..models.value import wrap
from ..systems.characteristic import ask_about_state_matrix, ask_about_zeros
from ..systems.lost_modes import warn_of_noted_modes
from ..systems.stable_range import stable_intervals
from ..systems.system import without_delays
from ..tolerance.screen.with_parameters import warn_of_noise_in_range

Signals: TypeAlias = str | sympy.Expr | Sequence[str | sympy.Expr]


def equations(
    x: str | sympy.Eq | Sequence[str] | Sequence[sympy.Eq],
    inputs: Signals,
    outputs: Signals,
    *,
    unknowns: Signals | None = None,
    dt: float | bool | None = None,
    at: Mapping[str | sympy.Expr, ParameterValue] | None = None,
) -> PMD | ParametricPMD:
    """Build a system from differential or difference equations, as they stand on paper.

    The unknowns are the outputs, whatever is differentiated or shifted, and `unknowns`. If there
    are more equations than those, the inner signals of a block diagram are inferred. Every other
    name is a parameter, unless a line such as `m = 2` defines it. Inputs may be differentiated, and
    equations may be algebraic. They must be linear, unless `at` gives an operating point.

    Parameters
    ----------
    x : str, SymPy Eq, or a list of either
        Text such as `m x'' + c x' + k x = F`, `(L s + R) i = v` or `y[k] = a y[k-1] + u[k-1]`, with
        one equation to a line or with semicolons between them. SymPy equations are in functions of
        time, each of which is an input or an unknown.
    inputs : str or list
        The names of the inputs, or their SymPy functions.
    outputs : str or list
        The same for the outputs. An output may also be an expression, such as `x'` or `x1 - x2`.
    unknowns : str or list, optional
        Further unknowns, where they cannot be inferred.
    dt : float or True, optional
        The sampling time of difference equations. By default it is unspecified.
    at : dict, optional
        The equilibrium about which to linearise; all signals are then deviations from it. It gives
        signals numbers or formulas, such as `"pi"` or a new parameter `"h0"`. Those left out are
        solved for.

    Returns
    -------
    PMD or ParametricPMD
        The system, with the signals' names as its labels. It is a `PMD` if it has no parameter.

    Raises
    ------
    ValueError
        If the count of equations is wrong, or a term is constant or not linear without `at`. If
        the point is no equilibrium or is not unique, or a term has no derivative there.

    Warns
    -----
    UserWarning
        If the point is an equilibrium only for some values of the parameters.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.rational(pc.equations("m x'' + c x' + k x = F", "F", "x"))
    [1/(m*s^2 + c*s + k)]
    >>> pc.rational(pc.equations("y[k] = 0.9 y[k-1] + u[k-1]", "u", "y"))
    [1/(z - 0.9)]
    >>> pc.rational(pc.equations("h' = q - 4 sqrt(h)", "q", "h", at={"h": 1}))
    [1/(s + 2)]
    """
    given = [x] if isinstance(x, str) else read_names(x, "equations")
    ins, others = (_names(*pair) for pair in ((inputs, "inputs"), (unknowns, "unknowns")))
    outs = read_names(outputs, "outputs")
    if not (given and ins and outs):
        raise InputError("a system needs at least one equation, one input and one output")
    point = None if at is None else _point(at)
    if all(isinstance(item, str) for item in given):
        system = read_equations(
            "\n".join(given), ins, [signal_name(y) or str(y) for y in outs], others, dt, point
        )
    else:
        system = read_sympy_equations(given, ins, outs, others, dt, point)
    result: ParametricPMD = wrap(system)
    return result


def _point(at: Any) -> dict[str, Any]:
    if not isinstance(at, Mapping):
        raise InputTypeError(f'at must be a dict such as {{"h": 1}}, not {at!r}')
    return {_point_name(key): value for key, value in at.items()}


def _point_name(key: Any) -> str:
    if isinstance(key, sympy.Derivative):
        return _point_name(key.expr) + "'"
    return signal_name(key) or str(key)


def _names(signals: Any, what: str) -> list[str]:
    names = [signal_name(signal) for signal in read_names(signals, what)]
    if not all(name and name.isidentifier() for name in names):
        raise InputTypeError(f"{what} must be names or SymPy functions, not {signals!r}")
    return [name for name in names if name]


def stable_range(x: SystemLike) -> list[tuple[float, float]]:
    """Find the values of one parameter for which all poles are stable, in s or in z.

    Every decision is exact, also where the degree drops. Values at which the model is singular or
    undefined are left out, and so are single stable values between unstable ones.

    Parameters
    ----------
    x : ParametricPMD, ParametricMatrix, or anything that `rational` takes
        A model with exactly one parameter. For a system, all roots of det A count, hidden modes
        included. For a transfer matrix its poles count. A polynomial or a square matrix of them is
        taken as the A of a system, unless it came from `rational`.

    Returns
    -------
    list of (low, high)
        The open intervals, in rising order. Each end is correctly rounded, or infinite.

    Warns
    -----
    UserWarning
        If a quotient such as `1 + K/(s+1)^3` may be meant as a characteristic equation.
    AccuracyWarning
        If the verdict rests on the rounding of computed data.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.stable_range(pc.feedback("1/(s+1)^3", "syms K; K"))
    [(-1.0, 8.0)]
    """
    given = read_one(x, "x")
    model = given.core if given.has_states else given.matrix()
    if not parameters_of(model):
        raise InputError(
            'stable_range needs one parameter, but has none; declare it, as in parameters="K". '
            "For a numeric system, use analyze()"
        )
    if any(part.functions for part in (model.model.parts if given.has_states else [model])):
        raise InputError(
            "stable_range needs a model that is rational in its parameter; give the function a "
            "name of its own, or use stability_conditions()"
        )
    intervals = stable_intervals(model := without_delays(model, "stable_range"))
    ask_about_state_matrix(model)
    ask_about_zeros(model)
    warn_of_noise_in_range(model, lambda: intervals)
    warn_of_noted_modes(model.domain, model.parameters)
    return intervals
