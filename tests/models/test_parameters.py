"""Declaring parameters, printing them, and the errors for those that lack values."""

import json

import control
import numpy as np
import pytest
import sympy

import polyinv_control as pc
from polyinv_control.cli import main

s, K, m, k = sympy.symbols("s K m k")
LAG = control.tf(1, [1, 1])
MASS = pc.pmd("m*s^2 + c*s + k", parameters="m c k")


@pytest.mark.parametrize(
    "build",
    [
        lambda: pc.rational("1/(m s^2 + k)", parameters="m k"),
        lambda: pc.rational("1/(m s^2 + k)", parameters=["k", m]),
        lambda: pc.rational("syms m k; tf(1, [m 0 k])"),
        lambda: pc.rational("syms m k\nw2 = k/m; 1/m/(s^2 + w2)"),
        lambda: pc.rational(1 / (m * s**2 + k)),
        lambda: pc.rational([["syms k m; 1/(m*s^2 + k)"]]),
        lambda: pc.inv(sympy.Poly(m * s**2 + k, s)),
        lambda: pc.rational(pc.pmd("syms m k; m*s^2 + k", "m", "1/m")),
        lambda: pc.rational(pc.pmd(m * s**2 + k, k, 1 / k)),
        lambda: pc.rational(
            pc.descriptor([[0, 1], [-k, 0]], [[0], [1]], [[1, 0]], E=sympy.diag(1, m))
        ),
        lambda: pc.rational(
            pc.descriptor("[0 1; -k/m 0]", "[0; 1/m]", "[1 0]", E="eye(2)", parameters="k,m")
        ),
    ],
)
def test_ways_to_declare(build):
    assert repr(build()) == "[1/(m*s^2 + k)]"
    assert build().parameters == (k, m)


def test_the_variable():
    p, D = sympy.symbols("p D")
    assert pc.det(m * p**2 + k).gen == p
    assert pc.det(pc.polymatrix(m * D**2 + k, variable=D)).gen == D
    assert pc.det(pc.polymatrix("z1*z2 + 1", variable="z1", parameters="z2")).degree() == 1
    assert pc.rational("1/(z - a)", parameters="a").dt is True
    assert pc.polymatrix("syms k; k + 1").degree == 1
    assert pc.polymatrix("syms k; s + k").parameters == (k,)
    assert pc.polymatrix("syms J E I; [J*s, E*I]").shape == (1, 2)
    assert pc.rational(pc.descriptor("syms k; -k", 1, 1, E=1)) == pc.rational(1 / (s + k))
    assert isinstance(pc.polymatrix("s + 1", parameters="k"), pc.PolyMatrix)
    with pytest.raises(ValueError, match="variable="):
        pc.polymatrix(p * sympy.Symbol("q") + 1)


@pytest.mark.parametrize("text", ["1/(s + k)", "syms m; m*s + k"])
def test_a_forgotten_constant_is_an_error_that_shows_how_to_declare_it(text):
    with pytest.raises(ValueError, match='syms k;" before this statement or pass parameters="k"'):
        pc.rational(text)
    assert k in pc.rational(f"syms k; {text}").parameters
    assert k in pc.rational(text, parameters="k").parameters


def test_gains_beside_systems():
    assert pc.feedback(LAG, K) == pc.feedback(LAG, "syms K; K") == pc.rational(1 / (s + 1 + K))
    assert pc.rational(pc.pmd(LAG).feedback(K)) == pc.feedback(control.ss(LAG), K)
    loop = pc.feedback(control.tf(2.25, [1, 0.12]) * pc.rational("Kp + Ki/s", parameters="Kp Ki"))
    Kp, Ki = sympy.symbols("Kp Ki")
    assert loop == pc.rational(2.25 * (Kp * s + Ki) / (s**2 + (0.12 + 2.25 * Kp) * s + 2.25 * Ki))
    assert pc.feedback(control.tf(1, [1, -0.5], 0.1), K).dt == 0.1
    with pytest.warns(UserWarning, match="not all stable cancel"):
        pc.feedback(K * (s - 1) / (s + 2), "1/(s-1)")
    with pytest.raises(pc.SingularMatrixError, match="ill-posed"):
        pc.feedback(K * s, -1 / (K * s))


