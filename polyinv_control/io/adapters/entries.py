"""Nested lists whose entries are numbers, texts or SymPy expressions."""

from functools import reduce
from typing import Any

import sympy
from flint import fmpq_poly

from ...algebra.matrices.checking import entry_name, is_sequence, located
from ...algebra.scalars.elementary import ELEMENTARY
from ...algebra.scalars.numbers import read_number
from ...algebra.scalars.variable import Variable
from ...algebra.symbolic.symbolic_matrix import AnyMatrix
from ...errors import InputError, LimitError
from ..language.grids import Grid, is_scalar
from ..language.script import Program, Scope, read_script
from ..language.symbolic import SymbolicCalculator
from ..language.terms import IMAGINARY_UNIT, VARIABLE, Term, number

AMBIGUOUS_3D = (
    "a 3-D array is ambiguous: use from_coefficients([A0, A1, ...]) for matrices of "
    "powers, or PolyMatrix.from_entries(rows) for the coefficients of each entry"
)


def read_entries(
    rows: list[list[Any]], name: str, scope: Scope | None = None, *, quotients: bool = True
) -> AnyMatrix:
    """As `SymbolicCalculator.matrix` gives it."""
    reader = EntryReader(scope)
    grid: Grid = [[] for _ in rows]
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            with located(entry_name(name, i, j)):
                grid[i].append(reader.read(entry))
    return reader.calculator.matrix(grid, reader.variable, name, quotients=quotients)


def _scalar(grid: Grid) -> Term:
    if not is_scalar(grid):
        raise InputError("an entry must be a scalar, not a matrix")
    return grid[0][0]


def _factors(product: sympy.Mul) -> list[sympy.Expr]:
    """SymPy splits sqrt(2 k). As a float, sqrt(2) would no longer square to 2."""
    roots = [x for x in product.args if x.is_Pow and x.exp == sympy.S.Half]
    numbers, formulas = ([x for x in roots if x.is_number == kind] for kind in (True, False))
    if not (numbers and formulas):
        return list(product.args)
    joined = [*numbers, formulas[0]]
    root = sympy.sqrt(sympy.Mul(*(x.base for x in joined)), evaluate=False)
    return [root, *(x for x in product.args if x not in joined)]


class EntryReader:
    """Reads entries as terms, and finds their one variable."""

    def __init__(self, scope: Scope | None) -> None:
        self._scope, self._domain = scope, scope.domain if scope else None
        self.variable = self._domain.variable if self._domain else Variable()
        self.calculator = SymbolicCalculator(self._domain)

    def read(self, entry: Any) -> Term:
        """A text may be given as a `Program`."""
        if is_sequence(entry):
            raise InputError(AMBIGUOUS_3D)
        if isinstance(entry, str | Program):
            program = Program.of(entry) if isinstance(entry, str) else entry
            script = read_script(program, self._scope, self.calculator)
            self.variable = self.variable.merge(script.variable)
            return _scalar(script.only_value())
        if not isinstance(entry, sympy.Poly | sympy.Expr):
            return number(read_number(entry))
        try:
            return self._poly(entry) if isinstance(entry, sympy.Poly) else self._expression(entry)
        except RecursionError:
            raise LimitError("the expression nests too deeply; expand it") from None

    def _symbol(self, symbol: sympy.Symbol) -> Term:
        scope = self._scope or Scope()
        if symbol.name in scope.constants:
            return _scalar(scope.constants[symbol.name])
        if symbol.name in self.calculator.domain.indices:
            return self.calculator.parameter(symbol.name)
        if self._domain is None:
            self.variable = self.variable.merge(scope.variable(Variable.named(symbol)))
        return VARIABLE

    def _poly(self, poly: sympy.Poly) -> Term:
        if not (poly.is_univariate and poly.gen.is_Symbol and poly.domain.is_Numerical):
            return self._expression(poly.as_expr())
        if poly.domain.is_FiniteField:
            raise InputError("coefficients must be real, not residues")
        if self._symbol(poly.gen) is not VARIABLE:
            return self._expression(poly.as_expr())
        return Term(fmpq_poly([read_number(value) for value in reversed(poly.all_coeffs())]))

    def _expression(self, expression: sympy.Expr) -> Term:
        if expression.is_Symbol:
            return self._symbol(expression)
        if self.calculator.domain.parameters and (term := self.calculator.monomials(expression)):
            return term
        if expression.is_Add:
            return self.calculator.total([self._expression(part) for part in expression.args])
        if expression.is_Mul:
            return reduce(self.calculator.multiply, map(self._expression, _factors(expression)))
        if expression is sympy.I:
            return IMAGINARY_UNIT
        is_whole = (
            expression.is_Pow
            and expression.exp.is_Number
            and expression.exp.is_finite
            and not expression.exp % 1
        )
        if expression.is_Pow and (is_whole or expression.is_number or expression.exp.is_Rational):
            return self.calculator.power(*map(self._expression, expression.args))
        name = type(expression).__name__
        if name in ELEMENTARY and len(expression.args) == 1:
            # SymPy writes a division by a dead time as exp(3*s), as in an entry of an inverse.
            term = self._expression(expression.args[0])
            return self.calculator.function(name, term, may_advance=True)
        if expression.free_symbols:
            raise InputError(f"{expression} is not a polynomial, nor a quotient of polynomials")
        return number(read_number(expression))
