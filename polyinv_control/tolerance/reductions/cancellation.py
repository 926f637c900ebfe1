"""Cancelling the poles and zeros of one entry that only noise keeps apart."""

import numpy as np
from flint import fmpq_poly

from ...algebra.scalars.numbers import read_number
from ...algebra.scalars.polynomials import Ratio, X, lowest_terms, product
from ...aliases import Array, Floats
from ...analysis.roots import roots
from .clusters import Cluster


def cancelled(
    ratio: Ratio,
    degrees: list[tuple[Cluster, int]],
    at_one: list[Cluster],
    points: Array,
    leeway: Floats,
) -> Ratio:
    """The entry with the given number of poles in each cluster.

    The poles of a cluster in `at_one` are put exactly at 1. A step that would change the entry by
    more than `leeway`, relatively, is not made.
    """
    num, den = ratio
    is_coprime = sum(cluster.copies * degree for cluster, degree in degrees) >= den.degree()
    if not num or (is_coprime and not at_one):
        return lowest_terms(num, den)
    poles, zeros = roots(den), roots(num)
    before = poles
    for cluster, degree in degrees:
        inside = _inside(poles, cluster)
        surplus = np.count_nonzero(inside) - degree
        if not 0 < surplus * cluster.copies <= len(zeros):
            continue
        nearest = np.argsort(np.abs(zeros - cluster.centre))[:surplus]
        gone = zeros[nearest]
        if not (gone.imag > 0).all() if cluster.copies == 2 else not _is_real_set(gone):
            continue
        left = _quotient_roots(poles[inside], gone, cluster.centre)
        change = _values(left, points) * _values(gone, points) / _values(poles[inside], points)
        if (np.abs(change - 1) <= leeway).all():
            poles = np.append(_without(poles, poles[inside], cluster), _mirrored(left, cluster))
            zeros = _without(zeros, gone, cluster)
    for cluster in at_one:
        inside = _inside(poles, cluster)
        change = _values(poles[inside], points) / (points - 1) ** np.count_nonzero(inside)
        if (poles[inside] != 1).any() and (np.abs(change - 1) <= leeway).all():
            poles = np.where(inside, 1, poles)
    if poles is before:
        return lowest_terms(num, den)
    gain = num.leading_coefficient() / den.leading_coefficient()
    return lowest_terms(_with_roots(zeros) * gain, _with_roots(poles))


def _inside(poles: Array, cluster: Cluster) -> Array:
    inside: Array = np.abs(poles - cluster.centre) < (cluster.radius + cluster.gap) / 2
    return inside


def _is_real_set(values: Array) -> bool:
    return bool(np.array_equal(np.sort_complex(values), np.sort_complex(values.conj())))


def _quotient_roots(poles: Array, zeros: Array, centre: complex) -> Array:
    """Those of one polynomial over the other; the remainder is the noise."""
    quotient = np.polydiv(np.poly(poles - centre), np.poly(zeros - centre))[0]
    found: Array = np.roots(quotient if centre.imag else quotient.real) + centre
    return found


def _values(own: Array, points: Array) -> Array:
    values: Array = np.prod(points[:, None] - own, axis=1)
    return values


def _mirrored(own: Array, cluster: Cluster) -> Array:
    return np.append(own, own.conj()) if cluster.copies == 2 else own


def _without(values: Array, gone: Array, cluster: Cluster) -> Array:
    for value in _mirrored(gone, cluster):
        values = np.delete(values, np.abs(values - value).argmin())
    return values


def _with_roots(values: Array) -> fmpq_poly:
    return product(
        (X - read_number(root.real)) ** 2 + read_number(root.imag) ** 2
        if root.imag
        else X - read_number(root.real)
        for root in values
        if root.imag >= 0
    )
