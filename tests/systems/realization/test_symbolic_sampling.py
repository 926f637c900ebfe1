"""Sampling with parameters, dead times and a symbolic time, against numbers and SciPy."""

import math
import pickle
import warnings

import numpy as np
import pytest
import scipy.signal
import sympy

import polyinv_control as pc

T = sympy.Symbol("T")
VALUES = {"a": 1.5, "b": 0.4}
METHODS = ["zoh", "foh", "impulse", "tustin", "euler", "backward_diff", "gbt", "matched"]
POINTS = np.exp([0.01j, 0.7j, 3j])
PLANTS = [
    "a/(s^2 (s + b))",
    "(s + 1)/(s + a)^3",
    "(s + b)/((s + b)^2 + a^2)^2",
    "1/((s^2 + s + 1)(s^2 - a))",
]


def formula(text):
    return pc.rational("syms s a b; " + text)


def assert_same(found, right):
    assert found.dt == right.dt and type(found) is type(right)
    np.testing.assert_allclose(found(POINTS), right(POINTS), rtol=1e-10)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("text", PLANTS)
def test_values_may_be_given_before_or_after(text, method):
    G = formula(text)
    right = G.subs(VALUES).sample(0.1, method, 0.3)
    assert_same(G.sample("T", method, 0.3).subs(VALUES, T=0.1), right)
    assert_same(G.sample(0.1, method, 0.3).subs(VALUES), right)


@pytest.mark.parametrize("method", ["zoh", "foh", "impulse", "bilinear", "euler", "backward_diff"])
def test_a_system_keeps_its_modes_and_agrees_with_scipy(method):
    system = pc.pmd("syms s a b; [s^2 + a, 1; 0, s + b]", "[1; 0]", "[1, 1; s, 0]")
    found, known = system.sample(T, method).subs(VALUES, T=0.2), system.subs(VALUES).to_ss()
    A, B, C, D, _ = scipy.signal.cont2discrete((known.A, known.B, known.C, known.D), 0.2, method)
    for z in POINTS:
        np.testing.assert_allclose(found(z), C @ np.linalg.solve(z * np.eye(3) - A, B) + D, 1e-10)
    np.testing.assert_allclose(np.poly(found.poles()), np.poly(A), atol=1e-12)
    assert (found.dt, len(pc.poles(found))) == (0.2, 2)


@pytest.mark.parametrize("method", ["zoh", "foh"])
def test_a_system_with_a_root_of_a_parameter(method):
    system = pc.pmd(formula("1/((s^2 + 2s + 5)(s + sqrt(a)))"))
    right = system.subs(a=2).sample(0.1, method)
    assert_same(system.sample("T", method).subs(a=2, T=0.1), right)


def test_fast_sampling_keeps_the_zeros():
    G = pc.rational("1/((s+1)(s+2)(s+3)(s+4)(s+5))")
    found = G.sample("T").subs(T=1e-6).zeros()
    np.testing.assert_allclose(found, G.sample(1e-6).zeros(), rtol=1e-11)


def test_textbook_formulas():
    assert formula("a/(s + a)").sample("T") == pc.rational(
        "syms z a T; (1 - exp(-a T))/(z - exp(-a T))"
    )
    system = pc.equations("x'' = u", "u", "x").sample("T")
    assert system.B.to_sympy() == sympy.Matrix([T**2 / 2, T])


def test_prewarping():
    G = formula("a/(s + b)")
    right = G.subs(VALUES).sample(0.1, "tustin", prewarp_frequency=7)
    assert_same(G.sample("T", "tustin", prewarp_frequency=7).subs(VALUES, T=0.1), right)


def test_an_open_discriminant_is_stated():
    G = formula("1/(s^2 + b s + a)")
    with pytest.warns(UserWarning, match=r"taken as complex.*4\*a - b\^2 > 0"):
        held = G.sample("T")
    assert_same(held.subs(VALUES, T=0.1), G.subs(VALUES).sample(0.1))
    with pytest.raises(ValueError, match=r"sqrt\(4\*a - b\^2\)"):
        held.subs(a=1, b=5, T=0.1)


def test_the_time_base_is_the_symbol():
    G = pc.rational("1/(s + 1)")
    held = G.sample("T")
    assert (held.dt, held.subs(T="h").dt) == (T, sympy.Symbol("h"))
    assert held.feedback("z/(z - 1)").subs(T=0.5).dt == 0.5
    assert (held * pc.rational("1/z", dt=T)).dt == T
    assert pc.rational("2").sample("T").subs(T=0.5).dt == 0.5
    with pytest.warns(UserWarning, match="t - 1 is T time units ago"):
        assert pc.equations("y(t) = y(t - 1) + u(t)", "u", "y", dt=T).dt == T
    for other in (G.sample("h"), G.sample(0.1), G, pc.pmd(G).sample("h")):
        with pytest.raises(ValueError, match="mixed time bases"):
            held * other
    for value in (0, -1, "2*h", sympy.oo):
        with pytest.raises(ValueError, match="T is the sampling time"):
            held.subs(T=value)
    with pytest.warns(UserWarning, match="a is a parameter of the model already"):
        formula("1/(a s + 1)").sample("a")


