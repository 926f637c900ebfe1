"""What both methods solve: det A and C adj(A) B, for entries that are integer polynomials."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpz_mpoly

from ...algebra.symbolic.domain import Domain
from ...algebra.symbolic.quotient import Quotient
from ...algebra.symbolic.symbolic_matrix import SymbolicMatrix, diagonal
from ...engines.long_work import FEWER_PARAMETERS
from ...errors import MemoryLimitError
from ...limits import machine_memory

Polynomials = Sequence[Sequence[fmpz_mpoly]]

# A term takes a word for its coefficient and a byte for each power, and is held about three times.
_WORD_BYTES, _COPIES = 8, 3


class Solution(NamedTuple):
    """det A, and C adj(A) B."""

    det: fmpz_mpoly
    numerator: Polynomials


@dataclass(frozen=True)
class Problem:
    """No entry has a denominator. With no inputs, only the determinant is wanted."""

    A: SymbolicMatrix
    B: SymbolicMatrix
    C: SymbolicMatrix

    @property
    def domain(self) -> Domain:
        return self.A.domain

    def require_room(self, terms: float) -> None:
        """Refuse a result of about this many terms if it cannot be held."""
        size = terms * _COPIES * (2 * _WORD_BYTES + self.domain.context.nvars())
        if size > machine_memory():
            raise MemoryLimitError(
                f"the result would have about {terms:.1e} terms, which is more than this machine's "
                f"{machine_memory() / 2**30:.3g} GiB can hold; {FEWER_PARAMETERS}"
            )


def cleared(
    A: SymbolicMatrix, B: SymbolicMatrix, C: SymbolicMatrix
) -> tuple[Problem, list[fmpz_mpoly], list[fmpz_mpoly]]:
    """The problem without denominators, and the factors that its inputs and outputs gained."""
    A, equations = without_denominators(A)
    if any(not factor.is_one() for factor in equations):
        B = diagonal(A.domain, list(map(Quotient.of, equations))) @ B
    (B, inputs), (C, outputs) = without_denominators(B.T), without_denominators(C)
    return Problem(A, B.T, C), inputs, outputs


def without_denominators(matrix: SymbolicMatrix) -> tuple[SymbolicMatrix, list[fmpz_mpoly]]:
    """Each row times its least common denominator, and those denominators."""
    D, N = matrix.row_fraction()
    return N, [D.rows[k][k].num for k in range(D.shape[0])]
