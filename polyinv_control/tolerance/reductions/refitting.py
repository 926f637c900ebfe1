"""Fitting a modal form to the response that it stands for, by Gauss-Newton steps.

Where poles are ill conditioned, each cluster's part is far less sure than the sum of all parts.
The errors then cancel in the model, but no longer once each part has been reduced by itself.
"""

import numpy as np

from ...aliases import Array, Floats
from ...systems.realization.linearization import Matrices
from ..balancing import largest
from ..band import FEW_ROUNDINGS
from ..sensitivity import sample_state_space

_STEPS = 8  # they converge quadratically or not at all
_MOST_ENTRIES = 2**24  # of the Jacobian
_CUTOFF = 1e-13  # changes of coordinates leave the response alone, and so does what is below this


def refitted(matrices: Matrices, points: Array, values: Array, allowed: Floats) -> Matrices:
    """F, G and H moved to give these values, each weighted by its leeway. F keeps its zeros."""
    known = (np.isfinite(allowed) & np.isfinite(values)).all(axis=(1, 2))
    points, values = points[known], values[known]
    F, G, H = best = matrices
    rows, columns = np.nonzero(F)
    if not 0 < values.size * (len(rows) + G.size + H.size) <= _MOST_ENTRIES:
        return matrices
    # What the rounding of the form itself does to it, no fit can undo.
    own = sample_state_space(F, G, H, points)
    allowed = allowed[known] + FEW_ROUNDINGS * own.sensitivities
    weights, least = (allowed > 0) / largest(allowed[None], 0), np.inf
    for _ in range(_STEPS):
        resolvents = np.linalg.inv(points[:, None, None] * np.eye(len(F)) - F)
        states, costates = resolvents @ G, H @ resolvents
        errors = ((values - H @ states) * weights).ravel()
        if (worst := np.abs(errors).max()) < least:
            best, least = (F, G, H), worst
        slopes = (
            np.einsum("kip,kpj->kijp", costates[:, :, rows], states[:, columns]),
            np.einsum("kip,jq->kijpq", costates, np.eye(G.shape[1])),
            np.einsum("iq,kpj->kijqp", np.eye(len(H)), states),
        )
        jacobian = np.hstack([part.reshape(len(errors), -1) for part in slopes])
        jacobian *= weights.reshape(-1, 1)
        scales = largest(jacobian, 0)
        step = np.linalg.lstsq(_real(jacobian / scales), _real(errors), rcond=_CUTOFF)[0] / scales
        in_F, in_G, in_H = np.split(step, [len(rows), len(rows) + G.size])
        F, G, H = F.copy(), G + in_G.reshape(G.shape), H + in_H.reshape(H.shape)
        F[rows, columns] += in_F
    return best


def _real(array: Array) -> Floats:
    return np.concatenate([array.real, array.imag])
