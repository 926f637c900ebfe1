"""Equations and verdicts that have two readings: the one that is taken, and the question."""

import pickle
import warnings

import control
import numpy as np
import pytest
import sympy

import polyinv_control as pc

pytestmark = pytest.mark.filterwarnings("error")
t = sympy.Symbol("t")
y, u = sympy.symbols("y u", cls=sympy.Function)


def test_two_pendulums_on_one_force_keep_both_modes():
    text = "x1 = f/(s^2-1); x2 = f/(s^2-1); f = r - (4+2s) x1"
    report = pc.equations(text, "r", "x1 x2", unknowns="f").analyze()
    assert not report.internally_stable
    np.testing.assert_allclose(report.input_decoupling_zeros, [-1, 1])


@pytest.mark.parametrize(
    "blocks", ["y1 = u/(s-1); y2 = u/(s-1)", "y1 - u/(s-1) = 0; 2 y2 = u/(s-1) + y2"]
)
def test_two_blocks_are_two_states(blocks):
    system = pc.equations(f"{blocks}; u = r - K y1", "r", "y1 y2", unknowns="u")
    assert pc.stable_range(system) == []


def test_two_blocks_with_a_parameter_or_in_discrete_time():
    text = "y1 = u/(s+a); y2 = u/(s+a); u = r - 5 y1"
    assert pc.stable_range(pc.equations(text, "r", "y1 y2", unknowns="u")) == [(0, np.inf)]
    text = "y1 = u/(z-1); y2 - u/(z-1) = 0; u = r - K y1"
    assert pc.stable_range(pc.equations(text, "r", "y1 y2", unknowns="u")) == []
    s, a, b, r = sympy.symbols("s a b r")
    assert len(pc.equations([sympy.Eq(x, r / (s + 1)) for x in (a, b)], "r", "a b").poles()) == 2


def test_two_integrators_may_be_one_capacitor():
    with pytest.warns(UserWarning, match="an integrator in each"):
        assert pc.equations("a = u/s; b = u/s", "u", "a b").poles().tolist() == [0, 0]
    assert pc.equations("a = u/s; b = a/s", "u", "a b").poles().tolist() == [0, 0]


@pytest.mark.parametrize(
    "blocks",
    [
        "G = 1/(s-1); C = (s-1)/(s+2); y = G C (r - y)",
        "G = 1/(s(s+1)); C = K s/(s+2); y = G C (r - y)",
        "G = 1/(z-1); C = K (z-1)/z; y = G C (r - y)",
        "G = 1/(s-a); C = (s-a)/(s+2); y = G C (r - y)",
        "y = r/(s-1) - 2y/(s-1)",
        "y = (1/(s-1) + 2/(s-1)) (r - y)",
    ],
)
def test_blocks_in_one_equation_that_lose_an_unstable_mode(blocks):
    with pytest.warns(UserWarning, match="Give each block an equation"):
        pc.equations(blocks, "r", "y")


def test_impedances_and_closed_loops_lose_no_mode():
    for text in ("Z = 1/(C s); y = Z R/(Z + R) r", "L = 3/(s-1); y = L/(1 + L) r"):
        assert pc.det(pc.equations(text, "r", "y").A).degree() == 1


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("syms a; 1 - a z^-1", [(-1, 1)]),
        ("syms K; 1 + K/(s+1)^3", [(-1, 8)]),
        ("syms a; 1 + 1/(s (s + a))", [(0, np.inf)]),
        ("syms K; s + 1 + K/s", [(0, np.inf)]),
    ],
)
def test_a_characteristic_equation(text, wanted):
    for given in (text, pc.rational(text)):
        with pytest.warns(UserWarning, match=r"give pmd\(x, 1\)"):
            of_poles = pc.stable_range(given)
        assert pc.stable_range(pc.pmd(given, 1)) == wanted != of_poles
    assert pc.stable_range(pc.pmd(pc.rational(text))) == of_poles


