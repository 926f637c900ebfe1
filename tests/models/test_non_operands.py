"""Sequences and Nyquist arrays are public values, but take no part in arithmetic."""

import pytest

import polyinv_control as pc


def nyquist_array():
    return pc.inverse_nyquist_response("1/(s+1)", [0, 1])


@pytest.mark.parametrize("build", [pc.polymatrix, pc.rational, pc.pmd])
def test_operators_leave_them_to_python(build):
    for other in (pc.fundamental_sequence("s - 2"), nyquist_array()):
        with pytest.raises(TypeError, match="unsupported operand"):
            build("s") + other
        with pytest.raises(TypeError, match="unsupported operand"):
            other * build("s")


def test_an_array_takes_a_programs_own_attributes_but_keeps_its_values():
    array = nyquist_array()
    array.label = "first design"
    assert array.label == "first design"
    del array.label
    assert not hasattr(array, "label")
    with pytest.raises(AttributeError):
        array.omega = [2, 3]
