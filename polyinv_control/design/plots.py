"""Pictures of Nyquist arrays."""

from typing import Any, NamedTuple

import control
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.cbook import normalize_kwargs
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from ..algebra.evaluation.solves import solve_each
from ..algebra.printing.figures import drawable, plain
from ..aliases import Array, Floats
from ..errors import InputError
from . import dominance
from .dominance import SCALED, SIDES
from .sampled_array import SampledArray

_CURVE, _BAND, _CRITICAL, _FAINT = "#14508c", "#d98a1f", "#c0202a", "0.65"
_ARROW = {"arrowstyle": "-|>", "mutation_scale": 13, "shrinkA": 0, "shrinkB": 0}
_LABEL_BOX = {"boxstyle": "round,pad=0.12", "color": "white", "alpha": 0.75, "linewidth": 0}
# This many outlined discs show the shape of a band without hiding its curve.
_DISCS = 28
# This many frequency labels fit along a curve without crowding it.
_MARKS = 3
# Over the view's side: the radius of the widest disc, and the room around the critical point.
_WIDEST, _CLEAR = 0.55, 0.13
_ROUNDING = 1e-14  # beside the largest entry of its row, such an entry is a rounded zero
_WIDE = 0.9  # beyond the crossover, the view ends where the dominance ratio passes this
_ROOM = 0.2  # of the critical gain; a band that may end does so before it comes this near


class Look(NamedTuple):
    """The user's own axes, title and style of lines."""

    ax: Any
    title: str | None
    fmt: tuple[str, ...]
    style: dict[str, Any]

    def draw(self, plot: Any, x: Array, y: Array, **usual: Any) -> list[Any]:
        """The user's style replaces the usual one, whichever of its names it goes by."""
        style = normalize_kwargs(self.style, Line2D)
        if self.fmt:
            usual.pop("color", None)
        try:
            return list(plot(x, y, *self.fmt, **{**usual, **style}))
        except (AttributeError, ValueError, TypeError) as error:
            raise InputError(f"cannot draw with this style: {error}") from None


def plot_array(
    array: SampledArray, gains: Any, bands: str | None, by: str | None, look: Look
) -> control.ControlPlot:
    """Draw the p×p Nyquist array, with one plot for each entry."""
    size, points, (rows, columns) = array.plant.size, array.critical_points(gains), array.labels()
    radii, note = _bands(array, gains, bands, by)
    side = 5.2 if size == 1 else max(3.9 * (2 / size) ** 0.4, 2.0)
    figure, axes = _axes(look, array.title() + note, (size, size), (side * size + 0.4,) * 2)
    lines = np.empty((size, size), dtype=object)
    shown = [_shown(array, i, radii[:, i], points[i]) for i in range(size)]
    largest = np.abs(array.values).max(axis=2)
    for i, j in np.ndindex(size, size):
        here, curve = axes[i, j], array.values[:, i, j]
        curve = np.where(np.abs(curve) < _ROUNDING * largest[:, i], 0, curve)
        framed = shown[i]
        window = slice(framed[0], framed[-1] + 1)
        here.axhline(0, color=_FAINT, linewidth=0.6, zorder=0)
        here.axvline(0, color=_FAINT, linewidth=0.6, zorder=0)
        keep = np.append(curve[framed], 0)
        if i == j:
            spread = radii[framed, i]
            keep = np.concatenate(
                [keep, *(curve[framed] + spread * turn for turn in (1, 1j, -1, -1j))]
            )
            if np.isfinite(critical := points[i]):
                here.plot(critical, 0, "+", color=_CRITICAL, markersize=11, markeredgewidth=1.8)
                keep = np.append(keep, critical)
        span = _frame(here, keep)
        drawn = _until_it_leaves(here, curve, window, span) if i == j else window
        lines[i, j] = look.draw(
            here.plot, curve[drawn].real, curve[drawn].imag, color=_CURVE, linewidth=1.6
        )
        if i == j:
            _draw_band(here, curve[drawn], radii[drawn, i], span)
        avoided = float(points[i]) if i == j else np.inf
        _annotate(
            here, array.omega[window], curve[window], span, avoided, lines[i, j][0].get_color()
        )
        name = rf"$\hat q_{{{i + 1},{j + 1}}}$" if array.inverse else rf"$q_{{{i + 1},{j + 1}}}$"
        here.set_title(f"{name}:  {plain(columns[j])} → {plain(rows[i])}", fontsize=10)
        here.set_xlabel("Real" if i == size - 1 else "", fontsize=9)
        here.set_ylabel("Imaginary" if j == 0 else "", fontsize=9)
    return control.ControlPlot(lines, axes, figure)


