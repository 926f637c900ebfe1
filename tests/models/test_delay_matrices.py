"""Matrices with dead times, against NumPy at complex points."""

import pickle

import control
import matplotlib.pyplot as plt
import mpmath
import numpy as np
import pytest
import sympy
from plants import COLUMN, DELAYS
from sympy.physics.control import TransferFunction

import polyinv_control as pc

POINTS = [0.3 + 0.7j, -0.05 + 2j, 1.1j]
TIMES = (0, 0.5, 1, 2.5, 0.1234567, 3)


def random_pair(rng, size=2):
    """A matrix, and a function that evaluates it with NumPy alone."""
    gains, lags = rng.integers(1, 9, (2, size, size)) * 10.0 ** rng.integers(-3, 3, (2, 1, 1))
    times = rng.choice(TIMES, (size, size))
    times[0, 0] = 1
    rows = (
        ", ".join(f"{k}*exp(-{t}*s)/({T}*s + 1)" for k, T, t in zip(*row, strict=True))
        for row in zip(gains, lags, times, strict=True)
    )
    return pc.rational(
        f"[{'; '.join(rows)}]"
    ), lambda s: gains * np.exp(-times * s) / (lags * s + 1)


@pytest.mark.parametrize("seed", range(12))
def test_the_algebra_agrees_with_numpy_and_is_exact(seed):
    rng = np.random.default_rng(seed)
    (G, g), (H, h), eye = random_pair(rng), random_pair(rng), np.eye(2)
    cases = [
        (G + H, lambda s: g(s) + h(s)),
        (G - 2 * H, lambda s: g(s) - 2 * h(s)),
        (G * H, lambda s: g(s) @ h(s)),
        (G.T, lambda s: g(s).T),
        (pc.inv(G), lambda s: np.linalg.inv(g(s))),
        (pc.solve(G, H), lambda s: np.linalg.solve(g(s), h(s))),
        (pc.feedback(G), lambda s: np.linalg.solve(eye + g(s), g(s))),
        (G.feedback("1/s", 1), lambda s: np.linalg.solve(eye - g(s) / s, g(s))),
        (pc.rational([[G, eye], [H, G]]), lambda s: np.block([[g(s), eye], [h(s), g(s)]])),
    ]
    for found, oracle in cases:
        assert isinstance(found, pc.DelayMatrix)
        for s in POINTS:
            assert np.allclose(found(s), oracle(s), rtol=1e-9, atol=1e-13 * np.abs(oracle(s)).max())
    assert G * pc.inv(G) == pc.rational(eye)
    assert (G + H) - H == G != H
    (s,) = pc.det(G).free_symbols
    assert np.isclose(complex(pc.det(G).subs(s, 0.5j)), np.linalg.det(g(0.5j)), rtol=1e-9, atol=0)


@pytest.mark.parametrize("seed", range(6))
def test_it_reads_back_from_text_files_sympy_and_pickles(seed, tmp_path):
    G, _ = random_pair(np.random.default_rng(seed))
    for x in (G, pc.inv(G), pc.feedback(G)):
        for form in (None, "monic", "factored", "time-constant"):
            assert pc.rational(x.to_text(form)) == x
        for suffix in ("json", "txt"):
            pc.save(x, tmp_path / f"x.{suffix}")
            assert pc.load(tmp_path / f"x.{suffix}") == x
        assert pickle.loads(pickle.dumps(x)) == x
    assert pc.rational(G.to_sympy()) == G


def test_labels_and_delays_survive_files(tmp_path):
    G = pc.rational(COLUMN, delay=DELAYS, inputs=["reflux", "steam"], name="column")
    pc.save(G, tmp_path / "G.json")
    assert pc.load(tmp_path / "G.json").input_labels == ["reflux", "steam"]
    simple = pc.rational("[1/(s+1), 2/(s+4)]", delay=[[1, 0.5]])
    pc.save(simple, tmp_path / "G.mat")
    assert pc.load(tmp_path / "G.mat") == simple
    with pytest.raises(ValueError, match="json"):
        pc.save(pc.feedback(G), tmp_path / "loop.mat")


