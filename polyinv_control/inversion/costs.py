"""About how long each exact method takes on one core. The constants are fitted to timings."""

from .methods import cofactors, interpolation, pencil
from .problem import Problem

# The primes lie somewhat below 2^24, so each adds about this many bits.
BITS_PER_PRIME = 22
# An average entry has half the bits of the result, and a word holds 64 of them.
_BITS_PER_WORD = 128
# Even a tiny coefficient costs this many words.
_LEAST_WORDS = 0.3
# The fixed cost of updating one entry.
_SECONDS_PER_UPDATE = 1e-6
# The further cost for each word of the entry.
_SECONDS_PER_WORD = 1.5e-7
# Fast multiplication takes slightly more than linear time.
_WORD_EXPONENT = 1.15
# For an adjugate every entry grows to the end; otherwise most are finished while they are small.
_ADJUGATE_GROWTH = 3.0
# An update is two products and a division, of larger entries than cofactors multiply.
_PRODUCTS_PER_UPDATE = 4
# Combining the residues of one coefficient costs this, times the square of the number of primes.
_SECONDS_PER_PRIME_PAIR = 1e-10
# A recurrence's costs: of a product within BLAS, of an element in NumPy, and of a Python step.
_SECONDS_PER_PRODUCT = 4e-11
_SECONDS_PER_ELEMENT = 1e-8
_SECONDS_PER_STEP = 3e-5
# Inouye's recurrence goes over its result about this often.
_INOUYE_PASSES = 5


def by_elimination(problem: Problem) -> float:
    """Gauss-Jordan's time."""
    size, (outputs, inputs) = problem.size, problem.shape
    if problem.wants_adjugate:
        return size**2 * (size - 1.0) * _update_seconds(problem, _ADJUGATE_GROWTH)
    updates = size * (problem.fill * size**2 / 3 + size * (outputs + inputs) / 2 + outputs * inputs)
    return updates * _update_seconds(problem)


def by_cofactors(problem: Problem) -> float:
    """The time of cofactors, for a problem that is small enough."""
    return cofactors.products(problem) * _update_seconds(problem) / _PRODUCTS_PER_UPDATE


def by_interpolation(problem: Problem) -> float:
    """The time of exact interpolation."""
    return _for_all_primes(problem, interpolation.seconds_per_prime(problem))


def by_pencil(problem: Problem) -> float:
    """The time of the kernel for pencils."""
    return _for_all_primes(problem, pencil.seconds_per_prime(problem))


def by_recurrence(problem: Problem, method: str) -> float:
    """The time of the recurrence of this name. Each finds the whole adjugate."""
    size, degree = problem.size, max(problem.A.degree, 1)
    length = Problem(problem.A, det_only=True).degree_bound + 1
    if method == "pokorna":
        products, elements, steps = length**2 * size**2, length * size**3, size**2 / 2
    elif method == "inouye":
        products, elements, steps = (
            length * degree * size**3,
            _INOUYE_PASSES * length * size**2,
            length,
        )
    else:
        elements = size**4 * degree // 2
        products, steps = elements * size * (degree + 1), size * (degree + 1)
    return _for_all_primes(
        problem,
        _SECONDS_PER_PRODUCT * products
        + _SECONDS_PER_ELEMENT * elements
        + _SECONDS_PER_STEP * steps,
    )


def _update_seconds(problem: Problem, growth: float = 1.0) -> float:
    words = (problem.degree_bound / 2 + 1) * (problem.rough_bits / _BITS_PER_WORD + _LEAST_WORDS)
    return float(_SECONDS_PER_UPDATE + _SECONDS_PER_WORD * growth * words**_WORD_EXPONENT)


def _for_all_primes(problem: Problem, seconds: float) -> float:
    primes = problem.rough_bits / BITS_PER_PRIME + 1
    return primes * (seconds + problem.result_count * primes * _SECONDS_PER_PRIME_PAIR)
