"""The operators of all public types: the same for numbers, parameters and dead times."""

import operator
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn, cast

import numpy as np

from .. import limits
from ..algebra.matrices.exact_fraction import ExactFraction, as_fraction
from ..algebra.matrices.exact_matrix import ExactMatrix
from ..algebra.matrices.shapes import describe, require_multipliable, require_square
from ..algebra.unification import as_polynomial, as_transfer, is_polynomial, is_transfer, unified
from ..analysis.nonsquare.common_divisors import quotient_and_remainder
from ..errors import (
    InputError,
    InputTypeError,
    LimitError,
    SingularMatrixError,
    muted,
)
from ..inversion.division import invert
from ..systems.lost_modes import noting_cancellation
from ..systems.system import System
from .arrays import ANSWERS, ARRANGEMENTS, refusal, takes_objects
from .connections import system_inverse, system_product, system_sum
from .loops import connection, gives_delay_matrix
from .powers import power
from .printed import Printed
from .python_control import is_called_from
from .reader import has_states, is_operand, read, read_polymatrix
from .value import Core, Value, unwrap, wrap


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
        # What cancels in L/(1 + L) is no mode of a real connection.
        return system_product(left, system_inverse(right), warns=False)
    except SingularMatrixError as error:
        raise SingularMatrixError(f"division by zero: {error}") from None


def _quotient(left: Any, right: Any) -> Any:
    """A polynomial matrix over a number stays one."""
    _require_scalar(right)
    if right.degree < 0:
        raise SingularMatrixError("division by zero")
    is_number = right.degree == 0 and not is_transfer(right)
    if is_number and is_polynomial(reciprocal := invert(right)):
        return left * as_polynomial(reciprocal)
    return as_transfer(left) * invert(right)


_OF_SYSTEMS: dict[Callable[..., Any], Callable[[System, System], System]] = {
    operator.add: system_sum,
    operator.sub: lambda left, right: system_sum(left, -right),
    operator.mul: system_product,
    operator.matmul: _system_matrix_product,
    _quotient: _system_quotient,
}


def _binary(operation: Callable[..., Any], left: Any, right: Any) -> Any:
    if not (is_operand(left) and is_operand(right)):
        return NotImplemented
    connects = any(isinstance(x, Value) and has_states(x) for x in (left, right))
    operands = read({"the left operand": left, "the right operand": right}, connects=connects)
    if connects:
        return connection(_OF_SYSTEMS[operation](*(x.minimal_system() for x in operands)), operands)
    matrices = unified(*(x.matrix() for x in operands))
    if any(isinstance(matrix, ExactFraction) for matrix in matrices):
        matrices = list(map(as_transfer, matrices))
    return wrap(operation(*matrices))


def _with_remainder(N: Any, D: Any) -> Any:
    if not (is_operand(N) and is_operand(D)):
        return NotImplemented
    parts = quotient_and_remainder(
        read_polymatrix(N, "the dividend"), read_polymatrix(D, "the divisor")
    )
    return tuple(map(wrap, parts))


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
    if count < 0:
        x = wrap((system_inverse if has_states(x) else invert)(unwrap(x)))
    return power(x, abs(count))


def joined(blocks: list[list[Any]]) -> Any:
    """The public value for nested lists of blocks. It is a system if one of them is a PMD."""
    connects = any(isinstance(x, Value) and has_states(x) for row in blocks for x in row)
    (whole,) = arguments = read({"the blocks": blocks}, connects=connects)
    if connects and gives_delay_matrix(arguments):
        for leaf in filter(lambda leaf: leaf.has_states, whole.leaves):
            noting_cancellation(leaf.core.model)
    elif connects:
        return wrap(whole.minimal_system())
    return wrap(whole.matrix())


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
        return wrap(-cast(Any, self._core))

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
        is_inner = is_called_from("scipy.sparse", "numpy._core")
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