def test_assumptions_are_kept(tmp_path):
    mass, x = sympy.Symbol("m", positive=True), sympy.Symbol("s", complex=True)
    G = pc.inv(mass * x + 1) * pc.rational("m", parameters="m")
    pc.save(G, tmp_path / "G.json")
    assert G[0, 0] == pc.load(tmp_path / "G.json")[0, 0] == mass / (mass * x + 1)
    assert pc.det(mass * x + 1) == sympy.Poly(mass * x + 1, x)
    with pytest.raises(ValueError, match="both called m"):
        G * sympy.Symbol("m", negative=True)


def test_printing():
    G = pc.rational(
        "[(a - b s - c s)/((s + a)(s + omega)), s/4 - 1/(2a)]", parameters="a b c omega"
    )
    assert repr(G) == "[-((b + c)*s - a)/((s + omega)*(s + a)), (a*s - 2)/(4*a)]"
    assert r"{s^{2} + \left(a + \omega\right) s + a \omega}" in G.to_latex("monic")
    assert "(792 terms)" in repr(pc.polymatrix("(s + a + b + c + d + 1)^7", parameters="a b c d"))


@pytest.mark.parametrize(
    "question",
    [
        pc.structure,
        pc.smith_mcmillan_form,
        pc.inverse_nyquist_response,
        pc.rga,
        control.bode_plot,
        control.nyquist_plot,
        control.pole_zero_map,
        control.frequency_response,
        control.poles,
        lambda x: x.analyze(),
        lambda x: x.step_response(),
        lambda x: x([1j, 2j]),
        lambda x: x.to_tf(),
        lambda x: pc.pmd(x, tol=1e-10),
        lambda x: pc.save(x, "never.mat"),
    ],
)
@pytest.mark.parametrize("model", [MASS, pc.rational(MASS)])
def test_a_numeric_question_names_the_parameters(question, model):
    with pytest.raises(ValueError, match="c, k, m are parameters"):
        question(model)


def test_values():
    assert MASS.to_tf(m=2, c="1/2", k=0.1).den[0][0].tolist() == [1, 0.25, 0.05]
    assert MASS.subs(m=0, c=1, k=2).poles().tolist() == [-2]
    assert MASS.subs(k="m*c").parameters == (sympy.Symbol("c"), m)
    assert isinstance(MASS.A.subs(m=1, c=1, k=1), pc.PolyMatrix)
    assert pc.rational((s + k) / (s + m)).subs(k=1, m=1).to_tf().den[0][0].tolist() == [1]
    for model in (MASS, pc.rational(MASS)):
        with pytest.raises(pc.SingularMatrixError, match="singular at m = 0, c = 0, k = 0"):
            model.subs(m=0, c=0, k=0)
    for bad, message in (
        ({"M": 1}, "no parameter M"),
        ({"s": 1}, "variable"),
        ({"m": np.nan}, "finite"),
        ({"m": s}, "one number"),
    ):
        with pytest.raises(ValueError, match=message):
            MASS.subs(bad)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("syms k\nA = [0 1; -k -3]\nB = [0; 1]\nC = [1 0]", "1/(s^2 + 3s + k)"),
        ("syms k\nA = -1/k; B = 1; C = 1", "k/(k s + 1)"),
        ("syms k\nA = [0 1; -2 -k]\nB = [0; 1]\nC = [1 0]", "1/(s^2 + k s + 2)"),
        ("syms m k\nM = m; K = k; D = 0; B = 1", "1/(m s^2 + k)"),
        ("syms R C\nA = -1/(R*C); B = 1/(R*C); C = 1; D = 0*C", "1/(R C s + 1)"),
        ("A mass\nm x'' + k x = F\ninputs = F\noutputs = x", "1/(m s^2 + k)"),
        ('inputs = "u"; outputs = "y"\ny = k u/(s + 1)', "k/(s + 1)"),
    ],
)
def test_text_files(text, wanted, tmp_path):
    (tmp_path / "model.txt").write_text(text)
    assert pc.rational(pc.load(tmp_path / "model.txt")) == pc.rational(wanted, parameters="m k R C")


def test_a_saved_system_in_an_unusual_variable_is_not_taken_for_state_space(tmp_path):
    system = pc.pmd("syms v; [0, 1; -v, -3]", "[0; 1]", "[1, 0]")
    pc.save(system, tmp_path / "model.txt")
    assert pc.load(tmp_path / "model.txt").A == system.A


