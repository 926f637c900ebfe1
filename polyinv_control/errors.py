"""The library's errors and its warning."""

import inspect
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

import numpy as np


class PolyinvError(Exception):
    """Base of every error that the library raises; each also derives from a fitting built-in."""


class InputError(PolyinvError, ValueError):
    """An argument, a text or a file has a value that cannot be used."""


class ParametersError(InputError):
    """A question needs numbers, but there is a symbol beside the variable."""


class DelaysError(ParametersError):
    """A question needs a rational model, but there is a dead time."""


class DivisionError(InputError):
    """A text divides by zero."""


class InputTypeError(PolyinvError, TypeError):
    """An argument has a type that cannot be used."""


class EntryIndexError(PolyinvError, IndexError):
    """An index lies outside a matrix."""


class SingularMatrixError(PolyinvError, np.linalg.LinAlgError):
    """A matrix that must be inverted has a determinant that is identically zero."""


class RangeError(PolyinvError, OverflowError):
    """A result does not fit in float64."""


class LimitError(InputError):
    """An input exceeds one of the documented limits."""


class MemoryLimitError(LimitError, MemoryError):
    """A job would need more memory than the machine has."""


class CheckError(PolyinvError, ArithmeticError):
    """A computation failed its own check."""


class EngineError(PolyinvError, RuntimeError):
    """A parallel engine broke down."""


class MissingExtraError(PolyinvError, ImportError):
    """An optional dependency is not installed."""


class FileAccessError(PolyinvError, OSError):
    """A file cannot be read or written."""


class MissingFileError(FileAccessError, FileNotFoundError):
    """A file or its folder does not exist."""


class AccuracyWarning(UserWarning):
    """A result is doubtful; the message says why, and what to do instead."""


class LongWorkWarning(UserWarning):
    """Exact work is about to take long; the message gives the estimate and the faster way."""


def placed(error: PolyinvError, place: str) -> PolyinvError:
    """An error of the same kind, with a place in front of its message."""
    return type(error)(f"{place}: {error}")


def lacking_rational(delay: str, question: str, *, is_system: bool) -> DelaysError:
    """The error for a question that has no answer for a model with this dead time."""
    way_out = "the system's own pade(order)" if is_system else "rational(G).pade(order)"
    return DelaysError(
        f"{question} needs a rational model, but there is a delay of {delay}; {way_out} gives one, "
        "which has to_ss() and to_tf(). Responses from rest use the true delays"
    )


def lacking_values(names: Iterable[object], question: str = "this") -> ParametersError:
    """The error for a numeric question about a model with these parameters."""
    listed = list(map(str, names))
    state = "are parameters with no values" if len(listed) > 1 else "is a parameter with no value"
    return ParametersError(
        f"{question} needs numbers, but {', '.join(listed)} {state}; "
        f"use subs({listed[0]}=...), or --set {listed[0]}=... on the command line"
    )


_is_muted = ContextVar("is_muted", default=False)


@contextmanager
def muted() -> Iterator[None]:
    """Give no warning in this thread, for work whose result the user does not get."""
    token = _is_muted.set(True)
    try:
        yield
    finally:
        _is_muted.reset(token)


def warn(message: str, category: type[Warning] = AccuracyWarning) -> None:
    """Warn at the first frame outside the package, where the user can act on it."""
    if _is_muted.get():
        return
    package = os.path.dirname(__file__) + os.sep
    frame: FrameType | None = inspect.currentframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
