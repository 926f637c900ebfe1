"""The entries between square brackets, put together as one matrix."""

from typing import NamedTuple

from ...errors import PolyinvError, warn
from .context import Cell, Context, Dialect, Value
from .grids import EMPTY, Grid, shape_of
from .matlab_systems import as_grid
from .tokens import Source, Token


class Element(NamedTuple):
    """One entry or block."""

    value: Value
    first: Token
    is_list: bool  # a bare [...] with no semicolon: perhaps a row of a Python nested list
    separator: str  # what came before it: "[", ",", " ", ";" or "newline"


class Misfit(Exception):
    """The elements make no matrix; the parser adds the place."""

    def __init__(self, token: Token, cause: str) -> None:
        self.token, self.cause = token, cause


def assemble(
    context: Context, source: Source, rows: list[list[Element]], has_semicolon: bool
) -> Value:
    """The matrix; or, from texts, their concatenation or their list."""
    elements = [element for row in rows for element in row]
    if not elements:
        return EMPTY
    if all(isinstance(element.value, str) for element in elements):
        if len(rows) == 1 and source.text[elements[0].first.offset] == "'":
            return "".join(str(element.value) for element in elements)
        return Cell([[element.value for element in elements]])
    is_nested = not has_semicolon and all(e.is_list and e.separator != " " for e in elements)
    if is_nested and context.dialect < Dialect.SCRIPT:
        for element in elements:
            if len(_grid(context, element)) > 1 and len(elements) > 1:
                raise Misfit(
                    element.first,
                    "this item of a nested list has several rows; "
                    "keep a row on one line, or continue it with '...'",
                )
        rows = [[element] for element in elements]
    bands = [(band, row[0].first) for row in rows if (band := _join(context, source, row))]
    width = len(bands[0][0][0]) if bands else 0
    for index, (band, first) in enumerate(bands):
        if len(band[0]) != width:
            cause = f"ragged rows: row {index} has {len(band[0])} entries, but row 0 has {width}"
            raise Misfit(first, cause)
    context.calculator.reserve(sum(len(band) for band, _ in bands), width)
    return [row for band, _ in bands for row in band]


def _grid(context: Context, element: Element) -> Grid:
    try:
        grid = as_grid(context, element.value)
    except PolyinvError as error:
        raise Misfit(element.first, str(error)) from None
    return (
        [[grid[0][0]._replace(offset=element.first.offset)]] if shape_of(grid) == (1, 1) else grid
    )


def _join(context: Context, source: Source, row: list[Element]) -> Grid:
    if {",", " "} <= {element.separator for element in row}:
        _judge_mixed_row(context, source, row)
    grids = [_grid(context, element) for element in row]
    height = max(map(len, grids[:1])) or max(map(len, grids))
    for element, grid in zip(row, grids, strict=True):
        if len(grid) not in (0, height):
            raise Misfit(element.first, "blocks side by side must be equally high")
    return context.calculator.beside(grids)


def _judge_mixed_row(context: Context, source: Source, row: list[Element]) -> None:
    for element in row:
        could_multiply = element.separator == " " and element.first.kind in ("name", "(")
        if could_multiply and context.dialect < Dialect.SCRIPT:
            raise Misfit(
                element.first,
                "this row mixes commas and spaces, so the space could be a product; write "
                "'*' or ','",
            )
    for element in row:
        start = element.first.offset
        around = source.text[start - 2 : start + 1]
        if element.separator == "," and around[::2].isdigit() and around[1] == ",":
            warn(
                f"{source.place(start - 1)}: this comma separates two entries, as in MATLAB. "
                "If it is a decimal comma, write a point; if not, put a space after it",
                UserWarning,
            )
            return
