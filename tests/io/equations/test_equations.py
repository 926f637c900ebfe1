"""Equations in each notation, against transfer functions that were derived on paper."""

import numpy as np
import pytest
import sympy

import polyinv_control as pc

NAMES = "m c k L R J a b C Cf E I"
MASS = "1/(m s^2 + c s + k)"


def formula(text):
    return pc.rational(text, parameters=NAMES)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("m x'' + c x' + k x = F", MASS),
        ("m*x'' = F - c*x' - k*x  % Newton", MASS),
        ("m ẍ + c ẋ + k x = F", MASS),
        ("m x″ + c x′ + k x − F = 0", MASS),
        ("m d^2x/dt^2 + c dx/dt + k x = F", MASS),
        ("m d²x/dt² + c dx/dt + k x = F", MASS),
        ("m*diff(x, t, 2) + c*diff(x(t), t) + k*x(t) = F(t)", MASS),
        ("m x''(t) + c x'(t) + k x(t) = F(t)", MASS),
        ("(m s^2 + c s + k) x = F", MASS),
        ("m s^2 x(s) + (c s + k) x(s) = F(s)", MASS),
        ("x' = v; m v' = F - c v - k x", MASS),
        ("d(m x')/dt + c d/dt x + k x = F", MASS),
        ("(m d^2/dt^2 + c (d/dt) + k) x = F", MASS),
        ("m d^2(x)/dt^2 + c d(x)/dt + k x == F", MASS),
        ("d/dt(m dx/dt + c x) + k x = F", MASS),
        ("d/dt x₁ = F; x = 2 x1", "2/s"),
        ("x(i+1) = a x(i) + F(i)", "1/(z - a)"),
        ("Ts = 1; x(t+1) = a x(t) + F(t)", "1/(z - a)"),
        ("x(m s + c) = F", "1/(m s + c)"),
        ("(m x')' + (c x)' + k x = F", MASS),
        ("Z x = F\nZ = m s^2 + d\nd = c s + k", MASS),
        ("m = 2; k = 4 m; m x'' + k x = F", "1/(2s^2 + 8)"),
        ("m x'' + c (x - F)' + k (x - F) = 0", "(c s + k)/(m s^2 + c s + k)"),
        ("(y + x)' = F; y = a x", "1/((a + 1) s)"),
        ("x = a F' + b F", "a s + b"),
        ("(R + 1/(C s)) x = F", "C s/(R C s + 1)"),
        ("z'' + k z = F; x = E I z", "E I/(s^2 + k)"),
        ("s' = F; x = a s", "a/s"),
        ("x[k] = 0.9 x[k-1] + F[k-1]", "1/(z - 0.9)"),
        ("x[n+2] = a x[n+1] + k F[n]", "k/(z^2 - a z)"),
        ("x(k+1) = a x(k) + F(k)", "1/(z - a)"),
        ("(1 - a z^-1) x = F", "z/(z - a)"),
        ("(1 - a q^-1) x = F", "z/(z - a)"),
    ],
)
def test_notations(text, wanted):
    system = pc.equations(text, "F", "x")
    assert pc.rational(system) == formula(wanted)
    assert (system.input_labels, system.output_labels) == (["F"], ["x"])
    assert bool(system.dt) == ("z" in wanted)
    assert isinstance(system, pc.PMD) == (wanted in ("1/(2s^2 + 8)", "1/(z - 0.9)", "2/s"))


def test_a_motor_with_several_signals():
    text = "(L s + R) i + k s theta = v; J theta'' + b theta' = k i - load"
    system = pc.equations(text, "v, load", "theta', i, v - R i")
    det = formula("(L s + R)(J s + b) + k^2")
    G = pc.rational(system)
    assert G[:2, :] * det == formula("[k, -(L*s + R); J*s + b, k]")
    assert G[2:, :] == formula("[1, 0]") - formula("R") * G[1:2, :]
    assert system.output_labels == ["theta'", "i", "v - R i"]


def test_a_constraint_with_its_force():
    text = ["m x'' = F - f", "J y'' = f", "x = y"]
    assert pc.rational(pc.equations(text, "F", "x", unknowns="f")) == formula("1/((m + J) s^2)")


def test_a_shared_capacitor_adds_no_mode():
    text = "R i + (i - j)/(C s) = v; R j + (j - i)/(C s) = 0"
    with pytest.warns(UserWarning, match="one shared state, such as a capacitor"):
        system = pc.equations(text, "v", "i j")
    assert pc.rational(system) == formula("[R*C*s + 1; 1]/(R (R C s + 2))")
    assert system.subs(R=1, C=1).poles().tolist() == [-2]


