"""Floats read in bulk mean what `repr` writes."""

from decimal import Decimal

import numpy as np
import pytest

from polyinv_control.algebra.matrices.exact_matrix import from_packed
from polyinv_control.algebra.matrices.packing import NumberArray
from polyinv_control.algebra.scalars.decimals import shortest_decimals
from polyinv_control.inversion import dispatch
from polyinv_control.inversion.problem import Problem

COUNT = 20_000
RNG = np.random.default_rng(0)
EDGES = np.array([2.0**k for k in range(-1074, 1024)] + [float(f"1e{k}") for k in range(-323, 309)])
SAMPLES = {
    "normal": RNG.standard_normal(COUNT),
    "any bits": RNG.integers(1, 0x7FF << 52, COUNT).view(np.float64),
    "short": np.array(
        [float(f"{RNG.integers(1, 10**k)}e{RNG.integers(-30, 30)}") for k in [*range(1, 18)] * 999]
    ),
    "ties": np.ldexp(RNG.integers(2**52, 2**53, COUNT), RNG.integers(-8, 12, COUNT)),
    "single precision": RNG.standard_normal(COUNT).astype(np.float32).astype(np.float64),
    "edges": np.concatenate([EDGES, np.nextafter(EDGES[1:], 0), -np.nextafter(EDGES, np.inf)]),
    "largest": np.array([np.finfo(float).max, np.finfo(float).min]),
}


@pytest.mark.parametrize("kind", SAMPLES)
def test_shortest_decimals_are_those_of_repr(kind):
    values = SAMPLES[kind]
    with np.errstate(all="raise"):
        digits, powers, _ = shortest_decimals(values)
    found = [Decimal(f"{d}e{p}") for d, p in zip(digits.tolist(), powers.tolist(), strict=True)]
    assert found == [Decimal(repr(value)) for value in values.tolist()]


@pytest.mark.parametrize("method", ["interpolation", "buslowicz", "inouye", "pokorna"])
@pytest.mark.parametrize("kind", ["scaled", "short", "zero column"])
def test_scaled_rows_and_columns_are_undone(method, kind):
    rng = np.random.default_rng(1)
    array = rng.standard_normal((5, 6, 6)) * (rng.random((5, 6, 6)) < 0.8)
    if kind == "scaled":
        array *= 10.0 ** rng.integers(-9, 9, (6, 1)) * 10.0 ** rng.integers(-9, 9, 6)
    else:
        array = np.round(array * 4) / 4 * [kind == "short", 1, 10, 1, 125, 1]
    A = from_packed(NumberArray(array))
    B = A.part(range(6), [1, 2])
    ours, theirs = dispatch.Options(method), dispatch.Options("gauss-jordan")
    assert dispatch.adjugate(A, ours) == dispatch.adjugate(A, theirs)
    if kind != "zero column":
        C = from_packed(NumberArray(rng.standard_normal((1, 1, 6))))
        assert dispatch.divide(C, A, B, ours).num == dispatch.divide(C, A, B, theirs).num


def test_a_change_of_units_does_not_lengthen_the_integers():
    rng = np.random.default_rng(2)
    array, units = rng.standard_normal((2, 20, 20)), 10.0 ** rng.integers(-50, 50, 20)
    plain, scaled = (
        Problem(from_packed(NumberArray(x))).rough_bits
        for x in (array, units[:, None] * array / units)
    )
    assert scaled < 1.15 * plain


def test_a_determinant_builds_no_exact_entries():
    array = np.random.default_rng(3).standard_normal((2, 60, 60))
    array[:, :30, 30:] = 0
    for part in (array, array[:, :30, :30]):
        A = from_packed(NumberArray(part))
        assert dispatch.determinant(A).degree() == part.shape[1]
        assert "rows" not in vars(A)
