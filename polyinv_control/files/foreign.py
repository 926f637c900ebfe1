"""Files of other languages and programs, which an error names, with what to export."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ..errors import InputError, LimitError


class Foreign(NamedTuple):
    """A format that is read only as far as it is also the text language."""

    name: str
    suffixes: str
    way_out: str
    signature: bytes = b"(?!)"
    """What gives it away under another suffix."""
    false_friends: str = "(?!)"
    """What the text language would read with another meaning."""


_SAVE = "run it, and write the model with polyinv_control.save"
_EXPORT = "save the model's matrices to a .mat file"
_FORMATS = (
    Foreign("a Jupyter notebook", ".ipynb", _SAVE, rb'\A\s*\{\s*"cells"'),
    Foreign(
        "Python",
        ".py",
        _SAVE,
        rb"^(from [\w.]+ import |import \w+(\.\w+)* as |import \w+\r?$)",
        r"^[^#\n]*?(%|\] *[*+]|[*+] *\[)",
    ),
    Foreign("Scilab", ".sce .sci", f"{_EXPORT} with savematfile", rb"\bsyslin *\(", r"%\w"),
    Foreign("source code of another language", ".jl .r .c .cpp .f90 .java .js", _EXPORT),
    Foreign("a MATLAB live script", ".mlx", "save it as a .m file", rb"matlab/document\.xml"),
    Foreign(
        "a block diagram",
        ".slx .mdl .xcos .zcos",
        f"linearise it, as Simulink's linmod does, and {_EXPORT}",
        rb"simulink/blockdiagram\.xml|\AModel \{",
    ),
    Foreign("Modelica", ".mo .fmu", f"linearise it, and {_EXPORT}"),
    Foreign(
        "a SPICE netlist or schematic",
        ".cir .net .sp .spice .ckt .asc",
        "write the circuit's equations, as equations() takes them",
        rb"(?i)^\.(end|tran|ac|subckt)\b",
    ),
    Foreign("a spreadsheet", ".xlsx .xls .ods", "save it as CSV", rb"xl/workbook\.xml"),
    Foreign(
        "a document or a worksheet",
        ".pdf .doc .docx .odt .rtf .tex .html .nb .mw",
        "copy the model to a plain text file, as in A = [s+1, 2; 0, s]",
        rb"\A(%PDF-|\{\\rtf)|word/document\.xml",
    ),
    Foreign("a pickle", ".pickle .pkl", "if you trust it, open it with pickle.load"),
    Foreign("NumPy's .npy", ".npy", "save the array with numpy.savez", rb"\A\x93NUMPY"),
)
_SNIFFED_BYTES = 2**14


def foreign_format(data: bytes, suffix: str) -> Foreign | None:
    """By its suffix, or else by how it begins."""
    start = b"" if suffix in (".m", ".mat") else data[:_SNIFFED_BYTES]
    named = (x for x in _FORMATS if suffix in x.suffixes.split())
    sniffed = (x for x in _FORMATS if re.search(x.signature, start, re.MULTILINE))
    return next(named, None) or next(sniffed, None)


@contextmanager
def naming(foreign: Foreign | None) -> Iterator[None]:
    """Blame the format for whatever cannot be read."""
    try:
        yield
    except InputError as error:
        if foreign is None or isinstance(error, LimitError):
            raise
        line = re.match(r"line \d+", str(error))
        raise InputError(
            f"{f'{line[0]}: ' if line else ''}this is {foreign.name}, which is not read; "
            f"{foreign.way_out}"
        ) from None
