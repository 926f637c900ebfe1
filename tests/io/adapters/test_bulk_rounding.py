"""The way from limbs to a TransferFunction, against Fraction arithmetic and SymPy's gcd."""

import math
import pickle
import random
import warnings
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import fmpq, fmpq_poly

import polyinv_control as pc
from polyinv_control.algebra.evaluation.frequencies import probe_points, rough_roots
from polyinv_control.algebra.matrices.coprimality import proving_prime
from polyinv_control.algebra.matrices.exact_fraction import ExactFraction
from polyinv_control.algebra.matrices.exact_matrix import from_packed, from_table
from polyinv_control.algebra.matrices.limb_scaling import scaled
from polyinv_control.algebra.matrices.packing import LIMB_BITS, LimbArray, to_limbs
from polyinv_control.io.adapters import response_check
from polyinv_control.io.adapters.coefficients import RoundedEntries
from polyinv_control.io.adapters.to_control import rounded_transfer_function
from polyinv_control.models.value import unwrap, wrap

PRIME = proving_prime(fmpq_poly([1, 1]))


def in_limbs(table, rows=None, columns=None):
    """Lists of integers, lowest power first, stored in reverse; only zeros are rounded."""
    shape, length = (len(table), len(table[0])), max(len(entry) for row in table for entry in row)
    flat = [x for row in table for entry in row for x in (entry + [0] * length)[:length][::-1]]
    count = max(x.bit_length() for x in flat) // LIMB_BITS + 2
    limbs = to_limbs(flat, count).reshape(count, *shape, length).astype(np.int32)
    places = np.arange(length)[::-1]
    nearest = np.moveaxis(np.where(limbs.any(axis=0), np.nan, 0.0)[..., places], -1, 0)
    rows, columns = rows or [fmpq(1)] * shape[0], columns or [fmpq(1)] * shape[1]
    return from_packed(LimbArray(limbs, places, rows, columns, nearest))


def fraction(value):
    return Fraction(int(value.p), int(value.q))


def times(*factors):
    return [int(x) for x in math.prod(map(fmpq_poly, factors)).coeffs()]


def exact_entry(top, bottom):
    """In lowest terms with a monic denominator, highest power first."""
    top, bottom = (
        sympy.Poly([fraction(x) for x in part.coeffs()[::-1]] or [0], sympy.Dummy(), domain="QQ")
        for part in (top, bottom)
    )
    top = top.replace(top.gen, bottom.gen)
    common = top.gcd(bottom)
    parts = [[fraction(x) for x in part.exquo(common).all_coeffs()] for part in (top, bottom)]
    return [[x / parts[1][0] for x in part] for part in parts]


def quiet_tf(G):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pc.AccuracyWarning)
        return rounded_transfer_function(G)


def assert_correctly_rounded(G):
    T = quiet_tf(G)
    for i, j in np.ndindex(G.shape):
        top, bottom = exact_entry(G.num.entry(i, j), G.den)
        shift = Fraction(T.den_array[i, j][0])
        assert math.frexp(shift)[0] == 0.5
        assert shift == 1 or not all(1e-307 < abs(x) < 1e308 for x in top + bottom if x)
        assert T.num_array[i, j].tolist() == [float(x * shift) for x in top]
        assert T.den_array[i, j].tolist() == [float(x * shift) for x in bottom]
        assert [[fraction(x) for x in p.coeffs()[::-1]] or [0] for p in G.ratio(i, j)] == [
            top,
            bottom,
        ]
    return T


