"""The files that were published with release 0.2.0 open with their values, names and settings."""

import pickle
import re
from typing import NamedTuple

import numpy as np
import pytest
import sympy
from shared_data import SHARED
from sympy import Rational as R
from sympy import exp
from unpickling import read_by_a_fresh_process

import polyinv_control as pc

FOLDER = SHARED / "released" / "0.2.0"
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason=f"no {FOLDER}")
s, z, c, k, m, L, r = sympy.symbols("s z c k m L R")
lag = exp(-2 * s / 3)


class Model(NamedTuple):
    kind: type
    parts: list
    dt: float = 0
    inputs: list | None = None
    outputs: list | None = None


MODELS = {
    "polymatrix": Model(pc.PolyMatrix, [[[s**2 / 3 + 10**30, R(1, 10)], [-s, 2]]]),
    "rational": Model(
        pc.RationalMatrix, [[[1 / (z - R(1, 2)), 3], [0, z / (z**2 + R(1, 4))]]], True
    ),
    "pmd": Model(
        pc.PMD,
        [[[z**2 + R(1, 2), 1], [z, 2]], [[1], [0]], [[0, z]], [[2]]],
        0.1,
        ["force"],
        ["speed"],
    ),
    "delay": Model(
        pc.DelayMatrix,
        [[[3 * exp(-s / 4) / (7 * s + 1), 1 / s], [0, -2 * exp(-4 * s) / (s**2 + s + 1)]]],
        outputs=["level", "flow"],
    ),
    "delay-loop": Model(pc.DelayMatrix, [[[lag / (4 * s + lag)]]]),
    "formula": Model(pc.ParametricMatrix, [[[r / (L * s + r), L * s / 3]]]),
    "equations": Model(
        pc.ParametricPMD,
        [[[m * s**2 + c * s + k]], [[c * s + k]], [[1], [s]], [[0], [0]]],
        inputs=["r"],
        outputs=["x", "x'"],
    ),
    "computed": Model(
        pc.PMD,
        [[[s + 1, R(-1, 10)], [0, s + R("0.6666666666666666")]], [[1], [1]], [[1, 0]], [[0]]],
    ),
}
FILES = sorted(x.name for x in FOLDER.glob("*") if x.stem not in ("interface", "values"))


def opened(path):
    if path.suffix != ".pickle":
        return [pc.load(path)]
    return map(pickle.loads, (path.read_bytes(), read_by_a_fresh_process(FOLDER)[path.name]))


def test_every_model_has_its_files():
    assert {f"{x}.{suffix}" for x in MODELS for suffix in ("json", "txt", "pickle")} <= set(FILES)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES)
def test_a_published_file_opens_whole(name):
    path = FOLDER / name
    model = MODELS[path.stem]
    for value in opened(path):
        assert type(value) is model.kind
        assert (value.dt, value.dt is True) == (model.dt, model.dt is True)
        parts = [getattr(value, x) for x in "ABCD"] if len(model.parts) > 1 else [value]
        for part, rows in zip(parts, model.parts, strict=True):
            found, expected = part.to_sympy(), sympy.Matrix(rows)
            if name == "polymatrix.mat":  # a double cannot hold 1/3
                expected = expected.subs(R(1, 3), R(repr(1 / 3)))
            if name == "delay.mat":  # nor the 1/7 of a monic denominator
                point = {s: 1.5}
                difference = np.array((found - expected).subs(point), dtype=float)
                np.testing.assert_allclose(difference, 0, atol=1e-15)
            else:
                assert sympy.simplify(found - expected).is_zero_matrix
        symbols = set().union(*(sympy.Matrix(x).free_symbols for x in model.parts)) - {s, z}
        assert set(getattr(value, "parameters", ())) == symbols
        if model.kind is not pc.PolyMatrix:
            rows, columns = value.shape
            assert value.input_labels == (model.inputs or [f"u[{i}]" for i in range(columns)])
            assert value.output_labels == (model.outputs or [f"y[{i}]" for i in range(rows)])
        # Only a pickle held a model's tol.
        assert re.findall(r"tol = (\S+)", repr(value)) == ["1e-09"] * (name == "computed.pickle")
