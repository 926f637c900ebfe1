"""The command ina: a Nyquist array, or a whole design."""

import io
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import matplotlib
import matplotlib.pyplot as plt
import numpy as np

from ..algebra.printing.reports import latex_table, tabulate
from ..algebra.printing.styles import SHORTEST
from ..api.constructors import rational
from ..api.inverses import feedback
from ..design.automatic import design
from ..design.contour import total_lag
from ..design.loops.margins import margin_lines
from ..design.loops.whole import read_goal
from ..design.nyquist_array import Drawn, nyquist_array
from ..design.plant import Plant
from ..errors import InputError, LongWorkWarning, warn
from ..io.files.formats import write_atomically
from ..io.files.json_files import dumps, to_record
from ..io.files.writing_text import write_text
from ..models.polymatrix import PolyMatrix
from ..models.reader import read_polymatrix
from ..models.value import unwrap
from .output import plain_json

_SHOWN_RADIANS, _SHOWN_POINTS = 30, 601  # of the slowest crossover, which shows a loop settle
_STEPS_INCHES = (7, 4.6)
_TUNING = {"kind": "PI", "phase_margin": 45, "bandwidth": None, "degree": 0}


def run_nyquist_array(model: Any, arguments: Namespace) -> str:
    """What the command prints; it also saves the pictures."""
    if isinstance(model, PolyMatrix):
        raise InputError("a Nyquist array needs a plant: give G, or B and C beside A")
    delay = None
    if arguments.delay is not None:
        times = read_polymatrix(arguments.delay, "--delay")
        if times.degree > 0:
            raise InputError("--delay must be constant")
        delay = times.coefficients()[0]
    plant = Plant(model, arguments.precompensator, arguments.postcompensator, delay)
    given = {key: x for key in _TUNING if (x := getattr(arguments, key)) is not None}
    if arguments.design:
        return _design(plant, arguments, **{**_TUNING, **given})
    if given:
        raise InputError(f"--{min(given).replace('_', '-')} goes with --design")
    response = nyquist_array(plant, None, inverse=True)
    if arguments.plot:
        _save_picture(lambda: response.plot().figure, arguments.plot)
    if arguments.format == "json":
        record: dict[str, Any] = {
            f"{by}_dominant": response.dominant_bands(by) for by in ("rows", "columns")
        }
        record.update(stable_gains=response.stable_gains(), summary=response.summary())
        return dumps(plain_json(record))
    is_latex = arguments.format == "latex"
    return latex_table(unwrap(response).lines(None)) if is_latex else response.summary()


def _design(plant: Plant, arguments: Namespace, degree: Any, **wishes: Any) -> str:
    """As text, the result is a model file of the controller, with the margins as comments."""
    goal = read_goal(plant, **wishes)
    if plant.size > 1 and plant.K is None:
        warn("tuning the loops for several compensators; this takes a while", LongWorkWarning)
    found, inverse = design(plant, goal, degree)
    found.warn_if_sluggish()
    controller, margins = unwrap(found.controller), found.margins
    if arguments.plot:
        path, (G, *_, delay) = Path(arguments.plot), plant.arguments
        array = nyquist_array(found.loops, None, inverse=inverse)
        loop: Any = feedback(rational(G, delay=delay) * found.controller)
        loop.update_names(inputs=[f"setpoint of {name}" for name in loop.output_labels])
        horizon = _SHOWN_RADIANS / min(found.crossovers) + 2 * total_lag(plant)
        times = (
            np.arange(0, horizon, float(plant.dt))
            if plant.dt
            else np.linspace(0, horizon, _SHOWN_POINTS)
        )
        _save_picture(lambda: array.plot(by=cast(Drawn, found.by)).figure, str(path))
        _save_picture(
            lambda: _steps(loop.step_response(times)), str(path.with_stem(f"{path.stem}-steps"))
        )
    if arguments.format == "json":
        record = {
            "gain_margins": margins.gain,
            "phase_margins": margins.phase,
            "bandwidths": found.crossovers,
        }
        return dumps({"controller": to_record(controller), **plain_json(record)})
    lines: dict[str, object] = {
        name: f"{text}, crossover at ω = {omega:.3g}"
        for (name, text), omega in zip(margin_lines(margins).items(), found.crossovers, strict=True)
    }
    if arguments.format == "latex":
        return f"{controller.write(latex=True, whole=True, style=SHORTEST)}\n{latex_table(lines)}"
    heading = f"The controller, by the {'inverse' if inverse else 'direct'} Nyquist array"
    comments = "".join(f"% {line}\n" for line in [heading, *tabulate(lines).splitlines()])
    return comments + write_text(controller, SHORTEST)


def _steps(response: Any) -> Any:
    plt.figure(figsize=_STEPS_INCHES)
    return response.plot(title="Step responses of the closed loop").figure


def _save_picture(draw: Callable[[], Any], path: str) -> None:
    matplotlib.use("agg")
    figure, buffer = draw(), io.BytesIO()
    try:
        kind = Path(path).suffix.lower()[1:]
        if kind not in figure.canvas.get_supported_filetypes():
            raise InputError(f"--plot: cannot write {path}; use .png, .pdf or .svg")
        figure.savefig(buffer, format=kind, dpi=150)
    finally:
        plt.close(figure)
    write_atomically(path, buffer.getvalue())
