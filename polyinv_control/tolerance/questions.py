"""What can be asked of a system: exactly, behind the noise warning, or to within `tol`."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from flint import fmpq_poly

from ..aliases import Array
from ..analysis.roots import is_stable, roots
from ..analysis.structure import Structure, exact_structure
from ..engines.blas import single_threaded_blas
from ..errors import InputError
from ..inversion.dispatch import DEFAULTS, Options
from ..systems.description import Description
from ..systems.realization.least_descriptor import least_descriptor
from ..systems.realization.linearization import Descriptor
from ..systems.realization.observer_form import minimal_description
from ..systems.realization.state_space import Split, split_exactly
from ..systems.report import Analysis, analyze_exactly
from ..systems.system import System
from . import answers
from .band import Tolerance
from .computed_model import ComputedModel
from .diagnosis import analyze_numerically
from .minimality import MinimalPart
from .screen.noise import NoiseChecks


def with_tol(system: System, tol: float | None) -> System:
    """The system with the user's `tol` as its default, if one is given."""
    return system if tol is None else replace(system, tol=Tolerance.read(tol).tol)


def shared_tol(*systems: System) -> float | None:
    """The `tol` of a connection, which is as noisy as its noisiest part."""
    return max((system.tol for system in systems if system.tol is not None), default=None)


def noise_checks(system: System) -> NoiseChecks:
    """Those of a system, which are made only once."""
    return system.model.remembered(NoiseChecks, system.is_fraction)


def modes(system: System, tol: float | None) -> Array:
    """The roots of det A."""
    if (tol := _tol_of(system, tol)) is not None:
        with single_threaded_blas():  # NumPy's and SciPy's threads would compete
            return _computed(system, tol).poles
    noise_checks(system).warn()
    return roots(system.model.modes, system.model.mode_estimates)


def invariant_zeros(system: System, tol: float | None) -> Array:
    """Where the system matrix loses rank."""
    if (tol := _tol_of(system, tol)) is not None:
        with single_threaded_blas():
            return answers.system_matrix(_computed(system, tol)).zeros()
    noise_checks(system).warn(zeros=True)
    return roots(system.model.invariant_zeros, system.model.zero_estimates)


def transfer_poles(system: System, tol: float | None) -> Array:
    """The finite Smith-McMillan poles."""
    if (tol := _tol_of(system, tol)) is not None:
        with single_threaded_blas():  # so that the rounding does not depend on the cores
            return _minimal_part(system, tol).poles
    noise_checks(system).warn(cancellation=True)
    return roots(system.model.transfer_poles, system.model.mode_estimates)


def transmission_zeros(system: System, tol: float | None) -> Array:
    """The finite Smith-McMillan zeros."""
    if (tol := _tol_of(system, tol)) is not None:
        return transfer_structure(system, tol).finite_zeros
    noise_checks(system).warn(cancellation=True, zeros=True)
    return roots(system.model.transmission_zeros, system.model.zero_estimates)


def transfer_structure(system: System, tol: float | None) -> Structure:
    """The whole structure of the transfer matrix."""
    if (tol := _tol_of(system, tol)) is not None:
        return answers.structure(_minimal_part(system, tol))
    noise_checks(system).warn(cancellation=True, zeros=True, indices=True)
    model = system.model
    poles, zeros = model.transfer_poles, model.transmission_zeros
    return exact_structure(model.transfer, poles, zeros, model.mode_estimates, model.zero_estimates)


def transfer_matrix(system: System, tol: float | None, options: Options) -> Any:
    """C A^-1 B + D in lowest terms. A chosen method overrules the model's own `tol`."""
    if not system.model.is_numeric:
        return system.transfer(options)
    if tol is None and (options.method, options.arithmetic) == ("auto", "exact"):
        tol, options = system.tol, options if system.tol is None else DEFAULTS
    if tol is None:
        G = system.transfer(options)
        if options.arithmetic == "exact":
            noise_checks(system).warn(cancellation=True, entries=True)
        return G
    if options != DEFAULTS:
        raise InputError(
            "tol= has a method of its own, so it takes no method, arithmetic or engine"
        )
    G = answers.rounded_transfer(_minimal_part(system, tol), system.model)
    return G.relabelled(system.variable, system.signals)


def split(system: System, tol: float | None) -> Split:
    """The finite part in floats, and the polynomial part."""
    if (tol := _tol_of(system, tol)) is not None:
        return _computed(system, tol).split
    noise_checks(system).warn()
    return split_exactly(system.model)


def minimal_system(system: System, tol: float | None) -> System:
    """The same transfer matrix with no hidden mode."""
    if (tol := _tol_of(system, tol)) is not None:
        return replace(
            system, model=_minimal_part(system, tol).split.description(), is_fraction=False
        )
    noise_checks(system).warn(cancellation=True)
    return System(minimal_description(system.model), system.signals)


def minimal_descriptor(system: System) -> Descriptor:
    """The descriptor realisation of least order, at the model's own `tol`."""
    if system.tol is not None:
        least = _minimal_part(system, system.tol)
        is_improper = least.split.polynomial.degree > 0
        orders = answers.structure(least).infinite_pole_orders if is_improper else []
        return least_descriptor(least.split, orders)
    parts = split_exactly(minimal_description(system.model))
    noise_checks(system).warn(
        cancellation=True,
        indices=parts.polynomial.degree > 0,
        advice="give the model a tol, as in pmd(sys, tol=1e-10)",
    )
    return least_descriptor(parts)


def analysis(system: System, tol: float | None) -> Analysis:
    """All findings."""
    if (tol := _tol_of(system, tol)) is not None:
        return analyze_numerically(system.model, Tolerance.read(tol))
    if system.model.det:
        noise_checks(system).warn(cancellation=True, zeros=True, stability=True)
    return analyze_exactly(system.model)


def has_stable_poles(system: System) -> bool:
    """Whether all modes are stable, or all poles if it stands for a transfer matrix."""
    if system.tol is not None:
        own = minimal_system(system, None) if system.is_fraction else system
        return bool(analysis(own, None).internally_stable)
    model = system.model
    poles = model.transfer_poles if system.is_fraction else model.modes
    noise_checks(system).warn(cancellation=system.is_fraction, stability=True)
    return is_stable(poles, system.variable.is_discrete, model.mode_estimates)


def stated_transfer(system: System) -> Any:
    """The transfer matrix at the model's own `tol`; without one, the exact one with no warning."""
    is_exact = system.tol is None or not system.model.is_numeric
    return system.transfer() if is_exact else transfer_matrix(system, None, DEFAULTS)


def warn_of_noise(result: Description, sources: Iterable[System]) -> None:
    """Warn if a result rests on the rounding of the systems that it was computed from.

    Later calls cannot: they get the exact result, whose digits no longer look like a float's.
    """
    data: list[fmpq_poly] = []
    for checks in (noise_checks(x) for x in sources if x.model.is_numeric and x.tol is None):
        # A mode that is nearly hidden in one system no longer looks so in the connection.
        checks.warn(cancellation=True)
        data += checks.data
    if result.is_numeric:
        NoiseChecks(result, data=data).warn(cancellation=True, zeros=True, entries=True)


def _tol_of(system: System, tol: float | None) -> float | None:
    return system.tol if tol is None else tol


def _computed(system: System, tol: float) -> ComputedModel:
    return system.model.remembered(answers.computed, Tolerance.read(tol))


def _minimal_part(system: System, tol: float) -> MinimalPart:
    if system.is_fraction:
        return answers.minimal_transfer(system.model.transfer, Tolerance.read(tol))
    return answers.minimal_part(system.model, Tolerance.read(tol))
