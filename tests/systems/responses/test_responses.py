"""Time responses against closed forms."""

import control
import numpy as np
import pytest

import polyinv_control as pc

T = np.linspace(0, 4, 2001)


def impulsive():
    return pytest.warns(UserWarning, match="impulses")


def capacitor_loop():
    """A source across C1 = 1 and C2 = 2 in series; R = 1 and L = 1/6 lie across C2.

    The unknowns are v1, v2, the inductor's current and the source's; the outputs v2 and the last.
    """
    return pc.pmd(
        "[s, 0, 0, -1; 0, 2s + 1, 1, -1; 0, -1, s/6, 0; 1, 1, 0, 0]",
        "[0; 0; 0; 1]",
        "[0 1 0 0; 0 0 0 1]",
    )


def ringing(t):
    """The inverse transform of s / (3 s^2 + s + 6), and its derivative."""
    root = np.roots([3, 1, 6])[0]
    residue = root / (6 * root + 1)
    return (2 * (residue * root**k * np.exp(root * t)).real for k in (0, 1))


def test_step_of_a_circuit_with_a_capacitor_loop():
    with impulsive():
        response = capacitor_loop().step_response(T)
    voltage, slope = ringing(T)
    assert isinstance(response, control.TimeResponseData)
    np.testing.assert_allclose(response.outputs[:, 0], [voltage, -slope], atol=1e-10)
    np.testing.assert_allclose(response.impulses[:, 0], [[0], [2 / 3]])  # the series capacitance
    np.testing.assert_allclose(response.jump[:3, 0], [2 / 3, 1 / 3, 0], atol=1e-15)
    assert response.plot().axes.shape == (2, 1)


def test_inconsistent_charges_jump():
    with impulsive():
        response = capacitor_loop().initial_response(T, [1, 0, 0, 0])
    np.testing.assert_allclose(response.jump[:3], [-2 / 3, -1 / 3, 0], atol=1e-15)
    np.testing.assert_allclose(response.impulses, [[0], [-2 / 3]])
    np.testing.assert_allclose(response.outputs[0], -next(ringing(T)), atol=1e-10)


def mechanism():
    """Masses 1 and 2 joined by a spring of 8; the first is made to follow u by a force."""
    return pc.pmd("[s^2+8, -8, -1; -8, 2s^2+8, 0; 1, 0, 0]", "[0; 0; 1]", "[0 1 0; 0 0 1]")


def test_an_index_three_mechanism():
    assert mechanism().analyze().index == 3
    with impulsive():
        step = mechanism().step_response(T)
    np.testing.assert_allclose(
        step.outputs[:, 0], [1 - np.cos(2 * T), 8 * np.cos(2 * T)], atol=1e-9
    )
    np.testing.assert_array_equal(step.impulses[:, 0], [[0, 0], [0, 1]])
    with impulsive():
        kick = mechanism().impulse_response(T)
    np.testing.assert_allclose(
        kick.outputs[:, 0], [2 * np.sin(2 * T), -16 * np.sin(2 * T)], atol=1e-9
    )
    np.testing.assert_array_equal(kick.impulses[1, 0], [8, 0, 1])


def test_forced_motion_of_the_mechanism():
    with impulsive():
        response = mechanism().forced_response(T, np.sin(T))
    follower = (4 * np.sin(T) - 2 * np.sin(2 * T)) / 3
    np.testing.assert_allclose(
        response.outputs, [follower, 7 * np.sin(T) - 8 * follower], atol=1e-5
    )
    np.testing.assert_allclose(response.impulses, [[0], [1]], atol=1e-9)  # the velocity jumps
    assert mechanism().forced_response(T, 1 - np.cos(T)).impulses.size == 0
    with pytest.warns(pc.AccuracyWarning, match="derivative 2"):
        mechanism().forced_response(T, T > 1)


def test_consistent_initial_values_give_no_jump():
    response = mechanism().initial_response(T, [[0, 0.1, -0.8], [0, 0.6, 0]])
    assert not response.jump.any()
    assert response.impulses.size == response.state_impulses.size == 0
    np.testing.assert_allclose(
        response.outputs[0], 0.1 * np.cos(2 * T) + 0.3 * np.sin(2 * T), atol=1e-10
    )


def test_an_output_that_is_a_derivative_has_no_false_impulse():
    response = pc.pmd("s^2+1", 1, "s").initial_response(T, [[1], [0]])
    np.testing.assert_allclose(response.outputs, -np.sin(T), atol=1e-10)
    assert response.impulses.size == 0


@pytest.mark.parametrize("dt", [0, 0.1])
def test_ordinary_systems_respond_as_in_python_control(dt):
    plant = control.ss([[-0.5, 1], [0, -0.2]], np.eye(2), [[1, 2]], [[0, bool(dt)]], dt)
    system, times = pc.pmd(plant), np.arange(30) * 0.1
    inputs = np.array([np.sin(times), times])
    for found, expected in [
        (system.step_response(times), control.step_response(plant, times)),
        (system.impulse_response(times), control.impulse_response(plant, times)),
        (system.initial_response(times, [1, 2]), control.initial_response(plant, times, [1, 2])),
        (
            system.forced_response(times, inputs, [1, 2]),
            control.forced_response(plant, times, inputs, [1, 2]),
        ),
    ]:
        assert found.outputs.shape == expected.outputs.shape
        np.testing.assert_allclose(found.outputs, expected.outputs, atol=1e-12)
    assert system.step_response().outputs[0, 0, -1] == pytest.approx(plant.dcgain()[0, 0], rel=0.02)


def test_a_non_causal_model_uses_future_inputs_and_says_so():
    system, u = pc.pmd("z - 0.5", "z^3", 1), np.arange(1.0, 9)
    with pytest.warns(UserWarning, match="not causal.*2 sample"):
        response = system.forced_response(np.arange(8), u)
    expected = np.convolve(u, 0.5 ** np.arange(8))[:8]  # from sample -2 on
    np.testing.assert_allclose(response.outputs, expected[2:])
    np.testing.assert_allclose(response.impulses[0], expected[1::-1])
    assert (response.lookahead, len(response.time)) == (2, 6)
    with pytest.warns(UserWarning, match="not causal"):
        np.testing.assert_allclose(system.step_response(3).outputs, 2 - 0.5 ** np.arange(2, 6))


def test_a_system_without_dynamics():
    with pytest.warns(UserWarning, match="descriptor"):
        system = pc.pmd([[2]])
    np.testing.assert_array_equal(system.step_response(1).outputs, 0.5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda system: system.step_response([0, 1, 3]), "evenly spaced"),
        (lambda system: system.step_response(-1), "timepts"),
        (lambda system: system.forced_response(T, [1, 2]), "shape"),
        (lambda system: system.forced_response(T, T * np.nan), "finite"),
        (lambda system: system.initial_response(T, [1, 2]), "3 values"),
        (lambda system: system.initial_response(T), "initial_state"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(pc.PolyinvError, match=message):
        call(mechanism())
