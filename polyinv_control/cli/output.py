"""Results as text, LaTeX or JSON. They are always whole."""

import math
from argparse import Namespace
from typing import Any

import numpy as np

from ..algebra.printing.styles import MONIC, SHORTEST, Style
from ..algebra.symbolic.symbolic_matrix import AnyMatrix, SymbolicMatrix
from ..errors import InputError
from ..io.files.json_files import dumps, to_record
from ..io.files.writing_text import write_text


def style_for(G: Any, arguments: Namespace) -> Style:
    """That of --form and --digits. Formulas are shortest by default, and numbers monic."""
    usual = SHORTEST if isinstance(G, SymbolicMatrix) else MONIC
    if arguments.form is arguments.digits is None:
        return usual
    if arguments.format == "json":
        raise InputError("JSON is always exact and monic, so it takes no --form or --digits")
    return Style.read(arguments.form or usual.form, arguments.digits)


def write_matrix(G: AnyMatrix, arguments: Namespace) -> str:
    """The text and the JSON are model files themselves."""
    style = style_for(G, arguments)
    if arguments.format == "latex":
        return G.write(latex=True, whole=True, style=style)
    return dumps(to_record(G)) if arguments.format == "json" else write_text(G, style)


def plain_json(value: Any) -> Any:
    """JSON's own types: a complex number is [re, im], and infinity is "inf" or "-inf"."""
    if isinstance(value, dict):
        return {key: plain_json(item) for key, item in value.items()}
    if isinstance(value, np.ndarray):
        return plain_json(value.tolist())
    if isinstance(value, list | tuple):
        return [plain_json(item) for item in value]
    if isinstance(value, complex):
        return [value.real, value.imag]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value
