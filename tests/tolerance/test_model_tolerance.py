"""`tol=` as the default of a model."""

import pickle

import control
import numpy as np
import pytest
import scipy.io

import polyinv_control as pc

TOL = 1e-10


def rotated():
    """(s + 2)/(s + 1), with a singular E and a hidden mode at -3, in computed coordinates."""
    P, Q = (np.linalg.qr(X)[0] for X in np.random.default_rng(3).normal(size=(2, 3, 3)))
    A, E = (P @ np.diag(entries) @ Q for entries in ([-1.0, -3, -1], [1.0, 1, 0]))
    return {"A": A, "B": P @ [[1.0], [0], [1]], "C": np.ones((1, 3)) @ Q, "E": E}


@pytest.fixture(params=["descriptor", "pmd", "load", "pickle", "part", "copy"])
def system(request, tmp_path):
    plain, built = pc.descriptor(**rotated()), pc.descriptor(**rotated(), tol=TOL)
    scipy.io.savemat(tmp_path / "model.mat", rotated())
    return {
        "descriptor": built,
        "pmd": pc.pmd(plain.A, plain.B, plain.C, tol=TOL),
        "load": pc.load(tmp_path / "model.mat", tol=TOL),
        "pickle": pickle.loads(pickle.dumps(pc.pmd(plain, tol=TOL))),
        "part": built[0, 0],
        "copy": pc.pmd(built.copy("other"), inputs=["force"]),
    }[request.param]


def test_methods_take_it_as_their_default(system):
    assert "tol = 1e-10" in repr(system)
    np.testing.assert_allclose(system.poles(), [-3, -1])
    np.testing.assert_allclose(system.zeros(), [-3, -2])
    np.testing.assert_allclose(pc.poles(system), [-1])
    np.testing.assert_allclose(system.minreal().poles(), [-1])
    np.testing.assert_allclose(system.to_tf(progress=False).num[0][0], [1, 2])
    assert system.to_ss().nstates == 2
    assert not system.analyze().controllable
    times = np.linspace(0, 2, 9)
    np.testing.assert_allclose(system.step_response(times).outputs, 2 - np.exp(-times))


def test_python_control_meets_it(system):
    np.testing.assert_allclose(control.poles(system), [-3, -1])
    assert control.frequency_response(system).omega.max() < 1e3


def test_connections_keep_it():
    system = pc.descriptor(**rotated(), tol=TOL)
    for result, poles in (
        (-system, [-3, -1]),
        (system + system, [-1]),
        (system * pc.rational("1/(s+2)"), [-1]),
        (system.feedback(), [-1.5]),
        (system.feedback(minimal=False), [-3, -1.5]),
    ):
        assert "tol = 1e-10" in repr(result)
        np.testing.assert_allclose(result.poles(), poles)
    for matrix, pole in (
        (pc.rational(system), -1),
        (pc.inv(system), -2),
        (pc.feedback(system), -1.5),
    ):
        np.testing.assert_allclose(pc.poles(matrix), [pole])


def test_an_unstable_cancellation_is_still_told():
    system = pc.descriptor(**rotated(), tol=TOL) * pc.rational("(s-1)/(s+5)")
    with pytest.warns(UserWarning, match="not all stable cancel"):
        system.feedback("1/(s-1)")


def test_the_call_overrules_the_model():
    system = pc.pmd("1e-13 s^2 + s + 1", tol=1e-8)
    assert (len(system.poles()), len(system.poles(tol=1e-15))) == (1, 2)
    assert len(system.to_tf(method="buslowicz").den[0][0]) == 3


def test_files_that_hold_no_pmd(tmp_path):
    pc.save(pc.rational("(s + 1 + 1e-13)/((s+1)(s+2))"), tmp_path / "G.json")
    assert len(pc.load(tmp_path / "G.json", tol=1e-8).minreal().poles()) == 1
    pc.save(pc.polymatrix("s"), tmp_path / "A.json")
    with pytest.raises(ValueError, match=r"pmd\(load"):
        pc.load(tmp_path / "A.json", tol=TOL)


@pytest.mark.parametrize("tol", [0, -1e-3, 1, "1e-10", True, float("nan")])
def test_a_bad_tol_is_refused_at_once(tol):
    with pytest.raises(ValueError, match="tol must be"):
        pc.pmd("s + 1", tol=tol)


def test_zeros_at_the_origin_of_a_large_model_raise_no_warning():
    """Velocities of 65 oscillators; rounding puts the zero at 1e-16, far below every pole."""
    rng, count = np.random.default_rng(0), 65
    rates, zero = np.diag(np.linspace(1, 30, count)), np.zeros((count, count))
    A = np.block([[zero, np.eye(count)], [-(rates**2), -0.01 * rates]])
    gains = np.vstack([np.zeros((count, 2)), rng.normal(size=(count, 2))])
    zeros = pc.pmd(control.ss(A, gains, gains.T, 0), tol=TOL).zeros()
    assert (len(zeros), np.count_nonzero(np.abs(zeros) < 1e-10)) == (2 * count - 2, 2)
