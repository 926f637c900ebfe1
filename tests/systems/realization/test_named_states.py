"""State space in the user's own states, against SymPy and against the equations themselves."""

import ast
import pickle
import re

import control
import numpy as np
import pytest
import sympy

import polyinv_control as pc

s = sympy.Symbol("s")
WHEEL = "m x'' + c (x - r)' + k (x - r) = 0", "r", "x"


def assert_same_transfer(found, system, values=None):
    A, B, C, D, E = (x.subs(values or {}) for x in found)
    point = sympy.Rational(7, 3)
    expected = system.to_sympy().subs(values or {}).subs({"s": point, "z": point})
    assert (C * (point * E - A).LUsolve(B) + D - expected).applyfunc(sympy.simplify).is_zero_matrix


def proposal(call, states):
    with pytest.raises(ValueError, match="A set that works") as caught:
        call(states=states)
    return ast.literal_eval(str(caught.value).partition("states=")[2])


def test_a_full_mass_matrix_gives_what_sympy_builds():
    M = sympy.Matrix(3, 3, lambda i, j: sympy.Symbol(f"m{i}{j}"))
    a = sympy.Symbol("a", positive=True)
    K = sympy.Matrix([[2, -a, 0], [sympy.cos(a), 3, a**2], [1, 1, -5]])
    found = pc.pmd(M * s**2 + K).to_descriptor()
    assert (found.A[3:, :3] * M.det().expand() + M.adjugate() * K).expand().is_zero_matrix
    assert found.A[:3, 3:] == sympy.eye(3) and sympy.eye(6) == found.E


def test_long_formulas_equal_those_that_sympy_builds():
    a, b, c = *sympy.symbols("a b"), sympy.Symbol("c", positive=True)
    num, den = ((a - 2 * b + sympy.sin(a) + 1) ** 3).expand(), ((a * c - b - 1) ** 3).expand()
    expected = [num, 3 * num, -2 * c**2 * num / (5 * b * den), a / den]
    assert list(pc.pmd(s + 1, sympy.Matrix([expected])).to_descriptor().B) == expected


@pytest.mark.parametrize("seed", range(24))
def test_random_singular_systems_keep_the_meaning_of_their_states(seed):
    """Each state's response to the input must be that of the signal that it names."""
    rng, dt = np.random.default_rng(seed), seed % 2

    def polynomials(degree, *shape):
        integers = rng.integers(-4, 5, (degree + 1, *shape))
        return integers * (rng.random(integers.shape) < 0.45)

    A, B = polynomials(2, 3, 3), polynomials(seed % 3, 3, 2)
    A[0] += 9 * np.eye(3, dtype=int)
    A = A * 10.0 ** rng.integers(-6, 7, (3, 1))
    A, B = map(pc.PolyMatrix.from_coefficients, (A, B))
    system = pc.pmd(A, B, np.zeros((1, 3)), dt=dt, inputs=["u", "v"])
    states = proposal(system.to_ss, ["x[1]", "x[1]"])
    found = system.to_ss(states=states)
    assert found.state_labels == states and found.nstates == len(system.poles())
    point = 0.7 + 1.3j
    signals = np.vstack([np.linalg.solve(A(point), B(point)), np.eye(2)])
    response = np.linalg.solve(point * np.eye(found.nstates) - found.A, found.B)
    for state, row in zip(states, response, strict=True):
        text = re.sub(r"x\[(\d)\]", lambda found: "abc"[int(found[1])], state)
        text = text.replace("'", "*p").replace("[", "*p**(").replace("]", ")")
        gains = sympy.sympify(text).subs("p", point)
        expected = np.array([complex(gains.diff(name)) for name in "abcuv"]) @ signals
        np.testing.assert_allclose(row, expected, rtol=1e-6, atol=1e-9 * abs(response).max())


@pytest.mark.parametrize(
    ("states", "cause"),
    [
        (["x"], "too few for a system of order 2: they do not determine x'"),
        (["x", "2x"], r"dependent: 2x = 2\*x"),
        (["r"], "r is an input"),
        (["x", "x'", "x''"], "too many for a system of order 2"),
        (["x", "x'"], "a derivative of the input: x'' depends on r'"),
    ],
)
def test_an_error_names_the_cause_and_a_set_that_works(states, cause):
    system = pc.equations(*WHEEL)
    with pytest.raises(ValueError, match=cause):
        system.to_descriptor(states=states)
    assert_same_transfer(
        system.to_descriptor(states=proposal(system.to_descriptor, states)), system
    )


@pytest.mark.parametrize(
    "state", ["q", "x x", "x + 1", "sin(x)", "1/x", "x[-1]", "x +", "m", "m' x"]
)
def test_a_bad_state_is_shown(state):
    with pytest.raises(ValueError) as caught:
        pc.equations(*WHEEL).to_descriptor(states=["x", state])
    assert state in str(caught.value)


