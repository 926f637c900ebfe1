"""Sums, products, loops and inverses of descriptions, as block matrices: nothing is inverted."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

from ..errors import InputError
from ..matrices.building import block, identity, zeros
from ..matrices.exact_matrix import ExactMatrix
from ..matrices.shapes import describe, require_addable, require_multipliable, require_square
from ..scalars.variable import Variable
from .description import Description, common_variable


def static(gain: ExactMatrix) -> Description:
    """A system with no unknowns."""
    outputs, inputs = gain.shape
    parts = zeros(0, 0), zeros(0, inputs), zeros(outputs, 0), gain
    return Description(*(part.in_variable(gain.variable) for part in parts))


def negative(system: Description) -> Description:
    """Return a description of -G."""
    return replace(system, C=-system.C, D=-system.D)


def parallel(first: Description, second: Description) -> Description:
    """Return a description of the parallel connection G1 + G2."""
    first, second = _aligned(first, second)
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
    left, right = _aligned(left, right)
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


def loop(plant: Description, controller: Description, sign: int) -> Description:
    """y = G u with u = r + sign K y. The unknowns are those of G and K, and u."""
    plant, controller = _aligned(plant, controller)
    outputs, inputs = plant.shape
    if controller.shape == (1, 1) and outputs == inputs:
        controller = _repeated(controller, inputs)
    if controller.shape != (inputs, outputs):
        raise InputError(
            f"mismatched shapes: a {describe(plant.shape)} plant needs a "
            f"{describe((inputs, outputs))} controller, not {describe(controller.shape)}"
        )
    (A, B, C, D), (Ak, Bk, Ck, Dk) = plant.parts, controller.parts
    Ck, Dk = (part.times(sign) for part in (Ck, Dk))
    unit = identity(inputs)
    return Description.of(
        block([[A, None, -B], [-Bk @ C, Ak, -Bk @ D], [-Dk @ C, -Ck, unit - Dk @ D]]),
        block([[zeros(A.shape[0] + Ak.shape[0], inputs)], [unit]]),
        block([[C, zeros(outputs, Ak.shape[0]), D]]),
    )


def inverse(system: Description) -> Description:
    """G^-1: the inputs become unknowns. It is regular exactly when G is nonsingular."""
    require_square(system.shape, "the system")
    A, B, C, D = system.parts
    select = block([[zeros(B.shape[1], A.shape[0]), identity(B.shape[1])]])
    return Description.of(block([[A, -B], [C, D]]), select.T, select)


def _aligned(first: Description, second: Description) -> tuple[Description, Description]:
    variable = common_variable(first, second)
    return first.in_variable(variable), second.in_variable(variable)


def _repeated(system: Description, count: int) -> Description:
    """Copies side by side."""
    copies = (
        block([[part if i == j else None for j in range(count)] for i in range(count)])
        for part in system.parts
    )
    return Description(*copies)


def side_by_side(grid: Sequence[Sequence[Description | None]]) -> Description:
    """The block matrix of these systems, with all their unknowns. None is a zero block."""
    places = [(i, j, x) for i, band in enumerate(grid) for j, x in enumerate(band) if x]
    variable = reduce(Variable.connect, (x.system_variable for _, _, x in places))
    grid = [[x and x.in_variable(variable) for x in band] for band in grid]
    places = [(i, j, x.in_variable(variable)) for i, j, x in places]
    A = block([[x.A if (i, j) == own[:2] else None for i, j, x in places] for own in places])
    B = block([[x.B if j == k else None for k in range(len(grid[0]))] for _, j, x in places])
    C = block([[x.C if i == k else None for i, _, x in places] for k in range(len(grid))])
    return Description.of(A, B, C, block([[x.D if x else None for x in band] for band in grid]))
