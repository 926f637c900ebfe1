"""NumPy's functions on our values join them exactly, hold each as one object, or refuse."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import InputTypeError
from .value import Value


def _stacked(parts: Any, axis: int = 0) -> list[list[Any]]:
    if axis not in (0, 1, -1, -2):
        raise InputTypeError("matrices are joined along axis 0 or 1")
    return [list(parts)] if axis % 2 else [[part] for part in parts]


def _nested(parts: Any) -> list[list[Any]]:
    return parts if all(isinstance(row, list) for row in parts) else [list(parts)]


ARRANGEMENTS: dict[Callable[..., Any], Callable[..., list[list[Any]]]] = {
    np.hstack: lambda parts: _stacked(parts, 1),
    np.column_stack: lambda parts: _stacked(parts, 1),
    np.vstack: lambda parts: _stacked(parts),
    np.concatenate: _stacked,
    np.block: _nested,
}
"""For each function that joins matrices, its blocks as nested lists."""
ANSWERS: dict[Callable[..., Any], Callable[..., Any]] = {
    np.shape: lambda x: x.shape,
    np.ndim: lambda _: 2,
    np.transpose: lambda x: x.T,
}
# These only put objects in places or count them, so it does not matter what is inside them.
_PLACING = {
    *(np.where, np.select, np.stack, np.dstack, np.append, np.insert, np.tile, np.repeat),
    *(np.atleast_1d, np.atleast_2d, np.atleast_3d, np.expand_dims, np.squeeze, np.ravel, np.copy),
    *(np.broadcast_to, np.broadcast_arrays, np.meshgrid, np.resize, np.full_like, np.copyto),
    *(np.put, np.fill_diagonal, np.size, np.array_equiv),
}


def takes_objects(function: Any, arguments: Any) -> bool:
    """Whether NumPy is right with a matrix as one object. It would give it the rank 1."""
    if function in (np.kron, np.outer):  # numbers times a matrix are its multiples, as blocks
        return not isinstance(arguments[0], Value)
    return function in _PLACING


def refusal(value: Any, what: str) -> InputTypeError:
    """The error for anything else."""
    return InputTypeError(
        f"a {type(value).__name__} is no array of numbers, so {what} cannot take it. Call it to "
        "evaluate it, as in G(1j); join matrices with np.block or rational([[G, H]]); invert them "
        "with inv(G); and give python-control a system's to_ss() or to_tf()"
    )
