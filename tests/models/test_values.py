"""PolyMatrix and RationalMatrix: reading numbers, arithmetic, evaluation and printing."""

import copy
import pickle
from decimal import Decimal
from fractions import Fraction

import control
import numpy as np
import pytest
import scipy.sparse
import sympy
from oracles import random_polymatrix, s

import polyinv_control as pc

A_TEXT = "[s^2+2s+2, s+2; s+1, s+2]"
A_SYMPY = sympy.Matrix([[s**2 + 2 * s + 2, s + 2], [s + 1, s + 2]])


@pytest.mark.parametrize(
    "build",
    [
        lambda: pc.polymatrix(A_TEXT),
        lambda: pc.polymatrix(A_SYMPY),
        lambda: pc.polymatrix([["s^2+2s+2", s + 2], [sympy.Poly(s + 1), "s+2"]]),
        lambda: pc.PolyMatrix.from_entries([[[1, 2, 2], [1, 2]], [[1, 1], [1, 2]]]),
        lambda: pc.PolyMatrix.from_coefficients(
            [[[2, 2], [1, 2]], [[2, 1], [1, 1]], np.diag([1.0, 0])]
        ),
    ],
)
def test_every_way_to_build_gives_the_same_matrix(build):
    A = build()
    assert A.to_sympy() == A_SYMPY
    assert (A.shape, A.degree, A.row_degrees, A.column_degrees) == ((2, 2), 2, (2, 1), (2, 1))
    assert pc.polymatrix(A_TEXT) == A
    assert hash(A) == hash(pc.polymatrix(A_TEXT))


@pytest.mark.parametrize(
    ("number", "expected"),
    [
        (0.1, "1/10"),
        (np.float32(0.1), "1/10"),
        (np.float16(0.1), "1/10"),
        (sympy.Float(0.1), "1/10"),
        (sympy.Float("0.1", 40), "1/10"),
        (Decimal("0.10"), "1/10"),
        (Fraction(1, 3), "1/3"),
        (1e23, "10**23"),
        (2**200 + 1, "2**200 + 1"),
        (np.uint64(2**64 - 1), "2**64 - 1"),
        (np.int64(-(2**63)), "-2**63"),
        (2 + 0j, "2"),
    ],
)
def test_numbers_are_read_exactly(number, expected):
    for A in (pc.polymatrix([[number]]), pc.polymatrix(np.array([[number]]))):
        assert A[0, 0].as_expr() == sympy.S(expected)


def test_a_large_integer_beside_a_float_keeps_its_digits():
    A = pc.PolyMatrix.from_coefficients([[[2**60 + 1, 0.5]], np.array([[2**60 + 3, 1]])])
    assert A[0, 0].all_coeffs() == [2**60 + 3, 2**60 + 1]


def test_small_integer_types_do_not_overflow():
    assert pc.det(np.array([[200, 1], [255, 200]], dtype=np.uint8)).as_expr() == 39745
    assert pc.det(scipy.sparse.eye(3, dtype=np.int64) * 2**40).as_expr() == 2**120


def test_values_are_immutable_and_share_nothing_with_their_input():
    source = np.ones((2, 2, 2), dtype=np.int64)
    A = pc.PolyMatrix.from_coefficients(source)
    source[:] = 7
    A.coefficients()[:] = 5
    assert pc.polymatrix("[s+1, s+1; s+1, s+1]") == A
    for value in (A, pc.rational(A), pc.pmd(A_TEXT)):
        with pytest.raises(AttributeError, match="immutable"):
            value.shape = (1, 4)


def test_values_pickle_and_copy():
    A = random_polymatrix(np.random.default_rng(0), 9, 9, 6)
    G = pc.rational("[1/(z-0.5), z]", dt=0.1, inputs=["a", "b"])
    for value in (A, pc.adj_det(A, method="interpolation")[0], pc.polymatrix("[s/3]"), G):
        assert pickle.loads(pickle.dumps(value)) == value == copy.deepcopy(value)
    system = pickle.loads(pickle.dumps(pc.pmd(G, name="plant")))
    assert (pc.rational(system), system.dt, system.input_labels) == (G, 0.1, ["a", "b"])
    assert pickle.loads(pickle.dumps(pc.fundamental_sequence("s-2")))[-3] == 4


