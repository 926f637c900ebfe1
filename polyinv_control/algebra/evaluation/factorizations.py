"""Ways to solve A(x) X = R at a batch of points. None need be accurate, as refinement checks all.

Each gives a function from R to X, both of the shape (row, point, column). Where A(x) is singular
in floats, X is not finite.
"""

from collections.abc import Callable

import numpy as np
import scipy.linalg
import scipy.sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from ...aliases import Array, Floats
from ...caching import cached_property
from .extended import SPARSE_SHARE, SplitMatrix, real_product, union
from .schur import SchurForm

Solver = Callable[[Array], Array]

_NARROW = 12  # diagonals on both sides together; up to here a band beats general sparse factors
_SCHUR_POINTS = 16  # a Schur form costs about as much as this many factorisations
_SCHUR_SIZE = 30  # smaller matrices are factored in no time


class Factoriser:
    """Chooses how to factor A, by its pattern and by the number of points."""

    def __init__(self, A: SplitMatrix) -> None:
        self.size = size = A.shape[0]
        places = [columns.astype(np.int64) * size + rows for rows, columns, _ in A.entries]
        pattern = union(places)  # column by column, as the solvers like it
        self._columns, self._rows = np.divmod(pattern, size)
        self._values = np.zeros((len(places), len(pattern)))
        self._largest = np.zeros((len(places), size))
        for power, (place, (rows, _, values)) in enumerate(zip(places, A.entries, strict=True)):
            self._values[power, np.searchsorted(pattern, place)] = values
            np.maximum.at(self._largest[power], rows, np.abs(values))
        self._is_sparse = size > _SCHUR_SIZE and len(pattern) <= SPARSE_SHARE * size**2

    def ways(self, count: int) -> list[tuple[Callable[[Array], Solver], int]]:
        """What to try in turn for so many points, each with the numbers that a point needs."""
        if self._is_sparse:
            way = self._superlu if self._band is None else self._banded
            return [(self._equilibrated(way), len(self._rows))]
        ways = [(self._equilibrated(self._dense), self.size**2)]
        return [(self._by_schur, 0), *ways] if self.schur_for(count) else ways

    def schur_for(self, count: int) -> tuple[SchurForm, Floats | None] | None:
        """The Schur form and E^-1, if A is a dense pencil and so many points pay for it."""
        pays = count >= _SCHUR_POINTS and self.size > _SCHUR_SIZE and len(self._values) == 2
        return self._schur if pays and not self._is_sparse else None

    def _equilibrated(self, way: Callable[[Array], Solver]) -> Callable[[Array], Solver]:
        """Rows of equal size make partial pivoting meaningful."""

        def factor(points: Array) -> Solver:
            powers = np.vander(points, len(self._values), increasing=True)
            scales = np.ldexp(1.0, -np.frexp(np.abs(powers) @ self._largest)[1])
            solve = way(powers @ self._values * scales[:, self._rows])
            return lambda right: solve(right * scales.T[:, :, None])

        return factor

    def _dense(self, entries: Array) -> Solver:
        transposes = np.zeros((len(entries), self.size, self.size), dtype=np.complex128)
        transposes[:, self._columns, self._rows] = entries
        factors = [lapack.zgetrf(matrix.T, overwrite_a=True)[:2] for matrix in transposes]
        return lambda right: np.stack(
            [lapack.zgetrs(*pair, right[:, k])[0] for k, pair in enumerate(factors)], axis=1
        )

    def _superlu(self, entries: Array) -> Solver:
        starts = np.searchsorted(self._columns, np.arange(self.size + 1))

        def factor(values: Array) -> Solver:
            matrix = scipy.sparse.csc_array((values, self._rows, starts), (self.size,) * 2)
            try:
                solve: Solver = splu(matrix).solve
            except RuntimeError:  # singular
                return lambda right: right * np.nan
            return solve

        solvers = list(map(factor, entries))
        return lambda right: np.stack([f(right[:, k]) for k, f in enumerate(solvers)], axis=1)

    @cached_property
    def _band(self) -> tuple[Array, int, int] | None:
        """A place for each unknown that makes the band narrow, and its width below and above."""

        def band(places: Array) -> tuple[Array, int, int] | None:
            offsets = places[self._rows] - places[self._columns]
            below, above = int(offsets.max(initial=0)), -int(offsets.min(initial=0))
            return (places, below, above) if below + above <= _NARROW else None

        if found := band(np.arange(self.size)):
            return found
        links = np.ones(len(self._rows)), (self._rows, self._columns)
        order = reverse_cuthill_mckee(scipy.sparse.csr_array(links, (self.size,) * 2))
        return band(np.argsort(order))

    def _banded(self, entries: Array) -> Solver:
        """The matrices of all points form one long band, so that LAPACK is called once."""
        assert self._band is not None
        places, below, above = self._band
        rows, columns = places[self._rows], places[self._columns]
        band = np.zeros((len(entries), self.size, 2 * below + above + 1), dtype=np.complex128)
        band[:, columns, below + above + rows - columns] = entries
        flat = band.reshape(-1, band.shape[2]).T
        factors, pivots, _ = lapack.zgbtrf(flat, below, above, overwrite_ab=True)

        def solve(right: Array) -> Array:
            ordered = np.empty(right.shape[::-1], dtype=np.complex128)
            ordered[:, :, places] = right.T
            stacked = ordered.reshape(len(ordered), -1).T
            found = lapack.zgbtrs(factors, below, above, stacked, pivots, overwrite_b=True)[0]
            return np.ascontiguousarray(found.T.reshape(ordered.shape).T[places])

        if len(entries) == 1 or (np.isfinite(factors).all() and factors[below + above].all()):
            return solve
        half = len(entries) // 2  # a singular point would spoil the others
        first, second = self._banded(entries[:half]), self._banded(entries[half:])
        return lambda right: np.concatenate([first(right[:, :half]), second(right[:, half:])], 1)

    @cached_property
    def _schur(self) -> tuple[SchurForm, Floats | None] | None:
        """For A = xE - F: the Schur form of E^-1 F, and E^-1 unless E is the identity."""
        constant, E = np.zeros((2, self.size, self.size))
        constant[self._rows, self._columns], E[self._rows, self._columns] = self._values
        try:
            inverse = None if np.array_equal(E, np.eye(self.size)) else np.linalg.inv(E)
            F = -constant if inverse is None else -inverse @ constant
            return (SchurForm(F), inverse) if np.isfinite(F).all() else None
        except scipy.linalg.LinAlgError:
            return None

    def _by_schur(self, points: Array) -> Solver:
        assert self._schur is not None
        form, inverse = self._schur
        return lambda right: form.states(
            right if inverse is None else real_product(inverse, right), points
        )
