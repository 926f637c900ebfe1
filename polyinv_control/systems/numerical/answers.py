"""What the public functions return when given `tol=`."""

from collections import Counter

import numpy as np
from flint import fmpq_poly
from scipy.linalg import block_diag

from ...algebra.numbers import read_number
from ...algebra.pointwise import solve_at
from ...algebra.polymatrix import PolyMatrix, from_table
from ...algebra.polynomials import ONE, ZERO, Ratio, X, lowest_terms, product
from ...algebra.rational import RationalMatrix, from_ratios
from ...algebra.types import Array
from ...analysis.structure import Structure, pole_orders, zero_orders
from ...errors import warn
from ..description import Description
from ..state_space import Split
from .balancing import frequency_unit, largest, stretched, without_noise_on_top
from .kronecker import Kronecker, kronecker
from .separation import Separated, separate


def poles_of(parts: Separated) -> Array:
    """The eigenvalues of the finite part."""
    poles: Array = np.sort_complex(np.linalg.eigvals(parts.F) * parts.unit)
    return poles


def reduced(system: Description, tol: float, *, minimal: bool) -> Separated:
    """The separated system, with a warning if the rank decisions have changed its response."""
    whole = separate(system, tol)
    parts = whole.minimal(tol) if minimal else whole
    scales = np.abs(poles_of(whole))
    scales = scales[scales > np.sqrt(tol) * whole.unit]
    points = np.exp(1.2j) * np.append(
        np.quantile(scales, [0, 0.5, 1]) if len(scales) else [], whole.unit
    )
    A, B, C, D = (part.coefficients() for part in system.parts)
    expected, doubt = solve_at(A, B, C, D, points)
    F, G, H, polynomial = parts.in_user_units()
    found = solve_at(np.array([-F, np.eye(len(F))]), G[None], H[None], polynomial, points).values
    sizes = np.abs(expected).max(axis=(1, 2), keepdims=True, initial=0)
    allowed = np.sqrt(tol) * sizes + 100 * tol * sizes.max() + 1000 * doubt
    if (np.abs(found - expected) > allowed).any():
        warn(
            f"the ranks decided at tol={tol:g} change the response by far more than that: "
            "the model is badly scaled for it; try a smaller tol, or none"
        )
    return parts


def split(system: Description, tol: float, *, minimal: bool = False) -> Split:
    """The finite part and the polynomial part."""
    F, G, H, polynomial = reduced(system, tol, minimal=minimal).in_user_units()
    return Split(F, G, H, PolyMatrix.from_coefficients(polynomial)._in(system.variable))


def entry_by_entry(G: RationalMatrix, tol: float) -> Description:
    """A description in which only entries with the very same denominator share states.

    Computed entries rarely have exact common factors, so a row's common denominator would have
    the degree of all of them together.
    """
    if G._least[1] == 1:
        return Description.of_rows(G)
    outputs, pieces = np.eye(G.shape[0]), []
    for i, row in enumerate(G._ratios()):
        for j, (_, bottom) in enumerate(row):
            if all(ratio.denominator != bottom for ratio in row[:j]):
                tops = [top if own == bottom else ZERO for top, own in row]
                piece = Description.of(from_table([[bottom]]), from_table([tops]), None, dt=G.dt)
                F, B, H, polynomial = split(piece, tol)
                gain = np.sqrt(largest(B) / largest(H))  # so that no piece looks like noise
                pieces.append(
                    (F, B / gain, outputs[:, [i]] @ H * gain, outputs[:, [i]] @ polynomial)
                )
    states, inputs, sensors, polynomials = zip(*pieces, strict=True)
    total = sum(polynomials[1:], polynomials[0])
    return Split(block_diag(*states), np.vstack(inputs), np.hstack(sensors), total).description()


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
        parts = reduced(system, tol, minimal=True)
        found, poles = kronecker(parts.system_matrix(), tol, 1.0), poles_of(parts)
        zeros = found.zeros * parts.unit
        degrees = list((Counter(found.degrees) - Counter({1: len(poles)})).elements())
    at_infinity = pole_orders(degrees), zero_orders(degrees)
    return Structure(len(degrees), poles, zeros, *at_infinity, found.right, found.left)


def transfer_matrix(system: Description, tol: float) -> RationalMatrix:
    """Each entry from its own poles, zeros and gain, so that no noise becomes a coefficient."""
    whole = reduced(system, tol, minimal=True)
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
