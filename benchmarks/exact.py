"""Exact inversion beside FLINT, PARI and SymPy. Every result is verified against the peer's."""

import warnings
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from statistics import median

import cypari2
import numpy as np
import sympy
from common import (
    MODELS,
    adjugate_in_floats,
    build,
    duration,
    matrix,
    once,
    random_matrix,
    require,
    table,
    timed,
)
from flint import fmpq, fmpq_mat, fmpq_poly
from peers import FlintMatrix, with_integer_rows
from sympy.core.cache import clear_cache

import polyinv_control as pc
from polyinv_control.models.value import unwrap

Row = tuple[object, ...]
REAL_MODELS = ("nlevp_hospital", "mor_building", "ctdsx_b767", "nlevp_cd_player", "mor_cdplayer")


def compared(work: str, ours: float, peer: str, theirs: float, target: str) -> Row:
    return work, duration(ours), peer, duration(theirs), f"{theirs / ours:.1f}×", target


def adjugates() -> Iterator[Row]:
    pari = cypari2.Pari(size=2**30)
    for size, degree in ((25, 25), (50, 2), (15, 15), (5, 200)):
        make, work = partial(random_matrix, size, degree), f"({size}, {degree})"
        ours, (adj, det) = timed(make, adjugate_in_floats)
        peer = FlintMatrix(size, make())
        theirs = median(peer.inverse()[0] for _ in range(3))
        _, top, bottom = peer.inverse()
        sign = 1 if det.LC() == int(bottom.leading_coefficient()) else -1
        same = all(
            unwrap(adj).entry(i, j) == sign * top.entry(i, j) for i, j in np.ndindex(size, size)
        )
        require(same and det.all_coeffs() == list(map(int, (sign * bottom).coeffs()))[::-1], work)
        yield compared(work, ours, "FLINT", theirs, "50×" if size == 25 else "1×")
        if size == 25:
            serial, _ = timed(make, partial(adjugate_in_floats, engine="serial"))
            yield compared(f"{work}, one thread", serial, "FLINT", theirs, "15×")
            whole, _ = timed(make, lambda A: unwrap(adjugate_in_floats(A)[0]).rows, 3)
            yield compared(f"{work}, and all exact entries", whole, "FLINT", theirs, "")
            continue
        entries = [
            pari.Polrev(list(map(int, e.numer().coeffs()))) for r in unwrap(make()).rows for e in r
        ]
        theirs, result = once(partial(pari.matrix, size, size, entries), pari.matadjoint)
        require(fmpq_poly(list(map(int, result[0, 1].Vecrev()))) == unwrap(adj).entry(0, 1), work)
        yield compared(work, ours, "PARI", theirs, "1×")


def small_inverses() -> Iterator[Row]:
    def uncached(size: int, degree: int) -> sympy.Matrix:
        result = random_matrix(size, degree).to_sympy()
        clear_cache()
        return result

    def in_lowest_terms(A: pc.PolyMatrix) -> pc.RationalMatrix:
        inverse = pc.inv(A)
        unwrap(inverse).ratios()
        return inverse

    for shape in ((3, 2), (5, 5)):
        theirs, expected = timed(partial(uncached, *shape), sympy.Matrix.inv, 5)
        for label, call in (("", pc.inv), (", every entry in lowest terms", in_lowest_terms)):
            ours, found = timed(partial(random_matrix, *shape), call, 101)
            require(found == pc.rational(expected), f"inv {shape}")
            yield compared(f"`inv` {shape}{label}", ours, "SymPy", theirs, "" if label else "20×")


def lost_causes() -> Iterator[Row]:
    for size, degree in ((3, 2), (5, 5), (2, 2000)):
        make = partial(random_matrix, size, degree)
        ours, (adj, _) = timed(make, adjugate_in_floats, 51)
        peer = FlintMatrix(size, make())
        require(
            unwrap(adj).entry(0, 1) ** 2 == peer.inverse()[1].entry(0, 1) ** 2, f"{size}, {degree}"
        )
        theirs = median(peer.inverse()[0] for _ in range(51))
        yield f"({size}, {degree})", duration(ours), duration(theirs), f"{ours / theirs:.1f}×"


