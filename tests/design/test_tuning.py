"""Margins and tuned loops, against python-control's poles of the closed loop."""

import itertools

import control
import numpy as np
import pytest
from plants import COLUMN, DELAYS, TANKS
from shared_data import MODELS, build

import polyinv_control as pc

ARRAYS = {True: pc.inverse_nyquist_response, False: pc.direct_nyquist_response}


def states(G):
    """Entry by entry, with Padé approximants for the delays."""
    gains, lags, delays = G
    size = len(gains)
    parts = [
        control.ss(control.tf(k, [T, 1])) * control.ss(control.tf(*control.pade(t, 8 if t else 0)))
        for k, T, t in zip(gains.flat, lags.flat, delays.flat, strict=True)
    ]
    return (
        np.kron(np.eye(size), np.ones(size))
        * control.append(*parts)
        * np.tile(np.eye(size), (size, 1))
    )


def is_stable(loop, factors=1):
    """With each loop's gain multiplied by its factor, which may be complex."""
    F = np.eye(loop.ninputs) * factors
    A = loop.A - loop.B @ F @ np.linalg.solve(np.eye(len(F)) + loop.D @ F, loop.C)
    poles = np.linalg.eigvals(A)
    return bool((np.abs(poles) < 1).all() if loop.dt else (poles.real < 0).all())


def assert_margins_hold(loop, margins):
    assert is_stable(loop)
    rise, phase = (
        np.minimum(margins.gain, 50) ** 0.99,
        np.radians(np.minimum(margins.phase, 89) * 0.995),
    )
    fall = np.maximum(margins.lowest_gain, 0.02) ** 0.99
    for corner in itertools.product((-1, 0, 1), repeat=loop.ninputs):
        assert is_stable(loop, np.choose(np.add(corner, 1), [fall, 1, rise]))
        assert is_stable(loop, np.exp(1j * phase * corner))


def random_process(rng, delayed):
    gains = (
        (np.eye(2) + rng.uniform(-0.5, 0.5, (2, 2)))
        * rng.choice([-1, 1], 2)
        * 10.0 ** rng.integers(-3, 4)
    )
    time = 10.0 ** rng.integers(-2, 3)
    parts = (
        gains,
        rng.uniform(2, 8, (2, 2)).round(1) * time,
        rng.integers(1, 6, (2, 2)) * time * delayed / 2,
    )
    G = control.tf(gains[..., None].tolist(), np.dstack([parts[1], np.ones((2, 2))]).tolist())
    return pc.rational(G, delay=parts[2]), states(parts), np.geomspace(0.01, 0.6, 12) / time


@pytest.mark.parametrize("seed", range(12))
def test_tuned_loops_are_stable_and_have_their_margins(seed):
    rng = np.random.default_rng(seed)
    G, oracle, omega = random_process(rng, delayed=seed % 4 > 0)
    inverse, kind, wanted = bool(seed % 2), ("P", "PI", "PID")[seed % 3], rng.choice([30, 45, 55])
    K = pc.pseudo_diagonalize(G, omega, objective="minimax", inverse=inverse)
    controller = ARRAYS[inverse](G, omega, precompensator=K).tune(kind, wanted)
    margins = ARRAYS[inverse](G, omega, precompensator=controller).margins()
    assert (margins.phase >= wanted).all()
    assert_margins_hold(oracle * controller.to_ss(), margins)
    if kind != "P":
        assert np.allclose(pc.feedback(G * controller).dcgain(), np.eye(2))


@pytest.mark.parametrize("seed", range(24))
def test_no_box_is_false(seed):
    rng = np.random.default_rng(100 + seed)
    G, oracle, _ = random_process(rng, delayed=seed % 2)
    mixing = np.eye(2) + rng.uniform(-0.3, 0.3, (2, 2))
    front = pc.rational("[1, 0.2s; 0.3s, 1]/(0.1s + 1)" if seed % 3 == 0 else np.eye(2)) * mixing
    loop = oracle * front.to_ss()
    for box in pc.inverse_nyquist_response(G, precompensator=front).stable_gains():
        ends = np.clip(box, *np.array([-1e3, 1e3]) / np.abs(G(0)).max())
        for place in itertools.product((0.002, 0.5, 0.998), repeat=2):
            assert is_stable(loop, ends[:, 0] + np.diff(ends)[:, 0] * place)


@pytest.mark.parametrize("inverse", [True, False])
@pytest.mark.parametrize(
    ("text", "gain"),
    [
        ("1/(s+1)^3", 2),
        ("1/(s(s+1)(s+2))", 1),
        ("(s+1)^2/(s^3(0.01s+1)^2)", 5),
        ("1e6/(s+1000)^3", 3e3),
    ],
)
def test_one_loop_has_its_true_margins(text, gain, inverse):
    margins = ARRAYS[inverse](text).margins(gain)
    gains, phases, *_ = control.stability_margins(gain * pc.rational(text).to_tf(), returnall=True)
    assert margins.gain[0] == pytest.approx(gains[gains > 1].min(), rel=1e-3)
    assert margins.lowest_gain[0] == pytest.approx(gains[gains < 1].max(initial=0), rel=1e-3)
    assert phases.min() - 0.01 < margins.phase[0] <= phases.min()


