"""python-control's systems as exact data."""

from typing import Any

import control
import numpy as np

from ...algebra.matrices.checking import entry_name, read_polynomial
from ...algebra.matrices.exact_fraction import ExactFraction, from_ratios
from ...algebra.matrices.signals import Signals, read_unknowns
from ...algebra.scalars.polynomials import Ratio, lowest_terms
from ...algebra.scalars.variable import Variable
from ...errors import InputError
from ...systems.description import Description
from ...systems.realization.state_space import read_state_space
from ...systems.system import System
from .exact_source import exact_source


def signals_of(system: Any) -> Signals:
    """The labels and the name of any python-control system."""
    shape = (system.noutputs, system.ninputs)
    return Signals.read(shape, system.input_labels, system.output_labels, system.name)


def read_transfer_function(system: control.TransferFunction) -> ExactFraction:
    """The exact source of one that we made and nobody changed; else its decimals."""
    variable, signals = Variable.of_system(system.dt), signals_of(system)
    if (source := exact_source(system)) is not None:
        return source.relabelled(variable, signals)
    return from_ratios(_decimal_ratios(system), variable, signals)


def _decimal_ratios(system: control.TransferFunction) -> list[list[Ratio]]:
    """Read the entries exactly, taking each coefficient as the decimal that prints it."""
    ratios: list[list[Ratio]] = [[] for _ in range(system.noutputs)]
    for i, j in np.ndindex(system.noutputs, system.ninputs):
        place = entry_name("G", i, j)
        num = read_polynomial(system.num_array[i, j], f"the numerator of {place}")
        den = read_polynomial(system.den_array[i, j], f"the denominator of {place}")
        if not den:
            raise InputError(f"the denominator of {place} is zero")
        ratios[i].append(lowest_terms(num, den))
    return ratios


def read_control_system(system: control.StateSpace) -> System:
    """With the names of its signals and of its states."""
    names = [name.replace(".", "_") for name in system.state_labels]
    unknowns = read_unknowns(names, system.nstates) if len(set(names)) == system.nstates else None
    model = Description(*read_state_space(system), unknowns=unknowns)
    return System(model.in_variable(Variable.of_system(system.dt)), signals_of(system))
