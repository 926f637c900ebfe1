"""Pickles of the public types. They hold no class of ours, so that modules may move.

A record is a tuple whose first item is its kind. A kind that has been released never changes.
"""

from dataclasses import replace
from typing import Any

from ..algebra.matrices.exact_fraction import ExactFraction, from_matrices
from ..algebra.matrices.exact_matrix import ExactMatrix, from_integers, from_packed, from_table
from ..algebra.matrices.packing import LimbArray, NumberArray, SparseArray
from ..algebra.matrices.signals import Signals
from ..algebra.scalars.variable import Variable
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..analysis.expansion import Expansion
from ..analysis.symbolic_expansion import SymbolicExpansion
from ..errors import InputError
from ..io.files.json_files import from_record, to_record
from ..systems.description import Description
from ..systems.system import System
from .value import wrap

Record = tuple[Any, ...]


def reduced(core: Any) -> tuple[Any, ...]:
    """What `__reduce__` returns for the public value over this core."""
    return restore, (_record(core),)


def restore(record: Record) -> Any:
    """The public value. Pickles hold this function's name and module."""
    return wrap(_core(record))


def _record(core: Any) -> Record:
    match core:
        case ExactMatrix(packed=None):
            return "entries", core.to_integers(), core.shape[1], vars(core.variable)
        case ExactMatrix(packed=packed):
            kind = next(kind for kind, own in _PACKINGS.items() if isinstance(packed, own))
            return kind, vars(packed), vars(core.variable)
        case ExactFraction():
            den = from_table([[core.den]])
            return "fraction", _record(core.num), _record(den), vars(core.signals)
        case System(tol=float(tol)):
            return "computed system", _record(replace(core, tol=None)), tol
        case System(model=Description(unknowns=tuple(names))):
            unnamed = replace(core, model=replace(core.model, unknowns=None))
            return "unknowns", _record(unnamed), names
        case System() if core.model.is_numeric:
            return "system", list(map(_record, core.model.parts)), vars(core.signals)
        case SymbolicMatrix(parameters=()):
            return "delayed", to_record(core)
        case SymbolicMatrix() | System():
            return "parametric", to_record(core), vars(core.variable), core.parameters
        case SymbolicExpansion():
            return "parametric expansion", _record(core.matrix), core.point
        case Expansion():
            return "expansion", _record(core.matrix), core.point
    raise AssertionError(type(core))


def _core(record: Record) -> Any:
    match record:
        case "entries", entries, columns, variable:
            return from_integers(entries, Variable(**variable), columns)
        case "fraction", num, den, signals:
            return from_matrices(_core(num), _core(den), Signals(**signals))
        case "system", parts, signals:
            return System(Description(*map(_core, parts)), Signals(**signals))
        case "computed system", system, tol:
            return replace(_core(system), tol=tol)
        case "unknowns", stored, names:
            system = _core(stored)
            return replace(system, model=replace(system.model, unknowns=names))
        case "parametric", stored, variable, parameters:
            model: Any = from_record(stored).model
            domain = replace(
                model.domain, variable=Variable(**variable), parameters=tuple(parameters)
            )
            if isinstance(model, System):
                return replace(model, model=model.model.in_domain(domain))
            return model.in_domain(domain)
        case "delayed", stored:
            return from_record(stored).model
        case "parametric expansion", matrix, point:
            return SymbolicExpansion(_core(matrix), point)
        case "expansion", matrix, point:
            return Expansion(_core(matrix), point)
        case kind, fields, variable if kind in _PACKINGS:
            return from_packed(_PACKINGS[kind](**fields), Variable(**variable))
    raise InputError(
        f"this pickle of a {record[0]} is from a later release; upgrade polyinv-control"
    )


_PACKINGS: dict[str, Any] = {"numbers": NumberArray, "limbs": LimbArray, "sparse": SparseArray}
