"""A root of a polynomial with parameters, as a SymPy object."""

from typing import Any

import numpy as np
import sympy
from flint import fmpq_poly

from ..algebra.scalars.numbers import binary_value
from .roots import roots


class Root(sympy.Function):  # type: ignore[misc]
    """`Root(k, *coefficients)` is root k of the polynomial with these, the highest power first.

    It becomes SymPy's own exact root once they are numbers, and is numbered as that is: the real
    roots come first, from the left. A root that the values send to infinity becomes `zoo`.
    """

    @classmethod
    def eval(cls, index: sympy.Integer, *coefficients: sympy.Expr) -> sympy.Expr | None:
        if not all(x.is_Rational or x.is_Float for x in coefficients):
            return None
        root = _exact_root(index, coefficients)
        return root.evalf() if any(x.is_Float for x in coefficients) else root

    @staticmethod
    def _imp_(index: int, *coefficients: Any) -> Any:
        """What `lambdify` calls, with numbers or arrays."""

        def root(*values: float) -> complex:
            found = roots(fmpq_poly([binary_value(float(x)) for x in reversed(values)]))
            real, others = found[found.imag == 0], found[found.imag != 0]
            if index < len(real) or (len(others) == 2 and index < len(found)):
                return complex([*real, *others][index])
            # SymPy orders several pairs by their isolating boxes, which is slow.
            return complex(_exact_root(index, map(float, values)))

        return np.vectorize(root, otypes=[complex])(*coefficients)[()]

    def _eval_evalf(self, prec: int) -> sympy.Expr | None:
        # A root of multiplicity m keeps only one in m of the coefficients' digits.
        digits = prec // 3 + 1
        values = [x.evalf(digits * len(self.args)) for x in self.args[1:]]
        if not all(x.is_Rational or x.is_Float for x in values):
            return None
        return _exact_root(self.args[0], values).evalf(digits)

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        x = sympy.Dummy()
        polynomial = self._polynomial(x)
        return (-polynomial.diff(symbol) / polynomial.diff(x)).xreplace({x: self})

    def _polynomial(self, x: sympy.Symbol) -> sympy.Expr:
        return sympy.Add(*(c * x**k for k, c in enumerate(reversed(self.args[1:]))))

    def _shown(self, printer: Any) -> str:
        name = "x"
        while name in {symbol.name for symbol in self.free_symbols}:
            name += "_"
        x = sympy.Symbol(name)
        terms = (c * x**k for k, c in enumerate(reversed(self.args[1:])))
        texts = [printer.doprint(term) for term in terms if term != 0]
        return " + ".join(reversed(texts)).replace("+ -", "- ") + f", {name}, {self.args[0]}"

    def _sympystr(self, printer: Any) -> str:
        return f"Root({self._shown(printer)})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = rf"\operatorname{{Root}}\left({self._shown(type(printer)())}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"


def _exact_root(index: sympy.Integer, coefficients: Any) -> sympy.Expr:
    polynomial = sympy.Poly(list(map(sympy.Rational, coefficients)), sympy.Symbol("x"))
    return sympy.rootof(polynomial, index) if index < polynomial.degree() else sympy.zoo
