"""Shapes and indices of matrices, and the errors for those that do not fit."""

import operator
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...aliases import Shape
from ...errors import EntryIndexError, InputError, InputTypeError


def describe(shape: Shape) -> str:
    """A shape as messages write it."""
    return f"{shape[0]}×{shape[1]}"


def require_addable(left: Shape, right: Shape) -> None:
    """Refuse a sum of different shapes."""
    if left != right:
        hint = (
            "; a scalar k could mean k·I or k in every entry, so write k*eye(n) or k*ones(n), "
            "with np. before them in Python"
        )
        raise InputError(
            f"mismatched shapes: cannot add {describe(left)} and {describe(right)}"
            + (hint if (1, 1) in (left, right) else "")
        )


def require_multipliable(left: Shape, right: Shape) -> None:
    """Refuse a matrix product whose inner sizes differ."""
    if left[1] != right[0]:
        raise InputError(
            f"mismatched shapes: cannot multiply {describe(left)} by {describe(right)}"
        )


def require_same_rows(left: Shape, right: Shape) -> None:
    """Refuse the two sides of A X = B if they do not fit."""
    if left[0] != right[0]:
        shapes = f"A is {describe(left)}, but B is {describe(right)}"
        raise InputError(f"mismatched shapes: {shapes}; they need the same number of rows")


def require_square(shape: Shape, name: str) -> None:
    """Refuse a matrix that is not square."""
    if shape[0] != shape[1]:
        raise InputError(f"{name} must be square, but it is {describe(shape)}")


def resolve_index(key: Any, shape: Shape) -> tuple[list[int], list[int], bool]:
    """The rows and columns that `matrix[key]` picks, and whether it names a single entry."""
    if not isinstance(key, tuple) or len(key) != 2:
        raise InputTypeError("index a matrix by row and column, as in A[0, 1] or A[:2, :]")
    picked, single = [], True
    for part, size in zip(key, shape, strict=True):
        positions = range(size)
        try:
            if isinstance(part, slice):
                picked.append(list(positions[part]))
            elif isinstance(part, list | range) or np.ndim(part):
                picked.append([positions[_position(index)] for index in part])
            else:
                picked.append([positions[_position(part)]])
                continue
        except IndexError:
            raise EntryIndexError(f"index {key} is outside a {describe(shape)} matrix") from None
        except (TypeError, ValueError):
            raise InputTypeError(f"{part!r} is not a matrix index") from None
        single = False
    return picked[0], picked[1], single


def _position(index: Any) -> int:
    if isinstance(index, bool):  # a mask would be misread as rows 0 and 1
        raise TypeError
    return operator.index(index)


def require_fitting_blocks(shapes: Sequence[Sequence[Shape | None]]) -> None:
    """Refuse blocks that do not line up in rows and columns. None is a zero of any shape."""
    for axis, lines, word in ((0, shapes, "row"), (1, zip(*shapes, strict=True), "column")):
        for index, line in enumerate(lines):
            if len({shape[axis] for shape in line if shape}) != 1:
                listed = ", ".join(describe(shape) for shape in line if shape)
                raise InputError(f"mismatched shapes: the blocks in {word} {index} are {listed}")
