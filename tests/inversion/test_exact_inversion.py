"""Every exact method against the papers, SymPy and the shared models."""

import subprocess
import sys

import numpy as np
import pytest
import sympy
from flint import fmpq
from oracles import (
    KINDS,
    METHODS,
    RING,
    exact_value,
    random_polymatrix,
    random_square,
    s,
    shared,
    sympy_adj_det,
)
from paper_examples import PAPER_EXAMPLES
from shared_data import MODELS, is_square, matrix, size
from sympy.polys.matrices import DomainMatrix

import polyinv_control as pc
from polyinv_control.inversion.methods import buslowicz
from polyinv_control.inversion.recurrences import leverrier
from polyinv_control.models.value import unwrap, wrap


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("A", "adj", "det"), PAPER_EXAMPLES)
def test_paper_examples(method, A, adj, det):
    found_adj, found_det = pc.adj_det(A, method=method)
    assert found_adj == pc.polymatrix(adj)
    assert found_det == pc.polymatrix(det)[0, 0] == pc.det(A, method=method)
    assert pc.inv(A, method=method) == pc.rational(f"{adj}/({det})")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_methods_agree_with_sympy(kind, seed):
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    A = random_square(rng, kind)
    n = A.shape[0]
    B, C = random_polymatrix(rng, n, 2, 2, 0.6) * 0.25, random_polymatrix(rng, 3, n, 1, 0.6)
    adj, det = sympy_adj_det(A)
    for method in METHODS:
        found_adj, found_det = pc.adj_det(A, method=method)
        assert (found_adj.to_sympy(), found_det.as_expr()) == (adj.expand(), det), method
        assert pc.det(A, method=method).as_expr() == det
        if det == 0:
            for call in (pc.inv, lambda A, **options: pc.solve(A, B, **options)):
                with pytest.raises(np.linalg.LinAlgError, match="singular"):
                    call(A, method=method)
        else:
            assert A * pc.solve(A, B, method=method) == B
            H = pc.markov_parameters(pc.pmd(A, B, C), method=method)
            assert wrap(unwrap(H).matrix) * det == C * pc.polymatrix(adj) * B


@pytest.mark.parametrize("seed", range(12))
def test_hidden_block_structure(seed):
    rng = np.random.default_rng(seed)
    n = 9
    groups = rng.integers(0, 4, n)
    mask = groups[:, None] == groups if seed % 2 else groups[:, None] <= groups
    coefficients = rng.integers(1, 9, (2, n, n)) * mask
    if seed % 3 == 0:  # one singular block
        coefficients[:, groups == groups[0], 0] = 0
    A = pc.PolyMatrix.from_coefficients(
        coefficients[:, rng.permutation(n)][:, :, rng.permutation(n)]
    )
    B, C = random_polymatrix(rng, n, 2, 1, 0.2), random_polymatrix(rng, 2, n, 0, 0.2)
    expected_adj, expected_det = sympy_adj_det(A)
    for method in ("interpolation", "gauss-jordan", "inouye"):
        adj, det = pc.adj_det(A, method=method)
        assert (adj.to_sympy(), det.as_expr()) == (expected_adj.expand(), expected_det)
        assert pc.det(A, method=method) == det
        assert not det or pc.solve(A, B, method=method) * det == adj * B
    if det:
        assert pc.rational(pc.pmd(A, B, C)) * det == C * adj * B


def test_a_singular_block_is_found_even_where_no_input_reaches_it():
    A = pc.polymatrix("[s 0 0 0 0; 0 s 0 0 0; 0 0 s 0 0; 0 0 0 s s; 0 0 0 1 1]")
    with pytest.raises(pc.SingularMatrixError):
        pc.solve(A, np.eye(5)[:, :1])


@shared(MODELS, lambda record: is_square(record) and size(record) <= 64)
def test_adjugate_identity_on_shared_models(record):
    A = matrix(record)
    adj, det = pc.adj_det(A)
    assert adj * A == det * pc.polymatrix(np.eye(size(record)))
    expected = exact_value(record["A"], fmpq(3, 7)).det()
    assert det.eval(sympy.Rational(3, 7)) == sympy.Rational(int(expected.p), int(expected.q))


def sympy_det(A):
    return RING.to_sympy(DomainMatrix.from_Matrix(A.to_sympy()).convert_to(RING).det())


def test_reduction_gives_a_proper_matrix_and_a_unimodular_factor():
    rng = np.random.default_rng(1)
    improper = 0
    for _ in range(15):
        A = random_square(rng, "non-proper")
        improper += not (A.is_column_proper or A.is_row_proper)
        (R, U), (S, V) = pc.column_reduce(A), pc.row_reduce(A)
        assert (R, S) == (A * U, V * A)
        assert sympy_det(U) == sympy_det(V) == 1
        assert R.is_column_proper
        assert S.is_row_proper
        assert sum(R.column_degrees) == sum(S.row_degrees) == sympy.degree(sympy_det(A), s)
    assert improper > 5


def test_buslowicz_closing_check_catches_a_wrong_step(monkeypatch):
    class Faulty(leverrier.OwnColumns):
        def times(self, R, divisor):
            G, trace = super().times(R, divisor)
            return G, trace + (abs(divisor) == 1)

    monkeypatch.setattr(buslowicz, "OwnColumns", Faulty)
    with pytest.raises(ArithmeticError, match="closing check"):
        pc.det("[s 1 2; 3 s 4; 5 6 s]", method="buslowicz")


def test_small_problems_never_load_the_compiler():
    code = (
        "import sys, numpy as np, polyinv_control as pc\n"
        "A = pc.PolyMatrix.from_coefficients(np.random.default_rng(0).integers(-9, 9, (4, 6, 6)))\n"
        "pc.inv(A), pc.pmd(A).to_tf(), pc.det(A, method='buslowicz')\n"
        "print('numba' in sys.modules)"
    )
    result = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert result.stdout.strip() == "False"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "cramer"}, "unknown method 'cramer'"),
        ({"arithmetic": "double"}, "unknown arithmetic"),
        ({"method": "gauss-jordan", "arithmetic": "float"}, "gauss-jordan.*float"),
        ({"engine": "gpu"}, "unknown engine"),
        ({"engine": "serial", "workers": 2}, "serial.*workers=2"),
        ({"workers": 0}, "workers must be"),
        ({"progress": "yes"}, "progress must be"),
        ({"methods": "auto"}, "unknown argument 'methods'"),
    ],
)
def test_senseless_options_are_refused_by_name(options, message):
    with pytest.raises(pc.PolyinvError, match=message):
        pc.inv("[s]", **options)


def test_shapes_are_checked():
    with pytest.raises(pc.PolyinvError, match="A must be square, but it is 1×2"):
        pc.inv("[s, 1]")
    with pytest.raises(pc.PolyinvError, match="A is 1×1, but B is 2×1"):
        pc.solve("[s]", "[1; 2]")
