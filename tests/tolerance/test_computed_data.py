"""tol=, and the warning when an exact answer rests on rounding noise."""

import control
import numpy as np
import pytest
import scipy.linalg
import scipy.signal
from known_systems import modal, rotated, state_space
from oracles import (
    assert_same_roots,
    caught_warnings,
    named,
    orthogonal,
    random_polymatrix,
    response_error,
)
from pencils import assert_kronecker, kronecker_pencil, random_kronecker
from shared_data import MODELS, build

import polyinv_control as pc

TOL = 1e-10


def noisy():
    return pytest.warns(pc.AccuracyWarning, match="tol=")


def weierstrass(rng, blocks, finite):
    """A descriptor system, and the same after orthogonal changes of equations and unknowns."""
    E, A = kronecker_pencil([], [], blocks, finite)
    B, C = rng.integers(1, 5, (len(A), 2)), rng.integers(1, 5, (2, len(A)))
    B[:, 1] *= rng.choice([-1, 1], len(A))
    Q, Z = orthogonal(rng, len(A)), orthogonal(rng, len(A))
    return pc.descriptor(A, B, C, E=E), pc.descriptor(Q @ A @ Z, Q @ B, C @ Z, E=Q @ E @ Z)


@pytest.mark.parametrize("seed", range(30))
def test_a_rotated_weierstrass_form_is_recovered(seed):
    rng = np.random.default_rng(seed)
    blocks, finite = (
        rng.integers(1, 4, rng.integers(1, 3)).tolist(),
        [-1.0, -2.5, 3.0][: 1 + seed % 3],
    )
    clean, rotated = weierstrass(rng, blocks, finite)
    with noisy():
        assert len(rotated.poles()) > len(finite)
    assert_same_roots(rotated.poles(tol=TOL), finite, rtol=1e-9)
    found, expected = rotated.analyze(tol=TOL), clean.analyze()
    assert (found.index, found.impulsive_modes) == (max(blocks), sum(blocks) - len(blocks))
    for name, value in vars(expected).items():
        if isinstance(value, np.ndarray):
            assert_same_roots(getattr(found, name), value, rtol=1e-6, atol=1e-6)
        else:
            assert getattr(found, name) == value, name
    proper, polynomial = rotated.split(tol=TOL)
    assert proper.nstates == len(finite)
    np.testing.assert_allclose(
        polynomial.coefficients(), clean.split()[1].coefficients(), atol=1e-9
    )
    G, reference = rotated.to_tf(tol=TOL), clean.to_tf()
    for i, j in np.ndindex(2, 2):
        np.testing.assert_allclose(G.num[i][j], reference.num[i][j], atol=1e-8)
        np.testing.assert_allclose(G.den[i][j], reference.den[i][j], atol=1e-8)


@pytest.mark.parametrize("seed", range(30))
def test_a_rotated_kronecker_form_is_recovered(seed):
    rng = np.random.default_rng(seed)
    form = random_kronecker(rng)
    E, A = kronecker_pencil(*form)
    Q, Z = (orthogonal(rng, n) for n in E.shape)
    scale = 10.0 ** rng.integers(-6, 7)
    pencil = pc.PolyMatrix.from_coefficients([-scale * Q @ A @ Z, Q @ E @ Z])
    assert_kronecker(pc.structure(pencil, tol=TOL), *form[:3], scale * np.array(form[3]), rtol=1e-8)


@pytest.mark.parametrize("seed", range(15))
def test_numerical_structure_agrees_with_exact_structure(seed):
    rng = np.random.default_rng(seed)
    G = random_polymatrix(rng, 3, 2, 1, size=3) * random_polymatrix(rng, 2, 2 + seed % 3, 1, size=3)
    if seed % 2:
        G = G * pc.rational("1/((s+1)(s+2)(s+4))" if seed % 4 == 1 else "1/(s+1)")
    found, expected = pc.structure(G, tol=TOL), pc.structure(G)
    for name, value in vars(expected).items():
        if isinstance(value, np.ndarray):
            assert_same_roots(getattr(found, name), value, rtol=1e-6, atol=1e-7)
        else:
            assert getattr(found, name) == value, name


