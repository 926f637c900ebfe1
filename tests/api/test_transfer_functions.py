"""PMD.to_tf and sys(x)."""

from fractions import Fraction

import control
import numpy as np
import pytest
import sympy
from flint import fmpq
from oracles import METHODS, caught_warnings, exact_transfer, response_error, s, shared
from shared_data import MODELS, build

import polyinv_control as pc
from polyinv_control.models.value import unwrap


@pytest.mark.parametrize("method", METHODS)
def test_lowest_terms_labels_and_improper_entries(method):
    system = pc.pmd(
        "[s^2+2s+2, s+2; s+1, s+2]",
        "[1, s^3; 0, 0]",
        "[3, 0]",
        "[0, 0.5]",
        inputs=["force", "rate"],
        outputs="x",
        name="rig",
    )
    G = system.to_tf(method=method)
    assert [part.tolist() for part in G.num[0]] == [[3], [3, 0.5, 0.5, 0.5]]
    assert [part.tolist() for part in G.den[0]] == [[1, 1, 1]] * 2
    assert G.num[0][0].dtype == np.float64
    assert (G.input_labels, G.output_labels, G.name, G.dt) == (["force", "rate"], ["x"], "rig", 0)


@pytest.mark.parametrize(
    ("system", "dt"),
    [
        (lambda: pc.pmd("z-0.5"), True),
        (lambda: pc.pmd("z-0.5", dt=0.1), 0.1),
        (lambda: pc.pmd("q-0.5", dt=True), True),
        (lambda: pc.pmd("ρ-0.5"), 0),
        (lambda: pc.descriptor(0.5, 1, 1, E=1, dt=2), 2),
        (lambda: pc.pmd(control.tf(1, [1, -0.5], 0.25)), 0.25),
        (lambda: pc.inv("z-0.5"), True),
    ],
)
def test_time_base(system, dt):
    G = system().to_tf()
    assert (G.dt, type(G.dt) is bool) == (dt, dt is True)
    assert G.den[0][0].tolist() == [1, -0.5]


def test_constant_systems_and_matrix_fractions():
    with pytest.warns(UserWarning, match="descriptor"):
        assert pc.pmd([[2]], [[3]], [[1]]).to_tf().num[0][0].tolist() == [1.5]
    assert pc.pmd(control.ss([], [], [], [[2.0]])).to_tf().dt is None
    D, N = pc.polymatrix("[s+1, 1; 0, s]"), pc.polymatrix("[1, 2; s, 0]")
    assert D * pc.rational(pc.pmd(D, N, None)) == N == pc.rational(pc.pmd(D, None, N)) * D


def test_calls_have_python_controls_shapes():
    for A, B, C in (([[-1.0]], [[1.0]], [[2.0]]), (-np.eye(2), np.ones((2, 3)), np.eye(2))):
        reference = control.ss(A, B, C, 0)
        for x in (1j, [1j, 2], [3j]):
            for squeeze in (None, True, False):
                found, expected = pc.pmd(reference)(x, squeeze), reference(x, squeeze)
                assert np.shape(found) == np.shape(expected)
                np.testing.assert_allclose(found, expected)


def test_calls_at_poles_hidden_modes_and_extremes():
    system = pc.pmd("[s(s+1), 0; 0, s+2]", "[s; 1]", "[1, 1]")
    assert system(0) == system.dcgain() == 1.5
    with pytest.warns(RuntimeWarning, match="pole"):
        assert np.isinf(system([-2, 1])).tolist() == [True, False]
    assert pc.pmd("(s+1)^300", "(s+2)^300", 1)(1e5) == pytest.approx((100002 / 100001) ** 300)
    assert pc.pmd("1e400*s + 1e400", "1e400", 1)(1) == 0.5
    assert pc.pmd("[1, 1; 1, 1 + 1e-20*s]", "[0; 1e-20]", "[0, 1]")(2) == 0.5
    with pytest.raises(pc.SingularMatrixError):
        pc.pmd("[s, s; 1, 1]")(1j)


def test_coefficients_are_scaled_by_a_power_of_two_where_monic_ones_overflow():
    with caught_warnings():
        G = pc.pmd("(s + 1e100)^4").to_tf()
    den, scale = G.den[0][0], G.den[0][0][0]
    assert np.frexp(scale)[0] == 0.5
    assert G.num[0][0].tolist() == [scale]
    assert den[-1] == float(10**400 * Fraction(scale))
    with pytest.raises(OverflowError, match=r"to_ss\(\)"):
        pc.pmd("(s + 1e100)^7").to_tf()


def test_a_warning_when_rounding_spoils_the_response():
    with pytest.warns(pc.AccuracyWarning, match=r"to_ss\(\)"):
        pc.pmd("(z - 0.999)^8").to_tf()
    for harmless in ("(s^2 + 0.1)s^2", "(z - 1)^2 (z - 0.3)", "(s + 0.1)^12"):
        assert pc.pmd(harmless).to_tf().den[0][0][0] == 1


@shared(MODELS, lambda record: record["kind"] == "pmd")
def test_shared_models_are_correctly_rounded_or_say_so(record):
    system = build(record)
    exact = pc.rational(system)
    with caught_warnings() as caught:
        G = system.to_tf()
    # In the CD player's data, C B is made of entries that are themselves rounding noise.
    expected_advice = {"to_ss()", "tol="} if record["name"] == "mor_cdplayer" else {"to_ss()"}
    assert all(any(text in str(w.message) for text in expected_advice) for w in caught)

    # Agreement at a random point, as rationals, shows that the exact entries are right.
    x = fmpq(982451653, 715225739)
    expected = exact_transfer(record, x)
    for i, j in np.ndindex(exact.shape):
        top, bottom = unwrap(exact).ratio(i, j)
        assert top(x) == expected[i, j] * bottom(x)
        assert top.gcd(bottom) == 1
        scale = Fraction(G.den[i][j][0])
        assert scale == 1 or (np.frexp(float(scale))[0] == 0.5 and bottom.degree() >= 100)
        for found, polynomial in ((G.num[i][j], top), (G.den[i][j], bottom)):
            values = [float(Fraction(int(c.p), int(c.q)) * scale) for c in polynomial.coeffs()]
            assert found.tolist() == (values[::-1] or [0])

    values = np.array([float(Fraction(int(v.p), int(v.q))) for v in expected.entries()])
    found = system(int(x.p) / int(x.q), squeeze=False).ravel()
    np.testing.assert_allclose(found, values, rtol=1e-9, atol=1e-12 * np.abs(values).max())
    if not caught:
        omega = np.logspace(-3, 0.4 if record["dt"] else 3, 60)
        points = np.exp(1j * omega) if record["dt"] else 1j * omega
        assert response_error(G(points, squeeze=False), system(points, squeeze=False)) < 1e-6


def test_a_descriptor_system_against_sympy():
    E, A = (
        sympy.Matrix([[1, 0, 0], [0, 0, 1], [0, 0, 0]]),
        sympy.Matrix([[-2, 1, 0], [0, 1, 0], [1, 0, 3]]),
    )
    B, C = sympy.Matrix([1, 0, 2]), sympy.Matrix([[1, 1, 0], [0, 0, 1]])
    expected = C * (s * E - A).inv() * B
    assert pc.rational(pc.descriptor(A, B, C, E=E)) == pc.rational(expected)
