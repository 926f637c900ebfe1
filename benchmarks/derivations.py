"""Steps of a derivation, beside SymPy. Formulas are in SymPy and in lowest terms on both sides."""

import mpmath
import numpy as np
import sympy
from common import duration, require, table, timed
from sympy.core.cache import clear_cache
from sympy.polys.matrices import DomainMatrix

import polyinv_control as pc
from polyinv_control.analysis.roots import forget_roots

HEADER = ["Task", "This package", "SymPy", "Ratio"]
s = sympy.Symbol("s")


def mechanism(size: int) -> tuple[sympy.Matrix, ...]:
    """M x'' + D x' + K x = F u, with a full symmetric M, and a spring and a damper on each x."""
    clear_cache()
    M = sympy.Matrix(size, size, lambda i, j: sympy.Symbol(f"m{min(i, j)}{max(i, j)}"))
    D, K = (sympy.diag(*sympy.symbols(f"{name}:{size}")) for name in "ck")
    return M, D, K, sympy.eye(size)[:, 0]


def our_state_space(parts: tuple[sympy.Matrix, ...]) -> sympy.Matrix:
    M, D, K, F = parts
    system = pc.pmd(M * s**2 + D * s + K, F, F.T)
    found = system.to_descriptor(states=[*system.unknowns, *(f"{x}'" for x in system.unknowns)])
    return found.A.row_join(found.B)[M.rows :, :]


def sympy_state_space(parts: tuple[sympy.Matrix, ...]) -> sympy.Matrix:
    """The quickest of its routes: solving for all columns at once takes twice as long or more."""
    M, D, K, F = parts
    adjugate, det = DomainMatrix.from_Matrix(M).adj_det()
    return (adjugate.to_field() / det).to_Matrix() * sympy.Matrix.hstack(-K, -D, F)


def state_space_row(size: int = 5) -> list[str]:
    ours, found = timed(lambda: mechanism(size), our_state_space, runs=5)
    theirs, expected = timed(lambda: mechanism(size), sympy_state_space, runs=5)
    symbols = sorted(expected.free_symbols, key=str)
    values = np.random.default_rng(0).integers(1, 10**6, len(symbols))
    point = dict(zip(symbols, map(sympy.Integer, values), strict=True))
    require(found.xreplace(point) == expected.xreplace(point), "state space")
    for pair in zip(found, expected, strict=True):
        sizes = {tuple(len(part.expand().args) for part in sympy.fraction(x)) for x in pair}
        require(len(sizes) == 1, "lowest terms")
    task = f"State space of a mechanism with a full symbolic {size}×{size} mass matrix"
    return [task, duration(ours), duration(theirs), f"{theirs / ours:.0f}"]


def ratio_over(den: sympy.Expr) -> sympy.Expr:
    """Expanded above and below, with nothing remembered by either side."""
    ratio = sympy.Poly(list(range(1, 20)), s).as_expr() / sympy.expand(den)
    clear_cache()
    forget_roots()
    return ratio


def our_terms(G: sympy.Expr) -> list[tuple[complex, int, np.ndarray]]:
    return pc.partial_fractions(G).terms


def repeated_poles_row() -> list[str]:
    """SymPy stops at the real form, which is less work: `apart(full=True)` takes far longer."""
    den = (s + 1) ** 4 * (s + 2) ** 3 * (2 * s + 1)
    den *= (s**2 + 2 * s + 5) ** 3 * (s**2 + s + 1) ** 2 * (s**2 + 4)
    ours, terms = timed(lambda: ratio_over(den), our_terms)
    theirs, expected = timed(lambda: ratio_over(den), sympy.apart, runs=5)
    total = sum(residue.item() / (1 - pole) ** order for pole, order, residue in terms)
    require(np.isclose(total, float(expected.subs(s, 1)), rtol=1e-8, atol=0), "partial fractions")
    task = "Partial fractions of degree 20, with repeated linear and quadratic factors"
    return [task, duration(ours), duration(theirs), f"{theirs / ours:.0f}"]


def sympy_simple_terms(G: sympy.Expr) -> dict[complex, complex]:
    """Numerical roots, and num/den' at each. `apart(full=True)` only gives a sum over the roots."""
    num, den = (sympy.Poly(part, s) for part in sympy.fraction(G))
    above, below = ([int(x) for x in part.all_coeffs()] for part in (num, den.diff()))
    with mpmath.workdps(20):
        poles = [mpmath.mpc(*x.as_real_imag()) for x in den.nroots(n=20)]
        return {
            complex(x): complex(mpmath.polyval(above, x) / mpmath.polyval(below, x)) for x in poles
        }


def irreducible_row() -> list[str]:
    den = sympy.Poly(np.random.default_rng(0).integers(1, 10, 21).tolist(), s)
    require(den.is_irreducible, "an irreducible denominator")
    ours, terms = timed(lambda: ratio_over(den.as_expr()), our_terms)
    theirs, expected = timed(lambda: ratio_over(den.as_expr()), sympy_simple_terms, runs=5)
    pairs = [(residue.item(), expected[pole]) for pole, _, residue in terms]
    require(len(pairs) == 20 and np.allclose(*zip(*pairs, strict=True), 1e-14, 0), "residues")
    task = "Partial fractions of degree 20, with an irreducible denominator"
    return [task, duration(ours), duration(theirs), f"{theirs / ours:.0f}"]


ROWS = [state_space_row, repeated_poles_row, irreducible_row]

if __name__ == "__main__":
    table("Derivations", HEADER, (row() for row in ROWS))
