"""The ss, tf and zpk objects of MATLAB, old and new, and of Octave."""

from typing import Any

import numpy as np

from ....algebra.matrices.building import identity
from ....algebra.matrices.exact_fraction import ExactFraction, as_fraction, from_ratios
from ....algebra.matrices.exact_matrix import from_arrays
from ....algebra.scalars.numbers import read_number
from ....algebra.scalars.polynomials import Ratio, lowest_terms
from ....algebra.scalars.variable import Variable
from ....algebra.unification import pencil
from ....errors import InputError
from ....systems.system import System
from ...adapters.other_libraries import with_roots
from ..decoding import as_input_error
from ..delay_fields import delay_key, with_delay_fields
from ..request import Model, labelled
from .values import cells_of, class_of, fields_of, fraction_of, period_of, texts_of

SYSTEM_CLASSES = ("ss", "tf", "zpk")
# The fields that hold further fields of the same system, and what goes before their names.
_NESTED = {"data": "", "lti": "", "delay": "delay"}
_LABELS = {
    "inputs": ("inputname", "inname"),
    "outputs": ("outputname", "outname"),
    "name": ("name",),
}


def read_object(value: Any) -> Model:
    """The system, with its labels, its sampling time and its delays."""
    own = _flattened(value)
    with as_input_error(
        f"this {class_of(value)} object is not one plain system "
        "({kind}: {error}); save its matrices, from ssdata or tfdata"
    ):
        dt = period_of(_first(own, "ts", "tsam"), "the sampling time")
        # Octave marks a static gain, which goes with any time base, by -2.
        variable = Variable.of_system(None if dt == -2 else dt)
        model = _BUILDERS[class_of(value)](own, variable)
        if np.size(own.get("delayinternal", ())):
            raise InputError("this system has internal delays; save pade(sys, n), or its parts")
        texts = {
            key: texts_of(_first(own, *names, default=np.array([])), key)
            for key, names in _LABELS.items()
        }
    delays = {key: x for name, x in own.items() if (key := delay_key(f".{name}", "."))}
    return labelled(with_delay_fields(model, delays), texts)


def _flattened(value: Any, prefix: str = "", depth: int = 3) -> dict[str, Any]:
    found = {}
    for key, field in (fields_of(value) or {}).items():
        if (name := key.lower().rstrip("_")) in _NESTED and depth:
            found.update(_flattened(field, _NESTED[name], depth - 1))
        else:
            found[prefix + name] = field
    return found


def _first(fields: dict[str, Any], *names: str, default: Any = None) -> Any:
    found = next(
        (fields[name] for name in names if name in fields and np.size(fields[name])), default
    )
    if found is None:
        raise KeyError(names[0])
    return found


def _state_space(fields: dict[str, Any], variable: Variable) -> System | ExactFraction:
    # Objects from before 2006 keep each matrix in a cell.
    arrays = {
        x: fields[x].item() if fields[x].dtype == object else fields[x]
        for x in "abcde"
        if x in fields
    }
    parts = {
        x: from_arrays([own], x.upper(), variable)
        for x, own in arrays.items()
        if 0 not in own.shape
    }
    if "a" not in parts:
        return as_fraction(parts["d"])
    A = pencil(parts.get("e") or identity(parts["a"].shape[0]), parts["a"])
    return System.of_parts(A, parts["b"], parts["c"], parts.get("d"), dt=variable.dt)


def _transfer_function(fields: dict[str, Any], variable: Variable) -> ExactFraction:
    return fraction_of(
        _first(fields, "num", "numerator"), _first(fields, "den", "denominator"), variable
    )


def _zeros_and_poles(fields: dict[str, Any], variable: Variable) -> ExactFraction:
    zeros, poles = (cells_of(fields[name], name) for name in "zp")
    gains = np.atleast_2d(fields["k"])
    ratios: list[list[Ratio]] = [[] for _ in gains]
    for i, j in np.ndindex(gains.shape):
        num = with_roots(zeros[i, j]) * read_number(gains[i, j])
        ratios[i].append(lowest_terms(num, with_roots(poles[i, j])))
    return from_ratios(ratios, variable)


_BUILDERS = {"ss": _state_space, "tf": _transfer_function, "zpk": _zeros_and_poles}
