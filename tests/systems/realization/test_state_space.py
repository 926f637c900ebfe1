"""State space and descriptor forms keep the response and the stability."""

import control
import numpy as np
import pytest
import scipy.linalg
from oracles import random_polymatrix, random_unimodular, response_error, shared
from shared_data import MODELS, build

import polyinv_control as pc
from polyinv_control.models.value import unwrap


def boundary(system, count=150):
    poles = np.abs(system.poles())
    if system.dt:
        return np.exp(1j * np.logspace(-3, 0.49, count))
    return 1j * np.geomspace(poles[poles > 0].min() / 30, poles.max() * 10, count)


@shared(MODELS, lambda record: record["kind"] != "polymatrix" and record["name"] != "slicot_ag08bd")
def test_state_space_of_shared_models(record):
    system = build(record) if record["kind"] == "pmd" else pc.pmd(build(record))
    points = boundary(system)
    expected = system(points, squeeze=False)
    minimal = system.minreal()
    for model in {id(unwrap(m).model): m for m in (system, minimal)}.values():
        realization = model.to_ss()
        assert response_error(realization(points, squeeze=False), expected) < 1e-8
        assert realization.dt == system.dt
    poles = pc.poles(system)
    assert (
        minimal.to_ss().nstates == len(poles)
        if len(poles) < 100
        else realization.nstates == len(poles)
    )
    if not system.dt and (poles.real < 0).all():
        assert (np.linalg.eigvals(realization.A).real < 0).all()


@pytest.mark.parametrize(
    "text",
    [
        "1/(" + "".join(f"(s+{k}/3)" for k in range(1, 41)) + ")",
        "1/(s^2 + 0.002s + 1)^8",
        "1/(z - 0.999)^8",
        "+".join(f"{k}/(s^2 + 0.01s + {1 + k / 10})" for k in range(1, 26)),
        "[1, s; 0, 1] * [1/(s^2+0.01s+1)^6, 1/(s+1)^9; 1/(s^2+0.01s+1.1)^5, 1/(s+3)^2]",
    ],
    ids=["many lags", "repeated resonance", "discrete cluster", "many resonances", "two by two"],
)
def test_high_order_models_keep_response_and_stability(text):
    G = pc.rational(text)
    realization = pc.pmd(G).to_ss()
    omega = np.concatenate([np.logspace(-4, 0.4, 60), np.linspace(0.9, 2, 200)])
    points = np.exp(1j * omega) if G.dt else 1j * omega
    A, B, C, D = control.ssdata(realization)
    found = [C @ np.linalg.solve(x * np.eye(len(A)) - A, B) + D for x in points]
    assert response_error(np.moveaxis(found, 0, -1), G(points)) < 1e-8
    poles = np.linalg.eigvals(A)
    assert (np.abs(poles) < 1 if G.dt else poles.real < 0).all()
    assert realization.nstates == len(pc.poles(G))


@pytest.mark.parametrize("seed", range(12))
def test_split_and_descriptor_form_of_any_pmd(seed):
    rng = np.random.default_rng(seed)
    A = random_unimodular(rng, 3) * (random_polymatrix(rng, 3, 3, seed % 3) + "diag([s, 1, 20])")
    B, C, D = (
        random_polymatrix(rng, *shape, rng.integers(3)) for shape in ((3, 2), (1, 3), (1, 2))
    )
    system, points = pc.pmd(A, B, C, D), np.array([0.2j, 1 + 1j, 7j])
    proper, polynomial = system.split()
    assert polynomial == pc.markov_parameters(system).polynomial_part()
    assert not proper.D.any()
    assert proper.nstates == pc.det(A).degree()
    assert response_error(proper(points) + polynomial(points), system(points)) < 1e-9
    first_order = pc.descriptor(**system.to_descriptor()._asdict())
    assert pc.rational(first_order) == pc.rational(system)
    assert pc.det(first_order.A).monic() == pc.det(A).monic()


def test_state_space_keeps_the_users_states():
    plant = control.ss([[-1, 1000], [0, -2]], [[0], [3]], [[0.1, 0]], 4, inputs="u", name="tank")
    back = pc.pmd(plant).to_ss()
    for found, expected in zip(control.ssdata(back), control.ssdata(plant), strict=True):
        np.testing.assert_array_equal(found, expected)
    assert (back.name, back.input_labels) == ("tank", ["u"])
    E = scipy.linalg.block_diag(1, 0)
    np.testing.assert_array_equal(
        pc.descriptor(plant.A, plant.B, plant.C, E=E).to_descriptor().E, E
    )


def test_an_improper_model_names_split():
    with pytest.raises(pc.PolyinvError, match=r"split\(\)"):
        pc.pmd(control.tf([[[1], [1, 0]]], [[[1, 1], [1]]])).to_ss()
