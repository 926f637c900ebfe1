"""Linearisation, against SymPy's Jacobians and against simulation."""

import random

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

import polyinv_control as pc

CART = "(M+m) x'' + m l cos(th) th'' - m l sin(th) th'^2 = F; l th'' + cos(th) x'' - g sin(th) = 0"
TANK = "A h' = q - c sqrt(h)"
MAGNET = "m x'' = m g - k u^2/x^2"
t, s = sympy.symbols("t s")
x, y, u = (sympy.Function(name)(t) for name in "xyu")


def formula(text):
    return pc.rational(text, parameters="M m l g A c h0 q0 a b k u0 x0 Kp Ki")


@pytest.mark.parametrize(("angle", "sign"), [(0, "-"), ("pi", "+"), (np.pi, "+"), (sympy.pi, "+")])
def test_pendulum_on_a_cart(angle, sign):
    system = pc.equations(CART, "F", "th", at={"th": angle})
    assert list(system.unknowns) == ["th", "x"]
    assert pc.rational(system) == formula(f"{sign}1/(M l s^2 {sign} (M + m) g)")


@pytest.mark.parametrize(
    ("text", "at", "wanted"),
    [
        (TANK, {"h": 1}, "1/(A s + c/2)"),
        (TANK, {"h": "h0", "h'": 0}, "1/(A s + c/(2 sqrt(h0)))"),
        (TANK, {"q": "q0"}, "1/(A s + c^2/(2 q0))"),
        (TANK, {"h": 4, "q": "2 c"}, "1/(A s + c/4)"),
        (f"h0 = 4; {TANK}", {"h": "h0"}, "1/(A s + c/4)"),
        ("h' = q - w; w = a sqrt(2 g h)", {"h": "h0"}, "1/(s + a sqrt(2 g h0)/(2 h0))"),
        ("w' = q - sqrt(w - h); h' = sqrt(w - h) - sqrt(h)", {"q": 0.5}, "1/(s^2 + 3 s + 1)"),
        ("h' + h abs(h) = q", {"h": 0}, "1/s"),
        ("h' + h abs(h) = q", {"q": -4}, "1/(s + 4)"),
        ("h' + exp(h) = q", {"q": "q0"}, "1/(s + q0)"),
        ("h' + h^3 + h = q", {"q": 10}, "1/(s + 13)"),
        ("syms h positive; h' + h^2 = q", {"q": 4}, "1/(s + 4)"),
        ("h' = q - exp(-1/h)", {"q": "q0"}, "1/(s + q0 log(1/q0)^2)"),
        ("h' = q - h^3", {"q": -8}, "1/(s + 12)"),
        ("h' + h = q^2", {"q": 0}, "0 s"),
        ("(h^2)' + h = q", {"h": 3}, "1/(6 s + 1)"),
        ("h'' + g/l sin(h - pi/6) = q", {"h": "pi/6 + a"}, "1/(s^2 + g cos(a)/l)"),
        ("m h'' + k h = q - m g", {}, "1/(m s^2 + k)"),
        ("h[k+1] = h[k] h[k-1] + q[k]", {"h": 3}, "z/(z^2 - 3 z - 3)"),
        ("w = (2 + 1/s) (q - h); h' = w - h^3", {"q": 2}, "(2 s + 1)/(s^2 + 14 s + 1)"),
        ("w = q/s - h/s; h' = w - h^3", {"q": 2}, "1/(s^2 + 12 s + 1)"),
        ("h' = tanh((q - h)/s) - h", {"q": 0}, "1/(s^2 + s + 1)"),
    ],
)
def test_formulas_from_paper(text, at, wanted):
    assert pc.rational(pc.equations(text, "q", "h", at=at)) == formula(wanted)


def test_floats_are_an_equilibrium_to_their_precision():
    system = pc.equations("h' = q - sqrt(h)", "q", "h", at={"h": 2, "q": np.sqrt(2)})
    assert system.dcgain() == pytest.approx(2 * np.sqrt(2), rel=1e-15)


