"""Matrices of long formulas in SymPy, built without its slow simplification of each term."""

from collections.abc import Sequence
from functools import cmp_to_key

import sympy
from flint import fmpz_mpoly

from ...caching import cached_property
from ...engines.long_work import FEWER_PARAMETERS, announce
from .quotient import Quotient
from .symbolic_matrix import SymbolicMatrix
from .writing import to_expression

_SECONDS_PER_TERM = 1e-5
_SHORT = 8  # terms; up to here SymPy's own constructors are as quick

# These take arguments that are simplified and in SymPy's order, which is that of `compare`.
_product, _sum = sympy.Mul._from_args, sympy.Add._from_args  # noqa: SLF001 - the only quick way
_in_order = cmp_to_key(sympy.Basic.compare)


def constant_to_sympy(matrix: SymbolicMatrix) -> sympy.Matrix:
    """For a matrix that is free of the variable. A long sum has its common factor in front."""
    count = sum(len(x.num) for x in matrix.entries)
    announce(_SECONDS_PER_TERM * count, "converting these formulas to SymPy", FEWER_PARAMETERS)
    builder = _Builder(matrix)
    entries = [builder.entry(x) if x else sympy.S.Zero for x in matrix.entries]
    return sympy.Matrix(*matrix.shape, entries)


class _Builder:
    def __init__(self, matrix: SymbolicMatrix) -> None:
        self._matrix, domain = matrix, matrix.domain
        functions = (to_expression(domain, domain.generator(k)) for k in domain.function_indices)
        self._factors = [*domain.parameters, *functions]
        # SymPy merges roots and exponentials with their neighbours.
        self._is_plain = all(
            x.is_Symbol or (x.is_Function and x.func != sympy.exp) for x in self._factors
        )
        self._written: list[tuple[fmpz_mpoly, sympy.Expr]] = []

    def entry(self, x: Quotient) -> sympy.Expr:
        if x.num.is_constant() and x.den.is_one():
            return sympy.Integer(int(x.num.leading_coefficient()))
        if not self._is_plain or max(len(x.num), len(x.den)) <= _SHORT:
            return to_expression(self._matrix.domain, x, self._factors)
        parts, gain = [], sympy.S.One
        for polynomial, sign in ((x.num, 1), (x.den, -1)):
            common = polynomial.term_content() * (1 if polynomial.leading_coefficient() > 0 else -1)
            parts += [self._factors[j] ** (sign * k) for j, k in _powers(common.monomial(0))]
            gain *= sympy.Integer(int(common.leading_coefficient())) ** sign
            if len(polynomial) > 1:
                total = self._long_sum(polynomial / common)
                parts.append(total if sign > 0 else total**sign)
        if len(parts) == 1:  # a number is multiplied into a lone sum
            return gain * parts[0]
        return _product([gain] * (gain != 1) + sorted(parts, key=_in_order), True)

    @cached_property
    def _ranking(self) -> tuple[dict[tuple[int, int], int], list[sympy.Expr], int]:
        """The rank of each power of a generator, the powers by rank, and the rank of a product."""
        polynomials = (part for x in self._matrix.entries for part in (x.num, x.den))
        long = (x.degrees() for x in polynomials if len(x) > 1)
        highest = _powers(list(map(max, zip(*long, strict=True))))
        parts = {(j, k): self._factors[j] ** k for j, top in highest for k in range(1, top + 1)}
        parts[-1, 0] = sympy.Mul(2, self._factors[0])
        keys = sorted(parts, key=lambda key: _in_order(parts[key]))
        return {key: k for k, key in enumerate(keys)}, [parts[x] for x in keys], keys.index((-1, 0))

    def _long_sum(self, polynomial: fmpz_mpoly) -> sympy.Expr:
        """Entries share their denominators, and mostly their minors."""
        for key, own in self._written:
            if key == polynomial:
                return own
        ranks, ranked, of_product = self._ranking
        terms = []
        for powers, coefficient in polynomial.terms():
            value, own = int(coefficient), sorted(map(ranks.__getitem__, _powers(powers)))
            parts = [ranked[k] for k in own]
            if value != 1 or not own:
                parts.insert(0, sympy.Integer(value))
            kind = of_product if len(parts) > 1 else own[0] if own else -1
            # Products go by their length and then by their factors: -1, other numbers, the rest.
            terms.append(((kind, len(parts), value == 1, value != -1, value, own), parts))
        terms.sort(key=lambda term: term[0])
        self._written.append((polynomial, _sum([_product(x, True) for _, x in terms], True)))
        return self._written[-1][1]


def _powers(monomial: Sequence[int]) -> list[tuple[int, int]]:
    """Each generator that occurs, counted from the first parameter, with its power."""
    return [(j, int(power)) for j, power in enumerate(monomial, -1) if power]
