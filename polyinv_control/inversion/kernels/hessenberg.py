"""A pencil's determinant and bordered adjugate in n^3 steps, modulo eight primes at once.

Row operations turn sE - A into sI - F, an elimination brings F to Hessenberg form, and Horner's
rule gives c adj(sI - F). Nothing is left to chance: a missing pivot is a case of the algorithm.
Only a pivot that vanishes for some of the primes stops it, and these are then done one at a time.

`work` has the rows [E | A | B_0 B_1 ...], and below them the rows [0 | c | 0] of C. `shape` is
(size, rows of `work`, its width, columns of B). Each stage does its steps `first` to `last`, so
that the caller can hear an interrupt in between. `field` holds eight primes, their reciprocals,
and then the bits of each p - 2.
"""

from typing import Any

from ...algebra.matrices.packing import LIMB_BITS
from ...aliases import Array
from .lanes import (
    ALL_LANES,
    LANES,
    kernel,
    load,
    multiply_add,
    nonzero_lanes,
    reduce,
    splat,
    store,
    vectors,
)
from .pencil_status import DIVERGED, DONE, NO_ROOM, POWERS, SHIFTS, SINGULAR

_BASE = float(1 << LIMB_BITS)
# This many rows are added in one pass, and share its loads and stores.
_BLOCK = 4
_ALL_ZERO, _SOME_ZERO = -1, -2
_STAGE = "i8(f8[::1], i4[::1], UniTuple(i8, 4), i8[::1], f8[::1], {}i8, i8)"


@kernel()
def _get(array: Array, cell: int) -> Any:
    return load(array, cell * LANES)


@kernel()
def _put(array: Array, cell: int, value: Any) -> None:
    store(array, cell * LANES, value)


@kernel()
def _modulus(field: Array) -> Any:
    return splat(0.0) - _get(field, 0), _get(field, 1)


