"""Files that release 0.1.0 saved open whole, and what they hold still works."""

import pickle
from dataclasses import dataclass, replace
from pathlib import Path

import control
import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose, assert_array_equal
from shared_data import SHARED
from sympy import Matrix
from sympy import Rational as R
from sympy.polys.matrices import DomainMatrix
from unpickling import read_by_a_fresh_process

import polyinv_control as pc

OWN = Path(__file__).resolve().parents[1] / "data" / "release-0.1.0"
PUBLISHED = SHARED / "released"
needs_published = pytest.mark.skipif(not PUBLISHED.is_dir(), reason=f"no {PUBLISHED}")
ROUNDING = 1e-12  # a few operations in float64 on well-conditioned data
POINT = R(3, 2)  # no pole of any model here
s, z, q = sympy.symbols("s z q")
p = sympy.Symbol("p", positive=True)
PLANT = Matrix([[4 / (s + 1), 1 / (s + 2)], [1 / (s + 3), 5 / (s + 2)]])
OMEGA = np.array([0.5, 1, 2])


@dataclass(frozen=True)
class Model:
    kind: type
    parts: list  # the matrix, or A, B, C and D
    dt: float | bool | None = 0
    inputs: list | None = None
    outputs: list | None = None
    name: str | None = None


def matrix(rows, **signals):
    return Model(pc.PolyMatrix, [Matrix(rows)], **signals)


def rational(rows, **signals):
    return Model(pc.RationalMatrix, [Matrix(rows)], **signals)


def system(*parts, **signals):
    return Model(pc.PMD, [Matrix(part) for part in parts], **signals)


def from_powers(coefficients):
    terms = (Matrix(term.tolist()) * s**k for k, term in enumerate(coefficients))
    return sum(terms, sympy.zeros(*coefficients.shape[1:]))


MODELS = {
    "matrix-plain": matrix([[s**2 + 3, -s, 0], [R(1, 4), 2 * s + 1, 7]]),
    "matrix-huge": matrix([[(10**40 + 1) * s + R(2, 7), R(-1, 10**35)], [s**3 / 3, R(3, 10)]]),
    "matrix-discrete": matrix([[z - R(1, 2), 1], [0, z**2]], dt=0.25),
    "matrix-variable": matrix([[q**2 - 2, q], [1, 3]], dt=None),
    "matrix-symbol": matrix([[p + 1, 2], [0, p**2]], dt=None),
    "matrix-integers": matrix([[3 * s + 1, -2], [2**40 * s, s + 5]], dt=None),
    "matrix-floats": matrix([[s / 10**9 + R(1, 10), R(5, 2)], [3 * s, s + 1]], dt=None),
    "rational-plain": rational(PLANT),
    "rational-huge": rational([[(10**30 + 1) / (3 * s + 1), s**2 / 7]]),
    "rational-discrete": rational(
        [z / (z - R(1, 4)), 2], dt=0.5, inputs=["valve"], outputs=["level", "flow"], name="tank"
    ),
    "rational-symbol": rational([[1 / (p + 2), p]], dt=None),
    "pmd-plain": system([[s**2 + 3 * s + 2, 1], [0, s + 4]], [0, 1], [[s + 5, 0]], [R(1, 2)]),
    "pmd-huge": system([q / 3 + 10**25 + 1], [R(2, 7)], [q], [0]),
    "pmd-discrete": system(
        *([[z - R(1, 2), 0], [1, z + R(1, 4)]], [1, 0], [[0, 3]], [0]),
        dt=0.125,
        inputs=["heat"],
        outputs=["θ"],
        name="oven",
    ),
    "pmd-unspecified": system([z - R(3, 4)], [1], [2], [0], dt=True),
    "pmd-symbol": system([p + 3], [1], [2], [0]),
    "pmd-static": system(sympy.zeros(0, 0), sympy.zeros(0, 2), sympy.zeros(1, 0), [[2, -3]]),
}
PUBLISHED_MODELS = {
    "polymatrix": matrix([[s**2 / 3 + 10**30, R(1, 10)], [-s, 2]]),
    "rational": rational([[1 / (z - R(1, 2)), 3], [0, z / (z**2 + R(1, 4))]], dt=True),
    "pmd": system(
        *([[z**2 + R(1, 2), 1], [z, 2]], [1, 0], [[0, z]], [2]),
        dt=0.1,
        inputs=["force"],
        outputs=["speed"],
    ),
}
SUFFIXES = (".json", ".txt", ".mat")
ERRORS = {
    "PolyinvError": Exception,
    "InputError": ValueError,
    "InputTypeError": TypeError,
    "EntryIndexError": IndexError,
    "SingularMatrixError": np.linalg.LinAlgError,
    "RangeError": OverflowError,
    "LimitError": ValueError,
    "MemoryLimitError": MemoryError,
    "CheckError": ArithmeticError,
    "EngineError": RuntimeError,
    "MissingExtraError": ImportError,
    "FileAccessError": OSError,
    "MissingFileError": FileNotFoundError,
    "AccuracyWarning": UserWarning,
}


