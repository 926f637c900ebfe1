"""Coefficients such as cos(a), sqrt(k/m) and exp(-a T), against SymPy."""

import pickle

import numpy as np
import pytest
import sympy
from sympy import cos, exp, sin, sqrt

import polyinv_control as pc

s, a, k, m, T, L = sympy.symbols("s a k m T L")
POINT = {a: 0.37, k: 2.5, m: 0.3, T: 0.8, L: 0.5}
FORMULAS = {
    "1/(m s^2 + k cos(a))": 1 / (m * s**2 + k * cos(a)),
    "(s + sqrt(k/m))^2/(s + sqrt(2k))": (s + sqrt(k / m)) ** 2 / (s + sqrt(2 * k)),
    "(1 - exp(-a T))/(s - exp(1 - 2a T + k/3))": (1 - exp(-a * T))
    / (s - exp(1 - 2 * a * T + k / 3)),
    "sin(-a) tan(k a) exp(-L s)/(s + k^(2/3))": -sin(a)
    * sympy.tan(k * a)
    * exp(-L * s)
    / (s + k ** sympy.Rational(2, 3)),
    "log(k) acos(a)/(s + atan(sqrt(1 - a^2)) + cosh(a) + tanh(m))": sympy.log(k)
    * sympy.acos(a)
    / (s + sympy.atan(sqrt(1 - a**2)) + sympy.cosh(a) + sympy.tanh(m)),
}


def read(text):
    return pc.rational(text, parameters="a k m T L")


def assert_same(G, formula):
    wanted = complex(formula.subs(POINT).subs(s, 0.7j))
    np.testing.assert_allclose(G.subs(POINT)(0.7j)[0, 0], wanted, rtol=1e-13)
    np.testing.assert_allclose(complex(G[0, 0].subs(POINT).subs(s, 0.7j)), wanted, rtol=1e-13)


@pytest.mark.parametrize(("text", "formula"), FORMULAS.items())
def test_values_derivatives_and_files(text, formula, tmp_path):
    G = read(text)
    assert set(G.parameters) == formula.free_symbols - {s}
    for x in (G, pc.rational(formula), pickle.loads(pickle.dumps(G))):
        assert_same(x, formula)
    assert pc.rational(G.to_text()) == G
    for symbol in G.parameters:
        assert_same(pc.rational(G.diff(symbol)), formula.diff(symbol))
    assert_same(G.subs(k="m/2 + sin(T)/9"), formula.subs(k, m / 2 + sin(T) / 9))
    for suffix in (".json", ".txt"):
        pc.save(G, tmp_path / f"G{suffix}")
        assert pc.load(tmp_path / f"G{suffix}") == G


@pytest.mark.parametrize(
    "text",
    [
        "[sin(a), 1 + cos(a); 1 - cos(a), sin(a)]*s",
        "[sqrt(k/m)*s, k; s, m*sqrt(k/m)]",
        "[sqrt(2*k)*s, 2*k; s, sqrt(2*k)]",
        "[sin(2*a), cos(a)*s; 2*sin(a), s]",
        "[exp(-a/2)*s, exp(-a); s, exp(-a/2)]",
        "[tan(a)*s, sin(a); s, cos(a)]",
    ],
)
def test_a_singular_model_is_seen_to_be_one(text):
    for A in (read(text), read(text).to_sympy()):
        assert pc.det(A) == 0 and pc.rank(A) == 1
        with pytest.raises(pc.SingularMatrixError):
            pc.inv(A)


def test_relations_simplify_and_no_more():
    rotation = read("[cos(a), -sin(a); sin(a), cos(a)]")
    assert pc.inv(rotation) == rotation.T and repr(rotation * rotation.T) == "[1, 0;\n 0, 1]"
    assert repr(read("(s + sqrt(k))(s - sqrt(k))")) == "[s^2 - k]"
    assert repr(read("exp(-a T)^2/s")) == "[exp(-2*T*a)/s]"
    assert read("sqrt(a^2) s - a s").subs(a=-2) == pc.rational("4s")
    assert read("sin(a) + s").subs(a="pi") == pc.rational("s")
    assert r"\cos" in rotation.to_latex()


def test_equations_and_refusals():
    system = pc.equations("m x'' + k cos(a) x = u", "u", "x")
    assert pc.rational(system) == read("1/(m s^2 + k cos(a))")
    assert system.subs(m=1, k=4, a=0).poles().imag.tolist() == [-2, 2]
    for call, message in (
        (lambda: read("sqrt(k)/s").subs(k=-1), r"sqrt\(k\) at k = -1"),
        (lambda: read("cos(a s)"), "not a polynomial"),
        (lambda: pc.equations("x' + sin(y) = u; y' = x", "u", "x"), "not linear"),
        (lambda: pc.stable_range(read("1/(s + cos(a))")), "stability_conditions"),
    ):
        with pytest.raises(ValueError, match=message):
            call()


def test_a_file_with_an_unknown_function_shows_its_name(tmp_path):
    pc.save(read("cos(a)/s"), path := tmp_path / "G.json")
    path.write_text(path.read_text().replace('"cos"', '"cos "'))
    with pytest.raises(ValueError, match="there is no function 'cos '"):
        pc.load(path)


def test_an_exponential_beyond_the_floats_does_not_become_zero():
    G = pc.rational("syms s a; 1/(s + exp(a))")
    assert abs(G.subs(a=1000).to_sympy()[0].subs(s, 0) * exp(1000).n(30) - 1) < 1e-15
    with pytest.raises(pc.PolyinvError, match="rescale"):
        G.subs(a=10**6)
