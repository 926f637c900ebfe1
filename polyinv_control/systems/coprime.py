"""Coprime matrix fractions."""

from itertools import accumulate

from flint import fmpq_poly

from ..algebra.polymatrix import PolyMatrix, from_table
from ..algebra.polynomials import X, exact_quotient
from ..algebra.rational import RationalMatrix
from .description import Description
from .krylov import chain_lengths, chains
from .realization import minimal, realize


def left_fraction(G: RationalMatrix) -> tuple[PolyMatrix, PolyMatrix]:
    """`(D, N)`, left coprime, with G = D^-1 N.

    In a minimal realisation, follow each output h, h F, h F², ... until it depends on what came
    before. Those relations are the rows of D.
    """
    rows = Description.of_rows(G)
    if rows.hidden_modes == 1:
        return rows.A, rows.B
    F, outputs, _, _ = minimal(realize(rows)).dual()
    lengths = next(found for found in chain_lengths(F, outputs) if sum(found) == F.nrows())
    basis, following = chains(F, outputs, lengths)
    relations = basis.solve(following).transpose().tolist()
    ends = list(accumulate(lengths))
    table = [
        [-fmpq_poly(row[end - length : end]) for end, length in zip(ends, lengths, strict=True)]
        for row in relations
    ]
    for i, length in enumerate(lengths):
        table[i][i] += X**length
    D = from_table(table, G._variable)
    top, bottom = G._least
    return D, (D @ top)._map(lambda entry: exact_quotient(entry, bottom))