@pytest.mark.parametrize("poles", [[-1, -2, -3], [-1, -2, -2]])
@pytest.mark.parametrize("seed", range(4))
def test_a_rotated_hidden_mode(seed, poles):
    Q = orthogonal(np.random.default_rng(seed), 3)
    system = pc.pmd(control.ss(Q @ np.diag(poles) @ Q.T, Q @ [[1], [1], [0]], [[1, 1, 1]] @ Q.T, 0))
    for call in (system.minreal, system.to_tf, system.analyze, lambda: pc.poles(system)):
        with noisy():
            call()
    assert system.minreal(tol=TOL).to_ss().nstates == 2
    np.testing.assert_allclose(system.to_tf(tol=TOL).num[0][0], [2, 3])
    assert_same_roots(system.analyze(tol=TOL).input_decoupling_zeros, poles[2:], rtol=1e-9)


def test_a_pole_and_a_zero_a_few_ulps_apart():
    G = control.tf([1, 0.1 + 0.2], [1, 1.3, 0.3])
    for call in (
        lambda: pc.poles(G),
        lambda: pc.zeros(G),
        lambda: pc.structure(G),
        pc.pmd(G).minreal,
    ):
        with noisy():
            call()
    assert_same_roots(pc.poles(G, tol=TOL), [-1])
    assert len(pc.zeros(G, tol=TOL)) == 0


def test_a_zero_that_only_noise_brings_in_from_infinity():
    Q = orthogonal(np.random.default_rng(0), 3)
    A = Q @ (np.eye(3, k=1) - np.diag([1, 2, 3])) @ Q.T
    system = pc.pmd(control.ss(A, Q[:, 2:], Q.T[:1], 0))
    for call in (system.zeros, system.to_tf):
        with noisy():
            call()
    assert len(system.zeros(tol=TOL)) == 0
    np.testing.assert_allclose(system.to_tf(tol=TOL).num[0][0], [1])


def test_a_rank_that_only_noise_raises():
    column = np.random.default_rng(0).standard_normal((3, 1))
    A = pc.PolyMatrix.from_coefficients([column @ [[0.3, 0.7]], column @ [[0.6, 1.4]]])
    with noisy():
        assert pc.structure(A).normal_rank == 2
    assert pc.structure(A, tol=TOL).normal_rank == 1


@pytest.mark.parametrize(
    ("A", "count"),
    [
        ("1e-10s^2 + s + 1", 2),
        ("1e-30s^2 + s + 1", 2),
        (f"{np.pi * 1e-10}s^2 + {np.e}s + 1", 2),
        ("[1e-18s + 1, 1; 1, s + 2]", 2),
        ("[s + 1, s; s, 1.000000001s + 2]", 2),
        ("[s/3 + 1, s/7; s/7, 3s/49 + 2]", 1),
    ],
)
def test_typed_data_never_warn(A, count):
    system = pc.pmd(A)
    assert len(system.poles()) == len(pc.poles(system)) == system.analyze().order == count


@pytest.mark.parametrize("seed", range(10))
def test_generic_computed_data_do_not_warn(seed):
    rng = np.random.default_rng(seed)
    A, B, C = (rng.standard_normal(shape) for shape in ((6, 6), (6, 2), (1 + seed % 2, 6)))
    system = pc.descriptor(A, B, C, E=scipy.linalg.block_diag(rng.standard_normal((5, 5)), 0))
    assert system.analyze().mcmillan_degree == system.to_ss().nstates == 5


@named(MODELS, "ctdsx_j100_jet_engine", "ctdsx_b767", "mor_building", "varga_rosenbrock_pmd")
def test_real_models_at_a_tolerance(record):
    system, points = build(record), 1j * np.logspace(-1, 2, 30)
    assert_same_roots(system.poles(tol=1e-12), system.poles(), rtol=1e-6)
    for model in (system.to_ss(tol=1e-12), system.minreal(tol=1e-12)):
        assert response_error(model(points, squeeze=False), system(points, squeeze=False)) < 1e-7


