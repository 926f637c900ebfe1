"""Loading and saving: which reader a file needs, and writing that loses nothing."""

import gzip
import io
import os
import re
import secrets
import shutil
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import BinaryIO

from ... import limits
from ...algebra.matrices.checking import located
from ...algebra.matrices.exact_matrix import ExactMatrix
from ...algebra.matrices.shapes import describe
from ...algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ...errors import (
    FileAccessError,
    InputError,
    InputTypeError,
    LimitError,
    MissingFileError,
    warn,
)
from ...systems.lost_modes import noting_cancellation
from ...systems.system import System, simplest
from .array_files import npz_variables, write_mat
from .decoding import GUESSED_CODE_PAGE, decode
from .foreign import foreign_format, from_python, naming
from .json_files import dumps, read_json, to_record
from .matlab.mat_files import mat_variables
from .matlab.octave_text import is_octave_text, octave_variables
from .matlab.stored import Stored
from .matrix_market import is_matrix_market, read_matrix_market
from .request import Model, Reading, Request, ask_about_q, with_hints
from .scripts.reading import only_values
from .sets import members
from .tables import SUFFIXES as TABLE_SUFFIXES
from .tables import is_table, read_table
from .text_files import read_text
from .variables import read_variables
from .writing_text import write_text

PathLike = str | os.PathLike[str]

_PIECE_BYTES = 2**20
_GZIP = b"\x1f\x8b"
_JSON = re.compile(r'\s*\{\s*["}]')
_FENCE = re.compile(r"^```\w*", re.MULTILINE)  # around code that was copied from Markdown
_SAVED_IN_Q = re.compile(r"syms q\r?\n(?:name|inputs|outputs|A0?|G) = ")
_STATES_TIME = re.compile(r"\b(?:dt|Ts) *=|\btf\(")
_ASSIGNS = re.compile(r"=\s*\[|^\s*(?:\[|[AG]\s*=)")


def write_file(x: Model, path: PathLike) -> None:
    """In the format that the suffix names."""
    suffix = _path(path).suffix.lower()
    if suffix == ".mat":
        data = write_mat(x)
    elif suffix in (".json", ".txt"):
        data = (dumps(to_record(x)) if suffix == ".json" else write_text(x)).encode()
    else:
        raise InputError(f"cannot save as {suffix or path!r}; use .json, .txt or .mat")
    if len(data) > limits.FILE_BYTES:
        raise LimitError(
            f"the file would exceed the limit, {limits.FILE_BYTES} bytes, and not load"
        )
    write_atomically(path, data)


def read_file(path: PathLike, request: Request, encoding: str | None) -> Reading:
    """The model in a file or in a set of files, and how it was understood."""
    with _accessing(path, "read"):
        files = members(_path(path))
    if not files:
        return read_data(_bytes_of(path), str(path), request, encoding)
    stored = {role: _member(file, encoding) for role, file in files.items()}
    with located(str(path)):
        model, how = _settled(partial(read_variables, stored), request)
    return Reading(model, f"{how}, from {', '.join(file.name for file in files.values())}")


def read_stream(stream: BinaryIO, label: str) -> bytes:
    """All of an open file, within the limit."""
    data = _up_to_limit(stream)
    if data.startswith(_GZIP):
        try:
            data = _up_to_limit(gzip.GzipFile(fileobj=io.BytesIO(data)))
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"{label}: cannot unpack this file ({error})") from None
    if len(data) > limits.FILE_BYTES:
        raise _too_large(label)
    return data


def _up_to_limit(stream: BinaryIO | gzip.GzipFile) -> bytes:
    """In pieces, as one call would reserve the whole limit even for a small file."""
    data = io.BytesIO()
    while data.tell() <= limits.FILE_BYTES and (piece := stream.read(_PIECE_BYTES)):
        data.write(piece)
    return data.getvalue()


