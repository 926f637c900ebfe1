"""The polynomial equation A X + B Y = C, for coefficients that are formulas."""

from collections.abc import Iterable, Mapping

from ...algebra.symbolic.quotient import Quotient, by_powers, degree
from ...algebra.symbolic.row_module import RowModule
from ...algebra.symbolic.symbolic_matrix import SymbolicMatrix, diagonal
from ...algebra.unification import block
from ...errors import InputError
from ...inversion.symbolic.blockwise import divide, is_regular
from .operands import mixed_powers, no_polynomial, require_equal_lines

_X, _Y, _RESIDUAL = 1, 2, 3  # the ranks in which degrees are made least, the highest first


def least_formulas(
    given: Mapping[str, SymbolicMatrix], is_left: bool
) -> tuple[SymbolicMatrix, SymbolicMatrix]:
    """The solution that numbers would get, for all but special values. All are in one domain.

    Columns [A X + B Y - C; X; Y] differ by combinations of those of [A B; I], so the least one is
    the remainder of [-C; 0; 0] modulo those.
    """
    require_equal_lines({name: G.shape for name, G in given.items()}, is_left)
    for name, G in given.items():
        if any(len(by_powers(x.den)) > 1 for x in G.entries):
            raise no_polynomial(name, G.variable, "sympy.fraction(G[0, 0])")
    is_backward = not all(G.is_polynomial for G in given.values())
    parts = [_backward(G, name) if is_backward else G for name, G in given.items()]
    A, B, C = (G if is_left else G.T for G in parts)
    domain, height, width = A.domain, A.shape[0], A.shape[1] + B.shape[1]

    def restored(G: SymbolicMatrix) -> SymbolicMatrix:
        G = G if is_left else G.T
        return _reciprocal_variable(G).labelled(G.signals) if is_backward else G

    if (height, width) == (1, 2) and (pair := _by_sylvester(A, B, C)):
        return restored(pair[0]), restored(pair[1])
    ranks = [_RESIDUAL] * height + [_X] * A.shape[1] + [_Y] * B.shape[1]
    columns = block([[block([[A, B]])], [diagonal(domain, [domain.one] * width)]]).T.rows
    module = RowModule(domain, columns, ranks)
    least = [module.remainder([*column, *[domain.zero] * width]) for column in (-C).T.rows]
    if any(any(column[:height]) for column in least):
        divisor = [
            [x / _coefficient(own[i], is_backward) for x in own[:height]]
            for i, own in sorted(module.basis.items())
            if i < height
        ]
        if not divisor:
            raise InputError("there is no solution: A and B are zero, and C is not")
        shown = repr(restored(SymbolicMatrix.of(domain, divisor, height).T))
        kind = "factor" if height == 1 else f"{'left' if is_left else 'right'} divisor"
        raise InputError(
            f"there is no solution for general values of the parameters: A and B have the common "
            f"{kind} {' '.join(shown.split())}, which does not divide C. Make it a factor of C "
            "too, or cancel it"
        )
    X, Y = (
        SymbolicMatrix.of(domain, [column[own] for column in least], G.shape[1]).T
        for G, own in (
            (A, slice(height, height + A.shape[1])),
            (B, slice(height + A.shape[1], None)),
        )
    )
    return restored(X), restored(Y)


def _by_sylvester(
    A: SymbolicMatrix, B: SymbolicMatrix, C: SymbolicMatrix
) -> tuple[SymbolicMatrix, SymbolicMatrix] | None:
    """For coprime scalars. Minors stay far shorter than the quotients in Euclid's algorithm."""
    if min(A.degree, B.degree) < 1:
        return None
    domain, size = A.domain, max(A.degree + B.degree, C.degree + 1)
    powers = [domain.generator() ** k for k in range(size)]

    def coefficients(entries: Iterable[Quotient]) -> SymbolicMatrix:
        columns = ((by_powers(x.num), x.den) for x in entries)
        rows = [
            [Quotient.of(own.get(k, 0 * den), den) for k in range(size)] for own, den in columns
        ]
        return SymbolicMatrix.of(domain, rows, size).T

    left, right = powers[: size - A.degree], powers[: A.degree]
    matrix = coefficients([*(x * A.rows[0][0] for x in left), *(x * B.rows[0][0] for x in right)])
    if not is_regular(matrix):
        return None
    sums = [left + [domain.zero] * len(right), [domain.zero] * len(left) + right]
    both = divide(SymbolicMatrix.of(domain, sums), matrix, coefficients(C.entries)).as_polynomial()
    columns = range(C.shape[1])
    return both.part([0], columns), both.part([1], columns)


def _coefficient(entry: Quotient, is_lowest: bool) -> Quotient:
    powers = by_powers(entry.num)
    return Quotient.of(powers[min(powers) if is_lowest else max(powers)], entry.den)


def _reciprocal_variable(G: SymbolicMatrix) -> SymbolicMatrix:
    return G.map(lambda entry: entry.at(G.domain.generator().reciprocal()))


def _backward(G: SymbolicMatrix, name: str) -> SymbolicMatrix:
    if any(degree(x.num) > degree(x.den) for x in G.entries):
        raise mixed_powers(name, G.variable)
    return _reciprocal_variable(G)
