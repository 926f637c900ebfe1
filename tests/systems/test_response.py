"""Evaluation by refinement, against ball arithmetic on the decimals and against closed forms."""

import control
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from flint import acb, acb_mat, arb, ctx
from shared_data import SHARED

import polyinv_control as pc
from polyinv_control.errors import LongWorkWarning
from polyinv_control.systems import description, response


@pytest.fixture
def no_determinant(monkeypatch):
    def refuse(*_, **__):
        raise AssertionError("exact work that decides nothing")

    monkeypatch.setattr(description, "divide", refuse)
    monkeypatch.setattr(description, "determinant", refuse)


@pytest.fixture
def no_exact_work(no_determinant, monkeypatch):
    monkeypatch.setattr(response, "_rational_solve", None)


def in_balls(parts, x):
    """C A^-1 B for coefficient arrays, each float read as its decimal."""
    with ctx.workprec(400):
        A, B, C = (
            sum(
                (
                    acb_mat([[acb(arb(repr(v))) for v in row] for row in M.tolist()]) * acb(x) ** k
                    for k, M in enumerate(part)
                ),
                acb_mat(*part[0].shape),
            )
            for part in parts
        )
        return np.array((C * A.solve(B)).tolist(), dtype=complex)


def build(parts, **keywords):
    return pc.pmd(*map(pc.PolyMatrix.from_coefficients, parts), **keywords)


def pattern(kind, size, rng):
    offsets = np.abs(np.subtract.outer(range(size), range(size)))
    if kind == "dense":
        return np.ones((size, size))
    if kind == "scattered":
        return (offsets == 0) | (rng.random((size, size)) < 3 / size)
    order = rng.permutation(size) if kind == "shuffled band" else np.arange(size)
    return (offsets <= 1)[np.ix_(order, order)]


@pytest.mark.parametrize("kind", ["dense", "band", "shuffled band", "scattered"])
@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("seed", range(2))
def test_badly_scaled_models(kind, degree, seed):
    rng, size = np.random.default_rng([seed, degree]), 60
    rows, columns = 10.0 ** rng.integers(-6, 7, (2, size))
    A = rng.normal(size=(degree + 1, size, size)) * pattern(kind, size, rng)
    outputs, inputs = [(1, 3), (3, 2)][seed]
    B, C = rng.normal(size=(degree, size, inputs)), rng.normal(size=(degree, outputs, size))
    parts = rows[:, None] * A * columns, rows[:, None] * B, C * columns
    points = 1j * np.geomspace(1e-3, 1e3, 20)
    values = build(parts)(points, squeeze=False)
    for k in (0, 9, 19):
        np.testing.assert_allclose(values[..., k], in_balls(parts, points[k]), rtol=1e-10)


@pytest.mark.parametrize("size", [5, 40])
@pytest.mark.parametrize("count", [1, 20])
def test_an_ill_conditioned_point_needs_only_refinement(size, count, no_exact_work):
    """A float solve is off by about 1e-7 here, and so is one that ignores the decimals."""
    rng = np.random.default_rng(size)
    Q = np.linalg.qr(rng.normal(size=(size, size)))[0]
    A = np.array([Q * np.geomspace(1e-9, 1, size) @ Q.T, np.eye(size)])
    parts = A, rng.normal(size=(1, size, 1)), rng.normal(size=(1, 1, size))
    points = 1j * np.geomspace(1e-10, 1e-8, count)
    wanted = in_balls(parts, points[0])[0, 0]
    assert build(parts)(points)[0] == pytest.approx(wanted, rel=1e-10)


def chain(size):
    """x' = A x for a rod with fixed ends, whose steady state is linear in the place."""
    return scipy.sparse.diags_array([1.0, -2.0, 1.0], offsets=[-1, 0, 1], shape=(size, size))


def rod(size, source=0, sensor=-1, **keywords):
    B, C = np.zeros((size, 1)), np.zeros((1, size))
    B[source], C[0, sensor] = 1, 1
    return pc.descriptor(chain(size), B, C, E=scipy.sparse.eye_array(size), **keywords)