def test_empty_cases_and_bad_tolerances():
    gain = pc.pmd(control.ss([], [], [], [[2.0, 0]]))
    assert gain.to_tf(tol=TOL).num[0][0].tolist() == [2]
    assert gain.analyze(tol=TOL).order == gain.minreal(tol=TOL).to_ss().nstates == 0
    assert pc.pmd("s+1", 0, 1).minreal(tol=TOL).to_ss().nstates == 0
    assert_same_roots(pc.pmd("s^2").poles(tol=TOL), [0, 0], atol=1e-12)
    np.testing.assert_allclose(pc.pmd("s^2").to_tf(tol=TOL).num[0][0], [1])
    assert pc.structure(np.zeros((1, 2)), tol=TOL).right_indices == [0, 0]
    for tol in (0, -1, 2, "small", np.nan):
        with pytest.raises(pc.PolyinvError, match="tol must be"):
            gain.poles(tol=tol)
    with pytest.raises(pc.PolyinvError, match="takes no method"):
        gain.to_tf(tol=TOL, method="buslowicz")


@pytest.mark.parametrize("seed", range(8))
def test_a_transfer_matrix_that_was_computed_from_state_space(seed):
    rng, order = np.random.default_rng(seed), 3 + seed
    A = 10.0 ** (seed - 4) * (rng.standard_normal((order, order)) - 2 * np.eye(order))
    G = control.tf(
        control.ss(A, rng.standard_normal((order, 2)), rng.standard_normal((3, order)), 0)
    )
    assert_same_roots(pc.poles(G, tol=1e-9), np.linalg.eigvals(A), rtol=1e-7)
    assert pc.pmd(G).minreal(tol=1e-9).to_ss().nstates == order


def test_a_near_cancellation_in_a_high_order_fraction():
    G = control.tf(np.poly([-0.3, -2.5, -7]), np.poly([-0.1 - 0.2, -1, -2, -3, -4, -50, -600]))
    assert_same_roots(pc.poles(G, tol=TOL), [-1, -2, -3, -4, -50, -600], rtol=1e-9)
    assert_same_roots(pc.zeros(G, tol=TOL), [-2.5, -7], rtol=1e-6)


@pytest.mark.parametrize("tol", [1e-5, TOL])
@named(MODELS, "ctdsx_j100_jet_engine")
def test_the_rounded_transfer_matrix_of_a_real_model(record, tol):
    G = build(record).to_tf()
    assert len(pc.poles(G, tol=tol)) == len(pc.poles(build(record))) == 24
    # Rounding its denominators of degree 19 moves the poles near -50 by up to 2e-8.
    assert_same_roots(pc.poles(control.tf(G.num, G.den), tol=tol), pc.poles(G), rtol=1e-7)


def test_a_tolerance_that_changes_the_response_is_reported():
    chain = control.ss(
        np.diag([-1.0, -2, -3]) + 1e-4 * np.eye(3, k=-1), np.eye(3)[:, :1], np.eye(3)[2:], 0
    )
    with pytest.warns(pc.AccuracyWarning, match="smaller tol"):
        pc.pmd(
            control.similarity_transform(chain, orthogonal(np.random.default_rng(0), 3))
        ).minreal(tol=1e-3)


@pytest.mark.parametrize("count", [3, 4, 5])
def test_a_rotated_chain_of_integrators(count):
    A, B, C, _ = scipy.signal.tf2ss([1, 2], np.eye(count + 1)[0])
    system = state_space(*rotated(np.random.default_rng(count), A, B, C))
    G = system.to_tf(tol=TOL)
    np.testing.assert_allclose(G.num[0][0], [1, 2], rtol=1e-12)
    assert G.den[0][0].tolist() == [1] + [0] * count
    assert system.poles(tol=TOL).tolist() == [0] * count


