"""Each operation with parameters, and then values, against the numeric core with values first."""

import operator
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import control
import numpy as np
import pytest
import sympy

import polyinv_control as pc

s, a, b, c = sympy.symbols("s a b c")
SEEDS = pytest.mark.parametrize("seed", range(10))


def entry(rng, quotients):
    value = sum(
        int(rng.integers(-3, 4)) * rng.choice([1, a, b, c, a * b, c**2]) * s ** int(power)
        for power in rng.integers(0, 3, 3)
    )
    below = [1, 1, 3, b, a + c] + ([s + a, s**2 + b] if quotients else [])
    return value / rng.choice(below)


def matrix(rng, rows, columns, quotients=False):
    """Sparse enough to have blocks, and with a diagonal that keeps a square one regular."""
    M = sympy.Matrix(rows, columns, lambda *_: entry(rng, quotients) * int(rng.random() < 0.55))
    M[0, 0] += a + b + c
    if rows == columns:
        M = (M + s**3 * sympy.eye(rows))[rng.permutation(rows).tolist(), :]
    return M


def values(rng):
    """They span 24 decades."""
    numbers = (
        Fraction(int(rng.integers(1, 999)), 7) * Fraction(10) ** int(k)
        for k in rng.integers(-12, 13, 3)
    )
    return dict(zip((a, b, c), numbers, strict=True))


def at(x, point):
    return x.subs(point) if isinstance(x, pc.ParametricMatrix | pc.ParametricPMD) else x


@SEEDS
@pytest.mark.parametrize("method", ["minors", "interpolation"])
def test_determinant_adjugate_inverse_and_quotient(seed, method):
    rng = np.random.default_rng(seed)
    size, point = seed % 3 + 2 - (method == "interpolation" and seed % 3 == 2), values(rng)
    A, B = matrix(rng, size, size), matrix(rng, size, 1 + seed % 2, quotients=True)
    adj, det = pc.adj_det(A, method=method)
    wanted_adj, wanted_det = pc.adj_det(A.subs(point))
    assert at(adj, point) == wanted_adj
    for found in (det, pc.det(A, method=method)):
        assert [x.subs(point) for x in found.all_coeffs()] == wanted_det.all_coeffs()
    assert at(pc.inv(A, method=method), point) == pc.inv(A.subs(point))
    assert at(pc.solve(A, B, method=method), point) == pc.solve(A.subs(point), B.subs(point))


@SEEDS
def test_systems(seed):
    rng = np.random.default_rng([1, seed])
    size, point = seed % 2 + 2, values(rng)
    parts = matrix(rng, size, size), matrix(rng, size, 2), matrix(rng, 2, size), matrix(rng, 2, 2)
    system, wanted = pc.pmd(*parts), pc.pmd(*(part.subs(point) for part in parts))
    assert system.subs(point).A == wanted.A
    assert pc.rational(system).subs(point) == pc.rational(wanted)
    assert pc.rational(at(system[1, :], point)) == pc.rational(wanted[1, :])
    assert pc.rational((-system).subs(point)) == pc.rational(-wanted)
    assert pc.inv(system[0, 0]).subs(point) == pc.inv(pc.rational(wanted[0, 0]))
    for k in (0, -1, -3):
        H, own = pc.fundamental_sequence(system), pc.fundamental_sequence(wanted)
        assert H.exact(own.order + k).subs(point) == own.exact(own.order + k)


@SEEDS
@pytest.mark.filterwarnings("ignore:modes that are not all stable")
def test_operators_and_loops_with_numeric_operands(seed):
    rng = np.random.default_rng([2, seed])
    point, G, K = values(rng), matrix(rng, 2, 2, quotients=True), matrix(rng, 2, 2)
    plant = control.tf([[[1], [2]], [[0], [1, 3]]], [[[1, 1], [1, 2]], [[1], [1, 4]]])
    symbolic, numeric = pc.rational(G), pc.rational(G.subs(point))
    others = [(K, K.subs(point)), (np.diag([0.1, 2]),) * 2, (plant,) * 2, (pc.pmd(plant),) * 2]
    for other, its_value in others:
        for operation in (operator.add, operator.sub, operator.mul, operator.matmul, pc.feedback):
            for order in (1, -1):
                if other is plant and order < 0 and operation is operator.matmul:
                    continue
                found = operation(*(symbolic, other)[::order]).subs(point)
                wanted = operation(*(numeric, its_value)[::order])
                assert pc.rational(found) == pc.rational(wanted)
                assert isinstance(found, pc.PMD) == isinstance(wanted, pc.PMD)


@SEEDS
def test_a_loop_that_keeps_its_modes(seed):
    rng = np.random.default_rng([3, seed])
    point, A, K = values(rng), matrix(rng, 2, 2), (a + b / s) * (s - 1) / (s + c)
    found = pc.pmd(A).feedback(K, seed % 2 * 2 - 1, minimal=False).subs(point)
    wanted = pc.pmd(A.subs(point)).feedback(K.subs(point), seed % 2 * 2 - 1, minimal=False)
    assert pc.det(found.A).monic() == pc.det(wanted.A).monic()
    assert pc.rational(found) == pc.rational(wanted)


