"""Nested lists that hold matrices and systems as blocks."""

from typing import Any

import control
import numpy as np
import scipy.sparse
import sympy

from ..algebra.matrices.checking import is_sequence, require_size
from ..algebra.matrices.shapes import require_fitting_blocks
from ..algebra.matrices.signals import Signals
from ..io.adapters.other_libraries import is_other_system
from ..systems.system import System
from .value import Value


def is_block_list(x: Any) -> bool:
    """Whether `x` is a list of rows with a matrix or a system among its entries."""
    is_nested = isinstance(x, list | tuple) or (
        isinstance(x, np.ndarray) and x.dtype == object and x.ndim == 2
    )
    if is_nested and len(x) and is_sequence(x[0]):
        require_size(len(x), len(x[0]), "the matrix")  # before every entry is looked at
    return is_nested and any(
        is_sequence(row)
        and getattr(row, "dtype", np.dtype(object)).kind == "O"
        and any(map(_is_block, row))
        for row in x
    )


def _is_block(entry: Any) -> bool:
    if type(entry) in (int, float, str):
        return False
    is_array = (isinstance(entry, np.ndarray) and entry.ndim == 2) or scipy.sparse.issparse(entry)
    return (
        is_array
        or isinstance(entry, Value | control.InputOutputSystem | sympy.MatrixBase)
        or is_other_system(entry)
    )


def lined_up(grid: list[list[Any]]) -> list[list[Any]]:
    """The blocks, checked. A scalar zero that must stretch becomes None."""
    is_sized = [[not _is_scalar_zero(core) for core in band] for band in grid]
    for i, band in enumerate(grid):
        for j in range(len(band)):
            if not is_sized[i][j] and any(is_sized[i]) and any(line[j] for line in is_sized):
                band[j] = None
    require_fitting_blocks([[core and core.shape for core in band] for band in grid])
    return grid


def _is_scalar_zero(core: Any) -> bool:
    if isinstance(core, System):
        return not core.model.A.shape[0] and _is_scalar_zero(core.model.D)
    return bool(core.shape == (1, 1) and core.degree < 0)


def block_signals(grid: list[list[Any]]) -> Signals:
    """The labels that the blocks give to all rows and to all columns, if those differ."""

    def labels(lines: Any, kind: str) -> tuple[str, ...] | None:
        found = [
            next(
                filter(None, (getattr(getattr(x, "signals", None), kind, None) for x in line)), None
            )
            for line in lines
        ]
        names = tuple(name for own in found for name in own or ())
        return names if all(found) and len(set(names)) == len(names) else None

    return Signals(labels(zip(*grid, strict=True), "inputs"), labels(grid, "outputs"))
