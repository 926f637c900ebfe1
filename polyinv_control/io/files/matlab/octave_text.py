"""The variables of a file in Octave's default text format."""

import math
import re
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse

from .... import limits
from ....algebra.matrices.checking import require_size
from ....errors import LimitError
from ..decoding import as_input_error
from .stored import Stored
from .values import Record

_START = re.compile(r"\s*(?:[#%]\sCreated\sby\sOctave[^\r\n]*+\s*)?[#%] name: .*\s+[#%] type: ")
_NAME = re.compile(r"^[#%] name: (.*\S|)[^\S\n]*\n[#%] type: (?:global )?(.*\S|)", re.MULTILINE)
_KEYWORD = re.compile(r"^[#%] (\w+): (.*\S|)", re.MULTILINE)
_COMMENT = re.compile(r"^[#%].*", re.MULTILINE)
_OF_NUMBERS = ("scalar", "matrix", "bool", "range")
_LONGEST_RANGE = 1000
_guarded = as_input_error("cannot read this text file of Octave's ({error}); it may be damaged")


def is_octave_text(text: str) -> bool:
    """Whether the text begins as `save` writes it."""
    return _START.match(text) is not None


@_guarded
def octave_variables(text: str) -> dict[str, Stored]:
    """Matrices are converted on demand. Structs and objects are converted as a whole."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    parts = _NAME.split(text)
    blocks = list(zip(parts[1::3], parts[2::3], parts[3::3], strict=True))[::-1]
    found: dict[str, Stored] = {}
    while blocks:
        found.update([_variable(blocks, 0)])
    return found


def _variable(blocks: list[tuple[str, str, str]], depth: int) -> tuple[str, Stored]:
    """Take one from the end of a list of names, types and bodies, with those that it holds."""
    if depth > limits.NESTING:
        raise LimitError(f"structs nest deeper than the limit, {limits.NESTING}")
    name, kind, body = blocks.pop()
    keys = dict(_KEYWORD.findall(body))
    if kind == "permutation matrix":
        shape: tuple[int, ...] = (int(keys["size"]),) * 2
    elif "ndims" in keys:
        words = _COMMENT.sub("", body).split(maxsplit=int(keys["ndims"]))
        shape = tuple(map(int, words[: int(keys["ndims"])]))
    else:
        shape = int(keys.get("rows", 1)), int(keys.get("columns", 1))
    if kind in ("scalar struct", "struct", "class", "function handle"):
        fields = dict(_variable(blocks, depth + 1) for _ in range(int(keys.get("length", 0))))
        if kind == "function handle" or math.prod(shape) != 1:
            return name, Stored("other", shape, lambda: None)
        is_wrapped = kind != "scalar struct"  # each field is then a cell array

        def record() -> Record:
            values = {key: x.value.item() if is_wrapped else x.value for key, x in fields.items()}
            return Record(values, keys.get("classname", ""))

        own = Stored.of(Record({}, keys.get("classname", "")))
        return name, Stored(own.kind, shape, _guarded(record))
    if kind == "cell":
        cells = [_variable(blocks, depth + 1)[1] for _ in range(math.prod(shape))]
        return name, Stored("cell", shape, partial(_cell_array, cells, shape))
    if kind.endswith("string"):
        found = re.findall(r"^[#%] length: (\d{1,9}) *\n(.*)", body, re.MULTILINE)
        lines = [line[: int(length)] for length, line in found]
        return name, Stored("text", (len(lines),), lambda: np.array(lines, dtype=str))
    if kind.endswith("range"):
        return name, Stored.of(_range(_COMMENT.sub("", body).split()))
    if kind.endswith(_OF_NUMBERS):
        return name, Stored("numbers", shape, partial(_matrix, name, kind, keys, shape, body))
    return name, Stored("other", shape, lambda: None)


@_guarded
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


@_guarded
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
            (rows, columns), values = triples.T[:2].real.astype(np.int64) - 1, triples[:, 2]
        return scipy.sparse.coo_array((values, (rows, columns)), shape)
    return values.astype(bool if kind == "bool" else values.dtype).reshape(
        shape, order="F" if "ndims" in keys else "C"
    )


def _number(word: str) -> complex:
    if word.startswith("("):
        real, imaginary = word.strip("()").split(",")
        return complex(_number(real), _number(imaginary))
    return math.nan if word == "NA" else float(word)
