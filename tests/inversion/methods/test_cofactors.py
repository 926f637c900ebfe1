"""Cofactors, against Gauss-Jordan."""

import numpy as np
import pytest

from polyinv_control.algebra.matrices.exact_matrix import from_coefficients
from polyinv_control.engines.base import Engine
from polyinv_control.inversion.methods import cofactors, gauss_jordan
from polyinv_control.inversion.problem import Problem


def assert_solves(problem):
    assert cofactors.solve(problem, Engine()) == gauss_jordan.solve(problem, Engine())


@pytest.mark.parametrize("size", [1, 2, 3])
@pytest.mark.parametrize("unit", [1, 0.1])
def test_every_kind_of_problem(size, unit):
    rng = np.random.default_rng(size)
    for _ in range(20):
        A, B, C = (
            from_coefficients(rng.integers(-1, 2, (rng.integers(1, 4), *shape)) * unit)
            for shape in ((size, size), (size, 2), (4, size))
        )
        assert_solves(Problem(A, det_only=True))
        for borders in ((None, None), (B, None), (None, C), (B, C)):
            assert_solves(Problem(A, *borders))


@pytest.mark.parametrize("bits", [1, 10, 11, 12, 13, 22, 26, 61])
def test_a_high_degree_on_both_sides_of_the_transforms_limit(bits):
    rng = np.random.default_rng(bits)
    for low in (-(2**bits), 2**bits - 1):
        assert_solves(Problem(from_coefficients(rng.integers(low, 2**bits + 1, (512, 2, 2)))))


def test_the_most_negative_machine_integer_changes_sign():
    assert_solves(Problem(from_coefficients(np.array([[[1, -(2**63)], [-(2**63), 1]]]))))
