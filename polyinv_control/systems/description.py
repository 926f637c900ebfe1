"""The four matrices of a PMD, and the exact facts that follow from them, each found once."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any, TypeAlias, TypeVar, cast

from flint import fmpq_poly

from ..algebra.matrices.building import block, identity, is_identity, zeros
from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.matrices.exact_matrix import ExactMatrix
from ..algebra.matrices.ranks import is_surely_nonsingular
from ..algebra.matrices.shapes import describe, require_square
from ..algebra.matrices.signals import Labels
from ..algebra.scalars.polynomials import ONE, exact_quotient, monic
from ..algebra.scalars.variable import Variable
from ..algebra.symbolic.domain import Domain
from ..algebra.symbolic.substitution import at_a_point
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix, lifted
from ..algebra.unification import domain_of, unified
from ..aliases import Array, Shape, Timebase
from ..analysis.eigenvalues import eigenvalue_estimates
from ..analysis.factors import irreducible_factors
from ..analysis.invariants import local_part, pole_polynomial, smith_zeros, zero_polynomial
from ..caching import cached_property
from ..errors import InputError, SingularMatrixError
from ..inversion.dispatch import DEFAULTS, Options, determinant, divide
from ..inversion.symbolic import blockwise as symbolic

SINGULAR = "A is singular: its determinant is identically zero, so the system is not regular"

Polynomials: TypeAlias = Any
"""An `ExactMatrix`, or a `SymbolicMatrix` where there are parameters or dead times."""
_Fact = TypeVar("_Fact")


@dataclass(frozen=True)
class Description:
    """A(ρ) x = B(ρ) u, y = C(ρ) x + D(ρ) u; all four are in one domain.

    The facts from `modes` on are for numbers, which `at_a_point` gives in any domain.
    """

    A: Polynomials
    B: Polynomials
    C: Polynomials
    D: Polynomials
    unknowns: Labels = field(default=None, kw_only=True)
    """The names of the columns of A, where the user has given them."""
    has_inner_states: bool = field(default=False, kw_only=True)
    """Whether the user's equations had quotients, whose states are no unknowns."""

    @classmethod
    def of(
        cls,
        A: Polynomials,
        B: Polynomials | None,
        C: Polynomials | None,
        D: Polynomials | None = None,
        dt: Timebase = None,
    ) -> "Description":
        """From checked parts. None is an identity for B and C, and a zero for D."""
        require_square(A.shape, "A")
        B, C = B or identity(A.shape[0]), C or identity(A.shape[0])
        shape = C.shape[0], B.shape[1]
        if D is None or (D.shape == (1, 1) and D.degree < 0):
            D = zeros(*shape)
        wanted = {"B": (A.shape[0], shape[1]), "C": (shape[0], A.shape[0]), "D": shape}
        variable = A.variable if dt is None else A.variable.with_timebase(dt)
        for (name, right), part in zip(wanted.items(), (B, C, D), strict=True):
            if part.shape != right:
                raise InputError(
                    f"mismatched shapes: {name} is {describe(part.shape)}, but it must be "
                    f"{describe(right)}, as A is {describe(A.shape)}"
                )
            try:
                own = part.variable if dt is None else part.variable.with_timebase(None)
                variable = variable.merge(own)
            except InputError as error:
                raise type(error)(f"{name}: {error}") from None
        model = cls(*unified(*(part.in_variable(variable) for part in (A, B, C, D))))
        return model if model.is_numeric else model.map(SymbolicMatrix.as_polynomial)

    @classmethod
    def of_rows(cls, G: ExactFraction | SymbolicMatrix) -> "Description":
        """G over its rows' denominators; not always minimal."""
        D, N = G.row_fraction()
        return cls.of(D, N, None).with_transfer(G)

    def with_transfer(self, G: ExactFraction | SymbolicMatrix) -> "Description":
        """Return this description with G stored as its transfer matrix, to save computing it."""
        self.__dict__["transfer"] = G
        return self

    def remembered(self, build: Callable[..., _Fact], *settings: Hashable) -> _Fact:
        """Return `build(self, *settings)`, computed once; higher floors cache results here."""
        key = build, *settings
        if key not in self._facts:
            self._facts[key] = build(self, *settings)
        fact: _Fact = self._facts[key]
        return fact

    @cached_property
    def _facts(self) -> dict[Hashable, Any]:
        return {}

    @property
    def parts(self) -> tuple[Polynomials, Polynomials, Polynomials, Polynomials]:
        return self.A, self.B, self.C, self.D

    @property
    def shape(self) -> Shape:
        return cast(Shape, self.D.shape)

    @property
    def variable(self) -> Variable:
        return cast(Variable, self.A.variable)

    @property
    def domain(self) -> Domain:
        return domain_of(self.A)

    @property
    def is_numeric(self) -> bool:
        return isinstance(self.A, ExactMatrix)

    @property
    def is_static(self) -> bool:
        """Whether neither the variable nor a dead time occurs."""
        return not self.domain.lags and max(part.degree for part in self.parts) <= 0

    @property
    def system_variable(self) -> Variable:
        """The variable as other systems meet it: powers of no symbol are those of s or z."""
        if self.variable.symbol is None and not self.is_static:
            return Variable.of_system(self.variable.dt)
        return self.variable

    def map(self, function: Callable[[Polynomials], Polynomials]) -> "Description":
        """Apply a function to each of the four matrices."""
        A, B, C, D = map(function, self.parts)
        return replace(self, A=A, B=B, C=C, D=D)

    def in_variable(self, variable: Variable) -> "Description":
        """Return a description with these coefficients in another variable."""
        if not self.is_numeric:
            return self.in_domain(self.domain.in_variable(variable))
        return self if variable == self.variable else self.map(lambda x: x.in_variable(variable))

    def in_domain(self, domain: Domain) -> "Description":
        """The same equations in a domain that has all their parameters and dead times."""
        if not self.is_numeric and domain is self.domain:
            return self
        model = self.map(lambda part: lifted(part, domain))
        is_known = self.knows_transfer and not self.is_numeric
        return model.with_transfer(self.transfer.in_domain(domain)) if is_known else model

    def at_a_point(self, point: int = 0) -> "Description":
        """With arbitrary numbers for all parameters and lags; `point` numbers such choices."""
        return self if self.is_numeric else self.remembered(_at_a_point, point)

    def transfer_by(self, options: Options) -> Any:
        """C A^-1 B + D, computed afresh unless the options are the defaults."""
        if options == DEFAULTS:
            return self.transfer
        result = self._compute_transfer(options)
        if options.arithmetic == "exact":  # later checks then need not compute it again
            self.__dict__.setdefault("transfer", result)
        return result

    @property
    def knows_transfer(self) -> bool:
        """Whether the transfer matrix has been computed already."""
        return "transfer" in self.__dict__

    @cached_property
    def transfer(self) -> Any:
        """An `ExactFraction`, or a `SymbolicMatrix`."""
        return self._compute_transfer(DEFAULTS)

    def _compute_transfer(self, options: Options) -> Any:
        if not self.is_numeric:
            if not self.A.shape[0]:
                return lifted(self.D)
            formula = symbolic.divide(self.C, self.A, self.B, options, singular=SINGULAR)
            return (formula + self.D).collected()
        if options.arithmetic == "float" and self.D.degree >= 0:
            # D may cancel against C A^-1 B, so the float check must see their sum.
            unit = identity(self.shape[0])
            A, B, C = (
                block([[self.A, None], [None, unit]]),
                block([[self.B], [self.D]]),
                block([[self.C, unit]]),
            )
            return divide(C, A, B, options, singular=SINGULAR)
        right, left = (None if is_identity(part) else part for part in (self.B, self.C))
        G = divide(left, self.A, right, options, singular=SINGULAR)
        return G if self.D.degree < 0 else ExactFraction(G.num + self.D.times(G.den), G.den)

    @cached_property
    def det(self) -> Any:
        """A polynomial of FLINT, or a `Quotient`."""
        return determinant(self.A) if self.is_numeric else symbolic.determinant(self.A)

    @property
    def is_regular(self) -> bool:
        """Whether det A is not identically zero; one value of it mostly proves that."""
        if not self.is_numeric:
            return symbolic.is_regular(self.A)
        return ("det" not in self.__dict__ and is_surely_nonsingular(self.A)) or bool(self.det)

    @property
    def modes(self) -> fmpq_poly:
        """The monic determinant of a regular A."""
        if not self.det:
            raise SingularMatrixError(SINGULAR)
        return monic(self.det)

    @cached_property
    def transfer_poles(self) -> fmpq_poly:
        return pole_polynomial(self.transfer, self.modes)

    @cached_property
    def hidden_modes(self) -> fmpq_poly:
        """The factor of det A that the transfer matrix does not show."""
        return exact_quotient(self.modes, self.transfer_poles)

    @cached_property
    def system_matrix(self) -> ExactMatrix:
        return block([[self.A, self.B], [-self.C, self.D]])

    @cached_property
    def invariant_zeros(self) -> fmpq_poly:
        return smith_zeros(self.system_matrix)

    @cached_property
    def transmission_zeros(self) -> fmpq_poly:
        if self.hidden_modes == 1:
            return self.invariant_zeros
        return zero_polynomial(self.transfer, self.transfer_poles)

    @cached_property
    def input_decoupling_zeros(self) -> fmpq_poly:
        return self._hidden_part(self.A, self.B)

    @cached_property
    def output_decoupling_zeros(self) -> fmpq_poly:
        return self._hidden_part(self.A.T, self.C.T)

    def _hidden_part(self, A: ExactMatrix, B: ExactMatrix) -> fmpq_poly:
        factors = [factor for factor, _ in irreducible_factors(self.hidden_modes)]
        return local_part(block([[A, B]]), factors) if factors else ONE

    def mode_estimates(self) -> Array:
        """Floats near the roots of det A, from which certified roots start."""
        return self.remembered(_mode_estimates)

    def zero_estimates(self) -> Array:
        """Floats near the invariant zeros; none for a system that is not square."""
        return self.remembered(_zero_estimates)


def _at_a_point(system: Description, point: int) -> Description:
    return system.map(lambda part: at_a_point(part, point))


def _mode_estimates(system: Description) -> Array:
    return eigenvalue_estimates(system.A)


def _zero_estimates(system: Description) -> Array:
    return eigenvalue_estimates(system.system_matrix)


def aligned(*descriptions: Description) -> list[Description]:
    """In the domain of their connection. Time bases must agree; usual symbols need not."""
    variable = reduce(Variable.connect, (part.system_variable for part in descriptions))
    parts = [part.in_variable(variable) for part in descriptions]
    if all(part.is_numeric for part in parts):
        return parts
    domain = reduce(Domain.join, (part.domain for part in parts))
    return [part.in_domain(domain) for part in parts]
