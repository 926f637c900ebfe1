"""The analysis of a system to within a tolerance."""

from ..algebra.matrices.building import block
from ..algebra.matrices.exact_matrix import ExactMatrix
from ..aliases import Array
from ..analysis.structure import zero_orders
from ..errors import SingularMatrixError
from ..systems.description import Description
from ..systems.report import Analysis, assemble_analysis, infinite_test_matrices
from . import answers
from .band import Tolerance
from .computed_model import ComputedModel
from .minimality import MinimalPart
from .zeros import ComputedMatrix


def analyze_numerically(system: Description, tolerance: Tolerance) -> Analysis:
    """Every finding to within a tolerance; a pole within noise of the boundary is not stable."""
    try:
        model = answers.computed(system, tolerance)
        poles = model.poles
    except SingularMatrixError:
        return Analysis(regular=False, discrete=system.variable.is_discrete)
    least = MinimalPart.checked(model)
    transfer, (unreached, unseen) = answers.structure(least), least.decoupling_zeros()
    return assemble_analysis(
        model.discrete,
        _numerical_degrees(model),
        transfer.normal_rank,
        sum(transfer.infinite_pole_orders),
        (model.are_stable(poles), model.are_stable(transfer.finite_poles)),
        poles=poles,
        transfer_poles=transfer.finite_poles,
        input_decoupling_zeros=unreached,
        output_decoupling_zeros=unseen,
        invariant_zeros=answers.system_matrix(model).zeros(),
        transmission_zeros=transfer.finite_zeros,
    )


def _numerical_degrees(model: ComputedModel) -> list[list[int]]:
    """Those at infinity of A and of the two test matrices."""

    def degrees(matrix: ExactMatrix, zeros: Array | None = None) -> list[int]:
        computed = ComputedMatrix(matrix, model.tolerance, model.pole_scales, matrix.shape[0])
        return computed.structure(zeros).degrees

    A, B, C, D = model.system.parts
    is_row_proper = sum(A.row_degrees) == model.order
    own = list(A.row_degrees) if is_row_proper else degrees(A, model.poles)
    if max(B.degree, C.degree, D.degree) > 0:
        return [own, *map(degrees, infinite_test_matrices(model.system))]
    if not zero_orders(own):
        return [own] * 3
    return [own, degrees(block([[A, B]])), degrees(block([[A.T, C.T]]))]