def _bands(
    array: SampledArray, gains: Any, bands: str | None, by: str | None
) -> tuple[Floats, str]:
    """The radii to draw, with the shape (frequency, loop), and what the title says of them."""
    if bands not in ("gershgorin", "ostrowski", None):
        raise InputError(f'bands must be "gershgorin", "ostrowski" or None, not {bands!r}')
    values, points = array.values, array.critical_points(gains)
    with np.errstate(all="ignore"):
        Q = solve_each(values, np.eye(len(points))) if array.inverse else values
        is_small = dominance.spectral_radius(np.abs(Q * array.read_gains(gains))) < 1
    # Dominance is needed at so many frequencies; beyond them the loop gain stays below 1.
    needed = int(np.flatnonzero(~is_small).max(initial=-1)) + 1

    def covers(radii: Floats) -> Array:
        return np.asarray((np.abs(dominance.diagonals(values) - points) <= radii).any(axis=1))

    def fails(way: str) -> bool:
        return bool(covers(dominance.band_radii(values, way))[:needed].any())

    side = _dominant_side(values) if by in (None, SCALED) else str(by)
    if by is None and bands == "gershgorin" and fails(side) and not fails(SCALED):
        by = SCALED
    if bands == "ostrowski":
        radii = dominance.ostrowski_radii(values, -points, by or side)
    else:
        radii = dominance.band_radii(values, SCALED if by == SCALED else side) * bool(bands)
    way = f"scaled {side}" if by == SCALED else side
    note = f": {bands.capitalize()} bands by {way}" if bands and len(points) > 1 else ""
    if (covered := covers(radii)).any() and not covered[:needed].any():  # so the band may end
        room = _ROOM * np.nan_to_num(np.abs(points), posinf=0)
        if end := needed + int(covers(radii + room)[needed:].argmax()):
            radii[end:] = 0
            note += f"\nup to ω = {array.omega[end]:.3g}; above it, the loop gain is below 1"
    return radii, note


def _dominant_side(values: Array) -> str:
    """The rows, unless the columns stay dominant up to a higher frequency."""

    def held(by: str) -> int:
        worst = np.nan_to_num(dominance.ratios(values, by).max(axis=1))
        return int(np.argmax(np.append(worst, 1) >= 1))

    return max(SIDES, key=held)


def plot_ratios(array: SampledArray, look: Look) -> control.ControlPlot:
    """Radius over diagonal entry against frequency, for the rows and for the columns."""
    figure, axes = _axes(look, f"{array.title()}: dominance", (2, 1), (7.2, 5.6))
    lines = np.empty((2, 1), dtype=object)
    omega, perron, positive = array.omega, array.perron[0], array.omega > 0
    for k, (side, names) in enumerate(zip(("Row", "Column"), array.labels(), strict=True)):
        here, values = axes[k, 0], dominance.ratios(array.values, SIDES[k])
        lines[k, 0] = look.draw(here.semilogx, omega[positive], values[positive])
        (best,) = here.semilogx(omega[positive], perron[positive], "k:", linewidth=1.2)
        highest = float(np.clip(1.1 * np.fmax.reduce(values, axis=None), 1.2, 4))
        here.axhspan(1, 4, color=_CRITICAL, alpha=0.07, linewidth=0)
        here.axhline(1, color=_CRITICAL, linewidth=1)
        here.set(ylim=(0, highest if highest > 0 else 1.2), ylabel=f"{side} ratio", xmargin=0)
        here.grid(alpha=0.3)
        # The space keeps matplotlib from hiding a name that begins with an underscore.
        texts = [f" {plain(name)}" for name in (*names, "best scaling")]
        here.legend(
            [*lines[k, 0], best], texts, fontsize=8, loc="upper left", bbox_to_anchor=(1, 1)
        )
    axes[1, 0].set_xlabel("Frequency ω")
    return control.ControlPlot(lines, axes, figure)


