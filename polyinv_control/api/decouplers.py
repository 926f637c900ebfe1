"""Relative gains, pairing, and compensators that make a plant dominant."""

from __future__ import annotations

from typing import Literal, cast

import numpy as np

from ..design.compensators import least_squares_compensator, minimax_compensator
from ..design.nyquist_array import Side
from ..design.plant import Plant
from ..design.relative_gains import nearest_pairing, relative_gain_array
from ..errors import InputError
from ..models.signatures import Numbers, SystemLike
from ..models.transfer_matrices import RationalMatrix


def rga(G: SystemLike, omega: Numbers = 0.0, *, delay: Numbers | None = None) -> np.ndarray:
    """Compute the relative gain array: G times the transpose of G^-1, entry by entry.

    Parameters
    ----------
    G : anything that `inverse_nyquist_response` takes
        The plant. If it is not square, or is singular, the Moore-Penrose inverse of its complex
        value stands for G^-1.
    omega : float or array_like
        One frequency or a list of them.
    delay : array_like, optional
        The dead time of each entry of G.

    Returns
    -------
    ndarray
        An array of the plant's shape for one frequency, which is real at 0. A list of frequencies
        adds a last axis. Where the plant loses rank, the array is NaN and you get a warning.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.rga("[2, 1; 1, 1]/(s+1)")
    array([[ 2., -1.],
           [-1.,  2.]])
    """
    return relative_gain_array(Plant(G, delay=delay, any_shape=True), omega)


def best_pairing(G: SystemLike, omega: Numbers = 0.0, *, delay: Numbers | None = None) -> list[int]:
    """Choose which input should control each output.

    The pairing brings the relative gain array nearest to the identity, summed over `omega`. It
    avoids negative relative gains in the steady state where it can.

    Parameters
    ----------
    G : anything that `inverse_nyquist_response` takes
        A square plant.
    omega : float or array_like
        One frequency or a list of them.
    delay : array_like, optional
        The dead time of each entry of G.

    Returns
    -------
    list of int
        The input for each output. `np.eye(p)[:, pairing]` is the precompensator that pairs them.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.best_pairing("[0.1, 1; 2, 0.3]/(s+1)")
    [1, 0]
    """
    return nearest_pairing(Plant(G, delay=delay), omega)


def pseudo_diagonalize(
    G: SystemLike,
    omega: Numbers,
    *,
    weights: Numbers | None = None,
    delay: Numbers | None = None,
    inverse: bool = True,
    objective: Literal["least-squares", "minimax"] | None = None,
    degree: int = 0,
    by: Side | None = None,
) -> np.ndarray | RationalMatrix:
    """Find a real precompensator K that makes G K as nearly diagonal as it can be.

    By least squares, each row of K^-1 makes the squares of that row of (G K)^-1 least off the
    diagonal, relative to the square on it. By minimax, the worst dominance ratio at any of the
    frequencies is made least, over all pairings and scalings of the inputs. Either way the gain of
    each loop is positive at low frequencies.

    Parameters
    ----------
    G : anything that `inverse_nyquist_response` takes
        A square plant.
    omega : float or array_like
        One frequency, or the frequencies of a band.
    weights : array_like, optional
        One weight for each frequency. For least squares, the array is first scaled to unit norm at
        each. For minimax, the weights multiply the ratios.
    delay : array_like, optional
        The dead time of each entry of G.
    inverse : bool
        With False, each column of K does the same for the direct array G K.
    objective : "least-squares" or "minimax", optional
        The default is least squares, unless `degree` or `by` asks for more.
    degree : int
        Above 0, K is dynamic: K^-1, or K for the direct array, is a polynomial matrix of this
        degree over a scalar lag. K and its inverse are proper and stable, so no unstable pole or
        zero is cancelled.
    by : "rows" or "columns", optional
        Whose ratios count. The default is rows for the inverse array, and columns for the direct.

    Returns
    -------
    ndarray or RationalMatrix
        The p×p matrix K, which is a `RationalMatrix` if `degree` is above 0.

    Warns
    -----
    UserWarning
        If even the minimax compensator leaves a ratio of 1 or more.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.pseudo_diagonalize("[3, 4; 0, 1]/(s+1)", 1).round(3) + 0
    array([[ 1.667, -1.333],
           [ 0.   ,  1.   ]])
    """
    if objective not in (None, "least-squares", "minimax"):
        raise InputError(f'objective must be "least-squares" or "minimax", not {objective!r}')
    plant, usual = Plant(G, delay=delay), "rows" if inverse else "columns"
    if objective != "minimax" and degree == 0 and by in (None, usual):
        return least_squares_compensator(plant, omega, weights, inverse)
    if objective == "least-squares":
        raise InputError('this degree or side needs objective="minimax"')
    return cast(
        np.ndarray, minimax_compensator(plant, omega, weights, inverse, by or usual, degree)
    )
