"""The keywords that python-control's methods take, for our methods of the same names."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import control
import numpy as np

from ..errors import InputTypeError

Method = Callable[..., Any]

_ALIASES = {
    "T": "timepts",
    "U": "inputs",
    "X0": "initial_state",
    "T_num": "timepts_num",
    "input": "input_indices",
    "output": "output_indices",
    "return_states": "return_x",
}


def add_control_keywords(kind: type) -> None:
    """Widen the methods that the class has in place of python-control's."""
    responses = [f"{x}_response" for x in ("step", "impulse", "initial", "forced")]
    for names, widen in ((responses, _response), (("to_ss", "to_tf"), _conversion)):
        for name in names:
            if (method := getattr(kind, name)) is not getattr(control.LTI, name, None):
                setattr(kind, name, widen(method))


def _taken(keywords: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: keywords.pop(name) for name in names if name in keywords}


def _conversion(convert: Method) -> Method:
    @wraps(convert)
    def named(system: Any, *arguments: Any, **keywords: Any) -> Any:
        names = _taken(keywords, "name", "inputs", "outputs")
        result = convert(system, *arguments, **keywords)
        if names:
            result.update_names(**names)
        return result

    return named


def _response(respond: Method) -> Method:
    @wraps(respond)
    def laid_out(system: Any, *arguments: Any, **given: Any) -> Any:
        keywords = {_ALIASES.get(name, name): value for name, value in given.items()}
        if len(keywords) < len(given):
            raise InputTypeError(f"two of the keywords {', '.join(given)} mean the same")
        layout = _taken(keywords, "squeeze", "transpose", "return_x")
        start = keywords.get("initial_state")
        if np.isscalar(start) and start == 0 and respond.__name__ != "initial_response":
            del keywords["initial_state"]  # python-control's way to say "at rest"
        channels = [keywords.pop(name, None) for name in ("output_indices", "input_indices")]
        if any(x is not None for x in channels):
            name = system.name
            system = system[tuple(slice(None) if x is None else np.ravel(x) for x in channels)]
            system = system.copy(name)
        if (count := keywords.pop("timepts_num", None)) is not None and not system.dt:
            times, *others = arguments or [keywords.pop("timepts", None)]
            if times is None:
                times = respond(system, None, *others, **keywords).time[-1]
            arguments = (times if np.ndim(times) else np.linspace(0, times, count), *others)
        response = respond(system, *arguments, **keywords)
        return response(**layout) if layout else response

    return laid_out