def test_values_reach_the_states_too():
    system, states = pc.equations(*WHEEL), ["0.5 x", "m x' + c (x - r)"]
    values = {"m": 3, "c": sympy.Rational(1, 7), "k": 10**9}
    formulas, numbers = system.to_descriptor(states=states), system.to_ss(values, states=states)
    assert numbers.state_labels == states and numbers.input_labels == ["r"]
    for name in "ABCD":
        expected = np.array(getattr(formulas, name).subs(values), dtype=float)
        np.testing.assert_array_equal(getattr(numbers, name), expected)
    assert pickle.loads(pickle.dumps(formulas)).states == states


def test_rounded_functions_do_not_spoil_a_proposal():
    text = "sqrt(b) x'' + b x' + 0.3 y = 0.3 u; y/a + b x'' + (a + b) y'' = cos(a) u'"
    system = pc.equations(text, "u", "x")
    found = system.to_ss(a=0.7, b=1.3, states=proposal(system.to_descriptor, ["x'", "y''"]))
    assert found(2j) == pytest.approx(system.subs(a=0.7, b=1.3)(2j), rel=1e-12)


def test_past_samples_are_the_initial_values_of_that_name():
    system = pc.equations("y[k] = 0.5 y[k-1] - 0.3 y[k-2] + u[k] + 2 u[k-1]", "u", "y", dt=0.1)
    found = system.to_ss(states=["y[-1]", "y[k-2]", "u(-1)"])
    expected = system.initial_response(0.5, {"y[-1]": 1, "y[-2]": 2, "u[-1]": 3})
    assert found.dt == 0.1
    response = control.initial_response(found, expected.time, [1, 2, 3])
    np.testing.assert_allclose(response.outputs, expected.outputs)


def test_a_constraint_removes_states():
    text = "m x'' = F - f cos(a); M y'' = f sin(a); x cos(a) = y sin(a)"
    system = pc.equations(text, "F", ["x", "f"])
    assert_same_transfer(system.to_descriptor(states=["y", "x'"]), system)


def test_a_dependence_by_an_identity_is_seen():
    system = pc.equations("x'' + a x = u", "u", "x")
    with pytest.raises(ValueError, match="dependent"):
        system.to_descriptor(states=["x + x'", "x + (sin(a)^2 + cos(a)^2) x'"])


def test_an_improper_system_has_only_a_descriptor_form():
    system = pc.equations("y = a u'' + x + u; x' = u'' - a x", "u", "y")
    assert_same_transfer(system.to_descriptor(), system)
    with pytest.raises(ValueError, match="improper: an output needs u''"):
        system.to_ss(a=2)


def test_a_transfer_matrix_gets_the_fewest_states():
    G = pc.rational("syms a; [1/(s+a), s/(s+a); 2/(s+a), 2*s/(s+a)]")
    assert len(G.to_descriptor().states) == 1
    assert_same_transfer(G.to_descriptor(), G)


def test_what_cannot_go_with_states():
    system = pc.equations("x' = u", "u", "x")
    with pytest.raises(ValueError, match="tol="):
        system.to_ss(states=["x"], tol=1e-9)
    with pytest.raises(ValueError, match="minimal=True"):
        system.to_descriptor(True, states=["x"])
    with pytest.raises(ValueError, match="pade"):
        pc.pmd("s + 1", "exp(-s)").to_ss(states=["x[0]"])
    with pytest.raises(TypeError, match="by name"):
        pc.equations(*WHEEL).to_ss(["x", "x'"])
    with pytest.raises(OverflowError):
        pc.equations("1e-200 x' = 1e200 u", "u", "x").to_ss(states=["x"])


def test_a_state_cannot_bring_back_a_parameter_that_has_its_value():
    spring = pc.equations("m x'' + k x = u", "u", "x")
    with pytest.raises(ValueError, match="write that number"):
        spring.subs(m=2).to_descriptor(states=["x", "m x'"])
    assert spring.to_ss(states=["x", "m x'"], m=2, k=3).A.tolist() == [[0, 0.5], [-3, 0]]


def test_a_numbered_unknown_is_not_taken_for_a_sample_of_the_output_x():
    plant = pc.equations("x[k+2] + a x[k] = u[k]", "u", "x")
    loop = plant.feedback(pc.equations("w[k+1] + b w[k] = u[k]", "u", "w"), minimal=False)
    assert sorted(loop.to_descriptor().states) == ["x", "x[1]", "x_1"]
    a, b = loop.parameters
    found = loop.to_descriptor(states=["x", "x[1]", "x_1"])
    assert found.A.tolist() == [[0, 1, 0], [-a, 0, -1], [1, 0, -b]]
