"""The polynomial vectors v for which G v + c is a polynomial, for a rational G and c.

Write G = M / d. The remainders of the columns of s^k M modulo d become dependent as k grows, and
the first dependence of each column is a basis vector of the solutions for c = 0. Which remainders
are independent is found modulo a prime, which proves it. The dependences are then solved for
exactly, from only as many coefficients as they have unknowns, and verified.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from flint import fmpq_mat, fmpq_poly, fmpz_poly, nmod_mat, nmod_poly

from ... import limits
from ...algebra.matrices.building import identity
from ...algebra.matrices.constant import pivot_columns, witness_primes
from ...algebra.matrices.exact_fraction import ExactFraction
from ...algebra.matrices.exact_matrix import ExactMatrix, from_table
from ...algebra.scalars.long_calls import interruptibly
from ...algebra.scalars.polynomials import primitive_row
from ...engines.long_work import FEWER_DIGITS, announce

_BYTES_PER_RESIDUE = 64  # while it is one of Python's objects
_COPIES = 4  # of its matrix that FLINT's solver may hold
_SOLVE_SECONDS = 2e-12  # for each entry and each solution, times the square of its bits


class Solutions(NamedTuple):
    """`vectors` is [V W; 0 I], where V is a basis for c = 0 and W solves for each column of c."""

    vectors: ExactMatrix
    images: ExactMatrix
    """[G c] times `vectors`."""


class _Plan(NamedTuple):
    """The independent remainders as (power, column), and as many coefficients as (row, power)."""

    terms: list[tuple[int, int]]
    places: list[tuple[int, int]]


def clearing_vectors(G: ExactFraction, count: int | None = None) -> Solutions:
    """The columns from `count` on are c. If one of them has no solution, all are left out."""
    num, den = G.least
    count = G.shape[1] if count is None else count
    if G.shape[1] == count == 1:
        return Solutions(from_table([[den]], G.variable), num)
    M = num.map(lambda entry: entry % den)
    for plan in _plans(M, den, count):
        # With the columns of c last, a plan also shows which of them lie outside the span.
        if (order := sum(column < count for _, column in plan.terms)) < len(plan.terms):
            without = clearing_vectors(G.part(range(G.shape[0]), range(count)))
            if sum(without.vectors.entry(j, j).degree() for j in range(count)) == order:
                return without
        else:
            vectors = _dependences(M, den, plan).in_variable(G.variable)
            if (images := _images(G, vectors)) is not None:
                return Solutions(vectors, images)
    raise AssertionError("only finitely many primes are unlucky")


def _images(G: ExactFraction, vectors: ExactMatrix) -> ExactMatrix | None:
    """The product, if it is a polynomial. It is formed in integers, which need no gcds."""
    (num, den), table = G.least, list[list[fmpq_poly]]()
    columns = [primitive_row(column) for column in vectors.T.rows]
    (divisor,), below = primitive_row([den])
    for row, left in map(primitive_row, num.rows):
        table.append([])
        for column, right in columns:
            total = sum((a * b for a, b in zip(row, column, strict=True)), fmpz_poly())
            quotient, remainder = divmod(total, divisor)
            if remainder:
                return None
            table[-1].append(fmpq_poly(quotient) * (below / left / right))
    return from_table(table, G.variable, len(columns))


def _plans(M: ExactMatrix, modulus: fmpq_poly, count: int) -> Iterator[_Plan]:
    divisors = [modulus.denom(), *(entry.denom() for row in M.rows for entry in row)]
    for prime in witness_primes():
        if all(divisor % prime for divisor in divisors):
            # Where no pole is repeated in another direction, one row mostly shows them all.
            first = _plan(M[:1, :], modulus, count, prime)
            if len(first.terms) == modulus.degree():
                yield first
            yield _plan(M, modulus, count, prime)


def _shifts(entry: Any, modulus: Any, length: int) -> list[Any]:
    """The remainders of entry · s^k, for a monic modulus."""
    found, degree = [entry], modulus.degree()
    while len(found) < length:
        found.append(found[-1].left_shift(1) - modulus * found[-1][degree - 1])
    return found[:length]


def _plan(M: ExactMatrix, modulus: fmpq_poly, count: int, prime: int) -> _Plan:
    def residue(entry: fmpq_poly) -> nmod_poly:
        return nmod_poly(entry.numer(), prime) * pow(int(entry.denom()), -1, prime)

    (height, width), degree, image = M.shape, int(modulus.degree()), residue(modulus)
    if not degree:
        return _Plan([], [])
    columns = [list(map(residue, column)) for column in M.T.rows]
    length = -(-degree // max(count, 1)) + 1  # enough for most matrices
    while True:
        terms = [(k, j) for k in range(length) for j in range(count)]
        terms += [(0, j) for j in range(count, width)]
        limits.require_memory(
            _BYTES_PER_RESIDUE * len(terms) * height * degree, "the linear system"
        )
        shifted = [[_shifts(x, image, length) for x in column] for column in columns]
        matrix = nmod_mat([_padded([x[k] for x in shifted[j]], degree) for k, j in terms], prime)
        free = [terms[index] for index in pivot_columns(*matrix.transpose().rref())]
        if all(k < length - 1 for k, _ in free):
            return _Plan(free, [divmod(index, degree) for index in pivot_columns(*matrix.rref())])
        length = min(2 * length, degree + 1)


def _padded(entries: list[nmod_poly], length: int) -> list[Any]:
    return [value for x in entries for value in x.coeffs() + [0] * (length - len(x))]


def _dependences(M: ExactMatrix, modulus: fmpq_poly, plan: _Plan) -> ExactMatrix:
    """Column j is the dependence of the first remainder of column j of M that has one."""
    width, size = M.shape[1], len(plan.terms)
    if not size:
        return identity(width)
    lengths = [sum(column == j for _, column in plan.terms) for j in range(width)]
    shifted = {
        i: [
            _shifts(entry, modulus, length + 1)
            for entry, length in zip(M.rows[i], lengths, strict=True)
        ]
        for i in {row for row, _ in plan.places}
    }
    bits = max(x[-1].numer().height_bits() for row in shifted.values() for x in row)
    limits.require_memory(_COPIES * size * (size + width) * bits / 8, "the linear system")
    seconds = _SOLVE_SECONDS * size**2 * width * bits**2
    announce(seconds, "the exact linear system", FEWER_DIGITS)
    known, wanted = (
        fmpq_mat([[shifted[i][j][k][power] for k, j in terms] for i, power in plan.places])
        for terms in (plan.terms, list(zip(lengths, range(width), strict=True)))
    )
    weights = interruptibly(seconds, fmpq_mat.solve, known, -wanted, "dixon").tolist()
    by_column = [
        [row for row, (_, own) in zip(weights, plan.terms, strict=True) if own == i]
        for i in range(width)
    ]
    return from_table(
        [
            [fmpq_poly([*(row[j] for row in rows), int(i == j)]) for j in range(width)]
            for i, rows in enumerate(by_column)
        ]
    )
