"""Long exact work is announced once, before any of it is done."""

import warnings

import numpy as np
import pytest
from flint import fmpq, fmpq_poly
from oracles import METHODS
from scipy.linalg import block_diag

import polyinv_control as pc
from polyinv_control.algebra.matrices.exact_fraction import ExactFraction
from polyinv_control.algebra.matrices.exact_matrix import from_packed, from_table
from polyinv_control.algebra.matrices.packing import NumberArray
from polyinv_control.engines import long_work
from polyinv_control.engines.base import Engine
from polyinv_control.errors import LongWorkWarning
from polyinv_control.inversion import dispatch, selection
from polyinv_control.inversion.modular import remainders
from polyinv_control.inversion.problem import Problem
from polyinv_control.models.value import wrap


def pencil_of(A):
    return wrap(from_packed(NumberArray(np.array([A, np.eye(len(A))]))))


@pytest.mark.parametrize("method", METHODS)
def test_the_warning_comes_before_the_work(method, monkeypatch):
    monkeypatch.setattr(dispatch, "choose_solver", lambda *_: pytest.fail)
    A = pencil_of(np.random.default_rng(0).standard_normal((500, 500)))
    with warnings.catch_warnings():
        warnings.simplefilter("error", LongWorkWarning)
        with pytest.raises(LongWorkWarning, match="exact determinant will take about"):
            pc.det(A, method=method, engine="serial")


@pytest.mark.parametrize("call", [pc.det, pc.adj_det])
def test_blocks_are_announced_together(call, monkeypatch):
    monkeypatch.setattr(dispatch, "expected_seconds", lambda *_: 0.4 * long_work.LONG_SECONDS)
    A = pencil_of(block_diag(*np.random.default_rng(0).standard_normal((3, 4, 4))))
    with pytest.warns(LongWorkWarning, match="about 12 seconds") as caught:
        call(A)
    assert len(caught) == 1


def test_the_estimate_knows_that_interpolation_will_run_out_of_primes():
    array = np.zeros((6000, 4, 4))
    array[[0, -1]] = np.random.default_rng(0).standard_normal((2, 4, 4))
    array[0] *= 1e200
    array[-1] /= 1e200
    problem = Problem(from_packed(NumberArray(array)))
    with pytest.raises(pc.PolyinvError, match="too few small primes"):
        selection.choose_solver("interpolation", "exact", Engine())(problem)
    auto, slow = (
        selection.expected_seconds(m, problem, Engine()) for m in ("auto", "gauss-jordan")
    )
    assert auto == slow


def test_a_long_cancellation_is_announced_and_right(monkeypatch):
    monkeypatch.setattr(long_work, "_TIMED_SECONDS", 0)
    monkeypatch.setattr(long_work, "LONG_SECONDS", 0)
    monkeypatch.setattr(long_work, "_UNITS", [("seconds", 1e-9)])
    # The first entries share more with the denominator than the last does.
    long, short = fmpq_poly([3**2000, 1, 1]), fmpq_poly([fmpq(1, 7), 1])
    tops = [long * short * fmpq_poly([k, 1]) for k in range(3)] + [long * 5]
    with pytest.warns(LongWorkWarning, match="cancelling a common factor"):
        top, bottom = ExactFraction(from_table([tops]), long * short**2).least
    assert bottom == short**2 and [x * long for x in top.rows[0]] == tops


def test_combining_very_many_residues_is_announced_and_right(monkeypatch):
    monkeypatch.setattr(remainders, "_SECONDS_PER_RESIDUE", 1)
    a, b = 3**3000, 7**1500
    with pytest.warns(LongWorkWarning, match="combining the exact result"):
        det = pc.det(f"[s + {a}, {b}; {b}, s - 1]", method="interpolation")
    assert det.all_coeffs() == [1, a - 1, -a - b * b]
