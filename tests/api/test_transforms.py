"""Partial fractions and the inverse transform, against SymPy, mpmath and long division."""

import pickle
import warnings

import control
import mpmath
import numpy as np
import pytest
import scipy.linalg
import sympy

import polyinv_control as pc

s, z, t, k, a, b = sympy.symbols("s z t k a b")
HALF = sympy.Rational(1, 2)


def random_ratio(seed, x, excess=-1):
    """With repeated factors of degrees one to three."""
    rng = np.random.default_rng(seed)

    def polynomial(degree):
        return sympy.Poly([int(rng.integers(1, 4)), *map(int, rng.integers(-4, 5, degree))], x)

    den = sympy.prod(polynomial(degree) ** int(rng.integers(1, 3)) for degree in (1, 1, 2, 3))
    return polynomial(den.degree() + excess), den


def series_at_infinity(num, den, count):
    """The coefficients of x^0, x^-1, ... of a proper ratio."""
    quotient = (num * sympy.Poly(num.gen ** (count - 1))).quo(den.to_field())
    return [quotient.nth(count - 1 - i) for i in range(count)]


def summed(fractions, x):
    terms = (sympy.Matrix(r) / (x - pole) ** order for pole, order, r in fractions.terms)
    return sum(terms, fractions.polynomial.to_sympy())


def quietly(G, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "this response assumes")
        return pc.inverse_transform(G, **options)


def test_a_repeated_pair_has_exact_residues():
    terms = pc.partial_fractions(control.tf([4], [1, 4, 8, 8, 4])).terms
    assert [(pole, order, r.item()) for pole, order, r in terms] == [
        (-1 - 1j, 1, 1j),
        (-1 - 1j, 2, -1),
        (-1 + 1j, 1, -1j),
        (-1 + 1j, 2, -1),
    ]


@pytest.mark.parametrize("scale", [1, 10**12])
@pytest.mark.parametrize("seed", range(3))
def test_poles_and_residues_are_correctly_rounded(seed, scale):
    rng = np.random.default_rng(seed)
    num, den = ([int(x) * scale**i for i, x in enumerate(rng.integers(1, 99, n))] for n in (7, 9))
    terms = pc.partial_fractions(sympy.Poly(num, s).as_expr() / sympy.Poly(den, s).as_expr()).terms
    with mpmath.workdps(60):
        poles = mpmath.polyroots([mpmath.mpf(x) / scale**i for i, x in enumerate(den)])
        expected = {
            complex(p): complex(mpmath.polyval(num, p) / mpmath.polyval(den, p, True)[1])
            for p in (scale * x for x in poles)
        }
    assert {pole: r.item() for pole, _, r in terms} == expected


def test_a_part_of_a_residue_that_is_zero_is_exactly_so():
    den = s**4 + s + 1
    assert [r.item() for *_, r in pc.partial_fractions(den.diff(s) / den).terms] == [1] * 4
    shifted = pc.partial_fractions("1/((s+1)^4 + 3(s+1)^2 + 1)").terms
    assert [(pole.real, r.item().real) for pole, _, r in shifted] == [(-1, 0)] * 4


def test_a_residue_between_two_floats_goes_to_the_even_one():
    terms = pc.partial_fractions((2**53 + 1) * (3 * s**2 + 1) / (s**3 + s + 1)).terms
    assert [r.item() for *_, r in terms] == [2**53] * 3


@pytest.mark.parametrize("seed", range(4))
def test_terms_and_print_add_up_to_the_matrix(seed):
    (p, q), (u, v) = random_ratio(seed, s, 1), random_ratio(seed + 9, s)
    G = sympy.Matrix([[p / q, 0], [1 / q, u / v]])
    fractions, point = pc.partial_fractions(G), 0.3 + 0.7j
    expected = np.array(G.subs(s, point).evalf(), complex)
    total = sum(r / (point - pole) ** order for pole, order, r in fractions.terms)
    np.testing.assert_allclose(total + fractions.polynomial(point), expected, rtol=1e-9)
    printed = pc.rational(str(fractions).removeprefix("≈"))
    sizes = sum(abs(r / (point - pole) ** order) for pole, order, r in fractions.terms)
    assert (abs(printed(point) - expected) <= 1e-4 * sizes).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_response_has_the_markov_parameters_as_its_taylor_series(seed):
    num, den = random_ratio(seed, s)
    series = series_at_infinity(num, den, 40)[1:]
    expected = sum(x / 4**i / sympy.factorial(i) for i, x in enumerate(series))
    assert abs(pc.inverse_transform(num / den)[0].evalf(subs={t: HALF / 2}) / expected - 1) < 1e-11


