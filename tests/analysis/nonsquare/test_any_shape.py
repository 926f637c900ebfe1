"""Ranks, null spaces and generalised inverses, held to their defining identities."""

import control
import numpy as np
import pytest
import sympy
from oracles import random_polymatrix, random_unimodular

import polyinv_control as pc
from polyinv_control import limits
from polyinv_control.algebra.scalars.polynomials import WITNESS_PRIME


def random_case(seed):
    """A matrix and its rank: polynomial or rational, deficient or not, and badly scaled or not."""
    rng = np.random.default_rng(seed)
    rows, columns = map(int, rng.integers(1, 5, 2))
    inner = int(rng.integers(1, min(rows, columns) + 1))
    left = (
        random_unimodular(rng, rows)[:, :inner]
        if seed % 2
        else random_polymatrix(rng, rows, inner, 1)
    )
    G = left * random_polymatrix(rng, inner, columns, int(rng.integers(0, 3)), density=0.7)
    if seed % 3 == 0:
        lags = "; ".join(f"1/(s + {k})^{k % 3}" for k in rng.integers(0, 5, columns))
        G = G * pc.rational(f"diag([{lags}])")
    if seed % 4 == 0:
        G = (
            np.diag([float(f"1e{k}") for k in rng.integers(-12, 12, rows)])
            * G
            * np.diag([float(f"1e{k}") for k in rng.integers(-9, 9, columns)])
        )
    values = G.to_sympy().subs({x: sympy.Rational(1009, 97) for x in G.to_sympy().free_symbols})
    return G, values.rank()


def is_zero(G):
    return G == 0 * G


@pytest.mark.parametrize("seed", range(60))
def test_the_null_spaces_are_minimal_bases(seed):
    G, rank = random_case(seed)
    found, right, left = pc.structure(G), pc.nullspace(G), pc.nullspace(G, side="left")
    assert pc.rank(G) == rank
    assert (right.shape, left.shape) == (
        (G.shape[1], G.shape[1] - rank),
        (G.shape[0] - rank, G.shape[0]),
    )
    assert list(right.column_degrees) == found.right_indices
    assert list(left.row_degrees) == found.left_indices
    for matrix, basis in ((G, right), (G.T, left.T)):
        if basis.shape[1]:
            assert is_zero(matrix @ basis)
            assert basis.is_column_proper
            assert pc.smith_form(basis) == pc.polymatrix(np.eye(*basis.shape))


@pytest.mark.parametrize("seed", range(60))
def test_the_four_penrose_equations(seed):
    G, _ = random_case(seed)
    X = pc.pinv(G)
    assert is_zero(G @ X @ G - G)
    assert is_zero(X @ G @ X - X)
    assert is_zero((G @ X).T - G @ X)
    assert is_zero((X @ G).T - X @ G)


@pytest.mark.parametrize(
    "seed", [seed for seed in range(40) if len(set(random_case(seed)[0].shape)) > 1]
)
def test_a_non_square_equation_is_solved_or_refused(seed):
    (A, rank), rng = random_case(seed), np.random.default_rng(seed)
    B = A @ random_polymatrix(rng, A.shape[1], 2, 1) / pc.rational("s + 7")
    assert A @ pc.solve(A, B) == B
    if rank < A.shape[0]:
        with pytest.raises(ValueError, match="no solution"):
            pc.solve(A, pc.nullspace(A, "left").T)


@pytest.mark.parametrize("A", ["[s, s; 1, 1]", "[1/s, 1/s; 1, 1]", "syms k; [k, k; s, s]"])
def test_a_singular_square_matrix_still_raises_and_names_pinv(A):
    for call in (lambda: pc.solve(A, "[1; 1]"), lambda: pc.inv(A)):
        with pytest.raises(pc.SingularMatrixError, match="pinv"):
            call()