@pytest.fixture(params=["here", "fresh process"])
def unpickle(request):
    def read(name, folder=OWN):
        path = folder / f"{name}.pickle"
        if request.param == "here":
            return pickle.loads(path.read_bytes())
        return pickle.loads(read_by_a_fresh_process(folder)[path.name])

    return read


def assert_same(found, expected):
    assert found.shape == expected.shape
    assert (found - expected).applyfunc(sympy.cancel).is_zero_matrix


def transfer(model):
    if model.kind is not pc.PMD:
        return model.parts[0]
    A, B, C, D = model.parts
    return C * A.inv() * B + D if A.rows else D


def at_point(expression):
    return np.array(expression.subs(dict.fromkeys(expression.free_symbols, POINT)), dtype=float)


def parts_of(value):
    return [value.A, value.B, value.C, value.D] if isinstance(value, pc.PMD) else [value]


def check_model(value, model):
    assert type(value) is model.kind
    for found, expected in zip(parts_of(value), model.parts, strict=True):
        assert_same(found.to_sympy(), expected)
    G = transfer(model)
    if G.free_symbols:
        assert (value.dt, value.dt is True) == (model.dt, model.dt is True)
    if model.kind is not pc.PolyMatrix:
        assert value.input_labels == (model.inputs or [f"u[{i}]" for i in range(G.cols)])
        assert value.output_labels == (model.outputs or [f"y[{i}]" for i in range(G.rows)])
    if model.name:
        assert value.to_tf().name == model.name
    assert_allclose(np.reshape(value(float(POINT)), G.shape), at_point(G), rtol=ROUNDING)
    assert_same(pc.rational(value + value).to_sympy(), 2 * G)
    assert_same(pc.rational(-value).to_sympy(), -G)
    if model.kind is not pc.PMD:
        assert_same((value[:1, :] @ value.T).to_sympy(), G[:1, :] * G.T)
        assert hash(value) == hash(value.T.T)


def check_file(path, model):
    value = pc.load(path)
    if path.suffix == ".mat":
        check_mat(value, model)
        return
    if path.suffix == ".txt":  # text has no words for a symbol's assumptions
        model = replace(model, parts=[part.subs(p, sympy.Symbol("p")) for part in model.parts])
        if not model.parts[0].rows:
            model = rational(transfer(model))
    check_model(value, model)


def check_mat(value, model):
    """A .mat file holds doubles and the time base."""
    if not model.parts[0].rows:
        model = rational(transfer(model))
    assert type(value) is model.kind
    if transfer(model).free_symbols:
        assert (value.dt, value.dt is True) == (model.dt, model.dt is True)
    for found, expected in zip(parts_of(value), model.parts, strict=True):
        assert found.shape == expected.shape
        for entry, wanted in zip(found.to_sympy(), expected, strict=True):
            for a, b in zip(monic_fraction(entry), monic_fraction(wanted), strict=True):
                assert_allclose(a, b, rtol=ROUNDING)


def monic_fraction(entry):
    variable = next(iter(entry.free_symbols), s)
    top, bottom = (sympy.Poly(x, variable) for x in sympy.fraction(sympy.cancel(entry)))
    return [[float(c / bottom.LC()) for c in x.all_coeffs()] for x in (top, bottom)]


