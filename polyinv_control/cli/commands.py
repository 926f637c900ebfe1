"""What each command computes and prints."""

import io
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.pyplot as plt

from ..adapters.matrices import read_polymatrix
from ..algebra.polymatrix import PolyMatrix, from_table
from ..algebra.printing import Printer
from ..algebra.rational import RationalMatrix, quotient
from ..analysis.structure import tabulate
from ..design.arrays import NyquistArray, inverse_nyquist_response
from ..errors import InputError
from ..files.json_files import dumps, to_record
from ..files.meaning import Model
from ..files.storage import write_atomically
from ..inversion.dispatch import OptionKeywords, Options, determinant
from ..systems.factories import pmd, rational
from ..systems.forms import structure
from ..systems.inverses import fundamental_sequence, invert
from ..systems.pmd import PMD
from .output import latex_table, plain_json, write_matrix


def _options(arguments: Namespace) -> OptionKeywords:
    return {
        "method": arguments.method,
        "arithmetic": arguments.arithmetic,
        "engine": arguments.engine,
        "workers": arguments.workers,
    }


def _matrix(model: Model) -> PolyMatrix | RationalMatrix:
    return model.A if isinstance(model, PMD) else model


def _inverse(model: Model, arguments: Namespace) -> str:
    return write_matrix(invert(_matrix(model), Options(**_options(arguments))), arguments.format)


def _determinant(model: Model, arguments: Namespace) -> str:
    matrix = _matrix(model)
    D, N = matrix._row_fraction() if isinstance(matrix, RationalMatrix) else (None, matrix)
    top = from_table([[determinant(N, Options(**_options(arguments)))]], N._variable)
    result = rational(top) if D is None else quotient(top, determinant(D))
    if arguments.format == "json":
        return dumps(to_record(top if D is None else result))
    printer = Printer(N._variable.shown, arguments.format == "latex", whole=True)
    return printer.ratio(result._ratio(0, 0))


def _transfer(model: Model, arguments: Namespace) -> str:
    if isinstance(model, PolyMatrix):
        raise InputError("a transfer matrix needs B and C beside A; polyinv inv gives A^-1")
    G = pmd(model)._transfer(arguments.tol, _options(arguments))
    return write_matrix(G, arguments.format)


def _laurent(model: Model, arguments: Namespace) -> str:
    H = fundamental_sequence(model, at=arguments.at, **_options(arguments))
    if arguments.format != "json":
        return H._write(arguments.terms, latex=arguments.format == "latex", whole=True)
    terms = {
        str(k): [[str(value) for value in row] for row in H._term(k).tolist()]
        for k in H._powers(arguments.terms)
    }
    return dumps({"order": H.order, "at": arguments.at, "terms": terms})


def _analyze(model: Model, arguments: Namespace) -> str:
    """A matrix by itself has a structure; anything with inputs and outputs is a system."""
    if isinstance(model, PolyMatrix):
        found = structure(model, tol=arguments.tol)
        fields = {**vars(found), "mcmillan_degree": found.mcmillan_degree}
        lines = found._lines(None)
    else:
        report = pmd(model).analyze(tol=arguments.tol)
        fields, lines = vars(report), report._lines(None)
    if arguments.format == "json":
        return dumps(plain_json(fields))
    return latex_table(lines) if arguments.format == "latex" else tabulate(lines)


def _nyquist_array(model: Model, arguments: Namespace) -> str:
    if isinstance(model, PolyMatrix):
        raise InputError("a Nyquist array needs a plant: give G, or B and C beside A")
    delay = None
    if arguments.delay is not None:
        times = read_polymatrix(arguments.delay, "--delay")
        if times.degree > 0:
            raise InputError("--delay must be constant")
        delay = times.coefficients()[0]
    response = inverse_nyquist_response(
        model,
        precompensator=arguments.precompensator,
        postcompensator=arguments.postcompensator,
        delay=delay,
    )
    if arguments.plot:
        _save_picture(response, arguments.plot)
    if arguments.format == "json":
        record: dict[str, Any] = {
            f"{by}_dominant": response.dominant_bands(by) for by in ("rows", "columns")
        }
        record.update(stable_gains=response.stable_gains(), summary=response.summary())
        return dumps(plain_json(record))
    return latex_table(response._lines(None)) if arguments.format == "latex" else response.summary()


def _save_picture(response: NyquistArray, path: str) -> None:
    matplotlib.use("agg")
    figure, buffer = response.plot().figure, io.BytesIO()
    try:
        kind = Path(path).suffix.lower()[1:]
        if kind not in figure.canvas.get_supported_filetypes():
            raise InputError(f"--plot: cannot write {path}; use .png, .pdf or .svg")
        figure.savefig(buffer, format=kind, dpi=150)
    finally:
        plt.close(figure)
    write_atomically(path, buffer.getvalue())


COMMANDS: dict[str, Callable[[Model, Namespace], str]] = {
    "inv": _inverse,
    "det": _determinant,
    "tf": _transfer,
    "laurent": _laurent,
    "analyze": _analyze,
    "ina": _nyquist_array,
}