@pytest.mark.filterwarnings("error")
def test_labels_that_are_also_names_of_the_model_make_no_equations(tmp_path):
    (tmp_path / "model.txt").write_text("inputs = q; outputs = C\nA = q - 0.5; B = 1; C = 2")
    assert pc.load(tmp_path / "model.txt").dcgain() == 4


@pytest.mark.parametrize("A", ["1 - 0.5*d", "-d^2 - 2*d - 1", "[0 d; d 1]"])
def test_a_lone_name_that_acts_as_an_operator_stays_the_variable(A, tmp_path):
    (tmp_path / "model.txt").write_text(f"syms d\nA = {A}\nB = A")
    assert pc.polymatrix(A) == pc.load(tmp_path / "model.txt").A


@pytest.mark.parametrize("A", ["[1 d; 0 1]", "[d 1; 0 -1]", "-d - 1"])
def test_a_doubtful_lone_name_gets_a_warning_whose_hints_work(A, tmp_path):
    def load(declaration):
        (tmp_path / "model.txt").write_text(f"{declaration}\nA = {A}\nB = 0*A")
        return pc.load(tmp_path / "model.txt")

    with pytest.warns(UserWarning, match="d was taken as"):
        load("syms d")
    assert isinstance(load("syms s d"), pc.ParametricPMD)
    assert isinstance(load("d = tf('s')"), pc.PMD)


def test_s_and_z_do_not_mix():
    z = sympy.Symbol("z")
    with pytest.raises(ValueError, match="mixed time bases"):
        pc.feedback(pc.rational(K / z), 1 / (s + 1))
    with pytest.raises(ValueError, match="mixed time bases"):
        pc.rational("1/(s + 2)") * (1 / (z - 1))
    assert pc.polymatrix(s + z, parameters="z") == pc.polymatrix(s + z, variable=s)


def test_long_arithmetic_is_announced(monkeypatch):
    G = pc.rational(1 / (s + k))
    monkeypatch.setattr("polyinv_control.algebra.symbolic.quotient._SECONDS_PER_PRODUCT", 10)
    for call in (lambda: G * G, lambda: G.diff(k), lambda: G + 1):
        with pytest.warns(UserWarning, match="will take about"):
            call()


def test_format_versions(tmp_path):
    for model, version in ((MASS, 2), (MASS.subs(m=1, c=1, k=1), 1)):
        pc.save(model, tmp_path / "model.json")
        assert json.loads((tmp_path / "model.json").read_text())["version"] == version


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"1", 2, 0, 0, 1', '"1", 2, 0, 1'),
        ('"1", 2', '"1.5", 2'),
        ('"1", 2', '"1", -2'),
        ('"1", 2', '"1", 2000000'),
        ('"name": "c"', '"name": "z"'),
        ('"name": "c"', '"name": 3'),
        ('"version": 2', '"version": 1'),
        ("false", "0"),
    ],
)
def test_a_damaged_file_is_refused(old, new, tmp_path):
    pc.save(MASS, path := tmp_path / "model.json")
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(pc.PolyinvError):
        pc.load(path)


@pytest.mark.parametrize(
    ("words", "status", "wanted"),
    [
        ("tf", 0, "G = [1/(m*s^2 + c*s + k)]"),
        ("tf --set m=2,k=3 --set c=1/2", 0, "G = [0.5/(s^2 + 0.25*s + 1.5)]"),
        ("inv --set m=1", 0, "G = [1/(s^2 + c*s + k)]"),
        ("det --format latex", 0, "m s^{2} + c s + k"),
        ("det --format json", 0, "parametric-matrix"),
        ("laurent --terms 2", 0, "[-c/m^2]"),
        ("laurent --terms 2 --format json", 0, '"-3": [["-c/m^2"]]'),
        ("analyze --set m=1,c=1,k=1", 0, "stable"),
        ("analyze --set m=1", 1, "c, k are parameters"),
        ("tf --set M=1", 1, "no parameter M"),
        ("tf --set m", 2, "NAME=VALUE"),
    ],
)
def test_commands(words, status, wanted, tmp_path, capsys):
    pc.save(MASS, tmp_path / "model.json")
    assert main([*words.split(), str(tmp_path / "model.json")]) == status
    assert wanted in capsys.readouterr()[status > 0]
