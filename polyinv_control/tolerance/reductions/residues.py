"""How many poles a response really has in each cluster, read from the response itself.

On a circle around a cluster, the Fourier coefficients of the response are the Markov parameters of
the poles inside. The singular values of their Hankel matrix say how closely fewer poles can match
the response on that circle (Adamjan, Arov and Krein, 1971), and its factors realise them (Ho and
Kalman, 1966). The model's coordinates play no part, so neither does their scaling.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from ...algebra.evaluation.sums import EPSILON
from ...aliases import Array, Floats
from ...systems.realization.linearization import Matrices
from ..balancing import equilibrate
from ..sensitivity import circle
from .clusters import CLEARANCE, Cluster

Band = Callable[[Array], tuple[Array, Floats]]
"""The response at some points, and how much each of its values may change."""

_SHRINKAGE = 10.0  # from one circle to the next; a weak pole shows only from nearby


class PrincipalPart(NamedTuple):
    """H (xI - F)^-1 G, of least order, with the poles of one cluster; real if that is real."""

    F: Array
    G: Array
    H: Array
    entry_degrees: Array
    """The number of those poles that each entry has."""


def principal_part(cluster: Cluster, band: Band, closest: float) -> PrincipalPart:
    """From ever smaller circles, down to the radius `closest` or until no pole is left in doubt."""
    best = None
    for radius, count in _circles(cluster, closest):
        found = _on_circle(cluster, radius, *band(circle(cluster.centre, radius, count)))
        if best is not None:
            degrees = np.maximum(best.entry_degrees, found.entry_degrees)
            found = max(best, found, key=lambda part: len(part.F))._replace(entry_degrees=degrees)
        best = found
        if (best.entry_degrees == len(cluster.members)).all():
            break
    assert best is not None
    return best


def _circles(cluster: Cluster, closest: float) -> Iterator[tuple[float, int]]:
    """Radii, each with enough points that roots inside and outside do not alias."""
    radius = max(cluster.gap / CLEARANCE, np.sqrt(cluster.gap * cluster.radius))
    closest = max(closest, CLEARANCE * cluster.radius)
    while True:
        decay = max(radius / cluster.gap, cluster.radius / radius)
        yield radius, 2 * (2 * len(cluster.members) + int(np.log(EPSILON) / np.log(decay) / 2) + 1)
        if radius <= closest:
            return
        radius = max(radius / _SHRINKAGE, closest)


def _on_circle(cluster: Cluster, radius: float, values: Array, allowed: Floats) -> PrincipalPart:
    order, (count, outputs, inputs) = len(cluster.members), values.shape
    is_known = np.isfinite(values).all() and np.isfinite(allowed).all()
    if not is_known:  # so near a pole, or so far out, that this circle shows nothing
        values, allowed = np.zeros(values.shape), np.ones(values.shape)
    turns = circle(0, 1, count) ** np.arange(1, 2 * order + 1)[:, None]
    moments = np.tensordot(turns, values, 1) / count
    moments = moments if cluster.centre.imag else moments.real
    blocks = np.add.outer(np.arange(order), np.arange(order))
    bound = allowed.max(axis=0)
    by_entry = np.linalg.svd(moments[blocks].transpose(2, 3, 0, 1), compute_uv=False)
    entry_degrees = (by_entry > bound[:, :, None]).sum(axis=2)

    factors = equilibrate(bound)
    hankel, shifted = (
        (moments * factors)[blocks + shift].swapaxes(1, 2).reshape(order * outputs, order * inputs)
        for shift in (0, 1)
    )
    U, sizes, Vh = np.linalg.svd(hankel, full_matrices=False)
    together = np.count_nonzero(sizes > np.linalg.norm(bound * factors, 2))
    degree = min(max(int(together), int(entry_degrees.max(initial=0))), order)
    U, roots, Vh = U[:, :degree], np.sqrt(sizes[:degree]), Vh[:degree]
    step = (U / roots).conj().T @ shifted @ (Vh.conj().T / roots)
    centre = cluster.centre if cluster.centre.imag else cluster.centre.real
    G = np.sqrt(radius) * roots[:, None] * Vh[:, :inputs] / (factors[0] / factors[0, 0])
    H = np.sqrt(radius) * U[:outputs] * roots / factors[:, :1]
    return PrincipalPart(centre * np.eye(degree) + radius * step, G, H, entry_degrees)


def modal_form(parts: list[PrincipalPart]) -> Matrices:
    """The real F, G and H of the sum of these parts and their mirror images."""
    real = [
        (
            np.block([[F.real, -F.imag], [F.imag, F.real]]),
            np.vstack([G.real, G.imag]),
            2 * np.hstack([H.real, -H.imag]),
        )
        if np.iscomplexobj(F)
        else (F, G, H)
        for F, G, H, _ in parts
    ]
    states, inputs, outputs = zip(*real, strict=True)
    return block_diag(*states), np.vstack(inputs), np.hstack(outputs)
