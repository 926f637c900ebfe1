"""Roots from estimates, against FLINT's own root finder and against known factors."""

from fractions import Fraction
from math import prod

import numpy as np
import pytest
from flint import ctx, fmpq, fmpq_poly, fmpz_mat

import polyinv_control as pc
from polyinv_control.analysis import roots as roots_module
from polyinv_control.analysis.aberth import refined_roots
from polyinv_control.analysis.eigenvalues import eigenvalue_estimates
from polyinv_control.analysis.factors import irreducible_factors
from polyinv_control.analysis.roots import count_roots, forget_roots, is_stable, roots
from polyinv_control.engines import long_work
from polyinv_control.errors import LongWorkWarning, RangeError
from polyinv_control.inversion.dispatch import determinant
from polyinv_control.models.value import unwrap

s = fmpq_poly([0, 1])
TINY = fmpq(1, 10**30)
SPOILED = {
    "good": lambda values, rng: values,
    "rough": lambda values, rng: values * (1 + 1e-3 * rng.normal(size=len(values))),
    "real": lambda values, rng: values.real,
    "surplus": lambda values, rng: np.r_[np.inf, values, np.nan, values, 0, rng.normal(size=9)],
    "few": lambda values, rng: values[3:],
    "wrong": lambda values, rng: rng.normal(size=len(values)),
    "equal": lambda values, rng: np.ones(len(values)),
    "vast": lambda values, rng: np.full(len(values), 1.7e308),
    "zero": lambda values, rng: np.zeros(len(values)),
    "none": lambda values, rng: values[:0],
}


@pytest.fixture(autouse=True)
def empty_caches():
    forget_roots()


def dense(size, seed=0):
    """A characteristic polynomial, and LAPACK's roots of it."""
    A = np.random.default_rng(seed).integers(-99, 100, (size, size))
    return fmpq_poly(fmpz_mat(A.tolist()).charpoly()), np.linalg.eigvals(A)


def flint_balls(polynomial):
    with ctx.workprec(400):
        return [ball for ball, count in polynomial.complex_roots() for _ in range(count)]


def from_parts(parts):
    """The polynomial with the roots a ± bj, or a alone where b is 0, and those roots rounded."""
    polynomial = prod((s - a) ** 2 + b * b if b else s - a for a, b in parts)
    rounded = [[float(Fraction(str(x))) for x in pair] for pair in parts]
    values = [complex(a, sign * b) for a, b in rounded for sign in ((1, -1) if b else (1,))]
    return polynomial, np.sort_complex(values)


def scattered(seed):
    numbers = np.random.default_rng(seed).integers(1, 3000, (9, 2)).tolist()
    return [(fmpq(a - 1500, 701), fmpq(b, 997) * (k % 3)) for k, (a, b) in enumerate(numbers)]


KINDS = {
    "clusters": [(1 + k * TINY, 0) for k in (-1, 1, 2)] + [(-2, TINY), (3, 1), (3 + TINY, 1)],
    "multiple": [(fmpq(-1, 3), 0)] * 3 + [(2, fmpq(1, 7))] * 2 + [(0, 0)] * 2,
    "axis": [(0, fmpq(k, 3)) for k in range(1, 14)] + [(2, 1), (-2, 1), (5, 0), (-5, 0)],
    "near axis": [(TINY, 1), (-TINY, 2), (0, 3), (TINY, 0)],
    "circle": [(fmpq(3, 5), fmpq(4, 5)), (0, 1), (1, 0), (-1, 0), (-1, 0), (1 - TINY, 0)],
    "near circle": [(fmpq(5, 13) + TINY, fmpq(12, 13)), (fmpq(3, 5) - TINY, fmpq(4, 5))],
    "scales": [(-(fmpq(10) ** k), fmpq(10) ** k * (k % 3)) for k in range(-40, 41, 20)],
    "ties": [
        (1 + fmpq(k, 2**53) + e, 0) for k, e in ((1, 0), (3, 0), (5, TINY**3), (7, -(TINY**3)))
    ],
}


@pytest.mark.parametrize(
    ("kind", "spoiled"),
    [(kind, spoiled) for kind in KINDS for spoiled in ("good", "real", "surplus", "wrong", "none")]
    + [("multiple", spoiled) for spoiled in ("rough", "few", "equal", "vast", "zero")],
)
def test_known_roots_and_counts_whatever_the_estimates(kind, spoiled):
    parts = KINDS[kind] + scattered(len(kind))
    polynomial, expected = from_parts(parts)
    estimates = SPOILED[spoiled](expected, np.random.default_rng(1))
    assert roots(polynomial, lambda: estimates).tolist() == expected.tolist()
    for discrete in (False, True):
        sides = [a * a + b * b - 1 if discrete else a for a, b in parts for _ in range(1 + bool(b))]
        count = sum(side > 0 for side in sides), sum(side == 0 for side in sides)
        assert count_roots(polynomial, discrete, lambda: estimates) == count
        assert is_stable(polynomial, discrete) == (count == (0, 0))


