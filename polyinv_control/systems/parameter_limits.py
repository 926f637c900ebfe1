"""The limit of a matrix or a system as parameters go to infinity."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from flint import fmpz_mpoly
from scipy.optimize import linprog

from ..algebra.symbolic.domain import Domain
from ..algebra.symbolic.quotient import Quotient, by_powers, degree
from ..algebra.symbolic.relations import simplified
from ..algebra.symbolic.row_module import RowModule, Vector
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..algebra.symbolic.writing import write_quotient
from ..algebra.unification import block
from ..errors import InputError, warn
from .description import Description
from .system import System

_SHOWN = 200  # characters of a formula at fault
_SLACK = 1e-7  # for a linear program in small whole numbers


def limit_of(x: SymbolicMatrix | System, signs: Mapping[str, int]) -> SymbolicMatrix | System:
    """Each named parameter goes to the infinity of its sign."""
    names = [symbol.name for symbol in x.parameters if symbol.name in signs]
    if not names:
        return x
    limit = _Limit(x.domain, {name: signs[name] for name in names})
    if isinstance(x, SymbolicMatrix):
        return limit.matrix(x)
    if not x.is_fraction and (model := limit.equations(x.model)):
        return replace(x, model=model)
    G = limit.matrix(x.transfer())
    if not x.is_fraction:
        warn(
            f"as {limit}, the equations have no limit in the same unknowns, so the result keeps "
            "only the transfer matrix, and no hidden mode; rational(x).subs(...) asks for that",
            UserWarning,
        )
    return replace(System.of_transfer(G), tol=x.tol)


class _Limit:
    """The signs matter only where several parameters grow, since their terms may then cancel."""

    def __init__(self, domain: Domain, signs: Mapping[str, int]) -> None:
        self._source, self._signs = domain, signs
        self._indices = [domain.indices[name] for name in signs]
        modes = domain.cancelled
        for index in self._indices:
            modes = tuple(self._leading(mode, index)[1] for mode in modes)
        self._domain = domain.with_cancelled(modes)

    def __str__(self) -> str:
        return ", ".join(f"{name} -> {'-' * (sign < 0)}oo" for name, sign in self._signs.items())

    def matrix(self, G: SymbolicMatrix) -> SymbolicMatrix:
        """Entry by entry."""
        if term := self._transcendental(G):
            raise InputError(
                f"the limit {self} needs a model that is rational in that, but it holds {term}; "
                "write that with a parameter of its own, or use sympy.limit on to_sympy()"
            )
        rows = [
            [self._entry(x, f"entry [{i}, {j}]") for j, x in enumerate(row)]
            for i, row in enumerate(G.rows)
        ]
        return replace(G, rows=rows, domain=self._domain.in_variable(G.variable))

    def equations(self, model: Description) -> Description | None:
        """With the same unknowns, if those stay finite."""
        if any(map(self._transcendental, model.parts)):
            return None
        found = model
        for index in self._indices:
            if (step := self._equations(found, index)) is None:
                return None
            found = step
        if len(self._indices) > 1:  # neither the transfer matrix nor a mode may depend on the order
            self.matrix(model.transfer)
            det = model.det.num
            scale = by_powers(det)[degree(found.det.num)]
            self._entry(Quotient.of(det, scale), "the polynomial of the modes")
        return found.in_domain(self._domain)

    def _equations(self, model: Description, index: int) -> Description | None:
        """Each is divided by its highest power. Where they then repeat, lower powers decide."""
        domain, size = self._source, model.A.shape[0]
        if any(self._order(x, index) > 0 for x in (*model.C.entries, *model.D.entries) if x):
            return None
        C, D = (part.map(lambda x: self._value(x, index)) for part in (model.C, model.D))
        rows, width = block([[model.A, model.B]]).rows, size + model.shape[1]
        while True:
            rows = [self._scaled(row, index) for row in rows]
            leading = [[self._value(x, index) for x in row] for row in rows]
            pair = SymbolicMatrix.of(domain, leading, width)
            A, B = (pair.part(range(size), own) for own in (range(size), range(size, width)))
            if (found := replace(model, A=A, B=B, C=C, D=D)).is_regular:
                return found if pair.is_polynomial else None
            joined = (first + row for first, row in zip(leading, rows, strict=True))
            module = RowModule(domain, joined, [1] * width + [0] * width)
            rows = [row[width:] for row in (*module.basis.values(), *module.dependent)]
            if not module.dependent or not all(map(any, rows)):
                return None

    def _scaled(self, row: Vector, index: int) -> Vector:
        order = max((self._order(x, index) for x in row if x), default=0)
        return [x / self._source.generator(index) ** order for x in row]

    def _transcendental(self, matrix: SymbolicMatrix) -> str | None:
        """A function or a dead time that holds one of the parameters."""
        terms = [own.text for own in matrix.functions if own.parameters & self._signs.keys()]
        for lag in matrix.lags:
            if any(name in self._signs for name, _ in lag.base):
                length = self._source.length({lag.base: lag.unit})
                terms.append(f"the dead time {write_quotient(self._source, length)}")
        return terms[0] if terms else None

    def _entry(self, entry: Quotient, name: str) -> Quotient:
        value = entry
        for index in self._indices:
            if value and self._order(value, index) > 0:
                break
            value = self._value(value, index)
        else:
            if len(self._indices) == 1 or self._vanishes(entry - value):
                return value
        shown = write_quotient(self._source, entry)[:_SHOWN]
        if len(self._indices) == 1:
            raise InputError(f"{name} grows without bound as {self}: {shown}; give a finite value")
        raise InputError(
            f"{name} is infinite, or may depend on the order of the limits {self}: {shown}; "
            "take them one at a time, with one call of subs for each"
        )

    def _vanishes(self, entry: Quotient) -> bool:
        """Whether it goes to zero at whatever rates the parameters grow."""
        (entry,) = simplified(self._source, [entry])
        above, below = (set(map(self._growth, part.monoms())) for part in (entry.num, entry.den))
        is_smaller = all(_is_outgrown(powers, list(below)) for powers in above)
        return is_smaller and not self._may_cancel(entry.den, list(below))

    def _growth(self, monomial: Sequence[int]) -> tuple[int, ...]:
        return tuple(int(monomial[k]) for k in self._indices)

    def _may_cancel(self, polynomial: fmpz_mpoly, growths: Sequence[tuple[int, ...]]) -> bool:
        """Whether its fastest terms can, as in a - b. Other parameters count as positive."""
        fastest = {own for own in growths if not _is_outgrown(own, growths)}
        for coefficient in by_powers(polynomial).values():
            terms = {
                (own, (value > 0) == (math.prod(map(pow, self._signs.values(), own)) > 0))
                for powers, value in coefficient.terms()
                if (own := self._growth(powers)) in fastest
            }
            if len({own for own, _ in terms}) > 1 and len({sign for _, sign in terms}) > 1:
                return True
        return False

    def _order(self, entry: Quotient, index: int) -> int:
        return self._leading(entry.num, index)[0] - self._leading(entry.den, index)[0]

    def _value(self, entry: Quotient, index: int) -> Quotient:
        """Of an entry that does not grow."""
        if not entry or self._order(entry, index) < 0:
            return self._source.zero
        return Quotient.of(*(self._leading(part, index)[1] for part in (entry.num, entry.den)))

    def _leading(self, polynomial: fmpz_mpoly, index: int) -> tuple[int, fmpz_mpoly]:
        """The highest power of a parameter whose coefficient is no hidden zero, and that."""
        for power in range(int(polynomial.degrees()[index]), 0, -1):
            part, polynomial = divmod(polynomial, polynomial.context().gen(index) ** power)
            if part and simplified(self._source, [Quotient.of(part)])[0]:
                return power, part
        return 0, polynomial


def _is_outgrown(powers: tuple[int, ...], others: Sequence[tuple[int, ...]]) -> bool:
    """Whether a monomial lies below the Newton polyhedron of others, so one always grows faster."""
    gaps = np.array(others) - powers
    if ((gaps >= 0).all(axis=1) & gaps.any(axis=1)).any():
        return True
    best = linprog(-gaps.sum(axis=1), -gaps.T, [0] * len(powers), [[1] * len(others)], [1])
    return bool(best.success and best.fun < -_SLACK)