def read_data(data: bytes, label: str, request: Request, encoding: str | None) -> Reading:
    """The contents decide the format. The suffix counts for MATLAB v4, tables and scripts."""
    suffix, is_guess = Path(label.removesuffix(".gz")).suffix.lower(), False
    read: Callable[[Request], Reading]
    foreign = foreign_format(data, suffix)
    with located(label), naming(foreign):
        is_binary = b"\0" in data[:128] and not data.startswith((b"\xff\xfe", b"\xfe\xff"))
        if (
            (suffix == ".mat" and is_binary)
            or data.startswith(b"Octave-1-")
            or (data.startswith(b"MATLAB ") and b"MAT-file" in data[:24])
        ):
            read = partial(read_variables, mat_variables(data))
        elif suffix == ".npz" or data.startswith(b"PK\x03\x04"):
            read = partial(read_variables, npz_variables(data))
        else:
            text, is_guess = decode(data, encoding)
            if not text or text.isspace():
                raise InputError("the file is empty, so it defines no matrix")
            text = _FENCE.sub("", text) if "```" in text else text
            if foreign and foreign.name == "Python" and not _JSON.match(text):
                text = from_python(text)
            if foreign and request.names is None and "=" in text and not _JSON.match(text):
                text = only_values(text, foreign.false_friends)
            read = _reader_of_text(text, suffix)
            if request.dt is None and _SAVED_IN_Q.match(text) and not _STATES_TIME.search(text):
                ask_about_q()
        reading = _settled(read, request)
    if is_guess and not _names_in(reading.model).isascii():
        warn(
            f"{label} is not Unicode, and its names were read as {GUESSED_CODE_PAGE}; "
            "if they look wrong, pass encoding= (--encoding)",
            UnicodeWarning,
        )
    return reading


def _reader_of_text(text: str, suffix: str) -> Callable[[Request], Reading]:
    if is_octave_text(text):
        return partial(read_variables, octave_variables(text))
    if is_matrix_market(text) or suffix == ".mtx":
        return partial(read_variables, {"A": read_matrix_market(text)})
    if _JSON.match(text) or suffix == ".json":
        return partial(_json, text)
    if (suffix in TABLE_SUFFIXES and not _ASSIGNS.search(text)) or is_table(text):
        return partial(_table, text)
    return partial(_text, text, suffix == ".m")


def _text(text: str, is_m_file: bool, request: Request) -> Reading:
    """With dead times alone, a file is a transfer matrix unless it names its unknowns."""
    model, how = read_text(text, request, is_m_file=is_m_file)
    is_delayed = isinstance(model, System) and model.domain.lags and not model.parameters
    if isinstance(model, System) and is_delayed and not re.search(r"\bunknowns *=", text):
        noting_cancellation(model.model)
        return Reading(simplest(model.transfer()), f"the transfer matrix of {how}")
    return Reading(model, how)


def _json(text: str, request: Request) -> Reading:
    request.refuse_names("a saved JSON file has fixed names")
    return read_json(text)


def _table(text: str, request: Request) -> Reading:
    request.refuse_names("a table is one matrix")
    matrix, left_out = read_table(text)
    return Reading(matrix, f"a {describe(matrix.shape)} table{left_out}")


def _member(path: Path, encoding: str | None) -> Stored:
    data = _bytes_of(path)
    with located(str(path)):
        text = decode(data, encoding)[0]
        if is_matrix_market(text):
            return read_matrix_market(text)
        matrix = read_table(text)[0]
        if not isinstance(matrix, ExactMatrix) or matrix.degree > 0:
            raise InputError("a matrix of a set must be constant")
        return Stored.of(matrix.coefficients()[0])


def _settled(read: Callable[[Request], Reading], request: Request) -> Reading:
    """With the user's time base in place of the file's."""
    model, how = with_hints(read, request)
    if request.dt is None:
        return Reading(model, how)
    if isinstance(model, ExactMatrix | SymbolicMatrix):
        return Reading(simplest(model.in_variable(model.variable.with_timebase(request.dt))), how)
    return Reading(model.with_settings(request.dt), how)


def _bytes_of(path: PathLike) -> bytes:
    with _accessing(path, "read"), _path(path).open("rb") as stream:
        if os.fstat(stream.fileno()).st_size > limits.FILE_BYTES:
            raise _too_large(str(path))
        return read_stream(stream, str(path))


def write_atomically(path: PathLike, data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole."""
    with _accessing(path, "write"):
        if _path(path).exists() and not _path(path).is_file():  # a pipe or a device
            _path(path).write_bytes(data)
            return
        target = _path(path).resolve()
        temporary = target.with_name(f".{secrets.token_hex(8)}.tmp")
        try:
            with temporary.open("xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            os.replace(temporary, target)
        finally:
            temporary.unlink(missing_ok=True)


def _names_in(model: Model) -> str:
    variable = model.variable
    return str(variable.shown) + ("" if isinstance(model, ExactMatrix) else str(model.signals))


def _path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputTypeError(f"expected the path of a file, not {type(path).__name__}")
    return Path(path).expanduser()


def _too_large(label: str) -> LimitError:
    return LimitError(f"{label} is larger than the limit, {limits.FILE_BYTES} bytes")


@contextmanager
def _accessing(path: PathLike, verb: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        kind = MissingFileError if isinstance(error, FileNotFoundError) else FileAccessError
        raise kind(f"cannot {verb} {path}: {error.strerror or error}") from None
