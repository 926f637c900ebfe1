"""Groups of roots that the data cannot tell apart, such as a multiple root that noise has split."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from ...aliases import Array, Floats
from ..band import FEW_ROUNDINGS, Tolerance
from ..sensitivity import circle

Condition = Callable[[Array], Floats]

CLEARANCE = 3.0  # circles keep this factor from the roots inside and outside, where there is room
_LEAST_ISOLATION = 2.0  # the next root is at least this many radii from a cluster's centre
_TEST_POINTS = 6


class Cluster(NamedTuple):
    """Some roots within `radius` of their mean, with no other root within `gap` of it."""

    members: Array  # their places in the list of all roots
    centre: complex  # exactly real if the cluster is its own mirror image
    radius: float
    gap: float

    @property
    def copies(self) -> int:
        """A cluster above the real axis also stands for its mirror image."""
        return 2 if self.centre.imag else 1


def find_clusters(
    roots: Array, condition: Condition, tolerance: Tolerance, scale: float
) -> list[Cluster]:
    """The clusters on and above the real axis. `scale` is the gap of a cluster that is alone.

    Two neighbours belong together if noise in the data could put a root midway between them.
    """
    if not len(roots):
        return []
    distances = np.abs(roots[:, None] - roots)
    mirror = np.abs(roots[:, None] - roots.conj()).argmin(axis=1)
    linked = distances <= tolerance.visible * np.abs(roots)
    # The tree depends only on the order of the distances, and takes a zero for no edge.
    ranks = np.unique(distances, return_inverse=True)[1].reshape(distances.shape) + 1.0
    first, second = minimum_spanning_tree(ranks).nonzero()
    first, second = (ends[~linked[first, second]] for ends in (first, second))
    linked[first, second] = tolerance.noise * condition((roots[first] + roots[second]) / 2) >= 1
    while True:
        linked |= linked[np.ix_(mirror, mirror)]
        count, labels = connected_components(linked, directed=False)
        clusters, is_settled = [], True
        for label in range(count):
            inside = labels == label
            members = np.flatnonzero(inside)
            centre = complex(roots[members].mean())
            centre = complex(centre.real) if inside[mirror[members[0]]] else centre
            reach = np.abs(roots - centre)
            radius, gap = reach[inside].max(), reach[~inside].min(initial=np.inf)
            if gap < _LEAST_ISOLATION * radius:
                linked[members[0], np.where(inside, np.inf, reach).argmin()] = True
                is_settled = False
            elif centre.imag >= 0:
                alone = CLEARANCE * max(scale, CLEARANCE * radius)
                clusters.append(Cluster(members, centre, radius, gap if count > 1 else alone))
        if is_settled:
            return clusters


def merge_roots(
    roots: Array, cluster: Cluster, condition: Condition, tolerance: Tolerance, discrete: bool
) -> Array:
    """One multiple root in place of these roots of a cluster, if only noise keeps them apart.

    In discrete time, a root that is within noise of 1 is put there.
    """
    # Roots that are really distinct must keep their values, so only rounding may excuse much.
    tolerance = replace(tolerance, noise=min(tolerance.noise, FEW_ROUNDINGS))
    mean = complex(roots.mean() if cluster.centre.imag else roots.mean().real)
    is_near_one = discrete and abs(mean - 1) <= tolerance.visible
    for centre in [1 + 0j] * is_near_one + [mean]:
        radius = np.abs(roots - centre).max()
        if radius == 0:
            break
        radii = sorted([CLEARANCE * radius, max(cluster.gap / CLEARANCE, radius)])
        points = np.concatenate([circle(centre, size, _TEST_POINTS) for size in radii])
        change = np.prod((points[:, None] - roots) / (points[:, None] - centre), axis=1) - 1
        if (np.abs(change) <= tolerance.allowed(1.0, condition(points))).all():
            return np.full(len(roots), centre)
    return roots


def gather(clusters: list[Cluster], parts: list[Array]) -> Array:
    """The roots of each cluster with their mirror images, sorted."""
    mirrored = [part.conj() for c, part in zip(clusters, parts, strict=True) if c.copies == 2]
    return np.sort_complex(np.concatenate([np.zeros(0), *parts, *mirrored]))
