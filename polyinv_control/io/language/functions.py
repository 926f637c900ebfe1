"""The functions that text may call. Each takes the calculator and matrices, as MATLAB has it."""

import inspect
import math
from collections.abc import Callable, Sequence
from functools import partial, reduce

from flint import fmpq

from ...algebra.scalars.elementary import ELEMENTARY, PI
from ...errors import InputError
from .context import Context, Value
from .grids import (
    Grid,
    GridCalculator,
    count_of,
    entries_of,
    number_of,
    require_known_size,
    shape_of,
    transposed,
    whole_number_of,
)
from .matlab_systems import CONSTRUCTORS, as_grid, construct
from .polynomial_rows import OF_POLYNOMIALS
from .terms import IMAGINARY_UNIT, NOTHING, UNIT, Term, number

_HALF = number(fmpq(1, 2))


def call(context: Context, name: str, arguments: Sequence[Value]) -> Value:
    """Apply one of `FUNCTIONS`."""
    if name in CONSTRUCTORS:
        return construct(context, name, arguments)
    if name == "ureal" and len(arguments) > 1:  # its nominal value, which ss and tf also take
        return arguments[1]
    if name == "deal":
        return tuple(arguments)
    if name == "struct" and len(arguments) % 2 == 0:
        return dict(zip(map(str, arguments[::2]), arguments[1::2], strict=True))
    function, grids = _OF_MATRICES.get(name), [as_grid(context, x) for x in arguments]
    if function is None or not _takes(function, len(grids) + 1):
        raise InputError(f"{name} is not evaluated with {len(grids)} arguments")
    return function(context.calculator, *grids)


def _takes(function: Callable[..., Value], count: int) -> bool:
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        return False
    return True


def _sizes(first: Grid, second: Grid | None) -> tuple[int, int]:
    sizes = [count_of(term, "a size") for term in entries_of(first) + entries_of(second or [])]
    if not 1 <= len(sizes) <= 2:
        raise InputError("a matrix has one or two sizes")
    return sizes[0], sizes[-1]


def _filled(
    term: Term, calculator: GridCalculator, first: Grid, second: Grid | None = None
) -> Grid:
    return _repeated(calculator, [[term]], first, second)


def _repeated(
    calculator: GridCalculator, grid: Grid, first: Grid, second: Grid | None = None
) -> Grid:
    rows, columns = _sizes(first, second)
    calculator.reserve(rows * len(grid), columns * shape_of(grid)[1])
    return [row * columns for row in grid] * rows if columns else []


def _eye(calculator: GridCalculator, first: Grid, second: Grid | None = None) -> Grid:
    rows, columns = _sizes(first, second)
    return calculator.diagonal([UNIT] * min(rows, columns), rows, columns)


def _diag(calculator: GridCalculator, grid: Grid, offset: Grid | None = None) -> Grid:
    above = number_of(offset or [[NOTHING]], "the number of a diagonal")
    count = count_of(number(abs(above)), "the number of a diagonal")
    above = count if above > 0 else -count
    if min(shape_of(grid)) > 1:
        return [[row[i + above]] for i, row in enumerate(grid) if 0 <= i + above < len(row)]
    size = len(entries := entries_of(grid)) + count
    return calculator.diagonal(entries, size, size, above)


def _block_diagonal(calculator: GridCalculator, *grids: Grid) -> Grid:
    width, before, rows = sum(shape_of(grid)[1] for grid in grids), 0, []
    calculator.reserve(sum(map(len, grids)), width)
    for grid in grids:
        rows += [[NOTHING] * before + row + [NOTHING] * (width - before - len(row)) for row in grid]
        before += shape_of(grid)[1]
    return rows


def _kron(calculator: GridCalculator, left: Grid, right: Grid) -> Grid:
    calculator.reserve(len(left) * len(right), shape_of(left)[1] * shape_of(right)[1])
    blocks = ([calculator.multiply_grids([[term]], right) for term in row] for row in left)
    return calculator.above(list(map(calculator.beside, blocks)))


def _reshape(_: GridCalculator, grid: Grid, first: Grid, second: Grid | None = None) -> Grid:
    (rows, columns), entries = _sizes(first, second), entries_of(grid)
    if rows * columns != len(entries):
        raise InputError("reshape must keep the number of entries")
    return [entries[i::rows] for i in range(rows if columns else 0)]


def _size(_: GridCalculator, grid: Grid, axis: Grid | None = None) -> Value:
    require_known_size(grid)
    sizes = [number(size) for size in shape_of(grid)]
    if axis is None:
        return [sizes]
    return [[[*sizes, UNIT][min(whole_number_of(axis, "an axis", 1), 3) - 1]]]


def _of_columns(combine: Callable[[GridCalculator, list[Term]], Term]) -> Callable[..., Grid]:
    def function(calculator: GridCalculator, grid: Grid) -> Grid:
        require_known_size(grid)
        columns = transposed(grid) if len(grid) > 1 else [entries_of(grid)]
        return [[combine(calculator, column) for column in columns]]

    return function


def _of_entries(function: Callable[[GridCalculator, Term], Term]) -> Callable[..., Grid]:
    return lambda calculator, grid: calculator.entrywise(partial(function, calculator), grid)


def _of_numbers(function: Callable[[fmpq], fmpq]) -> Callable[..., Grid]:
    return _of_entries(lambda _, term: number(function(number_of([[term]], "the argument"))))


