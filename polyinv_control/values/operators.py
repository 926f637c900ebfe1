"""The operators of all public types: both operands are raised to the richer kind of the two."""

import operator
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NoReturn, cast

import numpy as np

from .. import limits
from ..computed.connections import (
    negated,
    system_difference,
    system_inverse,
    system_product,
    system_quotient,
    system_sum,
)
from ..delays.matrix import DelayedMatrix
from ..errors import (
    InputError,
    InputTypeError,
    LimitError,
    ParametersError,
    SingularMatrixError,
    muted,
)
from ..matrices.exact_fraction import ExactFraction, as_fraction
from ..matrices.exact_matrix import ExactMatrix
from ..matrices.shapes import describe, require_multipliable, require_square
from ..matrices.signals import NO_SIGNALS
from ..multivariate.matrix import SymbolicMatrix
from ..nonsquare.divisors import quotient_and_remainder
from ..parametric.connections import invert
from ..parametric.models import simplest
from ..parametric.system import SymbolicSystem
from ..systems.division import invert_fraction
from ..systems.system import System
from .arguments import (
    has_states,
    is_delayed,
    is_operand,
    read_matrix,
    read_minimal_system,
    read_polymatrix,
)
from .arrays import ANSWERS, ARRANGEMENTS, refusal, takes_objects
from .base import Core, Value, core_of, cover
from .callers import is_called_from
from .formats import Printed
from .powers import power
from .symbolic_arguments import SymbolicCall, is_system

_NAME = "the operand"


def _system_matrix_product(left: System, right: System) -> System:
    require_multipliable(left.shape, right.shape)
    return system_product(left, right)


def _require_scalar(divisor: Any) -> None:
    if divisor.shape != (1, 1):
        raise InputError(
            f"dividing by a {describe(divisor.shape)} matrix H is ambiguous; write G * pc.inv(H) "
            "or pc.solve(H, G), and for a loop pc.feedback(L)"
        )


def _system_quotient(left: System, right: System) -> System:
    _require_scalar(right)
    try:
        return system_quotient(left, right)
    except SingularMatrixError as error:
        raise SingularMatrixError(f"division by zero: {error}") from None


def _quotient(left: Any, right: Any) -> Any:
    """A polynomial matrix over a number stays one."""
    _require_scalar(right)
    if right.degree < 0:
        raise SingularMatrixError("division by zero")
    if isinstance(right, SymbolicMatrix):
        inverse = invert(right)
        return left * (inverse if right.is_transfer or right.degree else inverse.as_polynomial())
    reciprocal = invert_fraction(as_fraction(right))
    if isinstance(left, ExactMatrix) and right.degree == 0:
        return left * reciprocal.least[0]
    return as_fraction(left) * reciprocal


_OF_SYSTEMS: dict[Callable[..., Any], Callable[[System, System], System]] = {
    operator.add: system_sum,
    operator.sub: system_difference,
    operator.mul: system_product,
    operator.matmul: _system_matrix_product,
    _quotient: _system_quotient,
}


def _binary(operation: Callable[..., Any], left: Any, right: Any) -> Any:
    if not (is_operand(left) and is_operand(right)):
        return NotImplemented
    if not (is_delayed(left) or is_delayed(right)):
        with suppress(ParametersError):
            return _on_numbers(operation, left, right)
    call = SymbolicCall({"the left operand": left, "the right operand": right}, takes_delays=True)
    first, second = map(call.transfer, call.names)
    return _symbolic_result(operation(first, second), left, right)


def _symbolic_result(matrix: SymbolicMatrix, *operands: Any) -> Any:
    is_one = any(isinstance(x, Value) and is_system(x) for x in operands)
    return cover(simplest(SymbolicSystem.standing_for(matrix) if is_one else matrix))


def _on_numbers(operation: Callable[..., Any], left: Any, right: Any) -> Any:
    if any(isinstance(x, Value) and has_states(x) for x in (left, right)):
        first, second = (read_minimal_system(x, _NAME) for x in (left, right))
        return cover(_OF_SYSTEMS[operation](first, second))
    matrices = [read_matrix(x, _NAME) for x in (left, right)]
    if any(isinstance(matrix, ExactFraction) for matrix in matrices):
        return cover(operation(*map(as_fraction, matrices)))
    return cover(operation(*matrices))


def _with_remainder(N: Any, D: Any) -> Any:
    if not (is_operand(N) and is_operand(D)):
        return NotImplemented
    parts = quotient_and_remainder(
        read_polymatrix(N, "the dividend"), read_polymatrix(D, "the divisor")
    )
    return tuple(map(cover, parts))


def _inverse(x: Any) -> Any:
    """Of the same kind, but that a polynomial matrix gives a rational one."""
    core = core_of(x)
    if isinstance(core, System):
        return cover(system_inverse(core))
    if isinstance(core, SymbolicMatrix | SymbolicSystem | DelayedMatrix):
        return _symbolic_result(invert(core.matrix if isinstance(core, DelayedMatrix) else core), x)
    return cover(invert_fraction(as_fraction(core)))


