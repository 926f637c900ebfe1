"""Factors over the integers: the squarefree ones, which are cheap, and the irreducible ones."""

from functools import lru_cache

from flint import fmpq_poly, fmpz, fmpz_poly

from ..algebra.scalars.long_calls import interruptibly
from ..engines.long_work import announce

Factors = tuple[tuple[fmpz_poly, int], ...]

# The questions about one system factor the same few polynomials again and again.
_CACHED_POLYNOMIALS = 64
# Measured on characteristic polynomials, for each (degree * bits of the coefficients)^1.3.
_FACTORING_SECONDS = 2.5e-9
_SPLITTING_SECONDS = 2e-6  # modulo a prime, for each degree^2, however short the coefficients are


def forget_factors() -> None:
    """Empty the caches."""
    _squarefree.cache_clear()
    _irreducible.cache_clear()


def squarefree_factors(polynomial: fmpq_poly) -> Factors:
    """Coprime factors with simple roots, and their multiplicities.

    FLINT's gcd is modular, so one prime nearly always proves a polynomial squarefree.
    """
    return _squarefree(tuple(polynomial.numer().coeffs()))


def irreducible_factors(polynomial: fmpq_poly) -> list[tuple[fmpz_poly, int]]:
    """The factors over the integers, with their multiplicities."""
    return list(_irreducible(tuple(polynomial.numer().coeffs())))


@lru_cache(maxsize=_CACHED_POLYNOMIALS)
def _squarefree(coefficients: tuple[fmpz, ...]) -> Factors:
    return tuple(fmpz_poly(list(coefficients)).factor_squarefree()[1])


@lru_cache(maxsize=_CACHED_POLYNOMIALS)
def _irreducible(coefficients: tuple[fmpz, ...]) -> Factors:
    polynomial = fmpz_poly(list(coefficients))
    degree = max(polynomial.degree(), 0)
    seconds = _FACTORING_SECONDS * (degree * polynomial.height_bits()) ** 1.3
    seconds += _SPLITTING_SECONDS * degree**2
    announce(seconds, f"factoring a polynomial of degree {degree}")
    return tuple(interruptibly(seconds, fmpz_poly.factor, polynomial)[1])
