"""The exact matrix that a `control.TransferFunction` of ours was rounded from.

It rides on the object as one attribute, which python-control ignores and copies with the rest.
"""

from dataclasses import dataclass
from typing import Any

import control
import numpy as np
from flint import fmpq_poly

from ...algebra.matrices.exact_fraction import ExactFraction, from_ratios
from ...algebra.scalars.polynomials import Ratio
from ...algebra.scalars.variable import Variable
from ...aliases import Array

_ATTRIBUTE = "_polyinv_source"  # pickles hold this name


@dataclass(frozen=True, eq=False)
class _Source:
    coefficients: list[list[list[Array]]]  # those of the transfer function when it was made
    fraction: ExactFraction

    def __deepcopy__(self, _memo: object) -> "_Source":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle as built-in types, so that loading needs only python-control."""
        lists = [[[entry.tolist() for entry in row] for row in part] for part in self.coefficients]
        ratios = self.fraction.ratios()
        whole = [[[_to_integers(part) for part in ratio] for ratio in row] for row in ratios]
        return tuple, ((lists, whole),)


def attach_source(system: control.TransferFunction, fraction: ExactFraction) -> None:
    """Record that `system`, as it is now, stands for this matrix."""
    copies = [[[entry.copy() for entry in row] for row in part] for part in _parts(system)]
    setattr(system, _ATTRIBUTE, _Source(copies, fraction))


def exact_source(system: control.TransferFunction) -> ExactFraction | None:
    """The recorded entries; None if there are none, or if any coefficient has changed since.

    Their variable and signal names are not kept up to date; those of `system` count.
    """
    source = getattr(system, _ATTRIBUTE, None)
    if source is None:
        return None
    if isinstance(source, _Source):
        return source.fraction.cancelled() if _still_has(system, source.coefficients) else None
    coefficients, whole = source  # from a pickle
    if not _still_has(system, coefficients):
        return None
    ratios = [[Ratio(*(fmpq_poly(*part) for part in pair)) for pair in row] for row in whole]
    return from_ratios(ratios, Variable())


def _parts(system: control.TransferFunction) -> tuple[Array, Array]:
    return system.num_array, system.den_array


def _still_has(system: control.TransferFunction, coefficients: list[Any]) -> bool:
    return all(
        np.shape(now) == (len(then), len(then[0]))
        and all(np.array_equal(entry, then[i][j]) for (i, j), entry in np.ndenumerate(now))
        for now, then in zip(_parts(system), coefficients, strict=True)
    )


def _to_integers(polynomial: fmpq_poly) -> tuple[list[int], int]:
    return [int(value) for value in polynomial.numer().coeffs()], int(polynomial.denom())
