"""Descriptor realisations of least order, for systems that were built with a known one."""

import numpy as np
import pytest
import scipy.linalg
from oracles import orthogonal, random_polymatrix

import polyinv_control as pc


def assert_realises(found, G, order, rank):
    A, B, C, D, E = found
    assert (len(A), np.linalg.matrix_rank(E) if len(E) else 0) == (order, rank)
    for s in (0.3 + 1j, -2j, 7 + 3j):
        value = C @ np.linalg.solve(s * E - A, B) + D
        assert np.allclose(value, G(s), rtol=1e-8, atol=1e-10 * np.abs(G(s)).max())


def known(rng):
    """Finite modes, chains at infinity, a non-dynamic mode and a hidden one."""
    finite, chains = int(rng.integers(0, 4)), rng.integers(2, 5, rng.integers(1, 3))
    E = scipy.linalg.block_diag(np.eye(finite + 1), *(np.eye(k, k=1) for k in chains), 0)
    A = np.diag([*-np.arange(1.0, finite + 2), *np.ones(chains.sum() + 1)])
    B, C = rng.integers(1, 99, (len(A), 3)) / 10, rng.integers(-99, 99, (2, len(A))) / 10
    B[0] = 0
    order = finite + chains.sum()
    return (A, B, C, np.ones((2, 3)), E), order, order - len(chains)


def test_a_polynomial_matrix_of_rank_one():
    G = pc.rational("[s^2, s; s, 1]")
    assert_realises(pc.pmd(G).to_descriptor(minimal=True), G, 3, 2)


@pytest.mark.parametrize("seed", range(20))
def test_the_order_is_that_of_the_construction(seed):
    (*parts, E), order, rank = known(np.random.default_rng(seed))
    sys = pc.descriptor(*parts, E=E) * np.diag([1, 1e-9, 1e7] if seed % 2 else [1, 1, 1])
    assert_realises(sys.to_descriptor(minimal=True), sys, order, rank)


@pytest.mark.parametrize("seed", range(12))
def test_the_order_follows_from_the_structure(seed):
    rng = np.random.default_rng(seed)
    G = (
        random_polymatrix(rng, 3, 2, 2, 0.6)
        @ random_polymatrix(rng, 2, 3, seed % 3, 0.6)
        / pc.rational("s + 2")
    )
    found = pc.structure(G)
    order = found.mcmillan_degree + len(found.infinite_pole_orders)
    assert_realises(pc.pmd(G).to_descriptor(minimal=True), G, order, found.mcmillan_degree)


@pytest.mark.parametrize("seed", range(10))
def test_computed_data_need_their_tol(seed):
    rng = np.random.default_rng(seed)
    (A, B, C, D, E), order, rank = known(rng)
    U, V = orthogonal(rng, len(A)), orthogonal(rng, len(A))
    parts = U @ A @ V, U @ B, C @ V, D
    found = pc.descriptor(*parts, E=U @ E @ V, tol=1e-10).to_descriptor(minimal=True)
    assert_realises(found, pc.descriptor(A, B, C, D, E=E), order, rank)
    with pytest.warns(pc.AccuracyWarning) as caught:
        pc.descriptor(*parts, E=U @ E @ V).to_descriptor(minimal=True)
    assert any("tol=" in str(warning.message) for warning in caught)


def test_a_static_gain_has_no_state():
    G = pc.rational("[2, 1]")
    assert_realises(pc.pmd(G).to_descriptor(minimal=True), G, 0, 0)
