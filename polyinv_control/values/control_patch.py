"""The changes that we make to python-control, so that its functions take our systems.

They affect only what it does with our values, and text that it would fail to draw. Deriving our
values from its own classes would instead let its algebra convert them unasked, which silently drops
an improper part.
"""

import importlib
import sys
from collections.abc import Callable
from functools import partial, wraps
from typing import Any

import control
import matplotlib.pyplot as plt
import numpy as np

from ..errors import InputError, InputTypeError, lacking_values
from ..printing.figures import drawable, make_drawable
from .arguments import is_parametric
from .base import Value
from .lti import ControlSystem
from .operators import Operand

# These need only the methods of `LTI`, but first ask for its class.
_ASKING_FOR_A_CLASS = ("control.freqplot", "control.pzmap", "control.nichols")
_CONVERTERS = {"_convert_to_statespace": "to_ss", "_convert_to_transfer_function": "to_tf"}


def _require_system(x: Any) -> None:
    """python-control would go on, to an error that says nothing or to an empty system."""
    if is_parametric(x):
        raise lacking_values(x.parameters, "python-control")
    if isinstance(x, Operand) and not isinstance(x, control.LTI):
        raise InputTypeError(
            f"a {type(x).__name__} is no system; use pmd(A).to_ss() for A x = u, or "
            "rational(A).to_tf() for the transfer matrix A"
        )


def _widened(original: type) -> type:
    """A stand-in for the class, of which our systems are instances too."""

    class Widening(type):
        def __instancecheck__(cls, instance: Any) -> bool:
            _require_system(instance)
            return isinstance(instance, original | ControlSystem)

        def __call__(cls, *arguments: Any, **keywords: Any) -> Any:
            return original(*arguments, **keywords)

    return Widening(original.__name__, (original,), {"__module__": __name__})


def _taking_ours(convert: Callable[..., Any], method: str) -> Callable[..., Any]:
    @wraps(convert)
    def converted(system: Any, *arguments: Any, **keywords: Any) -> Any:
        if isinstance(system, Value) and (is_parametric(system) or isinstance(system, control.LTI)):
            # The states of a realisation are not the unknowns for which the user has values.
            if np.any(sys._getframe(1).f_locals.get("X0", 0)):  # noqa: SLF001 - it is documented
                raise InputError(
                    f"python-control cannot start a {type(system).__name__} from initial "
                    f"values; use "
                    "its own initial_response or forced_response, or the states of to_ss()"
                )
            return getattr(system, method)()
        return convert(system, *arguments, **keywords)

    return converted


def _refusing_ours(initialize: Callable[..., None]) -> Callable[..., None]:
    """`ss` and `nlsys` take anything else that can be called for the equation of a system."""

    @wraps(initialize)
    def checked(self: Any, *arguments: Any, **keywords: Any) -> None:
        if arguments and isinstance(arguments[0], Value):
            _require_system(arguments[0])
            raise InputTypeError(
                f"a {type(arguments[0]).__name__} is no update function; use to_ss()"
            )
        initialize(self, *arguments, **keywords)

    return checked


def _leaving_ours(divide: Callable[..., Any]) -> Callable[..., Any]:
    """Its other operators leave our values to our own, which are exact; this one would round."""

    @wraps(divide)
    def deferring(self: Any, other: Any) -> Any:
        return NotImplemented if isinstance(other, Value) else divide(self, other)

    return deferring


def _converting_first(function: Callable[..., Any]) -> Callable[..., Any]:
    """`phase_crossover_frequencies` and `combine_tf` read coefficients without converting."""

    @wraps(function)
    def converted(system: Any, *arguments: Any, **keywords: Any) -> Any:
        _require_system(system)
        system = system.to_tf() if isinstance(system, ControlSystem) else system
        return function(system, *arguments, **keywords)

    return converted


def _titling_plainly(set_title: Callable[..., None]) -> Callable[..., None]:
    """It lays the figure out, which is the first time that matplotlib reads the names."""

    @wraps(set_title)
    def titled(title: Any, fig: Any = None, *arguments: Any, **keywords: Any) -> None:
        make_drawable(fig or plt.gcf())
        set_title(title and drawable(title), fig, *arguments, **keywords)

    return titled


def _ending_plainly(initialize: Callable[..., None]) -> Callable[..., None]:
    """A legend may come after the title."""

    @wraps(initialize)
    def finished(self: Any, *arguments: Any, **keywords: Any) -> None:
        initialize(self, *arguments, **keywords)
        make_drawable(self.figure)

    return finished


def admit_our_systems() -> None:
    """Make the changes, as far as python-control still has those names."""
    for name in _ASKING_FOR_A_CLASS:
        _replace(
            importlib.import_module(name), "TransferFunction", control.TransferFunction, _widened
        )
    control.NonlinearIOSystem.__init__ = _refusing_ours(control.NonlinearIOSystem.__init__)
    control.TransferFunction.__truediv__ = _leaving_ours(control.TransferFunction.__truediv__)
    control.ControlPlot.__init__ = _ending_plainly(control.ControlPlot.__init__)
    for name, method in _CONVERTERS.items():
        original = getattr(control.statesp, name, None) or getattr(control.xferfcn, name, None)
        _replace_everywhere(name, original, partial(_taking_ours, method=method))
    for home, name, change in (
        (control.margins, "_poly_z_invz", _converting_first),
        (control.bdalg, "_ensure_tf", _converting_first),
        (control.ctrlplot, "_update_plot_title", _titling_plainly),
    ):
        _replace_everywhere(name, getattr(home, name, None), change)


def _replace_everywhere(name: str, original: Any, change: Callable[[Any], Any]) -> None:
    for module in [x for key, x in sys.modules.items() if key.startswith("control.")]:
        _replace(module, name, original, change)


def _replace(module: Any, name: str, original: Any, change: Callable[[Any], Any]) -> None:
    if original is not None and vars(module).get(name) is original:
        setattr(module, name, change(original))
