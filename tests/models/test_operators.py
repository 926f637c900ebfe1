"""Division, powers and blocks on every type, against values at a point."""

import control
import numpy as np
import pytest
import scipy.signal
import scipy.sparse
import sympy
from oracles import s
from sympy.physics import control as sympy_control

import polyinv_control as pc

POINT = 0.3 + 0.7j
SQUARE, SCALAR = "[s + 2, 1e-6; 3, 1e5*s]", "s + 4"
KINDS = {
    "polymatrix": pc.polymatrix,
    "rational": lambda text: pc.rational(f"{text} * eye(1)") / pc.rational("s + 9"),
    "pmd": pc.pmd,
    "computed": lambda text: pc.pmd(text, tol=1e-10),
    "parametric matrix": lambda text: pc.rational(f"syms s k; k*({text})"),
    "parametric pmd": lambda text: pc.pmd(f"syms s k; k*({text})"),
}


def value(x):
    x = x.subs(k=3) if hasattr(x, "subs") else x
    return np.atleast_2d(x(POINT))


@pytest.mark.parametrize("left", KINDS)
@pytest.mark.parametrize("right", KINDS)
def test_division(left, right):
    G, h = KINDS[left](SQUARE), KINDS[right](SCALAR)
    np.testing.assert_allclose(value(G / h), value(G) / value(h), rtol=1e-7)
    with pytest.raises(ValueError, match=r"ambiguous.*pc\.inv\(H\).*pc\.solve"):
        h / G


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", KINDS)
def test_reciprocals_and_powers(kind):
    G, h = KINDS[kind]("[s + 2, 1; 3, 2s + 7]"), KINDS[kind](SCALAR)
    np.testing.assert_allclose(value(1 / h), 1 / value(h))
    np.testing.assert_allclose(value(h / (1 + h)), value(h) / (1 + value(h)))
    assert type(G / 4) is type(G**2) is type(G)
    for power in (0, 1, 3, -2, np.int64(2)):
        np.testing.assert_allclose(
            value(G**power), np.linalg.matrix_power(value(G), power), atol=1e-9
        )
    for wrong, message in [
        (lambda: G**0.5, "whole powers"),
        (lambda: G[:1, :] ** 2, "square"),
        (lambda: G**10**9, "limit"),
        (lambda: G ^ 2, r"G\*\*2"),
        (lambda: 1 + G, r"eye\(n\)"),
        (lambda: G / 0, "zero"),
    ]:
        with pytest.raises(pc.PolyinvError, match=message):
            wrong()


def test_a_loop_around_an_integrator_gives_no_warning(recwarn):
    L = pc.pmd("s(s + 2)")
    assert pc.rational(L / (1 + L)) == pc.rational("1/(s + 1)^2") and not recwarn.list


def test_other_operands_and_a_vast_power():
    h = pc.rational("1/(s + 1)")
    assert (s + 2) / h == pc.rational("(s + 2)(s + 1)") == np.array([[1]]) / h * "s + 2"
    assert control.tf(2, [1, 1]) / h == pc.rational(2)
    assert np.sum([h, h]) == 2 * h and np.prod([h, h]) == np.dot(h, h) == h**2
    assert scipy.sparse.csr_array([[2]]) @ h == 2 * h
    with pytest.raises(pc.PolyinvError, match="limit"):
        h**90_000


def test_determinants_of_transfer_matrices():
    G = sympy.Matrix([[1 / (s + 1), 2], [s / (s + 3), 1 / (s + 1)]])
    k = sympy.Symbol("k")
    for given, expected in (
        (G, G.det()),
        (pc.pmd(pc.rational(G)), G.det()),
        (k * G, k**2 * G.det()),
    ):
        found = pc.det(given)
        assert isinstance(found, sympy.Expr) and sympy.cancel(found - expected) == 0
    assert isinstance(pc.det(pc.rational("s")), sympy.Poly)


