"""Symbols whose names text cannot hold. They are saved under stand-ins, which comments explain."""

import json
import re
from collections.abc import Mapping
from dataclasses import replace

import sympy

from ...algebra.unification import parameters_of
from ..adapters.parameter_values import substitute
from ..language.statements import ASSUMPTIONS, CLOSER, LABEL_SETTINGS, TIME_SETTINGS
from .request import Model

_JSON_STRING = r'"(?:[^"\\\x00-\x1f]|\\["\\bfnrt]|\\u[0-9a-f]{4})*"'
_COMMENT = re.compile(rf"% polyinv: (\w+) stands for ({_JSON_STRING})")
# A saved file assigns or calls these. A parameter keeps its meaning beside them, but no variable.
_OF_THE_FILE = ("A", "A0", "B", "C", "D", "G", "exp")


def can_be_declared(name: str) -> bool:
    """Whether `syms` takes this name for a symbol."""
    is_word = name.isidentifier() and re.fullmatch(r"\w+", name) is not None
    return is_word and name not in (*TIME_SETTINGS, *ASSUMPTIONS) and not CLOSER.fullmatch(name)


def with_stand_ins(model: Model) -> tuple[Model, list[str]]:
    """A model that text can hold, and the comments that lead back from it."""
    variable, stand_ins = model.variable.shown.name, dict[str, str]()
    names = [variable, *_parameters(model)]
    for name in names:
        if not can_be_declared(name) or name in LABEL_SETTINGS + _OF_THE_FILE * (name == variable):
            own = re.sub(r"\W|^(?=\d)", "_", name, flags=re.ASCII) + "_"
            while own in (*names, *stand_ins.values()):
                own += "_"
            stand_ins[name] = own
    comments = [
        f"% polyinv: {own} stands for {json.dumps(name, ensure_ascii=not name.isprintable())}"
        for name, own in stand_ins.items()
    ]
    return _renamed(model, stand_ins), comments


def without_stand_ins(model: Model, text: str) -> Model:
    """With the names that the comments in its text give."""
    return _renamed(model, {own: json.loads(name) for own, name in _COMMENT.findall(text)})


def _parameters(model: Model) -> list[str]:
    return [x.name for x in parameters_of(model)]


def _renamed(model: Model, names: Mapping[str, str]) -> Model:
    if values := {x: sympy.Symbol(names[x]) for x in _parameters(model) if x in names}:
        model = substitute(model, values)
    if (name := names.get(model.variable.shown.name)) is None:
        return model
    return model.in_variable(replace(model.variable, symbol=sympy.Symbol(name)))
