"""Linear forms in signals and their derivatives, reduced by the equations of a system.

Row operations bring A to Popov form (Mulders and Storjohann, 2003). Every form then has one normal
form, which holds only the inputs' derivatives and as many of the unknowns' as det A has roots.
"""

from collections.abc import Sequence

from flint import fmpq_mat

from ...algebra.symbolic.domain import Domain
from ...algebra.symbolic.quotient import Quotient, by_powers
from ...algebra.symbolic.relations import simplified
from ...algebra.symbolic.symbolic_matrix import Rows, SymbolicMatrix
from ...errors import SingularMatrixError
from ...inversion.symbolic.blockwise import divide, is_regular
from ..description import SINGULAR

Derivative = tuple[int, int]
"""A signal, the unknowns before the inputs, and the order of its derivative or shift."""
LinearForm = dict[Derivative, Quotient]
"""The coefficients that are not zero."""


def form_of(row: Sequence[Quotient]) -> LinearForm:
    """From the polynomial that acts on each signal."""
    return {
        (j, k): Quotient.of(coefficient, entry.den)
        for j, entry in enumerate(row)
        for k, coefficient in by_powers(entry.num).items()
    }


def shifted(form: LinearForm, count: int) -> LinearForm:
    """Differentiated or advanced so many times."""
    return {(j, k + count): x for (j, k), x in form.items()}


def plus_multiple(
    domain: Domain, form: LinearForm, factor: Quotient, other: LinearForm
) -> LinearForm:
    """form + factor other, with no hidden zero."""
    added = other if factor == domain.one else {key: factor * x for key, x in other.items()}
    changed = [form.get(key, domain.zero) + x for key, x in added.items()]
    total = form | dict(zip(other, (_shortest(domain, x) for x in changed), strict=True))
    return {key: x for key, x in total.items() if x}


def _shortest(domain: Domain, x: Quotient) -> Quotient:
    """A square root in a denominator hides common factors, which would pile up."""
    (x,) = (cleared,) = simplified(domain, [x])
    for k, function in reversed(domain.function_indices.items()):
        if function.order == 2 and len(den := cleared.den) > 1 and den.degrees()[k] == 1:
            conjugate = den - 2 * domain.context.gen(k) * den.derivative(k)
            products = [Quotient.of(part * conjugate) for part in (cleared.num, den)]
            above, below = simplified(domain, products)
            cleared = above / below if below else cleared
    return min(x, cleared, key=lambda own: len(own.num) + len(own.den))


def solved_for(domain: Domain, equation: LinearForm, key: Derivative) -> LinearForm:
    """The equation, scaled so that adding c times it removes a term c at `key`."""
    if equation[key] == -domain.one:
        return equation
    return plus_multiple(domain, {}, -equation[key].reciprocal(), equation)


def _solution(A: SymbolicMatrix, B: SymbolicMatrix) -> Rows:
    """A^-1 B, for matrices that are free of the variable."""
    if A.parameters or B.parameters:
        return divide(None, A, B).collected().rows
    left, right = (fmpq_mat(*x.shape, list(map(Quotient.as_number, x.entries))) for x in (A, B))
    return [list(map(A.domain.number, row)) for row in left.solve(right).tolist()]


class Reducer:
    """The equations, each of which says that its form is zero."""

    def __init__(self, domain: Domain, equations: Sequence[LinearForm]) -> None:
        self.domain, self.size = domain, len(equations)
        self.highest = [0] * self.size
        """The highest derivative of each unknown, in the equations as they were given."""
        for j, k in (key for form in equations for key in form if key[0] < self.size):
            self.highest[j] = max(self.highest[j], k)
        self._rules: dict[int, tuple[int, LinearForm]] = {}
        for equation in self._decoupled(equations):
            self._insert(equation)

    @property
    def order(self) -> int:
        """The degree of det A."""
        return sum(order for order, _ in self._rules.values())

    def normal_form(self, form: LinearForm) -> LinearForm:
        """The same signal, in derivatives that the equations leave free."""
        while reducible := [(j, k) for j, k in form if j < self.size and k >= self._rules[j][0]]:
            form = self._without(form, max(reducible, key=self._rank))
        return form

    def _rank(self, key: Derivative) -> tuple[int, int]:
        return key[1] - self.highest[key[0]], key[0]

    def _without(self, form: LinearForm, key: Derivative) -> LinearForm:
        order, rule = self._rules[key[0]]
        return plus_multiple(self.domain, form, form[key], shifted(rule, key[1] - order))

    def _insert(self, form: LinearForm) -> None:
        while own := [key for key in form if key[0] < self.size]:
            j, k = key = max(own, key=self._rank)
            if (other := self._rules.get(j)) and other[0] <= k:
                form = self._without(form, key)
                continue
            self._rules[j] = k, solved_for(self.domain, form, key)
            if other is None:
                return
            form = other[1]
        raise SingularMatrixError(SINGULAR)

    def _decoupled(self, equations: Sequence[LinearForm]) -> Sequence[LinearForm]:
        """Solved for the highest derivatives if they can be, since elimination swells formulas."""
        domain, leading = self.domain, list(enumerate(self.highest))

        def columns(keys: Sequence[Derivative]) -> SymbolicMatrix:
            rows = [[form.get(key, domain.zero) for key in keys] for form in equations]
            return SymbolicMatrix.of(domain, rows)

        mass = columns(leading)
        rest = sorted({key for form in equations for key in form} - set(leading))
        if not (rest and mass.pattern.sum() > self.size and is_regular(mass)):
            return equations
        solution = _solution(mass, -columns(rest))
        return [
            {key: -domain.one} | {own: x for own, x in zip(rest, row, strict=True) if x}
            for key, row in zip(leading, solution, strict=True)
        ]
