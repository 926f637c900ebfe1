"""Sums, products, loops and inverses of descriptions, as block matrices: nothing is inverted."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

from ..algebra.matrices.building import identity, zeros
from ..algebra.matrices.shapes import (
    describe,
    require_addable,
    require_multipliable,
    require_square,
)
from ..algebra.matrices.signals import unknown_names
from ..algebra.unification import block
from ..errors import InputError, SingularMatrixError
from .description import Description, Polynomials, aligned

ILL_POSED = "the loop is ill-posed: I - sign·K·G is singular at every frequency"


def static(gain: Polynomials) -> Description:
    """A system with no unknowns."""
    outputs, inputs = gain.shape
    return Description.of(zeros(0, 0), zeros(0, inputs), zeros(outputs, 0), gain)


def parallel(first: Description, second: Description) -> Description:
    """Return a description of the parallel connection G1 + G2."""
    first, second = aligned(first, second)
    for zero, other in ((first, second), (second, first)):
        if zero.A.shape == (0, 0) and zero.shape == (1, 1) and zero.D.degree < 0:
            return other
    require_addable(first.shape, second.shape)
    return Description.of(
        block([[first.A, None], [None, second.A]]),
        block([[first.B], [second.B]]),
        block([[first.C, second.C]]),
        first.D + second.D,
    )


def series(left: Description, right: Description) -> Description:
    """G_left G_right; a 1×1 factor scales every channel."""
    left, right = aligned(left, right)
    if left.shape == (1, 1):
        left = _repeated(left, right.shape[0])
    elif right.shape == (1, 1):
        right = _repeated(right, left.shape[1])
    require_multipliable(left.shape, right.shape)
    return Description.of(
        block([[left.A, -left.B @ right.C], [None, right.A]]),
        block([[left.B @ right.D], [right.B]]),
        block([[left.C, left.D @ right.C]]),
        left.D @ right.D,
    )


def loop(plant: Description, controller: Description, sign: Any) -> Description:
    """The well-posed loop y = G u, u = r + sign K y. The unknowns are those of G and K, and u."""
    if not isinstance(sign, int | float | np.integer | np.floating) or sign not in (-1, 1):
        raise InputError(f"sign must be -1 or 1, not {sign!r}")
    plant, controller = aligned(plant, controller)
    outputs, inputs = plant.shape
    if controller.shape == (1, 1) and outputs == inputs:
        controller = _repeated(controller, inputs)
    if controller.shape != (inputs, outputs):
        raise InputError(
            f"mismatched shapes: a {describe(plant.shape)} plant needs a "
            f"{describe((inputs, outputs))} controller, not {describe(controller.shape)}"
        )
    (A, B, C, D), (Ak, Bk, Ck, Dk) = plant.parts, controller.parts
    Ck, Dk = (Ck, Dk) if sign > 0 else (-Ck, -Dk)
    unit = identity(inputs)
    closed = Description.of(
        block([[A, None, -B], [-Bk @ C, Ak, -Bk @ D], [-Dk @ C, -Ck, -Dk @ D + unit]]),
        block([[zeros(A.shape[0] + Ak.shape[0], inputs)], [unit]]),
        block([[C, zeros(outputs, Ak.shape[0]), D]]),
    )
    if not closed.is_regular:
        raise SingularMatrixError(ILL_POSED)
    return _with_names_of(closed, [plant, controller])


def inverse(system: Description) -> Description:
    """G^-1: the inputs become unknowns. It is regular exactly when G is nonsingular."""
    require_square(system.shape, "the system")
    A, B, C, D = system.parts
    select = block([[zeros(B.shape[1], A.shape[0]), identity(B.shape[1])]])
    return Description.of(block([[A, -B], [C, D]]), select.T, select)


def _repeated(system: Description, count: int) -> Description:
    """Copies side by side."""
    copies = (
        block([[part if i == j else None for j in range(count)] for i in range(count)])
        for part in system.parts
    )
    return Description(*copies)


def side_by_side(grid: Sequence[Sequence[Description | None]]) -> Description:
    """The block matrix of these systems, with all their unknowns. None is a zero block."""
    parts = iter(aligned(*(x for band in grid for x in band if x)))
    grid = [[x and next(parts) for x in band] for band in grid]
    places = [(i, j, x) for i, band in enumerate(grid) for j, x in enumerate(band) if x]
    A = block([[x.A if (i, j) == own[:2] else None for i, j, x in places] for own in places])
    B = block([[x.B if j == k else None for k in range(len(grid[0]))] for _, j, x in places])
    C = block([[x.C if i == k else None for i, _, x in places] for k in range(len(grid))])
    D = block([[x.D if x else None for x in band] for band in grid])
    return _with_names_of(Description.of(A, B, C, D), [x for _, _, x in places])


def _with_names_of(whole: Description, parts: Sequence[Description]) -> Description:
    """Their unknowns come first, and keep their names unless two are called alike."""
    given = [name for x in parts for name in x.unknowns or [None] * x.A.shape[0]]
    numbered = unknown_names(None, whole.A.shape[0])
    names = tuple(name or own for name, own in zip_longest(given, numbered))
    is_named = any(given) and len(set(names)) == len(names)
    return replace(whole, unknowns=names) if is_named else whole
