"""What `polyinv tf` prints in place of the transfer matrix."""

from argparse import Namespace
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy

from ..api.poles_and_zeros import poles, zeros
from ..api.stability import stability_conditions
from ..api.transforms import inverse_transform, partial_fractions
from ..errors import InputError
from ..io.files.json_files import dumps
from ..io.files.writing_text import declarations
from ..models.own_states import named_descriptor
from ..models.value import unwrap
from .output import plain_json


def answer(system: Any, arguments: Namespace) -> str | None:
    """None if only the transfer matrix is wanted."""
    if not (
        asked := [name for name in _QUESTIONS if getattr(arguments, name) not in (None, False)]
    ):
        return None
    if arguments.form is not None or arguments.digits is not None:
        option = asked[0].replace("_", "-")
        raise InputError(f"--form and --digits are for the transfer matrix, not for --{option}")
    return _QUESTIONS[asked[0]](system, arguments)


def _state_space(system: Any, arguments: Namespace) -> str:
    """The text is a model file."""
    if arguments.tol is not None:
        raise InputError("--states takes the equations exactly as they are; leave out --tol")
    found = named_descriptor(unwrap(system), arguments.states or None)
    parts = found._asdict()
    if np.array_equal(found.E, np.eye(len(found.states), dtype=int)):
        del parts["E"]
    if arguments.format != "text":
        dt = {"dt": system.dt} if system.dt else {}
        return _written({"states": found.states, **dt, **parts}, arguments)
    lines = [f"dt = {system.dt}"] * bool(system.dt)
    if names := [x.name for x in getattr(system, "parameters", ())]:
        lines = declarations(unwrap(system).variable.shown.name, names, system.dt)
    return "\n".join([f"% states: {', '.join(found.states)}", *lines, _written(parts, arguments)])


def _partial_fractions(system: Any, arguments: Namespace) -> str:
    found = partial_fractions(system, tol=arguments.tol)
    if arguments.format == "latex":
        return found._repr_latex_().strip("$")
    if arguments.format == "text":
        return f"G = {found}"
    terms = [dict(zip(("pole", "order", "residue"), x, strict=True)) for x in found.terms]
    rest = {"polynomial": found.polynomial.to_sympy(), "assumptions": found.assumptions}
    return _written({"terms": terms, **rest}, arguments)


def _named(name: str, function: Callable[..., Any]) -> Callable[[Any, Namespace], str]:
    """The system has the `tol` of the command line."""
    return lambda system, arguments: _written({name: function(system)}, arguments)


def _written(values: dict[str, Any], arguments: Namespace) -> str:
    if arguments.format == "json":
        return dumps(plain_json(_plain(values)))
    if arguments.format == "latex":
        return " \\\\\n".join(rf"\text{{{name}}} = {_latex(x)}" for name, x in values.items())
    return "\n".join(f"{name} = {_text(_plain(x))}" for name, x in values.items())


def _plain(value: Any) -> Any:
    """Lists of numbers, and of formulas as text."""
    if isinstance(value, dict):
        return {key: _plain(x) for key, x in value.items()}
    if isinstance(value, np.ndarray | sympy.MatrixBase):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if value is sympy.true or value is sympy.false:
        return bool(value)
    return str(value).replace("**", "^") if isinstance(value, sympy.Basic) else value


def _text(value: Any) -> str:
    if isinstance(value, list):
        if value and isinstance(value[0], list):
            return "[" + ";\n     ".join(", ".join(map(_text, row)) for row in value) + "]"
        return f"[{', '.join(map(_text, value))}]"
    if isinstance(value, complex):
        return str(value).strip("()") if value.imag else _text(value.real)
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _latex(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.dtype != object:
        numbers = [sympy.sympify(x if x.imag else x.real) for x in value.ravel().tolist()]
        value = sympy.Matrix(*value.shape, numbers) if value.ndim == 2 else numbers
    return str(sympy.latex(value.tolist() if isinstance(value, np.ndarray) else value))


_QUESTIONS: dict[str, Callable[[Any, Namespace], str]] = {
    "states": _state_space,
    "poles": _named("poles", poles),
    "zeros": _named("zeros", zeros),
    "partial_fractions": _partial_fractions,
    "inverse_transform": _named("g", inverse_transform),
    "stability": _named("stable", stability_conditions),
}