@pytest.mark.parametrize("corner", [1e-12, 1000, 1e12])
def test_a_low_pass_filter(corner):
    top, bottom = scipy.signal.butter(5, corner, analog=True)
    A = scipy.linalg.companion(bottom)
    system = state_space(A, np.eye(5, 1), top[-1] * np.eye(5)[-1:])
    for result in (system.minreal(tol=TOL), system.to_tf(tol=TOL)):
        np.testing.assert_allclose(np.abs(pc.poles(result)), [corner] * 5, rtol=1e-9)
        np.testing.assert_allclose(result(1e-9j * corner).real, 1, rtol=1e-12)


def test_a_stiff_chain_of_masses():
    springs = np.array([6e3, 2e3, 4e5, 7e4, 9e6, 2.5e6])
    masses = np.array([[32, 0.14, 4.6, 6.6, 0.14, 2.7]]).T
    stretches = np.eye(6) - np.eye(6, k=-1)
    K = stretches.T @ np.diag(springs) @ stretches / masses
    A = np.block([[0 * K, np.eye(6)], [-K, -1e-4 * K]])
    system = state_space(A, np.eye(12)[:, -1:] / masses[-1], np.eye(12)[:1])
    np.testing.assert_allclose(system.to_tf(tol=TOL).dcgain(), 1 / 6000, rtol=1e-9)
    report = system.analyze(tol=TOL)
    assert (report.normal_rank, report.mcmillan_degree, report.internally_stable) == (1, 12, True)


def test_a_discrete_delay():
    system = pc.pmd("z^5-0.9z^4", "0.1", "1")
    np.testing.assert_allclose(system.to_tf(tol=TOL).dcgain(), 1, rtol=1e-14)
    assert pc.poles(system, tol=TOL).tolist() == [0, 0, 0, 0, 0.9]


@pytest.mark.parametrize("seed", range(4))
def test_a_sampled_transfer_matrix(seed):
    rng = np.random.default_rng(seed)
    plant = control.c2d(control.ss(*rotated(rng, *modal(rng, 6, 2, 2)), 0), 0.1)
    G = control.tf(plant)
    for poles in (pc.poles(G, tol=TOL), pc.pmd(G).poles(tol=TOL)):
        assert_same_roots(poles, np.linalg.eigvals(plant.A), rtol=1e-6)
    for call in (lambda: pc.poles(G), lambda: pc.pmd(G).poles(), lambda: pc.pmd(G).analyze()):
        with noisy():
            call()


@pytest.mark.parametrize("rate", [1.0, 2.3, 3.1, 17.0])
def test_a_sampled_oscillator_is_not_called_stable(rate):
    system = pc.pmd(control.c2d(control.ss([[0, rate], [-rate, 0]], [[0], [1]], [[1, 0]], 0), 0.1))
    with pytest.warns(pc.AccuracyWarning, match="stability is in doubt"):
        system.analyze()
    assert not system.analyze(tol=TOL).internally_stable


def test_a_rotated_pencil_that_is_not_square():
    rng = np.random.default_rng(0)
    Q, Z = orthogonal(rng, 2), orthogonal(rng, 3)
    A, E = np.array([[0, 1, 0], [0, 0, 2]]), np.array([[1, 0, 0], [0, 0, 1]])
    pencil = pc.PolyMatrix.from_coefficients([-Q @ A @ Z, Q @ E @ Z])
    with noisy():
        pc.structure(pencil)
    found = pc.structure(pencil, tol=TOL)
    assert found.right_indices == [1]
    assert_same_roots(found.finite_zeros, [2])


@pytest.mark.parametrize("digits", [6, 8, 10, 12])
@pytest.mark.parametrize("seed", range(3))
def test_the_advice_on_data_with_few_digits(seed, digits):
    """A tol that is a hundred times the error finds the order, and keeps the response."""
    rng, error = np.random.default_rng(seed), 10.0**-digits
    A, B, C = modal(rng, 6, 2, 2)
    B[-1] = 0
    A[-1, :-1] = A[:-1, -1] = 0
    clean, points = rotated(rng, A, B, C), 1j * np.logspace(-2, 2, 20)
    system = state_space(*(part * (1 + error * rng.uniform(-1, 1, part.shape)) for part in clean))
    least = system.minreal(tol=100 * error)
    assert least.A.shape == (5, 5)
    assert response_error(least(points), control.ss(*clean, 0)(points)) < 1000 * error


