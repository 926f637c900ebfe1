"""The values of all parameters for which a model is stable."""

from __future__ import annotations

import sympy

from ..algebra.symbolic.quotient import degree
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..algebra.unification import is_transfer, parameters_of
from ..models.reader import read_one
from ..models.signatures import SystemLike
from ..systems.characteristic import ask_about_state_matrix, ask_about_zeros, characteristic
from ..systems.hurwitz import stable_region
from ..systems.lost_modes import warn_of_noted_modes
from ..systems.stable_range import stable_intervals
from ..systems.system import System, without_delays
from ..tolerance.questions import has_stable_poles
from ..tolerance.screen.with_parameters import warn_of_noise_in_range

_QUICK_DEGREE = 30


def stability_conditions(x: SystemLike) -> sympy.Basic:
    """Find the condition on any number of parameters under which all poles are stable.

    It comes from Hurwitz's criterion in s, and from Jury's in z. It is factored, and leaves out
    what the assumptions of SymPy symbols imply. Parameters and their functions count as real, and
    a symbolic sampling time as positive.

    Parameters
    ----------
    x : ParametricPMD, ParametricMatrix, or anything that `rational` takes
        A model with no dead time. For a system, all roots of det A count, hidden modes included.
        For a transfer matrix its poles count. A polynomial or a square matrix of them is taken as
        the A of a system, unless it came from `rational`.

    Returns
    -------
    SymPy condition
        An `And` of strict inequalities, one of them alone, `sympy.true` or `sympy.false`. It is
        false for values at which the model is undefined or its leading coefficient is zero.

    Warns
    -----
    UserWarning
        If a quotient such as `1 + K/(s+1)^3` may be meant as a characteristic equation, or a
        constant matrix as a state matrix.
    AccuracyWarning
        If the verdict rests on the rounding of computed data.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.stability_conditions("syms a b c; s^3 + a s^2 + b s + c")
    (a > 0) & (c > 0) & (a*b - c > 0)
    """
    given = read_one(x, "x")
    model = given.core if given.has_states else given.matrix()
    model = without_delays(model, "stability_conditions")
    ask_about_state_matrix(model)
    if not parameters_of(model):
        if not given.has_states:
            is_A = not is_transfer(model)
            model = System.of_parts(model, None, None, None) if is_A else System.of_transfer(model)
        return sympy.true if has_stable_poles(model) else sympy.false
    condition = stable_region(model)
    ask_about_zeros(model)
    warn_of_noise_in_range(model, lambda: _quick_intervals(model))
    warn_of_noted_modes(model.domain, model.parameters)
    return condition


def _quick_intervals(model: SymbolicMatrix | System) -> list[tuple[float, float]]:
    """The stable range, as a place to look for noise, where there is one that is quickly found."""
    has_range = len(model.parameters) == 1 and not model.domain.functions
    is_quick = has_range and degree(characteristic(model)) <= _QUICK_DEGREE
    return stable_intervals(model) if is_quick else []
