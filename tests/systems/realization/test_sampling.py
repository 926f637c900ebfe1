"""sample, against SciPy, mpmath and closed forms."""

import math

import control
import numpy as np
import pytest
import sampled_oracle
import scipy.signal
from oracles import assert_same_roots

import polyinv_control as pc

POINTS = np.exp(1j * np.array([0.01, 0.4, 2.5]))
PLANTS = [
    "(s + 3)/((s + 1)^2 (s^2 + 0.2s + 4))",
    "[1/s^2, 1/(s^3 + 2s + 1); 2/(s + 300), 1e-6/(s + 1e-3)]",
]
METHODS = [(x, None) for x in ("zoh", "foh", "impulse", "bilinear", "euler", "backward_diff")]


@pytest.mark.parametrize("text", PLANTS)
@pytest.mark.parametrize("kind", [pc.rational, pc.pmd])
@pytest.mark.parametrize(("method", "alpha"), [*METHODS, ("gbt", 0.3)])
def test_against_scipy(text, kind, method, alpha):
    G = pc.rational(text)
    found = kind(G).sample(0.1, method, alpha)
    assert (type(found), found.dt) == (type(kind(G)), 0.1)
    states = control.ssdata(G)
    expected = control.ss(*scipy.signal.cont2discrete(states, 0.1, method, alpha))(
        POINTS, squeeze=False
    )
    np.testing.assert_allclose(found(POINTS, squeeze=False), expected, rtol=1e-7)


@pytest.mark.parametrize("dt", [1e-9, 0.1, 50])
def test_a_hold_keeps_structure_and_gain_exactly(dt):
    G = pc.rational("[1/(s + 1)^2, 1/(s + 1); 2/(s + 1)^2, 2/(s + 1) + 1/(s^2 + s + 1)]")
    sampled = G.sample(dt)
    assert sampled.to_sympy().subs("z", 1) == G.to_sympy().subs("s", 0)
    if dt < 1:
        assert len(set(sampled.poles())) == 3 and len(sampled.poles()) == 4
        np.testing.assert_allclose(sampled(np.exp(1e-3j * dt)), G(1e-3j), rtol=1e-4)


def test_singular_and_improper_models():
    constrained = pc.descriptor([[-1, 0], [1, -1]], [[1], [2]], [[0, 1]], E=[[1, 0], [0, 0]])
    times = np.arange(5) / 2
    np.testing.assert_allclose(
        constrained.sample(0.5).step_response(times).outputs, 3 - np.exp(-times)
    )
    for improper in (pc.rational("s + 1/s"), pc.pmd("s", "s^2 + 1")):
        assert pc.rational(improper.sample(2, "tustin")) == pc.rational("(z-1)/(z+1) + (z+1)/(z-1)")
        with pytest.raises(ValueError, match=r"impulses.*bilinear"):
            improper.sample(2)
    hidden = pc.pmd("(s + 1)(s - 3)", "s - 3").sample(1, "backward_diff")
    assert hidden.poles().tolist() == [-0.5, 0.5]


def test_prewarping_matching_names_and_errors():
    G = pc.rational("1/(s^2 + s + 9)", inputs="force")
    warped = G.sample(0.5, "bilinear", prewarp_frequency=3)
    np.testing.assert_allclose(warped(np.exp(1.5j)), G(3j))
    np.testing.assert_allclose(G.sample(0.5, "matched").poles(), np.exp(G.poles() / 2))
    assert warped.input_labels == ["force"] != G.sample(1, copy_names=False).input_labels
    for arguments, message in [((0,), "positive"), ((1, "exact"), "one of"), ((1, "gbt"), "alpha")]:
        with pytest.raises(ValueError, match=message):
            G.sample(*arguments)
    with pytest.raises(ValueError, match="already discrete"):
        warped.sample(1)
    with pytest.raises(OverflowError):
        pc.rational("1/(s - 1e4)").sample(1)


def test_undamped_poles_stay_on_the_circle_and_matching_survives_fast_sampling():
    for k in range(1, 8):
        assert not pc.rational(f"1/((s^2 + {k})(s + 1))").sample(0.1).analyze().internally_stable
    matched = pc.rational("1/(s + 1)^6").sample(1e-4, "matched")
    assert matched.dcgain() == 1
    np.testing.assert_allclose(1 - matched.poles(), -np.expm1(-1e-4), rtol=1e-10)


KINDS = [pc.rational, pc.pmd, lambda G: pc.pmd(G, tol=1e-10)]
FIVE_LAGS = "1/((s+1)(s+2)(s+3)(s+4)(s+5))"


@pytest.mark.parametrize("method", sampled_oracle.METHODS)
@pytest.mark.parametrize(
    ("text", "dt"),
    [
        (FIVE_LAGS, 1e-9),
        ("1/((s + 0.001)^3 (s + 1000)^2)", 1e-4),
        ("(s + 0.01)/(s^2 (s^2 + 4) (s - 3))", 1e-6),
        ("1/((s + 1)(s + 1.000000000001)(s^3 + 2s + 1))", 0.1),
        ("s (s - 0.01)/(s + 2200)^3", 4e-6),
        ("s/((s + 100)(s + 200))", 1.0),
        ("1/((s - 2)(s^2 + 1e7 s + 1))", 30.0),
        ("[1/((s + 1)(s + 2)(s + 3)), 1/s; 1e-9/(s + 1)^2, s/((s + 2)(s^2 - 2))]", 1e-7),
    ],
)
def test_a_stiff_model_keeps_its_response_up_to_the_nyquist_frequency(text, dt, method):
    G, points = pc.rational(text), sampled_oracle.circle_points(dt)
    G = pc.rational(G[0, 0]) if method == "matched" else G
    expected = [sampled_oracle.sampled_response(x, dt, method, points) for x in G.to_sympy()]
    for kind, rtol in zip(KINDS, (1e-11, 1e-8, 1e-8), strict=True):
        found = kind(G).sample(dt, method, alpha=0.25)(points, squeeze=False)
        np.testing.assert_allclose(found.reshape(-1, len(points)), expected, rtol=rtol)


