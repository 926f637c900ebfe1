"""The variables of a binary .mat file, each read on demand."""

import io
import math
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import scipy.io
import scipy.sparse

from .... import limits
from ....algebra.matrices.checking import require_size
from ....engines.locks import IMPORTS
from ....errors import InputError, MissingExtraError
from ..decoding import as_input_error
from . import elements
from .hdf5 import check_heaps, check_nodes, numbers_of_node, shape_of_node
from .objects import SYSTEM_CLASSES
from .stored import Kind, Stored
from .values import fields_of

_HDF5 = b"\x89HDF\r\n\x1a\n"
_MARKS_OF_7_3 = (b"\x00\x02IM", b"\x02\x00MI")  # the version, in either byte order
_KINDS: dict[Any, Kind] = {
    **dict.fromkeys(
        (*elements.NUMBERS, elements.SPARSE, "double", "single", "logical", "sparse"), "numbers"
    ),
    **dict.fromkeys(
        (f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)), "numbers"
    ),
    **dict.fromkeys((elements.TEXT, "char"), "text"),
    **dict.fromkeys((elements.CELL, "cell"), "cell"),
    **dict.fromkeys((elements.STRUCT, "struct"), "struct"),
    **dict.fromkeys(SYSTEM_CLASSES, "system"),
}


def mat_variables(data: bytes) -> dict[str, Stored]:
    """From the bytes of a file of any version."""
    if data.startswith(b"Octave-1-"):
        raise InputError("this is Octave's own binary format; load it there, and save it with -v7")
    with _as_damage():
        if data.startswith((b"MATLAB 7.3", _HDF5)) or data[124:128] in _MARKS_OF_7_3:
            return _version_7_3(data)
        return _version_4(data) if 0 in data[:4] else _version_5(data)


@contextmanager
def _as_damage() -> Iterator[None]:
    damage = as_input_error("cannot read this .mat file ({error}); it may be damaged")
    with damage, IMPORTS, warnings.catch_warnings():  # two threads would leave these filters set
        warnings.simplefilter("ignore")
        warnings.filterwarnings("error", "Unreadable variable")  # which is only a warning there
        yield


def _guarded(load: Callable[..., Any], *arguments: Any) -> Any:
    with _as_damage():
        value = load(*arguments)
        _check_sparse(value)
        return value


def _check_sparse(value: Any, depth: int = limits.NESTING) -> None:
    """An index outside a sparse matrix would corrupt memory."""
    if scipy.sparse.issparse(value) and value.format != "coo":
        value.check_format(full_check=True)
    for field in (fields_of(value) or {}).values() if depth else ():
        _check_sparse(field, depth - 1)


def _version_4(data: bytes) -> dict[str, Stored]:
    def load(name: str, shape: tuple[int, ...], kind: str) -> Any:
        require_size(max(shape) if kind == "sparse" else math.prod(shape), 1, name)
        return scipy.io.loadmat(io.BytesIO(data), variable_names=[name], spmatrix=False)[name]

    return {
        name: Stored(_KINDS.get(kind, "other"), shape, partial(_guarded, load, name, shape, kind))
        for name, shape, kind in scipy.io.whosmat(io.BytesIO(data))
    }


def _version_5(data: bytes) -> dict[str, Stored]:
    if data[126:128] not in (b"IM", b"MI"):
        raise ValueError("it has no header")
    listed = [(element.header(), element) for element in elements.elements_of(data)]
    start = data[:116] + bytes(8) + data[124 : elements.HEADER_BYTES]

    def load(header: elements.Header, element: elements.Element) -> Any:
        if not element.check():
            value = scipy.io.loadmat(io.BytesIO(start + element.data), spmatrix=False)[header.name]
            return value.astype(bool) if header.is_logical and value.shape == (1, 1) else value
        subsystem = next(own for other, own in listed if not other.name)
        subsystem.check()
        subsystem.subsystem().check()
        offset = (len(start) + len(element.data)).to_bytes(
            8, "little" if element.order == "<" else "big"
        )
        return _by_mat_io(
            start[:116] + offset + start[124:] + element.data + subsystem.data, header.name
        )

    return {
        header.name: Stored(
            _KINDS.get(header.classname or header.kind, "other"),
            header.shape,
            partial(_guarded, load, header, element),
        )
        for header, element in listed
        if header.name
    }


def _extra(module: str, what: str) -> Any:
    try:
        with IMPORTS:
            return import_module(module)
    except ImportError:
        raise MissingExtraError(
            f'reading {what} needs the extra "mat": run pip install ".[mat]" in the checkout, or '
            "pip install mat-io; or in MATLAB save the matrices from ssdata, with '-v7'"
        ) from None


def _by_mat_io(data: bytes, name: str) -> Any:
    matio = _extra("matio", "MATLAB's objects and version 7.3")
    with tempfile.TemporaryDirectory() as folder:  # it takes only a path
        (path := Path(folder, "model.mat")).write_bytes(data)
        return matio.load_from_mat(str(path), variable_names=[name], spmatrix=False)[name]


def _version_7_3(data: bytes) -> dict[str, Stored]:
    h5py = _extra("h5py", "a .mat file of version 7.3")
    check_heaps(data)

    def load(name: str, kind: Kind) -> Any:
        with h5py.File(io.BytesIO(data), "r") as file:
            check_nodes(
                h5py, file, [name, *["#subsystem#"] * (kind != "numbers" and "#subsystem#" in file)]
            )
            if kind == "numbers":
                return numbers_of_node(file[name])
        return _by_mat_io(data, name)

    found = {}
    with h5py.File(io.BytesIO(data), "r") as file:
        for name in file:
            if name[0] != "#" and isinstance(file.get(name, getlink=True), h5py.HardLink):
                node = file[name]
                own = node.attrs.get("MATLAB_class", b"")
                kind = _KINDS.get(own.decode() if isinstance(own, bytes) else own, "other")
                found[name] = Stored(kind, shape_of_node(node), partial(_guarded, load, name, kind))
    return found