def _axes(
    look: Look, usual_title: str, shape: tuple[int, int], inches: tuple[float, float]
) -> tuple[Any, Any]:
    if look.ax is None:
        figure, axes = plt.subplots(*shape, figsize=inches, squeeze=False, layout="constrained")
        title = plain(usual_title) if look.title is None else drawable(look.title)
        figure.suptitle(title, fontsize=12)
        return figure, axes
    if np.size(look.ax) != shape[0] * shape[1]:
        raise InputError(f"ax must hold {shape[0]}×{shape[1]} axes")
    axes = np.reshape(look.ax, shape)
    if look.title is not None:
        axes[0, 0].figure.suptitle(drawable(look.title), fontsize=12)
    return axes[0, 0].figure, axes


def _shown(array: SampledArray, loop: int, radii: Floats, point: float) -> Array:
    """The frequencies at which a diagonal entry is near enough to its critical point to matter."""
    curve, critical = array.values[:, loop, loop], abs(point) if np.isfinite(point) else 0.0
    sizes = np.where(np.isfinite(curve), np.abs(curve), np.inf)
    order = slice(None) if array.inverse else slice(None, None, -1)
    if array.inverse:
        reach = max(
            3 * sizes.min(initial=1e300), 1.8 * critical, 1.5 * min(sizes[0], 20 * critical)
        )
        crossings = np.flatnonzero(
            (curve.imag[:-1] > 0) & (curve.imag[1:] <= 0) & (curve.real[1:] < 0)
        )
        if len(crossings) and sizes[crossings[0]] < 5 * reach:  # the gain margin is read there
            reach = max(reach, 1.25 * sizes[crossings[0]])
    else:
        has_settled = sizes[0] < 1.2 * sizes[np.argmax(array.omega >= 2 * array.omega[0])]
        reach = max(4 * critical, 10 * sizes[0] if has_settled else 0, 3 * sizes.min(initial=1e300))
    is_near = sizes[order] <= reach
    if array.inverse:  # dead times bring the curve back again and again, with ever wider discs
        is_wide = (radii > _WIDE * sizes) & (sizes > 1.8 * critical) & (sizes > 3 * sizes[0])
        has_left = np.logical_or.accumulate(
            (~is_near | is_wide) & np.logical_or.accumulate(is_near)
        )
        is_near &= ~has_left | (sizes <= critical)
    near = np.flatnonzero(is_near)
    places = np.arange(len(curve))[order]
    # What lies between two near stretches may be far, and must not stretch the frame.
    first = np.arange(max(near[0], 1) + 1) if len(near) else np.arange(len(curve))
    return np.sort(places[np.union1d(first[: len(curve)], near)])


def _until_it_leaves(ax: Any, curve: Array, window: slice, span: float) -> slice:
    """The window, and what follows it up to where the curve is well outside the view."""
    is_far = np.abs(curve - _middle(ax)) > span
    beyond = window.stop + np.flatnonzero(is_far[window.stop :])
    return slice(0, beyond[0] + 1) if len(beyond) else slice(None)


def _along(curve: Array, fractions: Floats) -> Array:
    """The samples nearest to these fractions of the curve's length."""
    lengths = np.append(0, np.cumsum(np.nan_to_num(np.abs(np.diff(curve)))))
    places: Array = np.searchsorted(lengths, fractions * lengths[-1])
    return places.clip(max=len(curve) - 1)


def _middle(ax: Any) -> complex:
    return complex(np.mean(ax.get_xlim()), np.mean(ax.get_ylim()))