@pytest.mark.parametrize("spoiled", ["good", "rough", "real", "surplus", "few"])
@pytest.mark.parametrize("seed", range(3))
def test_each_box_holds_one_of_flints_roots(seed, spoiled):
    polynomial, values = dense(30, seed)
    estimates = SPOILED[spoiled](values, np.random.default_rng(seed))
    boxes = refined_roots(polynomial.numer(), estimates, 64)
    assert len(boxes) == 30
    for ball in flint_balls(polynomial):
        [box] = [box for box in boxes if box.overlaps(ball)]
        assert box.imag.is_zero() == ball.imag.is_zero()
        assert min(box.real.rel_accuracy_bits(), box.imag.rel_accuracy_bits()) >= 64


@pytest.mark.parametrize("extra", [(3 * s - 1) ** 2, s**2 + 2])
def test_a_double_or_imaginary_root_is_never_certified(extra):
    polynomial, values = dense(6)
    estimates = np.r_[values, [complex(ball) for ball in flint_balls(extra)]]
    assert refined_roots((polynomial * extra).numer(), estimates, 64) is None


@pytest.mark.parametrize("kind", KINDS)
def test_good_estimates_leave_nothing_large_to_factor(kind, monkeypatch):
    def only_small(polynomial):
        assert polynomial.degree() < 12
        return irreducible_factors(polynomial)

    monkeypatch.setattr(roots_module, "irreducible_factors", only_small)
    polynomial, expected = from_parts(KINDS[kind] + scattered(0))
    assert roots(polynomial, lambda: expected).tolist() == expected.tolist()


def test_estimates_are_asked_for_once_and_only_when_needed():
    (first, values), (second, others), calls = dense(20), dense(15), []

    def estimates():
        calls.append(1)
        return np.r_[values, others]

    assert roots(s**2 - 4, estimates).tolist() == [-2, 2]
    assert not calls
    polynomial = first * second**2
    expected = np.sort_complex([complex(ball) for ball in flint_balls(polynomial)])
    assert roots(polynomial, estimates).tolist() == expected.tolist()
    assert count_roots(polynomial / 7, False, estimates) == ((expected.real > 0).sum(), 0)
    assert len(calls) == 1


@pytest.mark.parametrize("root", [fmpq(10) ** 400, fmpq(10) ** -400])
def test_a_root_beyond_floats_is_refused_but_counted(root):
    polynomial, values = dense(14)
    polynomial *= s * (s - root)
    assert count_roots(polynomial, False, lambda: values) == ((values.real > 0).sum() + 1, 1)
    with pytest.raises(RangeError, match="rescale"):
        roots(polynomial, lambda: values)


def test_long_work_is_announced(monkeypatch):
    monkeypatch.setattr(long_work, "LONG_SECONDS", 0.0)
    monkeypatch.setattr(long_work, "_UNITS", (("seconds", 1e-12),))
    polynomial, values = dense(20)
    with pytest.warns(LongWorkWarning, match="certifying 20 roots"):
        roots(polynomial, lambda: values)
    forget_roots()
    with pytest.warns(LongWorkWarning) as caught:
        roots(polynomial)
    assert [str(warning.message).split()[0] for warning in caught] == ["factoring", "finding"]


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("spread", [0, 30])
@pytest.mark.parametrize("leading_rank", [4, 2])
def test_eigenvalue_estimates_of_badly_scaled_matrices(degree, spread, leading_rank):
    rng = np.random.default_rng([degree, spread])
    A = rng.integers(-9, 10, (degree + 1, 4, 4)).astype(float)
    A[-1, leading_rank:] = 0
    powers = rng.integers(-spread, spread + 1, (4, 1)) + rng.integers(-spread, spread + 1, 4)
    A *= 10.0 ** (powers + spread * np.arange(degree + 1)[:, None, None])
    matrix = pc.PolyMatrix.from_coefficients(A)
    found = eigenvalue_estimates(unwrap(matrix))
    expected = flint_balls(determinant(unwrap(matrix)))
    assert len(expected) >= 4 * degree - 2
    for root in map(complex, expected):
        assert np.abs(found - root).min() <= 1e-8 * abs(root)


@pytest.mark.parametrize("text", ["[s, 1]", "[1, 2; 3, 4]", "[0]", "[1e400 s + 1]"])
def test_no_estimates_where_floats_give_none(text):
    assert eigenvalue_estimates(unwrap(pc.polymatrix(text))).shape == (0,)
