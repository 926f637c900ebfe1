"""A gain that underflows or overflows is no zero or pole of the plant."""

import numpy as np
import pytest

import polyinv_control as pc

BEYOND = "gain is beyond float64's range at ω = "


def test_a_long_chain_is_not_singular():
    unit = np.eye(100)
    stiffness = 2 * unit - np.eye(100, k=1) - np.eye(100, k=-1)
    A = pc.PolyMatrix.from_coefficients([stiffness, unit / 10, unit])
    with pytest.warns(pc.AccuracyWarning, match=f"^the plant's {BEYOND}100;"):
        array = pc.inverse_nyquist_response(pc.pmd(A, unit[:, :1], unit[-1:]), [1, 100])
    assert array.singular_omega.tolist() == [100]


@pytest.mark.parametrize("delay", [None, 1])
@pytest.mark.parametrize(
    ("response", "G", "cause"),
    [
        (pc.inverse_nyquist_response, "s^3 (s^2 + 4)/(s + 1)^100", "singular"),
        (pc.direct_nyquist_response, "(s + 1)^100/(s^3 (s^2 + 4))", "infinite"),
    ],
)
def test_each_frequency_gets_its_own_cause(response, G, cause, delay):
    with pytest.warns(pc.AccuracyWarning, match=f"{cause} at ω = 0, 2; .*{BEYOND}1e.04;"):
        response(G, [0, 1, 2, 1e4], delay=delay)


def test_a_gain_that_underflows_everywhere():
    G = "1/(s + 1000)^110"
    with pytest.warns(pc.AccuracyWarning, match=BEYOND):
        pc.inverse_nyquist_response(G)
    with pytest.raises(pc.SingularMatrixError, match="or its gain is beyond"):
        pc.inverse_nyquist_response(G, delay=1)
    with pytest.raises(pc.SingularMatrixError, match=r"every frequency$"):
        pc.inverse_nyquist_response("[1, 2; 2, 4]/(s + 1000)^110")
