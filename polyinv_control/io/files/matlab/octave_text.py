"""The variables of a file in Octave's default text format."""

import math
import re
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse

from .... import limits
from ....algebra.matrices.checking import require_size
from ....errors import InputError, LimitError, PolyinvError
from .stored import Stored
from .values import Record

_START = re.compile(r"\s*(?:[#%]\sCreated\sby\sOctave[^\r\n]*+\s*)?[#%] name: .*\s+[#%] type: ")
_NAME = re.compile(r"^[#%] name: (.*\S|)[^\S\n]*\n[#%] type: (?:global )?(.*\S|)", re.MULTILINE)
_KEYWORD = re.compile(r"^[#%] (\w+): (.*\S|)", re.MULTILINE)
_COMMENT = re.compile(r"^[#%].*", re.MULTILINE)
_OF_NUMBERS = ("scalar", "matrix", "bool", "range")
_LONGEST_RANGE = 1000


def is_octave_text(text: str) -> bool:
    """Whether the text begins as `save` writes it."""
    return _START.match(text) is not None


def octave_variables(text: str) -> dict[str, Stored]:
    """Matrices are converted on demand. Structs and objects are converted as a whole."""
    reader, found = _Reader(text.replace("\r\n", "\n").replace("\r", "\n")), {}
    while not reader.is_done:
        name, stored = _guarded(reader.variable, 0)
        found[name] = stored
    return found


def _guarded(read: Any, *arguments: Any) -> Any:
    try:
        return read(*arguments)
    except PolyinvError:
        raise
    except (ValueError, KeyError, IndexError, TypeError, AttributeError, ArithmeticError) as error:
        raise InputError(
            f"cannot read this text file of Octave's ({error}); it may be damaged"
        ) from None


class _Reader:
    def __init__(self, text: str) -> None:
        found = list(_NAME.finditer(text))
        ends = [*(x.start() for x in found[1:]), len(text)]
        self._blocks = [
            (x[1], x[2], text[x.end() : end]) for x, end in zip(found, ends, strict=False)
        ][::-1]

    @property
    def is_done(self) -> bool:
        return not self._blocks

    def variable(self, depth: int) -> tuple[str, Stored]:
        if depth > limits.NESTING:
            raise LimitError(f"structs nest deeper than the limit, {limits.NESTING}")
        name, kind, body = self._blocks.pop()
        keys = dict(_KEYWORD.findall(body))
        if kind == "permutation matrix":
            shape: tuple[int, ...] = (int(keys["size"]),) * 2
        elif "ndims" in keys:
            words = _COMMENT.sub("", body).split(maxsplit=int(keys["ndims"]))
            shape = tuple(map(int, words[: int(keys["ndims"])]))
        else:
            shape = int(keys.get("rows", 1)), int(keys.get("columns", 1))
        if kind in ("scalar struct", "struct", "class", "function handle"):
            fields = dict(self.variable(depth + 1) for _ in range(int(keys.get("length", 0))))
            if kind == "function handle" or math.prod(shape) != 1:
                return name, Stored("other", shape, lambda: None)
            is_wrapped = kind != "scalar struct"  # each field is then a cell array

            def record() -> Record:
                values = {
                    key: x.value.item() if is_wrapped else x.value for key, x in fields.items()
                }
                return Record(values, keys.get("classname", ""))

            own = Stored.of(Record({}, keys.get("classname", "")))
            return name, Stored(own.kind, shape, partial(_guarded, record))
        if kind == "cell":
            cells = [self.variable(depth + 1)[1] for _ in range(math.prod(shape))]
            return name, Stored("cell", shape, partial(_guarded, _cell_array, cells, shape))
        if kind.endswith("string"):
            found = re.findall(r"^[#%] length: (\d{1,9}) *\n(.*)", body, re.MULTILINE)
            lines = [line[: int(length)] for length, line in found]
            return name, Stored("text", (len(lines),), lambda: np.array(lines, dtype=str))
        if kind.endswith("range"):
            return name, Stored.of(_guarded(_range, _COMMENT.sub("", body).split()))
        is_numbers = kind.endswith(_OF_NUMBERS)
        load = partial(_guarded, _matrix, name, kind, keys, shape, body)
        return name, Stored("numbers", shape, load) if is_numbers else Stored(
            "other", shape, lambda: None
        )


def _cell_array(cells: list[Stored], shape: tuple[int, ...]) -> Any:
    array = np.empty(len(cells), dtype=object)
    for k, cell in enumerate(cells):
        array[k] = cell.value
    return array.reshape(shape, order="F")


def _range(words: list[str]) -> Any:
    """A long one, such as a vector of times, is no model, and is not built."""
    start, stop, step = map(float, words[:3])
    count = math.floor((stop - start) / step + 1e-9) + 1 if step and math.isfinite(stop) else 0
    return (start + step * np.arange(count))[None] if count <= _LONGEST_RANGE else None


def _matrix(name: str, kind: str, keys: dict[str, str], shape: tuple[int, ...], body: str) -> Any:
    if not kind.startswith(("sparse", "permutation")) and "diagonal" not in kind:
        require_size(shape[0], math.prod(shape[1:]), name)
    words = _COMMENT.sub("", body).split()[int(keys.get("ndims", 0)) :]
    if kind.startswith(("int", "uint")):
        values = np.array(list(map(int, words)), kind.split()[0])
    else:
        values = np.array(list(map(_number, words)))
    if kind.startswith("float") and "complex" not in kind:
        values = values.astype(np.float32)
    if kind == "permutation matrix":  # for each column, the row of its 1, counted from 0 or 1
        places = np.arange(len(values)), (values - values.min()).astype(np.int64)
        matrix = scipy.sparse.coo_array((np.ones(len(values)), places), (len(values),) * 2)
        return matrix.T if keys["orient"] == "c" else matrix
    if kind.startswith("sparse") or "diagonal" in kind:
        require_size(max(shape), 1, name)
        if "diagonal" in kind:
            rows = columns = np.arange(min(shape))
        else:
            triples = values.reshape(int(keys["nnz"]), 3)
            rows, columns, values = (
                *(triples[:, k].real.astype(np.int64) - 1 for k in range(2)),
                triples[:, 2],
            )
        return scipy.sparse.coo_array((values, (rows, columns)), shape)
    return values.astype(bool if kind == "bool" else values.dtype).reshape(
        shape, order="F" if "ndims" in keys else "C"
    )


def _number(word: str) -> complex:
    if word.startswith("("):
        real, imaginary = word.strip("()").split(",")
        return complex(_number(real), _number(imaginary))
    return math.nan if word == "NA" else float(word)