def pencils_and_cofactors() -> Iterator[Row]:
    """Our time includes reading the floats; FLINT gets its integers ready made."""

    def from_coefficients(A: np.ndarray) -> sympy.Poly:
        return pc.det(pc.PolyMatrix.from_coefficients([-A, np.eye(len(A))]))

    def from_descriptor(A: np.ndarray) -> sympy.Poly:
        return pc.det(pc.descriptor(A, A[:, :1], A[:1], E=np.eye(len(A))).A)

    for size in (100, 200):
        A = np.random.default_rng(size).standard_normal((size, size))
        decimals = [fmpq(*Fraction(repr(x)).as_integer_ratio()) for x in A.ravel().tolist()]
        integers, scale = fmpq_mat(size, size, decimals).numer_denom()
        theirs, scaled = timed(integers.transpose, lambda matrix: matrix.charpoly(), 3)
        expected = fmpq_poly(scaled)(fmpq_poly([0, scale])) / scale**size
        for label, call in (("", from_coefficients), (", by `descriptor`", from_descriptor)):
            work = f"`det` of a dense pencil, {size} states{label}"
            ours, det = timed(A.copy, call, 5)
            require(fmpq_poly([fmpq(c.p, c.q) for c in det.all_coeffs()[::-1]]) == expected, work)
            yield compared(work, ours, "FLINT charpoly", theirs, "3×")

    make = partial(random_matrix, 2, 2000)
    ours, (adj, det) = timed(make, adjugate_in_floats, 51)
    peer = FlintMatrix(2, make())
    _, top, bottom = peer.inverse()
    sign = 1 if det.LC() == int(bottom.leading_coefficient()) else -1
    same = all(unwrap(adj).entry(i, j) == sign * top.entry(i, j) for i, j in np.ndindex(2, 2))
    require(same and det.all_coeffs() == list(map(int, (sign * bottom).coeffs()))[::-1], "2, 2000")
    theirs = median(peer.inverse()[0] for _ in range(51))
    yield compared("`adj_det` (2, 2000)", ours, "FLINT inverse", theirs, "0.33×")


def real_models() -> Iterator[Row]:
    for name in filter(MODELS.__contains__, REAL_MODELS):
        record = MODELS[name]
        A = matrix(record)
        peer = FlintMatrix(A.shape[0], with_integer_rows(A))
        theirs, expected = median(peer.det()[0] for _ in range(5)), fmpq_poly(peer.det()[1])
        ours, det = timed(partial(matrix, record), pc.det)
        found = fmpq_poly([fmpq(c.p, c.q) for c in det.monic().all_coeffs()[::-1]])
        require(found == expected / expected.leading_coefficient(), name)
        yield compared(f"`det`, {name}", ours, "FLINT det", theirs, "3×")
        if record["kind"] == "pmd":
            ours, G = timed(partial(build, record), pc.PMD.to_tf)
            require(np.allclose(G(0.1j), build(record)(0.1j), rtol=1e-6, atol=0), name)
            yield compared(f"`to_tf()`, {name}", ours, "FLINT det", theirs, "1×")
            if name == "ctdsx_b767":
                yield compared(f"`to_tf()`, {name}", ours, "FLINT inverse", peer.inverse()[0], "2×")


if __name__ == "__main__":
    warnings.simplefilter("ignore", pc.AccuracyWarning)
    header = ("Work", "Time", "Peer", "Peer's time", "Ratio", "Target")
    table("`adj_det` and `.coefficients()` at (size, degree)", header, adjugates())
    table("Small matrices", header, small_inverses())
    table("Pencils and cofactors", header, pencils_and_cofactors())
    table("Published models", header, real_models())
    table("Where FLINT wins", ("Work", "Time", "FLINT", "We are slower by"), lost_causes())
