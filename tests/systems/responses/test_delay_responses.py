"""Time responses with true delays, against closed forms from the method of steps."""

import math
from fractions import Fraction

import control
import mpmath
import numpy as np
import pytest
import scipy.special
from plants import COLUMN, DELAYS

import polyinv_control as pc

RTOL = 1e-6


def assert_close(found, expected):
    assert np.abs(found - expected).max() <= RTOL * np.abs(expected).max()


def echoes(term, delay, t):
    """L/(1 + L) = L - L² + ..., where `term(n, age)` is the step response of the nth power."""
    with mpmath.workdps(60):
        return np.array(
            [
                float(
                    sum(
                        -((-1) ** n) * term(n, mpmath.mpf(x) - n * mpmath.mpf(delay))
                        for n in range(1, int(x / delay) + 1)
                    )
                )
                for x in t
            ]
        )


@pytest.mark.parametrize("scale", [1e-6, 1, 1e5])
@pytest.mark.parametrize("gain", [0.1, 0.3, 0.5])
def test_an_integrator_in_a_loop(gain, scale):
    k, delay, t = gain / scale, 5 * scale, np.linspace(0, 60 * scale, 97)
    found = pc.feedback(pc.rational("1/s", delay=delay) * k).step_response(t).outputs
    assert_close(found, echoes(lambda n, age: (k * age) ** n / math.factorial(n), delay, t))


@pytest.mark.parametrize(("lag", "delay"), [(1, 1), (1e-4, 1), (3, 0.05), (0.7, 2.345)])
def test_a_lag_in_a_loop(lag, delay):
    t = np.linspace(0, 9.9, 53)
    found = pc.feedback(pc.rational(f"0.8/({lag}*s + 1)", delay=delay)).step_response(t).outputs
    n = np.arange(1, int(t[-1] / delay) + 1)[:, None]
    ages = np.maximum(t - n * delay, 0)
    assert_close(found, (-((-0.8) ** n) * scipy.special.gammainc(n, ages / lag)).sum(axis=0))


def test_a_loop_that_passes_jumps_on():
    t = np.arange(0, 12, 0.25)
    found = pc.feedback("0.5exp(-s)").step_response(t).outputs
    assert_close(found, (1 - (-0.5) ** np.floor(t)) / 3)


def test_two_delays_with_no_common_unit():
    a, b, t = 1, 1.41421356237, np.linspace(0, 8, 61)
    found = pc.rational(f"1/(s + 0.3exp(-{a}s) + 0.2exp(-{b}s))").step_response(t).outputs
    expected = sum(
        math.comb(i + j, i)
        * (-0.3) ** i
        * (-0.2) ** j
        * np.maximum(t - i * a - j * b, 0) ** (i + j + 1)
        / math.factorial(i + j + 1)
        for i in range(9)
        for j in range(9)
    )
    assert_close(found, expected)


def test_the_column_in_a_loop_agrees_with_the_series_of_its_echoes():
    """Each path through the loop is rational but for one delay, and python-control simulates it."""
    G, gains, t = pc.rational(COLUMN).to_tf(), (0.3, -0.1), np.arange(0, 8.01, 0.25)
    expected = np.zeros((2, 2, len(t)))
    paths = [(j, j, 0, control.ss([], [], [], -1)) for j in range(2)]
    while paths:
        start, j, elapsed, path = paths.pop()
        for i in range(2):
            if (delay := elapsed + DELAYS[i, j]) < t[-1]:
                longer = control.ss(G[i, j]) * -gains[j] * path
                expected[i, start, t >= delay] += control.step_response(
                    longer, t[t >= delay] - delay
                ).outputs
                paths.append((start, i, delay, longer))
    loop = pc.feedback(pc.rational(COLUMN, delay=DELAYS) * np.diag(gains))
    assert_close(loop.step_response(t).outputs, expected)


def test_a_smith_predictor_takes_the_delay_out_of_the_loop():
    G, lag, t = pc.rational("1/(2s+1)"), pc.rational("exp(-3s)"), np.linspace(0, 20, 81)
    controller = pc.feedback("(2s+1)/s", G * (1 - lag))
    found = pc.feedback(G * lag * controller).step_response(t).outputs
    assert_close(found, 1 - np.exp(-np.maximum(t - 3, 0)))


def test_impulses_and_ramps():
    G, t = pc.rational("exp(-0.37s)/(s+1)"), np.linspace(0, 5, 51)
    age = np.maximum(t - 0.37, 0)
    assert_close(G.impulse_response(t).outputs, np.exp(-age) * (age > 0))
    assert_close(G.forced_response(t, 2 + t).outputs, age + 1 - np.exp(-age))


def test_the_default_times_show_it_settle():
    response = pc.feedback("0.1exp(-5s)/s").step_response()
    assert abs(response.outputs[-1] - 1) < 0.01
    assert response.plot().lines.size


def test_a_long_response_of_three_loops_does_not_drift():
    """Its states span thirteen decades. The plant is Ogunnaike and Ray's column."""
    G = pc.rational(
        """[0.66exp(-2.6s)/(6.7s+1), -0.61exp(-3.5s)/(8.64s+1), -0.0049exp(-s)/(9.06s+1)
            1.11exp(-6.5s)/(3.25s+1), -2.36exp(-3s)/(5s+1), -0.01exp(-1.2s)/(7.09s+1)
            -34.68exp(-9.2s)/(8.15s+1), 46.2exp(-9.4s)/(10.9s+1), 0.87exp(-s)/(3.89s+1)]"""
    )
    loop = pc.feedback(G * np.linalg.inv(G(0)).round(3) * "0.1 + 0.02/s")
    assert np.abs(loop.step_response(3000).outputs[..., -1] - np.eye(3)).max() < 1e-7


@pytest.mark.parametrize("unit", [1e-6, 3600, 1e7])
def test_the_unit_of_time_does_not_matter(unit):
    def response(c):
        p = f"({c}*s)"
        G = pc.rational(
            f"[12.8/(16.7*{p} + 1), -18.9/(21*{p} + 1); 6.6/(10.9*{p} + 1), -19.4/(14.4*{p} + 1)]",
            delay=[[c * x for x in row] for row in ([1, 3], [7, 3])],
        )
        PI = pc.rational(f"[0.375*(1 + 1/(8.29*{p})), 0; 0, -0.075*(1 + 1/(23.6*{p}))]")
        loop = pc.feedback(G * PI * f"(0.5*{p} + 1)/(0.05*{p} + 1)")
        return loop.step_response(np.linspace(0, 30 * float(c), 17)).outputs

    assert_close(response(Fraction(str(unit))), response(1))
