"""The noise warning for questions that have no numerical answer to turn to."""

from ...algebra.matrices.building import block
from ...algebra.matrices.exact_fraction import ExactFraction, as_fraction
from ...algebra.matrices.exact_matrix import ExactMatrix
from ...systems.description import Description
from ...systems.system import System
from ..digits import looks_computed, polynomials_of
from .noise import NoiseChecks

EXACT_DEPENDENCE = (
    "leave out the dependent inputs or outputs, or write the dependence exactly, as a product of "
    "two smaller matrices"
)
_ADVICE = (
    f"structure(G, tol=1e-10) gives the rank, zeros and indices that they support; "
    f"{EXACT_DEPENDENCE}"
)


def warn_of_near_common_factor(A: ExactMatrix, B: ExactMatrix, advice: str) -> None:
    """A common left factor is a hidden mode of A^-1 B, where it shows better than as a zero."""
    both = as_fraction(block([[A, B]]))
    if not looks_computed(polynomials_of(both)):
        return
    pairs = sorted([(A, B), (B, A)], key=lambda pair: -pair[0].degree)
    models = (Description.of(x, other, None) for x, other in pairs if x.shape[0] == x.shape[1])
    model = next((x for x in models if x.is_regular), None)
    if model is None or not NoiseChecks(model).warn(cancellation=True, advice=advice):
        warn_of_noise_in(both, advice=advice)


def warn_of_noise_in(
    x: ExactFraction | System, *, only_rank: bool = False, advice: str = _ADVICE
) -> None:
    """Warn if the rank rests on rounding, or else the zeros, the poles or the indices.

    The noise of a system shows in its own matrices, and no longer in its exact transfer matrix.
    """
    if isinstance(x, System):
        checks = x.model.remembered(NoiseChecks, x.is_fraction)
    elif 0 not in x.shape and looks_computed(polynomials_of(x)):
        checks = NoiseChecks(System.of_transfer(x).model, by_entries=True)
    else:
        return
    more = not only_rank
    checks.warn(rank=True, cancellation=more, zeros=more, indices=more, advice=advice)
