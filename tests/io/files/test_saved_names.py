"""Whatever its symbols and signals are called, a saved model loads."""

import numpy as np
import pytest
import scipy.io
import sympy
from loading import load_text, silently

import polyinv_control as pc

NAMES = "end endif until for syms dt Ts real name inputs pi e i exp tf A C G q z ω k² k_{1} x' a%b"
s, m = sympy.symbols("s end_")


def models_with(x):
    labels = {"inputs": [x.name], "outputs": [x.name], "name": x.name}
    column, row = sympy.Matrix([x, 1]), sympy.Matrix([[x, m]])
    yield pc.rational(sympy.Matrix([[x / (s + m), x * s]]), parameters=[x, m])
    yield pc.pmd(sympy.Matrix([[s + x, x], [1, s]]), column, row, parameters=[x, m], **labels)
    yield pc.rational(sympy.Matrix([m / (x + m)]), variable=x, parameters=[m])
    yield pc.pmd(sympy.Matrix([x + m]), 1, 1, variable=x, parameters=[m], dt=0.1)
    yield pc.polymatrix(sympy.Matrix([[x + 1, 2 * x**2]]), variable=x)
    yield pc.pmd(sympy.Matrix([x + 1]), sympy.Matrix([x]), 1, variable=x, dt=0.5, **labels)
    yield pc.rational(sympy.Matrix([1 / (x + 1)]), variable=x, delay=2)


def facts(model):
    names = ("dt", "parameters", "input_labels", "output_labels")
    return type(model), str(pc.rational(model)), [getattr(model, x, None) for x in names]


@pytest.mark.parametrize("name", NAMES.split())
def test_any_name_loads(tmp_path, name):
    for model in models_with(sympy.Symbol(name)):
        for suffix in (".txt", ".json", ".mat")[: 2 if hasattr(model, "subs") else 3]:
            pc.save(model, path := tmp_path / f"model{suffix}")
            assert facts(silently(pc.load, path)) == facts(model)


def test_a_shift_with_parameters_as_release_0_2_saved_it(tmp_path):
    text = "syms m\nq = tf('s')\ndt = 0.1\nG = [m/(q + m)]\n"
    assert silently(load_text, tmp_path, text, ".txt").dt == 0.1


def test_a_file_in_q_with_no_dt_says_what_was_taken(tmp_path):
    (text := tmp_path / "old.txt").write_text("syms q\nG = [1/(q + 2)]\n")
    arrays = {"num": np.ones(1), "den": np.array([1.0, 2]), "variable": "q"}
    scipy.io.savemat(mat := tmp_path / "old.mat", arrays)
    for path in (text, mat):
        with pytest.warns(UserWarning, match="taken as discrete.*dt="):
            assert pc.load(path).dt is True
        for dt in (0, True, 0.5):
            pc.save(silently(pc.load, path, dt=dt), new := path.with_stem("new"))
            assert silently(pc.load, new).dt == dt
