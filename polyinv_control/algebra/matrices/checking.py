"""Arrays and nested lists of numbers, checked entry by entry."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import scipy.sparse
import sympy
from flint import fmpq_poly

from ... import limits
from ...aliases import Array, Matrix, Table
from ...errors import InputError, InputTypeError, LimitError, PolyinvError, placed
from ..evaluation.extended import SPARSE_SHARE, nonzeros
from ..scalars.numbers import nearest_float, read_number
from ..scalars.polynomials import ZERO
from .packing import NumberArray, SparseArray

# This allows for a float64 array and one working copy of it.
BYTES_PER_FLOAT = 16
# Smaller integers fit in int64 with a bit to spare, so that negating one is safe.
_SMALL_INTEGER = 2**62
# Float64 holds every integer below this exactly.
EXACT_IN_FLOAT = 2**53
# Up to this many entries, a dense array is quicker whatever it holds.
SMALL_MATRIX = 64 * 64
_BYTES_PER_NUMBER = 128  # while it is one of Python's objects
_BYTES_PER_POWER = 512  # a coefficient matrix as one of NumPy's objects, with its name
# Even an empty row or column takes a place in a few arrays of indices.
_BYTES_PER_SPARSE_LINE = 64


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put the place in front of any library error."""
    try:
        yield
    except PolyinvError as error:
        raise placed(error, place) from None


def entry_name(name: str, row: int, column: int) -> str:
    """How messages point at an entry."""
    return f"{name}[{row}, {column}]"


def is_sequence(value: Any) -> bool:
    """Whether `value` is a list, a tuple or an array with an axis."""
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def require_size(rows: int, columns: int, name: str) -> None:
    """Refuse a matrix with too many entries."""
    if max(rows, 1) * max(columns, 1) > limits.ENTRIES:
        raise LimitError(f"{name} is {rows}×{columns}; the limit is {limits.ENTRIES} entries")


def rectangular(rows: Any, name: str) -> list[list[Any]]:
    """The rows of a nested sequence, which must be equally long."""
    if not is_sequence(rows) or not all(map(is_sequence, rows)):
        raise InputError(f"{name} must be a list of rows, such as [[1, 2], [3, 4]]")
    if len(rows) == 0:
        raise InputError(f"{name} is empty")
    require_size(len(rows), len(rows[0]), name)
    for index, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(
                f"{name} has ragged rows: row {index} has {len(row)} entries, "
                f"but row 0 has {len(rows[0])}"
            )
    return [list(row) for row in rows]


def constant_array(matrix: Any, name: str) -> Array:
    """A 2-D array whose elements keep their own type, so that no integer is rounded."""
    if _is_sparse(matrix):
        require_size(matrix.shape[0], matrix.shape[1], name)
        matrix = matrix.toarray()
    elif isinstance(matrix, sympy.MatrixBase):
        require_size(matrix.rows, matrix.cols, name)
        matrix = matrix.tolist()
    if np.ma.is_masked(matrix):
        raise InputError(f"{name} has masked entries")
    if isinstance(matrix, np.ndarray) and matrix.ndim == 2:
        return np.asarray(matrix)
    rows = rectangular(matrix if is_sequence(matrix) else [[matrix]], name)
    if all(type(value) is float for row in rows for value in row):
        return np.array(rows, dtype=np.float64).reshape(len(rows), len(rows[0]))
    array = np.empty((len(rows), len(rows[0])), dtype=object)
    for i, j in np.ndindex(array.shape):
        array[i, j] = rows[i][j]
    return array