def test_polynomial_arithmetic_agrees_with_sympy():
    A, M = pc.polymatrix(A_TEXT), sympy.Matrix([[1, s], [sympy.Rational(1, 2), 0]])
    cases = [
        (A * M, A_SYMPY * M),
        (M * A, M * A_SYMPY),
        (A @ A.T, A_SYMPY * A_SYMPY.T),
        (M - A, M - A_SYMPY),
        (np.eye(2) + A, sympy.eye(2) + A_SYMPY),
        (np.array([[1, 2]]) @ A, sympy.Matrix([[1, 2]]) * A_SYMPY),
        ((s + 1) * A, (s + 1) * A_SYMPY),
        (np.float64(0.5) * -A, -A_SYMPY / 2),
        (pc.det(A) * A, A_SYMPY.det() * A_SYMPY),
        (A[::-1, 1:], A_SYMPY[::-1, 1:]),
        (sum([A, A]), 2 * A_SYMPY),
    ]
    for found, expected in cases:
        assert isinstance(found, pc.PolyMatrix)
        assert found.to_sympy() == expected.expand()


def test_rational_arithmetic_is_in_lowest_terms():
    G = pc.rational("[1/(s+1), (2s+2)/((s+1)(s+2)); 0, s]")
    M = sympy.Matrix([[1 / (s + 1), 2 / (s + 2)], [0, s]])
    A = pc.polymatrix(A_TEXT)
    assert G.denominator == sympy.Poly((s + 1) * (s + 2))
    assert G.numerator == pc.polymatrix("[s+2, 2s+2; 0, s(s+1)(s+2)]")
    for found, expected in [
        (G * G.T, M * M.T),
        (A - G, A_SYMPY - M),
        (A * G, A_SYMPY * M),
        (A * (1 / (s + 2)), A_SYMPY / (s + 2)),
        (G[0, :] * (s + 1), M[0, :] * (s + 1)),
    ]:
        assert (found.to_sympy() - expected).applyfunc(sympy.cancel).is_zero_matrix
        assert all(sympy.gcd(*sympy.fraction(entry)).is_number for entry in found.to_sympy())
    assert pc.polymatrix(np.zeros((2, 2))) == G - G
    assert G != G.T


def test_the_users_symbol_is_kept():
    p = sympy.Symbol("p", real=True)
    assert pc.inv(sympy.Matrix([[p + 1]]))[0, 0] == 1 / (p + 1)


def test_evaluation_survives_cancellation_and_high_degree():
    assert pc.polymatrix("(s-1)^40")(1.5)[0, 0] == pytest.approx(0.5**40, rel=1e-14)
    G = pc.rational("[(s+2)^400/(s+1)^400, 0, 1/(s-3)]")
    values = G([1e6j, 3])
    assert values.shape == (1, 3, 2)
    assert values[0, 0, 0] == pytest.approx(((2 + 1e6j) / (1 + 1e6j)) ** 400, rel=1e-12)
    assert values[0, 0, 1] == pytest.approx(1.25**400, rel=1e-12)
    assert values[0, 1, 1] == 0
    assert np.isinf(values[0, 2, 1])


def test_coefficients_beyond_floats_are_refused():
    for text in ("[1e400 s]".replace(" ", "*"), "[1e-400*s + 1]"):
        with pytest.raises(OverflowError, match=r"power 1 in entry \[0, 0\]"):
            pc.polymatrix(text).coefficients()


