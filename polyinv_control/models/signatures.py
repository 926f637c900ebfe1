"""The types that the public signatures name, and the guard of the functions that invert."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from fractions import Fraction
from functools import wraps
from typing import Any, Literal, ParamSpec, TypeAlias, TypeVar

import control
import numpy as np
import sympy

from ..engines.mpi import shared_failures
from ..errors import InputTypeError
from .value import Value

PolynomialLike: TypeAlias = (
    Value[Any] | str | sympy.Matrix | sympy.Expr | np.ndarray | Sequence[Sequence[object]] | float
)
"""One of our matrices, text, a SymPy matrix or expression, an array, nested lists or a number."""
SystemLike: TypeAlias = PolynomialLike | control.LTI
"""Any of those, also with quotients; one of our systems, or one of python-control."""
Numbers: TypeAlias = float | Sequence[float] | Sequence[Sequence[float]] | np.ndarray
"""One number, or an array or a list of them."""
InitialState: TypeAlias = Mapping[str, float] | Numbers | None
"""Initial values, by name or in the order of the unknowns."""
Points: TypeAlias = complex | Sequence[complex] | np.ndarray
"""One point of the complex plane, or a list of them."""
Names: TypeAlias = str | Sequence[str] | None
"""The names of signals; None keeps or numbers them."""
Parameters: TypeAlias = str | sympy.Symbol | Sequence[str | sympy.Symbol] | None
"""The names of parameters, as a list or as one text."""
ParameterValue: TypeAlias = float | Fraction | str | sympy.Expr
"""A number, or an expression in other parameters."""
Values: TypeAlias = Mapping[str | sympy.Symbol, ParameterValue]
"""Such values, by the names or the symbols of their parameters."""
Roots: TypeAlias = np.ndarray | list[sympy.Expr]
"""Numbers, or formulas if the model has parameters."""
LeftOrRight: TypeAlias = Literal["left", "right"]
Arithmetic: TypeAlias = Literal["exact", "float"]
EngineLike: TypeAlias = Literal["serial", "threads", "mpi"] | Executor | None

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def takes_engine(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Under MPI, an error anywhere in the call is raised on all ranks; so is a misspelt option."""
    parameters = inspect.signature(function).parameters
    options = [name for name, own in parameters.items() if own.kind is own.KEYWORD_ONLY]

    @wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        with shared_failures(keywords.get("engine")):
            if unknown := keywords.keys() - parameters.keys():
                known = ", ".join(options)
                raise InputTypeError(f"unknown argument {min(unknown)!r}; the options are {known}")
            return function(*arguments, **keywords)

    return call
