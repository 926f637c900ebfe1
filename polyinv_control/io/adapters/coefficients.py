"""The correctly rounded coefficients of the entries of a rational matrix."""

import sys
from dataclasses import dataclass, field

import numpy as np
from flint import fmpq_poly

from ...algebra.matrices.exact_fraction import ExactFraction
from ...algebra.matrices.packing import LimbArray
from ...algebra.scalars.numbers import binary_exponent
from ...algebra.scalars.polynomials import rounded
from ...aliases import Array, Floats
from ...errors import RangeError

ADVICE = "use to_ss() of the PMD, which needs no such coefficients"


@dataclass
class Denominator:
    """A monic denominator times a power of two, and the entries that have it."""

    exact: fmpq_poly
    floats: Floats
    entries: list[tuple[int, int]] = field(default_factory=list)


class RoundedEntries:
    """Each entry in lowest terms and in floats, highest power first."""

    def __init__(self, G: ExactFraction) -> None:
        self.numerators: Array = np.empty(G.shape, dtype=object)
        self.denominators: list[Denominator] = []
        self._fraction = G
        self._seen: dict[tuple[int, int], list[tuple[fmpq_poly, Denominator | None]]] = {}
        in_bulk = self._round_in_bulk(G.coprime)
        for i, j in np.argwhere(~in_bulk).tolist():
            self._round_entry(i, j)

    def denominator_array(self) -> Array:
        """Each entry gets its own copy, so that an edit in place changes only that entry."""
        copies = np.empty(self.numerators.shape, dtype=object)
        for denominator in self.denominators:
            for entry in denominator.entries:
                copies[entry] = denominator.floats.copy()
        return copies

    def _round_in_bulk(self, coprime: Array) -> Array:
        """Round from limbs the entries that need no cancelling and no shift; say which they are."""
        G = self._fraction
        nothing = np.zeros(G.shape, dtype=bool)
        if not isinstance(G.num.packed, LimbArray) or not coprime.any():
            return nothing
        num, den = G.over_monic
        denominator = self._denominator(den, 0)
        if denominator is None:
            return nothing
        assert num.packed is not None
        floats, degrees = num.packed.floats(), num.degrees
        done: Array = coprime & _is_normal_or_zero(floats).all(axis=0)
        for i, j in np.argwhere(done).tolist():
            self.numerators[i, j] = floats[degrees[i, j] :: -1, i, j].copy()
            denominator.entries.append((i, j))
        return done

    def _round_entry(self, row: int, column: int) -> None:
        if self._round_shifted(row, column, 0):
            return
        ratio = self._fraction.ratio(row, column)
        exponents = [binary_exponent(value) for part in ratio for value in part.coeffs() if value]
        low, high = min(exponents), max(exponents)
        if not self._round_shifted(row, column, 1 - (low + high) // 2):
            raise RangeError(
                f"the coefficients of entry [{row}, {column}] span {(high - low) * 0.30103:.0f} "
                f"decades, more than float64 holds; {ADVICE}"
            )

    def _round_shifted(self, row: int, column: int, shift: int) -> bool:
        """Record the entry with both parts times `2**shift`, if floats hold them."""
        num, den = self._fraction.ratio(row, column)
        denominator = self._denominator(den, shift)
        if denominator is None or (numerator := _normal_floats(num, shift)) is None:
            return False
        self.numerators[row, column] = numerator
        denominator.entries.append((row, column))
        return True

    def _denominator(self, exact: fmpq_poly, shift: int) -> Denominator | None:
        """Round a denominator, once however many entries have it; None if floats do not hold it."""
        # Polynomials have no hash, and these coefficients tell most denominators apart.
        sample = (exact[0], exact[max(exact.degree() - 1, 0)])
        alike = self._seen.setdefault((hash(tuple((x.p, x.q) for x in sample)), shift), [])
        for known, denominator in alike:
            if known is exact or known == exact:
                return denominator
        floats = _normal_floats(exact, shift)
        denominator = None if floats is None else Denominator(exact, floats)
        alike.append((exact, denominator))
        if denominator is not None:
            self.denominators.append(denominator)
        return denominator


def _normal_floats(polynomial: fmpq_poly, shift: int) -> Floats | None:
    """The coefficients, highest power first; None if one overflows or loses digits to underflow."""
    values = rounded(polynomial, shift)
    for power, value in enumerate(values):
        if not sys.float_info.min <= abs(value) <= sys.float_info.max and polynomial[power] != 0:
            return None
    return np.array(values[::-1] or [0.0])


def _is_normal_or_zero(values: Floats) -> Array:
    sizes = np.abs(values)
    normal: Array = (sizes == 0) | ((sizes >= sys.float_info.min) & (sizes <= sys.float_info.max))
    return normal