@kernel()
def _inverse(value: Any, field: Array) -> Any:
    """value^(p - 2), where each lane has its own p."""
    modulus, one = _modulus(field), splat(1.0)
    result = one
    for bit in range(2, len(field) // LANES):
        result = reduce(result * multiply_add(_get(field, bit), value - one, one), modulus)
        value = reduce(value * value, modulus)
    return result


@kernel()
def _clear(array: Array, first: int, last: int) -> None:
    for cell in range(first, last):
        _put(array, cell, splat(0.0))


@kernel()
def _swap(array: Array, first: int, second: int, step: int, count: int) -> None:
    for k in range(count):
        held = _get(array, first + k * step)
        _put(array, first + k * step, _get(array, second + k * step))
        _put(array, second + k * step, held)


@kernel()
def _add_block(out: Array, matrix: Array, layout: Any, factors: Array, rows: Any, span: Any) -> int:
    """Add multiples of up to four rows to the columns `span` of `out`; 0 if all are zero.

    `layout` is the cell at which the matrix starts, and its width. Sums stay unreduced.
    """
    (corner, width), (first, last), zero = layout, rows, splat(0.0)
    a = _get(factors, first)
    b = _get(factors, first + 1) if first + 1 < last else zero
    c = _get(factors, first + 2) if first + 2 < last else zero
    d = _get(factors, first + 3) if first + 3 < last else zero
    if not nonzero_lanes(a) | nonzero_lanes(b) | nonzero_lanes(c) | nonzero_lanes(d):
        return 0
    row_a = corner + first * width
    row_b = corner + min(first + 1, last - 1) * width
    row_c = corner + min(first + 2, last - 1) * width
    row_d = corner + min(first + 3, last - 1) * width
    for j in range(span[0], span[1]):
        total = multiply_add(a, _get(matrix, row_a + j), _get(out, j))
        total = multiply_add(b, _get(matrix, row_b + j), total)
        total = multiply_add(c, _get(matrix, row_c + j), total)
        _put(out, j, multiply_add(d, _get(matrix, row_d + j), total))
    return 1


@kernel()
def _add_rows(out: Array, matrix: Array, layout: Any, factors: Array, rows: Any, span: Any) -> int:
    """As `_add_block`, for any number of rows."""
    added = 0
    for first in range(rows[0], rows[1], _BLOCK):
        added += _add_block(out, matrix, layout, factors, (first, rows[1]), span)
    return added


@kernel()
def _eliminate(
    out: Array, matrix: Array, width: int, factors: Array, count: int, stop: int, modulus: Any
) -> None:
    """Clear `count` cells of `out` by the rows of a unit upper triangle; keep the multipliers."""
    for first in range(0, count, _BLOCK):
        last = min(first + _BLOCK, count)
        for j in range(first, last):
            value = _get(out, j)
            for i in range(first, j):
                value = multiply_add(_get(factors, i), _get(matrix, i * width + j), value)
            _put(factors, j, splat(0.0) - reduce(value, modulus))
        _add_block(out, matrix, (0, width), factors, (first, last), (last, stop))


@kernel()
def _find_pivot(row: Array, first: int, last: int, modulus: Any) -> int:
    """A cell that is nonzero for every prime, or the reason why there is none."""
    found = _ALL_ZERO
    for j in range(first, last):
        lanes = nonzero_lanes(reduce(_get(row, j), modulus))
        if lanes == ALL_LANES:
            return j
        if lanes:
            found = _SOME_ZERO
    return found


@kernel("void(f8[::1], i4[::1], i8[::1], f8[:, ::1])")
def fill(field: Array, work: Array, cells: Array, limbs: Array) -> None:
    """Write the residues of integers, each a row of `limbs`, to their cells."""
    modulus = _modulus(field)
    for index in range(len(cells)):
        value = splat(0.0)
        for k in range(limbs.shape[1] - 1, -1, -1):
            value = reduce(multiply_add(value, splat(_BASE), splat(limbs[index, k])), modulus)
        _put(work, cells[index], value)


@kernel()
def _times_s(row: Array, shape: Any, counts: Array, modulus: Any) -> int:
    """Multiply an equation that has no term in s by s."""
    size, _, width, inputs = shape
    counts[SHIFTS] += 1
    lanes = 0
    for j in range(size):
        value = splat(0.0) - reduce(_get(row, size + j), modulus)
        lanes |= nonzero_lanes(value)
        _put(row, j, value)
    # Each shift raises the determinant's degree, which cannot pass the size unless it is zero.
    if not lanes or counts[SHIFTS] > size:
        return SINGULAR
    stop = 2 * size + inputs * counts[POWERS]
    if _find_pivot(row, stop - inputs, stop, modulus) != _ALL_ZERO:
        if stop + inputs > width:
            return NO_ROOM
        counts[POWERS] += 1
        stop += inputs
    for j in range(stop - 1, 2 * size + inputs - 1, -1):
        _put(row, j, reduce(_get(row, j - inputs), modulus))
    _clear(row, size, 2 * size + inputs)
    return DONE


@kernel(_STAGE.format(""))
def triangulate(
    field: Array, work: Array, shape: Any, counts: Array, scale: Array, first: int, last: int
) -> int:
    """Make E unit upper triangular, with Luenberger's shuffle where a row of it vanishes.

    The pencil's determinant is `scale` / s^counts[SHIFTS] times that of the result.
    """
    size, height, width, inputs = shape
    modulus, row, factors = _modulus(field), vectors(width), vectors(size)
    for i in range(first, last):
        for j in range(width):
            _put(row, j, _get(work, i * width + j))
        while True:
            stop = 2 * size + inputs * counts[POWERS]
            _eliminate(row, work, width, factors, i, stop, modulus)
            column = _find_pivot(row, i, size, modulus)
            if column >= 0:
                break
            status = DIVERGED if column == _SOME_ZERO else _times_s(row, shape, counts, modulus)
            if status != DONE:
                return int(status)
        pivot = reduce(_get(row, column), modulus)
        inverse = _inverse(pivot, field)
        for j in range(i, stop):
            _put(work, i * width + j, reduce(reduce(_get(row, j), modulus) * inverse, modulus))
        if column != i:
            _swap(work, i, column, width, size)
            _swap(work, size + i, size + column, width, height)
            pivot = splat(0.0) - pivot
        _put(scale, 0, reduce(_get(scale, 0) * pivot, modulus))
    return DONE


@kernel(_STAGE.format(""))
def substitute(
    field: Array, work: Array, shape: Any, counts: Array, _scale: Array, first: int, last: int
) -> int:
    """Divide by the triangle, from the last row up, which leaves sI - F."""
    size, _, width, inputs = shape
    stop = 2 * size + inputs * counts[POWERS]
    modulus, row = _modulus(field), vectors(width)
    _clear(row, size, stop)
    for step in range(first, last):
        i = size - 1 - step
        if _add_rows(row, work, (0, width), work[i * width * LANES :], (i + 1, size), (size, stop)):
            for j in range(size, stop):
                _put(work, i * width + j, reduce(_get(work, i * width + j) - _get(row, j), modulus))
            _clear(row, size, stop)
    return DONE


@kernel(_STAGE.format("i4[::1], i4[::1], f8[::1], "))
def characteristic(
    field: Array,
    work: Array,
    shape: Any,
    _counts: Array,
    _scale: Array,
    basis: Array,
    minors: Array,
    chain: Array,
    first: int,
    last: int,
) -> int:
    """Find L F = H L row by row, with L = `basis` unit upper triangular and H Hessenberg.

    Row k of `minors`, which must start as zeros above its diagonal, becomes the characteristic
    polynomial of H's first k rows. `chain[j]` is the product of H's superdiagonal from row j on.
    Where that diagonal has a zero, as for a derogatory F, L goes on with a unit vector.
    """
    size, height, width, _ = shape
    modulus, one, length = _modulus(field), splat(1.0), size + 1
    row, factors, minor = vectors(size), vectors(size), vectors(length)
    if first == 0:
        _clear(basis, 0, size)
        _put(basis, 0, one)
        _put(minors, 0, one)
    for k in range(first, last):
        _clear(row, 0, size)
        _add_rows(row, work, (size, width), basis[k * size * LANES :], (k, size), (0, size))
        _eliminate(row, basis, size, factors, k + 1, size, modulus)

        _put(chain, k, one)
        _clear(minor, 0, 1)
        for j in range(k + 1):
            _put(factors, j, reduce(_get(factors, j) * _get(chain, j), modulus))
            _put(minor, j + 1, _get(minors, k * length + j))
        for j in range(0, k + 1, _BLOCK):
            _add_block(minor, minors, (0, length), factors, (j, k + 1), (0, min(j + _BLOCK, k + 1)))
        for j in range(k + 2):
            _put(minors, (k + 1) * length + j, reduce(_get(minor, j), modulus))

        new = k + 1
        if new == size:
            break
        column = _find_pivot(row, new, size, modulus)
        if column == _SOME_ZERO:
            return DIVERGED
        if column > new:
            _swap(work, new * width + size, column * width + size, 1, width - size)
            _swap(work, size + new, size + column, width, height)
            _swap(basis, new, column, size, new)
            _swap(row, new, column, 1, 1)
        pivot = reduce(_get(row, new), modulus)
        inverse = _inverse(pivot, field)
        for j in range(new + 1, size):
            _put(basis, new * size + j, reduce(reduce(_get(row, j), modulus) * inverse, modulus))
        _put(basis, new * size + new, one)
        for j in range(new):
            _put(chain, j, reduce(_get(chain, j) * pivot, modulus))
    return DONE


@kernel(_STAGE.format("i4[::1], i8[:, ::1], f8[::1], i4[:, ::1], "))
def expand(
    field: Array,
    work: Array,
    shape: Any,
    counts: Array,
    scale: Array,
    polynomial: Array,
    outputs: Array,
    vector: Array,
    results: Array,
    first: int,
    last: int,
) -> int:
    """Add up C adj B in `results`, with `size` steps for each row c; a last step writes det.

    c adj(sI - F) has the coefficients q_(k-1) = q_k F + polynomial[k] c. `outputs` says to which
    row of C each c belongs, and to which power. Powers outside `results` are known to cancel.
    """
    size, _, width, inputs = shape
    modulus, factor, row = _modulus(field), _get(scale, 0), vectors(width)
    stop, length = size + inputs * counts[POWERS], results.shape[1] // LANES
    for step in range(first, last):
        index, k = step // size, size - 1 - step % size
        if index == len(outputs):
            for power in range(min(length, size + 1 - counts[SHIFTS])):
                value = _get(polynomial, power + counts[SHIFTS]) * factor
                _put(results[-1], power, reduce(value, modulus))
            break
        c = (size + index) * width + size
        if k == size - 1:
            for j in range(size):
                _put(vector, j, _get(work, c + j))
        for j in range(size):
            _put(row, j, _get(polynomial, k) * _get(work, c + j))
        _clear(row, size, stop)
        _add_rows(row, work, (size, width), vector, (0, size), (0, stop))
        for j in range(size):
            _put(vector, j, reduce(_get(row, j), modulus))
        for j in range(stop - size):
            power = k + j // inputs + outputs[index, 1] - counts[SHIFTS]
            if 0 <= power < length:
                cell = (outputs[index, 0] * inputs + j % inputs) * length + power
                value = reduce(_get(row, size + j), modulus)
                _put(
                    results, cell, reduce(multiply_add(value, factor, _get(results, cell)), modulus)
                )
    return DONE