@pytest.mark.parametrize("name", MODELS)
def test_a_pickled_model(name, unpickle):
    check_model(unpickle(name), MODELS[name])


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("name", MODELS)
def test_a_saved_model(name, suffix):
    model = MODELS[name]
    if name == "matrix-variable" and suffix != ".json":
        model = replace(model, dt=True)  # these state no dt, and q now means a shift
    if name in ("matrix-integers", "matrix-floats") and suffix == ".txt":
        model = replace(model, dt=0)  # text has to name the variable, and s is continuous
    check_file(OWN / f"{name}{suffix}", model)


@needs_published
@pytest.mark.parametrize("name", PUBLISHED_MODELS)
def test_a_published_pickle(name, unpickle):
    check_model(unpickle(name, PUBLISHED), PUBLISHED_MODELS[name])


@needs_published
@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("name", PUBLISHED_MODELS)
def test_a_published_file(name, suffix):
    check_file(PUBLISHED / f"{name}{suffix}", PUBLISHED_MODELS[name])


def check_adjugate(adjugate, coefficients):
    ring = sympy.ZZ[s]
    A, found = (
        DomainMatrix.from_Matrix(x).convert_to(ring)
        for x in (from_powers(coefficients), adjugate.to_sympy())
    )
    determinant = A.det()
    assert determinant != 0
    assert (found * A).to_Matrix() == ring.to_sympy(determinant) * sympy.eye(A.shape[0])
    product = adjugate @ pc.PolyMatrix.from_coefficients(coefficients)
    assert product == pc.polymatrix((found * A).to_Matrix())
    constant = [[float(entry(0)) for entry in row] for row in found.to_list()]
    assert_allclose(adjugate.coefficients()[0], constant)


def test_an_adjugate_held_as_limbs(unpickle):
    coefficients = np.arange(288).reshape(8, 6, 6) ** 3 % 101 * 1001 - 9000
    check_adjugate(unpickle("matrix-limbs"), coefficients)


@needs_published
def test_the_published_adjugate(unpickle):
    check_adjugate(unpickle("adjugate", PUBLISHED), np.arange(384).reshape(6, 8, 8) ** 3 % 19 - 9)


def test_pickled_sequences(unpickle):
    # The inverse is [1, -1; 0, 0] / (s - 2) + [0, 0; 0, 1].
    residue, constant = Matrix([[1, -1], [0, 0]]), Matrix([[0, 0], [0, 1]])
    far, near = unpickle("laurent-infinity"), unpickle("laurent-point")
    assert (far.order, near.order, far.shape) == (0, -1, (2, 2))
    assert [far.exact(k) for k in (0, -1, -40)] == [constant, residue, 2**39 * residue]
    assert [near.exact(k) for k in (-1, 0, 1)] == [residue, constant, sympy.zeros(2)]
    assert far.polynomial_part().to_sympy() == constant
    assert_allclose(near.to_tf(2)(3), [[1, -1], [0, 1]], rtol=ROUNDING)
    markov = unpickle("laurent-markov")  # s^2/(s + 2)
    assert [markov[k].item() for k in (2, 1, 0, -1, -2)] == [0, 1, -2, 4, -8]


def test_a_pickled_structure(unpickle):
    found = unpickle("structure")  # [1, s] (s + 1)/(s + 2)
    assert type(found) is type(pc.structure("[s]"))
    assert (found.normal_rank, found.mcmillan_degree) == (1, 2)
    assert (list(found.finite_poles), list(found.finite_zeros)) == ([-2], [-1])
    assert (found.infinite_pole_orders, found.infinite_zero_orders) == ([1], [])
    assert (found.right_indices, found.left_indices) == ([1], [])
    assert "McMillan degree" in repr(found)


def test_a_pickled_analysis(unpickle):
    found = unpickle("analysis")  # (s + 2) x = u, y = s^2 x
    expected = {
        "regular": True,
        "discrete": False,
        "order": 1,
        "index": 0,
        "proper": False,
        "internally_stable": True,
        "input_output_stable": False,
        "impulsive_modes": 0,
        "controllable": True,
        "observable": True,
        "controllable_at_infinity": True,
        "observable_at_infinity": True,
        "normal_rank": 1,
        "mcmillan_degree": 2,
        "poles": [-2],
        "transfer_poles": [-2],
        "input_decoupling_zeros": [],
        "output_decoupling_zeros": [],
        "invariant_zeros": [0, 0],
        "transmission_zeros": [0, 0],
    }
    assert {name: np.asarray(getattr(found, name)).tolist() for name in expected} == expected
    assert type(found) is type(pc.pmd("[s]").analyze())
    assert "continuous" in repr(found)


