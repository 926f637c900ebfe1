"""Intervals of stability, against Routh's and Jury's results and against NumPy's roots."""

from math import inf, sqrt

import numpy as np
import pytest
import sympy

import polyinv_control as pc


@pytest.mark.parametrize(
    ("polynomial", "wanted"),
    [
        ("(s+1)^3 + K", [(-1, 8)]),
        ("s^3 + K s^2 + K s + 2", [(sqrt(2), inf)]),
        ("(s + 1e9)(s + 1e-9) + K", [(-1, inf)]),
        ("K s^2 + s + 1", [(0, inf)]),
        ("(1 + K) s + 1 - K", [(-1, 1)]),
        ("(1 + K) s + 2 + K", [(-inf, -2), (-1, inf)]),
        ("K^2 s^2 + s + 1", [(-inf, inf)]),
        ("(K^2 - 2)^2 s^2 + s + 1", [(-inf, inf)]),
        ("K^4 s^3 + s^2 + K^2 s + 1/2", [(-sqrt(2), 0), (0, sqrt(2))]),
        ("s^2 + K^2 s + 1", [(-inf, 0), (0, inf)]),
        ("K (s + 1)", [(-inf, 0), (0, inf)]),
        ("s + 1/K^2", [(-inf, 0), (0, inf)]),
        ("s^2 + K", []),
        ("s (s + K)", []),
        ("(s^2 + 1)(s + K)", []),
        ("z - K", [(-1, 1)]),
        ("z^2 - z + K", [(0, 1)]),
        ("K z + 1", [(-inf, -1), (1, inf)]),
        ("(z + 1)(z - K)", []),
        ("z^2 + K", [(-1, 1)]),
    ],
)
def test_known_ranges(polynomial, wanted):
    A = pc.polymatrix(polynomial, parameters="K")
    assert pc.stable_range(A) == pc.stable_range(pc.pmd(A)) == wanted


@pytest.mark.parametrize("seed", range(40))
def test_random_loops(seed):
    rng, discrete = np.random.default_rng(seed), seed % 2
    x, K = sympy.symbols("z K" if discrete else "s K")
    poles = rng.integers(-9, 10, 4) if discrete else -rng.integers(-1, 40, 4)
    bottom, top = (
        np.rint(np.poly(poles / 10) * 1e4),
        rng.integers(-9, 10, rng.integers(1, 6)) * 100 + 50,
    )
    expression = sum(sympy.Poly(p.astype(int), x).as_expr() * f for p, f in ((bottom, 1), (top, K)))
    intervals = pc.stable_range(expression)
    ends = [end for pair in intervals for end in pair if np.isfinite(end)]
    near = [end + step * max(abs(end), 1) for end in ends for step in (-1e-5, 1e-5)]
    for gain in [*near, *rng.normal(size=40) * 10 ** rng.uniform(-1, 4, 40)]:
        roots = np.roots(np.polyadd(bottom, gain * top))
        is_stable = (np.abs(roots) < 1 if discrete else roots.real < 0).all()
        assert is_stable == any(low < gain < high for low, high in intervals)


def test_hidden_modes_count_in_a_system():
    system = pc.pmd("(s + K)(s + 1)", "s + K", parameters="K")
    assert pc.stable_range(system) == [(0, inf)]
    assert pc.stable_range(pc.rational("K/(s + 1)", parameters="K")) == [(-inf, inf)]
    plant = pc.pmd(pc.rational("1/(s - 1)"))
    assert pc.stable_range(plant.feedback("syms K; K (s - 1)/(s + 2)", minimal=False)) == []


def test_the_number_of_parameters():
    with pytest.raises(ValueError, match="2: a, b"):
        pc.stable_range("syms a b; 1/(a s + b)")
    with pytest.raises(ValueError, match="has none"):
        pc.stable_range("1/(s + 1)")


def test_a_long_chain_with_one_unknown_spring():
    size, k = 30, sympy.Symbol("k")
    stiffness = 2 * np.eye(size, dtype=int) - np.eye(size, k=1, dtype=int) - np.eye(size, k=-1)
    link = sympy.Matrix([(i == 14) - (i == 15) for i in range(size)])
    inertia = sympy.diag(*sympy.sympify([f"{1 + i % 3}*s**2 + s/10" for i in range(size)]))
    A = inertia + sympy.Matrix(stiffness.astype(int)) + k * link * link.T
    # The spring may be as negative as the stiffness beside it: its own, and 30 others in series.
    assert pc.stable_range(A) == [(-31 / 30, inf)]