@pytest.mark.parametrize(("order", "q0", "slope"), [(4, 16, 32), (3, -8, 12)])
def test_a_power_is_solved_for_with_parameters(order, q0, slope):
    text = "syms h positive; " * (order == 4) + f"h' = q - h^{order}"
    system = pc.equations(text, "q", "h", at={"q": "q0"})
    assert system.subs(q0=q0).dcgain() == pytest.approx(1 / slope, rel=1e-15)


def test_an_output_may_be_nonlinear():
    system = pc.equations("x' + x = u", "u", ["x^2", "x'"], at={"u": 3})
    assert pc.rational(system) == formula("[6/(s + 1); s/(s + 1)]")


def test_sympy_assumptions_choose_the_point_and_survive():
    m, g, k, u0 = sympy.symbols("m g k u0", positive=True)
    gap = sympy.Function("x", positive=True)(t)
    equation = sympy.Eq(m * gap.diff(t, 2), m * g - k * u**2 / gap**2)
    system = pc.equations(equation, u, gap, at={u: u0})
    assert set(system.parameters) == {m, g, k, u0}
    x0 = u0 * sympy.sqrt(k / (m * g))
    assert sympy.simplify(system.to_sympy()[0, 0] + 2 * g / u0 / (s**2 - 2 * g / x0)) == 0


@pytest.mark.parametrize("seed", range(6))
def test_random_models_against_jacobians(seed):
    rng = random.Random(seed)
    functions = [sympy.sin, sympy.cos, sympy.tan, sympy.exp, sympy.log, sympy.tanh, sympy.sqrt]
    functions += [lambda v: 1 / v, lambda v: v**3, lambda v: v ** sympy.Rational(37, 100)]
    values = sympy.symbols("x y u", real=True)
    rates = sympy.symbols("dx dy du", real=True)
    point = {v: sympy.Rational(rng.randint(3, 12), 10) for v in values} | dict.fromkeys(rates, 0)

    def factor():
        return rng.choice(functions)(rng.choice(values) + rng.choice(rates))

    F = sympy.Matrix(
        [rates[k] + values[2] + factor() * factor() + sympy.sin(factor()) for k in range(2)]
    )
    F *= 10 ** rng.choice([-9, 0, 9]) if seed % 2 else 1
    F -= F.subs(point).n(17)
    J = np.array((F.jacobian(values) + 2j * F.jacobian(rates)).subs(point).n(20), dtype=complex)
    wanted = np.linalg.solve(J[:, :2], -J[:, 2:])
    text = "; ".join(f"{own} = 0" for own in F)
    for name in "xyu":
        text = text.replace(f"d{name}", f"{name}'")
    signals = dict(zip(values + rates, [x, y, u, x.diff(t), y.diff(t), u.diff(t)], strict=True))
    for given in (text, list(F.subs(signals))):
        system = pc.equations(given, "u", "x y", at={v.name: point[v] for v in values})
        np.testing.assert_allclose(system(2j), wanted, rtol=1e-12)


def test_small_deviations_follow_the_nonlinear_system():
    M, m, length, g, force = 1.0, 0.3, 0.5, 9.81, 1e-4

    def motion(_, state):
        _, angle, speed, turning = state
        mass = [[M + m, m * length * np.cos(angle)], [np.cos(angle), length]]
        forces = [force + m * length * np.sin(angle) * turning**2, g * np.sin(angle)]
        return [speed, turning, *np.linalg.solve(mass, forces)]

    times = np.linspace(0, 2, 21)
    true = solve_ivp(motion, (0, 2), [0, np.pi, 0, 0], t_eval=times, rtol=1e-11, atol=1e-13).y[:2]
    system = pc.equations(CART, "F", "x th", at={"th": "pi"}).subs(M=M, m=m, l=length, g=g)
    linear = force * np.squeeze(system.step_response(times).outputs)
    np.testing.assert_allclose(linear, true - [[0], [np.pi]], atol=1e-6 * force)


def test_a_condition_on_parameters_is_stated():
    with pytest.warns(UserWarning, match="equilibrium only if c - 1 = 0"):
        pc.equations(TANK, "q", "h", at={"h": 1, "q": 1})
    with pytest.warns(UserWarning, match='write "pi"'):
        pc.equations(CART, "F", "th", at={"th": 3.14159})


