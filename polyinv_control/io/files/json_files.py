"""The exact, versioned JSON format; docs/saving.md describes it."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

import sympy

from ...algebra.dead_times import from_quasi
from ...algebra.matrices.checking import entry_name, require_size
from ...algebra.matrices.exact_fraction import ExactFraction
from ...algebra.matrices.exact_matrix import ExactMatrix, from_table
from ...algebra.matrices.signals import read_unknowns
from ...algebra.scalars.variable import Variable
from ...algebra.symbolic.domain import Domain
from ...algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ...algebra.unification import domain_of, parameters_of
from ...errors import InputError, LimitError
from ...systems.description import Description
from ...systems.system import System, simplest
from ..language.size import AS_NUMBERS, require_readable
from . import records
from .request import Model, Reading

FORMAT = "polyinv-control"
VERSION = 3

# Each kind's matrices, and the first version that has it. A model is saved in the earliest version
# that can hold it, so that older releases read it.
_KINDS = {
    "polymatrix": (("A",), 1),
    "pmd": (("A", "B", "C", "D"), 1),
    "rational": (("numerator", "denominator"), 1),
    "delay-matrix": (("G",), 2),
    "parametric-matrix": (("G",), 2),
    "parametric-pmd": (("A", "B", "C", "D"), 2),
    "delay-pmd": (("A", "B", "C", "D"), 3),
}
_FORMULAS = ("parametric-matrix", "parametric-pmd", "delay-pmd")
_HEADER = (
    "format",
    "version",
    "kind",
    "variable",
    "assumptions",
    "dt",
    "name",
    "inputs",
    "outputs",
)
_SHAPE = re.compile(r'"shape":\s*\[\s*([0-9]{1,18}),\s*([0-9]{1,18})\s*\]')


def to_record(model: Model) -> dict[str, Any]:
    """The model as JSON's types."""
    parts: Any = model.model.parts if isinstance(model, System) else [model]
    write: Callable[[Any], Any] = records.coefficients_record
    if isinstance(model, SymbolicMatrix) and not model.parameters:
        record, parts, write = _header(model, "delay-matrix"), [model.quasi], records.delayed_record
    elif isinstance(parts[0], SymbolicMatrix):
        lags = tuple(sorted({lag for part in parts for lag in part.lags}))
        parameters = parameters_of(model)
        domain = Domain(model.variable, parameters, lags or domain_of(model).lags[: not parameters])
        domain = domain.with_functions(x for part in parts for x in part.functions)
        record, write = _formula_header(model, domain), records.entry_record
        parts = [x.in_domain(domain) for x in parts]
    elif isinstance(model, ExactFraction):
        record, parts = _header(model, "rational"), [model.least[0], from_table([[model.least[1]]])]
    else:
        record = _header(model, "pmd" if isinstance(model, System) else "polymatrix")
    for name, part in zip(_KINDS[record["kind"]][0], parts, strict=True):
        record[name] = {
            "shape": list(part.shape),
            "entries": [list(map(write, row)) for row in part.rows],
        }
    if isinstance(model, System) and model.model.unknowns:
        record["A"]["columns"] = model.model.unknowns
    return record


def _formula_header(model: Any, domain: Domain) -> dict[str, Any]:
    is_system = isinstance(model, System)
    kind = f"{'parametric' if domain.parameters else 'delay'}-{'pmd' if is_system else 'matrix'}"
    record = _header(model, kind)
    record["parameters"] = list(map(records.symbol_record, domain.parameters))
    if domain.lags or domain.functions or domain.variable.period_name:
        record.update(version=VERSION, lags=list(map(records.lag_record, domain.lags)))
    if domain.functions:
        record["functions"] = [records.function_record(x, domain) for x in domain.functions]
    record["transfer"] = model.is_fraction if is_system else model.is_transfer
    return record


def _header(model: Model, kind: str) -> dict[str, Any]:
    symbol, dt = model.variable.symbol, model.variable.dt
    record: dict[str, Any] = {"format": FORMAT, "version": _KINDS[kind][1], "kind": kind}
    record.update(variable=None if symbol is None else symbol.name, dt=dt)
    if period := model.variable.period_name:
        record.update(version=VERSION, dt=period)
    if symbol is not None and symbol != sympy.Symbol(symbol.name):
        record["assumptions"] = symbol.assumptions0
    if not isinstance(model, ExactMatrix):
        signals = model.signals
        record.update(name=signals.name, inputs=signals.inputs, outputs=signals.outputs)
    return record


def dumps(record: dict[str, Any]) -> str:
    """JSON with one line for each key."""
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def read_json(text: str) -> Reading:
    """The model in a saved file."""
    for rows, columns in _SHAPE.findall(text):
        require_size(int(rows), int(columns), "a matrix")
    require_readable(text, AS_NUMBERS, entries=False)
    try:
        record = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise LimitError("the JSON nests deeper than the limit") from None
    except ValueError as error:
        raise InputError(str(error)) from None
    return from_record(record)


