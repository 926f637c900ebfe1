"""MATLAB's functions on rows of coefficients, highest power first."""

from collections.abc import Callable
from functools import partial, reduce

from flint import fmpq

from ...algebra.dead_times import HIGHEST_PADE, pade_coefficients
from ...algebra.matrices.shapes import require_square
from ...errors import InputError
from .context import Value
from .grids import Grid, GridCalculator, number_of, shape_of, transposed, vector_of, whole_number_of
from .terms import NOTHING, UNIT, Term, number


def _convolve(calculator: GridCalculator, left: list[Term], right: list[Term]) -> list[Term]:
    sums: list[list[Term]] = [[] for _ in range(len(left) + len(right) - 1)]
    products = calculator.multiply_grids(transposed([left]), [right] if right else [])
    for i, row in enumerate(products):
        for j, term in enumerate(row):
            sums[i + j].append(term)
    return list(map(calculator.total, sums))


def _conv(calculator: GridCalculator, left: Grid, right: Grid) -> Grid:
    if not (left and right):
        raise InputError("conv takes two polynomials, and one is empty")
    row = _convolve(calculator, *(vector_of(x, "a polynomial") for x in (left, right)))
    longer = left if max(shape_of(left)) > max(shape_of(right)) else right
    return transposed([row]) if len(longer) > 1 else [row]


def _poly(calculator: GridCalculator, grid: Grid) -> Grid:
    """The polynomial with these roots, or the characteristic polynomial of a matrix."""
    calculator.charge(max(shape_of(grid)), 0, 0)
    if min(shape_of(grid)) <= 1:
        factors = ([UNIT, root.negated()] for root in vector_of(grid, "the roots"))
        return [reduce(partial(_convolve, calculator), factors, [UNIT])]
    require_square(shape_of(grid), "the matrix in poly")
    size, coefficients, product = len(grid), [UNIT], grid
    for k in range(1, size + 1):  # Leverrier's recurrence
        trace = calculator.total([product[i][i] for i in range(size)])
        coefficients.append(calculator.multiply(trace, number(fmpq(-1, k))))
        shift = calculator.diagonal(coefficients[-1:] * size, size, size)
        product = calculator.multiply_grids(grid, calculator.add_grids([product, shift]))
    return [coefficients]


def _polyval(calculator: GridCalculator, coefficients: Grid, points: Grid) -> Grid:
    row = vector_of(coefficients, "a polynomial")

    def value(x: Term) -> Term:
        calculator.pay_for_terms(len(row), calculator.weight(x))
        return reduce(lambda a, b: calculator.total([calculator.multiply(a, x), b]), row, NOTHING)

    return calculator.entrywise(value, points)


def _zp2tf(calculator: GridCalculator, zeros: Grid, poles: Grid, gain: Grid) -> Value:
    num, den = (_poly(calculator, [vector_of(x, "the roots")] if x else []) for x in (zeros, poles))
    padded = [NOTHING] * (len(den[0]) - len(num[0])) + num[0]
    return calculator.multiply_grids(gain, [padded]), den


def _ss2tf(
    calculator: GridCalculator, A: Grid, B: Grid, C: Grid, D: Grid, which: Grid | None = None
) -> Value:
    """By det(sI - A + b c) = det(sI - A) (1 + c (sI - A)^-1 b)."""
    k = whole_number_of(which or [[UNIT]], "the input", 1) - 1
    if k >= shape_of(B)[1] or shape_of(D) not in ((len(C), len(B[0])), (1, 1)):
        raise InputError("mismatched shapes in ss2tf")
    den, column, nums = _poly(calculator, A), [[row[k]] for row in B], []
    for i, row in enumerate(C):
        closed = calculator.subtract_grids(A, calculator.multiply_grids(column, [row]))
        direct = calculator.total([D[i % len(D)][k % len(D[0])], UNIT.negated()])
        rest = calculator.multiply_grids([[direct]], den)
        nums += calculator.add_grids([_poly(calculator, closed), rest])
    return nums, den


def _tf2ss(calculator: GridCalculator, nums: Grid, den: Grid) -> Value:
    """The controller form, as MATLAB gives it."""
    own = vector_of(den, "the denominator")
    own = own[next((k for k, term in enumerate(own) if term), len(own)) :]
    if len(own) < 2 or not nums or any(any(row[: -len(own)]) for row in nums):
        raise InputError("tf2ss takes a proper transfer function with a pole")
    size, scale = len(own) - 1, [[calculator.reciprocal(own[0])]]
    nums = calculator.multiply_grids(scale, [([NOTHING] * size + row)[-size - 1 :] for row in nums])
    first = calculator.multiply_grids(scale, [[term.negated() for term in own[1:]]])
    identity, D = calculator.identity(size), [row[:1] for row in nums]
    C = calculator.add_grids([[row[1:] for row in nums], calculator.multiply_grids(D, first)])
    return first + identity[:-1], [row[:1] for row in identity], C, D


def _pade(_: GridCalculator, time: Grid, order: Grid) -> Value:
    delay = number_of(time, "the delay in pade")
    count = whole_number_of(order, "the order")
    if delay < 0 or count > HIGHEST_PADE:
        raise InputError(
            f"pade takes a delay that is not negative, and an order up to {HIGHEST_PADE}"
        )
    own = pade_coefficients(count if delay else 0)
    den = [value / delay ** (len(own) - 1 - k) for k, value in enumerate(own)]
    num = [value * (-1) ** k for k, value in enumerate(den)]
    return tuple([list(map(number, reversed(row)))] for row in (num, den))


OF_POLYNOMIALS: dict[str, Callable[..., Value]] = {
    "conv": _conv,
    "poly": _poly,
    "polyval": _polyval,
    "zp2tf": _zp2tf,
    "ss2tf": _ss2tf,
    "tf2ss": _tf2ss,
    "pade": _pade,
}
