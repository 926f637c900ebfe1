"""The modular kernels, at the places where they could go wrong."""

import math
import os
import platform
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg
import sympy
from flint import nmod_poly
from oracles import random_polymatrix, random_square, s, sympy_adj_det

import polyinv_control as pc
from polyinv_control.inversion.methods import interpolation
from polyinv_control.inversion.modular import primes as prime_choice
from polyinv_control.inversion.modular.integers import IntegerProblem
from polyinv_control.inversion.problem import Problem
from polyinv_control.models.value import unwrap


def first_field(A):
    """The first prime that `A`'s degrees lead to, and its evaluation points."""
    plan = interpolation.Plan.of(IntegerProblem.of(Problem(unwrap(A))))
    prime = int(prime_choice.choose_primes(1, terms=32, order=plan.points)[0])
    _, root, offset = interpolation.field_of(prime, plan.points)
    return prime, [offset * pow(root, k, prime) % prime for k in range(plan.points)]


def check(A):
    adj, det = sympy_adj_det(A)
    found_adj, found_det = pc.adj_det(A, method="interpolation")
    assert (found_adj.to_sympy(), found_det.as_expr()) == (adj.expand(), det)
    assert pc.det(A, method="interpolation").as_expr() == det
    if det != 0:
        B = pc.polymatrix([[s]] * A.shape[0])
        assert A * pc.solve(A, B, method="interpolation") == B


TEMPLATE = pc.polymatrix("[s 1 1; 1 s 1; 1 1 s]")


def test_a_pivot_that_vanishes_in_one_lane():
    _, x = first_field(TEMPLATE)
    check(pc.polymatrix([[s - x[2], 1, 2], [3, s, 4], [5, 6, s]]))
    # No row has a first entry that suits all lanes, and the second pivot vanishes in another.
    check(pc.polymatrix([[s - x[2], 1, 2], [s - x[5], s, 4], [s - x[7], 6, s]]))
    check(pc.polymatrix([[s - x[1], 1, 2], [0, s - x[3], 4], [0, s - x[3], s]]))


def test_a_point_that_is_a_root_of_the_determinant():
    _, x = first_field(TEMPLATE)
    check(pc.polymatrix([[s + 1, 1, 2], [3, s, 4], [s - x[4], 2 * (s - x[4]), 5 * (s - x[4])]]))
    check(pc.polymatrix([[2, 1, 1], [1, 3, 1], [1, 0, 5]]) * (s - x[0]))


@pytest.mark.parametrize("rows", [1, 2, 3])
def test_a_prime_that_divides_the_determinant(rows):
    prime, _ = first_field(TEMPLATE)
    # Integer arrays are not scaled, so these rows really vanish modulo the prime.
    coefficients = np.random.default_rng(rows).integers(1, 9, (2, 3, 3))
    coefficients[:, :rows] *= prime
    A = pc.PolyMatrix.from_coefficients(coefficients)
    assert pc.det(A).content() % prime == 0
    check(A)
    check(A.T)


@pytest.mark.parametrize("rank", [0, 2, 3])
def test_singular_matrices(rank):
    rng = np.random.default_rng(rank)
    A = (
        random_polymatrix(rng, 4, rank or 1, 1)
        @ random_polymatrix(rng, rank or 1, 4, 2)
        * min(rank, 1)
    )
    check(A)
    check(A[:, [0, 0, 1, 2]])  # the dependent column comes early
    assert (pc.adj_det(A, method="interpolation")[0].degree >= 0) == (rank == 3)


@pytest.mark.parametrize("seed", range(20))
def test_tiny_primes_where_every_accident_is_common(seed):
    rng = np.random.default_rng(seed)
    A = random_polymatrix(rng, 4, 4, 1, 0.7, size=20)
    B, C = random_polymatrix(rng, 4, 2, 1, size=20), random_polymatrix(rng, 1, 4, 0, size=20)
    adj, det = sympy_adj_det(A)
    for problem, numerator in (
        (Problem(unwrap(A)), adj),
        (Problem(*map(unwrap, (A, B, C))), C.to_sympy() * adj * B.to_sympy()),
    ):
        integers = IntegerProblem.of(problem)
        plan = interpolation.Plan.of(integers)
        scales = [a * b for a in integers.row_scales for b in integers.column_scales] + [1]
        residues = plan.residues(np.array([17, 41]))[:, :, plan.places(integers.length)]
        for prime, found in zip((17, 41), residues, strict=True):
            for entry, scale, row in zip([*numerator, det], scales, found, strict=True):
                exact = sympy.Poly(entry / sympy.Rational(str(scale)), s).all_coeffs()[::-1]
                assert nmod_poly(row.tolist(), prime) == nmod_poly(list(map(int, exact)), prime)


