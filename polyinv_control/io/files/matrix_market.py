"""One matrix in the Matrix Market format."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
import scipy.sparse

from ...algebra.matrices.checking import EXACT_IN_FLOAT, require_size
from ...algebra.scalars.numbers import read_decimal
from ...errors import InputError
from ..language.console import NUMBER
from ..language.size import AS_NUMBERS, require_readable
from .matlab.stored import Stored

_BANNER = re.compile(r"\s*%%?MatrixMarket[^\S\n]+([^\r\n]*)", re.IGNORECASE)
_NUMBER = re.compile(NUMBER)
_LINE = re.compile(r"([^\r\n]*)(?:\r\n?|\n|\Z)")
_MIRRORED = {"general": 0, "symmetric": 1, "skew-symmetric": -1}


def is_matrix_market(text: str) -> bool:
    """Whether the text begins with the format's banner."""
    return _BANNER.match(text) is not None


def read_matrix_market(text: str) -> Stored:
    """SciPy's reader would take the start of any word for a number, and round long integers."""
    if (banner := _BANNER.match(text)) is None:
        raise InputError("a Matrix Market file begins with %%MatrixMarket")
    _, layout, field, symmetry = (*banner[1].lower().split(), "", "", "", "")[:4]
    is_sparse = layout == "coordinate"
    fields = ("real", "double", "integer", *["pattern"] * is_sparse)
    if layout not in ("coordinate", "array") or field not in fields:
        raise InputError(
            f"line 1: expected real or integer values, in coordinates or an array, not "
            f"{banner[1][:60]!r}"
        )
    lines = _lines(text, 2 * is_sparse, field != "pattern")
    if (sizes := next(lines, None)) is None:
        raise InputError("the sizes of the matrix are missing")
    rows, columns, *stated = map(int, sizes)
    require_size(*((max(rows, columns), 1) if is_sparse else (rows, columns)), "the matrix")
    sign = _MIRRORED.get(symmetry)
    if sign is None or not rows * columns or (sign and rows != columns):
        raise InputError(
            f"cannot read a {rows}×{columns} matrix that is {symmetry or 'of no stated symmetry'}"
        )
    count = stated[0] if is_sparse else rows * (rows + sign) // 2 if sign else rows * columns
    require_readable(text, AS_NUMBERS, entries=False)
    words, width = list(chain.from_iterable(lines)), 2 * is_sparse + (field != "pattern")
    if len(words) != count * width:
        raise InputError(f"the file states {count} entries, but has {len(words) // width}")
    values = np.ones(count) if field == "pattern" else _values(words[width - 1 :: width])
    if is_sparse:
        i, j = (np.array(list(map(int, words[k::width])), np.int64) - 1 for k in (0, 1))
    else:  # column by column
        j, i = np.triu_indices(rows, sign < 0) if sign else np.divmod(np.arange(count), rows)
    if (outside := (i < 0) | (i >= rows) | (j < 0) | (j >= columns)).any():
        raise InputError(
            f"entry {outside.argmax() + 1} has an index out of bounds; they count from 1"
        )
    off = (i != j) & bool(sign)
    i, j, values = np.r_[i, j[off]], np.r_[j, i[off]], np.r_[values, sign * values[off]]
    matrix: Any
    if is_sparse and values.dtype != object:
        matrix = scipy.sparse.coo_array((values, (i, j)), (rows, columns))
    else:
        require_size(rows, columns, "a matrix with integers that no float holds")
        np.add.at(matrix := np.zeros((rows, columns), values.dtype), (i, j), values)
    return Stored("numbers", (rows, columns), lambda: matrix)


def _lines(text: str, indices: int, has_values: bool) -> Iterator[list[str]]:
    """The sizes, and then the words of each entry."""
    wanted = whole = 3 if indices else 2
    for number, line in enumerate(_LINE.finditer(text), 1):
        # Fortran writes 1.5D+03.
        words = line[1].lower().replace("d", "e").replace("+", " +").replace("e +", "e+").split()
        if words and not words[0].startswith("%"):
            if (
                len(words) != wanted
                or not all(map(_NUMBER.fullmatch, words))
                or (whole and not all(x.isdigit() and len(x) < 16 for x in words[:whole]))
            ):
                raise InputError(
                    f"line {number}: expected {wanted} finite number{'s' * (wanted > 1)}, not "
                    f"{line[1][:60]!r}"
                )
            yield words
            wanted, whole = indices + has_values, indices


def _values(words: list[str]) -> Any:
    values: Any = np.array(list(map(float, words)))
    for k in np.flatnonzero(abs(values) >= EXACT_IN_FLOAT):
        if words[k].lstrip("+-").isdigit():
            values = values.astype(object, copy=False)
            values[k] = int(read_decimal(words[k]).p)
    return values
