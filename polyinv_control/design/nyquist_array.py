"""The public Nyquist array."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, TypeAlias, cast

import control
import numpy as np
from matplotlib.axes import Axes

from ..algebra.printing.reports import tabulate
from ..algebra.printing.streams import printable
from ..errors import warn
from ..models.signatures import Numbers
from ..models.transfer_matrices import DelayMatrix, RationalMatrix
from ..models.value import Value, wrap
from . import dominance, plots
from .loops.margins import Margins, guaranteed_margins
from .loops.whole import read_goal, tuned
from .plant import Plant
from .sampled_array import SampledArray, check_count

Side: TypeAlias = Literal["rows", "columns"]
Drawn: TypeAlias = Literal["rows", "columns", "scaled"] | None
Bands: TypeAlias = Literal["gershgorin", "ostrowski"] | None

# A larger gain margin may only mark the end of the grid, and a box of gains can show it infinite.
_BEYOND_THE_GRID = 50


class NyquistArray(Value[SampledArray], core=SampledArray):
    """The inverse array Q(jω)^-1, or the direct array Q(jω), over a grid of frequencies.

    `inverse_nyquist_response` and `direct_nyquist_response` return one. It prints as a summary of
    its dominance and its stable gains. Below, p is the number of loops.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> array = pc.inverse_nyquist_response("[1, 0.2; 0.5, 1]/(s+1)", [0, 1, 10])
    >>> array.array.shape, array.row_ratios[:, 0].round(2)
    ((2, 2, 3), array([0.2, 0.5]))
    """

    _how_to_build = "inverse_nyquist_response() or direct_nyquist_response()"

    # As on python-control's responses, a program may keep attributes of its own here.
    __setattr__ = object.__setattr__  # type: ignore[assignment]
    __delattr__ = object.__delattr__  # type: ignore[assignment]

    @property
    def omega(self) -> np.ndarray:
        """The frequencies, in rising order."""
        return self._core.omega

    @property
    def contour(self) -> np.ndarray:
        """The points s = jω, except where the default grid passes a pole or zero on the axis."""
        return self._core.contour

    @property
    def array(self) -> np.ndarray:
        """The values, of shape `(p, p, len(omega))`. They are NaN at `singular_omega`."""
        return np.moveaxis(self._core.values, 0, -1)

    @property
    def singular_omega(self) -> np.ndarray:
        """The frequencies at which the array does not exist."""
        return self._core.singular_omega

    @property
    def inverse(self) -> bool:
        """Whether this is the array of Q^-1, and not of Q."""
        return self._core.inverse

    @property
    def row_radii(self) -> np.ndarray:
        """For each row and frequency, the sum of the sizes of the entries off the diagonal."""
        return dominance.radii(self._core.values, "rows").T

    @property
    def column_radii(self) -> np.ndarray:
        """For each column and frequency, the sum of the sizes of the entries off the diagonal."""
        return dominance.radii(self._core.values, "columns").T

    @property
    def row_ratios(self) -> np.ndarray:
        """Each row's radius over the size of its diagonal entry. Below 1, the row is dominant."""
        return dominance.ratios(self._core.values, "rows").T

    @property
    def column_ratios(self) -> np.ndarray:
        """Each column's radius over the size of its diagonal entry. Below 1, it is dominant."""
        return dominance.ratios(self._core.values, "columns").T

    @property
    def perron_root(self) -> np.ndarray:
        """At each frequency, the least ratio that a diagonal scaling gives all rows at once."""
        return self._core.perron[0]

    @property
    def perron_scaling(self) -> np.ndarray:
        """For each frequency, the d with which diag(d)^-1 · array · diag(d) has `perron_root`."""
        return self._core.perron[1].T

    def dominant_bands(self, by: Side = "rows") -> list[tuple[float, float]]:
        """Find the stretches of the grid on which the whole array is diagonally dominant.

        Parameters
        ----------
        by : "rows" or "columns"
            Which of them must be dominant.

        Returns
        -------
        list of tuple
            The lowest and the highest frequency of each stretch.
        """
        return dominance.bands(self.omega, dominance.ratios(self._core.values, by).max(axis=1) < 1)

    def ostrowski_radii(self, gains: Numbers, by: Side = "rows") -> np.ndarray:
        """Bound how far the other loops, once they are closed, can move each diagonal entry.

        Parameters
        ----------
        gains : array_like
            One gain for each loop, or one for all.
        by : "rows" or "columns"
            Which radii to use. The bound holds where the other loops are dominant in that way.

        Returns
        -------
        ndarray
            The radii of the Ostrowski discs, of shape `(p, len(omega))`.
        """
        offsets = -self._core.critical_points(gains)
        return dominance.ostrowski_radii(self._core.values, offsets, by).T

    def stable_gains(self, unstable_poles: int | None = None) -> list[np.ndarray]:
        """Find boxes of gains for which Rosenbrock's theorem proves u = -diag(gains) y stable.

        The theorem is only sufficient, so an empty list does not mean instability; printing the
        array says why it is empty. Dominance is needed from ω = 0 up to a frequency that the
        library chooses, and the gains are limited so that the loop gain stays below 1 from there
        on. With delays or measured data, that frequency is at most `omega[-1]`.

        Parameters
        ----------
        unstable_poles : int, optional
            The number of the plant's poles with a positive real part, or outside the unit circle.
            Measured data need it. A rational plant is counted exactly, and refuses it.

        Returns
        -------
        list of ndarray
            Each box has one row for each loop, with its lowest and its highest gain. The ends
            themselves are excluded.

        Warns
        -----
        AccuracyWarning
            If measured samples visibly miss a resonance. There is no box then.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.inverse_nyquist_response("1/(s+1)^3").stable_gains()[0].round(3)
        array([[-1.,  8.]])
        """
        verdict = self._core.verdict(unstable_poles)
        if verdict.warns:
            warn(f"no stable gains are shown: {verdict.reason}")
        return [box.copy() for box in verdict.boxes]

    def margins(self, gains: Numbers = 1, *, unstable_poles: int | None = None) -> Margins:
        """Find the gain and phase margin that each loop's band guarantees.

        The bands are those of the rows, of the columns, or under `perron_scaling`, whichever
        guarantee most. They are followed over all frequencies, whatever `omega` is. The true
        margins are at least as large.

        Parameters
        ----------
        gains : array_like
            One gain for each loop, or one for all. With a controller as the precompensator it is 1.
        unstable_poles : int, optional
            As for `stable_gains`.

        Returns
        -------
        Margins
            The arrays `gain`, as factors, and `phase`, in degrees, with one value for each loop.
            `lowest_gain` holds the factors by which the gains may fall.

        Raises
        ------
        ValueError
            If the loop is not stable, or a band covers its critical point.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.inverse_nyquist_response("1/(s+1)^3").margins(2)
        loop 1  gain margin 4, phase margin 67.6 degrees
        """
        core = self._core
        check_count(core.plant, unstable_poles)
        values = core.read_gains(gains)
        margins, _ = guaranteed_margins(core.plant, core.inverse, values, unstable_poles)
        if core.plant.is_rational and margins.gain.max() > _BEYOND_THE_GRID:
            for box in core.verdict(None).boxes:
                if ((box[:, 0] < values) & (values < box[:, 1])).all():
                    is_open = np.isinf(np.where(values > 0, box[:, 1], box[:, 0]))
                    margins.gain[is_open & is_open.all()] = np.inf
        return margins

    def tune(
        self,
        kind: Literal["P", "PI", "PID"] = "PI",
        phase_margin: float = 45,
        *,
        bandwidth: Numbers | None = None,
        unstable_poles: int | None = None,
    ) -> RationalMatrix | DelayMatrix:
        """Tune the loops for a phase margin on their bands, and give the whole controller.

        Each loop gets k (1 + 1/(Ti s)) (1 + Td s)/(1 + Td s/10), or the part of that which `kind`
        names. It keeps a gain margin of about 1.25 too. The result is checked with the true delays.

        Parameters
        ----------
        kind : "P", "PI" or "PID"
            The kind of every loop. A discrete plant gets it by Tustin's substitution.
        phase_margin : float
            In degrees.
        bandwidth : float or array_like, optional
            Where each loop's gain crosses 1. By default it is as high as the margin allows, up to
            ten times the plant's fastest pole or zero.
        unstable_poles : int, optional
            As for `stable_gains`.

        Returns
        -------
        RationalMatrix or DelayMatrix
            The controller from the errors to the plant's inputs, with both compensators in it.
            `feedback(G * controller)` is the closed loop.

        Raises
        ------
        ValueError
            If no such loops are found. The message says which loop fails, and at which frequency.

        Warns
        -----
        UserWarning
            If the bands allow only loops that are far slower than the plant.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.inverse_nyquist_response("1/(s(s+1))").tune("P", bandwidth=0.75)
        [0.9375]
        """
        core = self._core
        check_count(core.plant, unstable_poles)
        goal = read_goal(core.plant, kind, phase_margin, bandwidth)
        design = tuned(core.plant, core.inverse, goal, unstable_poles)
        design.warn_if_sluggish()
        return cast(RationalMatrix, design.controller)

    def summary(self, unstable_poles: int | None = None) -> str:
        """Describe where dominance holds, and the stable gains or why there are none.

        Parameters
        ----------
        unstable_poles : int, optional
            As for `stable_gains`.

        Returns
        -------
        str
            The text that printing the array shows.
        """
        lines = self._core.lines(unstable_poles)
        size, (low, high) = self._core.plant.size, self.omega[[0, -1]]
        heading = f"{self._core.title()}, {size}×{size}, ω = {low:.4g} to {high:.4g}"
        return f"{heading}\n{tabulate(lines)}"

    def plot(
        self,
        gains: Numbers | None = None,
        *fmt: str,
        bands: Bands = "gershgorin",
        by: Drawn = None,
        ax: np.ndarray | Axes | None = None,
        title: str | None = None,
        **style: object,
    ) -> control.ControlPlot:
        """Draw the p×p array, with bands and critical points on its diagonal.

        Parameters
        ----------
        gains : array_like, optional
            The loop gains, which place the critical points. They are 1 by default.
        bands : "gershgorin", "ostrowski" or None
            Which discs to draw around the diagonal entries.
        by : "rows", "columns" or "scaled", optional
            Which entries make up the radii of the discs. By default it is the rows, unless the
            columns stay dominant up to a higher frequency. "scaled" is under `perron_scaling`,
            which is the default where only that keeps the bands off the critical points.
        ax : array of matplotlib axes, optional
            The p×p axes to draw on. By default a new figure is made.
        title : str, optional
            The title of the figure.
        fmt, style
            For the curves, as in matplotlib: a format such as "r--", and `color`, `linewidth`,
            `label` and their like.

        Returns
        -------
        control.ControlPlot
            The lines, the axes and the figure.
        """
        look = plots.Look(ax, title, fmt, style)
        return plots.plot_array(self._core, 1 if gains is None else gains, bands, by, look)

    def plot_dominance(
        self, *fmt: str, ax: Sequence[Axes] | None = None, title: str | None = None, **style: object
    ) -> control.ControlPlot:
        """Draw the dominance ratios of the rows and of the columns against frequency.

        Parameters
        ----------
        ax : pair of matplotlib axes, optional
            The axes to draw on. By default a new figure is made.
        title, fmt, style : optional
            As for `plot`.

        Returns
        -------
        control.ControlPlot
            The lines, the axes and the figure.
        """
        return plots.plot_ratios(self._core, plots.Look(ax, title, fmt, style))

    def __repr__(self) -> str:
        return printable(self.summary())

    def __reduce__(self) -> tuple[Any, ...]:
        core = self._core
        fields = core.inverse, core.omega, core.contour, core.values
        return restore_array, (core.plant.arguments, *fields)


def nyquist_array(plant: Plant, omega: Any, *, inverse: bool) -> NyquistArray:
    """On the user's frequencies, or on the default grid."""
    return cast(NyquistArray, wrap(SampledArray.of(plant, omega, inverse)))


def restore_array(arguments: tuple[Any, ...], *fields: Any) -> NyquistArray:
    """From a pickle, which holds this function's name and module."""
    return cast(NyquistArray, wrap(SampledArray(Plant(*arguments), *fields)))