@pytest.mark.parametrize("power", [-3, 0, 1])
@pytest.mark.parametrize("seed", range(2))
def test_the_discrete_response_is_the_long_division(seed, power):
    num, den = random_ratio(seed, z)
    num, den = num * z ** max(power, 0), den * z ** max(-power, 0)
    response = sympy.lambdify(k, pc.inverse_transform(num / den)[0])
    expected = np.array(series_at_infinity(num, den, 9), float)
    np.testing.assert_allclose([response(i) for i in range(9)], expected, rtol=1e-10, atol=1e-10)


def test_state_space_gives_the_matrix_exponential():
    rng = np.random.default_rng(0)
    A, B, C = rng.normal(size=(5, 5)), rng.normal(size=(5, 2)), rng.normal(size=(2, 5))
    response = sympy.lambdify(t, pc.inverse_transform(control.ss(A, B, C, 0)))
    np.testing.assert_allclose(response(0.7), C @ scipy.linalg.expm(0.7 * A) @ B, rtol=1e-12)


def test_close_poles_get_the_digits_that_cancel():
    response = pc.inverse_transform(1 / ((s + 1) ** 3 + 2 * sympy.Rational(1, 10**60)))[0]
    assert abs(response.evalf(20, subs={t: 2}) - 2 * sympy.exp(-2)) < 1e-15


def test_polynomial_parts_give_impulses():
    delta = sympy.DiracDelta
    assert pc.inverse_transform("s^2/(s+1)")[0] == delta(t, 1) - delta(t) + sympy.exp(-t)
    samples = pc.inverse_transform("2 + 3 z^-2")[0]
    assert samples == 2 * sympy.KroneckerDelta(k, 0) + 3 * sympy.KroneckerDelta(k, 2)
    with pytest.warns(UserWarning, match="starts at k = -1"):
        assert pc.inverse_transform("z^2/(z - 3)")[0] == 3 * 3**k


def test_dead_times_shift_the_terms():
    G = pc.rational("[(1 - exp(-2s))/(s+1), exp(-900s)/(s^3 + 9s^2 + 20s + 13)]")
    response, undelayed = pc.inverse_transform(G), pc.inverse_transform("1/(s^3+9s^2+20s+13)")[0]
    assert [response[0].subs(t, x) for x in (1, 2)] == [sympy.exp(-1), sympy.exp(-2) - 1]
    values = sympy.lambdify(t, response[1])(np.array([0, 901]))
    assert values == pytest.approx([0, float(undelayed.subs(t, 1))])
    assert (summed(pc.partial_fractions(G), s) - G.to_sympy()).subs(s, 0.001).norm() < 1e-14


@pytest.mark.parametrize(
    "G",
    [
        (s + b) / (s * (a * s + 1) ** 2),
        1 / ((s**2 + a * s + b) ** 2 * (s + 1)),
        b * sympy.exp(-a * s) / ((s + a) * (s**3 + s + 1)),
        sympy.exp((a - 2 * b) * s / 9) / (s**2 - a**2 * 2),
        1 / ((s + sympy.sqrt(a)) ** 2 * (s**2 - a)),
        (z + a) / (z * (z**2 + a * z + b) ** 2),
        z * b / (z**2 - 2 * b * sympy.cos(a) * z + b**2),
    ],
    ids=str,
)
@pytest.mark.parametrize("values", [{a: HALF**2, b: 3}, {a: 4, b: 7 * HALF}], ids=str)
def test_values_may_be_given_before_or_after(G, values):
    x, time = (z, k) if G.has(z) else (s, t)
    model = pc.rational(G)
    own = {name: value for name, value in values.items() if G.has(name)}
    before, after = pc.inverse_transform(model.subs(own))[0], quietly(model)[0].subs(own)
    assert complex(after.subs(time, 5)) == pytest.approx(complex(before.subs(time, 5)), rel=1e-11)
    total = summed(pc.partial_fractions(model), x)[0]
    point = {**values, x: HALF / 7}
    assert complex(total.subs(point)) == pytest.approx(complex(G.subs(point)), rel=1e-11)


