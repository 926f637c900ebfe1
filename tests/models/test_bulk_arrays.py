"""Matrices that stay in their float arrays, dense or sparse, against the same entry by entry."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import polyinv_control as pc
from polyinv_control.algebra.matrices.building import block, identity
from polyinv_control.algebra.matrices.exact_matrix import from_coefficients, from_table
from polyinv_control.algebra.scalars.decimals import shortest_decimals
from polyinv_control.algebra.unification import pencil
from polyinv_control.models.value import unwrap


def random_array(seed, kind):
    rng = np.random.default_rng(seed)
    array = rng.normal(size=(70, 70)) * 10.0 ** rng.integers(-20, 20, (70, 70))
    array *= rng.random(array.shape) < 0.04
    return array if kind == "dense" else scipy.sparse.coo_array(array)


def as_table(matrix):
    return from_table(from_coefficients(list(matrix.floats)).rows)


@pytest.mark.parametrize("first", ["dense", "sparse"])
@pytest.mark.parametrize("second", ["dense", "sparse"])
def test_operations_in_bulk(first, second):
    A, E = from_coefficients([random_array(0, first)]), from_coefficients([random_array(1, second)])
    lines = list(range(69, 2, -1))

    def operations(A, E):
        P = pencil(E, A)
        return P, -P, P.T, P.part(lines, lines), block([[P, None], [-A, E.T]])

    found = operations(A, E)
    assert not any("rows" in vars(matrix) for matrix in (A, E, *found))
    for mine, wanted in zip(found, operations(as_table(A), as_table(E)), strict=True):
        assert (mine.degree, hash(mine)) == (wanted.degree, hash(wanted))
        assert mine == wanted
        assert mine.rows == wanted.rows
    assert found[0] != found[1]


def test_entries_that_floats_cannot_hold_are_not_rounded_beside_them():
    third, large = unwrap(pc.polymatrix("1/3")), from_coefficients([np.array([[2**60 + 1]])])
    for small in (third, large):
        assert block([[identity(70), None], [None, small]]).entry(70, 70) == small.entry(0, 0)


def test_sparse_input_of_other_kinds():
    places = [0, 0, 5], [1, 1, 7]
    for values, wanted in (
        (np.array([1, 2, 2**60 + 1]), [3, 2**60 + 1]),
        (np.array([0.25, 0.5, 0.1], dtype=np.float32), [Fraction(3, 4), Fraction(1, 10)]),
        (np.array([1, 2, 0.1], dtype=complex), [3, Fraction(1, 10)]),
    ):
        A = pc.polymatrix(scipy.sparse.coo_matrix((values, places), (80, 80)))
        assert [A[place].as_expr() for place in ((0, 1), (5, 7))] == wanted
    with pytest.raises(ValueError, match=r"A\[5, 7\].*finite"):
        pc.polymatrix(scipy.sparse.coo_array(([1, 2, np.nan], places), (9000, 9000)))


def test_the_users_sparse_array_is_neither_changed_nor_shared():
    given = scipy.sparse.csr_array(random_array(2, "sparse"))
    A, before = pc.polymatrix(given), given.toarray()
    given.data[:] = 0
    np.testing.assert_array_equal(A.coefficients()[0], before)


def test_the_excess_of_a_decimal_over_its_float():
    rng = np.random.default_rng(0)
    values = rng.normal(size=500) * 10.0 ** rng.integers(-280, 280, 500)
    values = np.concatenate([values, [0.1, -0.3, 0.5, 1e22, 1e23, 2.0**-30, 123456.789]])
    wanted = [float(Fraction(repr(x)) - Fraction(x)) for x in values.tolist()]
    assert (np.abs(shortest_decimals(values).excesses - wanted) <= 1e-29 * np.abs(values)).all()


@pytest.fixture
def huge():
    size = 30_000
    A = scipy.sparse.diags_array(-0.1 * np.arange(1, size + 1)).tocsc()
    return A, np.ones((size, 2)), np.ones((1, size)), 2 * scipy.sparse.eye_array(size, format="csc")


def test_a_huge_sparse_model_loads_prints_pickles_and_saves(huge, tmp_path):
    scipy.io.savemat(tmp_path / "given.mat", dict(zip("ABCE", huge, strict=True)))
    system = pc.load(tmp_path / "given.mat")
    assert "2*s + 0.1" in repr(system)
    pc.save(system, tmp_path / "saved.mat")
    wanted = (1 / (2j - huge[0].diagonal())).sum()
    for copy in (system, pc.load(tmp_path / "saved.mat"), pickle.loads(pickle.dumps(system))):
        assert copy.A == system.A
        assert (-copy)[0, 1](1j) == pytest.approx(-wanted, rel=1e-10)


@pytest.mark.parametrize(
    "call",
    [
        lambda system, _: system.poles(),
        lambda system, _: system.poles(tol=1e-10),
        lambda system, _: system.zeros(),
        lambda system, _: system.to_tf(),
        lambda system, _: system.to_ss(),
        lambda system, _: system.analyze(),
        lambda system, _: system.step_response(),
        lambda system, _: system.to_descriptor(),
        lambda system, _: system + system,
        lambda system, _: pc.det(system.A),
        lambda system, _: pc.inv(system.A),
        lambda system, folder: pc.save(system, folder / "model.json"),
        lambda system, folder: pc.save(system, folder / "model.txt"),
    ],
)
def test_what_needs_every_entry_of_a_huge_model_is_refused(huge, call, tmp_path):
    with pytest.raises(ValueError, match=r"sparse .* can be evaluated"):
        call(pc.descriptor(*huge[:3], E=huge[3]), tmp_path)
