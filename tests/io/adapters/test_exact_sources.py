"""A TransferFunction that the library made comes back to it without loss."""

import copy
import pickle

import control
import numpy as np
import pytest
from oracles import assert_same_roots, orthogonal

import polyinv_control as pc

SOURCE = pc.rational("[1/(3s + 1), 2/7; 0, (s + 1/3)/((3s + 1)(7s + 2))]")


def lags(rng, size):
    gains, times = rng.uniform(0.5, 2, (size, size)), 10 ** rng.uniform(-2, 2, (size, size))
    return control.tf(gains[..., None].tolist(), np.dstack([times, np.ones_like(times)]).tolist())


def state_space(rng, order, size=2):
    A = rng.normal(size=(order, order)) - 3 * np.eye(order)
    return control.ss(A, rng.normal(size=(order, size)), rng.normal(size=(size, order)), 0)


def decimals(system):
    return pc.rational(control.tf(system.num, system.den, system.dt))


@pytest.mark.parametrize("seed", range(5))
def test_results_of_sound_data_come_back_exactly_and_quietly(seed):
    rng = np.random.default_rng(seed)
    G, H, S = lags(rng, 3), lags(rng, 3), state_space(rng, 6)
    assert pc.poles(pc.rational(G) * pc.inv(G)).size == 0
    assert pc.rational(G) * pc.solve(G, H) == pc.rational(H)
    assert pc.rational(pc.inv(pc.inv(S))) == pc.rational(S)
    assert_same_roots(pc.poles(pc.feedback(S, np.eye(2))), np.linalg.eigvals(S.A - S.B @ S.C))
    assert_same_roots(pc.poles(pc.pmd(S).to_tf()), np.linalg.eigvals(S.A))


def test_a_sum_of_terms_comes_back_exactly():
    T = pc.markov_parameters("1/(3s + 1)").to_tf(2)
    assert pc.rational(T) == pc.rational("1/(3s) - 1/(9s^2)")


@pytest.mark.parametrize(
    "duplicate",
    [
        copy.copy,
        copy.deepcopy,
        lambda T: T.copy(name="other"),
        lambda T: pickle.loads(pickle.dumps(T)),
        lambda T: pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(T)).copy())),
    ],
)
def test_copies_keep_the_source_until_they_are_changed(duplicate):
    T = duplicate(SOURCE.to_tf())
    assert type(T) is control.TransferFunction
    assert pc.rational(T) == SOURCE != decimals(T)
    T.den[0][0][1] = np.nextafter(T.den[0][0][1], 1)
    assert pc.rational(T) == decimals(T) != SOURCE


def test_a_pickle_does_not_need_the_library():
    data = pickle.dumps(SOURCE.to_tf())
    assert b"polyinv_control" not in data
    assert b"flint" not in data


def test_changes_are_honoured():
    T = SOURCE.to_tf()
    edited, replaced = T.copy(), T.copy()
    edited.num[0][1][0] = 5
    replaced.num_array[0, 1] = np.array([1.0, 0.0])
    assert (pc.rational(edited)[0, 1], str(pc.rational(replaced)[0, 1])) == (5, "s")
    T.dt = 0.1
    T.update_names(inputs=["a", "b"], name="rig")
    assert pc.rational(T) == pc.rational(SOURCE.to_sympy().subs("s", "z"), dt=0.1)
    assert (pc.pmd(T).dt, pc.pmd(T).input_labels, pc.pmd(T).name) == (0.1, ["a", "b"], "rig")


@pytest.mark.parametrize(
    "system",
    [
        control.ss(np.diag([-1.0, -2, -3, -4]), [[1], [1], [1], [0]], [[1, 1, 1, 1]], 0),
        control.tf2ss([1, 5], np.poly([-1, -2, -3, -4])),
    ],
    ids=["hidden mode", "relative degree 3"],
)
@pytest.mark.parametrize("call", [pc.inv, pc.feedback, lambda S: pc.solve(S, "1/(s + 7)")])
def test_the_call_that_makes_the_result_warns_of_noise(system, call):
    Q = orthogonal(np.random.default_rng(0), 4)
    rotated = control.ss(Q @ system.A @ Q.T, Q @ system.B, system.C @ Q.T, 0)
    for form in (rotated, pc.pmd(rotated)):
        with pytest.warns(pc.AccuracyWarning, match="rounding noise"):
            call(form)


@pytest.mark.parametrize("call", [pc.inv, pc.feedback, lambda G: pc.solve("s + 7", G)])
def test_a_transfer_function_that_nearly_cancels_warns(call):
    G = control.tf(np.poly([-np.pi, -np.e]), np.poly([-np.pi, -np.sqrt(2), -np.sqrt(5)]))
    with pytest.warns(pc.AccuracyWarning, match="rounding noise"):
        call(G)