@pytest.mark.parametrize("kind", KINDS)
def test_fast_sampling_keeps_the_zeros_and_the_start_of_the_step(kind):
    sampled = kind(pc.rational(FIVE_LAGS)).sample(1e-4)
    assert_same_roots(sampled.zeros(), [-23.2, -2.32, -0.430, -0.043], rtol=3e-3)
    times = np.arange(6) * 1e-4
    step = -(np.expm1(-times) ** 5) / 120
    np.testing.assert_allclose(sampled.step_response(times).outputs, step, rtol=1e-9)


@pytest.mark.parametrize("kind", KINDS[:2])
def test_the_zeros_of_a_long_chain_tend_to_those_of_eulers_polynomial(kind):
    n = 14
    chain = pc.rational("1/(" + "".join(f"(s + {k + 1})" for k in range(n)) + ")")
    euler = [
        sum((-1) ** j * math.comb(n + 1, j) * (k + 1 - j) ** n for j in range(k + 1))
        for k in range(n)
    ]
    assert_same_roots(kind(chain).sample(1e-12).zeros(), np.roots(euler), rtol=1e-8)


def test_a_fast_sampled_system_keeps_its_states_and_hidden_modes():
    F = np.array([[-1, 1, 0], [1, -3, 0], [1, 1, -5]])
    sampled = pc.pmd(control.ss(F, [[1], [0], [0]], [[0, 1, 0]], 0)).sample(2**-33 / 3)
    assert not sampled.analyze().observable
    slope = (sampled.A.to_sympy().subs("z", 1) / -sampled.dt).evalf()
    np.testing.assert_allclose(np.array(slope, float), F, atol=1e-8)


def test_the_faintest_damping_stays_stable():
    for k in range(1, 6):
        assert pc.rational(f"1/(s^2 + 1e-25 s + {k})").sample(0.1).analyze().internally_stable


@pytest.mark.parametrize(("dt", "method"), [(0.001, "zoh"), (1e-13, "bilinear")])
def test_a_large_model_says_when_floats_lose_its_response(dt, method):
    F = np.eye(20, k=1) + np.eye(20, k=-1) - 2 * np.eye(20)
    rod = pc.pmd(control.ss(F, np.eye(20, 1), np.eye(20)[-1:], 0), tol=1e-10)
    with pytest.warns(pc.AccuracyWarning, match=r"in floats.*rational\(sys\)"):
        rod.sample(dt, method)
    expected = pc.rational(pc.pmd(rod.to_ss())).sample(1)(POINTS)
    np.testing.assert_allclose(rod.sample(1)(POINTS, squeeze=False), expected, rtol=1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_matching_with_a_pole_or_a_zero_at_the_origin(kind):
    expected = 0.2 / -np.expm1(-0.2) * (POINTS - np.exp(-0.2)) / (POINTS - 1)
    for text, power in [("(s + 2)/s", 1), ("s/(s + 2)", -1)]:
        found = kind(pc.rational(text)).sample(0.1, "matched")
        np.testing.assert_allclose(found(POINTS, squeeze=True), expected**power, rtol=1e-13)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"method": "bilinear", "alpha": 0.2, "prewarp_frequency": 3, "name": "fast"},
        {"method": "gbt", "alpha": 0.5, "prewarp_frequency": 3, "outputs": "speed", "inputs": 1},
    ],
)
def test_the_keywords_of_python_control(kind, keywords):
    plant = control.tf(1, [1, 1], name="plant", outputs="place")
    found, expected = (x.sample(Ts=0.1, **keywords) for x in (kind(plant), plant))
    assert (found.name, found.output_labels) == (expected.name, expected.output_labels)
    np.testing.assert_allclose(found(POINTS, squeeze=True), expected(POINTS), rtol=1e-12)


@pytest.mark.parametrize("kind", KINDS)
def test_keywords_that_do_not_apply(kind):
    G = kind(pc.rational("1/(s + 1)"))
    with pytest.warns(UserWarning, match="ignored") as caught:
        assert G.sample(Ts=0.1, prewarp_frequency=1)(2) == G.sample(dt=0.1)(2)
    assert len(caught) == 1
    for keywords in ({}, {"dt": 1, "Ts": 1}, {"Ts": 1, "states": ["x"]}):
        with pytest.raises(TypeError, match=r"once|no states"):
            G.sample(**keywords)


def test_a_tol_that_removes_nothing_costs_a_faint_entry_no_digits():
    faint = "(s - 0.09)/((s^2 + 0.17s + 3700)(s^3 + 0.03s^2 + 23s + 1))"
    G = pc.rational(f"[{faint}, 1/s; 1/(s + 0.0017)^3, 1/(s (s + 38))]")
    expected = sampled_oracle.sampled_response(G[0, 0], 1e-4, "zoh", POINTS)
    found = pc.pmd(G, tol=1e-10).sample(1e-4)[0, 0](POINTS)
    np.testing.assert_allclose(found, expected, rtol=1e-8)