def test_the_margins_of_a_delay_and_an_integrator():
    gain, phase = pc.inverse_nyquist_response("exp(-2s)/s").margins(0.25)
    assert gain[0] == pytest.approx(np.pi, rel=1e-3)
    assert phase[0] == pytest.approx(90 - np.degrees(0.5), abs=0.01)


def test_the_bandwidth_is_the_highest_that_the_margin_allows():
    gain = pc.inverse_nyquist_response("exp(-2s)/s").tune("P", 60)(0).item()
    assert 0.98 * np.pi / 12 < gain <= np.pi / 12


@pytest.mark.parametrize("inverse", [True, False])
def test_a_given_bandwidth_is_met(inverse):
    G, omega = pc.rational("[1/(s+1)^2, 0; 0, -3/(10s+1)]"), np.array([0.8, 0.3])
    loop = G * ARRAYS[inverse](G).tune(bandwidth=omega)
    assert np.abs([loop(1j * w)[i, i] for i, w in enumerate(omega)]) == pytest.approx(1, rel=2e-3)


@pytest.mark.parametrize(
    "G",
    [pc.rational("[1/(s-1), 0.1/(s+1); 0.1/(s+2), 1/(s+1)]"), pc.rational(TANKS).sample(2)],
    ids=["unstable", "discrete"],
)
def test_other_kinds_of_plant(G):
    controller = pc.inverse_nyquist_response(G).tune()
    margins = pc.inverse_nyquist_response(G, precompensator=controller).margins()
    assert (margins.phase >= 45).all()
    assert_margins_hold(G.to_ss() * controller.to_ss(), margins)


def test_measured_data_can_be_tuned():
    G = pc.rational("[1, 0.2; -0.1, 2]/(s+1)^3").to_ss()
    data = control.frd(G, np.geomspace(0.003, 100, 400))
    controller = pc.inverse_nyquist_response(data).tune(unstable_poles=0)
    margins = pc.inverse_nyquist_response(data, precompensator=controller).margins(unstable_poles=0)
    assert (margins.phase >= 45).all()
    assert_margins_hold(G * controller.to_ss(), margins)


@pytest.mark.parametrize(
    ("name", "inverse", "band", "degree", "kind"),
    [
        ("rosenbrock_2x2", False, (0.01, 1), 1, "PI"),
        ("macfarlane_2x2", True, (0.1, 10), 1, "PI"),
        ("airc_aircraft", True, (1, 20), 0, "PID"),
    ],
)
@pytest.mark.filterwarnings("ignore:the plant cannot be made dominant")
def test_textbook_plants_are_designed_and_track(name, inverse, band, degree, kind):
    if name not in MODELS:
        pytest.skip("the published models are not beside the checkout")
    G = build(MODELS[name])
    K = pc.pseudo_diagonalize(
        G, np.geomspace(*band, 20), objective="minimax", inverse=inverse, degree=degree
    )
    controller = ARRAYS[inverse](G, precompensator=K).tune(kind)
    loop = pc.rational(G).to_ss() * controller.to_ss()
    assert is_stable(loop)
    eye = np.eye(loop.ninputs)
    assert np.allclose(
        control.step_response(control.feedback(loop, eye), 60).outputs[..., -1], eye, atol=0.01
    )


def test_the_column_gets_a_box_on_the_default_grid():
    K = pc.pseudo_diagonalize(COLUMN, np.logspace(-2, 1, 40), delay=DELAYS).round(2)
    front = pc.rational("1 + 1/(12s)") * K
    by_keyword = pc.inverse_nyquist_response(COLUMN, delay=DELAYS, precompensator=front)
    by_type = pc.inverse_nyquist_response(pc.rational(COLUMN, delay=DELAYS), precompensator=front)
    for array in (by_keyword, by_type):
        assert any(
            ((box[:, 0] < [0.3, 0.045]) & (box[:, 1] > [0.3, 0.045])).all()
            for box in array.stable_gains()
        )


def test_a_compensator_in_floats_keeps_its_box():
    G = pc.rational("[1/(s+1), 1/(s+1); 1/(s+2)^2, 2/(s+2)^2]") * np.array(
        [[0.3, 0.7], [0.9, -0.1]]
    )
    K = np.linalg.inv(np.array([[1, 1], [1, 2]]) @ [[0.3, 0.7], [0.9, -0.1]])
    assert pc.inverse_nyquist_response(G, precompensator=K).stable_gains()[0][:, 1].min() > 100


