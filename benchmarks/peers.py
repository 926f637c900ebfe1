"""FLINT's polynomial matrices, reached with ctypes in the library that python-flint ships."""

import ctypes
import math
import time
from pathlib import Path

import flint

import polyinv_control as pc
from polyinv_control.models.value import unwrap, wrap

_PACKAGE = Path(flint.__file__).parent
_FOLDERS = (_PACKAGE.with_name("python_flint.libs"), _PACKAGE / ".dylibs")
_LIBRARY = ctypes.CDLL(str(next(path for f in _FOLDERS for path in f.glob("libflint*"))))
_LIBRARY.fmpz_poly_mat_entry.restype = ctypes.c_void_p
_LIBRARY.fmpz_poly_get_str.restype = ctypes.c_char_p
_STRUCT_BYTES = 64  # more than either struct needs


def with_integer_rows(A: pc.PolyMatrix) -> pc.PolyMatrix:
    """Each row times the least common multiple of its denominators."""
    scales = [math.lcm(*(int(entry.denom()) for entry in row)) for row in unwrap(A).rows]
    return wrap(unwrap(A).scale_rows([flint.fmpq(scale) for scale in scales]))


class FlintMatrix:
    """An `fmpz_poly_mat`."""

    def __init__(self, size: int, source: pc.PolyMatrix | None = None) -> None:
        self._size, self._struct = size, ctypes.create_string_buffer(_STRUCT_BYTES)
        _LIBRARY.fmpz_poly_mat_init(self._struct, ctypes.c_long(size), ctypes.c_long(size))
        for i, row in enumerate(unwrap(source).rows if source else []):
            for j, entry in enumerate(row):
                values = entry.numer().coeffs()
                text = f"{len(values)}  {' '.join(map(str, values))}" if values else "0"
                _LIBRARY.fmpz_poly_set_str(self._pointer(i, j), text.encode())

    def __del__(self) -> None:
        _LIBRARY.fmpz_poly_mat_clear(self._struct)

    def entry(self, i: int, j: int) -> flint.fmpz_poly:
        """A copy of one entry."""
        words = _LIBRARY.fmpz_poly_get_str(self._pointer(i, j)).decode().split()
        return flint.fmpz_poly([flint.fmpz(word) for word in words[1:]])

    def det(self) -> tuple[float, flint.fmpz_poly]:
        """The seconds that `fmpz_poly_mat_det` takes, and its result."""
        det, start = FlintMatrix(1), time.perf_counter()
        _LIBRARY.fmpz_poly_mat_det(det._pointer(0, 0), self._struct)
        return time.perf_counter() - start, det.entry(0, 0)

    def inverse(self) -> tuple[float, "FlintMatrix", flint.fmpz_poly]:
        """The seconds that `fmpz_poly_mat_inv` takes, and its numerator and denominator."""
        top, bottom, start = FlintMatrix(self._size), FlintMatrix(1), time.perf_counter()
        _LIBRARY.fmpz_poly_mat_inv(top._struct, bottom._pointer(0, 0), self._struct)
        return time.perf_counter() - start, top, bottom.entry(0, 0)

    def _pointer(self, i: int, j: int) -> ctypes.c_void_p:
        place = ctypes.c_long(i), ctypes.c_long(j)
        return ctypes.c_void_p(_LIBRARY.fmpz_poly_mat_entry(self._struct, *place))
