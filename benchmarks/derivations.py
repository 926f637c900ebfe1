"""Steps of a derivation, beside SymPy. Both sides give SymPy results in lowest terms."""

import numpy as np
import sympy
from common import duration, require, table, timed
from sympy.core.cache import clear_cache
from sympy.polys.matrices import DomainMatrix

import polyinv_control as pc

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


ROWS = [state_space_row]

if __name__ == "__main__":
    table("Derivations", HEADER, (row() for row in ROWS))
