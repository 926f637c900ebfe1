"""Products of polynomial matrices as a few large BLAS products."""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ...aliases import Floats
from .fields import Field

_PANEL = 96  # columns that a BLAS product needs to run near its peak
# The powers form at least this many groups, which limits the products wasted on zeros.
_FEWEST_GROUPS = 4


class Multiplier:
    """Multiplies by one H(s) again and again, inside two buffers.

    Operands are held as (column, power, row). The coefficients R_(k-n) ... R_k that G_k needs
    are then one stretch of memory, and G_k is that stretch times [H_n ... H_0] transposed. A few
    neighbouring k share a stretch, and stretches that do not overlap form one matrix, uncopied.
    """

    def __init__(self, H: Floats, columns: int, longest: int) -> None:
        self._degree, self._height, self._width = len(H) - 1, H.shape[1], H.shape[2]
        self._group = self.group_size(H.shape)
        span = self._degree + self._group
        self._phases = -(-span // self._group)
        weights = np.zeros((span, self._width, self._group, self._height))
        for k in range(self._group):
            weights[k : k + len(H), :, k] = H[::-1].transpose(0, 2, 1)
        self._weights = weights.reshape(span * self._width, self._group * self._height)
        room = columns * self._padded(longest) + 2 * span
        self._operand, self._product = np.empty(room * self._width), np.empty(room * self._height)

    @staticmethod
    def group_size(shape: tuple[int, ...]) -> int:
        """How many powers share a stretch; each one more wastes products on zeros."""
        return max(1, min(_PANEL // max(shape[1], 1) + 1, shape[0] // _FEWEST_GROUPS))

    def times(self, R: Floats) -> Floats:
        """H R, unreduced, as a view that the next call overwrites; R may be such a view."""
        columns, length, _ = R.shape
        degree, group, padded = self._degree, self._group, self._padded(length)
        size = columns * padded * self._width
        operand = self._operand[:size].reshape(columns, padded, self._width)
        operand[:, :degree] = 0
        self.last_operand = operand[:, degree : degree + length]
        self.last_operand[:] = R
        operand[:, degree + length :] = 0
        # A column's last stretches run on into the zeros that begin the next, or into these.
        self._operand[size : size + (degree + group) * self._width] = 0

        period = self._phases * group
        count, item = columns * padded // period, self._operand.itemsize
        stretches = as_strided(
            self._operand,
            (self._phases, count, len(self._weights)),
            (group * self._width * item, period * self._width * item, item),
        )
        product = self._product[: columns * padded * self._height]
        out = product.reshape(count, self._phases, group * self._height).swapaxes(0, 1)
        np.matmul(stretches, self._weights, out=out)
        return product.reshape(columns, padded, self._height)[:, : length + degree]

    def _padded(self, length: int) -> int:
        period = self._phases * self._group
        return -(-(length + self._degree) // period) * period


def from_columns(matrix: Floats) -> Floats:
    """Reorder the axes from (column, power, row) to (power, row, column)."""
    return matrix.transpose(1, 2, 0)


def multiply(field: Field, left: Floats, right: Floats) -> Floats:
    """The product of two matrices given as (power, row, column)."""
    multiplier = Multiplier(left, right.shape[2], len(right))
    return from_columns(field.reduce(multiplier.times(right.transpose(2, 0, 1))))