def _power(x: Any, exponent: Any) -> Any:
    try:
        count = operator.index(
            int(exponent) if isinstance(exponent, float) and exponent.is_integer() else exponent
        )
    except TypeError:
        raise InputTypeError(
            f"a matrix or a system has only whole powers, not {exponent!r}"
        ) from None
    require_square(x.shape, "a matrix that is raised to a power")
    if abs(count) > limits.DEGREE:
        raise LimitError(f"the exponent is beyond the limit, {limits.DEGREE}")
    if count == 0:
        with muted():
            return 0 * x + np.eye(x.shape[0], dtype=int)
    return power(x if count > 0 else _inverse(x), abs(count))


def joined(blocks: list[list[Any]]) -> Any:
    """The public value for nested lists of blocks. It is a system if one of them is a PMD."""
    parts = [x for row in blocks for x in row]
    with suppress(ParametersError):
        if any(isinstance(x, Value) and has_states(x) for x in parts):
            return cover(read_minimal_system(blocks, "the blocks"))
        return cover(read_matrix(blocks, "the blocks"))
    return _symbolic_result(
        SymbolicCall({"the blocks": blocks}, takes_delays=True).transfer("the blocks"), *parts
    )


class Operand(Printed[Core]):
    """A public value with `+ - * / @` and `**`, which take any matrix or system on either side."""

    def __add__(self, other: Any) -> Any:
        return _binary(operator.add, self, other)

    def __radd__(self, other: Any) -> Any:
        return _binary(operator.add, other, self)

    def __sub__(self, other: Any) -> Any:
        return _binary(operator.sub, self, other)

    def __rsub__(self, other: Any) -> Any:
        return _binary(operator.sub, other, self)

    def __mul__(self, other: Any) -> Any:
        return _binary(operator.mul, self, other)

    def __rmul__(self, other: Any) -> Any:
        return _binary(operator.mul, other, self)

    def __matmul__(self, other: Any) -> Any:
        return _binary(operator.matmul, self, other)

    def __rmatmul__(self, other: Any) -> Any:
        return _binary(operator.matmul, other, self)

    def __truediv__(self, other: Any) -> Any:
        return _binary(_quotient, self, other)

    def __rtruediv__(self, other: Any) -> Any:
        return _binary(_quotient, other, self)

    def __divmod__(self, other: Any) -> Any:
        return _with_remainder(self, other)

    def __rdivmod__(self, other: Any) -> Any:
        return _with_remainder(other, self)

    def __pow__(self, exponent: Any) -> Any:
        return _power(self, exponent)

    def __xor__(self, _: object) -> NoReturn:
        raise InputTypeError("in Python a power is written G**2; ^ is a power only inside text")

    def __pos__(self) -> Any:
        return self

    def __neg__(self) -> Any:
        core: Any = self._core
        if isinstance(core, SymbolicSystem):
            return cover(
                replace(core, C=-core.C, D=-core.D, signals=core.signals.beside(NO_SIGNALS))
            )
        return cover(negated(core) if isinstance(core, System) else -core)

    def __array_function__(self, function: Any, _: Any, arguments: Any, keywords: Any) -> Any:
        if function in ARRANGEMENTS:
            return joined(ARRANGEMENTS[function](*arguments, **keywords))
        if function in (np.dot, np.array_equal) and len(arguments) == 2 and not keywords:
            return (operator.mul if function is np.dot else operator.eq)(*arguments)
        if function in ANSWERS and len(arguments) == 1 and not keywords:
            return ANSWERS[function](*arguments)
        with suppress(TypeError, AttributeError, IndexError, np.linalg.LinAlgError):
            result = function._implementation(*arguments, **keywords)  # noqa: SLF001 - see NEP 18
            has_objects = isinstance(result, np.ndarray) and result.dtype == object
            if not has_objects if self._is_numeric else takes_objects(function, arguments):
                return result
        raise refusal(self, f"this call of NumPy's {function.__name__}")

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        # A sparse array leaves a product to our reflected operator only if it finds one object,
        # and np.sum adds such objects with our operators.
        is_inner = is_called_from("scipy.sparse") or is_called_from("numpy._core")
        if is_inner or (not self._is_numeric if dtype is None else np.dtype(dtype) == object):
            (holder := np.empty((), dtype=object))[()] = self
            return holder
        if not self._is_numeric:
            raise refusal(self, "NumPy")
        return as_fraction(cast(Any, self._core)).least[0].coefficients()[0].astype(dtype or float)

    @property
    def _is_numeric(self) -> bool:
        """A constant matrix is an array of numbers to NumPy, and any other value is one object."""
        return isinstance(self._core, ExactMatrix | ExactFraction) and self._core.degree <= 0
