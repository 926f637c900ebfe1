"""MATLAB's values as SciPy and mat-io give them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....algebra.matrices.checking import entry_name, read_polynomial
from ....algebra.matrices.exact_fraction import ExactFraction, from_ratios
from ....algebra.scalars.polynomials import Ratio, lowest_terms
from ....algebra.scalars.variable import Variable
from ....aliases import Array, Timebase
from ....errors import InputError


@dataclass
class Record:
    """A struct, or an object if it has a class."""

    properties: dict[str, Any]
    classname: str = ""


def class_of(value: Any) -> str:
    """That of an object, and else the empty text."""
    return str(getattr(value, "classname", None) or "")


def fields_of(value: Any) -> dict[str, Any] | None:
    """Those of one struct or one object, and else None."""
    if isinstance(properties := getattr(value, "properties", None), dict):
        return properties
    if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        return {name: np.asarray(value).ravel()[0][name] for name in value.dtype.names}
    return None


def texts_of(array: Any, name: str) -> list[str]:
    """From a matrix of characters, a cell array of texts, or an array of strings."""
    items = [np.ravel(item) for item in np.ravel(array)]
    if any(item.size > 1 or (item.size and item.dtype.kind not in "UT") for item in items):
        raise InputError(f"{name} must hold text")
    texts = [str(item[0]) if item.size else "" for item in items]
    return texts if np.asarray(array).dtype == object else [text.rstrip() for text in texts]


def period_of(array: Any, name: str) -> Timebase:
    """A sampling time, where -1 leaves it unspecified."""
    if not isinstance(array, np.ndarray) or array.size != 1 or array.dtype.kind not in "iufb":
        raise InputError(f"{name} must be one number")
    value = array.item()
    return True if value is True or value == -1 else float(str(array.ravel()[0] + 0))


def cells_of(array: Any, name: str) -> Array:
    """A cell array of vectors; one vector is a cell array with one cell."""
    if isinstance(array, np.ndarray):
        if array.dtype == object and array.ndim == 2 and array.size:
            return array
        if array.size == max(array.shape, default=1) or not array.size:
            cells = np.empty((1, 1), dtype=object)
            cells[0, 0] = array
            return cells
    raise InputError(f"{name} must be a row of coefficients, or a cell array of such rows")


def fraction_of(num: Any, den: Any, variable: Variable) -> ExactFraction:
    """From rows of coefficients, or from cell arrays of them as MATLAB's tfdata gives."""
    nums, dens = cells_of(num, "num"), cells_of(den, "den")
    if nums.shape != dens.shape:
        raise InputError(f"mismatched shapes: num is {nums.shape}, but den is {dens.shape}")
    ratios: list[list[Ratio]] = [[] for _ in nums]
    for i, j in np.ndindex(nums.shape):
        num, den = (
            read_polynomial(_coefficients(part[i, j]), entry_name(name, i, j))
            for part, name in ((nums, "num"), (dens, "den"))
        )
        if not den:
            raise InputError(f"{entry_name('den', i, j)} is zero")
        ratios[i].append(lowest_terms(num, den))
    return from_ratios(ratios, variable)


def _coefficients(cell: Any) -> Array:
    """Octave wraps them in an object."""
    return np.ravel((fields_of(cell) or {}).get("poly", cell))
