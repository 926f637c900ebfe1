"""Divisors and Diophantine equations, against brute-force linear systems in SymPy."""

import re

import numpy as np
import pytest
import sympy
from oracles import random_polymatrix, random_unimodular
from sympy.polys.matrices import DomainMatrix

import polyinv_control as pc

_AMPLE_DEGREE = 16


def is_solvable(A, B, c, x_degree, y_degree):
    """Whether A x + B y = c has a solution of these degrees, by the coefficients of each power."""
    length = max(A.degree + x_degree, B.degree + y_degree, c.degree, 0) + 1

    def columns(M, degree):
        entries = [
            [M[i, j].all_coeffs()[::-1] for i in range(M.shape[0])] for j in range(M.shape[1])
        ]
        return [
            [value for entry in column for value in ([0] * k + entry + [0] * length)[:length]]
            for column in entries
            for k in range(degree + 1)
        ]

    known = columns(A, x_degree) + columns(B, y_degree) + [[0] * length * A.shape[0]]
    ranks = (
        DomainMatrix.from_list([list(map(sympy.QQ.convert, row)) for row in x], sympy.QQ).rank()
        for x in (known, known + columns(c, 0))
    )
    return len(set(ranks)) == 1


def random_pair(seed):
    """Square or not, of full rank or not, with a common divisor or not."""
    rng = np.random.default_rng(seed)
    rows, first, second = map(int, rng.integers(1, 4, 3))
    inner = int(rng.integers(1, rows + 1)) if seed % 3 == 0 else rows
    L = random_polymatrix(rng, rows, inner, seed % 2, size=3)
    A = L @ random_polymatrix(
        rng, inner, first if seed % 4 else inner, int(rng.integers(0, 3)), 0.8, 3
    )
    B = L @ random_polymatrix(rng, inner, second, int(rng.integers(0, 3)), 0.8, 3)
    scale = np.diag(10.0 ** rng.integers(-9, 9, rows)) if seed % 5 == 0 else np.eye(rows)
    return rng, scale @ A, scale @ B


@pytest.mark.parametrize("seed", range(80))
def test_the_solution_has_the_least_degree(seed):
    rng, A, B = random_pair(seed)
    C = A @ random_polymatrix(rng, A.shape[1], 2, 3) + B @ random_polymatrix(rng, B.shape[1], 2, 3)
    X, Y = pc.diophantine(A, B, C)
    assert A @ X + B @ Y == C
    assert pc.diophantine(A.T, B.T, C.T, side="right") == (X.T, Y.T)
    for k, (x_degree, y_degree) in enumerate(zip(X.column_degrees, Y.column_degrees, strict=True)):
        assert is_solvable(A, B, C[:, [k]], x_degree, y_degree)
        assert y_degree < 0 or not is_solvable(A, B, C[:, [k]], _AMPLE_DEGREE, y_degree - 1)


@pytest.mark.parametrize("seed", range(60))
def test_it_is_refused_exactly_when_there_is_no_solution(seed):
    rng, A, B = random_pair(seed)
    C = random_polymatrix(rng, A.shape[0], 1, 2)
    if is_solvable(A, B, C, _AMPLE_DEGREE, _AMPLE_DEGREE):
        X, Y = pc.diophantine(A, B, C)
        assert A @ X + B @ Y == C
    else:
        with pytest.raises(ValueError, match="no solution: A and B have the common") as caught:
            pc.diophantine(A, B, C)
        shown = re.search(r"common (?:factor|left divisor) (.*), which", str(caught.value))[1]
        assert "…" in shown or pc.polymatrix(shown) == pc.gcd(A, B)


@pytest.mark.parametrize("seed", range(60))
def test_a_gcd_divides_both_and_is_a_combination_of_them(seed):
    rng, A, B = random_pair(seed)
    L, whole = pc.gcd(A, B), np.hstack([A, B])
    assert L.shape[1] == max(pc.rank(whole), 1)
    for k in range(whole.shape[1]):
        assert is_solvable(L, L, whole[:, [k]], _AMPLE_DEGREE, -1)
    for k in range(L.shape[1]):
        assert is_solvable(A, B, L[:, [k]], _AMPLE_DEGREE, _AMPLE_DEGREE)
    assert pc.gcd(B, A @ random_unimodular(rng, A.shape[1])) == L
    assert pc.gcd(A.T, B.T, side="right") == L.T


def test_coprime_matrices_have_the_identity():
    N, D = pc.coprime_fraction("[1/(s+1), 2/(s+3); 1/(s+1), 1/(s+1)]", "right")
    assert pc.gcd(N, D, side="right") == pc.polymatrix("eye(2)")


