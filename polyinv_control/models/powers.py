"""Powers of any public value. Repeated squaring would reach any size in a few steps."""

from typing import Any

from .. import limits
from ..algebra.matrices.exact_fraction import as_fraction
from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..errors import LimitError
from ..systems.system import System
from .value import unwrap

_TELLING_BITS = 2**12  # from this size on, the growth in one squaring foretells the rest
_MARGIN = 2  # for the error of that forecast


def power(base: Any, count: int) -> Any:
    """A positive power, refused as soon as its growth shows that it would pass the limit."""
    result, digits = base, bin(count)[3:]
    for left, digit in zip(reversed(range(len(digits))), digits, strict=True):
        before, result = _size(unwrap(result)), result @ result
        size = _size(unwrap(result))
        if size > _TELLING_BITS and size * (size / before) ** left > _MARGIN * limits.VALUE_BITS:
            raise LimitError(
                f"an entry of this power would exceed the limit, {limits.VALUE_BITS} bits"
            )
        if digit == "1":
            result = result @ base
    return result


def _size(core: Any) -> int:
    """The bits of the longest entry. A system grows in unknowns, so its entries are counted."""
    if isinstance(core, System):
        parts = [] if core.model.is_numeric else core.model.parts
        return max([core.model.A.shape[0] ** 2, *map(_size, parts)])
    if isinstance(core, SymbolicMatrix):
        sides = (part for x in core.entries for part in (x.num, x.den))
        return max((sum(x.bit_length() for x in part.coeffs()) for part in sides), default=0)
    fraction = as_fraction(core)
    entries = [fraction.den, *(x for row in fraction.num.rows for x in row)]
    return int(max(len(x) * (x.numer().height_bits() + x.denom().bit_length()) for x in entries))