@pytest.mark.parametrize("time", ["T", "Ts", sympy.Symbol("h", positive=True)])
@pytest.mark.parametrize("build", [pc.rational, lambda G: pc.pmd(1 / G, 1)])
def test_it_is_saved_whole(build, time, tmp_path):
    held = build(formula("1/(s^2 + a)")).sample(time)
    copies = [pickle.loads(pickle.dumps(held))]
    for name in ("model.json", "model.txt"):
        pc.save(held, tmp_path / name)
        copies.append(pc.load(tmp_path / name))
    for copy in copies:
        assert (type(copy), str(copy.dt)) == (type(held), str(time))
        assert pc.rational(copy) == pc.rational(held)
        assert copy.subs({"a": 2, time: 0.25}).dt == 0.25


def test_whole_dead_times_become_shifts():
    lag = pc.rational("1/(s + 1)").sample(0.1)
    assert pc.rational("exp(-0.3s)/(s + 1)").sample(0.1) == lag * pc.rational("z^-3")
    assert pc.rational("(1 - exp(-s))/(s + 1)").sample(0.1) == lag * pc.rational("1 - z^-10")
    assert_same(pc.rational("syms s T; exp(-2 T s)/(s + 1)").sample("T").subs(T=0.1), lag / "z^2")
    loop = pc.rational("1/(s + exp(-s))")
    assert loop.sample(0.5, "euler") == pc.rational("1/(2(z - 1) + z^-2)")
    with pytest.raises(ValueError, match=r"inside the loop s \+ exp\(-s\).*bilinear"):
        loop.sample(0.5)
    with pytest.raises(ValueError, match=r"dead time 1 is no whole multiple.*pade"):
        loop.sample(0.3, "tustin")


def test_modes_are_not_lost_or_repeated_silently():
    G = formula("[1, s; s, s^2]/((s^2 + a^2)(s + 1))")
    with pytest.warns(UserWarning, match=r"share a pair of poles.*pmd\(G\).sample"):
        assert len(G.sample("T").poles()) == 3
    held = pc.pmd(G).sample("T").subs(a=2, T=0.1)
    assert len(held.poles()) == 3
    assert_same(held, pc.pmd(G).subs(a=2).sample(0.1))
    with pytest.warns(UserWarning, match="not all stable cancel"):
        pc.pmd("(s + 1)(s - 1)", "(s - 1) exp(-s)").sample(0.5)


def test_a_vast_formula_is_announced():
    G = pc.rational("syms s a b c d f g h; 1/((s+a)(s+b)(s+c)(s+d)(s+f)(s+g)(s+h))")
    with warnings.catch_warnings(action="error"), pytest.raises(Warning, match="will take about"):
        G.sample("T")


def test_a_hold_needs_closed_forms():
    G = formula("a/(s^3 + s + 1)")
    with pytest.raises(ValueError, match=r"s\^3 \+ s \+ 1 has no factor.*bilinear"):
        G.sample("T")
    assert_same(G.sample(0.1).subs(a=2), G.subs(a=2).sample(0.1))
    with pytest.raises(ValueError, match="impulses"):
        formula("a s").sample("T")


@pytest.mark.parametrize("kind", [pc.rational, pc.pmd])
@pytest.mark.parametrize(("order", "pole", "dt"), [(8, 1e-8, 1e-8), (1, 1e-120, 1)])
def test_the_digits_grow_with_the_cancellation(kind, order, pole, dt):
    # Such slow poles are integrators. Their step response t^n/n! gives the value at z = 2.
    right = sum((k * dt) ** order / 2 ** (k + 1) for k in range(200)) / math.factorial(order)
    late = kind(formula(f"1/(s + a)^{order}")).sample("T").subs(a=pole, T=dt)
    early = kind(formula(f"a/(s + {pole})^{order}")).sample(dt).subs(a=1)
    for found in (late, early):
        np.testing.assert_allclose(found(2), right, rtol=1e-12)


@pytest.mark.parametrize("stiffness", [1, 2, 3])
def test_rounding_makes_no_undamped_mode_stable(stiffness):
    held = pc.equations("x'' + k x = u", "u", "x").sample("T")
    for dt in (0.1, 0.2, 0.3, 0.4):
        assert pc.stability_conditions(held.subs(k=stiffness, T=dt)) is sympy.false


def test_sampling_at_half_a_period_hides_a_mode():
    assert pc.poles(pc.rational("1/(s^2 + 1)").sample("T").subs(T="pi")).tolist() == [-1]


@pytest.mark.parametrize(("plant", "a"), [("1/(s + a)", 0), ("1/(s^2 + a)", -1)])
def test_values_outside_the_formula_show_the_way_out(plant, a):
    with pytest.raises(pc.PolyinvError, match="give these values before sampling"):
        formula(plant).sample("T").subs(a=a, T=1)


@pytest.mark.parametrize("dt", ["pi", "inf", sympy.Symbol("T", negative=True)])
def test_a_name_must_be_able_to_stand_for_a_sampling_time(dt):
    with pytest.raises(pc.PolyinvError, match="cannot name a sampling time"):
        formula("1/(s + a)").sample(dt)
