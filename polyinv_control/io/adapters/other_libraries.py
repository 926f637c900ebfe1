"""The systems of scipy.signal and of SymPy's control module, as cores."""

from typing import Any

import numpy as np
import sympy
from flint import fmpq_poly

from ...algebra.matrices.building import identity
from ...algebra.matrices.checking import read_polynomial
from ...algebra.matrices.exact_fraction import ExactFraction, from_ratios
from ...algebra.matrices.exact_matrix import from_arrays
from ...algebra.scalars.numbers import NOT_REAL, read_number
from ...algebra.scalars.polynomials import X, lowest_terms, product
from ...algebra.scalars.variable import Variable
from ...algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ...algebra.unification import as_transfer, pencil
from ...aliases import Array
from ...errors import InputError, InputTypeError
from ...systems.system import System, simplest
from ..language.mentions import Mentions
from ..language.script import Scope
from .literals import Literal

# Computed roots are conjugates only to within rounding.
_CONJUGATE = 1e-9


def _library(x: Any) -> str | None:
    """By name, since importing either module takes long."""
    for kind in type(x).__mro__:
        if kind.__name__ == "LinearTimeInvariant":
            return kind.__module__.partition(".")[0]
    return None


def is_other_system(x: Any) -> bool:
    """Whether `x` is a system of one of those libraries."""
    return _library(x) in ("scipy", "sympy")


def is_other_state_space(x: Any) -> bool:
    """Whether it is one that has states."""
    return is_other_system(x) and (
        "StateSpace" in type(x).__name__ or getattr(x, "is_StateSpace_object", False) is True
    )


def read_other_system(x: Any) -> System | ExactFraction | SymbolicMatrix:
    """With its states, if it has any, and else its transfer matrix."""
    if is_other_state_space(x):
        return _state_space(x)
    if _library(x) == "sympy":
        x = x.doit()
        if not (hasattr(x, "to_expr") or hasattr(x, "_expr_mat")):
            raise InputTypeError(f"cannot read a {type(x).__name__} of SymPy; give its matrix")
        rows = x.args[0] if hasattr(x, "_expr_mat") else [[x]]
        G = Literal([[(own := entry.doit()).num / own.den for entry in row] for row in rows], "G")
        G.mentions.settled = Variable.named(x.var, _sampling_time(x) or None)
        G.mentions.is_chosen = True
        matrix: SymbolicMatrix = simplest(as_transfer(G.matrix(Scope(domain=G.mentions.domain()))))
        return matrix
    if hasattr(x, "gain"):
        nums, den = [with_roots(x.zeros) * read_number(x.gain)], with_roots(x.poles)
    else:
        nums = [read_polynomial(row, "the numerator") for row in np.atleast_2d(x.num)]
        den = read_polynomial(x.den, "the denominator")
    return from_ratios([[lowest_terms(num, den)] for num in nums], Variable.of_system(x.dt or 0))


def _state_space(x: Any) -> System:
    if _library(x) == "scipy":
        dt = x.dt or 0
        parts: list[Any] = [from_arrays([getattr(x, name)], name) for name in "ABCD"]
    else:
        dt, given = _sampling_time(x := x.doit()), x.args[:4]
        symbols = [symbol for part in given for symbol in part.free_symbols]
        scope = Scope(domain=Mentions(Variable.of_system(dt), symbols).domain(is_state_space=True))
        parts = [Literal(*pair).matrix(scope) for pair in zip(given, "ABCD", strict=True)]
    A, B, C, D = parts
    system: System = simplest(System.of_parts(pencil(identity(A.shape[0]), A), B, C, D, dt=dt))
    return system


def _sampling_time(x: Any) -> float | bool:
    """SymPy has discrete systems from version 1.15 on."""
    period = sympy.sympify(getattr(x, "sampling_time", 0))
    return float(period) if period.is_number else True


def with_roots(roots: Array) -> fmpq_poly:
    """The monic real polynomial with these roots."""
    if np.size(roots) and np.squeeze(roots).ndim > 1:
        raise InputError("give the roots of one polynomial, as a vector")
    roots = np.ravel(roots).astype(complex)
    upper, lower = (np.sort_complex(x[x.imag > 0]) for x in (roots, roots.conj()))
    if upper.shape != lower.shape or not np.allclose(upper, lower, rtol=_CONJUGATE, atol=0):
        raise InputError(f"{NOT_REAL}: a root has no conjugate")
    pairs = ((X - read_number(x.real)) ** 2 + read_number(x.imag) ** 2 for x in upper)
    return product([*pairs, *(X - read_number(x) for x in roots[~(abs(roots.imag) > 0)].real)])
