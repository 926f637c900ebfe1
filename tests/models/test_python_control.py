"""Every function of python-control that takes a system is right with ours, or fails clearly."""

import inspect
import re
import warnings
from pathlib import Path

import control as ct
import matplotlib.pyplot as plt
import numpy as np
import pytest

import polyinv_control as pc

TEXT, OTHER = "(s + 3)/((s + 1)(s^2 + s + 4))", ct.tf([2], [1, 5])
REFERENCE = ct.tf([1, 3], [1, 2, 5, 4])
OMEGA, TIMES, POINTS = np.logspace(-1, 1, 40), np.linspace(0, 4, 41), np.array([0.3j, 2j])


def drawn(plot):
    return [line.get_xydata() for line in np.ravel(plot.lines)[0] if line][:1]


def roots(values):
    return np.poly(np.ravel(values))


def saturation():
    return ct.saturation_nonlinearity(1)


CALLS = {
    "append": lambda G: ct.append(G, OTHER),
    "augw": lambda G: ct.augw(G, OTHER),
    "balanced_reduction": lambda G: ct.balanced_reduction(G, 2),
    "bandwidth": ct.bandwidth,
    "bode_plot": lambda G: drawn(ct.bode_plot(G, OMEGA)),
    "canonical_form": lambda G: ct.canonical_form(G)[0],
    "combine_tf": lambda G: ct.combine_tf([[G, OTHER]]),
    "common_timebase": lambda G: ct.common_timebase(G, OTHER),
    "connect": lambda G: ct.connect(G, np.array([[1, -1]]), [1], [1]),
    "connection_table": ct.connection_table,
    "create_estimator_iosystem": lambda G: ct.create_estimator_iosystem(G, 1, 1).nstates,
    "create_statefbk_iosystem": lambda G: ct.create_statefbk_iosystem(G, np.ones((1, 3))),
    "damp": lambda G: np.sort(ct.damp(G, doprint=False)[0]),
    "dcgain": ct.dcgain,
    "describing_function_plot": lambda G: drawn(
        ct.describing_function_plot(G, saturation(), [1, 2], OMEGA)
    ),
    "describing_function_response": lambda G: (
        ct.describing_function_response(G, saturation(), [1, 2], OMEGA).response.response
    ),
    "disk_margins": lambda G: ct.disk_margins(G, OMEGA),
    "dlqe": lambda G: ct.dlqe(G.sample(0.1), 1, 1)[2],
    "dlqr": lambda G: ct.dlqr(G.sample(0.1), np.eye(3), 1)[2],
    "evalfr": lambda G: ct.evalfr(G, 2j),
    "feedback": lambda G: [
        ct.feedback(G, OTHER),
        ct.feedback(OTHER, G),
        ct.feedback(ct.ss(OTHER), G),
        ct.feedback(1, G),
    ],
    "find_operating_point": lambda G: ct.find_operating_point(G, [0, 0, 0], 1).outputs,
    "forced_response": lambda G: ct.forced_response(G, TIMES, np.sin(TIMES)).outputs,
    "frd": lambda G: ct.frd(G, OMEGA).frdata,
    "freqresp": lambda G: ct.freqresp(G, OMEGA).frdata,
    "frequency_response": lambda G: ct.frequency_response(G).frdata,
    "gangof4_plot": lambda G: drawn(ct.gangof4_plot(G, OTHER, omega=OMEGA)),
    "gangof4_response": lambda G: ct.gangof4_response(G, OTHER, OMEGA).frdata,
    "get_input_ff_index": ct.get_input_ff_index,
    "get_output_fb_index": ct.get_output_fb_index,
    "gram": lambda G: ct.gram(G, "c"),
    "h2syn": lambda G: ct.h2syn(G, 0, 1),
    "hankel_singular_values": ct.hankel_singular_values,
    "hinfsyn": lambda G: ct.hinfsyn(G, 0, 1),
    "impulse_response": lambda G: ct.impulse_response(G, TIMES).outputs,
    "initial_response": lambda G: ct.initial_response(G, TIMES).outputs,
    "input_output_response": lambda G: ct.input_output_response(G, TIMES, 1).outputs,
    "interconnect": lambda G: ct.interconnect([G], connections=False, inplist=[0], outlist=[0]),
    "iosys_repr": lambda G: bool(ct.iosys_repr(G, "info")),
    "isctime": ct.isctime,
    "isdtime": ct.isdtime,
    "ispassive": ct.ispassive,
    "issiso": ct.issiso,
    "issys": ct.issys,
    "linearize": lambda G: ct.linearize(G, [0, 0, 0], 0),
    "linfnorm": lambda G: ct.linfnorm(G)[0],
    "lqe": lambda G: ct.lqe(G, 1, 1)[2],
    "lqr": lambda G: ct.lqr(G, np.eye(3), 1)[2],
    "margin": lambda G: ct.margin(4 * G),
    "minimal_realization": lambda G: ct.minimal_realization(G, verbose=False),
    "mixsyn": lambda G: ct.mixsyn(G, OTHER, ct.tf(1, 1))[2][0],
    "modal_form": lambda G: ct.modal_form(G)[0],
    "model_reduction": lambda G: ct.model_reduction(G, [2]),
    "negate": ct.negate,
    "nichols_plot": lambda G: drawn(ct.nichols_plot(G, OMEGA)),
    "nlsys": ct.nlsys,
    "nyquist_plot": lambda G: drawn(ct.nyquist_plot(G, OMEGA)),
    "nyquist_response": lambda G: [
        ct.nyquist_response(40 * G).count,
        ct.nyquist_response(G, OMEGA).response,
    ],
    "observable_form": lambda G: ct.observable_form(G)[0],
    "parallel": lambda G: [ct.parallel(G, OTHER), ct.parallel(OTHER, G, name="sum")],
    "phase_crossover_frequencies": ct.phase_crossover_frequencies,
    "phase_plane_plot": ct.phase_plane_plot,
    "pole_zero_map": lambda G: roots(ct.pole_zero_map(G).poles),
    "pole_zero_plot": lambda G: np.sort(drawn(ct.pole_zero_plot(G))[0], axis=0),
    "poles": lambda G: roots(ct.poles(G)),
    "reachable_form": lambda G: ct.reachable_form(G)[0],
    "root_locus_map": lambda G: roots(ct.root_locus_map(G, [2.0]).loci),
    "root_locus_plot": lambda G: np.sort(drawn(ct.root_locus_plot(G))[0], axis=0),
    "rootlocus_pid_designer": lambda G: ct.rootlocus_pid_designer(G, Kp0=1, plot=False),
    "sample_system": lambda G: ct.sample_system(G, 0.1),
    "series": lambda G: [ct.series(G, OTHER), ct.series(OTHER, G, name="chain")],
    "similarity_transform": lambda G: ct.similarity_transform(G, 2 * np.eye(3)),
    "singular_values_plot": lambda G: drawn(ct.singular_values_plot(G, OMEGA)),
    "singular_values_response": lambda G: ct.singular_values_response(G, OMEGA).frdata,
    "sisotool": lambda G: ct.sisotool(G) is None,
    "solve_passivity_LMI": lambda G: ct.solve_passivity_LMI(G, nu=0),
    "split_tf": lambda G: ct.split_tf(G)[0, 0],
    "ss": ct.ss,
    "ss2io": ct.ss2io,
    "ss2tf": ct.ss2tf,
    "ssdata": lambda G: ct.ss(*ct.ssdata(G)),
    "stability_margins": lambda G: ct.stability_margins(4 * G),
    "step_info": lambda G: list(ct.step_info(G, 5 * TIMES).values()),
    "step_response": lambda G: ct.step_response(G, TIMES).outputs,
    "system_norm": ct.system_norm,
    "tf": ct.tf,
    "tf2io": ct.tf2io,
    "tf2ss": ct.tf2ss,
    "tfdata": lambda G: ct.tf(*ct.tfdata(G)),
    "timebase": ct.timebase,
    "zeros": lambda G: roots(ct.zeros(G)),
}
TAKE_NO_SYSTEM = re.compile(
    r"acker|place.*|bdschur|.*_grid|box_grid|[cd]are|d?lyap|ctrb|obsv|combine_time_responses|correlation"
    r"|.*_check|db2mag|mag2db|describing_function|d?rss|eigensys_realization|get_plot_axes|markov|pade"
    r"|phase_plot|pole_zero_subplots|(re)?set_.*|use_.*|summing_junction|suptitle|time_response_plot"
    r"|unwrap|white_noise|zpk"
)
# What python-control says when it wants another class, or what we say.
CLEAR = re.compile(
    r"to_ss\(\)|to_tf\(\)|StateSpace|state.space|TransferFunction|cvxopt|I/O "
    r"system|Interconnected|no state|not valid|no "
    r"system|subs\(",
    re.I,
)
OURS = {"pmd": lambda: pc.pmd(pc.rational(TEXT)), "rational": lambda: pc.rational(TEXT)}