def test_a_decoupler_with_delays_is_a_compensator():
    G = pc.rational(COLUMN, delay=DELAYS)
    D = pc.rational([[1, -G[0, 1] / G[0, 0]], [-G[1, 0] / G[1, 1], 1]])
    array = pc.inverse_nyquist_response(G, precompensator=D)
    assert array.row_ratios.max() < 1e-9
    steps = pc.feedback(G * array.tune()).step_response(400).outputs
    assert np.allclose(steps[..., -1], np.eye(2), atol=1e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ARRAYS[True]("1/(s+1)^3").margins(9), "not stable"),
        (lambda: ARRAYS[True]("1/(s+1)^3").margins(0), "no gain"),
        (lambda: ARRAYS[True]("[1, 2; -2, 1]/(s+1)^2").margins(5), r"loop \d covers .* at ω"),
        (lambda: ARRAYS[True]("[1, 2; -2, 1]/(s+1)^2").tune(), r"loop \d .* at ω"),
        (lambda: ARRAYS[True]("1/(s+1)^3").tune(bandwidth=10), r"loop 1 .* at ω"),
        (lambda: ARRAYS[True]("1/s^2").tune("PI"), r"loop 1"),
        (lambda: ARRAYS[True]("1/s").tune("PD"), "kind"),
        (lambda: ARRAYS[True]("1/s").tune(phase_margin=0), "between 0 and 180"),
        (lambda: ARRAYS[True]("1/s").tune(bandwidth=[1, 2]), "one for each loop"),
    ],
)
def test_refusals_say_which_loop_fails_and_where(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("exp(-0.1s)/(s-1)", "PI"),
        ("1/s^2", "PID"),
        ("1/(s^2 - 1)", "PID"),
        ("1/(s^2 + 0.02s + 1)", "PI"),
        ("exp(-10s)/(s+1)", "P"),
        ("exp(-s)", "PID"),
    ],
)
@pytest.mark.filterwarnings("ignore:a loop crosses over")
def test_plants_that_need_an_unusual_shape(text, kind):
    G = pc.rational(text)
    controller = pc.inverse_nyquist_response(G).tune(kind)
    margins = pc.inverse_nyquist_response(G, precompensator=controller).margins()
    assert margins.phase[0] >= 45
    assert_margins_hold((G.pade(10) if "exp" in text else G).to_ss() * controller.to_ss(), margins)


@pytest.mark.parametrize("inverse", [True, False])
def test_the_loops_may_have_very_different_bandwidths(inverse):
    G = pc.rational("[1/(s+1), 0.1/(s+2); 0.1/(s+3), 1/(s+1)]")
    loop = G * ARRAYS[inverse](G).tune(bandwidth=[1, 20])
    assert abs(loop(20j)[1, 1]) == pytest.approx(1, rel=0.02)
    assert is_stable(loop.to_ss())


@pytest.mark.parametrize(
    ("G", "K", "kind", "message"),
    [
        ("1/((s-1)(s+5))", None, "P", r"leaves only 4[01]\.\d degrees"),
        ("1/(s-1)", "(s-1)/(s+1)", "PI", "hidden modes 1"),
        ("s/(s+1)^2", None, "PI", "zero at ω = 0"),
        ("exp(-s)/(s+1)", "1/exp(-s)", "PI", "before its input"),
    ],
)
def test_a_refusal_names_the_true_cause(G, K, kind, message):
    with pytest.raises(ValueError, match=message):
        pc.inverse_nyquist_response(G, precompensator=K).tune(kind)


def test_sluggish_loops_come_with_a_warning():
    with pytest.warns(UserWarning, match="track slowly"):
        pc.inverse_nyquist_response("1/(s^2 + 0.02s + 1)").tune()


def test_a_band_ends_where_the_loop_gain_makes_it_harmless():
    K = pc.rational(
        "[0.312(1 + 0.0334/s), -0.0816(1 + 0.109/s); 0.113(1 + 0.0334/s), -0.0652(1 + 0.109/s)]"
    )
    array = pc.inverse_nyquist_response(COLUMN, delay=DELAYS, precompensator=K)
    assert (array.margins().phase > 45).all()
    plot = array.plot()
    assert "loop gain is below 1" in plot.figure.get_suptitle()
    for ax in plot.axes.diagonal():
        discs = [path for group in ax.collections for path in group.get_paths()]
        assert discs
        assert not any(path.contains_point((-1, 0)) for path in discs)


def test_the_picture_shows_the_bands_that_prove_the_margins():
    array = pc.inverse_nyquist_response("[1, 5; 0.002, 1]/(s(s+1))")
    assert (array.margins().phase > 45).all()
    assert "scaled" in array.plot().figure.get_suptitle()
