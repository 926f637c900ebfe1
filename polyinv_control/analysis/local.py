"""The Smith form at chosen irreducible factors, by elimination with pivots that are units there.

At a factor f, any polynomial that f does not divide may be multiplied by and cancelled freely. So
each row is kept without its content, which keeps it small, and only the power of f in that
content is remembered. A pivot that carries the least power of f gives the next exponent.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpz_poly

from ..algebra.matrices.exact_matrix import ExactMatrix
from ..algebra.scalars.polynomials import primitive_row

_NOTHING = fmpz_poly()
# A small point keeps the values short; at 0, 1 or 2 a factor is too often ±1, which divides all.
_TEST_POINT = 3


class _Row(NamedTuple):
    number: int
    entries: dict[int, fmpz_poly]
    powers: tuple[int, ...]  # of each factor, taken out of the row


def local_exponents(matrix: ExactMatrix, factors: Sequence[fmpz_poly]) -> list[list[int]]:
    """For each factor, its power in each invariant factor of the matrix, in rising order."""
    return _eliminate(_rows(matrix, factors), list(factors), []) if factors else []


def pivot_lines(matrix: ExactMatrix) -> tuple[list[int], list[int]]:
    """The rows and columns of a largest nonsingular submatrix, for certain."""
    pivots: list[tuple[int, int]] = []
    _eliminate(_rows(matrix, []), [], pivots)
    return sorted(i for i, _ in pivots), sorted(j for _, j in pivots)


def multiplicity(factor: fmpz_poly, polynomial: fmpz_poly) -> int:
    """How often a primitive factor divides a nonzero polynomial."""
    count = 0
    while polynomial.degree() >= factor.degree() and _may_divide(factor, polynomial):
        polynomial, remainder = divmod(polynomial, factor)
        if remainder:
            break
        count += 1
    return count


def _may_divide(factor: fmpz_poly, polynomial: fmpz_poly) -> bool:
    """A quick test on one value; a long division that fails can swell enormously."""
    value = factor(_TEST_POINT)
    return bool(value == 0 or polynomial(_TEST_POINT) % value == 0)


def _rows(matrix: ExactMatrix, factors: Sequence[fmpz_poly]) -> list[_Row]:
    rows = []
    for number, row in enumerate(matrix.rows):
        if entries := {j: entry for j, entry in enumerate(primitive_row(row)[0]) if entry}:
            rows.append(_without_content(_Row(number, entries, (0,) * len(factors)), factors))
    return rows


def _without_content(row: _Row, factors: Sequence[fmpz_poly]) -> _Row:
    content, *others = sorted(row.entries.values(), key=fmpz_poly.degree)
    content = content.gcd(sum(others, _NOTHING))  # nearly always the content already
    while content != 1:
        divided = {j: divmod(entry, content) for j, entry in row.entries.items()}
        left_over = next((row.entries[j] for j, (_, rest) in divided.items() if rest), None)
        if left_over is None:
            pairs = zip(row.powers, factors, strict=True)
            powers = tuple(power + multiplicity(factor, content) for power, factor in pairs)
            return _Row(row.number, {j: part for j, (part, _) in divided.items()}, powers)
        content = content.gcd(left_over)
    return row


def _eliminate(
    rows: list[_Row], factors: list[fmpz_poly], pivots: list[tuple[int, int]]
) -> list[list[int]]:
    exponents: list[list[int]] = [[] for _ in factors]
    while rows:
        found = _pivot(rows, factors)
        if found is None:  # no entry suits all factors, so they part ways
            half = len(factors) // 2
            for part in (slice(0, half), slice(half, None)):
                narrowed = [row._replace(powers=row.powers[part]) for row in rows]
                rests = _eliminate(narrowed, factors[part], [])
                for known, rest in zip(exponents[part], rests, strict=True):
                    known += rest
            break
        pivot, column = found
        pivots.append((pivot.number, column))
        for known, power in zip(exponents, pivot.powers, strict=True):
            known.append(power)
        cleared = (_clear(row, pivot, column, factors) for row in rows if row is not pivot)
        rows = [row for row in cleared if row.entries]
    return exponents


def _pivot(rows: list[_Row], factors: list[fmpz_poly]) -> tuple[_Row, int] | None:
    least = tuple(map(min, zip(*(row.powers for row in rows), strict=True)))
    heights: dict[int, int] = {}
    for row in rows:
        for j in row.entries:
            heights[j] = heights.get(j, -1) + 1
    # Least fill first (Markowitz), weighted by the degree that the pivot adds to each row.
    candidates = sorted(
        (heights[j] * (len(row.entries) - 1) * (1 + 2 * entry.degree()), entry.degree(), i, j)
        for i, row in enumerate(rows)
        if row.powers == least
        for j, entry in row.entries.items()
    )
    for _, _, i, j in candidates:
        if not any(multiplicity(factor, rows[i].entries[j]) for factor in factors):
            return rows[i], j
    return None


def _clear(row: _Row, pivot: _Row, column: int, factors: list[fmpz_poly]) -> _Row:
    if column not in row.entries:
        return row
    common = pivot.entries[column].gcd(row.entries[column])
    keep, take = pivot.entries[column] // common, row.entries[column] // common
    entries = {j: keep * entry for j, entry in row.entries.items()}
    for j, entry in pivot.entries.items():
        entries[j] = entries.get(j, _NOTHING) - take * entry
    row = row._replace(entries={j: entry for j, entry in entries.items() if entry})
    return _without_content(row, factors) if row.entries else row
