"""Proof, modulo one prime, that entries share no factor with a denominator.

A common factor can be taken with integer coefficients, and its leading coefficient then divides
that of the denominator. If the prime does not divide the latter, the factor keeps its degree modulo
the prime and still divides both. So a constant gcd modulo the prime is a proof, whatever happens to
the entry's own degree. Any other gcd proves nothing.
"""

from collections.abc import Iterator

import numpy as np
from flint import fmpq_poly, fmpz, nmod_poly

from ...aliases import Array
from .exact_matrix import ExactMatrix
from .packing import LIMB_BITS, LimbArray

# About one coprime entry in this many goes unproven; a larger prime makes the products slower.
_FIRST_PRIME = 1048573


def proving_prime(denominator: fmpq_poly) -> int:
    """A prime modulo which the denominator, with its fractions cleared, keeps its degree."""
    leading, prime = denominator.numer().leading_coefficient(), _FIRST_PRIME
    while leading % prime == 0 or not fmpz(prime).is_prime():
        prime += 2
    return prime


def proven_coprime(num: ExactMatrix, den: fmpq_poly) -> Array:
    """For each entry, whether it is proven to be nonzero and to share no factor with `den`."""
    present: Array = num.degrees >= 0
    if den.degree() == 0:
        return present
    prime = proving_prime(den)
    modulus = nmod_poly(den.numer(), prime)
    images = list(_images(num, present, prime))
    # A product costs far less than a gcd, and it has every factor that any entry has.
    product = nmod_poly([1], prime)
    for image in filter(None, images):
        product = product * image % modulus
    shared = product.gcd(modulus)
    proven = np.zeros_like(present)
    proven[present] = [
        bool(image) and (shared.degree() == 0 or shared.gcd(image).degree() == 0)
        for image in images
    ]
    return proven


def _images(num: ExactMatrix, chosen: Array, prime: int) -> Iterator[nmod_poly]:
    """Modulo the prime, a multiple with integer coefficients of each chosen entry."""
    packed = num.packed
    if not isinstance(packed, LimbArray):
        for i, j in np.argwhere(chosen).tolist():
            yield nmod_poly(num.entry(i, j).numer(), prime)
        return
    # Each term has about 43 bits, so int64 holds the sum of far more limbs than a result has.
    weights = np.array([pow(2, LIMB_BITS * k, prime) for k in range(len(packed.limbs))], np.int64)
    for i, columns in enumerate(chosen):
        sums = np.einsum("k,kjp->jp", weights, packed.limbs[:, i])
        for residues in (sums[columns][:, packed.places] % prime).tolist():
            yield nmod_poly(residues, prime)