def _draw_band(ax: Any, curve: Array, radii: Floats, span: float) -> None:
    """Shade the discs that belong to the view, and outline some at even steps along the curve.

    A disc that is wider than the view shows no outline that could be told from a line, and would
    only flood the panel.
    """
    distances = np.where(
        (radii > 0) & (radii < _WIDEST * span), np.abs(curve - _middle(ax)), np.nan
    )
    shaded, near = np.flatnonzero(distances - radii < span), np.flatnonzero(distances < 0.85 * span)
    centres, sizes = curve[shaded], radii[shaded]
    if len(near):  # more discs between the samples make the band's edge smooth
        steps = np.linspace(near[0], near[-1], 4 * len(near))
        steps = steps[np.isin(np.floor(steps), near) & np.isin(np.ceil(steps), near)]
        centres = np.append(centres, np.interp(steps, near, curve[near]))
        sizes = np.append(sizes, np.interp(steps, near, radii[near]))
        near = near[np.unique(_along(curve[near], np.linspace(0, 1, _DISCS)))]
    for middles, reaches, style in (
        (centres, sizes, {"facecolor": "#fbeedb", "edgecolor": "none", "zorder": -2}),
        (curve[near], radii[near], {"facecolor": "none", "edgecolor": _BAND, "linewidth": 0.55}),
    ):
        discs = [Path.circle((c.real, c.imag), r) for c, r in zip(middles, reaches, strict=True)]
        ax.add_collection(PathCollection(discs, **style), autolim=False)


def _frame(ax: Any, points: Array) -> float:
    """Square limits around the points, so that discs are round; returns the side."""
    points = points[np.isfinite(points)]
    low = complex(points.real.min(), points.imag.min())
    high = complex(points.real.max(), points.imag.max())
    span = 1.22 * max((high - low).real, (high - low).imag) or 1.0
    corner = (low + high) / 2 - span * (0.5 + 0.5j)
    ax.set(xlim=(corner.real, corner.real + span), ylim=(corner.imag, corner.imag + span))
    ax.set_aspect("equal")
    ax.tick_params(labelsize=8)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    return span


def _annotate(
    ax: Any, omega: Floats, curve: Array, span: float, avoided: float, color: Any
) -> None:
    """Arrows towards higher frequency, and a few frequencies that keep clear of a point."""
    usable = np.isfinite(curve)
    omega, curve = omega[usable], curve[usable]
    if len(curve) < 3 or np.abs(curve - curve[0]).max() < 0.05 * span:
        ax.plot(curve[:1].real, curve[:1].imag, "o", color=color, markersize=4)  # it hardly moves
        return
    for k in _along(curve, np.array([0.36, 0.7])).clip(1):
        tip, step = curve[k], curve[k] - curve[k - 1]
        tail = tip - 0.01 * span * step / (abs(step) or 1)
        arrow = _ARROW | {"color": color}
        ax.annotate("", (tip.real, tip.imag), (tail.real, tail.imag), arrowprops=arrow)
    marked: list[complex] = []
    for k in _along(curve, np.linspace(0.18, 0.88, _MARKS)).clip(1):
        w, spot = _round_mark(omega, curve, k, span)
        if all(abs(spot - other) > 0.22 * span for other in marked):
            step = curve[k] - curve[k - 1]
            side = -1j * step / (abs(step) or 1)
            if abs((spot + 0.25 * span * np.sign(side.real) - _middle(ax)).real) > 0.52 * span:
                side = -side  # the label would cross the frame
            if min(abs(spot + k * _CLEAR * span * side - avoided) for k in (0, 1)) < _CLEAR * span:
                continue
            ax.plot(spot.real, spot.imag, "o", color=color, markersize=3.5)
            ax.annotate(
                f"{w:g}" if marked else f"ω = {w:g}",
                (spot.real, spot.imag),
                (6 * side.real, 6 * side.imag),
                textcoords="offset points",
                fontsize=8,
                ha="left" if side.real > 0.3 else "right" if side.real < -0.3 else "center",
                va="bottom" if side.imag > 0.3 else "top" if side.imag < -0.3 else "center",
                bbox=_LABEL_BOX,
            )
            marked.append(spot)


def _round_mark(omega: Floats, curve: Array, k: int, span: float) -> tuple[float, complex]:
    """The roundest frequency whose point is near sample k, and that point."""
    for digits in (1, 2, 3):
        w = float(f"{omega[k]:.{digits}g}")
        spot = complex(np.interp(w, omega, curve))
        if omega[0] <= w <= omega[-1] and abs(spot - curve[k]) < 0.1 * span:
            return w, spot
    return float(omega[k]), complex(curve[k])
