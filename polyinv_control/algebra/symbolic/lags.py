"""A dead time as one more generator, exp(-unit base s), of which each delay is a power."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

from flint import fmpq

# A gcd is dense in each generator, so delays with no short common unit get one each.
_HIGHEST_POWER = 2000

Base: TypeAlias = tuple[tuple[str, int], ...]
"""A product of powers of parameters, by their names. It is empty for a number."""
Time: TypeAlias = Mapping[Base, fmpq]
"""The length of a delay, as a sum of nonzero multiples of such products."""


class Lag(NamedTuple):
    """One such generator, and the longest multiple of the base that was written with it."""

    base: Base
    unit: fmpq
    longest: fmpq

    def power_for(self, base: Base, multiple: fmpq) -> int | None:
        """The power that is this delay, if there is a short one."""
        power = multiple / self.unit
        is_short = base == self.base and power.q == 1 and power <= _HIGHEST_POWER
        return int(power.p) if is_short else None


def fixed_time(length: fmpq) -> Time:
    """A delay that is a number."""
    return {(): length} if length else {}


def lags_for(time: Time) -> list[Lag]:
    """Those that this delay alone would need."""
    return [Lag(base, abs(multiple), abs(multiple)) for base, multiple in time.items()]


def merged(lags: Iterable[Lag]) -> tuple[Lag, ...]:
    """As few as have each of these for a short power."""
    found: list[Lag] = []
    for lag in sorted(set(lags)):
        for k, other in enumerate(found):
            unit, longest = lag.unit / (lag.unit / other.unit).p, max(lag.longest, other.longest)
            if (common := Lag(other.base, unit, longest)).power_for(lag.base, longest):
                found[k] = common
                break
        else:
            found.append(lag)
    return tuple(sorted(found))
