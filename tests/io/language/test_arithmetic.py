"""MATLAB's arithmetic in text, against NumPy, SciPy and SymPy; and pasted output."""

import math

import numpy as np
import pytest
import scipy.linalg
import scipy.signal
import sympy
from oracles import s

import polyinv_control as pc

M = np.array([[4.0, -1, 2], [3e-6, 5, 1], [7, 2e5, -8]])
DEFINES = "M = [4 -1 2; 3e-6 5 1; 7 2e5 -8]; v = M(1, :);"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("inv(M)", np.linalg.inv(M)),
        ("M\\v'", np.linalg.solve(M, M[:1].T)),
        ("v/M^2", M[:1] @ np.linalg.matrix_power(M, -2)),
        ("det(M)", np.linalg.det(M)),
        ("poly(M)", np.poly(M)),
        ("conv(v, [1 2])", np.convolve(M[0], [1, 2])),
        ("polyval(v, M)", np.polyval(M[0], M)),
        ("M.*M./v + 2.^v.*ones(3)", M * M / M[0] + 2 ** M[0]),
        ("kron(v, M)", np.kron(M[:1], M)),
        ("blkdiag(v, 2, M)", scipy.linalg.block_diag(M[:1], 2, M)),
        ("diag(v, -1)", np.diag(M[0], -1)),
        ("diag(M, 1)'", np.diag(M, 1)),
        ("M(end:-1:2, [1 end])", M[:0:-1, ::2]),
        ("M(2:2:end)", M.T.ravel()[1::2]),
        ("reshape(M(1:2, :), 3, 2)", M[:2].reshape(3, 2, order="F")),
        ("M(2, :) = []; M(:, 4) = [1 2]; M", np.c_[M[::2], [1, 2]]),
        ("sum(M) + prod(v)*ones(1, 3)", M.sum(0) + M[0].prod()),
        ("[fliplr(v) linspace(0, 1, 3) size(v) []]", [2, -1, 4, 0, 0.5, 1, 1, 3]),
        (
            "[n, d] = ss2tf(M, v', v, 2); [n; d]",
            np.vstack(scipy.signal.ss2tf(M, M[:1].T, M[:1], 2)),
        ),
        ("[a, b, c, d] = tf2ss(v, [2 3 4]); [a b; c d]", [[-1.5, -2, 1], [1, 0, 0], [-3.5, -3, 2]]),
        ("[n, d] = pade(2, 2); [n; d]", [[1, -3, 3], [1, 3, 3]]),
        (
            "[atan2(-1, -2) log10(5) tanh(v(3)) asind(0.3) 2^0.3 abs(3 - 4j)]",
            [
                math.atan2(-1, -2),
                math.log10(5),
                math.tanh(2),
                math.degrees(math.asin(0.3)),
                2**0.3,
                5,
            ],
        ),
    ],
)
def test_against_numpy(text, expected):
    found = pc.polymatrix(f"{DEFINES} {text}")
    np.testing.assert_allclose(found.coefficients()[0], np.atleast_2d(expected), rtol=1e-7)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("sqrt(9/49)", sympy.Rational(3, 7)),
        ("(8/27)^(-2/3)", sympy.Rational(9, 4)),
        ("sin(pi) + cos(90*pi/180) + cosd(270)", 0),
        ("sin(pi/6) + tan(pi/4) + exp(0) + log10(1000)", sympy.Rational(11, 2)),
        ("exp(j*pi)", -1),
        ("sqrt(-4)^2", -4),
        ("pi", math.pi),
        ("sqrt(2)", math.sqrt(2)),
        ("sqrt(1e-300)*exp(-1)", sympy.Rational(repr(math.exp(-1))) / 10**150),
        ("(s + 2j)(s - 2j)", s**2 + 4),
        ("w = sqrt(3); (s^2 - w^2)/(s - w) - w", s),
        ("i = 2; 3i", 6),
    ],
)
def test_exact_where_rational_and_else_the_nearest_float(text, value):
    assert pc.polymatrix(text) == pc.polymatrix([[value]])