def _elementary(name: str) -> Callable[..., Grid]:
    def function(calculator: GridCalculator, term: Term) -> Term:
        calculator.pay_for_function()
        return calculator.function(name, term)

    return _of_entries(function)


def _sqrt(calculator: GridCalculator, term: Term) -> Term:
    calculator.pay_for_function()
    try:
        return calculator.power(term, _HALF)
    except InputError:
        raise InputError("sqrt takes a number; this is not a polynomial") from None


def _remainder(dividend: Term, divisor: Term) -> Term:
    x, y = (number_of([[term]], "each argument of mod") for term in (dividend, divisor))
    return number(x - (x / y).floor() * y if y else x)


def _complex(calculator: GridCalculator, real: Grid, imaginary: Grid) -> Grid:
    turned = calculator.multiply_grids([[IMAGINARY_UNIT]], imaginary)
    return calculator.add_grids([real, turned], spreads=True)


def _feedback(calculator: GridCalculator, G: Grid, K: Grid, sign: Grid | None = None) -> Grid:
    loop = calculator.multiply_grids(sign or [[UNIT.negated()]], calculator.multiply_grids(G, K))
    return calculator.solve(calculator.subtract_grids(calculator.identity(len(G)), loop), G)


def _linspace(calculator: GridCalculator, first: Grid, last: Grid, count: Grid) -> Grid:
    low, high = number_of(first, "the start"), number_of(last, "the end")
    length = whole_number_of(count, "the count", 2)
    return _progression(calculator, low, (high - low) / (length - 1), length)


def span(calculator: GridCalculator, first: Grid, step: Grid, last: Grid) -> Grid:
    """The row first:step:last."""
    start, stride, stop = (number_of(x, "each part of a range") for x in (first, step, last))
    count = int(((stop - start) / stride).floor()) + 1 if stride else 0
    count = count_of(number(max(count, 0)), "the length of a range")
    return _progression(calculator, start, stride, count)


def _progression(calculator: GridCalculator, start: fmpq, stride: fmpq, count: int) -> Grid:
    calculator.pay_for_terms(count, sum(calculator.weight(number(x)) for x in (start, stride)))
    return [[number(start + k * stride) for k in range(count)]] if count else []


_OF_MATRICES: dict[str, Callable[..., Value]] = {
    "eye": _eye,
    "zeros": partial(_filled, NOTHING),
    "ones": partial(_filled, UNIT),
    "repmat": _repeated,
    "diag": _diag,
    **dict.fromkeys(("blkdiag", "append"), _block_diagonal),
    "horzcat": lambda calculator, *grids: calculator.beside(grids),
    "vertcat": lambda calculator, *grids: calculator.above(grids),
    "kron": _kron,
    "reshape": _reshape,
    "linspace": _linspace,
    "transpose": lambda calculator, grid: calculator.copy(transposed, grid),
    "fliplr": lambda calculator, grid: calculator.copy(lambda x: [row[::-1] for row in x], grid),
    "flipud": lambda calculator, grid: calculator.copy(lambda x: x[::-1], grid),
    "size": _size,
    "length": lambda _, grid: [[number(max(shape_of(grid)))]],
    "numel": lambda _, grid: [[number(math.prod(shape_of(grid)))]],
    "inv": lambda calculator, grid: calculator.inverse(grid),
    "det": lambda calculator, grid: [[calculator.eliminate(grid, [[]] * len(grid))[0]]],
    "sum": _of_columns(lambda calculator, terms: calculator.total(terms)),
    "prod": _of_columns(lambda calculator, terms: reduce(calculator.multiply, terms, UNIT)),
    "power": lambda calculator, base, power: calculator.entrywise(calculator.power, base, power),
    "sqrt": _of_entries(_sqrt),
    **{name: _elementary(name) for name in ELEMENTARY},
    "atan2": lambda calculator, y, x: _elementary("angle")(calculator, _complex(calculator, x, y)),
    "abs": _of_entries(
        lambda calculator, x: _sqrt(calculator, calculator.multiply(x, x.conjugate()))
    ),
    "real": _of_entries(lambda _, term: term.parts()[0]),
    "imag": _of_entries(lambda _, term: term.parts()[1]),
    "conj": _of_entries(lambda _, term: term.conjugate()),
    "complex": _complex,
    "deg2rad": _of_numbers(lambda x: x * PI / 180),
    "rad2deg": _of_numbers(lambda x: x * 180 / PI),
    "db2mag": _of_entries(
        lambda calculator, x: calculator.power(number(10), calculator.divide(x, number(20)))
    ),
    "mod": lambda calculator, x, y: calculator.entrywise(_remainder, x, y),
    "floor": _of_numbers(fmpq.floor),
    "ceil": _of_numbers(fmpq.ceil),
    "round": _of_numbers(lambda x: (abs(x) + fmpq(1, 2)).floor() * (1 if x > 0 else -1)),
    # Exact values need no conversion, and are always in lowest terms.
    **dict.fromkeys(
        ("double", "full", "sparse", "sym", "simplify", "expand", "minreal"), lambda _, x: x
    ),
    "series": lambda calculator, first, second: calculator.multiply_grids(second, first),
    "parallel": lambda calculator, first, second: calculator.add_grids([first, second]),
    "feedback": _feedback,
    **OF_POLYNOMIALS,
}
FUNCTIONS = frozenset({*_OF_MATRICES, *CONSTRUCTORS, "deal", "struct", "ureal"})
