"""Inverse and direct Nyquist arrays."""

from __future__ import annotations

import control
import numpy as np
from matplotlib.axes import Axes

from ..design.nyquist_array import Bands, Drawn, NyquistArray, nyquist_array
from ..design.plant import Plant
from ..models.signatures import Numbers, SystemLike


def inverse_nyquist_response(
    G: SystemLike,
    omega: Numbers | None = None,
    *,
    precompensator: SystemLike | None = None,
    postcompensator: SystemLike | None = None,
    delay: Numbers | None = None,
) -> NyquistArray:
    """Compute the inverse Nyquist array Q(jω)^-1 of the compensated plant Q = L G K.

    Parameters
    ----------
    G : anything that `rational` takes, or FrequencyResponseData
        The plant, continuous or discrete. Q must be square and not singular.
    omega : array_like, optional
        Frequencies in radians per unit of time. By default they follow the poles, zeros and
        delays, grow denser where the curves turn, and pass around poles and zeros on the axis.
    precompensator, postcompensator : matrix or system, optional
        K and L. A scalar acts on every channel.
    delay : array_like, optional
        The dead time of each entry of G. In discrete time each is a whole multiple of `dt`.

    Returns
    -------
    NyquistArray
        The array, with its dominance, its stable gains and its plots.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> array = pc.inverse_nyquist_response("1/(s(s+1)(s+2))")
    >>> array.stable_gains()[0].round(3)
    array([[0., 6.]])
    """
    return nyquist_array(Plant(G, precompensator, postcompensator, delay), omega, inverse=True)


def direct_nyquist_response(
    G: SystemLike,
    omega: Numbers | None = None,
    *,
    precompensator: SystemLike | None = None,
    postcompensator: SystemLike | None = None,
    delay: Numbers | None = None,
) -> NyquistArray:
    """Compute the direct Nyquist array Q(jω) of the compensated plant Q = L G K.

    Parameters
    ----------
    G, omega, precompensator, postcompensator, delay
        The plant and its frequencies, as for `inverse_nyquist_response`.

    Returns
    -------
    NyquistArray
        The array, with its dominance, its stable gains and its plots.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.direct_nyquist_response("1/(s+1)", [0, 1]).array[0, 0]
    array([1. +0.j , 0.5-0.5j])
    """
    return nyquist_array(Plant(G, precompensator, postcompensator, delay), omega, inverse=False)


def inverse_nyquist_plot(
    G: SystemLike,
    omega: Numbers | None = None,
    *fmt: str,
    precompensator: SystemLike | None = None,
    postcompensator: SystemLike | None = None,
    delay: Numbers | None = None,
    gains: Numbers | None = None,
    bands: Bands = "gershgorin",
    by: Drawn = None,
    ax: np.ndarray | Axes | None = None,
    title: str | None = None,
    **style: object,
) -> control.ControlPlot:
    """Compute the inverse Nyquist array of Q = L G K, and draw it.

    Parameters
    ----------
    G, omega, precompensator, postcompensator, delay
        The plant and its frequencies, as for `inverse_nyquist_response`.
    gains, bands, by, ax, title, fmt, style : optional
        What to draw, where and how, as for `NyquistArray.plot`.

    Returns
    -------
    control.ControlPlot
        The lines, the axes and the figure.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.inverse_nyquist_plot("[1, 0.2; 0.3, 1]/(s+1)^2", gains=[2, 2]).axes.shape
    (2, 2)
    """
    array = nyquist_array(Plant(G, precompensator, postcompensator, delay), omega, inverse=True)
    return array.plot(gains, *fmt, bands=bands, by=by, ax=ax, title=title, **style)


def direct_nyquist_plot(
    G: SystemLike,
    omega: Numbers | None = None,
    *fmt: str,
    precompensator: SystemLike | None = None,
    postcompensator: SystemLike | None = None,
    delay: Numbers | None = None,
    gains: Numbers | None = None,
    bands: Bands = "gershgorin",
    by: Drawn = None,
    ax: np.ndarray | Axes | None = None,
    title: str | None = None,
    **style: object,
) -> control.ControlPlot:
    """Compute the direct Nyquist array of Q = L G K, and draw it.

    Parameters
    ----------
    G, omega, precompensator, postcompensator, delay
        The plant and its frequencies, as for `inverse_nyquist_response`.
    gains, bands, by, ax, title, fmt, style : optional
        What to draw, where and how, as for `NyquistArray.plot`.

    Returns
    -------
    control.ControlPlot
        The lines, the axes and the figure.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.direct_nyquist_plot("[1, 0.2; 0.3, 1]/(s+1)^2", gains=[2, 2]).axes.shape
    (2, 2)
    """
    array = nyquist_array(Plant(G, precompensator, postcompensator, delay), omega, inverse=False)
    return array.plot(gains, *fmt, bands=bands, by=by, ax=ax, title=title, **style)
