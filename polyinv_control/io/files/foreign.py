"""Files of other languages and programs, which an error names, with what to export."""

import ast
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ...errors import InputError, LimitError
from ..language.size import require_readable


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
_ARRAYS = ("array", "matrix", "Matrix")
_SHARED_CALLS = ("sqrt", "exp", "sin", "cos", "tan", "log", "Rational", "tf", "ss", "zpk")
_UNKNOWN = "python(0)"  # a call that is not evaluated, so that what depends on it is refused


def foreign_format(data: bytes, suffix: str) -> Foreign | None:
    """By its suffix, or else by how it begins."""
    start = b"" if suffix in (".m", ".mat") else data[:_SNIFFED_BYTES]
    named = (x for x in _FORMATS if suffix in x.suffixes.split())
    sniffed = (x for x in _FORMATS if re.search(x.signature, start, re.MULTILINE))
    return next(named, None) or next(sniffed, None)


def from_python(text: str) -> str:
    """Line for line, with an unknown value wherever the two languages could disagree."""
    require_readable(text)
    lines, lists = [""] * (len(text.splitlines()) + 1), set[str]()
    try:
        for statement in ast.parse(text).body:
            lines[statement.lineno - 1] += _statement(statement, lists)
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise InputError(f"line {getattr(error, 'lineno', None) or 1}") from None
    return "\n".join(lines)


def _statement(statement: ast.stmt, lists: set[str]) -> str:
    match statement:
        case ast.Import() | ast.ImportFrom() | ast.Expr(ast.Constant(str())):
            return ""
        case ast.Expr(ast.Call(ast.Name("print"))):
            return ""
        case ast.Expr(value):
            if _is_value(value, lists) or isinstance(getattr(value, "func", None), ast.Name):
                return f"{_written(value)};"
        case ast.Assign([ast.Name(name)], value):
            written = _written(value) if _is_value(value, lists) else _UNKNOWN
            (lists.discard if _is_scalar(value, lists) else lists.add)(name)
            return f"{name} = {written};"
    # Any other statement may change each list that it mentions, and each name that it assigns.
    names = [x for x in ast.walk(statement) if isinstance(x, ast.Name)]
    changed = [x.id for x in names if x.id in lists or not isinstance(x.ctx, ast.Load)]
    return "".join(f"{name} = {_UNKNOWN};" for name in changed or ["ans"])


def _written(value: ast.expr) -> str:
    text = ast.unparse(value)
    return text if any(f"{x}(" in text for x in _ARRAYS) else text.replace("], [", "]; [")


def _is_value(node: ast.expr, lists: set[str]) -> bool:
    """A name, a scalar, or a list or an array of scalars that is written out."""
    if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] in _ARRAYS:
        return all(_is_value(x, lists) for x in node.args)
    if isinstance(node, ast.List):
        rows = (x.elts if isinstance(x, ast.List) else [x] for x in node.elts)
        return all(_is_scalar(x, lists) for row in rows for x in row)
    return isinstance(node, ast.Name) or _is_scalar(node, lists)


def _is_scalar(node: ast.expr, lists: set[str]) -> bool:
    match node:
        case ast.UnaryOp(ast.UAdd() | ast.USub(), operand):
            return _is_scalar(operand, lists)
        case ast.BinOp(_, ast.Pow(), right) if "**" in ast.unparse(right):
            return False  # Python groups powers from the right
        case ast.BinOp(left, ast.Add() | ast.Sub() | ast.Mult() | ast.Div() | ast.Pow(), right):
            return _is_scalar(left, lists) and _is_scalar(right, lists)
        case ast.Call(ast.Name(name), arguments, []) if name in _SHARED_CALLS:
            is_allowed = _is_value if name in ("tf", "ss", "zpk") else _is_scalar
            return all(is_allowed(x, lists) for x in arguments)
    return isinstance(node, ast.Constant) or (isinstance(node, ast.Name) and node.id not in lists)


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
