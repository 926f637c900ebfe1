"""The elements of a .mat file of version 5 to 7, checked before another library reads them.

SciPy and mat-io believe the sizes and the types that a file states. A few bytes could then make
them allocate without bound, or crash.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from .... import limits
from ....algebra.matrices.checking import require_size
from ....errors import LimitError

HEADER_BYTES = 128
CELL, STRUCT, OBJECT, TEXT, SPARSE, OPAQUE = 1, 2, 3, 4, 5, 17
NUMBERS = range(6, 16)
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_IS_COMPLEX, _IS_LOGICAL = 0x800, 0x200
# The flags, the sizes, the name and the class of a variable fit in this.
_START_BYTES = 1024
# Each array inside a cell array or a struct becomes an object of some hundred bytes.
_MOST_ARRAYS = 1_000_000
_WIDENING = 8  # MATLAB stores small whole numbers in one byte, and we hold them in eight


class Header(NamedTuple):
    """What the start of an array says."""

    name: str
    kind: int
    shape: tuple[int, ...]
    flags: int
    classname: str

    @property
    def is_logical(self) -> bool:
        return bool(self.flags & _IS_LOGICAL)


class Element(NamedTuple):
    """One variable, as it stands in the file."""

    data: bytes
    order: str

    def header(self) -> Header:
        """Without unpacking the rest."""
        return _Walk(self._body(_START_BYTES), self.order).header()

    def check(self) -> bool:
        """Raise if it is damaged or too large; tell whether it holds objects that SciPy lacks."""
        _require_size(header := self.header(), header.name)
        return _Walk(self._body(), self.order, header.name).array(0)

    def subsystem(self) -> "Element":
        """The variable in which all objects keep their properties, from the bytes that wrap it."""
        walk = _Walk(self._body(), self.order)
        walk.header()
        return Element(bytes(walk.part()[8:]), self.order)

    def _body(self, most: int | None = None) -> memoryview:
        data = self.data
        kind, size = struct.unpack_from(f"{self.order}II", data)
        if kind == _COMPRESSED:
            tag = zlib.decompressobj().decompress(data[8:], 8)
            kind, size = struct.unpack_from(f"{self.order}II", tag)
            if most is None:
                limits.require_memory(
                    size * (_WIDENING if size > limits.FILE_BYTES else 1), "a variable"
                )
            data = zlib.decompressobj().decompress(data[8:], 8 + (most or size))
        if kind != _MATRIX:
            raise ValueError("a variable is no array")
        return memoryview(data)[8 : 8 + size]


def elements_of(data: bytes) -> Iterator[Element]:
    """All variables of a file."""
    at, order = HEADER_BYTES, "<" if data[126:128] == b"IM" else ">"
    while at < len(data):
        end = at + 8 + struct.unpack_from(f"{order}II", data, at)[1]
        yield Element(data[at:end], order)
        at = end


def _require_size(header: Header, name: str) -> None:
    if header.kind == SPARSE:  # it takes a number for each line, beside its entries
        require_size(max(header.shape), 1, name)
    else:
        require_size(header.shape[0], math.prod(header.shape[1:]), name)


class _Walk:
    """Takes the parts in the order in which those libraries do, as Octave miscounts their bytes."""

    def __init__(self, body: memoryview, order: str, name: str = "") -> None:
        self._body, self._order, self._name = body, order, name
        self._at = self._arrays = 0

    def part(self) -> memoryview:
        kind, size = struct.unpack_from(f"{self._order}II", self._body, self._at)
        if kind >> 16:  # a short part shares its eight bytes with its tag
            kind, size, start, step = kind & 0xFFFF, kind >> 16, self._at + 4, 8
        else:
            start, step = self._at + 8, 8 + size + -size % 8
        self._at += step
        if kind not in _DATA_TYPES or start + size > min(len(self._body), self._at):
            raise ValueError("a part of an array has a wrong size or type")
        return self._body[start : start + size]

    def _text(self) -> str:
        return bytes(self.part()).decode("latin-1")

    def header(self) -> Header:
        flags, _ = struct.unpack(f"{self._order}II", self.part())
        if (kind := flags & 0xFF) == OPAQUE:
            name, _, classname = self._text(), self._text(), self._text()
            return Header(name, kind, (1, 1), flags, classname)
        sizes = self.part()
        shape = struct.unpack(f"{self._order}{len(sizes) // 4}i", sizes)
        if min(shape) < 0:
            raise ValueError("a size is negative")
        return Header(self._text(), kind, shape, flags, self._text() if kind == OBJECT else "")

    def array(self, depth: int) -> bool:
        header = self.header()
        count, inner, needs_no_data = math.prod(header.shape), 0, header.kind == TEXT
        if header.kind == SPARSE:
            _require_size(header, self._name)
            count, _, _ = 0, self.part(), self.part()
        if header.kind in (*NUMBERS, TEXT, SPARSE):
            room = min(len(self.part()) for _ in range(1 + bool(header.flags & _IS_COMPLEX)))
        elif header.kind in (STRUCT, OBJECT):
            (width,) = struct.unpack(f"{self._order}i", self.part())
            room = inner = count * (len(self.part()) // width)
            needs_no_data = True
        else:
            room = inner = count if header.kind == CELL else 1
        if (
            count > max(room, _START_BYTES * needs_no_data)
            or 8 * inner > len(self._body) - self._at
        ):
            raise ValueError("an array does not hold what its sizes say")
        self._arrays += inner
        if depth > limits.NESTING or self._arrays > _MOST_ARRAYS:
            raise LimitError(f"{self._name} holds more arrays, or nests deeper, than the limit")
        has_objects = [self._inner(depth + 1) for _ in range(inner)]
        return header.kind == OPAQUE or any(has_objects)

    def _inner(self, depth: int) -> bool:
        kind, size = struct.unpack_from(f"{self._order}II", self._body, self._at)
        self._at += 8
        if kind != _MATRIX:
            raise ValueError("a cell or a field is no array")
        return size > 0 and self.array(depth)