def rod_response(size, points):
    angles = 2 * np.arcsinh(np.sqrt(points + 0j) / 2)
    return 2 * np.sinh(angles) * np.exp(-(size + 1) * angles) / -np.expm1(-2 * (size + 1) * angles)


def test_a_response_that_decays_by_200_decades(no_exact_work):
    points = 1j * np.geomspace(1e-4, 10, 30)
    np.testing.assert_allclose(rod(200)(points), rod_response(200, points), rtol=1e-10)
    assert rod(200)(1e4j) == 0


def test_a_sparse_model_beyond_the_dense_limit(no_exact_work):
    size, omega = 20_000, np.geomspace(1e-10, 1e-6, 5)
    system = rod(size)
    found = control.frequency_response(system, omega).frdata[0, 0]
    np.testing.assert_allclose(found, rod_response(size, 1j * omega), rtol=1e-9)
    assert system.dcgain() == pytest.approx(1 / (size + 1), rel=1e-10)


def test_a_pole_of_a_model_that_is_too_large_for_exact_work():
    size = 6000
    A = scipy.sparse.diags_array(-np.arange(size, dtype=float))
    system = pc.descriptor(
        A, np.ones((size, 1)), np.ones((1, size)), E=scipy.sparse.eye_array(size)
    )
    with pytest.warns(pc.AccuracyWarning, match="nearly singular"):
        values = system([0.5, 0, 1.5], warn_infinite=False)
    assert np.isinf(values[1])
    for k, x in ((0, 0.5), (2, 1.5)):
        assert values[k] == pytest.approx((1 / (x + np.arange(size))).sum(), rel=1e-10)


@pytest.mark.parametrize("point", [0, 2j])
def test_a_zero_is_found_by_one_rational_solve(point, no_determinant):
    system = pc.pmd("[s + 0.1, 0.3; 0.7, s + 0.9]", "[s^3 + 4s + 0.1; 0.7]", "[1, 0]", "-1/(1)")
    wanted = (point + 0.9) * (point**3 + 4 * point + 0.1) - 0.21
    wanted = wanted / ((point + 0.1) * (point + 0.9) - 0.21) - 1
    assert system(point) == pytest.approx(wanted, abs=1e-15)
    assert pc.pmd("3s + 0.1", "s^3 + 4s")(point) == 0


@pytest.mark.parametrize("padding", [0, 40])
@pytest.mark.parametrize("side", ["B", "C"])
def test_a_factor_s_does_not_hide_a_singular_matrix(side, padding):
    """A(0) is singular, though not in floats, and the integrator cancels against s."""
    A = np.array([np.eye(2 + padding)] * 2)
    A[0, :2, :2] = [[0.1, 0.7], [0.3, 2.1]]
    unit = np.eye(2 + padding)[None, :, :1]
    with_s = np.concatenate([0 * unit, unit])
    B, C = (with_s, unit) if side == "B" else (unit, with_s)
    assert build((A, B, C.swapaxes(1, 2))).dcgain() == pytest.approx(2.1 / 2.2, rel=1e-12)


def test_computed_data_need_no_exact_work_for_their_noise(no_exact_work):
    size = 64
    Q = np.linalg.qr(np.random.default_rng(0).normal(size=(size, size)))[0]
    S = control.ss(Q.T @ chain(size).toarray() @ Q, Q.T[:, :1], Q[-1:], 0)
    points = 1j * np.geomspace(1e-3, 1e3, 40)
    found = pc.pmd(S, tol=1e-10)(points)
    np.testing.assert_allclose(found, rod_response(size, points), rtol=1e-9, atol=1e-14)


def test_a_long_sweep_is_announced(monkeypatch):
    monkeypatch.setattr("polyinv_control.engines.long_work._TIMED_SECONDS", 0)
    monkeypatch.setattr("polyinv_control.engines.long_work.LONG_SECONDS", 0)
    monkeypatch.setattr("polyinv_control.engines.long_work._UNITS", [("seconds", 1e-9)])
    with pytest.warns(LongWorkWarning, match="the response at 900 points will take about"):
        rod(200)(1j * np.linspace(0, 1, 900))


