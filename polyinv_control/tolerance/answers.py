"""What the public functions return when given `tol=`."""

from collections import Counter

import numpy as np
from flint import fmpq_poly

from ..algebra.matrices.building import diagonal
from ..algebra.matrices.exact_fraction import ExactFraction, from_ratios
from ..algebra.matrices.exact_matrix import ExactMatrix, from_coefficients, from_table
from ..algebra.scalars.numbers import binary_exponent, binary_value, nearest_float
from ..algebra.scalars.polynomials import ONE, ZERO, Ratio
from ..aliases import Array
from ..analysis.roots import roots
from ..analysis.structure import Structure, pole_orders, zero_orders
from ..errors import SingularMatrixError
from ..systems.description import SINGULAR, Description
from ..systems.interconnect import static
from ..systems.realization.linearization import linearize
from .balancing import frequency_unit, is_faint
from .band import Tolerance
from .computed_model import ComputedModel, extremes
from .digits import rounded_source
from .minimality import MinimalPart
from .reductions.kronecker import Kronecker, kronecker_forms
from .reductions.separation import separations
from .zeros import ComputedMatrix


def entry_by_entry(G: ExactFraction) -> Description:
    """A description whose coefficients are those of the entries, since these carry the noise.

    Only entries of one row with the very same denominator share an unknown.
    """
    if G.least[1] == 1:
        return static(G.least[0])
    dens, nums, rows = [], [], []
    for i, row in enumerate(G.ratios()):
        for j, (_, den) in enumerate(row):
            if all(ratio.denominator != den for ratio in row[:j]):
                dens.append(den)
                nums.append([num if own == den else ZERO for num, own in row])
                rows.append(i)
    sums = from_table([[ONE if row == i else ZERO for row in rows] for i in range(G.shape[0])])
    description = Description.of(diagonal(dens).in_variable(G.variable), from_table(nums), sums)
    return description.with_transfer(G)


def computed(system: Description, tolerance: Tolerance) -> ComputedModel:
    """The system at a tolerance.

    An exact coprime fraction of a rounded transfer matrix stands for that matrix.
    """
    if (G := rounded_source(system)) is None:
        return ComputedModel(system, tolerance)
    return ComputedModel(minimal_transfer(G, tolerance).split.description(), tolerance)


def minimal_part(system: Description, tolerance: Tolerance) -> MinimalPart:
    """The transfer matrix of the system at a tolerance."""
    if (G := rounded_source(system)) is not None:
        return minimal_transfer(G, tolerance)
    return MinimalPart.checked(ComputedModel(system, tolerance))


def minimal_transfer(G: ExactFraction, tolerance: Tolerance) -> MinimalPart:
    """A transfer matrix at a tolerance.

    Its entries are trimmed first: the rounding of a zero coefficient is as uncertain as it is
    large, which no relative change of that coefficient could show.
    """
    model = ComputedModel(entry_by_entry(G), tolerance)
    if model.system.A.shape[0] and not model.is_large and model.entries != G.ratios():
        model = ComputedModel(entry_by_entry(from_ratios(model.entries, G.variable)), tolerance)
    return MinimalPart.checked(model)


def system_matrix(model: ComputedModel) -> ComputedMatrix:
    """[A B; -C D], whose zeros are the invariant zeros."""
    rank = model.system.A.shape[0] + model.rank
    return ComputedMatrix(model.system.system_matrix, model.tolerance, model.scales, rank)


def rough_features(system: Description, tolerance: Tolerance) -> Array:
    """Poles and zeros from floats alone, unchecked: good enough to place a grid."""
    pencil = linearize(system)
    if (parts := next(separations(pencil, tolerance), None)) is None:
        raise SingularMatrixError(SINGULAR)
    poles = np.linalg.eigvals(parts[0])
    unit = float(np.sqrt(extremes(poles, 1).prod()))
    zeros = next(kronecker_forms(system.system_matrix.coefficients(), tolerance, [unit])).zeros
    return np.concatenate([poles, zeros])


def rounded_transfer(least: MinimalPart, system: Description) -> ExactFraction:
    """Each entry in lowest terms.

    Entries that were reduced each by itself no longer give the McMillan degree exactly. They are
    then rounded, so that the noise warning knows them for computed data.
    """
    G = least.transfer
    if G.shape == (1, 1) or G.ratios() == system.transfer.ratios():
        return G
    ratios = [[Ratio(*map(_rounded, ratio)) for ratio in row] for row in G.ratios()]
    return from_ratios(ratios, G.variable)


def _rounded(polynomial: fmpq_poly) -> fmpq_poly:
    """To the digits of floats, but not to their range."""
    exponents = [binary_exponent(value) for value in polynomial.coeffs()]
    pairs = zip(polynomial.coeffs(), exponents, strict=True)
    return fmpq_poly([binary_value(nearest_float(value, -shift), shift) for value, shift in pairs])


def structure(least: MinimalPart) -> Structure:
    """That of the transfer matrix, which is that of a minimal system matrix less its states."""
    model = least.model
    if not model.system.A.shape[0]:
        return _matrix_structure(model.system.D, model.tolerance)
    if model.system.shape == (1, 1) and not model.is_large:
        num, den = least.transfer.ratio(0, 0)
        if not num:
            return _structure(Kronecker(np.zeros(0, complex), [], [0], [0]), least.poles)
        matrix = from_table([[num]], model.system.variable)
        zeros = ComputedMatrix(matrix, model.tolerance, model.scales, 1).zeros()
        zeros = zeros if len(zeros) == num.degree() else roots(num)
        return _structure(Kronecker(zeros, [num.degree() - den.degree()], [], []), least.poles)
    states, matrix = len(least.split.F), least.split.description().system_matrix
    found = ComputedMatrix(matrix, model.tolerance, model.scales, states + model.rank).structure()
    degrees = list((Counter(found.degrees) - Counter({1: states})).elements())
    return _structure(found._replace(degrees=degrees), least.poles)


def _matrix_structure(matrix: ExactMatrix, tolerance: Tolerance) -> Structure:
    """That of a polynomial matrix by itself. An entry that is faint throughout counts as zero."""
    floats = matrix.coefficients()
    if (noise := is_faint(floats).all(axis=0) & floats.any(axis=0)).any():
        matrix = from_coefficients(floats * ~noise).in_variable(matrix.variable)
    scales = np.full(2, frequency_unit(floats, tolerance.tol))
    return _structure(ComputedMatrix(matrix, tolerance, scales).structure(), np.zeros(0, complex))


def _structure(form: Kronecker, poles: Array) -> Structure:
    zeros, degrees, right, left = form
    at_infinity = pole_orders(degrees), zero_orders(degrees)
    return Structure(len(degrees), poles, zeros, *at_infinity, right, left)