@pytest.mark.parametrize("packed", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_planted_factors_and_scaled_rows(seed, packed):
    rng = random.Random(seed)

    def polynomial(degree):
        return [
            rng.choice([-1, 1]) * (rng.getrandbits(rng.randint(1, 150)) + 1)
            for _ in range(degree + 1)
        ]

    # The first factor is constant modulo the usual prime, which would overlook it.
    hidden, plain = [1, PRIME if seed % 2 else 5], polynomial(2)
    bottom = times(hidden, plain, polynomial(3))
    table = [
        [times(hidden, polynomial(3)), times(plain, polynomial(1)), [], polynomial(0)],
        [polynomial(5), polynomial(8), times(bottom, [3]), [*polynomial(2), PRIME]],
        [times([PRIME], polynomial(4)), [bottom[0] + PRIME, *bottom[1:]], [0, 0, 7], polynomial(2)],
    ]
    rows = [fmpq(3, 7) ** rng.randint(-60, 60), fmpq(-1, PRIME), fmpq(10) ** (80 * (seed % 6))]
    top = in_limbs(table, rows, [fmpq(rng.randint(1, 99), rng.randint(1, 99)) for _ in range(4)])
    G = ExactFraction(top if packed else from_table(top.rows), fmpq_poly(bottom) / 11)
    T = assert_correctly_rounded(G)
    assert G.coprime[1].tolist() == [True, True, False, True]
    assert G.coprime[0].tolist() == [False, False, False, True]
    assert pc.rational(T) == pc.rational(pickle.loads(pickle.dumps(T))) == wrap(G)


@pytest.mark.parametrize("seed", range(8))
def test_ties_and_near_ties(seed):
    rng = random.Random(seed)
    divisor = rng.getrandbits(30 * seed) * 2 + 3

    def near_tie():
        tie = (2**53 + 2 * rng.getrandbits(52) + 1) * divisor << rng.randint(0, 120)
        return rng.choice([-1, 1]) * (tie + rng.choice([-1, 0, 1]) * 2 ** rng.randint(0, 40))

    table = [[[near_tie() for _ in range(100)] for _ in range(3)] for _ in range(60)]
    floats = scaled(in_limbs(table), fmpq(1, divisor)).packed.floats()
    expected = [[[float(Fraction(x, divisor)) for x in entry] for entry in row] for row in table]
    assert np.moveaxis(floats, 0, -1).tolist() == expected


@pytest.mark.parametrize("power", [-1200, -1130, -1080, 960, 1100])
def test_the_ends_of_the_range(power):
    rng = random.Random(power)
    table = [[[rng.getrandbits(bits) + 1 for _ in range(3)] for bits in range(40, 80, 2)]]
    assert_correctly_rounded(ExactFraction(in_limbs(table, [fmpq(2) ** power]), fmpq_poly([1, 3])))


def test_a_factor_of_all_entries_leaves_the_least_denominator():
    table = [[times([1, PRIME], [k, 1]) for k in range(3)]]
    G = ExactFraction(in_limbs(table), fmpq_poly(times([1, PRIME], [1, 0, 2])))
    assert_correctly_rounded(G)
    assert G.least[1] == fmpq_poly([1, 0, 2]) / 2


def test_an_inverse_goes_there_and_back_without_building_its_entries():
    integers = np.random.default_rng(0).integers(-9, 10, (6, 10, 10))
    inverse = pc.inv(pc.PolyMatrix.from_coefficients(integers), method="interpolation")
    G = unwrap(inverse)
    assert isinstance(G.num.packed, LimbArray)
    T = inverse.to_tf()
    back = unwrap(pc.rational(T))
    assert not G.known
    assert all("rows" not in vars(top) for top in (G.num, G.least[0], back.num))
    assert wrap(back) == inverse
    corner = [float(x) for x in exact_entry(G.num.entry(9, 0), G.den)[0]]
    assert T.num_array[9, 0].tolist() == corner
    T.den_array[0, 0][1] += 1
    assert T.den_array[0, 0][1] != T.den_array[0, 1][1]
    assert pc.rational(T) != inverse


def test_verdicts_in_bulk_are_those_of_testing_each_entry_at_every_probe():
    rng, verdicts = random.Random(0), []
    for case in range(60):
        discrete, degree = case % 3 == 0, rng.choice([2, 5, 9, 14, 30, 60])
        slowest = 1000 if discrete else 10 ** rng.choice([0, 0, 5])

        def polynomial(count):
            if discrete:  # noqa: B023
                return times([1], *([-rng.randint(1, 999), 1000] for _ in range(count)))
            return times([1], *([rng.randint(1, 99) * slowest, 7] for _ in range(count)))  # noqa: B023

        table = [[polynomial(rng.randint(0, degree)) for _ in range(3)] for _ in range(2)]
        G = ExactFraction(in_limbs(table), fmpq_poly(polynomial(degree)))
        rounded, expected = RoundedEntries(G), []
        bottoms = rounded.denominator_array()
        for i, j in np.ndindex(G.shape):
            ratio = G.ratio(i, j)
            points = probe_points(rough_roots(ratio.denominator, discrete), discrete)
            if response_check.first_failure(ratio, rounded.numerators[i, j], bottoms[i, j], points):
                expected.append(f"entry [{i}, {j}]")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            response_check.check_response(G, rounded, discrete)
        assert len(caught) == len(expected[:1])
        assert not expected or expected[0] in str(caught[0].message)
        verdicts.append(bool(expected))
    assert 10 < sum(verdicts) < 50
