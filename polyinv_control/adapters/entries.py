"""Nested lists whose entries are numbers, texts or SymPy expressions."""

from functools import reduce
from typing import Any

import sympy
from flint import fmpq_poly

from ..errors import InputError, LimitError, ParametersError
from ..language.grids import Grid, is_scalar
from ..language.script import Scope, read_script
from ..language.symbolic import SymbolicCalculator
from ..language.terms import IMAGINARY_UNIT, VARIABLE, Term, number
from ..matrices.reading import entry_name, is_sequence, located
from ..scalars.elementary import ELEMENTARY
from ..scalars.numbers import read_number
from ..scalars.variable import Variable

AMBIGUOUS_3D = (
    "a 3-D array is ambiguous: use from_coefficients([A0, A1, ...]) for matrices of "
    "powers, or PolyMatrix.from_entries(rows) for the coefficients of each entry"
)


def read_entries(rows: list[list[Any]], name: str, scope: Scope | None) -> tuple[Grid, Variable]:
    """The entries as terms, and their one variable."""
    reader = _EntryReader(scope)
    grid: Grid = [[] for _ in rows]
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            with located(entry_name(name, i, j)):
                try:
                    grid[i].append(reader.read(entry))
                except RecursionError:
                    raise LimitError("the expression nests too deeply; expand it") from None
    return grid, reader.variable


def _scalar(grid: Grid) -> Term:
    if not is_scalar(grid):
        raise InputError("an entry must be a scalar, not a matrix")
    return grid[0][0]


def _rises(exponent: sympy.Expr, symbol: sympy.Symbol) -> bool:
    return len(exponent.free_symbols) == 1 and bool(exponent.coeff(symbol).is_positive)


class _EntryReader:
    def __init__(self, scope: Scope | None) -> None:
        self._scope = scope
        self.variable = Variable()
        self._calculator = (scope or Scope()).calculator()

    def read(self, entry: Any) -> Term:
        if is_sequence(entry):
            raise InputError(AMBIGUOUS_3D)
        if isinstance(entry, str):
            script = read_script(entry, self._scope, self._calculator)
            term = _scalar(script.only_value())
            if not isinstance(self._calculator, SymbolicCalculator):
                self._note(script.variable)
            return term
        if isinstance(entry, sympy.Poly):
            return self._poly(entry)
        if isinstance(entry, sympy.Expr):
            return self._expression(entry)
        return number(read_number(entry))

    def _note(self, variable: Variable) -> None:
        first, second = self.variable.symbol, variable.symbol
        if first is not None and second is not None and first.name != second.name:
            raise ParametersError(
                f"a second symbol, {second}, beside {first}; this needs numbers, so substitute a "
                "number for each parameter"
            )
        self.variable = self.variable.merge(variable)

    def _symbol(self, symbol: sympy.Symbol) -> Term:
        scope = self._scope or Scope()
        if symbol.name in scope.constants:
            return _scalar(scope.constants[symbol.name])
        if isinstance(self._calculator, SymbolicCalculator):
            is_parameter = symbol.name in self._calculator.ring.indices
            return self._calculator.parameter(symbol.name) if is_parameter else VARIABLE
        self._note(scope.variable(Variable.named(symbol)))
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
        if isinstance(self._calculator, SymbolicCalculator) and (
            term := self._calculator.monomials(expression)
        ):
            return term
        if expression.is_Add:
            return self._calculator.total([self._expression(part) for part in expression.args])
        if expression.is_Mul:
            return reduce(self._calculator.multiply, map(self._expression, expression.args))
        if expression is sympy.I:
            return IMAGINARY_UNIT
        is_whole = (
            expression.is_Pow
            and expression.exp.is_Number
            and expression.exp.is_finite
            and not expression.exp % 1
        )
        if is_whole or (expression.is_Pow and expression.is_number):
            return self._calculator.power(*map(self._expression, expression.args))
        name = type(expression).__name__
        if name == "exp" and any(_rises(expression.args[0], x) for x in expression.free_symbols):
            # SymPy writes a division by a dead time so, as in an entry of an inverse.
            return self._calculator.reciprocal(self._expression(1 / expression))
        if (
            name in ELEMENTARY
            and len(expression.args) == 1
            and (name == "exp" or expression.is_number)
        ):
            return self._calculator.function(name, self._expression(expression.args[0]))
        if expression.free_symbols:
            raise InputError(f"{expression} is not a polynomial, nor a quotient of polynomials")
        return number(read_number(expression))
