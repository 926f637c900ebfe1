"""Reading NumPy's .npz files, and writing .mat files."""

import io
import zipfile
from typing import Any

import numpy as np
import scipy.io
from flint import fmpq_poly

from ... import limits
from ...algebra.dead_times import pade
from ...algebra.matrices.checking import require_size
from ...algebra.matrices.exact_fraction import ExactFraction
from ...algebra.matrices.exact_matrix import ExactMatrix, from_table
from ...algebra.matrices.signals import NO_SIGNALS
from ...algebra.scalars.numbers import nearest_float
from ...algebra.scalars.polynomials import integer_scale
from ...algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ...algebra.unification import parameters_of
from ...aliases import Matrix
from ...errors import InputError, lacking_values, warn
from ...systems.system import System
from .decoding import as_input_error
from .matlab.stored import Stored
from .request import Model

# Dividing by the size of a complex128 gives a low count of a member's entries before unpacking.
_WIDEST_ENTRY_BYTES = 16
# Float64 holds an integer of this many bits exactly.
_FLOAT_BITS = 53


@as_input_error("cannot read this .npz file ({error}); it must hold plain arrays, not pickles")
def npz_variables(data: bytes) -> dict[str, Stored]:
    """From the bytes of a .npz file; pickled objects are refused."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            require_size(member.file_size // _WIDEST_ENTRY_BYTES, 1, member.filename)
        limits.require_memory(2 * sum(x.file_size for x in archive.infolist()), "its arrays")
    with np.load(io.BytesIO(data), allow_pickle=False) as stored:
        return {name: Stored.of(np.asarray(stored[name])) for name in stored.files}


def write_mat(model: Model) -> bytes:
    """A0, A1, ... (and B0, ...), or num and den; warns if rounding to doubles changes a value."""
    if parameters := parameters_of(model):
        raise lacking_values(parameters, "a .mat file, unlike .json and .txt,")
    if isinstance(model, System) and model.domain.lags:
        raise InputError("a .mat file holds no equations with dead times; use .json or .txt")
    if not isinstance(model, SymbolicMatrix):
        return _written(model, {})
    if not all(entry.is_simple and entry.delay >= 0 for entry in model.quasi.entries):
        raise InputError("a .mat file holds only one delay for each entry; use .json or .txt")
    delays = np.array([[nearest_float(x.delay) for x in row] for row in model.quasi.rows])
    return _written(pade(model, 0).fraction(), {"iodelay": delays})


def _written(model: ExactMatrix | ExactFraction | System, arrays: dict[str, Any]) -> bytes:
    variable = model.variable
    signals = NO_SIGNALS if isinstance(model, ExactMatrix) else model.signals
    rounded: list[ExactMatrix] = []
    if isinstance(model, ExactFraction):
        arrays.update({key: np.empty(model.shape, dtype=object) for key in ("num", "den")})
        for i, j in np.ndindex(model.shape):
            for key, part in zip(("num", "den"), _decimal_form(*model.ratio(i, j)), strict=True):
                rounded.append(from_table([[part]]))
                arrays[key][i, j] = rounded[-1].coefficients()[::-1, 0, 0]
    else:
        if isinstance(model, System) and not model.model.A.shape[0]:
            return write_mat(model.transfer())
        rounded = list(model.model.parts) if isinstance(model, System) else [model]
        for letter, part in zip("ABCD", rounded, strict=False):
            arrays.update({f"{letter}{k}": M for k, M in enumerate(_doubles(part))})
    if not all(part.is_in_floats for part in rounded):
        warn("a .mat file holds doubles, so some values were rounded; .json keeps them exactly")
    if variable.dt is not None:
        arrays["dt"] = -1.0 if variable.dt is True else float(variable.dt)
    texts = {"variable": variable.symbol and variable.symbol.name, "name": signals.name}
    arrays.update({key: text for key, text in texts.items() if text})
    unknowns = model.model.unknowns if isinstance(model, System) else None
    names = {"inputs": signals.inputs, "outputs": signals.outputs, "unknowns": unknowns}
    for key, labels in names.items():
        if labels is not None:
            arrays[key] = np.array(labels, dtype=object)
    buffer = io.BytesIO()
    scipy.io.savemat(buffer, arrays, do_compression=True)
    return buffer.getvalue()


def _doubles(matrix: ExactMatrix) -> list[Matrix]:
    """The coefficient matrices. Those beyond float64's range are an error."""
    return matrix.rounded if matrix.fits_floats else list(matrix.coefficients())


def _decimal_form(num: fmpq_poly, den: fmpq_poly) -> tuple[fmpq_poly, fmpq_poly]:
    """Whole coefficients where doubles hold them exactly; else the monic form."""
    scale = integer_scale([num, den])
    fits = all((part * scale).numer().height_bits() <= _FLOAT_BITS for part in (num, den))
    return (num * scale, den * scale) if fits else (num, den)
