"""Laurent expansions with parameters, by the recurrence of `analysis/expansion.py`."""

from flint import fmpq, fmpz_mpoly

from .. import limits
from ..algebra.printing.styles import SHORTEST
from ..algebra.symbolic.domain import Domain
from ..algebra.symbolic.quotient import Quotient, by_powers
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..engines.long_work import FEWER_PARAMETERS, Pace
from ..errors import LimitError
from .expansion import LaurentTerms, read_power

_MOST_TERMS = 1_000_000  # in one entry of one term; each further term would take seconds


class _Series:
    """That of one nonzero entry. Powers are counted from the dominant one, in steps of `step`."""

    def __init__(self, domain: Domain, entry: Quotient, point: fmpq | None, step: int) -> None:
        self._zero = domain.zero
        (high, self._num), (low, self._den) = (
            _from_dominant(domain, part, point, step) for part in (entry.num, entry.den)
        )
        self.order, self._terms = high - low, dict[int, Quotient]()

    def term(self, index: int) -> Quotient:
        if index < 0 or (len(self._den) == 1 and index not in self._num):
            return self._zero
        if index > limits.DEGREE:
            raise LimitError(
                f"with parameters, a term may be at most {limits.DEGREE} from the first"
            )
        with Pace(index + 1 - len(self._terms), "this term", FEWER_PARAMETERS) as pace:
            for j in range(len(self._terms), index + 1):
                earlier = (x * self._terms[j - k] for k, x in self._den.items() if 0 < k <= j)
                term = (self._num.get(j, self._zero) - sum(earlier, self._zero)) / self._den[0]
                if len(term.num) > _MOST_TERMS:
                    raise LimitError(f"the formula passes {_MOST_TERMS} terms; {FEWER_PARAMETERS}")
                self._terms[j] = term  # another thread would store the same
                pace.advance()
        return self._terms[index]


def _from_dominant(
    domain: Domain, polynomial: fmpz_mpoly, point: fmpq | None, step: int
) -> tuple[int, dict[int, Quotient]]:
    """The dominant power of s, or of s - point, and the coefficients by their distance from it."""
    powers, scale = by_powers(polynomial), domain.one.num
    if point:
        shifted, highest = domain.context.gen(0) * point.q + point.p, max(powers)
        powers = by_powers(
            sum(x * shifted**k * point.q ** (highest - k) for k, x in powers.items())
        )
        scale = scale * point.q**highest
    first = min(powers) if step > 0 else max(powers)
    return first, {(k - first) * step: Quotient.of(x, scale) for k, x in powers.items()}


class SymbolicExpansion(LaurentTerms[SymbolicMatrix]):
    """That of a matrix with parameters, entry by entry."""

    _style = SHORTEST

    def __init__(self, matrix: SymbolicMatrix, point: fmpq | None) -> None:
        super().__init__(matrix, point)
        self._series = [
            [_Series(matrix.domain, x, point, self._step) if x else None for x in row]
            for row in matrix.rows
        ]
        orders = (series.order for row in self._series for series in row if series)
        self.order = min(orders, key=lambda order: order * self._step, default=0)

    def term(self, k: int) -> SymbolicMatrix:
        """Return the coefficient matrix of power k."""
        power, domain = read_power(k), self.matrix.domain
        rows = [
            [x.term((power - x.order) * self._step) if x else domain.zero for x in row]
            for row in self._series
        ]
        return SymbolicMatrix(domain, rows, self.shape)

    _as_matrix = term
