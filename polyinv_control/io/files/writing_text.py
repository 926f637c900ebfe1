"""Models as text files."""

from typing import Any

from ...algebra.matrices.exact_matrix import ExactMatrix
from ...algebra.matrices.signals import Labels, Signals, unknown_names
from ...algebra.printing.styles import Style
from ...algebra.scalars.variable import Variable
from ...algebra.unification import is_polynomial, is_transfer, parameters_of
from ...aliases import Timebase
from ...errors import InputError
from ...systems.system import System
from ..language.script import Script
from .request import Model
from .stand_ins import can_be_declared, with_stand_ins


def write_text(model: Model, style: Style | None = None) -> str:
    """Whole text that `read_text` gives back, unless the style rounds it."""
    if isinstance(model, System) and (model.is_fraction or not model.model.A.shape[0]):
        return write_text(model.transfer(), style)
    model, comments = with_stand_ins(model)
    variable, unknowns = model.variable, None
    if isinstance(model, System):
        A, B, C, D = model.model.parts
        # A plain constant A would be read as state space, and unnamed unknowns would be dropped.
        parts = {"A0" if A.degree <= 0 else "A": A, "B": B, "C": C, "D": D}
        if model.model.unknowns or model.domain.lags:
            unknowns = tuple(unknown_names(model.model.unknowns, A.shape[0]))
    else:
        is_plain = is_polynomial(model) and not is_transfer(model)
        parts = {"A" if is_plain else "G": model}
    symbol = variable.shown.name
    if parameters := parameters_of(model):
        lines = declarations(symbol, [x.name for x in parameters], variable.dt)
    else:
        lines = [] if symbol in ("s", "z") else [f"syms {symbol}"]
        lines += _timebase_lines(variable.dt, symbol)
    if not isinstance(model, ExactMatrix):
        lines += _label_lines(model.signals, unknowns)
    return "\n".join([*comments, *lines, _assignments(parts, style)]) + "\n"


def is_as_saved(script: Script) -> bool:
    """Whether `write_text` wrote this. It declares its variable alone, whatever its A is."""
    if not script.declared or set(script.values) != set("ABCD"):
        return False
    try:
        parts = {name: script.matrix(script.grid(name), name, quotients=False) for name in "ABCD"}
    except InputError:
        return False
    return " ".join(script.source.text.split()).endswith(" ".join(_assignments(parts).split()))


def _assignments(parts: dict[str, Any], style: Style | None = None) -> str:
    options = {} if style is None else {"style": style}
    texts = ((name, matrix.write(whole=True, **options)) for name, matrix in parts.items())
    written = (
        f"{name} = {text}".replace("= ≈", "≈").replace("\n  ", "\n", -("≈" in text))
        for name, text in texts
    )
    return "\n".join(line.replace("\n", "\n    ") for line in written)


def declarations(symbol: str, names: list[str], dt: Timebase) -> list[str]:
    """The lines that say which name is the variable, and which are parameters."""
    for name in (symbol, *names):
        if not can_be_declared(name):
            raise InputError(f"text cannot declare a symbol that is called {name!r}; use save()")
    if symbol in ("s", "z") and not {"s", "z"} & set(names):
        return [" ".join(["syms", symbol, *names]), *_timebase_lines(dt, symbol)]
    letter = "z" if symbol in ("z", "q") and dt != 0 else "s"
    lines = [" ".join(["syms", *names]), f"{symbol} = tf('{letter}')"]
    return lines if dt is None else [*lines, f"dt = {dt}"]


def _timebase_lines(dt: Timebase, symbol: str) -> list[str]:
    if symbol == "q":  # always said, as release 0.1.0 takes q for continuous
        return [f"dt = {dt or 0}"]
    implied = Variable.named(symbol).dt
    is_implied = dt is None or (dt == implied and type(dt) is type(implied))
    return [] if is_implied else [f"dt = {dt}"]


def _label_lines(signals: Signals, unknowns: Labels) -> list[str]:
    def quoted(text: str) -> str:
        if "".join(text.splitlines()) != text:
            raise InputError(f"text cannot hold the line break in the name {text!r}; use JSON")
        return '"' + text.replace('"', '""') + '"'

    lines = [] if signals.name is None else [f"name = {quoted(signals.name)}"]
    listed = {"inputs": signals.inputs, "outputs": signals.outputs, "unknowns": unknowns}
    for kind, labels in listed.items():
        if labels is not None:
            lines.append(f"{kind} = [{', '.join(map(quoted, labels))}]")
    return lines
