"""A method that works over either field, and what its drivers must know of it."""

from collections.abc import Callable
from dataclasses import dataclass

from ...aliases import Floats
from ...engines.base import Engine
from ..problem import Problem
from .convolution import multiply
from .fields import Field
from .leverrier import Adjugate

# The rough time of one multiplication within a large matrix product.
_SECONDS_PER_PRODUCT = 2e-11
# This allows for six float64 arrays of the adjugate's size at once.
_BYTES_PER_COEFFICIENT = 48.0


@dataclass(frozen=True)
class Recurrence:
    """`adjugate(field, A, engine)` gives adj A and det A."""

    adjugate: Callable[[Field, Floats, Engine], Adjugate]
    uses_points: bool = False  # it needs roots of unity; its parallel form is blocks of points
    inverts_leading: bool = False  # it needs a column-proper A
    team_for_each_prime: bool = False  # its partition is its point, so keep it in exact work too

    def seconds(self, problem: Problem) -> float:
        """A rough time for one run, to decide on threads."""
        size, length = problem.size, problem.A.degree + 1
        return _SECONDS_PER_PRODUCT * size**5 * length**2

    def memory(self, problem: Problem) -> float:
        """A rough size in bytes of one run's arrays."""
        powers = problem.degree_bound if self.uses_points else problem.size * problem.A.degree
        return _BYTES_PER_COEFFICIENT * problem.size**2 * (powers + 1)


def with_borders(field: Field, adj: Floats, B: Floats | None, C: Floats | None) -> Floats:
    """Return the product C adj B, where None stands for an identity matrix."""
    if C is not None:
        adj = multiply(field, C, adj)
    if B is not None:
        adj = multiply(field, B.mT, adj.mT).mT
    return adj
