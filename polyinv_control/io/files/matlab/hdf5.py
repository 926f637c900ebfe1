"""The HDF5 inside a .mat file of version 7.3: plain arrays, and checks before mat-io reads more."""

import re
import struct
from typing import Any

import numpy as np
import scipy.sparse

from .... import limits
from ....algebra.matrices.checking import require_size
from ....errors import LimitError

_MOST_NODES = 100_000  # of one struct or object; each takes a fraction of a millisecond
_HEAP = re.compile(b"GCOL\x01")
_HEAP_HEADER_BYTES = 16  # of a heap, and of each object in it


def check_heaps(data: bytes) -> None:
    """The HDF5 library never returns from a global heap in which an object has no length."""
    for heap in _HEAP.finditer(data):
        at = heap.start() + _HEAP_HEADER_BYTES
        end = heap.start() + int.from_bytes(data[at - 8 : at], "little")
        is_heap = data[heap.end() : heap.end() + 3] == bytes(3)
        while is_heap and at + _HEAP_HEADER_BYTES <= min(end, len(data)):
            index, size = struct.unpack_from("<H6xQ", data, at)
            step = _HEAP_HEADER_BYTES + size + -size % 8 if index else size
            if not step or (at := at + step) > end:
                raise ValueError("a heap has a wrong size")


def shape_of_node(node: Any) -> tuple[int, ...]:
    """MATLAB writes its arrays transposed."""
    if "MATLAB_sparse" in node.attrs:
        return int(node.attrs["MATLAB_sparse"]), node["jc"].size - 1
    return (0, 0) if node.attrs.get("MATLAB_empty") else getattr(node, "shape", (1, 1))[::-1]


def numbers_of_node(node: Any) -> Any:
    """A dense or a sparse matrix."""

    def values(dataset: Any) -> Any:
        array = np.asarray(dataset[()])
        return array["real"] + 1j * array["imag"] if array.dtype.names else array

    if "MATLAB_sparse" not in node.attrs:
        is_logical = node.attrs["MATLAB_class"] == b"logical"
        return values(node).T.astype(bool) if is_logical else values(node).T
    require_size(max(shape_of_node(node)), 1, node.name)
    entries, rows = (
        values(node[x]) if "data" in node else np.zeros(0, int) for x in ("data", "ir")
    )
    return scipy.sparse.csc_array(
        (entries, rows.astype(np.int64), node["jc"][()].astype(np.int64)), shape_of_node(node)
    )


def check_nodes(h5py: Any, file: Any, names: list[str]) -> None:
    """HDF5 can state any size in a few bytes, and can point into other files."""
    pending, size = [file[name] for name in names], 0
    for _ in range(_MOST_NODES):
        if not pending:
            return
        node = pending.pop()
        if isinstance(node, h5py.Group):
            if not all(isinstance(node.get(key, getlink=True), h5py.HardLink) for key in node):
                raise ValueError("it links to other data")
            pending += node.values()
            continue
        if node.external or node.is_virtual:
            raise ValueError("it links to other data")
        require_size(node.size, 1, names[0])
        limits.require_memory(size := size + 4 * max(node.nbytes, 8 * node.size), names[0])
        if (
            node.attrs.get("MATLAB_empty")
            and node.attrs.get("MATLAB_class") != b"struct"
            and 0 not in node[()]
        ):
            raise ValueError("an empty array has entries")
        if h5py.check_ref_dtype(node.dtype):
            pending += [file[reference] for reference in np.ravel(node[()])[:_MOST_NODES]]
    raise LimitError(f"{names[0]} holds more arrays than the limit, {_MOST_NODES}")