def test_a_large_model_with_hidden_modes_and_constraints():
    rng = np.random.default_rng(0)
    rates = -np.geomspace(0.1, 10, 64)
    B, C = rng.uniform(1, 2, (66, 1)), rng.uniform(1, 2, (2, 66))
    B[5] = C[:, 40] = 0
    A, E = np.diag([*rates, 1, 1]), np.diag([1] * 64 + [0, 0])
    Q, Z = orthogonal(rng, 66), orthogonal(rng, 66)
    system = pc.descriptor(Q @ A @ Z, Q @ B, C @ Z, E=Q @ E @ Z)
    report, points = system.analyze(tol=TOL), 1j * np.logspace(-2, 2, 9)
    assert (report.order, report.index, report.mcmillan_degree) == (64, 1, 62)
    assert_same_roots(report.input_decoupling_zeros, rates[[5]], rtol=1e-9)
    assert_same_roots(report.output_decoupling_zeros, rates[[40]], rtol=1e-9)
    expected = np.stack([C @ np.linalg.solve(x * E - A, B) for x in points], axis=-1)
    np.testing.assert_allclose(system.minreal(tol=TOL)(points), expected, rtol=1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_a_rotated_stiff_chain_with_a_constraint(seed):
    rng = np.random.default_rng(seed)
    springs, masses = 10 ** rng.uniform(2, 6, 4), 10 ** rng.uniform(-1, 1.5, 4)
    stretches, tie = np.eye(4) - np.eye(4, k=-1), np.array([[1.0, -1, 0, 0]])
    K = stretches.T @ np.diag(springs) @ stretches
    parts = np.block([[K, tie.T], [tie, 0]]), np.pad(1e-4 * K, (0, 1)), np.diag([*masses, 0])
    Q = orthogonal(rng, 5)
    A = pc.PolyMatrix.from_coefficients([Q @ part @ Q.T for part in parts])
    system = pc.pmd(A, Q[:, [3]], Q.T[:1])
    poles = pc.zeros(pc.PolyMatrix.from_coefficients(parts))
    assert_same_roots(system.poles(tol=TOL), poles, rtol=1e-3)
    expected = np.linalg.inv(parts[0] + 1j * parts[1] - parts[2])[0, 3]
    with caught_warnings():  # the data leave the fastest modes few digits, and it may say so
        G, least = system.to_tf(tol=TOL), system.minreal(tol=TOL)
    np.testing.assert_allclose([G(1j), least(1j)], expected, rtol=1e-6)
    assert len(G.den[0][0]) == 7


def test_a_double_pole_at_one_in_a_sampled_transfer_function():
    lags = control.c2d(control.tf(1, np.poly([0, 0, -1.6, -4.7])), 0.08)
    G = lags * control.tf(1, np.eye(6)[0], 0.08)
    least = pc.pmd(G).minreal(tol=TOL)
    np.testing.assert_allclose(least([1j, -1]), G([1j, -1]), rtol=1e-9)
    assert len(least.poles(tol=TOL)) == 9


def test_a_rotated_discrete_double_integrator_rounds_without_a_warning():
    A, B, C = np.eye(2) + np.eye(2, k=1), np.eye(2)[:, 1:], np.eye(2)[:1]
    system = state_space(*rotated(np.random.default_rng(1), A, B, C), dt=0.1)
    assert system.to_tf(tol=TOL).den[0][0].tolist() == [1, -2, 1]


def test_a_warning_points_at_the_callers_line():
    A = np.diag([-1.0, -2, -3]) + 1e-4 * np.eye(3, k=-1)
    system = state_space(*rotated(np.random.default_rng(0), A, np.eye(3)[:, :1], np.eye(3)[2:]))
    with caught_warnings() as caught:
        system.minreal(tol=1e-3)
    assert {warning.filename for warning in caught} == {__file__}
