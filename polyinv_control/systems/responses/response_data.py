"""Time responses as python-control data, with what does not fit on a time axis kept beside it."""

from typing import Any

import control
import numpy as np

from ...aliases import Floats
from ...errors import InputError, warn
from ..description import Description
from .initial_values import InitialValues
from .simulator import Simulator, Splitter, Trace, read_inputs, unit_input

# A jump this small, relative to the initial value, is some tens of roundings and counts as none.
_JUMP_ROUNDING = 1e-14


class SingularResponse(control.TimeResponseData):  # type: ignore[misc]
    """A `control.TimeResponseData` whose states are the unknowns x of a PMD.

    Its usual arrays hold the response from just after the start. The attributes below hold what
    happens at the start itself. For step and impulse responses, each of these arrays has a second
    axis for the input, as the outputs do.
    """

    impulses: Floats
    """`impulses[i, ..., j]` is the weight of the j-th derivative of δ(t) in output i. In discrete
    time it is the output at sample -1 - j, which a non-causal model gives before the start."""
    state_impulses: Floats
    """The weights of the impulses in the unknowns x, laid out like `impulses`."""
    jump: Floats
    """The unknowns just after the start, less the initial values that were given."""
    lookahead: int
    """How many future samples of the input a discrete model used."""


def unit_response(
    system: Description, names: dict[str, Any], split: Splitter, kind: str, timepts: Any
) -> SingularResponse:
    """The response to a step or an impulse in each input."""
    simulator = Simulator(system, split)
    times, count = simulator.times(timepts), system.shape[1]
    traces = [simulator.unit_response(kind, times, column) for column in range(count)]
    stacked = Trace(*(np.stack(parts, axis=1) for parts in zip(*traces, strict=True)))
    inputs = np.eye(count)[:, :, None] * unit_input(kind, len(times), simulator.dt)
    return _package(system, labels(kind, names), times, stacked, inputs, simulator.lookahead)


def free_response(
    system: Description, names: dict[str, Any], split: Splitter, timepts: Any, initial: Any
) -> SingularResponse:
    """The response to initial values alone."""
    values = InitialValues.read(system, names, initial)
    times, trace = values.respond(split, timepts)
    return _package(system, labels("initial", names), times, trace, None, start=values.start)


def forced_response(
    system: Description,
    names: dict[str, Any],
    split: Splitter,
    timepts: Any,
    inputs: Any,
    initial: Any,
) -> SingularResponse:
    """The response to sampled inputs, and to initial values if there are any."""
    simulator = Simulator(system, split)
    times = simulator.times(timepts)
    signals = read_inputs(inputs, (system.shape[1], len(times)))
    times = times[: max(len(times) - simulator.lookahead, 0)]
    if len(times) < 2:
        raise InputError(f"the model looks {simulator.lookahead} samples ahead; give more inputs")
    trace, start = simulator.forced(times, signals), None
    if initial is not None:
        values = InitialValues.read(system, names, initial)
        trace, start = values.respond(split, times, trace)[1], values.start
    keywords, used = labels("forced", names), signals[:, : len(times)]
    return _package(system, keywords, times, trace, used, simulator.lookahead, start)


def labels(kind: str, names: dict[str, Any]) -> dict[str, Any]:
    """The keywords of `control.TimeResponseData` that describe a response of this kind."""
    inputs, outputs = names["inputs"], names["outputs"]
    keywords = {
        "title": f"{kind.capitalize()} response for {names['name']}",
        "sysname": names["name"],
        "issiso": len(inputs) == len(outputs) == 1,
        "input_labels": None if kind == "initial" else inputs,
        "output_labels": outputs,
        "trace_types": [kind],
    }
    if kind in ("step", "impulse"):  # one trace for each input
        traces = [f"From {label}" for label in inputs]
        keywords.update(trace_labels=traces, trace_types=[kind] * len(inputs), plot_inputs=False)
    return keywords


def _package(
    system: Description,
    keywords: dict[str, Any],
    times: Floats,
    trace: Trace,
    inputs: Floats | None,
    lookahead: int = 0,
    start: Floats | None = None,
) -> SingularResponse:
    count, size = system.shape[0], system.A.shape[0]
    impulses, state_impulses = (_trimmed(part) for part in np.split(trace.singular, [count]))
    notes = []
    if lookahead:
        notes.append(f"the model is not causal: it uses inputs up to {lookahead} sample(s) ahead")
    if impulses.size:
        is_discrete = system.variable.is_discrete
        what = "begins before the start" if is_discrete else "has impulses at the start"
        notes.append(f"the output {what}: see .impulses")
    if notes:
        warn("; ".join(notes), UserWarning)
    response = SingularResponse(
        times,
        trace.values[:count],
        trace.values[count:] if size else None,
        inputs,
        state_labels=[f"x[{k}]" for k in range(size)] or None,
        message="; ".join(notes) or None,
        **keywords,
    )
    response.impulses, response.state_impulses = impulses, state_impulses
    response.jump = trace.values[count:, ..., 0] - (0 if start is None else start)
    if start is not None:  # what is left of a consistent value is rounding
        response.jump[np.abs(response.jump) <= _JUMP_ROUNDING * np.abs(start)] = 0
    response.lookahead = lookahead
    return response


def _trimmed(weights: Floats) -> Floats:
    used = np.flatnonzero(weights.any(axis=tuple(range(weights.ndim - 1))))
    return weights[..., : used.max(initial=-1) + 1]
