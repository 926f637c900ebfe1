"""Giving parameters values: numbers, or quotients in other parameters."""

import math
from collections.abc import Mapping
from dataclasses import replace

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz, fmpz_mpoly

from .. import limits
from ..errors import LimitError, SingularMatrixError
from ..matrices.exact_matrix import ExactMatrix
from .matrix import SymbolicMatrix
from .quotient import Quotient
from .ring import Ring
from .writing import write_quotient

# The powers of this primitive root of that prime follow no pattern that a model could share.
_SCRAMBLER, _POINT_RANGE = 16807, 2**31 - 1


class Substitution:
    """All at once, so that two parameters can change places. The values lie in `ring`."""

    def __init__(self, ring: Ring, values: Mapping[str, Quotient]) -> None:
        self._ring, self._values = ring, values
        self._rationals = fmpq_mpoly_ctx.get(ring.context.names(), "lex")
        self._numbers = {
            ring.indices[name]: fmpq(x.top.leading_coefficient(), x.bottom.leading_coefficient())
            for name, x in values.items()
            if x.top.is_constant() and x.bottom.is_constant()
        }
        self._last: tuple[fmpz_mpoly, Quotient] | None = None

    def __str__(self) -> str:
        return ", ".join(
            f"{name} = {write_quotient(self._ring, x)}" for name, x in self._values.items()
        )

    def apply(self, matrix: SymbolicMatrix) -> SymbolicMatrix:
        """The matrix with these values, in lowest terms again."""
        return matrix.in_ring(self._ring.in_variable(matrix.variable)).map(self._entry)

    def _entry(self, entry: Quotient) -> Quotient:
        # Neighbouring entries of a transfer matrix mostly share their long denominator.
        if self._last is None or self._last[0] != entry.bottom:
            self._last = entry.bottom, self._polynomial(entry.bottom)
        if not self._last[1]:
            raise SingularMatrixError(
                f"the model is singular at {self}: the denominator "
                f"{write_quotient(self._ring, Quotient.of(entry.bottom))[:200]} becomes zero"
            )
        return self._polynomial(entry.top) / self._last[1]

    def _polynomial(self, polynomial: fmpz_mpoly) -> Quotient:
        if polynomial.is_constant():
            return Quotient.of(polynomial)
        degrees = polynomial.degrees()
        for name, value in self._values.items():
            for part in (value.top, value.bottom):
                if _power_bits(part, int(degrees[self._ring.indices[name]])) > limits.VALUE_BITS:
                    raise LimitError(
                        f"a power of {name} would exceed the limit, {limits.VALUE_BITS} bits"
                    )
        if len(self._numbers) == len(self._values):
            return self._whole(fmpq_mpoly(polynomial, self._rationals).subs(self._numbers))
        return self._composed(polynomial)

    def _whole(self, polynomial: fmpq_mpoly) -> Quotient:
        terms, context = polynomial.to_dict(), self._ring.context
        scale = fmpz(math.lcm(*(int(value.q) for value in terms.values())))
        top = context.from_dict({powers: (value * scale).p for powers, value in terms.items()})
        return Quotient(top, context.constant(scale))

    def _composed(self, polynomial: fmpz_mpoly) -> Quotient:
        """For a value a/b, each power p^k becomes a^k b^(d - k), over b^d."""
        context, degrees = self._ring.context, polynomial.degrees()
        given = {self._ring.indices[name]: value for name, value in self._values.items()}
        wider = context.append_gens(*(f"below{k}" for k in given))
        homogeneous = wider.from_dict(
            {
                (*powers, *(degrees[k] - powers[k] for k in given)): x
                for powers, x in polynomial.terms()
            }
        )
        tops = [given[k].top if k in given else own for k, own in enumerate(context.gens())]
        top = homogeneous.compose(*tops, *(value.bottom for value in given.values()), ctx=context)
        bottoms = (value.bottom ** int(degrees[k]) for k, value in given.items())
        return Quotient.of(top, math.prod(bottoms, start=context.constant(1)))


def _power_bits(base: fmpz_mpoly, count: int) -> int:
    if count < 2 or not base:
        return 0
    dense = math.prod(count * int(degree) + 1 for degree in base.degrees())
    terms = min(math.comb(count + len(base) - 1, count), dense)
    return terms * count * int(sum(map(abs, base.coeffs())).bit_length())


def at_a_point(matrix: SymbolicMatrix, point: int = 0) -> ExactMatrix:
    """A matrix with no parameter in a denominator, at arbitrary whole values of all parameters.

    What holds there mostly holds for all values. `point` numbers several such points.
    """
    values = {
        k: pow(_SCRAMBLER, k + 100 * point + 2, _POINT_RANGE) for k in matrix.ring.indices.values()
    }
    rows = [[x and Quotient(x.top.subs(values), x.bottom) for x in row] for row in matrix.rows]
    return replace(matrix, rows=rows).fraction().top
