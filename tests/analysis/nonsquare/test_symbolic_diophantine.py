"""Diophantine equations with parameters: the identity, and values before or after."""

import random

import pytest
import sympy

import polyinv_control as pc

a, b, s, z = sympy.symbols("a b s z")
VALUES = {a: sympy.Rational(17, 7), b: sympy.Rational(-31, 11)}


def check(A, B, C, side="left"):
    A, B, C = (sympy.Matrix(x if x.is_Matrix else [x]) for x in map(sympy.sympify, (A, B, C)))
    X, Y = pc.diophantine(A, B, C, side)
    first, second, wanted = (pc.rational(x, parameters=[a, b]) for x in (A, B, C))
    total = first * X + second * Y if side == "left" else X * first + Y * second
    assert not any((total - wanted).to_sympy())
    before = pc.diophantine(*(x.subs(VALUES) for x in (A, B, C)), side)
    for formula, numbers in zip((X, Y), before, strict=True):
        assert (formula.to_sympy().subs(VALUES) - numbers.to_sympy()).expand().is_zero_matrix


@pytest.mark.parametrize("shape", [(1, 1, 1, 1), (1, 1, 1, 2), (1, 2, 1, 1), (2, 2, 1, 2)])
@pytest.mark.parametrize("seed", range(3))
def test_random_equations(shape, seed):
    rng = random.Random(seed)

    def matrix(columns, degree):
        def entry(*_):
            return sum(
                (rng.randint(1, 9) + rng.choice([0, a, b])) * s**k for k in range(degree + 1)
            )

        return sympy.Matrix(shape[0], columns, entry)

    A, B, C = matrix(shape[1], 1 + seed % 2), matrix(shape[2], 1), matrix(shape[3], 2 * seed)
    check(A, B, C)
    check(A.T, B.T, C.T, "right")


@pytest.mark.parametrize(
    "operands",
    [
        (s * (s + a), (s + a) * (s + b), (s + a) * (s + 1) ** 2),
        (s**2 / a + 1, b, (s + 1) ** 3),
        (0, s + a, s**2 - a**2),
        (1 - a / z, (1 + b / z) / z**2, 1 - 1 / (2 * z)),
    ],
)
def test_special_equations(operands):
    check(*operands)


def test_desired_poles_may_be_the_only_formula():
    X, Y = pc.diophantine([1, 1, 0], [1], "syms p; (s + p)^3")
    assert (X.subs(p=2), Y.subs(p=2)) == pc.diophantine("s(s + 1)", "1", "(s + 2)^3")


@pytest.mark.parametrize(
    ("A", "B", "message"),
    [
        (s * (s + a), s + a, r"common factor \[s \+ a\]"),
        (s**2 - a, s - sympy.sqrt(a), r"common factor \[s - sqrt\(a\)\]"),
        (1 / (s + a), 1, "no polynomial.*sympy.fraction"),
        (z + a, 1 / z, "positive power"),
        (s + a, "exp(-s)", "delay"),
        (s + a, [[1], [2]], "mismatched shapes"),
    ],
)
def test_refusals(A, B, message):
    with pytest.raises(ValueError, match=message):
        pc.diophantine(A, B, 1)


@pytest.mark.parametrize("A", ["s + 2", "syms a; s + a"])
def test_the_operand_that_is_no_polynomial_is_named(A):
    with pytest.raises(ValueError, match="B is no polynomial"):
        pc.diophantine(A, "1/(s + 1)", "s")


def test_zero_operands_have_no_common_factor_to_show():
    with pytest.raises(ValueError, match="A and B are zero"):
        pc.diophantine("0", "0", "syms a; s + a")
