"""All that depends on python-control's insides, or on who calls: hand it what it expects.

Our changes to it affect only what it does with our values, and text that it would fail to draw.
Deriving our values from its own classes would instead let its algebra convert them unasked, which
silently drops an improper part.
"""

import importlib
import re
import sys
from collections.abc import Callable
from functools import partial, wraps
from typing import Any, cast

import control
import matplotlib.pyplot as plt
import numpy as np

from ..algebra.matrices.shapes import resolve_index
from ..algebra.printing.figures import drawable, make_drawable
from ..algebra.unification import parameters_of
from ..errors import InputError, InputTypeError, lacking_values, warn
from ..systems.delay_poles import leading_poles
from .value import Value

# These need only the methods of `LTI`, but first ask for its class.
_ASKING_FOR_A_CLASS = ("control.freqplot", "control.pzmap", "control.nichols")
_CONVERTERS = {"_convert_to_statespace": "to_ss", "_convert_to_transfer_function": "to_tf"}


_LAST_TRIED = 0, 10


def is_called_from(*packages: str) -> bool:
    """Whether the caller of the function that asks is in one of these packages."""
    module = sys._getframe(2).f_globals.get("__name__", "")  # noqa: SLF001 - it is documented
    return any(f"{module}.".startswith(f"{package}.") for package in packages)


def answer_as_control_expects(kind: Any, *, is_matrix: bool, has_delays: bool) -> None:
    """Give a public class the few answers in which python-control differs from our users."""
    pick, evaluate, poles, zeros = kind.__getitem__, kind.__call__, kind.poles, kind.zeros

    def channel(system: Any, key: Any) -> Any:
        """It takes one entry for a system."""
        return pick(
            system, resolve_index(key, system.shape)[:2] if is_called_from("control") else key
        )

    @wraps(evaluate)
    def squeezed(system: Any, x: Any, *arguments: Any, **keywords: Any) -> Any:
        if not arguments and is_called_from("control"):
            keywords.setdefault("squeeze", None)
        return evaluate(system, x, *arguments, **keywords)

    def roughly(exact: Callable[..., Any], rough: Callable[[Any], Any]) -> Callable[..., Any]:
        """Its plots only choose frequencies by them, and lead a contour around integrators."""

        @wraps(exact)
        def roots(system: Any, **keywords: Any) -> Any:
            return (
                rough(system) if is_called_from("control.freqplot") else exact(system, **keywords)
            )

        return roots

    kind._isstatic = lambda _: False  # noqa: SLF001 - python-control asks every system
    if is_matrix:
        kind.__getitem__, kind.__call__ = channel, squeezed
    if has_delays:
        kind.poles = roughly(poles, lambda x: leading_poles(kind._delayed(x)))  # noqa: SLF001
        kind.zeros = roughly(zeros, kind._corner_roots)  # noqa: SLF001


def lend_methods(kind: Any) -> None:
    """Its functions call these on whatever they get; on a formula, they end in our own refusal."""
    for name in ("isctime", "frequency_response", "damp"):
        setattr(kind, name, getattr(control.LTI, name))

    @wraps(control.LTI.isdtime)
    def isdtime(system: Any, strict: bool = False) -> bool:
        """Its own cannot compare a symbolic sampling time with zero."""
        return not strict if system.dt is None else bool(system.dt)

    def for_users(formulas: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(formulas)
        def roots(system: Any, **keywords: Any) -> Any:
            if is_called_from("control"):
                _require_system(system)
            return formulas(system, **keywords)

        return roots

    kind.isdtime, kind.poles, kind.zeros = isdtime, for_users(kind.poles), for_users(kind.zeros)


def _require_system(x: Any) -> None:
    """python-control would go on, to an error that says nothing or to an empty system."""
    if isinstance(x, Value) and parameters_of(x):
        raise lacking_values(parameters_of(x), "python-control")
    if isinstance(x, Value) and not isinstance(x, control.LTI):
        raise InputTypeError(
            f"a {type(x).__name__} is no system; use pmd(A).to_ss() for A x = u, or "
            "rational(A).to_tf() for the transfer matrix A"
        )


def _widened(original: type) -> type:
    """A stand-in for the class, of which our systems are instances too."""

    class Widening(type):
        def __instancecheck__(cls, instance: Any) -> bool:
            _require_system(instance)
            return isinstance(instance, original | Value)

        def __call__(cls, *arguments: Any, **keywords: Any) -> Any:
            return original(*arguments, **keywords)

    return Widening(original.__name__, (original,), {"__module__": __name__})


def _taking_ours(convert: Callable[..., Any], method: str) -> Callable[..., Any]:
    @wraps(convert)
    def converted(system: Any, *arguments: Any, **keywords: Any) -> Any:
        if isinstance(system, Value) and hasattr(system, method):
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
        system = cast(Any, system).to_tf() if isinstance(system, Value) else system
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
    if tuple(map(int, re.findall(r"[0-9]+", control.__version__)[:2])) > _LAST_TRIED:
        warn(
            f"python-control {control.__version__} is newer than any that polyinv_control was "
            "tried with. If it misreads one of our systems, hand it to_ss() or to_tf()",
            UserWarning,
        )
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
