"""The text language: what people type gives the clean result, or a message with its place."""

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import s
from strategies import PIECES, polymatrices

import polyinv_control as pc
from polyinv_control.models.value import unwrap, wrap

HALF = sympy.Rational(1, 2)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[1 -2]", [[1, -2]]),
        ("[1 - 2]", [[-1]]),
        ("[1-2]", [[-1]]),
        ("[1- 2]", [[-1]]),
        ("[1 +2 - 3 -s]", [[1, -1, -s]]),
        ("[1, - 2]", [[1, -2]]),
        ("[(1 -2) 3]", [[-1, 3]]),
        ("[2 s]", [[2, s]]),
        ("2 s", [[2 * s]]),
        ("[2 * s  s ^ 2]", [[2 * s, s**2]]),
        ("[s (s+1)]", [[s, s + 1]]),
        ("[s(s+1)]", [[s * (s + 1)]]),
        ("[2^-1 -1]", [[HALF, -1]]),
        ("[1 2\n3 4]", [[1, 2], [3, 4]]),
        ("[\n1, 2,\r\n\n3, 4;\n]", [[1, 2], [3, 4]]),
        ("[1 2 ... % more\n 3]", [[1, 2, 3]]),
        ("[1...\n-2]", [[1, -2]]),
        ("[s + ...\n1]", [[s + 1]]),
        ("[[1, 2],\n [3, s]]", [[1, 2], [3, s]]),
        ("[[1], [2]]", [[1], [2]]),
        ("[[1 2]\n [3 4]]", [[1, 2], [3, 4]]),
        ("[[1 2] [3 4]]", [[1, 2, 3, 4]]),
        ("[[1; 2], [3; 4]]", [[1, 3], [2, 4]]),
        ("[1 2]'", [[1], [2]]),
        ("[s.^2 2.*s]", [[s**2, 2 * s]]),
        ("-s**2", [[-(s**2)]]),
        ("2s^2", [[2 * s**2]]),
        ("3(s+1)(s+2)", [[3 * (s + 1) * (s + 2)]]),
        ("[.5 1E-3 1/2*s 5.]", [[HALF, sympy.Rational(1, 1000), s / 2, 5]]),
        ("[s²−2·s,\u00a03×s¹⁰]", [[s**2 - 2 * s, 3 * s**10]]),
        ("1e−1", [[sympy.Rational(1, 10)]]),
        ("(s^2-1)/(s-1)", [[s + 1]]),
        ("s³s⁻¹", [[s**2]]),
        ("0^0", [[1]]),
        ("m = 2.5; k = 2m % stiff\n[m*s^2 + k] # done", [[5 * HALF * s**2 + 5]]),
        ("%{\nm = 1\n%}\nA = [s]", [[s]]),
        ("s = tf('s'); s*eye(2) - diag([1 2])", [[s - 1, 0], [0, s - 2]]),
        ("[eye(1), zeros(1,2); ones(1,3)]", [[1, 0, 0], [1, 1, 1]]),
        ("tf([1 2], 2)", [[s / 2 + 1]]),
    ],
)
def test_spellings(text, expected):
    assert pc.polymatrix(text).to_sympy() == sympy.Matrix(expected).expand()