def test_text_that_could_be_misread():
    with pytest.raises(ValueError, match="could hold the signal e"):
        pc.equations("y' = 2e-3y; e = u - y", "u", "y", unknowns="e")
    with pytest.warns(UserWarning, match="no dynamics, as Ts"):
        pc.equations("y = u/(Ts + 1)", "u", "y")


def test_sampling_times():
    assert pc.equations("y[k+1] = u[k]", "u", "y", dt=0.5).dt == 0.5
    system = pc.equations("Ts = 0.1; y[k+1] = y[k] + Ts u[k]", "u", "y")
    assert system.dt == 0.1
    np.testing.assert_allclose(system.step_response(0.2).outputs, [0, 0.1, 0.2])


t, n, s = sympy.symbols("t n s")
m, c, k = sympy.symbols("m c k", positive=True)
x, F, v = sympy.symbols("x F v", cls=sympy.Function)
X, U = sympy.IndexedBase("x"), sympy.IndexedBase("F")


@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        (sympy.Eq(m * x(t).diff(t, 2) + c * x(t).diff(t) + k * x(t), F(t)), MASS),
        ([sympy.Eq(v(t), x(t).diff(t)), m * v(t).diff(t) + c * v(t) + k * x(t) - F(t)], MASS),
        (
            sympy.Eq(sympy.Derivative(m * x(t) - F(t), t) + k * sympy.Integral(x(t), t), 0),
            "s^2/(m s^2 + k)",
        ),
        (sympy.Eq((m * s + c) * x(s), F(s)), "1/(m s + c)"),
        (sympy.Eq((m * s + c) * sympy.Symbol("x"), sympy.Symbol("F")), "1/(m s + c)"),
        (sympy.Eq(x(n + 1), c * x(n) + F(n - 1)), "1/(z^2 - c z)"),
        (sympy.Eq(X[n], c * X[n - 1] + U[n]), "z/(z - c)"),
    ],
)
def test_sympy(given, wanted):
    for inputs, outputs in (("F", "x"), ([F(t)], x)):
        system = pc.equations(given, inputs, outputs)
        assert pc.rational(system) == formula(wanted)
        assert set(system.parameters) <= {m, c, k}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("m x'' + k x^3 = F", r"term k x\^3 is not linear"),
        ("x'' + x x' = F", "term x x' is not linear"),
        ("x' + F/x = 0", "term F/x is not linear"),
        ("x'' + g sin(x) = F", r"sin\(x\) is not linear"),
        ("x' + f(x) = F", r"f\(x\) is not linear"),
        ("m x'' + k x = F - m g", "term - m g is constant"),
        ("x' + k (x - x0) = F", r"k \(x - x0\) is constant"),
        ("x' + t x = F", "t is the time"),
        ("x[k] = k x[k-1] + F[k]", "k is the time"),
        ("x' = F(t - 1)", "dead time"),
        ("x' + y' = F", r"1 equation\(s\) for 2 unknown\(s\); the unknowns are x, y"),
        ("x' = F; x = 2 F", r"2 equation\(s\) for 1 unknown"),
        ("x' = a b; a b = F - x", "unknowns="),
        ("x' + x = 0", "F is in no equation"),
        ("y' + y = F", "x is in no equation"),
        ("x' + x[k-1] = F", "mix continuous"),
        ("x(kT + T) = a x(kT) + F(kT)", "Write a shift"),
        ("x(a + 1) = F", "Write a shift"),
        ("x' + x = F(0)", "initial value"),
        ("x' + x = 2 F   (3.1)", "number of an equation"),
        ("x' = F + (x)/dt", "not part of a derivative"),
        ("x' + x", "exactly one '='"),
        ("a = b; b = a; x' = a F", "in terms of itself"),
        ("x' + = F", "line 1"),
        ("", "no equation"),
        (sympy.Eq(x(t).diff(t) + sympy.sin(x(t)), F(t)), r"sin\(x\(t\)\) is not linear"),
        (sympy.Eq(x(t).diff(t) * x(t), F(t)), "is not linear"),
        (sympy.Eq(x(t).diff(t) + t * x(t), F(t)), "constant coefficients"),
        (sympy.Eq(x(t).diff(t) + m, F(t)), "term m is constant"),
        (sympy.Eq(x(t).diff(t), F(t - 1)), "dead time"),
    ],
)
def test_errors(given, message):
    with pytest.raises(pc.PolyinvError, match=message):
        pc.equations(given, "F", "x")
