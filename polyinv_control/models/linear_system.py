"""What every transfer matrix and system has: names, loops, and values on the boundary."""

from __future__ import annotations

from typing import Self, cast

import numpy as np

from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.matrices.signals import Signals
from ..algebra.symbolic.quotient import degree
from ..algebra.unification import parameters_of
from ..errors import InputTypeError, lacking_values
from ..systems.delay_poles import corner_roots
from ..systems.system import System
from .bandwidth import first_drop
from .connections import system_loop
from .loops import closed_loop, connection
from .operators import joined
from .reader import read
from .signatures import Names, SystemLike
from .system_questions import SystemQuestions
from .value import wrap


class LinearSystem(SystemQuestions):
    """The core has `signals`."""

    @property
    def is_causal(self) -> bool:
        """Whether it can be built: no entry answers before its input, and none is improper.

        With parameters, that must hold for all positive values but special ones.
        """
        if G := self._delayed():
            return G.quasi.fault_of_causality() is None
        if isinstance(G := self._printed(), ExactFraction):
            return G.excess <= 0
        # The highest power of s must stand in the denominator without a delay.
        undelayed = dict.fromkeys(G.domain.lag_indices, 0)
        orders = ((max(degree(x.num), degree(x.den)), x.den) for x in G.entries)
        return all(order == degree(den.subs(undelayed)) for order, den in orders)

    def feedback(
        self, other: SystemLike = 1, sign: float = -1, *, minimal: bool = True
    ) -> LinearSystem:
        """Close the loop u = r + sign K y around the system.

        Parameters
        ----------
        other : matrix or system
            The controller K in the return path. A scalar acts on every channel.
        sign : -1 or 1
            Negative or positive feedback.
        minimal : bool
            True removes hidden modes from the result. False keeps every mode of both systems, so
            that `analyze` and `stable_range` judge the real loop.

        Returns
        -------
        matrix or system
            The closed loop from r to y. A matrix gives a matrix, unless all modes are kept.

        Warns
        -----
        UserWarning
            If a mode that is not stable is removed.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> loop = pc.pmd("s - 1").feedback("(s-1)/(s+2)", minimal=False)
        >>> loop.poles().real, loop.analyze().internally_stable
        (array([-3.,  1.]), False)
        """
        if minimal and not isinstance(self._core, System):
            return cast(LinearSystem, closed_loop(self, other, sign))
        arguments = read({"G": self, "K": other}, connects=True)
        loop = system_loop([x.minimal_system() for x in arguments], sign, minimal=minimal)
        return cast(LinearSystem, connection(loop, arguments) if minimal else wrap(loop))

    def append(self, other: SystemLike) -> LinearSystem:
        """Put another system beside this one, as `control.append` does.

        Parameters
        ----------
        other : matrix or system
            The system whose inputs and outputs come after these.

        Returns
        -------
        matrix or system
            The block-diagonal system.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.rational("1/s").append(2)
        [1/s, 0;
           0, 2]
        """
        added = read({"the system": self, "the other": other}, connects=True)[1]
        rows, columns = (added.core if added.has_states else added.matrix()).shape
        right, below = np.zeros((self.shape[0], columns), int), np.zeros((rows, self.shape[1]), int)
        return cast(LinearSystem, joined([[self, right], [below, other]]))

    def copy(self, name: str | None = None, use_prefix_suffix: bool = True) -> Self:
        """Give the same system under another name.

        Parameters
        ----------
        name : str, optional
            The new name. By default python-control numbers the system.
        use_prefix_suffix : bool
            Has no effect; python-control's own systems take it.

        Returns
        -------
        matrix or system
            The same values, with the same names of signals.
        """
        signals = self._core.signals
        renamed = Signals.read(self.shape, signals.inputs, signals.outputs, name)
        return cast(Self, wrap(self._core.labelled(renamed)))

    def update_names(
        self,
        *,
        name: str | None = None,
        inputs: Names = None,
        outputs: Names = None,
        **others: None,
    ) -> None:
        """Rename the system in place, as `control.series` and its kin do to their result.

        Parameters
        ----------
        name : str, optional
            The name of the system.
        inputs, outputs : list of str, optional
            The names of the signals.
        others
            Any other keyword is an error, because there are no named states.

        Returns
        -------
        None
        """
        if others:
            raise InputTypeError(
                f"a {type(self).__name__} has a name, inputs and outputs, but no {min(others)}"
            )
        signals = self._core.signals.renamed(self.shape, inputs, outputs, name)
        if signals != self._core.signals:
            self.__dict__.update(vars(wrap(self._core.labelled(signals))))

    def bandwidth(self, dbdrop: float = -3) -> float:
        """Find the first frequency at which the gain has dropped from its steady-state value.

        Parameters
        ----------
        dbdrop : float
            The drop in decibels, which is negative.

        Returns
        -------
        float
            The frequency in rad/s. It is infinite if the gain never drops so far, and NaN if the
            steady-state gain is zero or infinite.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> round(pc.rational("-5/(s + 2)").bandwidth(), 2)
        2.0
        """
        if parameters_of(self._core):
            raise lacking_values(parameters_of(self._core), "bandwidth")
        return first_drop(self, dbdrop, self._corner_roots)

    def _corner_roots(self) -> np.ndarray:
        """Poles and zeros, near which the frequency response changes."""
        if G := self._delayed():
            return np.append(corner_roots(G), [-1 / float(x) for x in G.quasi.times[-1:]])
        return np.append(self.poles(), self.zeros())
