"""An argument whose exact rank is about to decide an answer."""

from typing import Any

from ..algebra.matrices.exact_fraction import ExactFraction
from ..analysis.nonsquare.generalized_inverses import regular_part
from ..errors import InputError
from ..tolerance.questions import transfer_structure
from ..tolerance.screen.rank_noise import EXACT_DEPENDENCE, warn_of_noise_in
from .reader import Argument


def rank_at_tol(x: Argument) -> int | None:
    """That of a model with its own `tol`; None for anything else."""
    if x.has_states and x.core.tol is not None and x.core.model.is_numeric:
        return transfer_structure(x.core, None).normal_rank
    return None


def screened(x: Argument, *, only_rank: bool = False) -> Any:
    """The matrix, with the noise warning. It is refused if its own `tol` gives it a lower rank."""
    G, rank = x.transfer(), rank_at_tol(x)
    if rank is not None and rank < len(regular_part(G)[0]):
        raise InputError(
            f"{x.name} has rank {rank} only to within its tol, and this answer is exact; "
            f"{EXACT_DEPENDENCE}"
        )
    if isinstance(G, ExactFraction):
        warn_of_noise_in(x.core if x.has_states and rank is None else G, only_rank=only_rank)
    return G