def test_names_stay_plain_text_in_a_notebook():
    system = pc.pmd([[sympy.Symbol("<b>\\x$")]], inputs="<script>", name="$$")
    assert r"\text{\textless{}b\textgreater{}\textbackslash{}x\$}" in system._repr_latex_()
    assert "<" not in system._repr_latex_()
    assert system._repr_html_() is None


def test_large_values_print_abridged_and_that_text_is_not_read_back():
    A = random_polymatrix(np.random.default_rng(0), 30, 30, 30)
    assert len(repr(A)) < 2000
    assert r"\cdots" in A._repr_latex_()
    assert len(repr(pc.polymatrix([[10**6000]]))) < 40
    with pytest.raises(pc.PolyinvError, match="abridged"):
        pc.polymatrix(repr(A))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pc.polymatrix([[1, 2], [3]]), "A has ragged rows: row 1"),
        (lambda: pc.polymatrix([[1, np.nan]]), r"A\[0, 1\].*NaN"),
        (lambda: pc.polymatrix(np.array([[1, 2], [np.inf, 1]])), r"A\[1, 0\].*infinity"),
        (lambda: pc.polymatrix(np.array([[1, 2j]])), r"A\[0, 1\].*complex"),
        (lambda: pc.polymatrix([[s + sympy.I]]), r"A\[0, 0\].*complex"),
        (lambda: pc.smith_form([[s, sympy.Symbol("k")]]), r"k is a parameter with no value"),
        (lambda: pc.polymatrix([[1, sympy.sin(s)]]), r"A\[0, 1\].*not a polynomial"),
        (lambda: pc.polymatrix([[1, sympy.sqrt(s)]]), r"A\[0, 1\].*not a polynomial"),
        (lambda: pc.polymatrix([[sympy.exp(1000)]]), "beyond float64"),
        (lambda: pc.polymatrix([[1 / s]]), r"A\[0, 0\] is not a polynomial"),
        (lambda: pc.polymatrix(np.ones((2, 2, 2))), "from_coefficients.*from_entries"),
        (lambda: pc.polymatrix([[[1, 2]]]), "from_coefficients.*from_entries"),
        (lambda: pc.polymatrix([1, 2]), "list of rows"),
        (lambda: pc.polymatrix(None), "NoneType"),
        (lambda: pc.PolyMatrix.from_coefficients([np.eye(2), np.eye(3)]), "A1 is"),
        (lambda: pc.PolyMatrix.from_coefficients([[[1]], [[np.nan]]]), r"A1\[0, 0\]"),
        (lambda: pc.pmd(A_TEXT, [[1], [np.nan]], None), r"B\[1, 0\]"),
        (lambda: pc.pmd(A_TEXT, None, [[1, 2, 3]]), "C is 1×3, but it must be 1×2"),
        (lambda: pc.pmd(A_TEXT, None, None, 1), "D is 1×1"),
        (lambda: pc.pmd(A_TEXT, "[x; 1]", None), "B: .*undefined name: x"),
        (lambda: pc.pmd(control.ss([[np.nan]], 1, 1, 0)), r"A\[0, 0\].*NaN"),
        (lambda: pc.pmd("[s, 1]"), "A must be square"),
        (lambda: pc.pmd("s", dt=-1), "dt must be"),
        (lambda: pc.pmd("s", inputs=["a", "b"]), "2 names"),
        (lambda: pc.descriptor("[s]", 1, 1, E=1), "A must be constant"),
        (lambda: pc.polymatrix(A_TEXT) + 1, "k·I or k in every entry"),
        (lambda: pc.polymatrix(A_TEXT) * pc.polymatrix("[1 2 3]"), "cannot multiply"),
        (lambda: pc.polymatrix("s") + pc.polymatrix("z"), "second symbol"),
        (lambda: pc.polymatrix(A_TEXT)[2, 0], "outside"),
        (lambda: pc.polymatrix(A_TEXT)(np.nan), "finite"),
        (lambda: pc.rational(control.frd([1, 2], [1, 2])), "no exact transfer matrix"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(pc.PolyinvError, match=message):
        call()