def test_a_plain_transfer_function_is_no_characteristic_equation():
    assert pc.stable_range("syms K; (K s + 1)/(s^2 + K s + 1)") == [(0, np.inf)]
    assert pc.stable_range("syms K; (K s + 1)/((1 + K) s + 2)") == [(-1, np.inf)]
    assert pc.stable_range("syms K; K/(s + 1)") == [(-np.inf, np.inf)]


def test_a_verdict_on_computed_data():
    s, k = sympy.symbols("s k")
    M = sympy.Matrix(np.array([[2, 2**0.5], [2**0.5, 1]]) / 3)
    with pytest.warns(pc.AccuracyWarning, match="rounding noise"):
        pc.stable_range(M * s**2 + (s + k) * sympy.eye(2))
    with pytest.warns(pc.AccuracyWarning, match="within rounding of the boundary"):
        pc.stable_range((s**2 + (0.1 + 0.2 - 0.3) * s + 1) * (s + k))
    with pytest.warns(pc.AccuracyWarning, match="within rounding of the boundary"):
        pc.stable_range(pc.pmd("s^2 + 1").sample(0.1).feedback(k, minimal=False))
    assert pc.stable_range((M + sympy.eye(2)) * s**2 + (s + k) * sympy.eye(2)) == [(0, np.inf)]


def test_letters_after_numbers():
    with pytest.warns(UserWarning, match="j was read as a parameter"):
        pc.equations("x' + 2j x = u", "u", "x")
    with pytest.warns(UserWarning, match="in 10k, k was read as a new parameter"):
        pc.equations("R = 10k; R C v' + v = u", "u", "v")
    circuit = pc.equations("L i' + 2i + R i = v", "v", "i")
    for value in ("10k", "4k7", "1.5e3 Ohm"):
        with pytest.warns(UserWarning, match="not as a prefix or a unit"):
            circuit.subs(R=value)
    for value, names in (("10*k", "L k"), ("2L", "L"), ("1e3", "L")):
        assert circuit.subs(R=value).parameters == sympy.symbols(names, seq=True)
    assert len(pc.equations("k2 = 2k; x' + k x + 2*j x = k2 u", "u", "x").parameters) == 2


@pytest.mark.parametrize("given", ["y(t) = u(t-2)", sympy.Eq(y(t), u(t - 2))])
def test_a_shift_in_t_counts_samples(given):
    with pytest.warns(UserWarning, match="t - 1 is 0.1 time units ago"):
        assert pc.equations(given, "u", "y", dt=0.1).poles().tolist() == [0, 0]
    assert pc.equations(given, "u", "y", dt=1).poles().tolist() == [0, 0]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("x'' = -k/m x + u", "1/(s^2 + k/m)"),
        ("x'' = -k/m (x - u) - 1/2 x'", "(k/m)/(s^2 + s/2 + k/m)"),
        ("k/m d/dt x = 1/m u", "1/(k s)"),
    ],
)
def test_a_signal_is_in_no_denominator(text, wanted):
    assert pc.rational(pc.equations(text, "u", "x")) == pc.rational(wanted, parameters="k m")


def test_a_parameter_after_a_quotient_stays_ambiguous():
    with pytest.raises(ValueError, match="ambiguous"):
        pc.equations("x' = 1/R C x + u", "u", "x")


@pytest.mark.parametrize(
    "given",
    [
        "y[k] = u[k-1000000000]",
        f"y[k+{'9' * 5000}] = u[k]",
        "diff(y, t, 1000000000) = u",
        sympy.Eq(sympy.Derivative(y(t), (t, 10**9)), u(t)),
        sympy.Eq(y(sympy.Symbol("k")), u(sympy.Symbol("k") - 10**9)),
    ],
    ids=range(5),
)
def test_the_limit_on_the_degree(given):
    with pytest.raises(ValueError, match="beyond the limit, 100000"):
        pc.equations(given, "u", "y")