def test_what_is_assumed_is_stated_unless_the_symbols_decide_it():
    G = 1 / ((a * s + 1) * (s + b))
    assert set(pc.partial_fractions(G).assumptions) == {sympy.Ne(a, 0), sympy.Ne(a * b - 1, 0)}
    with pytest.warns(UserWarning, match=r"assumes -a\^2 \+ 4\*b > 0\."):
        pc.inverse_transform(1 / (s**2 + a * s + b))
    p = sympy.Symbol("p", positive=True)
    assert pc.partial_fractions(1 / (s * (p * s + 1))).assumptions == []
    assert not pc.inverse_transform(1 / (s**2 - p)).has(sympy.I, sympy.sin)


def test_the_time_is_no_parameter():
    with pytest.warns(UserWarning, match="the time is n"):
        assert pc.inverse_transform("syms z k; k z/(z - 2)")[0] == k * 2 ** sympy.Symbol("n")
    assert pc.inverse_transform("syms s t; t/s^2", time=a)[0] == t * a
    with pytest.raises(ValueError, match="t is a parameter"):
        pc.inverse_transform("syms s t; t/s^2", time="t")


def test_split_poles_get_a_warning_and_tol_joins_them():
    G = control.tf([1], np.poly([-1 / 3] * 3 + [-np.pi]))
    with pytest.warns(pc.AccuracyWarning, match="poles near -0.3333 "):
        assert len(pc.partial_fractions(G).terms) == 4
    with pytest.warns(pc.AccuracyWarning, match="as a power"):
        pc.inverse_transform(pc.rational(G) * pc.rational("exp(-s)"))
    pole, order, residue = pc.partial_fractions(G, tol=1e-10).terms[-1]
    assert (pole, order, residue.item()) == pytest.approx((-1 / 3, 3, 1 / (np.pi - 1 / 3)))


@pytest.mark.parametrize(
    ("G", "message"),
    [
        ("1/(s + exp(-s))", r"1/\(s \+ exp\(-s\)\).*pade"),
        ("syms a; 1/(s^3 + a s + 1)", r"s\^3 \+ a\*s \+ 1.*subs"),
        ("1/(s exp(-2s))", "advance of 2"),
    ],
)
def test_a_refusal_shows_the_term_at_fault(G, message):
    with pytest.raises(pc.PolyinvError, match=message):
        pc.inverse_transform(G)


def test_latex_and_pickles():
    fractions = pc.partial_fractions("syms a; 1/(s (s + a))")
    assert fractions._repr_latex_() == (
        r"$$\begin{bmatrix} \frac{1}{a s} - \frac{1}{a \left(s + a\right)} \end{bmatrix}"
        r"\quad \text{assuming } a \neq 0$$"
    )
    assert pickle.loads(pickle.dumps(fractions)).terms == fractions.terms


@pytest.mark.parametrize(
    ("G", "times", "right"),
    [
        ("exp(-10 s)/(s + 100)", [0, 10, 11], [0, 1, np.exp(-100)]),
        ("1/(z^200 (z - 0.001))", [0, 201, 202], [0, 1, 0.001]),
    ],
)
def test_a_fast_mode_does_not_overflow_before_it_starts(G, times, right):
    response = sympy.lambdify("t", pc.inverse_transform(G, time="t")[0])
    np.testing.assert_allclose(response(np.array(times, float)), right, rtol=1e-12)


def test_an_impulse_that_a_positive_time_drops_is_named():
    with pytest.warns(UserWarning, match="impulse at t = 0"):
        pc.inverse_transform("s/(s + 1)", time=sympy.Symbol("t", positive=True))
    t = sympy.Symbol("t", nonnegative=True)
    assert pc.inverse_transform("s/(s + 1)", time=t)[0] == sympy.DiracDelta(t) - sympy.exp(-t)


def test_an_inverted_pendulum_does_not_oscillate():
    with pytest.warns(UserWarning, match=r"assumes g\*l > 0"):
        response = pc.inverse_transform("syms g l; 1/(l s^2 - g)")[0]
    assert sympy.lambdify(["t", "g", "l"], response)(1, 8, 2) == pytest.approx(np.sinh(2) / 4)


def test_a_parameter_does_not_keep_long_fractions_exact():
    held = pc.rational("syms K; K/(s + 1)^2").sample(0.1)
    response = pc.inverse_transform(held)[0]
    assert max(len(str(response)), len(str(pc.partial_fractions(held)))) < 200
    right = 1.2 * np.exp(-0.2) - 1.3 * np.exp(-0.3)
    assert float(response.subs({"K": 1, "k": 3})) == pytest.approx(right, rel=1e-12)
