"""Parameters that go to infinity."""

import math
import random

import numpy as np
import pytest
import sympy

import polyinv_control as pc

a, b, s, oo = *sympy.symbols("a b s"), sympy.oo
INVERTER = "(u - v)/R = C (v - y)' + (v - y)/Q; y = -a v"


@pytest.mark.parametrize("value", [oo, -oo, math.inf, np.float32("-inf"), "oo", "-inf"])
def test_an_ideal_amplifier_keeps_the_unknowns(value):
    circuit = pc.equations(INVERTER, "u", "y")
    ideal = circuit.subs(a=value)
    assert ideal.unknowns == circuit.unknowns
    expected = pc.rational("syms R Q C; -Q/(R*(Q*C*s + 1))")
    assert pc.rational(ideal) == pc.rational(circuit).subs(a=value) == expected
    assert circuit.subs(a=value, R=1, Q=1, C=0.5).poles() == pytest.approx([-2])


@pytest.mark.parametrize("seed", range(6))
def test_dependent_leading_rows_agree_with_sympy(seed):
    rng = random.Random(seed)

    def polynomials(rows, columns):
        return sympy.Matrix(rows, columns, lambda *_: rng.randint(1, 5) * s + rng.randint(-4, 4))

    A, B = polynomials(3, 3) + a * polynomials(3, 1) * polynomials(1, 3), polynomials(3, 1)
    system = pc.pmd(A, B)
    limit = system.subs(a=oo)
    for found, entry in zip(pc.rational(limit).to_sympy(), system.to_sympy(), strict=True):
        assert sympy.cancel(found - sympy.limit(entry.subs(s, 7), a, oo)).subs(s, 7) == 0
    modes = sympy.Poly(pc.det(A).as_expr(), a).LC()
    assert sympy.cancel(pc.det(limit.A).as_expr() / modes).is_number


def test_several_limits_must_hold_at_all_rates():
    assert pc.rational(a * b / (a * b * s + a + b)).subs(a=oo, b=oo) == pc.rational("1/s")
    assert pc.rational(1 / s + a * b / (a**3 + b**3)).subs(a=oo, b=oo) == pc.rational("1/s")
    for entry in (a / (a + b), a / b, b / a, a * b / (a**2 + b**2), a * b**2 / (a**2 + b**4)):
        with pytest.raises(ValueError, match="order of the limits"):
            pc.rational(entry / s).subs(a=oo, b=oo)
    with pytest.raises(ValueError, match="modes"):
        pc.equations("y = u; b x' + a x = 0", "u", "y").subs(a=oo, b=oo)


def test_an_unknown_that_grows_leaves_the_transfer_matrix():
    with pytest.warns(UserWarning, match="only the transfer matrix"):
        limit = pc.equations("x' + x = a u; a y = x", "u", "y").subs(a=oo)
    assert pc.rational(limit) == pc.rational("1/(s + 1)")


def test_functions_and_dead_times_of_other_parameters_stay():
    G = pc.rational("syms a b; a cos(b) exp(-b s)/(a s + 1)")
    assert G.subs(a=oo) == pc.rational("syms b; cos(b) exp(-b s)/s")
    hidden = pc.rational("syms a b; (a (sin(2 b) - 2 sin(b) cos(b)) + 1)/s")
    assert hidden.subs(a=oo) == pc.rational("1/s")


@pytest.mark.parametrize(
    ("text", "values", "message"),
    [
        ("[1, a/s]", {}, r"entry \[0, 1\] grows without bound as a -> oo: a/s"),
        ("cos(a)/s", {}, r"holds cos\(a\)"),
        ("exp(-a s)/s", {}, "the dead time a"),
        ("b/(s + a)", {"b": "2*a"}, "call subs twice"),
    ],
)
def test_refusals_show_the_term(text, values, message):
    G = pc.rational(f"syms s a b; {text}")
    for model in (G, pc.pmd(G)):
        with pytest.raises(ValueError, match=message):
            model.subs(a=oo, **values)


def test_terms_that_may_cancel_have_no_limit_at_all_rates():
    assert pc.rational(1 / (s + a - b)).subs(a=oo, b=-oo) == pc.rational("0/s")
    for entry, value in ((1 / (s + a - b), oo), (1 / (s + a + b), -oo), (s + 1 / (a - b), oo)):
        with pytest.raises(ValueError, match="order of the limits"):
            pc.rational(entry).subs(a=oo, b=value)


def test_infinity_within_text_is_no_new_parameter():
    with pytest.raises(ValueError, match="finite"):
        pc.rational(a / (s + a)).subs(a="2*oo")
