"""The exact, versioned JSON format; docs/saving.md describes it."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import sympy
from flint import fmpq_poly

from ..delays.matrix import DelayedMatrix
from ..errors import InputError, LimitError
from ..language.size import AS_NUMBERS, require_readable
from ..matrices.exact_fraction import ExactFraction
from ..matrices.exact_matrix import ExactMatrix, from_table
from ..matrices.reading import entry_name, read_polynomial, require_size
from ..matrices.signals import Signals, read_unknowns
from ..multivariate.matrix import SymbolicMatrix
from ..multivariate.ring import Ring
from ..parametric.models import Symbolic, simplest
from ..parametric.system import SymbolicSystem
from ..scalars.variable import Variable
from ..systems.description import Description
from ..systems.system import System
from .delay_records import delayed_record, read_delayed
from .parametric_records import entry_record, read_entry, read_ring, read_symbol, symbol_record
from .request import Model, Reading

FORMAT = "polyinv-control"
VERSION = 2
_NUMERIC_VERSION = 1  # models without parameters keep it, so that older releases read them

_PARTS = {
    "polymatrix": ("A",),
    "pmd": ("A", "B", "C", "D"),
    "rational": ("numerator", "denominator"),
}
_PARAMETRIC_PARTS = {"parametric-matrix": ("G",), "parametric-pmd": ("A", "B", "C", "D")}
_DELAYED = "delay-matrix"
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
_HUGE_EXPONENT = re.compile(r"[eE][-+]?0*[1-9][0-9]{3}")


def to_record(model: Model) -> dict[str, Any]:
    """The model as JSON's types."""
    if isinstance(model, SymbolicMatrix | SymbolicSystem):
        return _parametric_record(model)
    if isinstance(model, DelayedMatrix):
        rows = [list(map(delayed_record, row)) for row in model.rows]
        return {
            **_header(model, _DELAYED, VERSION),
            "G": {"shape": list(model.shape), "entries": rows},
        }
    if isinstance(model, System):
        kind, parts = "pmd", list(model.model.parts)
    elif isinstance(model, ExactFraction):
        kind, parts = "rational", [model.least[0], from_table([[model.least[1]]])]
    else:
        kind, parts = "polymatrix", [model]
    record = _header(model, kind, _NUMERIC_VERSION)
    for name, part in zip(_PARTS[kind], parts, strict=True):
        entries = [[[str(c) for c in entry.coeffs()[::-1]] for entry in row] for row in part.rows]
        record[name] = {"shape": part.shape, "entries": entries}
    if isinstance(model, System) and model.model.unknowns:
        record["A"]["columns"] = model.model.unknowns
    return record


def _parametric_record(model: SymbolicMatrix | SymbolicSystem) -> dict[str, Any]:
    kind = "parametric-pmd" if isinstance(model, SymbolicSystem) else "parametric-matrix"
    ring = Ring.of(model.variable, model.parameters)
    record = _header(model, kind, VERSION)
    record["parameters"] = list(map(symbol_record, ring.symbols))
    record["transfer"] = (
        model.is_fraction if isinstance(model, SymbolicSystem) else model.is_transfer
    )
    parts = model.parts if isinstance(model, SymbolicSystem) else (model,)
    for name, part in zip(_PARAMETRIC_PARTS[kind], parts, strict=True):
        entries = [list(map(entry_record, row)) for row in part.in_ring(ring).rows]
        record[name] = {"shape": list(part.shape), "entries": entries}
    if isinstance(model, SymbolicSystem) and model.unknowns:
        record["A"]["columns"] = model.unknowns
    return record