@pytest.mark.parametrize(
    "script",
    [
        "s = tf('s');\nG = 3*exp(-2*s)/(5*s+1);\nstep(G)",
        "G = tf(3, [5 1], 'InputDelay', 2);",
        "G = tf(3, [5 1]);\nG.IODelay = 2;",
        "G = tf(3, [5 1], 'InputDelay', 0.5, 'OutputDelay', 1.5);",
    ],
)
def test_scripts_with_delays_load(script, tmp_path):
    (tmp_path / "plant.m").write_text(script)
    assert pc.load(tmp_path / "plant.m") == pc.rational("3/(5s+1)", delay=2)


@pytest.mark.parametrize(
    "script",
    [
        "g = tf(1, [1 1], 'IODelay', 1);\nG = [g g];\nG.IODelay = [1 5];",
        "G = tf(1, [1 1], 'InputDelay', 1);\nG = 2*G;\nG.InputDelay = 0;",
        "G = tf(1, [1 1], 0.1, 'InputDelay', 1);\nG = -G;\nG.InputDelay = 3;",
        "s = tf('s');\nG = exp(-2*s)/(s+1);\nG = tf(G, 'OutputDelay', 0);",
    ],
)
def test_a_delay_that_may_replace_an_earlier_one_is_refused(script, tmp_path):
    (tmp_path / "plant.m").write_text(script)
    with pytest.raises(ValueError, match=r"line 3.*earlier operation"):
        pc.load(tmp_path / "plant.m")


@pytest.mark.parametrize(
    ("statements", "delays"),
    [
        ("G.InputDelay(2) = 3;", [0, 3, 0]),
        ("G.IODelay(1, 3) = 3;", [0, 0, 3]),
        ("G.InputDelay = 1; G.InputDelay(3) = 2;", [1, 1, 2]),
        ("G.IODelay = [1 2 3]; G.IODelay = [0 0 1];", [0, 0, 1]),
    ],
)
def test_a_script_may_set_one_delay_of_several(statements, delays, tmp_path):
    (tmp_path / "plant.m").write_text(f"G = tf({{1, 2, 3}}, [1 1]);\n{statements}")
    assert pc.load(tmp_path / "plant.m") == pc.rational("[1, 2, 3]/(s+1)", delay=[delays])


def test_a_transfer_function_of_sympy_may_have_a_delay():
    s = sympy.Symbol("s")
    G = TransferFunction(sympy.exp(-2 * s), s + 1, s)
    assert pc.rational(G) == pc.rational("1/(s+1)", delay=2)
    assert pc.rational("2") * G == pc.rational("2/(s+1)", delay=2)


def test_a_loop_around_a_delay():
    loop = pc.feedback(pc.rational("10exp(-5s)/(10s + 1)") * "0.1(1 + 1/(10s))")
    assert loop == pc.rational("0.1exp(-5s)/(s + 0.1exp(-5s))")
    assert loop.dcgain() == 1


def test_an_ideal_decoupler_can_be_written_down():
    G = pc.rational(COLUMN, delay=DELAYS)
    D = pc.rational([[1, -G[0, 1] / G[0, 0]], [-G[1, 0] / G[1, 1], 1]])
    assert D.is_causal
    assert (G * D)[0, 1] == 0 == (G * D)[1, 0]
    assert not pc.inv(G).is_causal


@pytest.mark.parametrize(
    ("text", "is_causal"),
    [
        ("exp(-s)", True),
        ("1/exp(-s)", False),
        ("s*exp(-s)", False),
        ("1/(1 - exp(-s))", True),
        ("exp(-s)/(exp(-2s) + exp(-3s))", False),
        ("exp(-2s)/(exp(-2s) + exp(-3s))", True),
        ("1/(1 + s*exp(-s))", False),
    ],
)
def test_causality(text, is_causal):
    assert pc.rational(text).is_causal is is_causal


@pytest.mark.parametrize("order", [1, 2, 5])
def test_pade_agrees_with_python_control(order):
    found = pc.rational("exp(-1.5s)/(s+1)").pade(order)
    assert isinstance(found, pc.RationalMatrix)
    expected = control.tf(*control.pade(1.5, order)) * control.tf(1, [1, 1])
    assert np.allclose(found(POINTS)[0, 0], expected(POINTS), rtol=1e-12)


@pytest.mark.parametrize("s", [0, 1e-9j, 1e-4, 3j])
def test_values_are_accurate_where_terms_cancel(s):
    with mpmath.workdps(60):
        x = mpmath.mpmathify(s)
        expected = complex((1 - mpmath.exp(-x)) ** 2 / x**2) if s else 1
    assert np.isclose(pc.rational("(1 - exp(-s))^2/s^2")(s)[0, 0], expected, rtol=1e-11, atol=0)