def numbers(result):
    if isinstance(result, ct.LTI):
        return np.ravel(result(np.exp(0.1 * POINTS) if result.dt else POINTS))
    if isinstance(result, list | tuple):
        return np.concatenate([numbers(item) for item in result])
    return np.ravel(np.asarray(result, dtype=complex))


def outcome(name, system):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return CALLS[name](system)
        except Exception as error:
            return error


def test_the_list_is_whole():
    public = {x.__name__ for x in vars(ct).values() if inspect.isfunction(x)}
    assert {name for name in public - CALLS.keys() if not TAKE_NO_SYSTEM.fullmatch(name)} == set()


def in_the_manual(name):
    page = (Path(__file__).parents[2] / "docs" / "python-control.md").read_text(encoding="utf-8")
    return any(f"`{name}`" in line for line in page.splitlines() if line.startswith("| Convert"))


@pytest.mark.parametrize("kind", OURS)
@pytest.mark.parametrize("name", CALLS)
def test_right_or_refused_clearly(name, kind):
    found = outcome(name, OURS[kind]())
    if isinstance(found, Exception):
        assert CLEAR.search(str(found)), repr(found)
        assert in_the_manual(name) or "cvxopt" in str(found)
        return
    expected = outcome(name, REFERENCE)
    expected = outcome(name, ct.ss(REFERENCE)) if isinstance(expected, Exception) else expected
    np.testing.assert_allclose(numbers(found), numbers(expected), rtol=1e-5, atol=1e-9)


