"""Equations with rational entries, as polynomial ones with no mode or zero added.

The system matrix P = [A B; -C D] has a left coprime fraction L^-1 N. Multiplying the equations by
L brings in as many states as P has poles, which is the fewest that can be. Where only A and B have
quotients, the unknowns stay as they are; otherwise the outputs join them.
"""

from typing import Any

from ..algebra.matrices.building import identity, zeros
from ..algebra.unification import as_polynomial, block, is_polynomial
from .coprime import left_fraction
from .description import Description


def polynomial_parts(A: Any, B: Any, C: Any, D: Any) -> tuple[Any, Any, Any, Any]:
    """Four polynomial matrices. As in `pmd`, a missing B or C is an identity and D is zero."""
    if all(x is None or is_polynomial(x) for x in (A, B, C, D)):
        return _numerator(A), B and _numerator(B), C and _numerator(C), D and _numerator(D)
    size = A.shape[0]
    B, C = B or identity(size), C or identity(size)
    outputs, inputs = C.shape[0], B.shape[1]
    D = zeros(outputs, inputs) if D is None or (D.degree < 0 and D.shape == (1, 1)) else D
    Description.of(zeros(*A.shape), zeros(*B.shape), zeros(*C.shape), zeros(*D.shape))  # checks
    if is_polynomial(C) and is_polynomial(D):
        N = _numerator(block([[A, B]]))
    else:
        unit = identity(outputs)
        N = _numerator(block([[A, zeros(size, outputs), B], [-C, unit, D]]))
        C, D = block([[zeros(outputs, size), unit]]), zeros(outputs, inputs)
    unknowns = range(N.shape[0])
    A, B = N.part(unknowns, unknowns), N.part(unknowns, range(len(unknowns), N.shape[1]))
    return A, B, _numerator(C), _numerator(D)


def _numerator(x: Any) -> Any:
    """N of a left coprime fraction."""
    if not is_polynomial(x):
        return left_fraction(x)[1].in_variable(x.variable)
    return as_polynomial(x)
