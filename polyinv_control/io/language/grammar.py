"""Expressions, by recursive descent.

    range    = sum [":" sum [":" sum]]
    sum      = product {("+" | "-") product}
    product  = signed {("*" | "/" | "\\" | ".*" | "./" | ".\\" | nothing) signed}
    signed   = {"+" | "-"} power
    power    = atom {("^" | ".^") {"+" | "-"} atom | superscript | "'" | ".'"}
    atom     = number | text | name {subscript} | function "(" range {"," range} ")"
             | "(" range ")" | "[" rows "]" | "{" rows "}"

Directly inside brackets and braces, white space separates entries as it does in MATLAB. What
MATLAB, Python and textbooks would read differently is refused, unless the dialect decides.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from ...algebra.scalars.numbers import read_decimal
from ...errors import InputError, PolyinvError, warn
from .brackets import Element, Misfit, assemble
from .context import Cell, Context, Dialect, Value
from .functions import call, span
from .grids import Grid, is_scalar, transposed
from .indexing import Subscript, changed, extent, picked
from .matlab_systems import as_grid
from .terms import IMAGINARY_UNIT, UNIT, VARIABLE, Term, number
from .tokens import Source, Statement, Token, split_arguments

_Result = TypeVar("_Result")
_STARTS_A_FACTOR = ("name", "(", "[", "number")
_PRODUCTS = ("*", "/", "\\", ".*", "./", ".\\")
_POWERS = ("^", ".^", "raised")
# A written digit accounts for at most this many bits of a number.
_BITS_PER_DIGIT = 4
# Bits that come from an exponent cost more, since a power of ten must be computed for them.
_UNWRITTEN_BIT_COST = 16


class Parser:
    """Evaluates one statement's tokens, from `start` on. `look_up` gives None for a function."""

    def __init__(
        self,
        source: Source,
        tokens: Statement,
        start: int,
        context: Context,
        look_up: Callable[[Token], "Value | None"],
    ) -> None:
        self._source = source
        self._tokens = tokens
        self._at = start
        self._context, self._calculator = context, context.calculator
        self._look_up = look_up
        self._last_list = (0, 0)  # the tokens of the latest [...] that had no semicolon
        self._cells: list[tuple[int, int]] = []
        self._ends: list[Callable[[], int]] = []  # what `end` means in each open index

    def value(self) -> Value:
        """The value of the rest of the statement."""
        try:
            value = self._range(in_row=False)
        except RecursionError:
            raise self._error(self._next, "the expression nests beyond the limit") from None
        self._expect("end")
        return value

    def grid(self) -> Grid:
        """`value`, which must be a matrix."""
        return self._grid(self._next, self.value())

    def assigned_to_part(self, whole: Value) -> Value:
        """For the rest of a statement such as A(1, 2) = 3, the new value of the whole."""
        first, subscripts = self._next, list[Subscript]()
        while self._next.kind != "=":
            reach = partial(self._reached, whole, list(subscripts))
            subscripts.append(self._subscript(reach))
        self._at += 1
        return self._do(first, changed, self._context, whole, subscripts, self.value())

    def _reached(self, value: Value, subscripts: list[Subscript]) -> Value:
        for subscript in subscripts:
            value = picked(self._context, value, subscript)
        return value

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    def _take(self) -> Token:
        self._at += 1
        return self._tokens[self._at - 1]

    def _error(self, token: Token, cause: str, kind: type[PolyinvError] = InputError) -> Exception:
        entry = f" (in entry [{self._cells[0][0]}, {self._cells[0][1]}])" if self._cells else ""
        return self._source.error(token.offset, cause + entry, kind)

    def _unexpected(self) -> Exception:
        token = self._next
        if token.kind in ("end", "newline"):
            return self._error(token, "the expression ends too early; '...' continues a line")
        return self._error(token, f"unexpected {token.text[:20]!r}")

    def _expect(self, kind: str) -> None:
        if self._next.kind != kind:
            raise self._unexpected()
        self._at += 1

    def _do(self, token: Token, operation: Callable[..., _Result], *operands: Any) -> _Result:
        try:
            return operation(*operands)
        except Misfit as misfit:
            raise self._error(misfit.token, misfit.cause) from None
        except PolyinvError as error:
            raise self._error(token, str(error), type(error)) from None

    def _grid(self, token: Token, value: Value) -> Grid:
        return value if isinstance(value, list) else self._do(token, as_grid, self._context, value)

    def _range(self, in_row: bool) -> Value:
        first, values = self._next, [self._sum(in_row)]
        while self._next.kind == ":" and len(values) < 3:
            self._at += 1
            values.append(self._sum(in_row))
        if len(values) == 1:
            return values[0]
        grids = [self._grid(first, value) for value in values]
        step = grids[1] if len(grids) == 3 else [[UNIT]]
        return self._do(first, span, self._calculator, grids[0], step, grids[-1])

    def _sum(self, in_row: bool) -> Value:
        first = self._next
        values = [self._product(in_row)]
        while self._next.kind in ("+", "-"):
            if in_row and self._next.spaced and not self._tokens[self._at + 1].spaced:
                break  # [1 -2] has two entries
            values.append(self._product(in_row))
        if len(values) == 1:
            return values[0]
        add = partial(self._calculator.add_grids, spreads=self._context.dialect > Dialect.TEXT)
        return self._do(first, add, [self._grid(first, value) for value in values])

    def _product(self, in_row: bool) -> Value:
        value, divided = self._signed(in_row), False
        while True:
            token = self._next
            if token.kind in _PRODUCTS:
                self._at += 1
                divided = token.kind[-1] == "/"
            elif token.kind not in _STARTS_A_FACTOR or (in_row and token.spaced):
                return value
            elif token.kind == "number" or (token.kind == "[" and self._follows_name()):
                raise self._error(token, f"an operator is missing before {token.text[:20]!r}")
            elif divided:
                raise self._error(token, "a/bc is ambiguous; write a/(b*c) or (a/b)*c")
            left, right = self._grid(token, value), self._grid(token, self._signed(in_row))
            value = self._do(token, self._multiplied, token.kind, left, right)

    def _multiplied(self, operator: str, left: Grid, right: Grid) -> Grid:
        calculator = self._calculator
        if operator[-1] == "\\" and is_scalar(left) and self._context.dialect == Dialect.TEXT:
            raise InputError("'\\' after a scalar could be LaTeX; write the quotient with '/'")
        match operator:
            case ".*":
                return calculator.entrywise(calculator.multiply, left, right)
            case "./":
                return calculator.entrywise(calculator.divide, left, right)
            case ".\\":
                return calculator.entrywise(calculator.divide, right, left)
            case "\\":
                return calculator.solve(left, right)
            case "/" if is_scalar(right):
                return calculator.solve(right, left)
            case "/":
                return transposed(calculator.solve(transposed(right), transposed(left)))
        return calculator.multiply_grids(left, right)

    def _follows_name(self) -> bool:
        return self._tokens[self._at - 1].kind in ("name", "]")

    def _sign(self) -> bool:
        """Take any signs; tell whether they make a minus."""
        negative = False
        while self._next.kind in ("+", "-"):
            negative ^= self._take().kind == "-"
        return negative

    def _signed(self, in_row: bool, operand: Callable[[bool], Value] | None = None) -> Value:
        first, negative = self._next, self._sign()
        value = (operand or self._power)(in_row)
        if not negative:
            return value
        return self._do(first, self._calculator.each, Term.negated, self._grid(first, value))

    def _power(self, in_row: bool) -> Value:
        value, is_raised = self._atom(in_row), False
        while self._next.kind in (*_POWERS, "'"):
            token = self._take()
            base = self._grid(token, value)
            if token.kind == "'":
                value = self._do(token, self._transposed, base, token)
                continue
            if is_raised and self._context.dialect == Dialect.TEXT:
                cause = "a^b^c is ambiguous, and soon beyond any limit; add parentheses"
                raise self._error(token, cause)
            is_raised = True
            if token.kind == "raised":
                exponent = [[number(self._do(token, read_decimal, token.text))]]
            else:
                exponent = self._grid(token, self._signed(in_row, self._atom))
            if token.kind == ".^":
                value = self._do(
                    token, self._calculator.entrywise, self._calculator.power, base, exponent
                )
            elif is_scalar(exponent):
                value = self._do(token, self._calculator.power_of_grid, base, exponent[0][0])
            else:
                raise self._error(token, "an exponent must be a scalar; '.^' works entry by entry")
        return value

    def _transposed(self, grid: Grid, mark: Token) -> Grid:
        """As in MATLAB, ' also conjugates, and it takes a system G(s) to G(-s)."""
        calculator, context = self._calculator, self._context
        grid = calculator.copy(transposed, grid)
        if mark.text == ".'":
            return grid
        if context.has_systems:
            mirrored = calculator.each(
                partial(calculator.mirrored, is_discrete=bool(context.dt)), grid
            )
            if context.dialect == Dialect.TEXT and any(
                map(any, calculator.subtract_grids(mirrored, grid))
            ):
                warn(
                    f"{self._source.place(mark.offset)}: as in MATLAB, ' takes a system G(s) to "
                    "the transpose of G(-s), and G(z) to that of G(1/z); .' is the plain transpose",
                    UserWarning,
                )
            grid = mirrored
        is_complex = any(term.imaginary is not None for row in grid for term in row)
        return calculator.each(Term.conjugate, grid) if is_complex else grid

    def _atom(self, in_row: bool) -> Value:
        if self._next.kind not in (*_STARTS_A_FACTOR, "string", "{"):
            raise self._unexpected()
        token = self._take()
        if token.kind == "number":
            return [[self._number(token)]]
        if token.kind == "string":
            return token.text
        if token.kind in "[{":
            return self._matrix(token)
        if token.kind == "(":
            value = self._range(in_row=False)
            self._expect(")")
            return value
        if token.text == "end" and self._ends:
            return [[number(self._do(token, self._ends[-1]))]]
        found = self._look_up(token)
        return self._call(token) if found is None else self._parts(token, found, in_row)

    def _number(self, token: Token) -> Term:
        is_padded = token.text[0] == "0" and token.text[1:2].isdigit()
        if is_padded and self._context.dialect < Dialect.SCRIPT:
            cause = "a leading zero suggests a decimal comma or a thousands separator"
            raise self._error(token, f"{cause}; write numbers as 1234.05")
        value = self._do(token, read_decimal, token.text)
        unwritten = max(value.height_bits() - _BITS_PER_DIGIT * len(token.text), 0)  # as in 1e99999
        self._do(token, self._calculator.spend, _UNWRITTEN_BIT_COST * unwritten)
        if is_imaginary_suffix(self._tokens, self._at) and (
            self._context.dialect == Dialect.SCRIPT
            or self._look_up(self._next) == [[IMAGINARY_UNIT]]
        ):
            self._at += 1
            return self._calculator.multiply(number(value), IMAGINARY_UNIT)
        return number(value)

    def _parts(self, name: Token, value: Value, in_row: bool) -> Value:
        while self._next.kind in ("(", "{", "."):
            is_script = self._context.dialect == Dialect.SCRIPT
            if self._next.spaced and (in_row or not is_script):
                break
            if self._next.kind == "(" and isinstance(value, list) and is_scalar(value):
                return self._scalar_before_bracket(name, value)
            subscript = self._subscript(partial(self._reached, value, []))
            value = self._do(name, picked, self._context, value, subscript)
        return value

    def _scalar_before_bracket(self, name: Token, scalar: Grid) -> Grid:
        """k(s + 1) is a product, k(1, 1) is k, and P(s) is P."""
        arguments = split_arguments(self._tokens, self._at)
        texts = ["".join(token.text for token in argument) for argument in arguments]
        if texts and set(texts) <= {"1", ":", "end"}:
            self._at += 2 * len(texts) + 1
        elif (
            len(arguments) == 1
            and scalar[0][0] != VARIABLE
            and not self._calculator.is_constant(scalar[0][0])
        ):
            inside = arguments[0]
            if (
                len(inside) == 1
                and inside[0].kind == "name"
                and self._look_up(inside[0]) == [[VARIABLE]]
            ):
                self._at += 3
            elif not any(token.kind in "+-" for token in inside[1:]):
                cause = (
                    f"{name.text}({texts[0]}) is not evaluated; for a product write {name.text}*("
                )
                raise self._error(name, cause)
        return scalar

    def _subscript(self, reach: Callable[[], Value]) -> Subscript:
        """`reach` gives the value that is indexed, should `end` ask for its size."""
        if self._next.kind not in ("(", "{", "."):
            raise self._unexpected()
        count, opening = len(split_arguments(self._tokens, self._at)), self._take()
        if opening.kind == ".":
            return Subscript(".", field=self._take().text)

        def size(axis: int) -> int:
            rows, columns = extent(self._context, reach())
            return rows * columns if count == 1 else (rows, columns, 1)[min(axis, 2)]

        indices: list[Grid | None] = []
        for axis in range(count):
            if self._next.kind == ":":
                self._at += 1
                indices.append(None)
            else:
                self._ends.append(partial(size, axis))
                indices.append(self._grid(self._next, self._range(in_row=False)))
                self._ends.pop()
            if axis < count - 1:
                self._expect(",")
        self._expect(")" if opening.kind == "(" else "}")
        return Subscript(opening.kind, indices)

    def _call(self, name: Token) -> Value:
        self._expect("(")
        arguments: list[Value] = []
        while self._next.kind != ")":
            if arguments:
                self._expect(",")
            if self._next.kind == "name" and self._tokens[self._at + 1].kind == "=":
                arguments.append(self._take().text)  # MATLAB's Name=value
                self._at += 1
            arguments.append(self._range(in_row=False))
        self._at += 1
        return self._do(name, call, self._context, name.text, arguments)

    def _matrix(self, opening: Token) -> Value:
        start = self._at - 1
        rows: list[list[Element]] = []
        separator, has_semicolon = "[", False
        while self._next.kind not in "]}":
            token = self._next
            if token.kind in (";", "newline"):
                separator = token.kind
                has_semicolon |= token.kind == ";"
            elif token.kind == ",":
                if separator == "newline" and rows and rows[-1][-1].is_list:
                    separator = " "
                if separator != " ":
                    raise self._error(token, "an entry is missing before this ','")
                separator = ","
            else:
                if separator not in (",", " "):
                    rows.append([])
                rows[-1].append(self._element(separator, len(rows) - 1, len(rows[-1])))
                separator = " "
                continue
            self._at += 1
        self._at += 1
        if opening.kind == "{":
            if len({len(row) for row in rows}) > 1:
                raise self._error(opening, "ragged rows in a cell array")
            return Cell([[element.value for element in row] for row in rows])
        self._last_list = (0, 0) if has_semicolon else (start, self._at)
        return self._do(opening, assemble, self._context, self._source, rows, has_semicolon)

    def _element(self, separator: str, row: int, column: int) -> Element:
        first, start = self._next, self._at
        self._cells.append((row, column))
        value = self._range(in_row=True)
        self._cells.pop()
        return Element(value, first, self._last_list == (start, self._at), separator)


def is_imaginary_suffix(tokens: Statement, index: int) -> bool:
    """Whether this token is the i of a number such as 2i."""
    token = tokens[index]
    is_unit = token.kind == "name" and token.text in ("i", "j")
    return is_unit and not token.spaced and index > 0 and tokens[index - 1].kind == "number"
