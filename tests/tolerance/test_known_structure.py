"""With tol= the order and the response are right; without, each answer is right or warned of.

POLYINV_SEEDS sets the number of cases in each family, for a longer run.
"""

import os

import numpy as np
import pytest
from known_systems import FAMILIES, modal, rotated, state_space
from oracles import caught_warnings, orthogonal
from pencils import assert_kronecker, kronecker_pencil, random_kronecker

import polyinv_control as pc

TOL = 1e-10
each_seed = pytest.mark.parametrize("seed", range(int(os.environ.get("POLYINV_SEEDS", 12))))
each_family = pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)


def assert_response(values, known):
    np.testing.assert_allclose(values, known.response, rtol=1e-6, atol=0)


@each_seed
@each_family
def test_with_a_tolerance(family, seed):
    known = family(np.random.default_rng(seed))
    system = pc.pmd(known.system)
    assert len(pc.poles(known.system, tol=TOL)) == known.order
    least = system.minreal(tol=TOL)
    assert least.A.shape == (known.order, known.order)
    assert_response(least(known.points, squeeze=False), known)
    assert_response(pc.pmd(system.to_ss(tol=TOL))(known.points, squeeze=False), known)
    with caught_warnings() as caught:
        G = system.to_tf(tol=TOL)
    assert all("rounded coefficients" in str(warning.message) for warning in caught)
    assert_response(G(known.points, squeeze=False), known)
    assert {len(bottom) - 1 for row in G.den for bottom in row} == {known.order}
    report = system.analyze(tol=TOL)
    assert (report.mcmillan_degree, report.normal_rank) == (
        known.order,
        min(*system.shape, known.order),
    )
    assert report.input_output_stable == known.stable
    if known.zeros is not None:
        assert len(report.transmission_zeros) == len(G.num[0][0]) - 1 == known.zeros


@each_seed
@each_family
def test_without_a_tolerance(family, seed):
    known = family(np.random.default_rng(seed))
    questions = [
        (lambda: len(pc.poles(known.system)), known.order),
        (lambda: pc.det(pc.pmd(known.system).minreal().A).degree(), known.order),
        (lambda: len(pc.pmd(known.system).to_tf().den[0][0]) - 1, known.order),
        (lambda: pc.pmd(known.system).analyze().input_output_stable, known.stable),
    ]
    if known.zeros is not None:
        questions += [
            (lambda: len(pc.zeros(known.system)), known.zeros),
            (lambda: len(pc.pmd(known.system).to_tf().num[0][0]) - 1, known.zeros),
        ]
    for number, (ask, right) in enumerate(questions):
        with caught_warnings() as caught:
            answer = ask()
        assert answer == right or any("tol=" in str(w.message) for w in caught), number


@each_seed
def test_a_rotated_pencil(seed):
    rng = np.random.default_rng(seed)
    right, left, infinite, finite = random_kronecker(rng)
    E, A = kronecker_pencil(right, left, infinite, finite)
    Q, Z = (orthogonal(rng, n) for n in E.shape)
    unit = 10 ** rng.uniform(-4, 4)
    pencil = pc.PolyMatrix.from_coefficients([-unit * Q @ A @ Z, Q @ E @ Z])
    form = right, left, infinite, unit * np.array(finite)
    assert_kronecker(pc.structure(pencil, tol=TOL), *form, rtol=1e-6)
    with caught_warnings() as caught:
        found = pc.structure(pencil)
    if not caught:
        assert_kronecker(found, *form, rtol=1e-6)
    with caught_warnings() as caught:
        assert len(pc.zeros(pencil)) == len(finite) or caught


@each_seed
def test_a_sound_model_gets_no_warning(seed):
    rng = np.random.default_rng(seed)
    order, unit = int(rng.integers(2, 9)), 10 ** rng.uniform(-4, 4)
    A, B, C = rotated(rng, *modal(rng, order, *rng.integers(1, 4, 2)))
    system = state_space(A * unit, B, C)
    assert system.analyze().mcmillan_degree == pc.structure(system).mcmillan_degree == order
    assert len(system.to_tf().den[0][0]) == order + 1
