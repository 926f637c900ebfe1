"""The kernel for pencils, against Gauss-Jordan and FLINT's characteristic polynomial."""

import math

import numpy as np
import pytest
from flint import fmpq_mat
from oracles import decimal

import polyinv_control as pc
from polyinv_control.algebra.matrices.exact_matrix import from_coefficients
from polyinv_control.engines.base import Engine
from polyinv_control.inversion import dispatch, kernels
from polyinv_control.inversion.methods import gauss_jordan, interpolation, pencil
from polyinv_control.inversion.modular.primes import choose_primes
from polyinv_control.inversion.problem import Problem


def assert_solves(A, B=None, C=None):
    parts = [None if part is None else from_coefficients(part) for part in (A, B, C)]
    problem = Problem(*parts, det_only=B is None and C is None)
    found, expected = pencil.solve(problem, Engine()), gauss_jordan.solve(problem, Engine())
    assert found.det == expected.det
    assert not found.det or found.numerator == expected.numerator
    return found.det


def unimodular(rng, n):
    lower, upper = rng.integers(-1, 2, (2, n, n))
    return (np.tril(lower, -1) + np.eye(n, dtype=int)) @ (np.triu(upper, 1) + np.eye(n, dtype=int))


def random_floats(rng, n):
    return np.array([rng.standard_normal((n, n)), np.eye(n)])


@pytest.mark.parametrize("density", [0.2, 0.5, 1.0])
def test_any_degrees_with_polynomial_borders(density):
    rng = np.random.default_rng(int(10 * density))

    def sample(*shape):
        shape = (rng.integers(1, 4), *shape)
        return rng.integers(-2, 3, shape) * (rng.random(shape) < density)

    regular = 0
    for _ in range(60):
        n, inputs, outputs = rng.integers(1, [10, 4, 4])
        A, B, C = sample(n, n), sample(n, inputs), sample(outputs, n)
        for borders in ((None, None), (B, C), (B, None), (None, C)):
            regular += bool(assert_solves(A, *borders))
    assert regular > 40


@pytest.mark.parametrize("seed", range(12))
def test_repeated_eigenvalues_and_a_high_index(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 15))
    finite = np.arange(n) < rng.integers(0, n + 1)
    chains = np.diag((rng.random(n - 1) < 0.7) & (finite[1:] == finite[:-1]), 1)
    E = np.where(finite[:, None], np.eye(n, dtype=int), chains)
    A = np.where(finite[:, None], np.diag(rng.integers(0, 2, n)) + chains, np.eye(n, dtype=int))
    hidden = unimodular(rng, n) @ np.array([-A, E]) @ unimodular(rng, n)
    B, C = rng.integers(-3, 4, (1, n, 2)), rng.integers(-3, 4, (1, 3, n))
    assert assert_solves(hidden, B, C).degree() == finite.sum()


@pytest.mark.parametrize("k", [1, 2, 5])
def test_a_singular_pencil_without_constant_null_vectors(k):
    rng, n = np.random.default_rng(k), 2 * k + 1
    blocks = np.zeros((2, n, n), dtype=int)
    for power in range(2):
        blocks[power, :k, : k + 1] = np.eye(k, k + 1, power)
        blocks[power, k:, k + 1 :] = np.eye(k + 1, k, -power)
    A = unimodular(rng, n) @ blocks @ unimodular(rng, n)
    assert assert_solves(A) == assert_solves(A, np.ones((1, n, 1), dtype=int)) == 0


@pytest.mark.parametrize("seed", range(20))
def test_primes_that_divide_pivots_or_the_whole_determinant(seed):
    rng, n = np.random.default_rng(seed), 6
    primes = choose_primes(250, terms=n + 1)
    A = rng.integers(-3, 4, (2, n, n)) * rng.choice([1, *primes[:3]], (2, n, n))
    if seed % 2:
        A[:, :, 0] *= primes[0]
        A[:, :, 1] *= primes[seed % len(primes)]
    assert assert_solves(A)
    assert assert_solves(A, rng.integers(-3, 4, (1, n, 2)), rng.integers(-3, 4, (2, 2, n)))


def test_primes_that_replace_unlucky_ones_may_be_unlucky_too():
    primes = choose_primes(400, terms=4).tolist()
    for count in range(1, len(primes)):
        A = np.array([np.eye(3), np.ones((3, 3))], dtype=int).astype(object)
        A[:, :, 0] *= math.prod(primes[:count]) * primes[min(count + 2, len(primes) - 1)]
        assert assert_solves(A.tolist(), np.array([[[1], [2], [3]]]))


@pytest.mark.parametrize("spread", [0, 40])
def test_badly_scaled_floats(spread):
    rng, n = np.random.default_rng(spread), 10
    left, right = 10.0 ** rng.integers(-spread, spread + 1, (2, n))
    A = left[:, None] * rng.standard_normal((2, n, n)) * right
    A[1, :, :2] = 0
    assert assert_solves(A, rng.standard_normal((1, n, 2)), rng.standard_normal((1, 1, n)))


def test_auto_takes_it_for_a_state_space_and_agrees_with_flint(monkeypatch):
    monkeypatch.setattr(interpolation, "solve", None)
    A = random_floats(np.random.default_rng(0), 60)
    expected = fmpq_mat([[-decimal(x) for x in row] for row in A[0].tolist()]).charpoly()
    for options in ({}, {"engine": "serial"}, {"workers": 3}):
        assert dispatch.determinant(from_coefficients(A), dispatch.Options(**options)) == expected


def test_a_stage_may_be_cut_into_single_steps(monkeypatch):
    monkeypatch.setattr(pencil, "_CALL_SECONDS", 1e-12)
    rng = np.random.default_rng(1)
    A = rng.integers(-5, 6, (3, 7, 7))
    A[2, :3] = 0
    assert assert_solves(A, rng.integers(-5, 6, (2, 7, 2)), rng.integers(-5, 6, (2, 2, 7)))


def test_auto_answers_without_the_kernel(monkeypatch):
    A = pc.PolyMatrix.from_coefficients(random_floats(np.random.default_rng(3), 16))
    expected = pc.det(A, method="interpolation")
    monkeypatch.setattr(kernels, "obstacle", lambda *_: "it is absent")
    monkeypatch.setattr(pencil, "seconds_per_prime", lambda _: 0.0)
    assert pc.det(A, workers=2) == expected