def test_zero_matrices():
    assert pc.rank("[0, 0]") == 0
    assert pc.pinv("[0, 0]") == pc.rational("[0; 0]")
    assert pc.nullspace("[0, 0]") == pc.polymatrix("eye(2)")


@pytest.mark.parametrize(
    "text",
    [
        f"[{WITNESS_PRIME}s, 1, s; 0, s, 1/{WITNESS_PRIME}]",
        f"[s^2 + 1, 1, 1 + {WITNESS_PRIME}s]",
        f"[s, 1, 0; s, 1, {WITNESS_PRIME}]",
    ],
)
def test_an_unlucky_prime_changes_nothing(text):
    G = pc.polymatrix(text)
    assert is_zero(G @ pc.nullspace(G))
    assert list(pc.nullspace(G).column_degrees) == pc.structure(G).right_indices


def test_a_system_keeps_its_kind_and_its_labels():
    G = control.tf([[[1], [2]]], [[[1, 1], [1, 3]]], inputs=["a", "b"], outputs=["y"])
    X = pc.pinv(G)
    assert isinstance(X, control.TransferFunction)
    assert (X.input_labels, X.output_labels) == (["y"], ["a", "b"])
    assert np.allclose(X(0.7), np.linalg.pinv(G(0.7)))


@pytest.mark.parametrize(
    ("text", "rank"),
    [
        ("syms k; [k, s, 1; k^2, k*s, k]", 1),
        ("syms k; [k, s, 1; 1/s, k, 0]", 2),
        ("[exp(-s)/(s+1), 2, exp(-2s); 1, 1/s, 0]", 2),
        ("[exp(-s); exp(-1.41421356237s)] * [exp(-0.7182818s), 1, 1/s]", 1),
        ("[exp(-2.41421356237s), exp(-s), 0; exp(-1.41421356237s), 1, 0]", 1),
    ],
)
def test_parameters_and_dead_times(text, rank):
    G = pc.rational(text)
    X, at = pc.pinv(G), lambda x: (x.subs(k=3) if isinstance(x, pc.ParametricMatrix) else x)(0.4)
    assert pc.rank(G) == rank
    assert np.allclose(at(X), np.linalg.pinv(at(G), 1e-12))
    assert G * pc.solve(G, G[:, 1:]) == G[:, 1:]


@pytest.mark.parametrize("call", [pc.rank, pc.nullspace, pc.pinv])
def test_a_rank_that_rests_on_rounding_warns(call):
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(2, 2, 4))
    with pytest.warns(pc.AccuracyWarning, match="lower rank"):
        call(pc.PolyMatrix.from_coefficients(rng.normal(size=(3, 2)) @ rows))
    with pytest.warns(pc.AccuracyWarning, match="lower rank"):
        call(np.outer(*rng.normal(size=(2, 3))))
    call(pc.PolyMatrix.from_coefficients(rows))  # a warning here would be an error


def test_a_model_with_its_own_tol_has_its_numerical_rank():
    rng = np.random.default_rng(1)
    sys = control.ss(
        -np.diag([1, 2, 3]), np.outer(*rng.normal(size=(2, 3))), rng.normal(size=(2, 3)), 0
    )
    assert pc.rank(pc.pmd(sys, tol=1e-10)) == 1


@pytest.mark.parametrize("shape", [(2, 3), (4, 2), (3, 3)])
@pytest.mark.parametrize("omega", [0, 0.7])
def test_relative_gains_of_any_shape(shape, omega):
    rng = np.random.default_rng(sum(shape))
    G = (
        random_polymatrix(rng, shape[0], 2, 1)
        @ random_polymatrix(rng, 2, shape[1], 1)
        / pc.rational("(s+1)^3")
    )
    value = G(1j * omega)
    assert np.allclose(pc.rga(G, omega), value * np.linalg.pinv(value, 1e-12).T)
    data = control.frd(G, [0.1, 0.7])
    assert np.allclose(pc.rga(data, 0.7), pc.rga(G, 0.7))


