"""Giving parameters values: numbers, or quotients in other parameters."""

import math
from collections.abc import Mapping
from dataclasses import replace

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_mpoly

from ... import limits
from ...errors import InputError, LimitError, PolyinvError, SingularMatrixError, placed
from ..matrices.exact_matrix import ExactMatrix
from ..scalars.elementary import FINE_DIGITS, as_angle, sampling_digits
from ..scalars.variable import Variable
from .calculus import Calculus
from .domain import Domain
from .lags import lags_for
from .quotient import Quotient, composed
from .symbolic_matrix import SymbolicMatrix
from .writing import to_expression, write_quotient

# The powers of this primitive root of that prime follow no pattern that a model could share.
_SCRAMBLER, _POINT_RANGE = 16807, 2**31 - 1
_MODAL = ("exp", "sin", "cos", "sinh", "cosh")
_SAMPLED = ". If the model was sampled, give these values before sampling it"


class Substitution:
    """All at once, so that two parameters can change places. The values lie in `domain`.

    `order` bounds the number of poles of a sampled model, whose functions need digits by it.
    """

    def __init__(self, domain: Domain, values: Mapping[str, Quotient], order: int = 0) -> None:
        self._source, self._values = domain, values
        self._rationals = fmpq_mpoly_ctx.get(domain.context.names(), "lex")
        self._numbers = {
            domain.indices[name]: x.as_number() for name, x in values.items() if x.is_number
        }
        self._last: tuple[fmpz_mpoly, Quotient] | None = None
        self._domain = domain
        given = {domain.indices[name]: value for name, value in values.items()}
        self._images = [given.get(k, domain.generator(k)) for k in range(domain.context.nvars())]
        self._faults: dict[int, PolyinvError] = {}
        if any(values.keys() & function.parameters for function in domain.functions):
            is_sampled = domain.variable.is_discrete and domain.variable.dt is not True
            exponents = self._move_functions(FINE_DIGITS if is_sampled else 0)
            if is_sampled and (digits := sampling_digits(exponents, order)) > FINE_DIGITS:
                self._move_functions(digits)
        if any(name in values for lag in domain.lags for name, _ in lag.base):
            self._move_lags()
        self.domain = self._domain.with_cancelled(
            self._entry(Quotient.of(x)).num for x in domain.cancelled
        )
        """That of the results."""

    def _move_functions(self, digits: int) -> list[fmpq]:
        """Return the numbers that exponentials and waves were given."""
        calculus, self._numbers, exponents = Calculus(self._domain, digits=digits), {}, []
        for k, function in self._source.function_indices.items():
            if self._values.keys() & function.parameters:
                try:
                    x = self._entry(self._source.adopt(function.argument))
                    if x.is_number and function.name in ("sin", "cos", "tan"):
                        x = self._domain.number(as_angle(x.as_number()))
                    if x.is_number and x and function.name in _MODAL:
                        exponents.append(x.as_number())
                    self._images[k] = calculus.apply(function.name, x, function.order)
                except PolyinvError as error:  # it counts only if the function occurs
                    self._faults[k] = placed(error, f"{function.text} at {self}")
                    if digits and isinstance(error, InputError) and _SAMPLED not in str(error):
                        self._faults[k] = type(error)(f"{self._faults[k]}{_SAMPLED}")
                self._domain, self._last = calculus.domain, None
                self._images = list(map(self._domain.adopt, self._images))
        return exponents

    def _move_lags(self) -> None:
        domain = self._source
        times = [
            self._domain.read_time(self._entry(domain.length({x.base: x.unit})))
            for x in domain.lags
        ]
        lags = (
            new._replace(longest=new.unit * old.longest / old.unit)
            for old, time in zip(domain.lags, times, strict=True)
            for new in lags_for(time)
        )
        self._domain = replace(self._domain, lags=()).with_lags(lags)
        kept = self._images[: -len(domain.lags)]
        self._images = [*map(self._domain.adopt, kept), *map(self._domain.delay, times)]
        self._last, self._numbers = None, {}

    def __str__(self) -> str:
        return ", ".join(
            f"{name} = {write_quotient(self._source, x)}" for name, x in self._values.items()
        )

    def apply(self, matrix: SymbolicMatrix) -> SymbolicMatrix:
        """The matrix with these values, in lowest terms again."""
        rows = [[self._entry(self._source.adopt(x)) for x in row] for row in matrix.rows]
        return replace(
            matrix, domain=self.domain.in_variable(self._timed(matrix.variable)), rows=rows
        )

    def _timed(self, variable: Variable) -> Variable:
        """With the value of a symbolic sampling time."""
        if (value := self._values.get(variable.period_name or "")) is None:
            return variable
        time = to_expression(self._source, value)
        if not (time.is_Symbol or (time.is_Rational and time > 0)):
            raise InputError(
                f"{variable.dt} is the sampling time, so it takes a positive number or another "
                f"name, not {time}; to_sympy() gives a formula that takes any value"
            )
        return variable.with_timebase(time if time.is_Symbol else float(time))

    def _entry(self, entry: Quotient) -> Quotient:
        if not entry:
            return self._domain.zero
        # Neighbouring entries of a transfer matrix mostly share their long denominator.
        if self._last is None or self._last[0] != entry.den:
            self._last = entry.den, self._polynomial(entry.den)
        if not self._last[1]:
            is_sampled = self._source.variable.is_discrete and self._source.functions
            raise SingularMatrixError(
                f"the model is singular at {self}: the denominator "
                f"{write_quotient(self._source, Quotient.of(entry.den))[:200]} becomes zero"
                + (_SAMPLED if is_sampled else "")
            )
        return self._polynomial(entry.num) / self._last[1]

    def _polynomial(self, polynomial: fmpz_mpoly) -> Quotient:
        if polynomial.is_constant():
            return self._domain.adopt(Quotient.of(polynomial))
        degrees = polynomial.degrees()
        for k, fault in self._faults.items():
            if degrees[k]:
                raise fault
        for name, value in self._values.items():
            for part in (value.num, value.den):
                if _power_bits(part, int(degrees[self._domain.indices[name]])) > limits.VALUE_BITS:
                    raise LimitError(
                        f"a power of {name} would exceed the limit, {limits.VALUE_BITS} bits"
                    )
        if len(self._numbers) < len(self._values):
            return composed(polynomial, self._images)
        terms = fmpq_mpoly(polynomial, self._rationals).subs(self._numbers).to_dict()
        scale, context = fmpz(math.lcm(*(int(x.q) for x in terms.values()))), self._domain.context
        num = context.from_dict({powers: (value * scale).p for powers, value in terms.items()})
        return Quotient(num, context.constant(scale))