def test_the_bound_holds_where_it_is_attained():
    H = scipy.linalg.hadamard(16)
    for scale in (1, 2**20 - 1, 3**30):
        assert abs(pc.det(H * scale, method="interpolation").as_expr()) == (4 * scale) ** 16
    A = pc.PolyMatrix.from_coefficients([0 * H] * 5 + [H * 12345])
    bits = IntegerProblem.of(Problem(unwrap(A))).modulus_bits()
    assert 1 < bits - 16 * math.log2(4 * 12345) < 2.5


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_exceeds_every_coefficient(seed):
    rng = np.random.default_rng(seed)
    A = pc.PolyMatrix.from_coefficients(rng.integers(seed % 2 - 1, 2, (8, 3, 3)) * 999)
    adj, det = pc.adj_det(A, method="gauss-jordan")
    largest = max(np.abs(adj.coefficients()).max(), float(det.max_norm()), 1)
    assert IntegerProblem.of(Problem(unwrap(A))).modulus_bits() > math.log2(2 * largest)


@pytest.mark.parametrize("kind", ["dense", "decimal", "fractional", "tiny", "many-primes", "ties"])
def test_packed_results_round_correctly(kind):
    rng = np.random.default_rng(5)
    whole = rng.integers(-9, 10, (7, 8, 8)).astype(object)
    if kind == "ties":  # adj = [d, -b; -c, a], with entries halfway between two floats
        whole = rng.integers(2**52, 2**53, (300, 2, 2)).astype(object) * 2 + 1
        whole = whole * 2 ** rng.integers(0, 90, whole.shape).astype(object)
        whole += rng.integers(-1, 2, whole.shape)
    scale = {"decimal": Fraction(1, 10), "fractional": Fraction(3, 7), "tiny": Fraction(1, 10**45)}
    coefficients = whole * scale.get(kind, 1)
    if kind == "many-primes":
        coefficients = (whole * 11**130 + 1) * Fraction(1, 10**135)
    A = pc.PolyMatrix.from_coefficients(coefficients)
    adj, _ = pc.adj_det(A, method="interpolation")
    assert unwrap(adj).packed is not None
    expected, _ = pc.adj_det(A, method="gauss-jordan")
    rounded = np.zeros_like(adj.coefficients())
    for i, j in np.ndindex(adj.shape):
        for (power,), value in expected[i, j].terms():
            rounded[power, i, j] = Fraction(value.p, value.q)
    np.testing.assert_array_equal(adj.coefficients(), rounded)
    assert adj == expected


@pytest.mark.parametrize(("size", "degree"), [(1, 900), (2, 700), (140, 0), (30, 3)])
def test_long_sums_stay_exact(size, degree):
    rng = np.random.default_rng(size)
    A = random_polymatrix(rng, size, size, degree, size=2**23)
    adj, det = pc.adj_det(A, method="interpolation")
    probe = random_polymatrix(rng, size, 1, 0)
    assert det != 0
    assert A * (adj * probe) == probe * det


def test_auto_falls_back_when_the_primes_run_out(monkeypatch):
    monkeypatch.setattr(prime_choice, "_LARGEST", 2000)
    A = random_polymatrix(np.random.default_rng(0), 9, 9, 9, size=10**15)
    with pytest.raises(pc.PolyinvError, match="gauss-jordan"):
        pc.det(A, method="interpolation")
    assert pc.det(A) == pc.det(A, method="gauss-jordan")


def test_huge_coefficients_take_many_primes():
    A = random_square(np.random.default_rng(3), "dense") * 3**9000 + "eye(4)"
    assert pc.adj_det(A, method="interpolation") == pc.adj_det(A, method="gauss-jordan")


KERNEL_PROBE = """
import re, numpy as np, polyinv_control as pc
from polyinv_control.inversion.kernels.elimination import eliminate_at_points as kernel
A = pc.PolyMatrix.from_coefficients(np.random.default_rng(0).integers(-99, 99, (7, 9, 9)) / 10)
found, expected = (pc.adj_det(A, method=m) for m in ("interpolation", "gauss-jordan"))
same = found == expected and (found[0].coefficients() == expected[0].coefficients()).all()
code = kernel.inspect_asm(kernel.signatures[0])
print(same, *(bool(re.search(p, code)) for p in (r"mulpd|madd\\d+pd", r"vfn?madd", r"%[yz]mm")))
"""


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 assembly")
def test_the_kernel_is_vector_code_and_right_without_fma_or_avx(tmp_path):
    plain = {
        "NUMBA_CPU_NAME": "x86-64",
        "NUMBA_CPU_FEATURES": "+sse2",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    result = subprocess.run(
        [sys.executable, "-c", KERNEL_PROBE],
        env={**os.environ, **plain},
        capture_output=True,
        text=True,
        check=True,
    )
    assert result.stdout.split() == ["True", "True", "False", "False"]