@pytest.mark.parametrize("name", ["z", "x", "ρ", "omega", "D"])
def test_any_one_name_is_the_variable(name):
    A = pc.polymatrix(f"[{name}^2 + 2{name}]")
    assert A[0, 0].as_expr() == sympy.Symbol(name) ** 2 + 2 * sympy.Symbol(name)
    assert pc.pmd(A).dt == (name == "z")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[1 2; 3]", "line 1, column 7: ragged rows"),
        ("[m*s + k,\n c]", "line 1, column 2: undefined names: m, k, c"),
        ("m = 2\n[m*s +\n k]", "line 3, column 2: undefined name: k"),
        ("m = 2\n[m + k]", "line 2, column 6: undefined name: k"),
        ("[s, z]", "column 5: undefined name: z.*second symbol"),
        ("[1, sin(s)]", "column 5: sin takes a number"),
        ("[1, 2j]", "column 5: .*complex"),
        ("[1, NaN]", "column 5: .*NaN"),
        ("[inf]", "infinity"),
        ("[1, 2;\n 3, 1/s]", r"line 2, column 5: A\[1, 1\] is not a polynomial"),
        ("[s^0.5]", "whole number"),
        ("2^s", "whole number"),
        ("[1, 1/0]", r"by zero.*entry \[0, 1\]"),
        ("1/2s", "ambiguous"),
        ("1/(s+1)(s+2)", "ambiguous"),
        ("2^3^2", "ambiguous"),
        ("[s^2 + 2 s, 1]", "column 10: .*space could be a product"),
        ("(s+1)2", "operator is missing"),
        ("1.2.3", "operator is missing"),
        ("[1 000]", "thousands"),
        ("m = 2,5\n[m]", "assigned to nothing"),
        ("[1,,2]", "entry is missing"),
        ("[1, 2", "column 1: this '\\[' is never closed"),
        ("(1]", "no matching"),
        ("s +", "ends too early"),
        ("s - [1 2; 3 4]", "k·I"),
        ("[]", "empty"),
        ("% nothing", "empty"),
        ("s $ 1", "unexpected '\\$'"),
        ("½s", "unexpected"),
        ("2e", "undefined name: e"),
        ("A = k*s; k = 2", "before it is defined"),
        ("A = s\nA = 2s", "defined twice"),
        ("M = eye(2); M(5)", "index 5 is beyond"),
        ("[[1, 2,\n 3, 4], [5, 6,\n 7, 8]]", "several rows"),
        ("__import__('os').getcwd()", "not text"),
    ],
)
def test_errors_name_place_and_cause(text, message):
    with pytest.raises(pc.PolyinvError, match=message):
        pc.polymatrix(text)


@pytest.mark.parametrize(
    "text",
    [
        "s^999999999",
        "9^9^9^9",
        "9^(9^(9^9))",
        "1e999999999",
        "1e-999999999",
        "1e" + "9" * 9000,
        "[" * 10_000,
        "(" * 10_000 + "s" + ")" * 10_000,
        "(s+1)^99999",
        "(s^9999)^9999",
        "(9^99999)^99999",
        "eye(999999)",
        "[" + "1e99999 " * 2000 + "]",
        "s^60000*s^60000",
        "ones(4000)*ones(4000)",
        "a = [1 1; 1 1]" + "; a = [a a; a a]" * 40,
        "a = 9^999" + "; a = a*a" * 40,
    ],
    ids=lambda text: text[:20],
)
def test_limits(text):
    with pytest.raises(pc.PolyinvError, match="limit"):
        pc.polymatrix(text)


def test_limits_hold_for_sympy_and_for_jobs():
    with pytest.raises(pc.PolyinvError, match="limit"):
        pc.polymatrix([[s**999999999]])
    rows = ";".join(" ".join("s^50000" if i == j else "1" for j in range(80)) for i in range(80))
    for options in ({}, {"method": "gauss-jordan"}, {"method": "buslowicz", "arithmetic": "float"}):
        with pytest.raises(MemoryError, match="GiB"):
            pc.inv(f"[{rows}]", **options)


def test_real_sizes_are_far_below_the_limits():
    long = pc.polymatrix(" + ".join(f"{k}.5s^{k}" for k in range(5000)))
    assert long.coefficients()[:, 0, 0].tolist() == [k + 0.5 for k in range(5000)]
    assert pc.polymatrix("-" * 5001 + "9" * 5000)[0, 0].LC() == 1 - 10**5000


@given(polymatrices(), polymatrices((1, 1)))
def test_print_then_parse_is_the_identity(A, denominator):
    assert pc.polymatrix(unwrap(A).write(whole=True)) == A
    if denominator.degree >= 0:
        G = A * pc.inv(wrap(unwrap(denominator).in_variable(unwrap(A).variable)))
        assert pc.rational(unwrap(G).write(whole=True)) == G
        assert "…" in repr(G) or pc.rational(repr(G)) == G


@settings(max_examples=1500)
@given(st.one_of(st.text(max_size=20), st.lists(st.sampled_from(PIECES), max_size=14).map("".join)))
def test_arbitrary_text_raises_only_our_errors(text):
    try:
        G = pc.rational(text)
    except pc.PolyinvError as error:
        assert str(error).startswith("G")
    else:
        # A name such as e is a variable only where it is declared, and printing declares nothing.
        declaration = f"syms {unwrap(G).variable.shown}\n" if "syms " in text else ""
        assert pc.rational(declaration + unwrap(G).write(whole=True)) == G