@pytest.mark.parametrize(
    ("given", "at", "message"),
    [
        ("x' + sin(x) = u", None, "at="),
        ("x' + x^2 = u", None, "at="),
        (sympy.Eq(x.diff(t), u - sympy.sin(x)), None, "at="),
        ("x' + x^2 = u", {"x": 2, "u": 3}, r"\(x' \+ x\^2 = u\) has the residual 1"),
        ("x' + sin(x) = u", {"x": 3.14159, "u": 0}, 'residual 2.65.*write "pi"'),
        ("x' + 1e-20 x^2 = u", {"x": 1, "u": 0}, "no equilibrium"),
        ("syms g positive; x' + g x^2 = u", {"x": 1, "u": 0}, "no equilibrium"),
        ("x' + x^2 = u", {"u": 4}, '{"x": "-2"} or {"x": "2"}'),
        ("x' + x^2 = u", {"u": -4}, "no real equilibrium"),
        ("x' + sqrt(x) = u", {"u": -1}, "no real equilibrium"),
        ("x' + tanh(x^3) = u", {"u": 2}, "no real equilibrium"),
        ("x^3 = u", {"x": 0}, "x drops out"),
        ("x' + x^2 = u", {}, "needs a value for x"),
        ("x' + x abs(x) = u", {}, "needs a value for"),
        ("syms x positive; x' + sin(x) = u", {"u": 0}, "among others"),
        ("x' + x + tanh(x) = u", {"u": 1}, "could not be solved"),
        (MAGNET, {"x": "x0"}, "needs a value for u"),
        ("x' + sqrt(x) = u", {"x": 0}, r"sqrt\(x\) has no real derivative at x = 0"),
        ("x' + log(x) = u", {"x": -1}, r"log\(x\) has no real derivative"),
        ("x' + abs(x') + x = u", {"x": 1}, r"abs\(x'\) has no real derivative"),
        ("x' + 1/x = u", {"x": 0}, "1/x has no real derivative"),
        (sympy.Eq(x.diff(t), u - sympy.sign(x)), {x: 0}, "no real derivative"),
        (sympy.Eq(x.diff(t), u - sympy.Max(x, 0)), {x: 0}, "not smooth"),
        (sympy.Eq(x * y * s, u), {x: 1}, "1 equation"),
        (sympy.Eq(x**2 * s, u), {x: 1}, "what s acts on"),
        ("x s x + x = u", {"x": 1}, "brackets must show"),
        ("x' = u/A x", {"x": 1}, "ambiguous"),
        ("x' = u - exp(-E/R x)", {"x": 1}, "ambiguous"),
        ("x' + (s + x) x = u", {"x": 1}, "must act on a signal"),
        ("x' + (x^1000 + 1)^1000 = u", {"x": 3}, "limit"),
        ("x' + c x^2 = u", {"x": 1, "c": 2}, "value for c"),
        ("x' + x^2 = u", {"x": 1, "x'": 2}, "derivatives are zero"),
        ("x' + x^2 = u", {"x": "2*u"}, "formula in parameters"),
        ("x' + x^2 = u", {"x": t}, "formula in parameters"),
        ("x' + x^2 = u", {"x": [1, 2]}, "one number"),
        ("x' + x^2 = u", {"x": np.nan}, "finite"),
        ("x' + x^2 = u", {"x": "__import__('os')"}, "^at: "),
        ("x' + x^2 = u", 1, "must be a dict"),
    ],
)
def test_refusals(given, at, message):
    with pytest.raises(pc.PolyinvError, match=message):
        pc.equations(given, "u", "x", at=at)


@pytest.mark.parametrize("speed", [-1, 2, 5])
def test_quadratic_drag_at_a_symbolic_speed_also_holds_where_the_drag_is_zero(speed):
    car = pc.equations("v' = F - c (v - w) abs(v - w)", "F", "v", at={"v": "v0"})
    assert car.subs(v0=speed, w=2, c=3).poles() == [-6 * abs(speed - 2)]
