"""Rounding exact entries to a `control.TransferFunction`, and checking what that cost."""

import control

from ...algebra.matrices.exact_fraction import ExactFraction
from ...errors import InputError
from .coefficients import RoundedEntries
from .exact_source import attach_source
from .response_check import check_response


def rounded_transfer_function(G: ExactFraction) -> control.TransferFunction:
    """The nearest transfer function; warns if it no longer gives the response."""
    dt, names = G.variable.dt, G.signals.keywords(G.shape)
    if 0 in G.shape:
        raise InputError("a transfer function needs at least one input and one output")
    rounded = RoundedEntries(G)
    check_response(G, rounded, bool(dt))
    # python-control takes 2-D arrays of arrays as they are; in lists it inspects every number.
    parts = rounded.numerators, rounded.denominator_array()
    if dt is None and any(len(entry) > 1 for part in parts for entry in part.flat):
        dt = 0
    system = control.TransferFunction(*parts, dt, **names)
    attach_source(system, G)
    return system
