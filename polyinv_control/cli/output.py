"""Results as text, LaTeX or JSON. They are always whole."""

import math
from typing import Any

import numpy as np

from ..algebra.printing import latex_text
from ..algebra.rational import RationalMatrix
from ..files.json_files import dumps, to_record
from ..files.text_files import write_text


def write_matrix(G: RationalMatrix, form: str) -> str:
    """The text and the JSON are model files themselves."""
    if form == "latex":
        return G._write(latex=True, whole=True)
    return dumps(to_record(G)) if form == "json" else write_text(G)


def latex_table(rows: dict[str, object]) -> str:
    """Names and values as plain text in two columns."""
    lines = (" & ".join(latex_text(str(cell)) for cell in row) for row in rows.items())
    return "\n".join([r"\begin{tabular}{ll}", *(rf"{line} \\" for line in lines), r"\end{tabular}"])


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
