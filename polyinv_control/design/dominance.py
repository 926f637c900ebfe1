"""Measures of diagonal dominance, for arrays of shape (frequency, p, p)."""

import numpy as np

from ..aliases import Array, Floats
from ..errors import InputError

Band = tuple[float, float]
SIDES = ("rows", "columns")
SCALED = "scaled"  # under the diagonal scaling that is best at each frequency
# Relative to the largest entry, this is just above rounding, so it barely moves the scaling.
_TRACE_COUPLING = 1e-14
TINY = 1e-300  # keeps a size that may vanish positive, so that it can divide or scale
# A longer list of bands is cut short to fit on a line, and its last place counts the rest.
_MOST_BANDS = 4


def diagonals(values: Array) -> Array:
    """Return the diagonal of the array at each frequency, with shape (frequency, p)."""
    return np.diagonal(values, axis1=1, axis2=2)


def finite(values: Array) -> Array:
    """At which frequencies every entry is finite."""
    return np.asarray(np.isfinite(values).all(axis=(-2, -1)))


def spectral_radius(sizes: Floats) -> Floats:
    """Of each matrix; infinite if it has an entry that is."""
    is_finite = finite(sizes)
    eigenvalues = np.linalg.eigvals(np.where(is_finite[..., None, None], sizes, 0))
    return np.where(is_finite, np.abs(eigenvalues).max(axis=-1), np.inf)


def _off_diagonal(values: Array) -> Floats:
    return np.where(np.eye(values.shape[1], dtype=bool), 0.0, np.abs(values))


def line_sums(sizes: Floats, by: str) -> Floats:
    """The sum of each row, or of each column."""
    if by not in SIDES:
        raise InputError(f'by must be "rows" or "columns", not {by!r}')
    return np.asarray(sizes.sum(axis=2 if by == "rows" else 1))


def radii(values: Array, by: str) -> Floats:
    """The Gershgorin radii of the rows or of the columns."""
    return np.where(np.isnan(diagonals(values)), np.nan, line_sums(_off_diagonal(values), by))


def band_radii(values: Array, by: str) -> Floats:
    """Those of the rows, of the columns, or under the best scaling."""
    if by != SCALED:
        return radii(values, by)
    return perron(values)[0][:, None] * np.abs(diagonals(values))


def ratios(values: Array, by: str) -> Floats:
    """Radius over diagonal entry; below 1 means dominant."""
    with np.errstate(all="ignore"):
        result: Floats = radii(values, by) / np.abs(diagonals(values))
    return result


def ostrowski_radii(values: Array, offsets: Floats, by: str) -> Floats:
    """Each radius times the largest ratio among the other loops, once `offsets` close them."""
    own = radii(values, by)
    with np.errstate(all="ignore"):
        closed = own / np.abs(diagonals(values) + offsets)
    others = np.where(np.eye(values.shape[1], dtype=bool), 0.0, closed[:, None, :])
    result: Floats = own * others.max(axis=2)
    return result


def perron(values: Array) -> tuple[Floats, Floats]:
    """The least ratio that a diagonal scaling gives all rows, and that scaling."""
    count, size, _ = values.shape
    with np.errstate(all="ignore"):
        comparison = _off_diagonal(values) / np.abs(diagonals(values))[:, :, None]
    usable = finite(comparison) & finite(values)
    roots, scalings = np.full(count, np.nan), np.full((count, size), np.nan)
    # A triangular array has no positive Perron vector; a trace of coupling gives it one.
    trace = _TRACE_COUPLING * comparison[usable].max(axis=(1, 2), keepdims=True) + TINY
    eigenvalues, vectors = np.linalg.eig(comparison[usable] + trace * (1 - np.eye(size)))
    largest = eigenvalues.real.argmax(axis=1)
    vector = np.abs(vectors[np.arange(len(largest)), :, largest])
    roots[usable] = spectral_radius(comparison[usable])
    scalings[usable] = vector / vector.max(axis=1, keepdims=True)
    return roots, scalings


def bands(omega: Floats, holds: Array) -> list[Band]:
    """The first and last frequency of each run of True."""
    edges = np.flatnonzero(np.diff(np.pad(holds, 1))).reshape(-1, 2)
    return [(float(omega[first]), float(omega[last - 1])) for first, last in edges]


def describe_bands(found: list[Band]) -> str:
    """Describe the frequency bands in words, abridging a long list."""
    texts = [f"{low:.4g}" if low == high else f"{low:.4g} to {high:.4g}" for low, high in found]
    if len(texts) > _MOST_BANDS:
        rest = texts[_MOST_BANDS - 1 :]
        texts[-len(rest) :] = [f"and {len(rest)} more bands up to {found[-1][1]:.4g}"]
    return "ω = " + ", ".join(texts)
