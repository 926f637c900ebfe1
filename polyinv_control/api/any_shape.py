"""The rank, the null spaces and the generalised inverse of a matrix of any shape."""

from __future__ import annotations

from typing import cast

import control

from ..analysis.nonsquare.generalized_inverses import pseudo_inverse, regular_part
from ..analysis.nonsquare.nullspace import minimal_basis
from ..inversion.dispatch import Options
from ..models.loops import like_argument
from ..models.polymatrix import PolyMatrix
from ..models.reader import is_left, read_one
from ..models.screening import rank_at_tol, screened
from ..models.signatures import EngineLike, LeftOrRight, SystemLike, takes_engine
from ..models.transfer_matrices import DelayMatrix, ParametricMatrix, RationalMatrix
from ..models.value import wrap
from ..systems.system import numeric


def rank(G: SystemLike) -> int:
    """Find the normal rank, which the matrix has at all but some isolated points.

    Parameters
    ----------
    G : anything that `rational` takes
        A matrix or system of any shape. Parameters count as having arbitrary values.

    Returns
    -------
    int
        The exact rank. For a model with its own `tol`, it is the rank to within that.

    Warns
    -----
    AccuracyWarning
        If computed data are within rounding of a lower rank.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.rank("[s^2, s; s, 1]")
    1
    """
    if (found := rank_at_tol(given := read_one(G, "G"))) is not None:
        return found
    return len(regular_part(screened(given, only_rank=True))[0])


def nullspace(G: SystemLike, side: LeftOrRight = "right") -> PolyMatrix:
    """Find a minimal polynomial basis of the right or the left null space.

    Parameters
    ----------
    G : anything that `rational` takes
        A matrix or system of any shape and rank.
    side : "right" or "left"
        With "right" the columns of the result N are the basis, and G N = 0. With "left" its rows
        are, and N G = 0.

    Returns
    -------
    PolyMatrix
        The basis in Popov form, the lowest degree first. Its degrees are the minimal indices. It
        has no columns, or no rows, if the null space holds only zero.

    Warns
    -----
    AccuracyWarning
        If computed data are within rounding of another rank or other degrees.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.nullspace("[1/(s+1), 2/(s+3)]")
    [-2*s - 2;
        s + 3]
    """
    left = is_left(side)
    return cast(PolyMatrix, wrap(minimal_basis(numeric(screened(read_one(G, "G"))), left=left)))


@takes_engine
def pinv(
    G: SystemLike,
    *,
    method: str = "auto",
    engine: EngineLike = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> RationalMatrix | ParametricMatrix | DelayMatrix | control.TransferFunction:
    """Compute the Moore-Penrose inverse for a real variable.

    The result X has G X G = G and X G X = X, and both G X and X G are symmetric. So at a real point
    where G keeps its rank, X is NumPy's `pinv` of G. At a complex point it is not, since nothing is
    conjugated, and X may have unstable poles.

    Parameters
    ----------
    G : anything that `rational` takes
        A matrix or system of any shape and rank.
    method, engine, workers, progress : optional
        How to compute; `inv` describes them.

    Returns
    -------
    RationalMatrix, ParametricMatrix, DelayMatrix or control.TransferFunction
        X, which is a `TransferFunction` if `G` is one of python-control's systems. The names of
        inputs and outputs change places.

    Warns
    -----
    AccuracyWarning
        If computed data are within rounding of another rank, or of other poles or zeros.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.pinv("[s, 1]")
    [s/(s^2 + 1);
     1/(s^2 + 1)]
    """
    options = Options(method, "exact", engine, workers, progress)
    return like_argument(G, pseudo_inverse(screened(read_one(G, "G")), options))