def test_a_formula_at_a_point():
    k, w = sympy.symbols("k w")
    G = pc.rational("syms k; k/(s+1)")
    assert G(0) == sympy.Matrix([[k]])
    assert sympy.simplify(G(0.1j)[0] - 10 * k / (10 + sympy.I)) == 0
    assert pc.pmd(G)(sympy.I * w) == k / (sympy.I * w + 1)


def test_the_unknowns_keep_their_names():
    system = pc.equations("a' = -a + u; b' = -k b + u", "u", "b")
    numeric = system.subs(k=2)
    for x in (system, numeric):
        kept = x, -x, x[:, :], pc.pmd(x, name="n"), pickle.loads(pickle.dumps(x))
        assert [own.unknowns for own in kept] == [["b", "a"]] * 5
        assert "unknowns: ['b', 'a']" in repr(x)
    assert pc.pmd(numeric, tol=1e-10).unknowns == ["b", "a"]
    assert numeric.minreal().unknowns == ["x[0]"]
    assert pc.pmd(control.ss(-1, 1, 1, 0, states=["level"])).unknowns == ["level"]


def test_initial_values_by_name():
    system, times = pc.equations("a'' = -a + u'; b' = -2b + u", "u", "b a"), np.linspace(0, 2, 9)
    for given, wanted in (
        ({"a": 1}, [0 * times, np.cos(times)]),
        ({"a'": 2, "b(0)": 3}, [3 * np.exp(-2 * times), 2 * np.sin(times)]),
        ({"u": 1}, [0 * times, -np.sin(times)]),
    ):
        np.testing.assert_allclose(
            system.initial_response(times, given).outputs, wanted, atol=1e-12
        )
    with pytest.warns(UserWarning, match="b' is no initial value"):
        system.initial_response(times, {"b'": 1})
    with pytest.raises(ValueError, match=r"the unknowns are \['b', 'a'\]"):
        system.initial_response(times, {"c": 1})
    G = pc.rational("1/(s + 1)", outputs="level")
    np.testing.assert_allclose(G.initial_response(times, {"level": 2}).outputs, 2 * np.exp(-times))


def test_samples_by_name():
    system = pc.equations("y[k] = 0.5y[k-1] + u[k]", "u", "y")
    assert system.forced_response([0, 1], 1, {"y[-1]": 4}).outputs.tolist() == [3, 2.5]
    assert system.forced_response([0, 1], 1, {"y[0]": 4}).outputs.tolist() == [4, 3]
    with pytest.warns(UserWarning, match=r"y\[0\] is 5, since the input adds"):
        assert system.forced_response([0, 1], 1, [4]).outputs.tolist() == [5, 3.5]
    second = pc.equations("y[k] = 0.5y[k-1] + 0.25y[k-2] + u[k]", "u", "y")
    with pytest.warns(UserWarning, match=r"y\[-1\] was taken as 0"):
        np.testing.assert_allclose(
            second.forced_response([0, 1, 2], 1, {"y": 4}).outputs, [4, 3, 3.5]
        )
    both = second.initial_response([0, 1, 2], {"y[0]": 4, "y[1]": 0})
    np.testing.assert_allclose(both.outputs, [4, 0, 1], atol=1e-14)


@pytest.mark.parametrize("seed", range(20))
def test_past_samples_against_the_recurrence(seed):
    rng = np.random.default_rng(seed)
    names, length = ["a", "b", "c", "u"], 8
    terms = [
        [(int(rng.integers(1, 9)) / 10, rng.choice(names), int(rng.integers(1, 4))) for _ in "12"]
        + [(0.5, "u", 0)]
        for _ in "abc"
    ]
    lines = [
        f"{x}[k] = " + " + ".join(f"{gain} {name}[k-{lag}]" for gain, name, lag in own)
        for x, own in zip("abc", terms, strict=True)
    ]
    values = {
        (name, -lag): int(rng.integers(-5, 6)) for own in terms for _, name, lag in own if lag
    }
    given = {f"{name}[{k}]": value for (name, k), value in values.items()}
    inputs = rng.integers(-3, 4, length)
    for k in range(length):
        values["u", k] = inputs[k]
        for x, own in zip("abc", terms, strict=True):
            values[x, k] = sum(gain * values.get((name, k - lag), 0) for gain, name, lag in own)
    with warnings.catch_warnings(action="error"):
        response = pc.equations(lines, "u", "a b c").forced_response(range(length), inputs, given)
    wanted = [[values[x, k] for k in range(length)] for x in "abc"]
    np.testing.assert_allclose(response.outputs, wanted, atol=1e-11)