@pytest.mark.parametrize("seed", range(20))
def test_division_leaves_a_strictly_proper_remainder(seed):
    rng = np.random.default_rng(seed)
    D = (
        random_unimodular(rng, 2)
        @ random_polymatrix(rng, 2, 2, seed % 3)
        @ random_unimodular(rng, 2)
    )
    N = random_polymatrix(rng, 3, 2, 5)
    Q, R = divmod(N, D)
    assert isinstance(Q, pc.PolyMatrix)
    assert Q @ D + R == N
    for entry in (R @ pc.inv(D)).to_sympy():
        top, bottom = sympy.fraction(entry)
        assert entry == 0 or sympy.degree(top, sympy.Symbol("s")) < sympy.degree(
            bottom, sympy.Symbol("s")
        )


def test_a_scalar_divides_every_entry_from_either_side():
    assert divmod(pc.polymatrix("[s^3, 1]"), "s + 1") == (
        pc.polymatrix("[s^2 - s + 1, 0]"),
        pc.polymatrix("[-1, 1]"),
    )
    assert divmod("s^2", pc.polymatrix("2s + 2")) == (
        pc.polymatrix("(s - 1)/2"),
        pc.polymatrix("1"),
    )


def test_in_the_backward_shift_the_degree_is_that_in_it():
    """The minimum-variance identity C = A F + z^-2 G."""
    A, C = pc.rational("1 - 1.7z^-1 + 0.7z^-2", dt=0.5), "1 + 1.5z^-1 + 0.9z^-2"
    G, F = pc.diophantine("z^-2", A, C)
    assert pc.rational("1 + 3.2z^-1") == F
    assert pc.rational("5.64 - 2.24z^-1") == G
    assert F.dt == 0.5
    assert pc.gcd("1 - z^-2", "z^-1 + z^-2") == pc.rational("1 + z^-1")


def test_flat_lists_are_coefficients():
    X, Y = pc.diophantine(np.array([1, 1, 0]), [1], np.poly1d([1, 6, 12, 8]))
    assert (X[0, 0].all_coeffs(), Y[0, 0].all_coeffs()) == ([1, 5], [7, 8])


def test_computed_data_near_a_common_factor_warn():
    def poly(*roots):
        return pc.PolyMatrix.from_entries([[np.poly(roots)]])

    A = poly(np.exp(-0.1), np.exp(-0.7), 1 / 3)
    for call in (pc.gcd, lambda A, B: pc.diophantine(A, B, 1)):
        with pytest.warns(pc.AccuracyWarning, match="common factor"):
            call(A, poly(np.exp(-0.1), np.pi / 7))
        call(A, poly(np.exp(-0.2), np.pi / 7))  # a warning here would be an error


@pytest.mark.parametrize("degree", [3, 6, 8])
def test_a_rounded_common_root_is_seen_at_higher_degrees(degree):
    rng = np.random.default_rng(degree)
    for _ in range(10):
        roots = -rng.permutation(np.arange(5, 50))[: 2 * degree] * np.pi / 30
        A, B = np.poly(roots[:degree]), np.poly(roots[degree - 1 : -2])
        with pytest.warns(pc.AccuracyWarning, match="common factor"):
            pc.gcd(A, B)
        assert pc.gcd(A, np.poly(roots[degree:-1])).degree == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: pc.diophantine(
                "(z-1)(z-0.513)", "0.648(z+0.801)(z-1)", "z(z^2 - 0.7497z + 0.2432)"
            ),
            "factor z - 1, which",
        ),
        (lambda: pc.diophantine("s^2(s+1)", "s^2", "s"), r"factor s\^2, .* lacks the factor s$"),
        (lambda: pc.diophantine("1 - z^-2", "z^-1 - z^-3", "1"), r"factor -z\^-2 \+ 1,"),
        (lambda: pc.diophantine("[s; s]", "[1; 1]", "eye(2)"), "outside the span"),
        (lambda: pc.diophantine("[s, 1]", "[1; 1]", "1"), "A is 1×2, B is 2×1"),
        (lambda: pc.diophantine("z", "z^-1", "1"), r"all in z\^-1"),
        (lambda: pc.diophantine("1/(s+1)", "1", "1"), "coprime_fraction"),
        (lambda: pc.diophantine("s", "z", "1"), "second symbol"),
        (lambda: pc.gcd("[s, 1]", "[1; 1]", side="right"), "equally many columns"),
        (lambda: divmod(pc.polymatrix("[s, 1]"), "[s, s; 1, 1]"), "divisor is singular"),
        (lambda: divmod(pc.polymatrix("s"), 0), "divisor is singular"),
        (lambda: divmod(pc.polymatrix("[s; 1]"), "eye(2)"), "transpose both"),
        (lambda: divmod(pc.polymatrix("[s, 1]"), "[s, 1]"), "square"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