@pytest.mark.parametrize("point", [None, 0, "-1/2"])
def test_expansions(point):
    G = sympy.Matrix([[(a * s**3 + 1) / (s * (2 * s + 1) * (s + b)), 0, c * s]])
    numbers = {a: 3, b: Fraction(2, 7), c: -5}
    H, wanted = pc.markov_parameters(G, at=point), pc.markov_parameters(G.subs(numbers), at=point)
    assert H.order == wanted.order == H.subs(numbers).order
    for k in range(-4, 5):
        assert H[k].subs(numbers) == wanted.exact(k)


@pytest.mark.parametrize(
    "rows",
    [
        [[a * s + b, -c], [c, s**2 + 1 / a]],
        [[s + a, 0, 1], [b, s + a, 0], [0, 0, c * s]],
        [[0, s, a], [s, 0, b], [a, b, 0]],
    ],
)
def test_small_cases_agree_with_sympy(rows):
    A = sympy.Matrix(rows)
    inverse, wanted = pc.inv(A), A.inv()
    assert sympy.cancel(pc.det(A).as_expr() - A.det()) == 0
    for place in np.ndindex(A.shape):
        assert sympy.cancel(inverse[place] - wanted[place]) == 0
        assert sympy.gcd(*sympy.fraction(inverse[place])) == 1
    assert sympy.cancel(inverse.diff("a")[0, 0] - wanted[0, 0].diff(a)) == 0


@SEEDS
def test_values_in_steps_and_in_other_parameters(seed):
    rng = np.random.default_rng([5, seed])
    G, point = matrix(rng, 2, 2, quotients=True), values(rng)
    symbolic = pc.rational(G)
    assert symbolic.subs(a=point[a]).subs(b=point[b], c=point[c]) == symbolic.subs(point)
    swapped = {a: b / (c + 1), b: a}
    assert symbolic.subs(swapped) == pc.rational(G.subs(swapped, simultaneous=True))


@SEEDS
def test_text_files_and_pickles_give_the_same_value(seed, tmp_path):
    rng = np.random.default_rng([6, seed])
    G = pc.rational(matrix(rng, 2, 2, quotients=True) / 10 ** (seed % 3), inputs=["p", "q"])
    assert pc.rational(repr(G), parameters="a b c") == G
    for model in (G, pc.pmd(G), pc.pmd(matrix(rng, 2, 2), inputs=["p", "q"], dt=seed % 2)):
        copies = [pickle.loads(pickle.dumps(model))]
        for suffix in ("json", "txt"):
            pc.save(model, tmp_path / f"model.{suffix}")
            copies.append(pc.load(tmp_path / f"model.{suffix}"))
        assert repr(copies[0]) == repr(copies[1]) == repr(model)
        for copy in copies:
            assert pc.rational(copy) == pc.rational(model)
            assert (copy.dt, copy.input_labels) == (model.dt, ["p", "q"])


def chain(count):
    m, d, k = (sympy.symbols(f"{name}:{count + 1}") for name in "mdk")
    links = [d[i] * s + k[i] for i in range(count)] + [0]
    A = sympy.diag(*(m[i] * s**2 + links[i] + links[i + 1] for i in range(count)))
    for i in range(1, count):
        A[i, i - 1] = A[i - 1, i] = -links[i]
    return A


def test_long_results_are_in_lowest_terms():
    """The proof at a point must see a factor in s, and one in the parameters alone."""
    A, first = chain(6), sympy.eye(6)[:, 0]
    plain = pc.solve(A, first)
    for factor in (s + a, 6 * (a + b)):
        scaled = sympy.diag(factor, 1, 1, 1, 1, 1)
        assert pc.solve(scaled * A, scaled * first) == plain
    point = {symbol: k + 2 for k, symbol in enumerate(plain.parameters)}
    assert plain.subs(point) == pc.solve(A.subs(point), first)


def test_a_dense_model_is_interpolated_on_any_engine(monkeypatch):
    coefficients = np.random.default_rng(0).integers(-9, 10, (3, 12, 12))
    first, second, third = map(sympy.Matrix, coefficients)
    A = first + s * second + a * third
    monkeypatch.setattr("polyinv_control.inversion.symbolic.minors.Plan.solve", None)
    det = pc.det(A)
    assert det.as_expr().subs(a, 5) == pc.det(A.subs(a, 5)).as_expr()
    with ThreadPoolExecutor(2) as pool:
        assert pc.det(A, engine=pool) == pc.det(A, engine="threads", workers=2) == det


def test_singular_matrices():
    A = sympy.Matrix([[s + a, b], [c * (s + a), b * c]])
    for method in ("minors", "interpolation"):
        adj, det = pc.adj_det(A, method=method)
        assert det.is_zero
        assert adj == pc.polymatrix(A.adjugate())
    with pytest.raises(pc.SingularMatrixError):
        pc.inv(A)


def test_a_result_that_cannot_be_held_is_refused_early():
    with pytest.raises(MemoryError, match="give some parameters values"):
        pc.solve(chain(25), sympy.eye(25)[:, 0])
    with pytest.raises(ValueError, match="give some parameters values"):
        pc.det(sympy.Matrix(20, 20, lambda i, j: sympy.Symbol(f"a{i}_{j}")) + s * sympy.eye(20))