@pytest.mark.parametrize(
    "name", ["ss", "tf", "tf2ss", "ssdata", "nlsys", "step_response", "bode_plot"]
)
def test_what_has_no_state_space_never_gives_a_system(name):
    for value in (
        pc.polymatrix("s + 1"),
        pc.rational("syms k; 1/(s + k)"),
        pc.pmd("syms k; s + k"),
    ):
        assert isinstance(outcome(name, value), Exception)
    if name != "bode_plot":
        assert isinstance(outcome(name, pc.rational("s + 1/s")), Exception)


@pytest.mark.parametrize("kind", OURS)
def test_every_inherited_method(kind):
    system = OURS[kind]()
    for name, arguments in [
        ("bandwidth", ()),
        ("damp", ()),
        ("dcgain", ()),
        ("isctime", ()),
        ("issiso", ()),
        ("find_input", ("u[0]",)),
        ("find_outputs", (["y[0]"],)),
        ("feedback", (2,)),
        ("copy", ()),
    ]:
        found, expected = (
            np.sort_complex(numbers(getattr(x, name)(*arguments))) for x in (system, REFERENCE)
        )
        np.testing.assert_allclose(found.real, expected.real, rtol=1e-7)
    for name in ("bode_plot", "nichols_plot", "nyquist_plot"):
        assert len(drawn(getattr(system, name)())[0]) > 50
    np.testing.assert_allclose(
        system.frequency_response().omega, REFERENCE.frequency_response().omega
    )
    with pytest.raises(ValueError, match=r"initial values.*to_ss\(\)"):
        ct.step_response(system, TIMES, [1, 0, 0])