def test_relative_gains_do_not_depend_on_the_units_of_the_outputs():
    G = pc.rational("[1/s, 2/s, 1; 1, exp(-s), 3]").pade(1)
    for omega in (0, 2):
        assert np.allclose(
            pc.rga(np.diag([1e-14, 1e11]) * G, omega), pc.rga(G, omega + 1e-9), atol=1e-7
        )
    assert np.allclose(pc.rga("[1 1; 1 1]"), 0.25)


def test_relative_gains_are_nan_where_the_rank_drops():
    with pytest.warns(pc.AccuracyWarning, match="ω = 1"):
        assert np.isnan(pc.rga("[s^2 + 1, 0, 0; 0, 1, 1]/(s+1)^2", 1)).all()


@pytest.mark.parametrize(
    "call", [pc.nullspace, pc.pinv, lambda G: pc.diophantine(G[:, :3], G[:, 3:], np.eye(3))]
)
def test_a_job_beyond_the_memory_is_refused(call, monkeypatch):
    G = random_polymatrix(np.random.default_rng(0), 3, 6, 4)
    monkeypatch.setattr(limits, "machine_memory", lambda: 3000)
    with pytest.raises(MemoryError, match="GiB"):
        call(G)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pc.nullspace("[s, 1]", "up"), "side"),
        (lambda: pc.nullspace("syms k; [s, k]"), "subs"),
        (lambda: pc.solve("[s, 1]", "[1; 1]"), "1×2.*2×1"),
        (lambda: pc.solve("[s, 1]", "1", arithmetic="float"), "exact"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def dependent_inputs():
    rng = np.random.default_rng(0)
    A, B = (
        rng.normal(size=(4, 4)) - 3 * np.eye(4),
        rng.normal(size=(4, 2)) @ rng.normal(size=(2, 3)),
    )
    return control.ss(A, B, rng.normal(size=(3, 4)), 0)


@pytest.mark.parametrize(
    "call",
    [
        pc.rank,
        pc.nullspace,
        pc.pinv,
        pc.rga,
        lambda G: pc.solve(np.vstack([pc.pmd(G)] * 2), np.zeros((6, 1))),
    ],
)
def test_the_noise_of_state_space_is_seen(call):
    with pytest.warns(pc.AccuracyWarning) as caught:
        call(dependent_inputs())
    assert any("lower rank" in str(warning.message) for warning in caught)


def test_a_rank_that_holds_only_within_tol_is_used_or_refused():
    G = pc.pmd(dependent_inputs(), tol=1e-10)
    assert np.allclose(pc.rga(G, 1), G(1j) * np.linalg.pinv(G(1j), 1e-10).T)
    for call in (pc.nullspace, pc.pinv):
        with pytest.raises(ValueError, match="rank 2 only to within its tol"):
            call(G)
    assert np.allclose(pc.pinv(G[:, :2])(0.5), np.linalg.pinv(G(0.5)[:, :2]), rtol=1e-6)


@pytest.mark.parametrize("call", [pc.rank, pc.rga, pc.best_pairing])
@pytest.mark.parametrize("states", [3, 8])
def test_a_lower_rank_is_seen_in_poor_coordinates(call, states):
    rng = np.random.default_rng(states)
    for _ in range(5):
        T, C = rng.normal(size=(states, states)), rng.normal(size=(2, states))
        A = T @ np.diag(-np.geomspace(0.01, 100, states)) @ np.linalg.inv(T)
        with pytest.warns(pc.AccuracyWarning, match="lower rank"):
            call(control.ss(A, T @ np.outer(np.ones(states), [1, 0.3]), C, 0))
        nearly = np.outer(np.ones(states), [1, 0.3]) + 1e-6 * rng.normal(size=(states, 2))
        call(control.ss(A, T @ nearly, C, 0))  # a warning here would be an error
