"""The whole pole, zero and null-space structure of a rational matrix."""

from dataclasses import dataclass

from flint import fmpq_poly

from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.printing.reports import MOST_ROOTS, list_roots, tabulate
from ..algebra.printing.streams import printable
from ..aliases import Array
from .indices import minimal_indices
from .infinity import degrees_at_infinity
from .invariants import normal_rank
from .roots import Estimates, roots


@dataclass(frozen=True, eq=False, repr=False)
class Structure:
    """The poles, zeros and null spaces of a matrix, as `structure` returns them.

    It prints as a report. Orders and indices are lists, in rising order.
    """

    normal_rank: int
    """The rank at almost every point."""
    finite_poles: Array
    """The Smith-McMillan poles, repeated by multiplicity."""
    finite_zeros: Array
    """The Smith-McMillan zeros, repeated by multiplicity."""
    infinite_pole_orders: list[int]
    """The order of each pole at infinity; there is none if the matrix is proper."""
    infinite_zero_orders: list[int]
    """The order of each zero at infinity."""
    right_indices: list[int]
    """The degrees of a minimal basis of the right null space."""
    left_indices: list[int]
    """The degrees of a minimal basis of the left null space."""

    @property
    def mcmillan_degree(self) -> int:
        """The number of poles, those at infinity included."""
        return len(self.finite_poles) + sum(self.infinite_pole_orders)

    def __repr__(self) -> str:
        return printable(tabulate(structure_lines(self, MOST_ROOTS)))


def structure_lines(found: Structure, most_roots: int | None) -> dict[str, object]:
    """Return the rows of the printed report on a structure."""
    return {
        "normal rank": found.normal_rank,
        "McMillan degree": found.mcmillan_degree,
        "finite poles": list_roots(found.finite_poles, most_roots),
        "finite zeros": list_roots(found.finite_zeros, most_roots),
        "infinite pole orders": found.infinite_pole_orders,
        "infinite zero orders": found.infinite_zero_orders,
        "right indices": found.right_indices,
        "left indices": found.left_indices,
    }


def pole_orders(degrees: list[int]) -> list[int]:
    """The orders of the poles among the degrees at infinity."""
    return sorted(degree for degree in degrees if degree > 0)


def zero_orders(degrees: list[int]) -> list[int]:
    """The orders of the zeros among the degrees at infinity."""
    return sorted(-degree for degree in degrees if degree < 0)


def rational_degrees_at_infinity(G: ExactFraction) -> list[int]:
    """The q in G's form diag(s^q) at infinity; there are as many as the normal rank."""
    num, den = G.least
    return [degree - den.degree() for degree in degrees_at_infinity(num, normal_rank(num))]


def exact_structure(
    G: ExactFraction,
    poles: fmpq_poly,
    zeros: fmpq_poly,
    near_poles: Estimates | None = None,
    near_zeros: Estimates | None = None,
) -> Structure:
    """The structure, given the pole and zero polynomials, and perhaps estimates of their roots."""
    degrees = rational_degrees_at_infinity(G)
    surplus = poles.degree() - zeros.degree() + sum(degrees)
    right, left = minimal_indices(G.least[0], len(degrees), surplus)
    finite = roots(poles, near_poles), roots(zeros, near_zeros)
    return Structure(len(degrees), *finite, pole_orders(degrees), zero_orders(degrees), right, left)