def test_python_controls_frequency_plots_use_the_true_delay():
    G, omega = pc.rational("2exp(-s)/(s+1)"), np.geomspace(0.1, 50, 40)
    expected = 2 * np.exp(-1j * omega) / (1j * omega + 1)
    assert np.allclose(control.frequency_response(G, omega).complex, expected)
    # The critical gain is 2.26.
    assert [control.nyquist_response(k * G).count for k in (1, 1.5)] == [0, 2]
    for plot in (control.bode_plot, control.nyquist_plot, control.nichols_plot):
        assert plot(G).lines.size
        plt.close("all")
    assert control.singular_values_plot(pc.rational(COLUMN, delay=DELAYS)).lines.size


def test_an_advance_reads_back_and_is_not_simulated():
    G = pc.rational(COLUMN, delay=DELAYS)
    inverse = pc.inv(G)
    entry = pc.rational(inverse[0, 0])
    assert entry == inverse[:1, :1] and not entry.is_causal
    assert pc.rational(inverse.to_sympy()) == inverse
    assert pc.rational(pc.det(inverse)) * pc.rational(pc.det(G)) == pc.rational(1)
    assert pc.rational(sympy.exp(sympy.Symbol("s") / 2)) == pc.rational("1/exp(-s/2)")
    for respond in (entry.step_response, entry.impulse_response, entry.forced_response):
        with pytest.raises(ValueError, match="not causal"):
            respond([0, 1], *[1] * (respond == entry.forced_response))


@pytest.mark.parametrize("scale", [1, 1e-12, 1e15])
def test_relative_gains_at_a_pole(scale):
    G = np.diag([scale, 1]) * pc.rational("[1/s, 2/s; 1/(s+1), 3/(s+1)]")
    delay, expected = np.array([[1, 2], [3, 1]]), [[3, -2], [-2, 3]]
    np.testing.assert_allclose(pc.rga(G, delay=scale * delay), expected)
    np.testing.assert_allclose(pc.rga(pc.rational(G, delay=delay), [0, 1])[..., 0], expected)
    assert pc.best_pairing(G, delay=delay) == [0, 1]
    ringing = np.diag([scale, 1]) * pc.rational("[1/(s^2+4), 2/(s^2+4); 1, 3]")
    gain = 1 / (1 - 2 / 3 * np.exp(-6j))
    np.testing.assert_allclose(pc.rga(ringing, 2, delay=delay)[0], [gain, 1 - gain])


def test_relative_gains_at_a_pole_of_a_wide_or_singular_plant():
    gains = np.array([[1, 2, 1], [1, 3, -1]])
    G = pc.rational("[1/s, 0; 0, 1/(s+1)]") * gains
    found = pc.rga(G, delay=[[1, 2, 0], [3, 1, 0.5]])
    np.testing.assert_allclose(found, gains * np.linalg.pinv(gains).T, atol=1e-14)
    with pytest.warns(pc.AccuracyWarning, match="singular"):  # the gains grow as 1/s
        assert np.isnan(pc.rga("[1, 1; 1, exp(-s)]/s")).all()


def test_in_discrete_time_a_delay_is_rational():
    assert pc.rational("1/(z-0.5)", dt=0.1, delay=0.3) == pc.rational("1/(z^3(z-0.5))", dt=0.1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pc.rational("exp(3s)/(s+1)"), "negative"),
        (lambda: pc.rational("1/s", delay=-1), "negative"),
        (lambda: pc.rational(sympy.exp(2 * sympy.Symbol("s"))).step_response(), "not causal"),
        (lambda: pc.rational("[1, 2]/s", delay=[1, 2, 3]), "1×2"),
        (lambda: pc.rational("1/z", dt=0.1, delay=0.25), "whole multiple"),
        (lambda: pc.inv("[exp(-s), exp(-2s); 1, exp(-s)]"), "singular"),
        (lambda: pc.poles("exp(-s)/s"), "pade"),
        (lambda: pc.rational("exp(-s)/s").to_ss(), "pade"),
        (lambda: pc.rational("exp(-s)/s").pade(-1), "whole number"),
        (lambda: pc.rational("1/exp(-s)").step_response(), "not causal"),
        (lambda: control.step_response(pc.rational("exp(-s)/s")), "pade"),
    ],
)
def test_refusals_name_the_cause(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
