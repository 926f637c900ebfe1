"""What the public functions return when given `tol=`."""

from collections import Counter

import numpy as np
from flint import fmpq_poly

from ...algebra.numbers import read_number
from ...algebra.polymatrix import PolyMatrix
from ...algebra.polynomials import ONE, ZERO, Ratio, X, lowest_terms, product
from ...algebra.rational import RationalMatrix, from_ratios
from ...algebra.types import Array
from ...analysis.structure import Structure, pole_orders, zero_orders
from ..description import Description
from ..state_space import Split
from .balancing import frequency_unit, largest, stretched, without_noise_on_top
from .kronecker import Kronecker, kronecker
from .separation import Separated, separate


def poles_of(parts: Separated) -> Array:
    """The eigenvalues of the finite part."""
    return np.sort_complex(np.linalg.eigvals(parts.F) * parts.unit)


def split(system: Description, tol: float, *, minimal: bool = False) -> Split:
    """The finite part and the polynomial part."""
    parts = separate(system, tol)
    F, G, H, polynomial = (parts.minimal(tol) if minimal else parts).in_user_units()
    return Split(F, G, H, PolyMatrix.from_coefficients(polynomial)._in(system.variable))


def minimal_description(system: Description, tol: float) -> Description:
    """State space with no mode hidden to within `tol`, plus the polynomial part."""
    F, G, H, polynomial = split(system, tol, minimal=True)
    parts = map(PolyMatrix.from_coefficients, ([0.0 - F, np.eye(len(F))], [G], [H]))
    return Description(*(part._in(system.variable) for part in (*parts, polynomial)))


def bordered(system: Description, tol: float, *, inputs: bool, outputs: bool) -> Kronecker:
    """The structure of A, [A B], [A; C] or the system matrix, with B and C scaled like A."""
    size = system.A.shape[0]
    unit = frequency_unit(without_noise_on_top(system.A.coefficients(), tol), tol)
    matrix = system.system_matrix.coefficients()
    matrix = matrix[:, : None if outputs else size, : None if inputs else size]
    sizes = np.abs(stretched(matrix, unit))
    scale = largest(sizes[:, :size, :size])
    matrix[:, :, size:] *= scale / largest(sizes[:, :size, size:], (0, 1))
    matrix[:, size:] *= scale / largest(sizes[:, size:, :size], (0, 2))[:, None]
    return kronecker(matrix, tol, unit)


def structure(system: Description, tol: float) -> Structure:
    """That of the transfer matrix, which is that of a minimal system matrix less its states."""
    if system.A.degree <= 0:
        found, poles = (
            kronecker(system.transfer.numerator.coefficients(), tol),
            np.zeros(0, complex),
        )
        zeros, degrees = found.zeros, found.degrees
    else:
        parts = separate(system, tol).minimal(tol)
        found, poles = kronecker(parts.system_matrix(), tol, 1.0), poles_of(parts)
        zeros = found.zeros * parts.unit
        degrees = list((Counter(found.degrees) - Counter({1: len(poles)})).elements())
    at_infinity = pole_orders(degrees), zero_orders(degrees)
    return Structure(len(degrees), poles, zeros, *at_infinity, found.right, found.left)


def transfer_matrix(system: Description, tol: float) -> RationalMatrix:
    """Each entry from its own poles, zeros and gain, so that no noise becomes a coefficient."""
    whole = separate(system, tol)
    outputs, inputs = system.shape
    ratios = [[_entry(whole, i, j, tol) for j in range(inputs)] for i in range(outputs)]
    return from_ratios(ratios, system.variable)


def _entry(whole: Separated, i: int, j: int, tol: float) -> Ratio:
    parts = whole._replace(
        G=whole.G[:, [j]], H=whole.H[[i]], polynomial=whole.polynomial[:, [i]][:, :, [j]]
    ).minimal(tol)
    found, poles = kronecker(parts.system_matrix(), tol, 1.0), np.linalg.eigvals(parts.F)
    if len(found.degrees) == len(poles):
        return Ratio(ZERO, ONE)
    # The gain is read where the entry is largest among points well clear of its poles and zeros.
    features = np.concatenate([poles, found.zeros])
    points = np.outer(np.append(np.abs(poles[poles != 0]), 1), np.exp(1j * np.arange(1, 4))).ravel()
    gaps = np.abs(points[:, None] - features).min(axis=1, initial=np.inf) / np.abs(points)
    points = points[(gaps >= min(0.2, gaps.max())) & (np.abs(points) > np.sqrt(tol))]
    values = np.polyval(parts.polynomial[::-1, 0, 0], points) + np.array(
        [
            (parts.H @ np.linalg.solve(x * np.eye(len(poles)) - parts.F, parts.G)).item()
            for x in points
        ]
    )
    best = np.abs(values).argmax()
    logs = np.log(points[best] - features)
    gain = (values[best] * np.exp(logs[: len(poles)].sum() - logs[len(poles) :].sum())).real
    t = X / read_number(whole.unit)
    top = _with_roots(found.zeros, t) * read_number(gain * whole.outputs[i] * whole.inputs[j])
    return lowest_terms(top, _with_roots(poles, t))


def _with_roots(roots: Array, t: fmpq_poly) -> fmpq_poly:
    return product(
        (t - read_number(root.real)) ** 2 + read_number(root.imag) ** 2
        if root.imag
        else t - read_number(root.real)
        for root in roots
        if root.imag >= 0
    )
