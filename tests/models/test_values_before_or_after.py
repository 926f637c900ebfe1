"""The rule of the one model: values may be given before or after any connection.

Both ways give the same transfer matrix, the same modes and the same warnings. The side that has
values first runs on the numeric core alone, so it is an independent oracle for the other.
"""

import operator
import pickle
import warnings
from fractions import Fraction

import control
import numpy as np
import pytest
import sympy

import polyinv_control as pc

s, a, b, L = sympy.symbols("s a b L")
SYSTEMS = pc.PMD | pc.DelayPMD | pc.ParametricPMD
# Few factors, so that poles and zeros often meet: fixed and moving ones, stable and not.
FACTORS = [s - 1, s + 2, s, s + a, s - b, a * s + 1, s**2 + b * s + 3]
CONNECTIONS = {
    "sum": operator.add,
    "difference": operator.sub,
    "product": operator.mul,
    "matrix product": operator.matmul,
    "quotient": lambda x, y: x / y[:1, :1],
    "powers": lambda x, y: x**2 * y**-1,
    "negative and dual": lambda x, y: -x * y.T,
    "part": lambda x, y: (x * y)[:1, :],
    "side by side": lambda x, y: np.hstack([x, y, x]),
    "stacked": lambda x, y: np.vstack([x, y]),
    "blocks": lambda x, y: np.block([[x, 0], [y, x]]),
    "append": lambda x, y: x.append(y),
    "loop": lambda x, y: x.feedback(y),
    "positive loop": lambda x, y: x.feedback(y, 1),
    "whole loop": lambda x, y: x.feedback(y, minimal=False),
    "whole loop of a product": lambda x, y: (x * y).feedback(1, minimal=False),
    "function feedback": pc.feedback,
    "least": lambda x, y: np.hstack([x, y]).minreal(),
}


def random_model(rng, size, has_delays):
    """A function from values to a matrix or a system."""

    def polynomial(count):
        return sympy.prod(FACTORS[k] for k in rng.integers(len(FACTORS), size=count))

    def gains():
        lags = [1, sympy.exp(-L * s), sympy.exp(-s / 2)] if has_delays else [1]
        return sympy.Matrix(size, size, lambda i, j: (1 + 3 * (i == j) + j) * rng.choice(lags))

    A = sympy.diag(*(polynomial(2) for _ in range(size)))
    B = sympy.diag(*(polynomial(1) for _ in range(size))) * gains() * rng.choice([1, a, 1 / b])
    kind = rng.integers(3) if not has_delays else rng.integers(2)

    def build(values):
        left, right = A.subs(values), B.subs(values)
        if kind == 0:
            return pc.pmd(left, right, variable=s)
        G = pc.rational(left.inv() * right * left.inv()[-1, -1] ** (size - 1), variable=s)
        return G if kind == 1 else pc.pmd(G)

    return build


def outcome(connect, builds, before, after):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = connect(*(build(before) for build in builds))
        result = result.subs(after) if hasattr(result, "parameters") else result
    return result, any("cancel here" in str(warning.message) for warning in caught)


def values_for(rng):
    """No two factors meet by chance, and the scales differ by decades."""
    sizes = [
        Fraction(int(rng.integers(1, 999)), 1009) * 10 ** int(k) for k in rng.integers(0, 5, 2)
    ]
    return {a: sizes[0], b: sizes[1], L: Fraction(int(rng.integers(1, 9)), 7)}