@pytest.mark.parametrize("build", [pc.rational, pc.pmd])
@pytest.mark.parametrize("name", ["phase_crossover_frequencies", "margin", "stability_margins"])
def test_crossovers_in_discrete_time(name, build):
    reference = REFERENCE.sample(0.5)
    found = CALLS[name](build(pc.rational(reference)))
    np.testing.assert_allclose(numbers(found), numbers(CALLS[name](reference)), rtol=1e-7)


@pytest.mark.parametrize("build", [pc.rational, pc.pmd, lambda G: G * pc.rational("exp(-1e-9s)")])
@pytest.mark.parametrize(
    ("kind", "keywords"),
    [
        ("step", {"T": TIMES, "squeeze": False}),
        ("step", {"timepts": TIMES, "X0": 0, "transpose": True}),
        ("step", {"T": 4, "T_num": 9, "input": 1, "output": 0}),
        ("step", {"T": TIMES, "input_indices": 0, "squeeze": True}),
        ("impulse", {"T": TIMES, "output": 1, "squeeze": False}),
        ("forced", {"T": TIMES, "U": [TIMES, -2 * TIMES], "transpose": False}),
    ],
)
def test_the_keywords_of_time_responses(kind, keywords, build):
    G = pc.rational("[1/(s+1)^2, 2/(s+2)^2; 3/(s+1)^3, 1/(s^2+s+4)]")
    found, expected = (getattr(x, f"{kind}_response")(**keywords) for x in (build(G), G.to_ss()))
    assert found.outputs.shape == expected.outputs.shape
    np.testing.assert_allclose(found.time, expected.time)
    np.testing.assert_allclose(found.outputs, expected.outputs, atol=1e-6)


@pytest.mark.parametrize("kind", OURS)
def test_conversions_take_names(kind):
    system = OURS[kind]()
    for converted in (system.to_ss(name="a", inputs="f"), system.to_tf(name="a", inputs="f")):
        assert (converted.name, converted.input_labels) == ("a", ["f"])
    assert system.to_tf().input_labels == ["u[0]"]
    with pytest.raises(TypeError, match="mean the same"):
        system.step_response(T=1, timepts=2)


@pytest.mark.parametrize("start", [0, 3])
def test_a_number_as_the_initial_state(start):
    found = pc.pmd("s + 1").initial_response(T=TIMES, X0=start).outputs
    np.testing.assert_allclose(found, start * np.exp(-TIMES))


@pytest.mark.parametrize(
    "plot",
    [
        lambda G, title: pc.inverse_nyquist_plot(G, OMEGA, title=title),
        lambda G, title: pc.direct_nyquist_response(G, OMEGA).plot_dominance(title=title),
        lambda G, title: G.step_response(TIMES).plot(title=title),
        lambda G, title: ct.bode_plot([G, G], OMEGA, title=title),
    ],
)
def test_what_is_no_formula_is_drawn_as_text(plot):
    G = pc.rational(TEXT, inputs="in $_$", outputs="out $_$", name="plant $_$")
    for title, shown in [("cost in $_$", r"cost in \$_\$"), ("$x_1$", "$x_1$")]:
        figure = plot(G, title).figure
        figure.canvas.draw()
        assert figure.get_suptitle() == shown
        plt.close(figure)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-5/(s + 2)", 2),
        ("1e-9/(s + 1e-9)", 1e-9),
        ("(s^2 + 1)/(s^2 + 1e-6s + 1)", 1),
        ("(2s + 1)/(s + 1)", np.inf),
        ("1/s", np.nan),
        ("0.5/(z - 0.5)", np.arccos(0.75)),
    ],
)
def test_bandwidth(text, expected):
    assert pc.rational(text).bandwidth(-10 * np.log10(2)) == pytest.approx(
        expected, rel=1e-5, abs=0, nan_ok=True
    )