def test_a_state_beside_a_past_sample():
    system = pc.equations("x[k+1] = 0.5 x[k] + u[k]; y[k] = 2 y[k-1] + x[k]", "u", "x y")
    response = system.forced_response([0, 1, 2], 1, {"x": 4, "y[-1]": 1})
    np.testing.assert_allclose(response.outputs, [[4, 3, 2.5], [6, 15, 32.5]])


@pytest.mark.parametrize("suffix", [".json", ".txt", ".mat"])
def test_files_keep_the_names_of_the_unknowns(suffix, tmp_path):
    system = pc.equations("a' = -a + u; b' = -k b + u", "u", "b")
    for x in [system.subs(k=2)] + [system] * (suffix != ".mat"):
        pc.save(x, path := tmp_path / f"model{suffix}")
        loaded = pc.load(path)
        assert (loaded.unknowns, loaded.A, loaded.C) == (["b", "a"], x.A, x.C)


def test_an_integral_that_is_no_unknown():
    circuit, times = pc.equations("i' + 2i + i/s = u", "u", "i"), np.arange(3)
    with pytest.warns(UserWarning, match="i' was taken as 0, which may charge an integral"):
        circuit.initial_response(times, {"i": 1})
    uncharged = circuit.initial_response(times, {"i": 1, "i'": -2}).outputs
    np.testing.assert_allclose(uncharged, (1 - times) * np.exp(-times), atol=1e-14)
    loop = pc.equations("y' = u", "u", "y").feedback(1, minimal=False)
    np.testing.assert_allclose(loop.initial_response(times, {"y": 1}).outputs, np.exp(-times))
    assert loop.unknowns[0] == "y"


@pytest.mark.parametrize("term", ["sin x", "sin^2(x)", "sinx", "sqrt x", "e^x", "e^-x", "e^(2 x)"])
def test_a_function_that_is_read_as_a_parameter_gets_a_warning(term):
    with pytest.warns(UserWarning, match="was read as a parameter. Write the"):
        pc.equations(f"x' + {term} = u", "u", "x", at={"x": 2})


def test_a_function_with_no_bracket_in_a_coefficient_or_a_value_gets_a_warning():
    with pytest.warns(UserWarning, match=r"cos\(x\)"):
        pc.equations("x' + cos a x = u", "u", "x")
    with pytest.warns(UserWarning, match=r"cos\(x\)"):
        pc.equations("x' + k x = u", "u", "x").subs(k="cos a")


@pytest.mark.parametrize("gain", ["e^2", "e^(2)", "e^-1", "cost", "logic"])
def test_a_parameter_that_only_resembles_a_function_gets_no_warning(gain):
    system = pc.equations(f"x' + {gain} x^2 = u", "u", "x", at={"x": 2})
    assert system.poles() == [-4 * sympy.sympify(gain)]


@pytest.mark.parametrize("at", [None, {"x": 1}])
@pytest.mark.parametrize(
    ("factor", "hint"),
    [
        ("ln(a)", r"write log\("),
        ("cos (a)", "no space"),
        ("Sin(a)", r"write sin\("),
        ("exp(-s)", "dead time"),
    ],
)
def test_a_function_that_is_refused_gets_a_hint_that_works(factor, hint, at):
    with pytest.raises(ValueError, match=hint):
        pc.equations(f"x' + {factor} x = u", "u", "x", at=at)


def test_a_coefficient_may_hold_an_absolute_value():
    assert pc.equations("x' + abs(a) x = u", "u", "x").subs(a=-3).poles() == [-3]
