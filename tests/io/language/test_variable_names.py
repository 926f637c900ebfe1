"""Which name is the variable, and which time base it stands for."""

import json
import operator
import pickle

import control
import numpy as np
import pytest
import sympy
from oracles import caught_warnings, s

import polyinv_control as pc
from polyinv_control.algebra.scalars.variable import Variable

K, q, w = sympy.symbols("K q w")
LAG = control.tf(1, [1, 1])
SYSTEMS = {
    "tf": LAG,
    "ss": control.ss(LAG),
    "discrete": control.tf(1, [1, 0.5], 0.1),
    "static": control.tf(2, 1),
    "no time base": control.tf(1, [1, 1], None),
    "rational": pc.rational(LAG, dt=0),
    "pmd": pc.pmd(LAG, dt=0),
    "product": 2 * pc.rational(LAG),
    "descriptor": pc.descriptor(-1, 1, 1, E=1),
    "text": pc.rational("1/(s+1)"),
}


@pytest.mark.parametrize("G", SYSTEMS.values(), ids=SYSTEMS)
@pytest.mark.parametrize("gain", [K, "K", "1 + K/2", [[2 * K]], sympy.Matrix([[1 / (K + 1)]])])
def test_a_symbol_beside_a_system_is_a_parameter_that_text_must_declare(G, gain):
    for call in (
        pc.feedback,
        pc.solve,
        lambda G, gain: pc.feedback(gain, G),
        lambda G, gain: pc.pmd(G).feedback(gain),
        lambda G, gain: pc.pmd(G) * gain,
        lambda G, gain: pc.rational(G) + gain,
    ):
        if isinstance(gain, str):
            with pytest.raises(pc.PolyinvError, match=r"undefined name: K.*syms K"):
                call(G, gain)
        else:
            wanted = call(G, sympy.Matrix([gain] if gain == K else gain).subs(K, 3))
            assert pc.rational(call(G, gain).subs(K=3)) == pc.rational(wanted)
    for call in (
        lambda: pc.rational(gain) * G,
        lambda: pc.inverse_nyquist_response(G, precompensator=gain),
    ):
        with pytest.raises(pc.PolyinvError, match=r"second symbol.*K"):
            call()


def test_a_saved_system_still_knows_a_parameter(tmp_path):
    pc.save(LAG, tmp_path / "G.json")
    for G in (pc.load(tmp_path / "G.json"), pickle.loads(pickle.dumps(pc.rational(LAG)))):
        assert operator.mul(G, K).parameters == (K,)


def test_usual_names_and_a_shared_name_still_connect():
    for name in ("s", "p", "rho", "λ"):
        assert pc.feedback(LAG, name).den[0][0].tolist() == [1, 0.5]
    assert pc.feedback("1/(s+1)", "p") == pc.rational("1/(2s+1)")
    assert pc.feedback("1/(v+1)", "v") == pc.rational("1/(2v+1)")
    assert pc.feedback("1/(v+1)", np.eye(1)) == pc.rational("1/(v+2)")
    assert pc.rational(pc.pmd([[2]], "v", 1, dt=0.1)) == pc.rational("v/2", dt=0.1)


@pytest.mark.filterwarnings("ignore:A, B and C are all constant")
@pytest.mark.parametrize("later", ["w", "[w]", [["w"]], w, sympy.Poly(w), "k = w; k"])
def test_a_constant_holds_in_later_arguments(later):
    assert pc.rational(pc.pmd("w = 2; [3]", later)) == pc.rational("2/3")
    assert pc.rational(pc.pmd("s + 1", "w = 2; 3w", later, later))[0, 0].equals(12 / (s + 1) + 2)
    assert pc.rational(pc.descriptor("w = 2; -3w", later, 1, E=later)) == pc.rational("1/(s+3)")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (("m = 2; m*s + 1", "m = 3; m", "m"), "9/(2s + 1)"),
        (("b = [1; 2]; s*eye(2) + b*b'", "b", "b'"), "5/(s + 5)"),
        (("syms v; m = 2; m*v + 1", "m*v"), "2v/(2v + 1)"),
        (("Ts = 0.5; z - 1 + Ts", "Ts"), "dt = 0.5; 0.5/(z - 0.5)"),
        (("dt = 0; q + 1", "q", q), "dt = 0; q^2/(q + 1)"),
    ],
)
def test_what_later_arguments_inherit(arguments, expected):
    system = pc.pmd(*arguments)
    assert pc.rational(system) == pc.rational(expected)
    assert system.dt == (pc.rational(expected).dt or 0)


