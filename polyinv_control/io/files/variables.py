"""The model among the variables of a file of arrays. Only those that it needs are read."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from ...algebra.matrices.exact_fraction import ExactFraction, as_fraction
from ...algebra.matrices.exact_matrix import ExactMatrix, from_arrays
from ...algebra.scalars.variable import Variable
from ...aliases import Shape, Timebase
from ...errors import InputError
from ..language.statements import LABEL_SETTINGS, TIME_SETTINGS
from .delay_fields import delay_key, with_delay_fields
from .matlab.objects import read_object
from .matlab.stored import Stored
from .matlab.values import Record, class_of, fields_of, fraction_of, period_of, texts_of
from .meaning import Contents, fits, interpret, unsettled
from .plant_choice import Candidate, choose, is_design_name, rank_of
from .request import SETTLE_TIME, Reading, Request, Roles, ask_about_q, ask_about_time
from .roles import Form, other_forms, stated_form, usual_forms

_SETTINGS = (*TIME_SETTINGS, *LABEL_SETTINGS, "variable")
_DEEPEST_STRUCT = 4


def read_variables(stored: Mapping[str, Stored], request: Request) -> Reading:
    """Matrices with the usual names come first; then systems, structs and other families."""
    if request.names is not None:
        return _as_stated(stored, request, request.names)
    file = _File(stored, request)
    forms = usual_forms(file.shapes)
    complete = [x for x in forms if x.is_complete and x.left != ("G",) and fits(file.shapes, x)]
    if complete:
        return file.read(complete[0])
    file = _File({**stored, **_fields(stored)}, request)
    candidates = list(file.candidates())
    plants = [x for x in candidates if not is_design_name(_field(x.label).partition(",")[0])]
    if candidates:
        return choose(plants or candidates)
    if forms:
        return file.read(forms[0])
    if len(file.shapes) == 1 and len(stored.keys() - {*_SETTINGS}) == 1:
        return file.read(Form({"A": next(iter(file.shapes))}, ("A",)))
    if not file.shapes and (others := [name for name in stored if name not in _SETTINGS]):
        raise InputError(
            f"{others[0]} is not a numeric matrix, nor a system of class ss, tf or zpk; save each "
            "coefficient matrix by itself (A0, A1, ...), or a model's matrices from ssdata"
        )
    raise unsettled(file.shapes)


def _as_stated(stored: Mapping[str, Stored], request: Request, names: Roles) -> Reading:
    roots = {name.partition(".")[0] for name in names.values()}
    file = _File({**stored, **_fields({x: stored[x] for x in roots & stored.keys()})}, request)
    if (key := names.get("sys")) is None:
        if (form := stated_form(names, file.shapes)) is None:
            raise unsettled(file.shapes)
        return file.read(form._replace(prefix="".join(form.anchor.rpartition(".")[:2])), names)
    if len(names) > 1:
        raise InputError("names: sys names a whole model, so it must stand alone")
    if found := [x for x in file.candidates() if x.names == names]:
        return found[0].read()
    if key not in file.shapes:
        raise InputError(
            f"names: the file has no model {key!r}; it has {', '.join(list(stored)[:30])}"
        )
    return file.read(Form({"A": key}, ("A",)), {"A": key})


def _field(name: str) -> str:
    """The last part of a name such as data.plant.A."""
    return name.rpartition(".")[2]


def _fields(stored: Mapping[str, Stored], depth: int = _DEEPEST_STRUCT) -> dict[str, Stored]:
    found: dict[str, Stored] = {}
    for name, own in stored.items():
        if own.kind == "struct" and depth:
            fields = {f"{name}.{k}": Stored.of(x) for k, x in (fields_of(own.value) or {}).items()}
            found |= fields | _fields(fields, depth - 1)
    return found


class _File:
    def __init__(self, stored: Mapping[str, Stored], request: Request) -> None:
        self._stored, self._request = stored, request
        self.shapes = {name: shape for name in stored if (shape := self._shape(name))}

    def _shape(self, name: str) -> Shape | None:
        """None for what can have no role. An empty D or E is MATLAB's zero or identity."""
        own, field = self._stored[name], _field(name)
        is_coefficients = own.kind == "cell" and field.lower().startswith(("num", "den"))
        if (
            field in _SETTINGS
            or 0 in own.shape
            or len(own.shape) > 2
            or not (own.kind == "numbers" or is_coefficients)
        ):
            return None
        if len(own.shape) == 2:
            return own.shape[0], own.shape[1]
        # Of NumPy's vectors, B is a column and any other a row.
        roles = [name, *(role for role, x in (self._request.names or {}).items() if x == name)]
        size = own.shape[0] if own.shape else 1
        return (size, 1) if roles[-1][0] in "Bb" else (1, size)

    def candidates(self) -> Iterator[Candidate]:
        for name, own in self._stored.items():
            pick, read = {"sys": name}, partial(self._system, name)
            fields = fields_of(own.value) if own.kind == "struct" else None
            if own.kind == "system":
                yield Candidate(name, pick, rank_of(_field(name)), read)
            elif {"z", "p", "k"} <= {x.lower() for x in fields or ()}:
                yield Candidate(name, pick, rank_of(name), read)
        for form in filter(self._is_model, other_forms(self.shapes)):
            whole = form.prefix[:-1]
            is_whole = all(_field(x).lower() == role.lower() for role, x in form.roles.items())
            names = {"sys": whole} if whole and is_whole else form.roles
            rank = rank_of(_field(whole)) + 0.5
            yield Candidate(names.get("sys", str(form)), names, rank, partial(self.read, form))

    def _is_model(self, form: Form) -> bool:
        if form.left == ("A",):  # scalars a, b, c are constants
            is_constants = not form.prefix and self.shapes[form.anchor] == (1, 1)
            return form.is_complete and not is_constants and fits(self.shapes, form)
        return form.left != ("G",) and fits(self.shapes, form)

    def _system(self, name: str) -> Reading:
        value = self._stored[name].value
        if self._stored[name].kind == "struct":
            value = Record({"ts": np.zeros(1), **(fields_of(value) or {})}, "zpk")
        return Reading(read_object(value), f"the {class_of(value)} object {name}")

    def read(self, form: Form, stated: Roles | None = None) -> Reading:
        settings = {
            key: self._stored[name].value
            for key in _SETTINGS
            if (name := form.prefix + key) in self._stored and self._is_setting(key, name, form)
        }
        labels: dict[str, Any] = {
            key: texts_of(settings[key], key) for key in LABEL_SETTINGS if key in settings
        }
        if "name" in labels:
            labels["name"] = " ".join(labels["name"])
        symbol = (
            "".join(texts_of(settings["variable"], "variable")) if "variable" in settings else None
        )
        if (dt := self._timebase(settings, form)) is None and symbol == "q":
            ask_about_q()
        variable = Variable.named(symbol or None, dt)

        def matrix(name: str) -> ExactMatrix:
            if self._stored[name].kind != "numbers":
                raise InputError(f"{name} is not a numeric matrix")
            value = self._stored[name].value
            return from_arrays(
                [value if value.ndim == 2 else value.reshape(self.shapes[name])], name, variable
            )

        def quotient(names: Any) -> ExactFraction:
            if len(names) == 1:
                return as_fraction(matrix(names[0]))
            return fraction_of(self._stored[names[0]].value, self._stored[names[1]].value, variable)

        strays = [
            x for x in self.shapes if x not in form.roles.values() and x.startswith(form.prefix)
        ]
        model, how = interpret(
            Contents(self.shapes, matrix, quotient, variable, labels, strays=strays), form, stated
        )
        delays = {
            key: x.value
            for name, x in self._stored.items()
            if (key := delay_key(name, form.prefix))
        }
        return Reading(with_delay_fields(model, delays), how)

    def _is_setting(self, key: str, name: str, form: Form) -> bool:
        """In a whole workspace, a name such as inputs may hold anything."""
        own = self._stored[name]
        fitting = (
            own.kind == "numbers" and set(own.shape) <= {1}
            if key in TIME_SETTINGS
            else own.kind in ("text", "cell")
        )
        return fitting or not self._has_others(form)

    def _has_others(self, form: Form) -> bool:
        known = {*form.roles.values(), *(form.prefix + key for key in (*_SETTINGS, "D", "E"))}
        return any(name.startswith(form.prefix) and name not in known for name in self._stored)

    def _timebase(self, settings: Mapping[str, Any], form: Form) -> Timebase:
        if self._request.dt is not None:
            return self._request.dt
        periods = {key: period_of(settings[key], key) for key in TIME_SETTINGS if key in settings}
        if len({(period is True, period) for period in periods.values()}) > 1:  # True equals 1.0
            raise InputError(
                f"dt and Ts differ: {periods['dt']} and {periods['Ts']}. {SETTLE_TIME}"
            )
        for key, period in periods.items():
            if period and not form.prefix and self._has_others(form):
                ask_about_time(f"{key} was taken as the sampling time, so the model is discrete")
            return period
        return None
