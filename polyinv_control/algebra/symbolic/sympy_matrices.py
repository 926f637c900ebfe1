"""Matrices of long formulas in SymPy, built without its slow simplification of each term."""

from functools import cmp_to_key

import sympy
from flint import fmpz_mpoly

from ...engines.long_work import FEWER_PARAMETERS, announce
from .quotient import Quotient
from .symbolic_matrix import SymbolicMatrix
from .writing import to_expression

_SECONDS_PER_TERM = 1e-5
_SHORT = 8  # terms; up to here SymPy's own constructors are as quick


def constant_to_sympy(matrix: SymbolicMatrix) -> sympy.Matrix:
    """For a matrix that is free of the variable. Entries equal those that SymPy would build."""
    domain = matrix.domain
    count = sum(len(x.num) for x in matrix.entries)
    announce(_SECONDS_PER_TERM * count, "converting these formulas to SymPy", FEWER_PARAMETERS)
    factors = [to_expression(domain, domain.generator(k + 1)) for k in range(len(domain.symbols))]
    # SymPy merges roots and exponentials with their neighbours.
    is_plain = all(x.is_Symbol or (x.is_Function and x.func != sympy.exp) for x in factors)
    denominators: list[tuple[fmpz_mpoly, sympy.Expr]] = []

    def polynomial(x: fmpz_mpoly) -> sympy.Expr:
        if is_plain and len(x) > _SHORT:
            return _sum_of_terms(x, factors)
        return to_expression(domain, Quotient.of(x), factors)

    def entry(x: Quotient) -> sympy.Expr:
        if not x:
            return sympy.S.Zero
        if (den := next((own for key, own in denominators if key == x.den), None)) is None:
            denominators.append((x.den, den := polynomial(x.den)))
        return polynomial(x.num) / den

    return sympy.Matrix(*matrix.shape, list(map(entry, matrix.entries)))


def _sum_of_terms(polynomial: fmpz_mpoly, factors: list[sympy.Expr]) -> sympy.Expr:
    """SymPy sorts arguments by `compare`; ranking each factor once gives the same order."""
    terms = [
        (int(value), [(k, int(power)) for k, power in enumerate(powers, -1) if power])
        for powers, value in polynomial.terms()
    ]
    parts: dict[object, sympy.Expr] = {
        (k, power): factors[k] ** power for k, power in {x for _, own in terms for x in own}
    }
    parts |= {value: sympy.Integer(value) for value in {value for value, _ in terms}}
    parts["product"] = sympy.Mul(2, factors[0])
    by_compare = cmp_to_key(sympy.Basic.compare)
    keys = sorted(parts, key=lambda key: by_compare(parts[key]))
    ranks, ranked = {key: k for k, key in enumerate(keys)}, [parts[key] for key in keys]
    rows = [
        [ranks[value]] * (value != 1 or not own) + sorted(ranks[x] for x in own)
        for value, own in terms
    ]
    rows.sort(key=lambda row: (ranks["product"] if len(row) > 1 else row[0], len(row), row))
    product, total = sympy.Mul._from_args, sympy.Add._from_args  # noqa: SLF001 - already in order
    return total([product([ranked[k] for k in row], True) for row in rows], True)
