"""The exact analysis of a system, and its report."""

from dataclasses import dataclass

import numpy as np

from ..algebra.matrices.building import block, identity
from ..algebra.matrices.exact_matrix import ExactMatrix
from ..algebra.printing.reports import MOST_ROOTS, list_roots, tabulate
from ..algebra.printing.streams import printable
from ..aliases import Array
from ..analysis.infinity import degrees_at_infinity
from ..analysis.invariants import normal_rank
from ..analysis.roots import is_stable, roots
from ..analysis.structure import pole_orders, rational_degrees_at_infinity, zero_orders
from .description import Description


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """The properties of a system, as `PMD.analyze` returns them.

    It prints as a report. If the system is not regular, all other findings are None.
    """

    regular: bool
    """Whether det A is not identically zero, so that solutions exist and are unique."""
    discrete: bool
    """Whether time is discrete."""
    order: int | None = None
    """The degree of det A: the number of free initial values."""
    index: int | None = None
    """One more than the degree of the polynomial part of A^-1; 0 if it has none."""
    proper: bool | None = None
    """Whether the transfer matrix is bounded at infinity; in discrete time, causal."""
    internally_stable: bool | None = None
    """Whether all roots of det A are strictly stable."""
    input_output_stable: bool | None = None
    """Whether bounded inputs give bounded outputs: stable poles and, if continuous, proper."""
    impulsive_modes: int | None = None
    """The number of zeros of A at infinity."""
    controllable: bool | None = None
    """Whether there is no finite input decoupling zero."""
    observable: bool | None = None
    """Whether there is no finite output decoupling zero."""
    controllable_at_infinity: bool | None = None
    """Whether the inputs can excite every impulsive mode."""
    observable_at_infinity: bool | None = None
    """Whether the outputs show every impulsive mode."""
    normal_rank: int | None = None
    """The normal rank of the transfer matrix."""
    mcmillan_degree: int | None = None
    """The number of poles of the transfer matrix, those at infinity included."""
    poles: Array | None = None
    """The roots of det A."""
    transfer_poles: Array | None = None
    """The finite poles of the transfer matrix."""
    input_decoupling_zeros: Array | None = None
    """The modes that the inputs cannot reach: the points at which [A B] loses rank."""
    output_decoupling_zeros: Array | None = None
    """The modes that the outputs do not show: the points at which [A; C] loses rank."""
    invariant_zeros: Array | None = None
    """The points at which the system matrix [A B; -C D] loses rank."""
    transmission_zeros: Array | None = None
    """The finite zeros of the transfer matrix."""

    def __repr__(self) -> str:
        return printable(tabulate(analysis_lines(self, MOST_ROOTS)))


def analysis_lines(report: Analysis, most_roots: int | None) -> dict[str, object]:
    """Return the rows of the printed report on an analysis."""
    lines: dict[str, object] = {"time": "discrete" if report.discrete else "continuous"}
    names = {
        "proper": "causal" if report.discrete else "proper",
        "mcmillan_degree": "McMillan degree",
        "input_output_stable": "input-output stable",
    }
    for field, value in vars(report).items():
        name = names.get(field, field.replace("_", " "))
        if isinstance(value, np.ndarray):
            lines[name] = list_roots(value, most_roots)
        elif value is not None and field != "discrete":
            lines[name] = ("no", "yes")[value] if isinstance(value, bool) else value
    if not report.regular:
        lines["regular"] = "no: det A is zero, so solutions are missing or not unique"
    return lines


def analyze_exactly(system: Description) -> Analysis:
    """Every finding from exact polynomials."""
    discrete = system.variable.is_discrete
    if not system.det:
        return Analysis(regular=False, discrete=discrete)
    G = system.transfer
    excess = sum(pole_orders(rational_degrees_at_infinity(G))) if G.excess > 0 else 0
    modes, zeros = system.mode_estimates, system.zero_estimates
    return assemble_analysis(
        discrete,
        _degrees_at_infinity(system),
        normal_rank(G.num),
        excess,
        (
            is_stable(system.modes, discrete, modes),
            is_stable(system.transfer_poles, discrete, modes),
        ),
        poles=roots(system.modes, modes),
        transfer_poles=roots(system.transfer_poles, modes),
        input_decoupling_zeros=roots(system.input_decoupling_zeros, modes),
        output_decoupling_zeros=roots(system.output_decoupling_zeros, modes),
        invariant_zeros=roots(system.invariant_zeros, zeros),
        transmission_zeros=roots(system.transmission_zeros, zeros),
    )


def _degrees_at_infinity(system: Description) -> list[list[int]]:
    """Those of A and of the two test matrices; theirs are left out where they hold no zero."""
    own = degrees_at_infinity(system.A, system.A.shape[0])
    if not zero_orders(own) and max(system.B.degree, system.C.degree) <= 0:
        return [own, [], []]  # A^-1, C A^-1 and A^-1 B are proper, so both have proper inverses
    return [own, *(degrees_at_infinity(M, M.shape[0]) for M in infinite_test_matrices(system))]


def infinite_test_matrices(system: Description) -> tuple[ExactMatrix, ExactMatrix]:
    """Return matrices whose zeros at infinity are the decoupling zeros there (Verghese)."""
    A, B, C, D = system.parts
    outputs, inputs = system.shape
    return (
        block([[A, B, None], [-C, D, identity(outputs)]]),
        block([[A.T, C.T, None], [-B.T, D.T, identity(inputs)]]),
    )


def assemble_analysis(
    discrete: bool,
    degrees: list[list[int]],
    rank: int,
    infinite_poles: int,
    stable: tuple[bool, bool],
    **found: Array,
) -> Analysis:
    """`degrees` are those at infinity of A and of the two test matrices."""
    return Analysis(
        regular=True,
        discrete=discrete,
        order=len(found["poles"]),
        index=max(1 - min(degrees[0], default=1), 0),
        proper=not infinite_poles,
        internally_stable=stable[0],
        input_output_stable=stable[1] and (discrete or not infinite_poles),
        impulsive_modes=sum(zero_orders(degrees[0])),
        controllable=not len(found["input_decoupling_zeros"]),
        observable=not len(found["output_decoupling_zeros"]),
        controllable_at_infinity=not zero_orders(degrees[1]),
        observable_at_infinity=not zero_orders(degrees[2]),
        normal_rank=rank,
        mcmillan_degree=len(found["transfer_poles"]) + infinite_poles,
        **found,
    )