def _power_bits(base: fmpz_mpoly, count: int) -> int:
    if count < 2 or not base:
        return 0
    dense = math.prod(count * int(degree) + 1 for degree in base.degrees())
    terms = min(math.comb(count + len(base) - 1, count), dense)
    return terms * count * int(sum(map(abs, base.coeffs())).bit_length())


def at_a_point(
    matrix: SymbolicMatrix, point: int = 0, *, without_delays: bool = False
) -> ExactMatrix:
    """A polynomial matrix at arbitrary whole values of all parameters and lags.

    What holds there mostly holds for all values. `point` numbers several such points.
    """
    generators = range(1, matrix.domain.context.nvars())
    values = {k: pow(_SCRAMBLER, k + 100 * point + 2, _POINT_RANGE) for k in generators}
    values.update(dict.fromkeys(matrix.domain.lag_indices if without_delays else (), 1))
    rows = [
        [x and Quotient(x.num.subs(values), x.den.subs(values)) for x in row] for row in matrix.rows
    ]
    return replace(matrix, rows=rows).fraction().num


def polynomial_at_a_point(domain: Domain, polynomial: fmpz_mpoly) -> fmpq_poly:
    """The same for one polynomial. The values are positive."""
    return at_a_point(SymbolicMatrix.of(domain, [[Quotient.of(polynomial)]])).entry(0, 0)
