"""What `tol` means: how far an answer may stray from the model's own response.

Every rank decision is measured by its effect on the response, entry by entry. Nothing here refers
to a norm of the model, so no scaling of states, equations, inputs, outputs or time changes it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from ..algebra.evaluation.sums import EPSILON
from ..aliases import Floats
from ..errors import InputError

FEW_ROUNDINGS = 64 * EPSILON  # what rotating or sampling a model in floats costs it

_HEADROOM = 100  # the manual asks for a tol at least this far above the data's own error
_LEAST_NOISE = 16 * EPSILON  # our own arithmetic is no better
_LEAST_VISIBLE = 1e-7  # a tenth of the accuracy that the manual promises for the response
_MOST_VISIBLE = 1e-2  # a change of one per cent shows in a plot, whatever the tol
_TIGHTENING = 20  # from one attempt to the next; few attempts then reach the rounding of floats
_HARMLESS_CONDITION = 1e3  # models of a few dozen unknowns reach this in any coordinates


@dataclass(frozen=True)
class Tolerance:
    """Three relative sizes, which all follow from the user's `tol`."""

    tol: float
    """Each coefficient may change by this much, if the response does not visibly change."""
    noise: float
    """Each coefficient may change by this much, whatever that does to the response."""
    visible: float
    """A change of the response that is larger than this is visible."""

    @classmethod
    def read(cls, tol: Any) -> "Tolerance":
        """From the user's argument."""
        if isinstance(tol, bool) or not isinstance(tol, Real) or not 0 < float(tol) < 1:
            raise InputError(f"tol must be a number between 0 and 1, such as 1e-10, not {tol!r}")
        tol = float(tol)
        visible = min(max(_HEADROOM * tol, _LEAST_VISIBLE), _MOST_VISIBLE)
        return cls(tol, max(tol / _HEADROOM, _LEAST_NOISE), visible)

    def allowed(self, sizes: Floats | float, sensitivities: Floats) -> Floats:
        """How much values of these sizes may change.

        A sensitivity is the change of the value for each unit of relative change in the data.
        """
        unseen = np.minimum(self.tol * sensitivities, self.visible * sizes)
        allowed: Floats = self.noise * sensitivities + unseen
        return allowed

    def for_condition(self, condition: float) -> "Tolerance":
        """For a model that magnifies its errors this much even where it is best conditioned.

        Noise of the size that `tol` allows would swamp such a model. Its data are therefore taken
        to be more accurate, though never more than floats.
        """
        if not condition > _HARMLESS_CONDITION:
            return self
        noise = max(self.noise * _HARMLESS_CONDITION / condition, _LEAST_NOISE)
        return Tolerance(min(self.tol, _HEADROOM * noise), noise, self.visible)

    def ever_tighter(self) -> Iterator["Tolerance"]:
        """This one, and then smaller ones down to the rounding of floats."""
        yield self
        if self.noise > _LEAST_NOISE:
            yield from Tolerance.read(self.tol / _TIGHTENING).ever_tighter()

    @property
    def levels(self) -> tuple[float, ...]:
        """Thresholds for orthogonal reductions to try, from the boldest to the most careful."""
        return self.tol, self.noise, EPSILON