def read_coefficients(matrices: Any, name: str) -> NumberArray | SparseArray | Table:
    """The contents of the matrix whose coefficient of power k is `matrices[k]`."""
    if not is_sequence(matrices):
        raise InputTypeError(f"{name}: expected a list of coefficient matrices [A0, A1, ...]")
    if len(matrices) == 0:
        raise InputError(f"{name} needs at least one coefficient matrix")
    limits.require_memory(_BYTES_PER_POWER * len(matrices), name)
    names = [f"{name}{power}" for power in range(len(matrices))] if len(matrices) > 1 else [name]
    arrays = [
        _checked_sparse(matrix, label) if _is_sparse(matrix) else constant_array(matrix, label)
        for matrix, label in zip(matrices, names, strict=True)
    ]
    for array, label in zip(arrays, names, strict=True):
        if array.shape != arrays[0].shape:
            raise InputError(
                f"mismatched shapes: {label} is {array.shape}, but {names[0]} is {arrays[0].shape}"
            )
    if _stays_sparse(arrays):
        return SparseArray.of(arrays)
    arrays = [constant_array(*pair) for pair in zip(arrays, names, strict=True)]
    require_size(arrays[0].shape[0], arrays[0].shape[1], name)
    limits.require_memory(BYTES_PER_FLOAT * arrays[0].size * len(arrays), name)
    if all(map(_holds_small_integers, arrays)):
        return NumberArray(np.array(arrays, dtype=np.int64))
    if all(_holds_doubles(array) for array in arrays):
        return NumberArray(np.array(arrays, dtype=np.float64))
    return _read_one_by_one(arrays, names)


def _is_sparse(matrix: Any) -> bool:
    return bool(scipy.sparse.issparse(matrix) and matrix.ndim == 2)


def _checked_sparse(matrix: Matrix, name: str) -> Matrix:
    """In compressed rows, with no entry repeated, and with its values checked if it is large."""
    limits.require_memory(_BYTES_PER_SPARSE_LINE * sum(matrix.shape), name)
    matrix = scipy.sparse.csr_array(matrix)
    if not matrix.has_canonical_format:
        matrix = matrix.copy()
        matrix.sum_duplicates()
    if math.prod(matrix.shape) <= SMALL_MATRIX or _holds_doubles(matrix.data):
        return matrix
    rows, columns, values = nonzeros(matrix)
    doubles = np.empty(len(values))
    for index, value in enumerate(values):  # complex or short floats, or a fault to point at
        with located(entry_name(name, rows[index], columns[index])):
            doubles[index] = nearest_float(exact := read_number(value))
        if read_number(doubles[index]) != exact:
            return matrix
    return scipy.sparse.csr_array((doubles, (rows, columns)), matrix.shape)


def _stays_sparse(arrays: Sequence[Matrix]) -> bool:
    entries = math.prod(arrays[0].shape)
    if entries <= SMALL_MATRIX or not any(map(_is_sparse, arrays)):
        return False
    held = [array.data if _is_sparse(array) else array for array in arrays]
    is_thin = max(map(np.count_nonzero, held)) <= SPARSE_SHARE * entries
    return (is_thin or entries > limits.ENTRIES) and all(map(_holds_doubles, held))


def _holds_small_integers(array: Array, bound: int = _SMALL_INTEGER) -> bool:
    if array.dtype == object:
        return all(type(value) is int and abs(value) < bound for value in array.flat)
    if array.dtype == np.float64:
        return bool((np.abs(array) < EXACT_IN_FLOAT).all() and (array == np.rint(array)).all())
    if array.dtype.kind not in "iub":
        return False
    # NumPy 2.1 and 2.2 can crash on comparing an array with an integer beyond its type's range.
    return -bound < int(array.min(initial=0)) and int(array.max(initial=0)) < bound


def _holds_doubles(array: Array) -> bool:
    if array.dtype == np.float64:
        return bool(np.isfinite(array).all())
    return _holds_small_integers(array, EXACT_IN_FLOAT)


def _read_one_by_one(arrays: Sequence[Array], names: Sequence[str]) -> Table:
    rows, columns = arrays[0].shape
    table = [[ZERO] * columns for _ in range(rows)]
    for i, j in np.ndindex(rows, columns):
        values = []
        for array, name in zip(arrays, names, strict=True):
            try:
                values.append(read_number(array[i, j]))
            except PolyinvError as error:
                raise type(error)(f"{entry_name(name, i, j)}: {error}") from None
        table[i][j] = fmpq_poly(values)
    return table


def read_polynomial(coefficients: Any, place: str) -> fmpq_poly:
    """A polynomial from one number, or from coefficients with the highest power first."""
    with located(place):
        values = coefficients if is_sequence(coefficients) else [coefficients]
        limits.require_memory(_BYTES_PER_NUMBER * len(values), "its coefficients")
        return fmpq_poly([read_number(value) for value in values][::-1])
