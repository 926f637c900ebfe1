"""The result of `partial_fractions`."""

from collections import defaultdict
from typing import Any

import numpy as np
import sympy

from ..algebra.printing.streams import printable
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..analysis.modal_terms import ModalTerms
from ..analysis.principal_parts import expand
from ..analysis.real_fractions import FractionWriter
from ..analysis.residue_values import values_at_roots
from ..caching import cached_property
from .value import Value, unwrap, wrap


class PartialFractions:
    """G = polynomial + the sum of residue/(s - pole)^order over all terms.

    It prints in real form, with each conjugate pair of poles over its quadratic.
    """

    def __init__(self, G: Value[Any]) -> None:
        self._matrix, self._fractions = G, expand(unwrap(G))
        self._modal = ModalTerms(self._fractions)

    def __reduce__(self) -> tuple[Any, ...]:
        return PartialFractions, (self._matrix,)

    @cached_property
    def terms(self) -> list[tuple[Any, int, Any]]:
        """Each `(pole, order, residue matrix)` whose residue is not zero.

        For numbers they are correctly rounded floats and arrays, sorted by pole and order. With
        parameters or dead times they are in SymPy, and a residue holds its factors exp(-L s).
        """
        domain = self._fractions.domain
        return self._formulas() if domain.parameters or domain.lags else self._numbers()

    @cached_property
    def polynomial(self) -> Any:
        """The exact polynomial part, as a `PolyMatrix` unless it has parameters or dead times."""
        fractions, domain = self._fractions, self._fractions.domain
        rows = [[domain.zero] * fractions.shape[1] for _ in range(fractions.shape[0])]
        for (i, j), num, den, delay, _ in fractions.pieces:
            rows[i][j] += fractions.formula(num // den).value * domain.delay(dict(delay))
        matrix = SymbolicMatrix.of(domain, rows, fractions.shape[1])
        return wrap(matrix if matrix.parameters or matrix.lags else matrix.numeric())

    @cached_property
    def assumptions(self) -> list[sympy.Basic]:
        """The SymPy conditions under which the poles are finite and distinct."""
        return self._modal.assumptions(with_signs=False)

    def _numbers(self) -> list[tuple[Any, int, Any]]:
        fractions, terms = self._fractions, []
        for part in fractions.parts:
            for exact, values in values_at_roots(part.factor, [x[2:] for x in part.residues]):
                pole = exact.rounded()
                matrices: dict[int, Any] = {}
                for residue, value in zip(part.residues, values, strict=True):
                    matrix = matrices.setdefault(
                        residue.order, np.zeros(fractions.shape, type(pole))
                    )
                    matrix[fractions.pieces[residue.piece].place] = value.rounded()
                for order, matrix in matrices.items():
                    terms.append((pole, order, matrix))
                    if exact.imag:
                        terms.append((pole.conjugate(), order, matrix.conj() + 0.0))
        return sorted(terms, key=lambda term: (term[0].real, term[0].imag, term[1]))

    def _formulas(self) -> list[tuple[Any, int, Any]]:
        fractions, domain, terms = self._fractions, self._fractions.domain, []
        delays = [
            sympy.exp(-self._modal.expression(domain.length(dict(x.delay))) * domain.variable.shown)
            for x in fractions.pieces
        ]
        for mode in self._modal.modes():
            for unit in (-sympy.I, sympy.I) if mode.frequency != 0 else (0,):
                matrices = defaultdict[int, Any](lambda: sympy.zeros(*fractions.shape))
                for (index, order), (real, imag) in mode.residues.items():
                    place = fractions.pieces[index].place
                    matrices[order][place] += (real + unit * imag) * delays[index]
                pole = mode.rate + unit * mode.frequency
                terms += [(pole, order, matrices[order]) for order in sorted(matrices)]
        return terms

    def __repr__(self) -> str:
        text = FractionWriter(self._modal, latex=False).matrix()
        if self.assumptions:
            text += f"\nassuming {write_conditions(self.assumptions)}"
        return printable(text)

    def _repr_latex_(self) -> str:
        text = FractionWriter(self._modal, latex=True).matrix()
        if self.assumptions:
            text += r"\quad \text{assuming } " + r",\; ".join(map(sympy.latex, self.assumptions))
        return f"$${text}$$"


def write_conditions(conditions: list[sympy.Basic]) -> str:
    """In one line of text."""
    return ", ".join(f"{x.lhs} {x.rel_op} {x.rhs}".replace("**", "^") for x in conditions)
