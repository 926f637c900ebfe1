"""State space from float arithmetic alone, for a model whose leading coefficient is nonsingular."""

import numpy as np

from ...algebra.evaluation.solves import scale_free_condition, solve_each
from ..description import Description
from .linearization import Matrices, linearize

# E is then surely nonsingular, and its inverse has some digits for a check to judge.
_LARGEST_CONDITION = 1e11


def explicit_form(system: Description) -> Matrices | None:
    """F, G and H for the states E x of the first-order form, if E is clearly nonsingular."""
    A, B, C, D = system.parts
    if max(B.degree, D.degree) > 0 or not all(part.fits_floats for part in system.parts):
        return None
    if A.degree == 1 and C.degree <= 0:
        F, E, G, H = 0.0 - A.floats[0], A.floats[1], B.floats[0].copy(), C.floats[0].copy()
    else:
        F, G, H, _, E = linearize(system)
    if np.array_equal(E, np.eye(len(E))):
        return F, G, H
    with np.errstate(all="ignore"):
        inverses = solve_each(E[None], np.eye(len(E)))
        if not scale_free_condition(inverses, np.abs(E)[None])[0] < _LARGEST_CONDITION:
            return None
        F, H = F @ inverses[0], H @ inverses[0]
    return (F, G, H) if np.isfinite(F).all() and np.isfinite(H).all() else None
