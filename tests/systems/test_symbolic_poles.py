"""Poles and zeros with parameters, against those of the model with values."""

import pickle

import numpy as np
import pytest
import sympy
from scipy.optimize import linear_sum_assignment

import polyinv_control as pc

a, b, c = sympy.symbols("a b c")
VALUES = {a: sympy.Rational(9, 4), b: sympy.Rational(7, 10), c: sympy.Rational(-13, 3)}
MATRICES = [
    "(s + c)^2/(s (a s^2 + b s + c))",
    "[1/(s + a), 0; 0, 1/((s + a)(s + b))]",
    "[1/(s + a), b/(s + a); c/(s + a), b*c/(s + a)]",
    "[(s + a)/(s + b), 0; 0, (s + b)/(s + a)]",
    "[(s + c)/(s + a), (s + c)/(s + b), (s + c)^2/s]",
    "[2/(s + a), 3/(s + b); 1/(s + a), 1/(s + a); 0, 0]",
    "[s, a; b, s^2 + c]",
    "a/(s^3 + s + 1)",
]


def assert_same(formulas, numbers, values=VALUES):
    found = np.array([complex(x.subs(values).evalf(15)) for x in formulas])
    assert len(found) == len(numbers)
    distances = abs(found[:, None] - numbers)
    assert (distances[linear_sum_assignment(distances)] < 1e-11).all()


@pytest.mark.parametrize("text", MATRICES)
def test_values_may_be_given_before_or_after(text):
    G = pc.rational("syms s a b c; " + text)
    assert_same(G.poles(), G.subs(VALUES).poles())
    assert_same(pc.zeros(G), pc.zeros(G.subs(VALUES)))


@pytest.mark.parametrize("seed", range(6))
def test_random_systems_with_hidden_modes(seed):
    rng, s = np.random.default_rng(seed), sympy.Symbol("s")

    def random(*shape):
        return sympy.Matrix(rng.choice([0, 0, 1, 2, a, b], shape))

    A = s * sympy.eye(3) + sympy.diag(random(2, 2), c)
    B = random(2, 1 + seed % 2).col_join(sympy.zeros(1, 1 + seed % 2))
    system = pc.pmd(A, B, random(1 + seed // 3, 3), variable="s")
    known = system.subs(VALUES)
    assert_same(system.poles(), known.poles())
    assert_same(system.zeros(), known.zeros())
    assert_same(pc.poles(system), pc.poles(known))
    assert_same(pc.zeros(system), pc.zeros(known))
    assert -c in system.poles() and -c not in pc.poles(system)


def test_relations_between_functions_count():
    def read(text):
        return pc.rational("syms s a b; " + text)

    root = sympy.sqrt(a / b)
    assert read("1/(s + sqrt(a/b))^2").poles() == [-root, -root]
    assert read("(s + sqrt(a/b))/(b s^2 - a)").poles() == [root]
    assert read("(s + sqrt(a/b))/(b s^2 - a)").zeros() == []
    assert read("1/(s^2 + 2 sin(a) s + 1 - cos(a)^2)").poles() == [-sympy.sin(a)] * 2
    projection = "[1 + cos(a), sin(a); sin(a), 1 - cos(a)] (s + 2)/(s + b)"
    assert (read(projection).poles(), read(projection).zeros()) == ([-b], [-2])


def test_squares_leave_the_root_for_either_sign():
    G = pc.rational("syms s a c; 1/(s^2 + 2 a c s + c^2)")
    assert G.poles()[1] == -a * c + c * sympy.sqrt(a**2 - 1)
    assert_same(G.poles(), G.subs(VALUES).poles())


def test_root_objects():
    root = pc.poles("syms s a b; 1/(b s^3 + a s + 1)")[0]
    assert str(root) == "Root(b*x**3 + a*x + 1, x, 0)"
    assert sympy.latex(root**2) == r"\operatorname{Root}\left(b x^{3} + a x + 1, x, 0\right)^{2}"
    assert pickle.loads(pickle.dumps(root)) == root
    assert root.subs({a: 1, b: 1}) == sympy.CRootOf(
        sympy.Symbol("x") ** 3 + sympy.Symbol("x") + 1, 0
    )
    assert float(root.subs({a: sympy.pi, b: 1})) == pytest.approx(
        np.roots([1, 0, np.pi, 1])[2].real
    )
    low, high = (root.subs({a: 1 + step, b: 1}) for step in (-1e-5, 1e-5))
    assert float(root.diff(a).subs({a: 1, b: 1})) == pytest.approx(float(high - low) / 2e-5)


def test_what_needs_numbers_is_refused():
    with pytest.raises(ValueError, match=r"tol= needs numbers.*subs\(a="):
        pc.rational("syms s a; 1/(s + a)").poles(tol=1e-9)
    with pytest.raises(ValueError, match=r"delay of L.*pade"):
        pc.poles("syms s L; 1/(s + exp(-L s))")


def test_a_root_object_can_be_lambdified():
    poles = sympy.lambdify("k", pc.poles("syms s k; 1/(s^3 + 2s + k)"))
    root = 11**0.5 * 0.5j
    np.testing.assert_allclose(poles(3), [-1, 0.5 - root, 0.5 + root])
    np.testing.assert_allclose(poles(np.array([3.0, 12.0]))[0], [-1, -2])