def test_a_pickled_descriptor(unpickle):
    found = unpickle("descriptor")
    expected = [[[-1, 2], [0, 1]], [[1], [3]], [[4, 0]], [[5]], [[1, 0], [0, 0]]]
    assert type(found) is type(pc.pmd("[s]").to_descriptor())
    assert [part.tolist() for part in found] == expected
    assert [getattr(found, name).tolist() for name in "ABCDE"] == expected


def test_a_pickled_response(unpickle):
    found = unpickle("response")  # the step response of s^2/(s + 2) is δ(t) - 2 exp(-2t)
    decay = np.exp(-2 * np.array([0, 0.5, 1]))
    assert isinstance(found, control.TimeResponseData)
    assert type(found) is type(pc.pmd("[s + 1]").step_response([0, 1]))
    assert_array_equal(found.time, [0, 0.5, 1])
    assert_allclose(found.outputs, -2 * decay, rtol=ROUNDING)
    assert_allclose(found.states.ravel(), (1 - decay) / 2, atol=ROUNDING)
    assert (found.impulses.ravel().tolist(), found.lookahead) == ([1], 0)
    assert not found.jump.any() and not found.state_impulses.any()
    assert found.plot().axes.shape == (1, 1)


DELAY = np.array([[0.1, 0.2], [0.3, 0.1]])
COMPENSATORS = {"precompensator": np.diag([1, 2]), "postcompensator": np.diag([3, 1])}
ARRAYS = {
    "rational": {},
    "direct": {},
    "pmd": {},
    "tf": {},
    "measured": {},
    "used": {},
    "delayed": {"delay": DELAY},
    "compensated": COMPENSATORS,
}


@pytest.mark.parametrize("name", ARRAYS)
def test_a_pickled_nyquist_array(name, unpickle):
    found, keywords = unpickle(f"nyquist-{name}"), ARRAYS[name]
    G = np.array([sympy.lambdify(s, PLANT)(1j * w) for w in OMEGA])
    Q = G * np.exp(-1j * OMEGA[:, None, None] * keywords.get("delay", 0))
    Q = keywords.get("postcompensator", np.eye(2)) @ Q @ keywords.get("precompensator", np.eye(2))
    expected = np.moveaxis(Q if name == "direct" else np.linalg.inv(Q), 0, -1)
    assert found.inverse == (name != "direct")
    assert_array_equal(found.omega, OMEGA)
    assert_array_equal(found.contour, 1j * OMEGA)
    assert_allclose(found.array, expected, rtol=ROUNDING)
    ratios = abs(expected[[0, 1], [1, 0]] / expected[[0, 1], [0, 1]])
    assert_allclose(found.row_ratios, ratios, rtol=ROUNDING)
    assert_allclose(found.perron_root, np.sqrt(ratios.prod(axis=0)), rtol=ROUNDING)

    # The stable gains need the stored plant, not only the stored samples.
    is_measured = name in ("measured", "used")
    plant = control.frd(np.moveaxis(G, 0, -1), OMEGA) if is_measured else pc.rational(PLANT)
    respond = pc.direct_nyquist_response if name == "direct" else pc.inverse_nyquist_response
    fresh, unstable_poles = respond(plant, OMEGA, **keywords), 0 if is_measured else None
    assert type(found) is type(fresh)
    assert_allclose(found.stable_gains(unstable_poles), fresh.stable_gains(unstable_poles))
    assert found.summary().splitlines()[1:] == fresh.summary().splitlines()[1:]


def test_a_pickled_nyquist_array_plots():
    found = pickle.loads((OWN / "nyquist-compensated.pickle").read_bytes())
    assert found.plot().axes.shape == (2, 2)


def test_pickled_errors(unpickle):
    errors = {type(error).__name__: error for error in unpickle("errors")}
    assert errors.keys() == ERRORS.keys()
    for name, error in errors.items():
        assert str(error) == "as stored"
        assert isinstance(error, ERRORS[name])
        assert isinstance(error, getattr(pc, name, pc.PolyinvError))