def _header(model: Model, kind: str, version: int) -> dict[str, Any]:
    symbol, dt = model.variable.symbol, model.variable.dt
    record: dict[str, Any] = {"format": FORMAT, "version": version, "kind": kind}
    record.update(variable=None if symbol is None else symbol.name, dt=dt)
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
    variable = _variable(record)
    if kind == _DELAYED:
        rows, _ = _table(record["G"], "G", partial(read_delayed, polynomial=_entry))
        names = {key: record.get(key) for key in ("inputs", "outputs", "name")}
        G = DelayedMatrix.of_entries(rows, variable).with_settings(**names)
        return Reading(G, f"a saved {kind} (format version {record['version']})")
    if kind in _PARAMETRIC_PARTS:
        model = simplest(_parametric_model(record, kind, variable))
        return Reading(model, f"a saved {kind} (format version {record['version']})")
    parts = [_matrix(record[name], name, variable) for name in _PARTS[kind]]
    how = f"a saved {kind} (format version {record['version']})"
    if kind == "polymatrix":
        return Reading(parts[0], how)
    shape = parts[0].shape if kind == "rational" else parts[3].shape
    signals = Signals.read(shape, record.get("inputs"), record.get("outputs"), record.get("name"))
    if kind == "pmd":
        A, B, C, D = parts
        unknowns = read_unknowns(record["A"].get("columns"), A.shape[1])
        equations = replace(Description.of(A, B, C, D), unknowns=unknowns)
        return Reading(System.checked(equations, signals), how)
    if parts[1].shape != (1, 1) or parts[1].degree < 0:
        raise InputError("the denominator must be one nonzero polynomial")
    return Reading(ExactFraction(parts[0], parts[1].entry(0, 0), signals), how)


def _parametric_model(record: dict[str, Any], kind: str, variable: Variable) -> Symbolic:
    ring = read_ring(record["parameters"], variable)
    names = {key: record.get(key) for key in ("inputs", "outputs", "name")}
    parts = [
        SymbolicMatrix.of(ring, *_table(record[name], name, partial(read_entry, ring=ring)))
        for name in _PARAMETRIC_PARTS[kind]
    ]
    if not isinstance(is_transfer := record["transfer"], bool):
        raise InputError('"transfer" must be true or false')
    if kind == "parametric-matrix":
        return replace(parts[0].with_settings(**names), is_transfer=is_transfer)
    A, B, C, D = map(SymbolicMatrix.polynomial, parts, "ABCD")
    names["unknowns"] = record["A"].get("columns")
    return replace(SymbolicSystem.of_parts(A, B, C, D, **names), is_fraction=is_transfer)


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
    kinds = (
        _PARTS if version == _NUMERIC_VERSION else _PARTS | _PARAMETRIC_PARTS | {_DELAYED: ("G",)}
    )
    if not isinstance(kind, str) or kind not in kinds:
        raise InputError(f"unknown kind {kind!r}; expected one of {', '.join(kinds)}")
    needed = {
        "variable",
        "dt",
        *kinds[kind],
        *["parameters", "transfer"] * (kind in _PARAMETRIC_PARTS),
    }
    if missing := needed - record.keys():
        raise InputError(f"a saved {kind} needs {', '.join(sorted(missing))}")
    if unknown := record.keys() - {*_HEADER, *needed}:
        raise InputError(f"unknown keys: {', '.join(sorted(unknown))}")
    return kind


def _variable(record: dict[str, Any]) -> Variable:
    symbol, dt = _symbol(record), record["dt"]
    if symbol is None and dt is not None and record["kind"] != "polymatrix":
        return Variable.of_system(dt)
    if str(symbol) == "q" and dt is None:  # release 0.1.0 saved this, and q was no shift there
        return Variable(symbol)
    return Variable.named(symbol, dt)


def _symbol(record: dict[str, Any]) -> sympy.Symbol | None:
    name = record["variable"]
    if name is None:
        return None
    return read_symbol(name, record.get("assumptions", {}))


def _matrix(stored: Any, name: str, variable: Variable) -> ExactMatrix:
    table, width = _table(stored, name, _entry)
    return from_table(table, variable, width)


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


def _entry(coefficients: Any, place: str) -> fmpq_poly:
    if not isinstance(coefficients, list) or any(type(c) not in (str, int) for c in coefficients):
        raise InputError(f'{place} must be a list of numbers in quotes, such as ["1", "-2/3"]')
    if any(_HUGE_EXPONENT.search(value) for value in coefficients if isinstance(value, str)):
        raise LimitError(f"{place}: an exponent is beyond the limit of this format, 999")
    return read_polynomial(coefficients, place)
