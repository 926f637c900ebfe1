"""Laurent expansions: the fundamental matrix sequence and the Markov parameters."""

from __future__ import annotations

from fractions import Fraction

from ..analysis.expansion import read_point
from ..inversion.dispatch import Options
from ..inversion.division import invert
from ..models.reader import read_one
from ..models.sequence import LaurentSequence, ParametricSequence, expansion_of
from ..models.signatures import Arithmetic, EngineLike, SystemLike, takes_engine
from ..systems.system import without_delays


@takes_engine
def fundamental_sequence(
    x: SystemLike,
    *,
    at: float | Fraction | str | None = None,
    method: str = "auto",
    arithmetic: Arithmetic = "exact",
    engine: EngineLike = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> LaurentSequence | ParametricSequence:
    """Expand A(s)^-1 as H_v s^v + ... + H_0 + H_-1 s^-1 + ..., its fundamental matrix sequence.

    Parameters
    ----------
    x : anything that `polymatrix` takes, or a PMD or a StateSpace
        The matrix A. For a PMD that is its own A, and for a `StateSpace` it is sI - A.
    at : rational number, optional
        Expand in powers of (s - at), and not about infinity. A may be singular at that point.
    method, arithmetic, engine, workers, progress : optional
        How to compute; `inv` describes them.

    Returns
    -------
    LaurentSequence or ParametricSequence
        The matrices H_k. Its `order` is v.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> H = pc.fundamental_sequence("[1, s; 0, 1]")
    >>> H.order, H[1]
    (1, array([[ 0., -1.],
           [ 0.,  0.]]))
    """
    options = Options(method, arithmetic, engine, workers, progress)
    given = read_one(x, "A")
    A = without_delays(given.core.model.A if given.has_states else given.matrix())
    return expansion_of(invert(A, options), read_point(at))


@takes_engine
def markov_parameters(
    sys: SystemLike,
    *,
    at: float | Fraction | str | None = None,
    method: str = "auto",
    arithmetic: Arithmetic = "exact",
    engine: EngineLike = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> LaurentSequence | ParametricSequence:
    """Expand the transfer matrix of a system in powers of s, as `fundamental_sequence` does A^-1.

    Parameters
    ----------
    sys : anything that `rational` takes
        The system, which may be improper.
    at : rational number, optional
        Expand in powers of (s - at), and not about infinity.
    method, arithmetic, engine, workers, progress : optional
        How to compute; `inv` describes them.

    Returns
    -------
    LaurentSequence or ParametricSequence
        The coefficients. For state space, `H[0]` is D, `H[-1]` is C B and `H[-2]` is C A B.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> H = pc.markov_parameters("1/(z - 0.5)")
    >>> [H[-k].item() for k in range(4)]
    [0.0, 1.0, 0.5, 0.25]
    """
    options = Options(method, arithmetic, engine, workers, progress)
    return expansion_of(read_one(sys, "the system").system().transfer(options), read_point(at))
