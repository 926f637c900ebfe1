"""Sums, products, loops and blocks of systems, with all their modes or with no hidden one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..algebra.matrices.signals import NO_SIGNALS, Signals, product_signals
from ..errors import SingularMatrixError
from ..inversion.dispatch import DEFAULTS, Options
from ..inversion.division import SINGULAR_PLANT
from ..systems import interconnect
from ..systems.description import SINGULAR, Description
from ..systems.lost_modes import noting_cancellation, warn_of_lost_modes
from ..systems.realization.observer_form import minimal_description
from ..systems.system import System
from ..tolerance import answers
from ..tolerance.band import Tolerance
from ..tolerance.questions import shared_tol


def system_sum(left: System, right: System) -> System:
    """Return the system for the sum G1 + G2."""
    total = interconnect.parallel(left.model, right.model)
    return in_lowest_terms(connected(total, left.signals.beside(right.signals), (left, right)))


def system_product(left: System, right: System, *, warns: bool = True) -> System:
    """Return the product G1 G2, where a 1×1 factor scales every channel."""
    signals = product_signals(left.shape, left.signals, right.shape, right.signals)
    product = connected(interconnect.series(left.model, right.model), signals, (left, right))
    return in_lowest_terms(product, (left, right) if warns else None)


def system_loop(plant_and_controller: Sequence[System], sign: Any, *, minimal: bool) -> System:
    """Return the loop u = r + sign K y."""
    parts = [x if minimal else x.with_real_modes() for x in plant_and_controller]
    closed = interconnect.loop(parts[0].model, parts[1].model, sign)
    loop = connected(closed, parts[0].signals.beside(NO_SIGNALS), parts)
    return in_lowest_terms(loop, parts) if minimal else loop


def system_block(grid: Sequence[Sequence[System | None]], signals: Signals) -> System:
    """Return the block matrix of these systems, with all their modes. None is a zero block."""
    models = [[x.with_real_modes().model if x else None for x in row] for row in grid]
    model = interconnect.side_by_side(models)
    return connected(model, signals, [x for row in grid for x in row if x])


def invert_system(system: System, options: Options = DEFAULTS) -> Any:
    """Return the inverse of a system's transfer matrix, computed from the system's own matrices."""
    if not system.model.is_regular:
        raise SingularMatrixError(SINGULAR)
    inverse = System(interconnect.inverse(system.model), system.signals.swapped())
    try:
        return inverse.transfer(options)
    except SingularMatrixError:
        raise SingularMatrixError(SINGULAR_PLANT) from None


def system_inverse(system: System) -> System:
    """Return the system for G^-1."""
    inverse = interconnect.inverse(system.model)
    if not inverse.is_regular:
        raise SingularMatrixError(SINGULAR_PLANT if system.model.is_regular else SINGULAR)
    return in_lowest_terms(connected(inverse, system.signals.swapped(), [system]))


def connected(model: Description, signals: Signals, parts: Sequence[System]) -> System:
    """A connection of these parts, with all its modes."""
    return System(model, signals, tol=shared_tol(*parts))


def in_lowest_terms(connection: System, parts: Sequence[System] | None = None) -> System:
    """Without its hidden modes. With `parts`, a real one that is not stable gets a warning."""
    model = connection.model
    if connection.tol is not None and model.is_numeric:
        least = answers.minimal_part(model, Tolerance.read(connection.tol))
        hidden = None if parts is None else np.concatenate(least.decoupling_zeros())
        if hidden is not None and not least.model.are_stable(hidden):
            warn_of_lost_modes(np.unique(hidden))
        return replace(connection, model=least.split.description())
    if parts is not None:
        model = noting_cancellation(model, [x.model for x in parts if x.is_fraction])
    if model.is_numeric:
        return replace(connection, model=minimal_description(model))
    # More may cancel for special values, so formulas go on standing for their transfer matrix.
    if model.at_a_point().hidden_modes != 1:
        model = System.of_transfer(model.transfer).model
    return replace(connection, model=model, is_fraction=True)
