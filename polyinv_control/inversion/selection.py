"""The table of methods, and the choice that "auto" makes."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from ..engines.base import Engine
from ..engines.long_work import LONG_SECONDS
from ..errors import InputError, LimitError, warn
from . import costs, kernels
from .floating import in_floats
from .methods import (
    buslowicz,
    buslowicz_striped,
    cofactors,
    fft,
    fragulis,
    gauss_jordan,
    inouye,
    interpolation,
    pencil,
    pokorna,
)
from .modular.primes import OutOfPrimesError
from .problem import Problem, Solution
from .recurrences import by_primes
from .recurrences.recurrence import Recurrence

ARITHMETICS = ("exact", "float")

_FFT = Recurrence(fft.adjugate, uses_points=True)
_RECURRENCES = {
    "inouye": Recurrence(inouye.adjugate, inverts_leading=True),
    "buslowicz": Recurrence(buslowicz.adjugate, team_for_each_prime=True),
    "buslowicz-striped": Recurrence(buslowicz_striped.adjugate, team_for_each_prime=True),
    "fragulis": Recurrence(fragulis.adjugate),
    "pokorna": Recurrence(pokorna.adjugate, uses_points=True),
}
METHODS = ("auto", "interpolation", "gauss-jordan", *_RECURRENCES)

# Interpolation costs 0.5 ms to set up, so it wins from there on. But loading its kernels takes
# half a second, and compiling them, once, ten: until that is paid, small work avoids them.
_SMALL_SECONDS_WITH_KERNELS = 0.001
_SMALL_SECONDS_WITHOUT = 0.02
_LONG_WAIT_SECONDS = LONG_SECONDS  # as long as compiling would have taken


class _Choice(NamedTuple):
    seconds: float
    solve: Callable[[Problem, Engine], Solution]
    kernel: str | None = None


def require_method(method: str, known: tuple[str, ...]) -> None:
    """Refuse any other method than these."""
    if method not in known:
        raise InputError(f"unknown method {method!r}; choose one of {', '.join(known)}")


def choose_solver(method: str, arithmetic: str, engine: Engine) -> Callable[[Problem], Solution]:
    """The function that solves a problem this way; refuses what makes no sense."""
    require_method(method, METHODS)
    if arithmetic not in ARITHMETICS:
        raise InputError(f'unknown arithmetic {arithmetic!r}; choose "exact" or "float"')
    if method == "gauss-jordan":
        if arithmetic == "float":
            raise InputError(
                'method="gauss-jordan" cancels common factors, which arithmetic="float" cannot '
                'find; use arithmetic="exact" or another method'
            )
        return partial(gauss_jordan.solve, engine=engine)
    if arithmetic == "exact" and method not in _RECURRENCES:
        return partial(_automatic if method == "auto" else interpolation.solve, engine=engine)

    recurrence = _RECURRENCES.get(method, _FFT)
    in_step = method == "buslowicz-striped" or (
        arithmetic == "float" and not recurrence.uses_points
    )
    if in_step and not engine.has_teams:
        raise InputError(
            f'method="{method}" with arithmetic="{arithmetic}" needs workers that exchange data at '
            'each step, which an Executor as engine cannot give; use engine="threads" or "mpi"'
        )
    driver = by_primes.solve if arithmetic == "exact" else in_floats.solve
    solve = partial(driver, recurrence, engine=engine)
    return partial(inouye.via_column_proper, solve) if recurrence.inverts_leading else solve


def expected_seconds(method: str, problem: Problem, engine: Engine) -> float:
    """About how long the exact solution takes with this method, on this engine."""
    if method == "gauss-jordan":
        return costs.by_elimination(problem)
    if method == "auto":
        seconds, _, kernel = _choice(problem, engine)
        if kernel is None:
            return seconds
        if kernels.obstacle(kernel) is not None:
            return min(costs.by_elimination(problem), costs.by_recurrence(problem, "buslowicz"))
    elif method == "interpolation":
        seconds = costs.by_interpolation(problem)
    else:
        seconds = costs.by_recurrence(problem, method)
    return seconds / engine.sized(seconds).workers


def _choice(problem: Problem, engine: Engine) -> _Choice:
    """The method that "auto" expects to be quickest."""
    if problem.size <= cofactors.LARGEST_SIZE:
        plain = _Choice(costs.by_cofactors(problem), cofactors.solve)
    else:
        plain = _Choice(costs.by_elimination(problem), gauss_jordan.solve)
    if engine.workers == 1 and (problem.size == 1 or plain.seconds < _SMALL_SECONDS_WITH_KERNELS):
        return plain
    compiled = []
    if not interpolation.lacks_primes(problem):
        compiled += [_Choice(costs.by_interpolation(problem), interpolation.solve, "elimination")]
    if not problem.wants_adjugate:
        compiled += [_Choice(costs.by_pencil(problem), pencil.solve, pencil.KERNEL)]
    compiled.sort(key=lambda choice: choice.seconds)
    # A parallel engine that the user named gets a method with work to share, the same on all ranks.
    if engine.workers > 1 and compiled:
        return compiled[0]
    return min([plain, *compiled], key=_with_start)


def _with_start(choice: _Choice) -> float:
    if choice.kernel is None:
        return choice.seconds
    if f"{kernels.__name__}.{choice.kernel}" in sys.modules:
        return choice.seconds + _SMALL_SECONDS_WITH_KERNELS
    return max(choice.seconds, _SMALL_SECONDS_WITHOUT)


def _automatic(problem: Problem, engine: Engine) -> Solution:
    try:
        return _choice(problem, engine).solve(problem, engine)
    except OutOfPrimesError:
        return gauss_jordan.solve(problem, engine)
    except kernels.NoKernelsError as error:
        return _without_kernels(problem, engine, error.obstacle)


def _without_kernels(problem: Problem, engine: Engine, obstacle: str) -> Solution:
    """The quicker of Gauss-Jordan and Buslowicz's recurrence, which need no compiler."""
    by_elimination = costs.by_elimination(problem)
    by_recurrence = costs.by_recurrence(problem, "buslowicz")
    if min(by_elimination, by_recurrence) > _LONG_WAIT_SECONDS:
        warn(f"numba cannot run ({obstacle}), so this takes a far slower method", UserWarning)
    if by_recurrence < by_elimination:
        with suppress(LimitError):  # it needs more memory, and enough primes
            return by_primes.solve(_RECURRENCES["buslowicz"], problem, engine)
    return gauss_jordan.solve(problem, engine)
