"""Conditions for stability, against numerical roots and against `stable_range`."""

import math
import random

import numpy as np
import pytest
import sympy

import polyinv_control as pc

a, b, K, s, z = sympy.symbols("a b K s z")
m, c, k = sympy.symbols("m c k", positive=True)


def random_polynomial(rng, variable, symbols):
    """A stable one, whose coefficients the parameters move, the leading one too."""
    order = rng.randint(1, 6)
    roots = [
        -rng.randint(1, 3) if variable == s else sympy.Rational(rng.randint(-2, 2), 4)
        for _ in range(order)
    ]
    moved = (
        rng.choice([-2, 1, 3])
        * x
        * rng.choice([1, 1, *symbols])
        * variable ** rng.randint(0, order)
        for x in symbols * 2
    )
    return sympy.expand(math.prod(variable - x for x in roots) + sum(moved))


def check_against_roots(polynomial, variable, rng, count=30):
    """The verdicts at random points that the assumptions allow."""
    condition = pc.stability_conditions(polynomial)
    symbols = sorted(polynomial.free_symbols - {variable}, key=str)
    coefficients, verdicts = sympy.Poly(polynomial, variable).all_coeffs(), []
    for _ in range(count):
        point = {
            x: sympy.Rational(
                10 ** rng.uniform(-2, 1) * rng.choice([1, 1 if x.is_positive else -1])
            )
            for x in symbols
        }
        roots = np.roots([float(x.xreplace(point)) for x in coefficients])
        margin = max(roots.real if variable == s else abs(roots) - 1)
        if abs(margin) > 1e-9:
            verdicts.append(bool(condition.xreplace(point)))
            assert verdicts[-1] == (margin < 0), (polynomial, point)
    return verdicts


@pytest.mark.parametrize("variable", [s, z])
@pytest.mark.parametrize("symbols", [[a, b], [a, m, k], [a, sympy.exp(-m), sympy.sqrt(k)]])
def test_random_polynomials_agree_with_their_roots(variable, symbols):
    rng = random.Random(1)
    polynomials = (random_polynomial(rng, variable, symbols) for _ in range(5))
    verdicts = {x for p in polynomials for x in check_against_roots(p, variable, rng, 10)}
    assert verdicts == {True, False}


@pytest.mark.parametrize("variable", [s, z])
def test_one_parameter_agrees_with_the_stable_range(variable):
    rng = random.Random(2)
    for _ in range(10):
        polynomial = random_polynomial(rng, variable, [K])
        condition, intervals = pc.stability_conditions(polynomial), pc.stable_range(polynomial)
        ends = [0, *(x for pair in intervals for x in pair if math.isfinite(x))]
        for value in (x + step for x in ends for step in (-1e-9, 1e-9)):
            expected = any(low < value < high for low, high in intervals)
            assert bool(condition.xreplace({K: sympy.Rational(value)})) == expected


@pytest.mark.parametrize(
    ("x", "expected"),
    [
        (m * s**2 + c * s + k, sympy.true),
        (m * s**2 - c * s + k, sympy.false),
        (a * s**2 + b * s + k, (a > 0) & (b > 0)),
        (a * s**2 + b * s + K, (a * b > 0) & (a * K > 0)),
        ((s + 1) ** 3 + K, (K > -1) & (K < 8)),
        ((s + K + 1) * (s + K + 2) ** 2 * (s + K**2 - K + 1), K > -1),
        ((s + K) * (s - K), sympy.false),
        (K**2 * s + 1, sympy.Ne(K, 0)),
        (1 / (K * (s + 1)), sympy.Ne(K, 0)),
        (s**3 + K * s**2 + s + K, sympy.false),
        (s + 1 + sympy.sqrt(K), K >= 0),
        (s**2 + sympy.sqrt(k) * s + k * sympy.cos(a), sympy.cos(a) > 0),
        (z - sympy.exp(-k * m), sympy.true),
        ("s^2 + s + 1", sympy.true),
        ("(s - 1)/(s + 1)", sympy.true),
        ("1/(z - 1)", sympy.false),
    ],
)
@pytest.mark.filterwarnings("ignore:this quotient")
def test_conditions_are_short(x, expected):
    assert pc.stability_conditions(x) == expected


def test_hidden_modes_count_in_a_system():
    system = pc.pmd((s + a) * (s + b), s + a)
    assert pc.stability_conditions(system) == (a > 0) & (b > 0)
    assert pc.stability_conditions(pc.pmd(pc.rational(system))) == (b > 0)
    assert pc.stability_conditions(system.subs(a=-1, b=1)) == sympy.false


def test_tol_holds_for_numbers():
    system = pc.pmd("s + 1e-14", "1") + pc.pmd("s + 1", "1")
    assert pc.stability_conditions(system) == sympy.true
    assert pc.stability_conditions(pc.pmd(system, tol=1e-8)) == sympy.false


def test_doubts_get_warnings():
    with pytest.warns(UserWarning, match="characteristic equation"):
        pc.stability_conditions(1 + K / (s + a) ** 3)
    with pytest.warns(UserWarning, match=r"the roots of s \+ a"):
        pc.stability_conditions(pc.pmd(s + a, 1) * pc.pmd(s + a + b, s + a))
    with pytest.warns(pc.AccuracyWarning):
        pc.stability_conditions((s + a) * (s + b) * (s**2 + (0.1 + 0.2 - 0.3) * s + math.pi))


def test_refusals_name_a_way_out():
    loop = pc.feedback("syms K; K exp(-s)/s")
    with pytest.raises(ValueError, match="pade"):
        pc.stability_conditions(loop)
    assert pc.stability_conditions(loop.pade(1)) == (K > 0) & (K < 2)
    with pytest.raises(ValueError, match=r"too long.*subs"):
        pc.stability_conditions(sum(x * s**i for i, x in enumerate(sympy.symbols("a:15"))))


def test_a_symbolic_sampling_time_is_positive():
    assert pc.stability_conditions(pc.rational("1/(s - 1)").sample("T")) == sympy.false
    assert pc.stability_conditions(pc.rational("1/(s + 1)").sample("T")) == sympy.true
    euler = pc.rational("1/(s + 1)").sample("T", "euler")
    assert pc.stability_conditions(euler) == (sympy.Symbol("T") < 2)


def test_a_pole_that_cancels_by_a_relation_does_not_count():
    G = (s - sympy.sqrt(K)) / ((s**2 - K) * a)
    condition = pc.stability_conditions(G)
    verdicts = [condition.subs({K: x, a: y}) for x, y in ((2, 1), (2, -1), (2, 0), (-2, 1))]
    assert verdicts == [True, True, False, False]
    assert pc.stability_conditions(pc.pmd(s**2 - K, s - sympy.sqrt(K))) == sympy.false


def test_a_state_matrix_is_asked_about():
    A = sympy.Matrix([[0, 1], [-K, -1]])
    for given in (A, np.array([[0, 1], [1, 1]])):
        with pytest.warns(UserWarning, match="state matrix"):
            pc.stability_conditions(given)
    with pytest.warns(UserWarning, match="state matrix"):
        pc.stable_range(pc.polymatrix(A, variable=s))
    assert pc.stability_conditions(pc.polymatrix("s*eye(2)") - A) == (K > 0)
    assert pc.stability_conditions(pc.polymatrix("z*eye(2)") - np.eye(2) / 2) == sympy.true
