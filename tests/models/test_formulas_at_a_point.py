"""Formulas at one value of the variable, and at special values of their parameters."""

import numpy as np
import pytest
import sympy
from sympy import I, oo, sqrt, zoo

import polyinv_control as pc

a, b, k = sympy.symbols("a b k")


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("a/s", 0),
        ("a/(s^2 + 2s + 2)", I - 1),
        ("a/(s^2 + s + 1)", (I * sqrt(3) - 1) / 2),
        ("1/(z^2 - 2 cos(a) z + 1)", sympy.exp(I * a)),
        ("1/(s + a)", -sympy.Symbol("a", positive=True)),
        ("a/(s + 1 - exp(-s))", 0),
    ],
)
def test_a_pole_gives_infinity_and_a_point_beside_it_does_not(text, point):
    G = pc.rational(f"syms a; {text}")
    assert G(point)[0] == zoo
    assert G(point + sympy.Rational(1, 10**20))[0].subs(a, 1).evalf(50).is_finite


def test_a_factor_that_a_root_hides_is_cancelled():
    G = pc.rational("syms k; (s - sqrt(k))/(s^2 - k)")
    assert G(sqrt(k))[0] == 1 / (2 * sqrt(k))


def test_the_gain_of_a_sampled_model_is_in_lowest_terms():
    assert pc.rational("syms a b; 1/((s + a)^2 + b^2)").sample("T").dcgain() == 1 / (a**2 + b**2)


@pytest.mark.parametrize("point", [oo, I * oo, zoo, np.inf, np.nan, "2j"])
def test_a_point_must_be_a_finite_value(point):
    with pytest.raises((TypeError, ValueError), match="cannot evaluate at"):
        pc.rational("syms a; (a s + 1)/(s + a)")(point)


def test_a_float_stands_for_its_multiple_of_pi():
    G = pc.rational("syms a; 1/(s + cos(a))")
    assert G.subs(a=np.pi / 2) == G.subs(a=np.radians(270)) == pc.rational("1/s")
    assert G.subs(a=np.pi / 3) == pc.rational("1/(s + 0.5)")
    assert G.subs(a=1.5707963).poles() == pytest.approx([-np.cos(1.5707963)], abs=1e-15)


def test_a_coefficient_that_vanishes_only_for_small_values_stays():
    G = pc.rational("syms a; (sqrt((a - 100)^2) + a - 100)/(s + 1)")
    assert G.subs(a=101) == pc.rational("2/(s + 1)")
    assert pc.rational("syms a; (1 - tanh(100 + a))/s").subs(a=-100) == pc.rational("1/s")