@pytest.mark.parametrize("connect", CONNECTIONS.values(), ids=CONNECTIONS)
@pytest.mark.parametrize("seed", range(8))
def test_with_parameters(connect, seed):
    rng = np.random.default_rng([seed, list(CONNECTIONS.values()).index(connect)])
    builds, values = [random_model(rng, 1 + seed // 6, False) for _ in "xy"], values_for(rng)
    (first, warns), (later, warns_too) = (
        outcome(connect, builds, *order) for order in ((values, {}), ({}, values))
    )
    assert type(first) is type(later)
    assert pc.rational(first) == pc.rational(later)
    assert warns == warns_too
    if isinstance(first, SYSTEMS):
        assert pc.det(first.A).monic().all_coeffs() == pc.det(later.A).monic().all_coeffs()


@pytest.mark.parametrize("connect", CONNECTIONS.values(), ids=CONNECTIONS)
@pytest.mark.parametrize("seed", range(3))
def test_with_parameters_and_dead_times(connect, seed):
    rng = np.random.default_rng([seed, list(CONNECTIONS.values()).index(connect), 1])
    builds, values = [random_model(rng, 1, True) for _ in "xy"], values_for(rng)
    (first, warns), (later, warns_too) = (
        outcome(connect, builds, *order) for order in ((values, {}), ({}, values))
    )
    assert pc.rational(first) == pc.rational(later)
    assert warns == warns_too
    if isinstance(first, SYSTEMS) and isinstance(later, SYSTEMS):
        ratio = pc.rational(pc.det(first.A)) / pc.rational(pc.det(later.A))
        np.testing.assert_allclose(abs(ratio(0.3j)), abs(ratio(1.7j)), rtol=1e-9)


def test_blocks_keep_an_unstable_mode():
    H = pc.pmd("(s-1)(s+1)", "k(s-1)", parameters="k")
    assert pc.stable_range(H) == pc.stable_range(np.hstack([H, H])) == []


def test_a_product_warns_of_a_fixed_mode_at_once():
    with pytest.warns(UserWarning, match=r"not all stable cancel here \(1\)"):
        pc.pmd("s-1", "k", parameters="k") * pc.pmd("s+2", "s-1")


@pytest.mark.filterwarnings("error")
def test_a_moving_mode_is_judged_when_it_gets_its_value():
    P, C = pc.pmd("T s + 1", "K", parameters="T K"), pc.pmd("s", "T s + 1", parameters="T")
    for result in (P * C, pc.feedback(P * C), 2 * pc.rational(P * C)):
        result.subs(T=5, K=1)
        result.subs(K=1)
        with pytest.warns(UserWarning, match=r"not all stable cancel here \(0.2\)"):
            result.subs(T=-5)
    with pytest.warns(UserWarning, match=r"may not be stable cancel here \(the roots of s - a\)"):
        pc.pmd(s - a) * pc.pmd(s + 2, s - a)
    with pytest.warns(UserWarning, match=r"the roots of s \+ a"):
        pc.stable_range(pc.pmd(s + a) * pc.pmd(s + 2 * a, s + a))


def test_a_tolerance_waits_for_the_values():
    plant = pc.pmd(control.ss(-1, 1, 1, 0), tol=1e-9)
    for connect in (operator.mul, lambda x, y: x.feedback(y, minimal=False)):
        assert "tol = 1e-09" in repr(connect(plant, a).subs(a=2))


FIRST_ORDER = "syms K L T; K exp(-L s)/(T s + 1)"


def test_a_dead_time_may_be_a_parameter():
    G, (K, T) = pc.rational(FIRST_ORDER), sympy.symbols("K T")
    formula = K * sympy.exp(-L * s) / (T * s + 1)
    assert repr(G) == "[K*exp(-L*s)/(T*s + 1)]"
    assert G == pc.rational(formula) == pc.rational(K / (T * s + 1), delay="L")
    assert G[0, 0] == formula and G.dcgain() == K
    assert G.subs(K=2, L=3, T=5) == pc.rational("2exp(-3s)/(5s + 1)")
    assert G.subs(K=2, L=0, T=5) == pc.rational("2/(5s + 1)")
    assert G.subs(L="x/v + 1") == pc.rational(formula.subs(L, sympy.sympify("x/v + 1")))
    loop = pc.feedback(G * G)
    assert sympy.simplify(loop.diff("L")[0, 0] - (formula**2 / (1 + formula**2)).diff(L)) == 0
    assert loop.pade(2).subs(K=2, L=3, T=5) == loop.subs(K=2, L=3, T=5).pade(2)
    assert pc.rational("syms L; (1 - exp(-L s))/s").dcgain() == L
    for call, message in (
        (lambda: G.subs(L=-1), "cannot be negative"),
        (lambda: G.subs(L="1/(a + b)"), "a parameter of its own"),
        (lambda: G.subs(K=1, T=1).analyze(), r"subs\(L=\.\.\.\)"),
    ):
        with pytest.raises(ValueError, match=message):
            call()


def test_a_system_with_dead_times():
    system = pc.pmd("[s + exp(-s), 0; 1, s - 1]", "[exp(-0.5s); 0]", "[1, 0]", outputs="y")
    assert isinstance(system, pc.DelayPMD) and isinstance(system.C, pc.PolyMatrix)
    assert pc.pmd(system.A, system.B, system.C).A == system.A
    points = np.array([0.1j, 2 + 3j])
    wanted = np.exp(-points / 2) / (points + np.exp(-points))
    np.testing.assert_allclose(system(points), wanted, rtol=1e-14)
    np.testing.assert_allclose(control.frequency_response(system, [0.1, 1]).complex[0], wanted[0])
    np.testing.assert_allclose(system.step_response([0, 0.5, 1.5]).outputs, [0, 0, 1], atol=1e-7)
    assert 1 in system.pade(1).poles()
    state_space = pc.descriptor("[-exp(-s)]", "[exp(-0.5s)]", 1, E=1)
    assert pc.rational(state_space) == pc.rational(system)
    with pytest.warns(UserWarning, match=r"cancel here \(1\)"):
        assert isinstance(system * 2, pc.DelayPMD)
    assert isinstance(pc.pmd("s + 1") * pc.rational("exp(-s)"), pc.DelayMatrix)


@pytest.mark.parametrize("suffix", [".json", ".txt", ".pickle"])
@pytest.mark.parametrize(
    "build",
    [
        lambda: pc.rational(FIRST_ORDER, inputs="valve"),
        lambda: pc.feedback("syms x v; exp(-x/v*s - 0.5s)/s", "1/exp(-0.0001234s)"),
        lambda: pc.pmd("[s + exp(-s), 0; 1, s - 1]", "[exp(-0.5s); 0]", "[1, 0]", name="tank"),
        lambda: pc.pmd("1 + 0.5exp(-s)", 1),
        lambda: pc.pmd(s + a * sympy.exp(-L * s), sympy.exp(-2 * L * s)),
    ],
)
def test_the_new_kinds_are_saved_whole(build, suffix, tmp_path):
    model, path = build(), tmp_path / f"model{suffix}"
    if suffix == ".pickle":
        loaded = pickle.loads(pickle.dumps(model))
    else:
        pc.save(model, path)
        loaded = pc.load(path)
        assert suffix != ".json" or '"version": 3' in path.read_text()
    assert (type(loaded), loaded.input_labels) == (type(model), model.input_labels)
    assert pc.rational(loaded) == pc.rational(model) == pc.rational(model.to_text())
    if isinstance(model, SYSTEMS):
        assert (loaded.A, loaded.B, loaded.C, loaded.D) == (model.A, model.B, model.C, model.D)


def test_pade_invents_no_mode():
    plant = pc.pmd("s + 1", "exp(-2s)") / "exp(-s)"
    assert pc.stable_range(plant.feedback(a, minimal=False).pade(1)) == [(-1, 3)]
    assert pc.pmd("(s + 1) exp(-s)", "exp(-s)").pade(1).poles().tolist() == [-1]
    with pytest.raises(ValueError, match="the system's own pade"):
        plant.poles()


def test_a_system_goes_with_any_usual_variable_and_with_python_control():
    system, G = pc.pmd("s - 1", 1), pc.rational("1/(p + 2)")
    assert pc.rational([[system, G]]) == pc.rational("[1/(s - 1), 1/(s + 2)]")
    assert pc.solve(system, G) == pc.rational("(s - 1)/(s + 2)")
    chain = control.series(pc.pmd(s + a), system, name="chain")
    assert (chain.name, pc.rational(chain)) == ("chain", pc.rational(1 / (s + a) / (s - 1)))
