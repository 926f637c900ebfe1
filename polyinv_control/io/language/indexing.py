"""Reading and changing parts of a value, as MATLAB does: from 1, and column by column."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...algebra.matrices.shapes import describe
from ...aliases import Shape
from ...errors import InputError
from .context import Cell, Context, Value, kind_of
from .grids import Grid, count_of, entries_of, require_known_size, shape_of, transposed
from .matlab_systems import as_grid, delays_of, field_of, is_unused_property, with_property
from .terms import NOTHING

Table = list[list[Any]]


class Subscript(NamedTuple):
    """What follows a name: `.field`, or indices in parentheses or braces, where None is `:`."""

    bracket: str
    indices: Sequence[Grid | None] = ()
    field: str = ""


def extent(context: Context, value: Value) -> Shape:
    """Rows and columns."""
    return shape_of(value.rows if isinstance(value, Cell) else as_grid(context, value))  # type: ignore[arg-type]


def picked(context: Context, value: Value, subscript: Subscript) -> Value:
    """The part that a subscript names."""
    if subscript.bracket == ".":
        return field_of(value, subscript.field)
    table = _table(context, value, subscript)
    shape, indices = shape_of(table), subscript.indices
    if len(indices) == 1:
        (places,) = _positions(indices, [shape[0] * shape[1]], must_exist=True)
        entries = [table[k % shape[0]][k // shape[0]] for k in places]
        own = shape_of(indices[0]) if indices[0] is not None else (len(places), 1)
        if min(own) == 1 and indices[0] is not None and min(shape) == 1 < max(shape):
            own = (1, len(places)) if shape[0] == 1 else (len(places), 1)
        part = [entries[i :: own[0]] for i in range(own[0])]
    else:
        rows, columns = _positions(indices, shape, must_exist=True)
        context.calculator.reserve(len(rows), len(columns))
        part = [[table[i][j] for j in columns] for i in rows if columns]
    if subscript.bracket == "(":
        return Cell(part) if isinstance(value, Cell) else part
    if shape_of(part) != (1, 1):
        raise InputError("braces must pick one cell")
    content: Value = part[0][0]
    return content


def changed(context: Context, value: Value, subscripts: Sequence[Subscript], new: Value) -> Value:
    """The value after an assignment to a part. What has no value yet is an empty matrix."""
    if not subscripts:
        return new
    first, *rest = subscripts
    if rest and first.bracket == "." and is_unused_property(value, first.field):
        return value
    if rest:
        delays = delays_of(context, value, first.field) if first.bracket == "." else None
        new = changed(context, delays or picked(context, value, first), rest, new)
    if first.bracket == ".":
        if isinstance(value, dict) or value == []:
            return {**(value if isinstance(value, dict) else {}), first.field: new}
        return with_property(context, value, first.field, new)
    if first.bracket == "{":
        cells = _table(context, Cell([]) if value == [] else value, first)
        return Cell(_stored(context, cells, first.indices, [[new]], []))
    table, grid = as_grid(context, value), as_grid(context, new)
    if not grid:
        return _without(table, first.indices)
    # Whole rows or columns bring their own length, as in A(end + 1, :) = [1 2 3].
    if len(first.indices) == 2 and (None not in first.indices or shape_of(grid) == (1, 1)):
        require_known_size(table)
    return _stored(context, table, first.indices, grid, NOTHING)


def _table(context: Context, value: Value, subscript: Subscript) -> Table:
    if isinstance(value, Cell):
        return value.rows
    if subscript.bracket == "{":
        raise InputError(f"braces index a cell array, not {kind_of(value)}")
    return as_grid(context, value)


def _positions(
    indices: Sequence[Grid | None], sizes: Sequence[int], *, must_exist: bool
) -> list[Sequence[int]]:
    if len(indices) != len(sizes):
        raise InputError("a matrix takes one or two indices")
    found: list[Sequence[int]] = []
    for index, size in zip(indices, sizes, strict=True):
        if index is None:
            found.append(range(size))
            continue
        found.append([count_of(term, "an index", 1) - 1 for term in entries_of(index)])
        if must_exist and max(found[-1], default=-1) >= size:
            raise InputError(f"the index {max(found[-1]) + 1} is beyond the size, {size}")
    return found


def _stored(
    context: Context, table: Table, indices: Sequence[Grid | None], new: Table, blank: Any
) -> Table:
    """The table grows as far as the indices reach."""
    (height, width), entries = shape_of(table), entries_of(new)
    if len(indices) == 1:
        (own,) = _positions(indices, [height * width], must_exist=min(height, width) > 1)
        lines = height if height > 1 and width > 1 else 0
        places = [
            (k % lines, k // lines) if lines else (k, 0) if height > 1 else (0, k) for k in own
        ]
        wanted, fits = (1, len(own)), len(entries) == len(own)
    else:
        # On an empty matrix, a colon takes its length from what is assigned.
        is_vector = sum(index is None for index in indices) == 1 and min(shape_of(new)) == 1
        sizes = shape_of(table) if table else (len(entries),) * 2 if is_vector else shape_of(new)
        rows, columns = _positions(indices, sizes, must_exist=False)
        context.calculator.reserve(len(rows), len(columns))
        places, wanted = [(i, j) for j in columns for i in rows], (len(rows), len(columns))
        fits = shape_of(new) == wanted or (min(wanted) == 1 and shape_of(new) == wanted[::-1])
    if len(entries) > 1 and not fits:
        raise InputError(
            f"mismatched shapes: {describe(shape_of(new))} is put in {describe(wanted)}"
        )
    height, width = (
        max([size, *(place[k] + 1 for place in places)]) for k, size in enumerate((height, width))
    )
    if (height, width) != shape_of(table):
        context.calculator.reserve(height, width)
        table = [row + [blank] * (width - len(row)) for row in table + [[]] * (height - len(table))]
    # Rows that do not change are shared, so that filling a matrix entry by entry stays quick.
    copies = {i: list(table[i]) for i in {i for i, _ in places}}
    context.calculator.pay_for_terms((height + len(copies) * width) // 64 + len(places), 0)
    for k, (i, j) in enumerate(places):
        copies[i][j] = entries[k % len(entries)]
    return [copies.get(i, row) for i, row in enumerate(table)]


def _without(grid: Grid, indices: Sequence[Grid | None]) -> Grid:
    """As after A(2, :) = []."""
    if len(indices) == 1 and min(shape_of(grid)) == 1:
        indices = [None, indices[0]] if len(grid) == 1 else [indices[0], None]
    if len(indices) != 2 or None not in indices:
        raise InputError("only whole rows or columns can be deleted")
    rows, columns = map(set, _positions(indices, shape_of(grid), must_exist=True))
    if indices[1] is None:
        return [row for i, row in enumerate(grid) if i not in rows]
    return transposed([line for j, line in enumerate(transposed(grid)) if j not in columns])