@pytest.mark.skipif(not (SHARED / "models/mat").is_dir(), reason="the shared models are absent")
def test_the_beam_has_its_published_response(no_exact_work):
    path = SHARED / "models/mat/beam.mat"
    data, system = scipy.io.loadmat(path, spmatrix=False), pc.load(path, names={"A": "A"})
    found = np.abs(system(1j * data["w"].ravel()))
    np.testing.assert_allclose(found, data["mag"].ravel(), rtol=1e-6)
    assert abs(system(0.01j)) == pytest.approx(found[0], rel=1e-9)


@pytest.mark.parametrize("size", [20, 70])
@pytest.mark.parametrize("order", [1, 2])
def test_state_space_and_steps_need_no_determinant(size, order, no_determinant):
    rng = np.random.default_rng(size)
    M, K = (X @ X.T / size + np.eye(size) for X in rng.normal(size=(2, size, size)))
    B, C = rng.normal(size=(size, 2)), rng.normal(size=(1, size))
    if order == 1:
        system = pc.descriptor(-K, B, C, E=M)
        peer = control.ss(-np.linalg.solve(M, K), np.linalg.solve(M, B), C, 0)
    else:
        system = build(([K, 0.1 * K, M], [B], [C]))
        rate, zero = np.linalg.solve(M, K), np.zeros((size, size))
        F = np.block([[zero, np.eye(size)], [-rate, -0.1 * rate]])
        peer = control.ss(F, np.vstack([0 * B, np.linalg.solve(M, B)]), np.hstack([C, 0 * C]), 0)
    points, times = 1j * np.geomspace(0.01, 100, 9), np.linspace(0, 5, 40)
    found = system.to_ss()
    assert found.nstates == order * size
    np.testing.assert_allclose(found(points), peer(points), rtol=1e-9)
    wanted = control.step_response(peer, times).outputs
    np.testing.assert_allclose(system.step_response(times).outputs, wanted, atol=1e-11)


def test_a_nyquist_array_of_a_nearly_singular_plant_needs_no_determinant(no_determinant):
    rng, size = np.random.default_rng(1), 40
    A = np.array([np.diag(np.arange(1.0, size + 1)), np.eye(size)])
    B, C = rng.normal(size=(1, size, 2)), rng.normal(size=(1, 2, size))
    B[0, :, 1] = B[0, :, 0] + 1e-8 * B[0, :, 1]
    array = pc.inverse_nyquist_response(build((A, B, C)), [0.5, 2])
    wanted = np.linalg.inv(in_balls((A, B, C), 0.5j))
    np.testing.assert_allclose(array.array[..., 0], wanted, rtol=1e-6)


@pytest.mark.parametrize("tol", [None, 1e-10])
def test_a_stiff_model_is_realised_without_an_exact_modal_form(tol, monkeypatch):
    monkeypatch.setattr("polyinv_control.systems.realization.state_space.in_sections", None)
    size, normal = 40, np.random.default_rng(0).normal
    F = np.diag(np.logspace(-2, 6, size)) @ (normal(size=(size, size)) / 7 - 2 * np.eye(size))
    E = np.eye(size) + normal(size=(size, size)) / size
    parts = np.array([-E @ F, E]), normal(size=(1, size, 1)), normal(size=(1, 1, size))
    found = build(parts, tol=tol).to_ss()
    rounded = np.array([-found.A, np.eye(size)]), found.B[None], found.C[None]
    for x in (0.01j, 1j, 1e5j):
        np.testing.assert_allclose(in_balls(rounded, x), in_balls(parts, x), rtol=1e-8)


@pytest.mark.parametrize("gap", [1e-4, 1e-6, 1e-8])
@pytest.mark.parametrize("order", [4, 6, 8])
def test_an_entry_that_rounding_swamps_is_not_taken_for_zero(gap, order):
    """As in a fast-sampled model, whose poles crowd near z = 1."""
    system = pc.pmd(f"[z - 0.5, 0; 0, (z - 1 + {gap})^{order}]", f"[1; {gap}^{order}]")
    for z in 1 + 1j * gap * np.array([0.1, 1, 3]):
        expected = [1 / (z - 0.5), (gap / (z - 1 + gap)) ** order]
        np.testing.assert_allclose(system(z).ravel(), expected, rtol=1e-9)