def from_record(record: Any) -> Reading:
    """The model that `to_record` was given."""
    kind = _checked_kind(record)
    model = simplest(_model(record, kind, _variable(record)))
    return Reading(model, f"a saved {kind} (format version {record['version']})")


def _model(record: dict[str, Any], kind: str, variable: Variable) -> Model:
    names = {key: record.get(key) for key in ("inputs", "outputs", "name")}
    if kind == "delay-matrix":
        rows, _ = _table(record["G"], "G", records.read_delayed)
        return from_quasi(rows, variable).with_settings(**names)
    stands_for_transfer, parts = record.get("transfer", False), list[Any]()
    if not isinstance(stands_for_transfer, bool):
        raise InputError('"transfer" must be true or false')
    for name in _KINDS[kind][0]:
        if kind in _FORMULAS:
            domain = records.read_domain(record["parameters"], record.get("lags", []), variable)
            domain, read = records.read_functions(record.get("functions", []), domain)
            table = _table(record[name], name, read)
            parts.append(SymbolicMatrix.of(domain, *table))
        else:
            rows, width = _table(record[name], name, records.read_coefficients)
            parts.append(from_table(rows, variable, width))
    if kind == "polymatrix":
        return cast(ExactMatrix, parts[0])
    if kind == "parametric-matrix":
        return replace(
            cast(SymbolicMatrix, parts[0]).with_settings(**names), is_transfer=stands_for_transfer
        )
    if kind == "rational":
        if parts[1].shape != (1, 1) or parts[1].degree < 0:
            raise InputError("the denominator must be one nonzero polynomial")
        return ExactFraction(parts[0], parts[1].entry(0, 0)).with_settings(**names)
    A, B, C, D = map(SymbolicMatrix.polynomial, parts, "ABCD") if kind in _FORMULAS else parts
    unknowns = read_unknowns(record["A"].get("columns"), A.shape[1])
    model = replace(Description.of(A, B, C, D), unknowns=unknowns)
    return System(model, is_fraction=stands_for_transfer).with_settings(**names)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        raise ValueError("a key appears twice in one JSON object")
    return record


def _checked_kind(record: Any) -> str:
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise InputError(f'this JSON was not written by save(): it lacks "format": "{FORMAT}"')
    version, kind = record.get("version"), record.get("kind")
    if type(version) is not int or version < 1:
        raise InputError(f"the format version must be a whole number from 1, not {version!r}")
    if version > VERSION:
        raise InputError(
            f"the file has format version {version}, but this release reads up to version "
            f"{VERSION}; upgrade polyinv-control"
        )
    kinds = {own: parts for own, (parts, first) in _KINDS.items() if first <= version}
    if not isinstance(kind, str) or kind not in kinds:
        raise InputError(f"unknown kind {kind!r}; expected one of {', '.join(kinds)}")
    needed = {"variable", "dt", *kinds[kind], *["parameters", "transfer"] * (kind in _FORMULAS)}
    needed |= {"lags"} if version > 2 and kind in _FORMULAS else set()
    if missing := needed - record.keys():
        raise InputError(f"a saved {kind} needs {', '.join(sorted(missing))}")
    if unknown := record.keys() - {*_HEADER, *needed, *["functions"] * ("lags" in needed)}:
        raise InputError(f"unknown keys: {', '.join(sorted(unknown))}")
    return kind


def _variable(record: dict[str, Any]) -> Variable:
    name, dt = record["variable"], record["dt"]
    symbol = None if name is None else records.read_symbol(name, record.get("assumptions", {}))
    if isinstance(dt, str) and isinstance(listed := record.get("parameters"), list):
        own = (x for x in listed if isinstance(x, dict) and x.get("name") == dt)
        dt = next((records.read_symbol(dt, x.get("assumptions", {})) for x in own), dt)
    if symbol is None and dt is not None and record["kind"] != "polymatrix":
        return Variable.of_system(dt)
    if str(symbol) == "q" and dt is None:  # release 0.1.0 saved this, and q was no shift there
        return Variable(symbol)
    return Variable.named(symbol, dt)


def _table(stored: Any, name: str, read: Callable[[Any, str], Any]) -> tuple[list[list[Any]], int]:
    """The entries, and the number of columns."""
    match stored:
        case {"shape": [int(height), int(width)], "entries": list(rows)} if (
            len(rows) == height
            and width >= 0
            and all(isinstance(row, list) and len(row) == width for row in rows)
        ):
            require_size(height, width, name)
            table = [
                [read(entry, entry_name(name, i, j)) for j, entry in enumerate(row)]
                for i, row in enumerate(rows)
            ]
            return table, width
    raise InputError(f'{name} must have a "shape", and "entries" of that shape')