def test_constants_go_neither_backwards_nor_into_other_calls():
    with pytest.raises(pc.PolyinvError, match="w is used in an earlier argument"):
        pc.pmd("w", "w = 2; [3]")
    with pytest.raises(pc.PolyinvError, match="undefined name: K"):
        pc.pmd("m = 2; [m]", "K")
    pc.pmd("w = 2; s + w")
    assert pc.pmd("w + 1").poles().tolist() == [-1]


def test_q_is_a_shift(tmp_path):
    (tmp_path / "G.m").write_text("G = 1/(1 - 0.9*q^-1)")
    A = pc.PolyMatrix.from_coefficients([[[-0.9]], [[1]]], variable="q")
    for system in (
        pc.pmd(pc.rational("1/(1 - 0.9q^-1)")),
        pc.pmd(q - 0.9, q),
        pc.pmd(A, "q"),
        pc.pmd(pc.load(tmp_path / "G.m")),
    ):
        assert system.dt is True
        assert system.analyze().internally_stable
        assert system.dcgain() == pytest.approx(10)


@pytest.mark.parametrize("suffix", [".json", ".txt", ".mat"])
def test_q_is_continuous_when_told(tmp_path, suffix):
    for system in (
        pc.pmd("q + 2", "q + 1", dt=0),
        pc.pmd(pc.rational("(q + 1)/(q + 2)", dt=0)),
        pc.pmd("q = tf('s'); q + 2", "q + 1"),
    ):
        pc.save(system, tmp_path / f"G{suffix}")
        loaded = pc.load(tmp_path / f"G{suffix}")
        assert (loaded.dt, loaded.dcgain()) == (0, 0.5)


def test_what_was_saved_before_q_was_a_shift_stays_continuous(tmp_path):
    pc.save(pc.rational("1/(q + 2)"), tmp_path / "G.json")
    record = {**json.loads((tmp_path / "G.json").read_text()), "dt": None}
    (tmp_path / "G.json").write_text(json.dumps(record))
    G = pc.load(tmp_path / "G.json")
    pc.save(G, tmp_path / "G.txt")
    for old in (G, pickle.loads(pickle.dumps(G)), pc.load(tmp_path / "G.txt")):
        assert pc.pmd(old).dcgain() == 0.5
    unpickled = object.__new__(Variable)
    vars(unpickled).update(symbol=q, dt=None)
    assert unpickled.merge(Variable()) == Variable(q, None)


def test_constant_matrices_keep_their_meaning_and_point_to_descriptor(tmp_path):
    parts = [[-4, -1], [-1, -4]], [[1], [3]], [[3, 1]], 0
    with pytest.warns(UserWarning, match="State space.*descriptor") as caught:
        static = pc.pmd(*parts)
    assert caught[0].filename == __file__
    assert pc.rational(static) == pc.rational("-14/15")
    with caught_warnings() as caught:
        meant = pc.descriptor(*parts, E=np.eye(2))
        pc.descriptor(*parts, E=np.zeros((2, 2)))
        for system in (static, control.tf(2, 1), control.ss([], [], [], 2), pc.rational(2)):
            pc.pmd(system)
        for suffix in (".json", ".txt", ".mat"):
            pc.save(static, tmp_path / f"G{suffix}")
            assert pc.rational(pc.load(tmp_path / f"G{suffix}")) == pc.rational(static)
    assert not caught
    assert pc.rational(meant) == pc.rational("(6s + 14)/(s^2 + 8s + 15)")


@pytest.mark.parametrize("side", ["precompensator", "postcompensator"])
def test_a_compensator_that_is_a_bare_parameter_is_refused(side):
    with pytest.raises(pc.PolyinvError, match="second symbol, K"):
        pc.inverse_nyquist_response(control.tf(1, [1, 1]), **{side: "K"})
