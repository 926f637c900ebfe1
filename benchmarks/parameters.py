"""Whole transfer functions with symbolic parameters, beside SymPy's solve and Singular's det."""

import multiprocessing
import shutil
import subprocess
from collections.abc import Callable
from itertools import product
from statistics import median

import numpy as np
import sympy
from common import duration, once, require, table, timed
from sympy.core.cache import clear_cache
from sympy.polys.matrices import DomainMatrix

import polyinv_control as pc

s = sympy.Symbol("s")
SYMPY_SECONDS = 10  # after these it is stopped


def linked(masses: list[sympy.Expr], links: list[tuple[sympy.Expr, list]]) -> sympy.Matrix:
    """Each link acts on its own combination of the unknowns."""
    A = sympy.diag(*masses)
    for impedance, weights in links:
        A += impedance * sympy.Matrix(weights) * sympy.Matrix(weights).T
    return A.expand()


def car(body: list[sympy.Symbol], levers: list[list[sympy.Expr]]) -> sympy.Matrix:
    """A body on wheels; each lever says how its corner moves with the body's coordinates."""
    wheels = len(levers)
    m, c, k, tyre = (sympy.symbols(f"{name}1:{wheels + 1}") for name in ("m", "c", "k", "kt"))
    masses = [x * s**2 for x in body] + [m[i] * s**2 + tyre[i] for i in range(wheels)]
    links = [(c[i] * s + k[i], [*levers[i], *-sympy.eye(wheels)[i, :]]) for i in range(wheels)]
    return linked(masses, links)


def half_car() -> sympy.Matrix:
    M, J, a, b = sympy.symbols("M J a b")
    return car([M, J], [[1, a], [1, -b]])


def full_car() -> sympy.Matrix:
    M, J, Jr, a, b, w = sympy.symbols("M J Jr a b w")
    return car([M, J, Jr], [[1, x, y] for x, y in product((a, -b), (w, -w))])


def mesh() -> sympy.Matrix:
    unit = sympy.eye(9)
    pairs = [(i, i + 1) for i in range(9) if i % 3 < 2] + [(i, i + 3) for i in range(6)]
    links = [(sympy.Symbol(f"g{i}{j}"), list(unit[i, :] - unit[j, :])) for i, j in pairs]
    return linked([C * s for C in sympy.symbols("C:9")], links)


def chain() -> sympy.Matrix:
    m, c, k = (sympy.symbols(f"{name}:10") for name in "mck")
    stretches = sympy.eye(10) - sympy.Matrix(10, 10, lambda i, j: int(i == j + 1))
    return linked(
        [x * s**2 for x in m], [(c[i] * s + k[i], list(stretches[i, :])) for i in range(10)]
    )


def dense(size: int, parameters: str) -> sympy.Matrix:
    rng = np.random.default_rng(size)
    choices = ((1, s, s**2), *((1, x) for x in sympy.symbols(parameters, seq=True)))
    terms = [sympy.Mul(*factors) for factors in product(*choices)]
    return sympy.Matrix(size, size, lambda *_: sum(int(rng.integers(-9, 10)) * x for x in terms))


MODELS: dict[str, Callable[[], sympy.Matrix]] = {
    "Half car": half_car,
    "Full car": full_car,
    "3×3 RC mesh": mesh,
    "Chain of 10 masses": chain,
    "Dense 12×12, degree 2": lambda: dense(12, "a b"),
    "Dense 20×20, degree 2": lambda: dense(20, "a"),
}


def borders(A: sympy.Matrix) -> tuple[sympy.Matrix, sympy.Matrix]:
    """From the last equation to the first unknown: for a car, from a wheel to the body."""
    return sympy.eye(A.rows)[:, -1], sympy.eye(A.rows)[0, :]


def solve_in_sympy(A: sympy.Matrix, results: multiprocessing.Queue) -> None:
    """The conversion to SymPy's polynomials is not counted."""
    left, right = DomainMatrix.from_Matrix(A).unify(DomainMatrix.from_Matrix(borders(A)[0]))
    results.put(None)
    results.put(median(once(left.copy, lambda M: M.solve_den(right))[0] for _ in range(3)))


def sympy_seconds(A: sympy.Matrix) -> float | None:
    """None if three runs were stopped."""
    results: multiprocessing.Queue = multiprocessing.Queue()
    worker = multiprocessing.Process(target=solve_in_sympy, args=(A, results))
    worker.start()
    results.get()
    worker.join(SYMPY_SECONDS)
    is_done = not worker.is_alive()
    worker.kill()
    return results.get() if is_done else None


def singular_det(A: sympy.Matrix) -> tuple[float, int]:
    """The seconds for the determinant alone, and the number of its terms."""
    names = ",".join(sorted(map(str, A.free_symbols)))
    entries = ",".join(str(entry).replace("**", "^") for entry in A)
    script = f"""system("--ticks-per-sec", 1000000); ring r = 0, ({names}), dp;
        matrix A[{A.rows}][{A.cols}] = {entries};
        int start = rtimer; poly d = det(A); rtimer - start; size(d); quit;"""
    output = subprocess.run(
        ["Singular", "-q"], input=script, capture_output=True, text=True, check=True
    )
    ticks, terms = map(int, output.stdout.split())
    return ticks / 1e6, terms


def row(name: str) -> list[str]:
    """Our time runs from the SymPy matrices to the transfer function in lowest terms."""
    A = MODELS[name]()
    B, C = borders(A)
    ours, G = timed(clear_cache, lambda _: pc.rational(pc.pmd(A, B, C)), 5)
    point = {symbol: k + 2 for k, symbol in enumerate(G.parameters)}
    require(G.subs(point) == pc.rational(pc.pmd(A.subs(point), B, C)), name)
    # Not imported above, since releases.py reads this file with older packages too.
    from polyinv_control.models.value import unwrap

    terms, theirs = len(unwrap(G).rows[0][0].den), sympy_seconds(A)
    cells = [name, f"{A.rows}, {len(G.parameters)}", f"{terms:,}", duration(ours)]
    cells.append(f"{duration(theirs)} ({theirs / ours:.0f}×)" if theirs else "stopped")
    if not shutil.which("Singular"):
        return [*cells, "skipped: Singular is not installed"]
    theirs, their_terms = singular_det(A)
    require(their_terms == terms, f"the number of terms for {name}")
    return [*cells, f"{duration(theirs)} ({theirs / ours:.3g}×)"]


if __name__ == "__main__":
    header = "Model", "Unknowns, parameters", "Terms", "Time", "SymPy `solve_den`", "Singular `det`"
    targets = "10× SymPy on the half car, and 3× Singular on the others"
    table(
        f"Transfer functions with parameters; the targets are {targets}", header, map(row, MODELS)
    )