def test_irrational_numbers_in_every_input():
    G = pc.rational("1/(s^2 + sqrt(2) s + pi)")
    assert pc.rational(1 / (s**2 + sympy.sqrt(2) * s + sympy.pi)) == G
    assert pc.rational(pc.equations("x'' + sqrt(2) x' + pi x = u", "u", "x")) == G
    assert pc.rational("syms k; 1/(s^2 + k s + pi)").subs(k="sqrt(2)") == G
    x, u = sympy.symbols("x u")
    assert pc.rational(pc.equations([(s**2 + sympy.sqrt(2) * s + sympy.pi) * x - u], "u", "x")) == G
    pair = (s + 2 * sympy.I) * (s - 2 * sympy.I)
    assert pc.rational("(s+1)/((s+2j)(s-2j))") == pc.rational((s + 1) / pair)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tan(pi/2)", "no finite value"),
        ("log(0)", "no finite value"),
        ("exp(1e9)", "beyond float64"),
        ("sqrt(-1)", "not complex"),
        ("syms k; sqrt(k*s)", "sqrt takes a number"),
        ("inv([1 2; 2 4])", "singular"),
        ("2\\pi", "LaTeX"),
        ("[1 2].*[1 2 3]", "mismatched shapes"),
        ("M = eye(2); M(:, 1) = [1 2 3]", "mismatched shapes"),
        ("1:1e9", "limit"),
    ],
)
def test_errors(text, message):
    with pytest.raises(pc.PolyinvError, match=message):
        pc.polymatrix(text)


@pytest.mark.parametrize(
    ("pasted", "text"),
    [
        ("Matrix([\n[1/(s + 1), Rational(1, 3)],\n[0, s**2]])", "[1/(s+1), 1/3; 0, s^2]"),
        ("ImmutableDenseMatrix([s, sqrt(4)])", "[s; 2]"),
        ("Matrix(2, 2, [1, 2, 3, s])", "[1 2; 3 s]"),
        (
            "A := Matrix(2,2,{(1, 2) = s+Pi, (2, 1) = -1},datatype = anything,shape = []):",
            "[0, s+pi; -1, 0]",
        ),
        ("array([[1., 2.],\n       [3., 4.]])", "[1 2; 3 4]"),
        (
            "Transfer function 'G' from input 'u1' to output ...\n\n  s + 2\n y1:  -----\n  s^2 + "
            "5\n\nContinuous-time model.\n",
            "(s+2)/(s^2+5)",
        ),
        ("<<1 | 2>, <3 | s>>", "[1 2; 3 s]"),
        ("<<1, 2> | <3, s>>;", "[1 3; 2 s]"),
        (
            "Out[7]= {{2 s - 1, (1 + s)^(-1)},\n {1.5`*^-3, Sqrt[16]/2 s}}",
            "[2s-1, 1/(s+1); 0.0015, 2s]",
        ),
        (
            ">> A\n\nA =\n\n   1.0e+03 *\n\n  Columns 1 through 2\n\n  0.0010  -2.0000\n  0  "
            "3.5000\n\n"
            "  Column 3\n\n  0.2500\n  1.0000\n\n>>",
            "[1 -2000 250; 0 3500 1000]",
        ),
        ("ans =\r\r Columns 1 and 2:\r\r 1/3 2\r", "[1/3 2]"),
        (
            "G =\n\n    2 s + 1\n  -------------\n  s^2 + 3 s + 2\n\nContinuous-time transfer "
            "function.",
            "(2s+1)/(s^2+3s+2)",
        ),
        ("A =\n\n[ s + 1, 2]\n[ 0, s]", "[s+1, 2; 0, s]"),
    ],
)
def test_pasted_output(pasted, text):
    assert pc.rational(pasted) == pc.rational(text)


def test_pasted_output_that_has_lost_something():
    with pytest.raises(pc.PolyinvError, match="missing"):
        pc.polymatrix("A =\n  Columns 3 through 4\n 1 2\n")
    with pytest.warns(UserWarning, match="too small for the console"):
        pc.polymatrix("A =\n 1.0e+05 *\n 0.0000 2.0000\n")
    with pytest.raises(pc.PolyinvError, match="no option"):
        pc.polymatrix("Matrix(2, 2, [[1, 2], [0, 3]], shape = symmetric)")


@pytest.mark.parametrize(
    "text",
    [
        "sum(zeros(0, 3))",
        "prod(zeros(3, 0))",
        "a = zeros(0, 3); a(1, end + 1) = 5; a",
        "a = zeros(0, 3); a(end + 1, :) = 5; a",
        "a = zeros(0, 3); a(1, 1) = 5; a",
    ],
)
def test_what_needs_the_lost_size_of_an_empty_matrix_is_refused(text):
    with pytest.raises(pc.PolyinvError, match="size of an empty matrix"):
        pc.polymatrix(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[sum([]), prod([])]", "[0, 1]"),
        ("a = []; a(end + 1, 2) = 5; a", "[0, 5]"),
        ("a = zeros(1, 0); a(end + 1) = 5; a", "5"),
        ("a = zeros(0, 2); a(end + 1, :) = [1 2]; a", "[1, 2]"),
    ],
)
def test_an_empty_matrix_can_grow(text, expected):
    assert pc.polymatrix(text) == pc.polymatrix(expected)
