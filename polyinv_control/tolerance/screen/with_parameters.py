"""The noise warning for a verdict on a model with parameters."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from flint import fmpq, fmpq_poly

from ...algebra.scalars.numbers import read_number
from ...algebra.symbolic.substitution import Substitution
from ...algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ...errors import InputError, SingularMatrixError
from ...systems.system import System, simplest
from ..digits import looks_computed
from .noise import NoiseChecks

# Short, so that they add no noise of their own, and unlikely to be special values.
_TRIALS = 1.37, -1.37, 1370.0, -1370.0, 0.00137, -0.00137, 0.0
_SHARE = 0.437  # of the way through a stable interval
_ADVICE = (
    "write what is exact as fractions or as products of parameters; subs(...).analyze(tol=1e-10) "
    "judges one value to within the noise"
)


def warn_of_noise_in_range(
    x: SymbolicMatrix | System, intervals: Callable[[], Sequence[tuple[float, float]]]
) -> None:
    """Run the checks of a numeric system, in each stable interval and at a few other values."""
    parts = x.model.parts if isinstance(x, System) else (x,)
    data = [
        fmpq_poly([fmpq(value, entry.den.leading_coefficient()) for value in side.coeffs()])
        for part in parts
        for entry in part.entries
        for side in (entry.num, entry.den)
    ]
    if not looks_computed(data):
        return
    if isinstance(x, SymbolicMatrix):
        is_A = x.is_polynomial and not x.is_transfer
        x = System.of_parts(x, None, None, None) if is_A else System.of_transfer(x)
    # Cancelled factors have had their warning.
    x = replace(x, model=x.model.in_domain(x.domain.with_cancelled(())))
    inner = [low + _SHARE * (high - low) for low, high in intervals() if high - low < float("inf")]
    for value in (*inner, *_TRIALS):
        numbers = {
            symbol.name: x.domain.number(read_number(float(f"{value * (1 + _SHARE * k):.4g}")))
            for k, symbol in enumerate(x.parameters)
        }
        with suppress(SingularMatrixError, InputError):  # or a function is not real there
            system = simplest(x.substituted(Substitution(x.domain, numbers)))
            checks = NoiseChecks(system.model, x.is_fraction, data=data)
            if checks.warn(cancellation=x.is_fraction, stability=True, advice=_ADVICE):
                return
