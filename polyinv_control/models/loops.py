"""Loops of any two arguments, and the kind of value that a connection or an inverse gives."""

from collections.abc import Sequence
from typing import Any

import control

from ..algebra.matrices.checking import read_polynomial
from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.matrices.signals import NO_SIGNALS
from ..algebra.scalars.polynomials import ONE
from ..algebra.unification import domain_of, parameters_of
from ..io.adapters.other_libraries import is_other_system
from ..io.adapters.to_control import rounded_transfer_function
from ..systems import interconnect
from ..systems.lost_modes import noting_cancellation, warn_of_unstable_modes
from ..systems.system import System
from ..tolerance.questions import shared_tol, stated_transfer, warn_of_noise
from .connections import system_loop
from .reader import Argument, has_states, read
from .value import wrap


def closed_loop(G: Any, K: Any, sign: float) -> Any:
    """The transfer matrix that the function `feedback` gives."""
    arguments = read({"G": G, "K": K}, connects=True)
    plant, controller = parts = [argument.system() for argument in arguments]
    if shared_tol(*parts) is not None:
        loop = system_loop([x.minimal_system() for x in arguments], sign, minimal=True)
        return like_argument(G, stated_transfer(loop))
    closed = interconnect.loop(plant.model, controller.model, sign)
    closed = noting_cancellation(closed, [x.model for x in parts if x.is_fraction])
    for given in (G, K):
        if isinstance(given, control.TransferFunction) and given.issiso():
            # python-control's own products leave a cancelled mode in both polynomials.
            num, den = (read_polynomial(part[0][0], "G") for part in (given.num, given.den))
            warn_of_unstable_modes(num.gcd(den) if num else ONE, closed.variable.is_discrete)
    warn_of_noise(closed, [x for given, x in zip((G, K), parts, strict=True) if is_data(given)])
    return like_argument(G, System(closed, plant.signals.beside(NO_SIGNALS)).transfer())


def connection(result: System, arguments: Sequence[Argument]) -> Any:
    """The public value for a connection with no hidden mode."""
    return wrap(result.transfer() if gives_delay_matrix(arguments) else result)


def gives_delay_matrix(arguments: Sequence[Argument]) -> bool:
    """A PMD beside a matrix with dead times gives such a matrix; only a DelayPMD gives a system."""
    cores = [leaf.core for argument in arguments for leaf in argument.leaves]
    delayed = [core for core in cores if domain_of(core).lags]
    is_system = any(isinstance(core, System) for core in delayed)
    return bool(delayed) and not (is_system or any(parameters_of(x) for x in cores))


def is_data(x: Any) -> bool:
    """Whether `x` is a system whose numbers may be rounded; a matrix is taken at its word."""
    return has_states(x) or is_other_system(x) or isinstance(x, control.TransferFunction)


def like_argument(argument: Any, result: Any) -> Any:
    """A transfer function for one of python-control's systems, if one can hold the result."""
    is_control = isinstance(argument, control.TransferFunction | control.StateSpace)
    is_rounded = is_control and isinstance(result, ExactFraction)
    return rounded_transfer_function(result) if is_rounded else wrap(result)
