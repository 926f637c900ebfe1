"""Files with parameters and dead times that release 0.2.0 saved open whole."""

import pickle
from pathlib import Path

import numpy as np
import pytest
import sympy

import polyinv_control as pc
from polyinv_control.models.value import unwrap

FOLDER = Path(__file__).resolve().parents[1] / "data" / "release-0.2.0"
s, m, k = sympy.symbols("s m k")
lag = sympy.exp(-s / 3)
EXPECTED = {
    "delay": (pc.DelayMatrix, [3 * sympy.exp(-s / 2) / (2 * s + 1), sympy.exp(-2 * s) / s]),
    "delay-loop": (pc.DelayMatrix, [lag / (s + lag)]),
    "parametric-matrix": (pc.ParametricMatrix, [1 / (m * s**2 + k), k / 3]),
    "parametric-pmd": (pc.ParametricPMD, [s / (m * s**2 + k)]),
}


def opened(name):
    path = FOLDER / name
    return pickle.loads(path.read_bytes()) if path.suffix == ".pickle" else pc.load(path)


@pytest.mark.parametrize(
    "name",
    ["delay.mat", *(f"{x}.{suffix}" for x in EXPECTED for suffix in ("json", "txt", "pickle"))],
)
def test_a_model_opens_whole(name):
    model, (kind, entries) = opened(name), EXPECTED[Path(name).stem]
    assert isinstance(model, kind)
    assert sympy.simplify(pc.rational(model).to_sympy() - sympy.Matrix([entries])).is_zero_matrix
    if name.startswith("delay."):
        assert (model.input_labels, model.name) == (["a", "b"], "plant")
    if kind is pc.ParametricPMD:
        assert model.subs(m=1, k=2).output_labels == ["speed"]


def test_other_pickles_still_answer():
    assert unwrap(opened("computed.pickle")).tol == 1e-9
    assert opened("parametric-sequence.pickle").subs(k=3)[-2].item() == -3
    array = opened("delay-array.pickle")
    assert np.allclose(array.array[0, 0], np.exp(-2j * array.omega) / (1j * array.omega))
    for margins in (opened("margins.pickle"), array.margins(0.25)):
        assert margins.gain[0] == pytest.approx(np.pi, rel=1e-3)
        assert margins.lowest_gain[0] == 0