@pytest.mark.parametrize("kind", KINDS)
def test_blocks_and_numpy(kind):
    G, h = KINDS[kind]("[s + 2, 1; 3, 2s + 7]"), control.tf(1, [1, 5])
    g, column = value(G), np.array([[1], [2]])
    expected = np.block([[g, column], [np.zeros((1, 2)), h(POINT)]])
    np.testing.assert_allclose(value(pc.rational([[G, column], [0, h]])), expected)
    np.testing.assert_allclose(value(pc.pmd([[G, column], [0, h]])), expected)
    for join in (np.hstack, np.vstack, np.concatenate, np.block):
        joined = join([G, G])
        assert type(joined) is type(G)
        np.testing.assert_allclose(value(joined), join([g, g]), rtol=1e-7)
    for held in (
        np.array([G, 2 * G]),
        np.asarray([G, 2 * G]),
        np.stack([G, 2 * G]),
        np.append(G, 2 * G),
        np.where([True, False], G, 2 * G),
        np.kron([1, 2], G),
        np.tile(G, 2) * np.array([1, 2]),
    ):
        assert (held.shape, held.dtype, type(held[0])) == ((2,), object, type(G))
        np.testing.assert_allclose(value(held @ np.array([1, 3])), 7 * g, rtol=1e-7)
    for refused in (
        np.linalg.matrix_rank,
        np.count_nonzero,
        np.flip,
        lambda x: np.kron(x, x),
        lambda x: np.array(x, dtype=float),
    ):
        with pytest.raises(TypeError, match="no array of numbers"):
            refused(G)
    with pytest.raises(ValueError, match="blocks in row 0 are 2×2, 1×1"):
        pc.rational([[G, h]])


def test_blocks_keep_labels_and_time_bases():
    first, second = (pc.rational("1/z", dt=0.1, inputs=name, outputs="y") for name in "uv")
    G = pc.rational([[first, second]])
    assert (G.input_labels, G.output_labels, G.dt) == (["u", "v"], ["y"], 0.1)
    with pytest.raises(ValueError, match="time bases"):
        pc.rational([[first, control.tf(1, [1, 1])]])


def test_blocks_of_systems_keep_their_modes():
    hiding, lag = pc.pmd("(s - 1)(s + 1)", "s - 1"), pc.pmd("s + 2")
    for joined in (np.hstack([hiding, lag]), control.append(hiding, lag)):
        assert joined.poles().tolist() == [-2, -1, 1]


def test_systems_of_scipy():
    G = pc.rational("2(s + 3)/(s^2 + 2s + 5)")
    system = scipy.signal.ZerosPolesGain([-3], [-1 + 2j, -1 - 2j], 2)
    for given in (system, system.to_tf(), system.to_ss()):
        assert pc.rational(given) == pc.rational(pc.pmd(given)) == G == 0 * G + given
    assert pc.rational(scipy.signal.dlti([[1], [2]], [1, -0.5], dt=0.1)).dt == 0.1
    hidden = scipy.signal.StateSpace(-np.eye(2), [[1], [0]], [[1, 1]], 0)
    assert len(pc.pmd(hidden).poles()) == 2


def test_systems_of_sympy():
    k, p = sympy.symbols("k p")
    first, second = (
        sympy_control.TransferFunction(1, s + 1, s),
        sympy_control.TransferFunction(s, s + 2, s),
    )
    matrix = sympy_control.TransferFunctionMatrix([[first, sympy_control.Series(first, second)]])
    assert pc.rational(matrix) == pc.rational("[1/(s + 1), s/((s + 1)(s + 2))]")
    assert pc.rational(sympy_control.Feedback(first, second)) == pc.feedback(first, second)
    assert pc.rational(sympy_control.TransferFunction(k, p + 1, p)).subs(k=2) == pc.rational(
        "2/(p + 1)"
    )
    states = sympy_control.StateSpace(*(sympy.Matrix([[x]]) for x in (-k, 1, 2, 0)))
    assert pc.rational(states) == pc.rational(pc.pmd(states)) == pc.rational(2 / (s + k))


def test_a_rational_matrix_answers_as_a_system():
    G = pc.rational("[1/(s + 1), 1/(s + 1); 0, (s - 2)/(s + 3)]")
    assert (G.poles().tolist(), G.zeros().tolist(), G.to_ss().nstates) == ([-3, -1], [2], 2)
    np.testing.assert_allclose(G.dcgain(), [[1, 1], [0, -2 / 3]])
    assert G.feedback(np.eye(2)) == pc.feedback(G) and G.analyze().internally_stable
    times = np.linspace(0, 2, 5)
    np.testing.assert_allclose(G.step_response(times).outputs[0, 1], 1 - np.exp(-times))
    assert G[:1, :1](1j).shape == (1, 1) and G.copy("plant").name == "plant"
