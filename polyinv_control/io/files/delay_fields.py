"""The delays that a stored system has beside its rational part."""

import operator
from collections.abc import Mapping
from functools import reduce
from typing import Any, cast

import numpy as np

from ...algebra.dead_times import delayed
from ...algebra.matrices.exact_matrix import ExactMatrix, from_arrays
from ...errors import InputError
from ...systems.system import System
from .request import Model

_KEYS = {
    **dict.fromkeys(("inputdelay", "delayinput"), "inputs"),
    **dict.fromkeys(("outputdelay", "delayoutput"), "outputs"),
    **dict.fromkeys(("iodelay", "iodelaymatrix", "delayio", "delay"), "pairs"),
}


def delay_key(name: str, prefix: str) -> str | None:
    """Which delay a variable, or a field of this struct, holds, if it holds one."""
    is_field = name.startswith(prefix) and (prefix or name != "delay")  # which could be anything
    return _KEYS.get(name.removeprefix(prefix).lower()) if is_field else None


def with_delay_fields(model: Model, fields: Mapping[str, Any]) -> Model:
    """Each entry is delayed by the sum of its delays; in discrete time they count samples."""
    shapes = {"inputs": (1, -1), "outputs": (-1, 1)}
    try:
        arrays = {key: np.asarray(x, float) for key, x in fields.items() if np.size(x)}
        delays = [
            np.broadcast_to(x.reshape(shapes.get(key, x.shape)), model.shape)
            for key, x in arrays.items()
        ]
    except (ValueError, TypeError):
        raise InputError(
            "the delays must be numbers, one for each input, output or entry"
        ) from None
    if not np.any(delays):
        return model
    if isinstance(model, ExactMatrix):
        raise InputError("only a system can have delays")
    G = model.transfer() if isinstance(model, System) else model
    total = reduce(operator.add, (from_arrays([x], "the delays") for x in delays))
    return cast(Model, delayed(G, total, in_samples=True))
