"""What each command asks of the public functions, and how it prints the answer."""

import re
from argparse import Namespace
from collections.abc import Callable
from typing import Any

from ..algebra.printing.reports import latex_table, tabulate
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..algebra.symbolic.writing import write_quotient
from ..algebra.unification import domain_of, is_transfer, parameters_of
from ..analysis.structure import structure_lines
from ..api.any_shape import nullspace, pinv
from ..api.constructors import pmd
from ..api.inverses import inv
from ..api.poles_and_zeros import structure
from ..api.sequences import fundamental_sequence
from ..errors import InputError
from ..inversion.dispatch import Options
from ..inversion.division import determinant_of
from ..io.files.json_files import dumps
from ..models.polymatrix import PolyMatrix
from ..models.reader import has_states
from ..models.value import unwrap
from ..systems.report import analysis_lines
from ..systems.system import simplest
from ..tolerance.questions import transfer_matrix
from .derivations import answer
from .design import run_nyquist_array
from .output import plain_json, style_for, write_matrix

_BRACKETS = re.compile(r"(?:^|(?<=≈ ))\[|\]$|\\begin\{bmatrix\} | \\end\{bmatrix\}")


def with_values(model: Any, values: list[tuple[str, str]] | None) -> Any:
    """The model with the values of --set."""
    names = [x.name for x in parameters_of(model)]
    # One may have dropped out, as a constant force does in linearisation.
    dropped = [x.name for x in domain_of(unwrap(model)).parameters] if names else []
    if unknown := dict(values or ()).keys() - {*names, *dropped}:
        known = f"its parameters are {', '.join(names)}" if names else "declare it with syms"
        raise InputError(f"--set: the model has no parameter {min(unknown)}; {known}")
    return model.subs(values) if values else model


def _options(arguments: Namespace) -> dict[str, Any]:
    return {key: getattr(arguments, key) for key in ("method", "arithmetic", "engine", "workers")}


def _matrix(model: Any) -> Any:
    return model.A if has_states(model) else model


def _inverse(model: Any, arguments: Namespace) -> str:
    return write_matrix(unwrap(inv(_matrix(model), **_options(arguments))), arguments)


def _pseudo_inverse(model: Any, arguments: Namespace) -> str:
    """A system's A is square and regular, so here its transfer matrix is meant."""
    options = {key: x for key, x in _options(arguments).items() if key != "arithmetic"}
    return write_matrix(unwrap(pinv(model, **options)), arguments)


def _nullspace(model: Any, arguments: Namespace) -> str:
    return write_matrix(unwrap(nullspace(model, arguments.side)), arguments)


def _determinant(model: Any, arguments: Namespace) -> str:
    """That of `det`, without its way through SymPy."""
    det = simplest(determinant_of(unwrap(_matrix(model)), Options(**_options(arguments))))
    if arguments.format == "json" or domain_of(det).lags:
        return write_matrix(det, arguments)
    text: str = det.write(
        latex=arguments.format == "latex", whole=True, style=style_for(det, arguments)
    )
    return _BRACKETS.sub("", text)


def _transfer(model: Any, arguments: Namespace) -> str:
    if not (has_states(model) or is_transfer(unwrap(model))):
        raise InputError("a transfer matrix needs B and C beside A; polyinv inv gives A^-1")
    system = pmd(model, tol=arguments.tol)
    if arguments.sample is not None:
        system = system.sample(arguments.sample, arguments.sample_method or "zoh")
    if (text := answer(system, arguments)) is not None:
        return text
    G = transfer_matrix(unwrap(system), arguments.tol, Options(**_options(arguments)))
    return write_matrix(simplest(G), arguments)


def _laurent(model: Any, arguments: Namespace) -> str:
    sequence: Any = fundamental_sequence(model, at=arguments.at, **_options(arguments))
    H = unwrap(sequence)
    style = style_for(H.matrix, arguments)
    if arguments.format != "json":
        return str(
            H.write(arguments.terms, latex=arguments.format == "latex", whole=True, style=style)
        )
    terms = {str(k): _entries_as_text(H.term(k)) for k in H.powers(arguments.terms)}
    return dumps({"order": H.order, "at": arguments.at, "terms": terms})


def _entries_as_text(term: Any) -> list[list[str]]:
    if isinstance(term, SymbolicMatrix):
        return [[write_quotient(term.domain, x, whole=True) for x in row] for row in term.rows]
    return [[str(value) for value in row] for row in term.tolist()]


def _analyze(model: Any, arguments: Namespace) -> str:
    """A matrix by itself has a structure; anything with inputs and outputs is a system."""
    if isinstance(model, PolyMatrix):
        found = structure(model, tol=arguments.tol)
        fields = {**vars(found), "mcmillan_degree": found.mcmillan_degree}
        lines = structure_lines(found, None)
    else:
        report = model.analyze(tol=arguments.tol)
        fields, lines = vars(report), analysis_lines(report, None)
    if arguments.format == "json":
        return dumps(plain_json(fields))
    return latex_table(lines) if arguments.format == "latex" else tabulate(lines)


COMMANDS: dict[str, Callable[[Any, Namespace], str]] = {
    "inv": _inverse,
    "pinv": _pseudo_inverse,
    "nullspace": _nullspace,
    "det": _determinant,
    "tf": _transfer,
    "laurent": _laurent,
    "analyze": _analyze,
    "ina": run_nyquist_array,
}
