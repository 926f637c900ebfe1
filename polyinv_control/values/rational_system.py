"""What a PMD and a rational matrix both answer as systems."""

from __future__ import annotations

from typing import Any, Self

import control
import numpy as np

from ..computed import questions
from ..computed.discretization import sampled
from ..errors import InputTypeError
from ..matrices.signals import NO_SIGNALS
from ..realization.state_space import proper_state_space, strictly_proper_part
from ..systems.report import Analysis
from .base import Core, cover
from .lti import ControlSystem
from .polymatrix import PolyMatrix
from .signatures import Names
from .time_responses import TimeResponses


class RationalSystem(TimeResponses[Core], ControlSystem[Core]):
    """A rational matrix answers through its left coprime fraction."""

    def to_ss(self, *, tol: float | None = None) -> control.StateSpace:
        """Realise a proper system in state space.

        Parameters
        ----------
        tol : float, optional
            For computed data: the relative change in each coefficient that counts as noise.

        Returns
        -------
        control.StateSpace
            For a PMD, it has one state for each root of det A, hidden modes included. For a
            transfer matrix it is minimal.

        Raises
        ------
        ValueError
            If the system is improper. Use `split`, or the `to_descriptor` of a PMD.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.pmd("s^2 + 3s + 2").to_ss().nstates
        2
        """
        return proper_state_space(questions.split(self._system(), tol), self._signals)

    def split(self, *, tol: float | None = None) -> tuple[control.StateSpace, PolyMatrix]:
        """Split the system into a strictly proper part and a polynomial part.

        Parameters
        ----------
        tol : float, optional
            For computed data: the relative change in each coefficient that counts as noise.

        Returns
        -------
        proper : control.StateSpace
            The strictly proper part, with the states that `to_ss` would give.
        polynomial : PolyMatrix
            The rest of the transfer matrix, which includes the direct feedthrough.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> proper, polynomial = pc.pmd("s + 1", B="s^2").split()
        >>> proper.nstates, polynomial
        (1, [s - 1])
        """
        found = questions.split(self._system(), tol)
        return strictly_proper_part(found, self._signals), cover(found.polynomial)

    def poles(self, *, tol: float | None = None) -> np.ndarray:
        """Find the modes of a PMD, which are the roots of det A, or the poles of a transfer matrix.

        Parameters
        ----------
        tol : float, optional
            For computed data: the relative change in each coefficient that counts as noise.

        Returns
        -------
        ndarray
            The roots, each repeated by its multiplicity. Those of a PMD include hidden modes; the
            function `poles` gives only the poles of the transfer matrix.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.pmd("(s+1)^2 (s+3)", B="s+3").poles().real
        array([-3., -1., -1.])
        """
        return questions.modes(self._system(), tol)

    def zeros(self, *, tol: float | None = None) -> np.ndarray:
        """Find where the system matrix [A B; -C D] of a PMD, or a transfer matrix, loses rank.

        Parameters
        ----------
        tol : float, optional
            For computed data: the relative change in each coefficient that counts as noise.

        Returns
        -------
        ndarray
            The zeros, each repeated by its multiplicity. The function `zeros` gives only those of
            the transfer matrix.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.pmd("(s+1)^2", B="s-4").zeros().real
        array([4.])
        """
        return questions.invariant_zeros(self._system(), tol)

    def analyze(self, *, tol: float | None = None) -> Analysis:
        """Find the regularity, index, stability, controllability, poles and zeros of the system.

        Parameters
        ----------
        tol : float, optional
            For computed data: the relative change in each coefficient that counts as noise.

        Returns
        -------
        Analysis
            All findings as attributes. It prints as a report.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> report = pc.pmd("(s+1)(s-3)", B="s-3").analyze()
        >>> report.input_output_stable, report.internally_stable, report.controllable
        (True, False, False)
        """
        return questions.analysis(self._system(), tol)

    def sample(
        self,
        dt: float | None = None,
        method: str = "zoh",
        alpha: float | None = None,
        prewarp_frequency: float | None = None,
        name: str | None = None,
        copy_names: bool = True,
        *,
        Ts: float | None = None,
        inputs: Names = None,
        outputs: Names = None,
        **others: None,
    ) -> Self:
        """Give a discrete model of a continuous system.

        Parameters
        ----------
        dt, Ts : float
            The sampling time, under either name.
        method : str
            "zoh", "foh" and "impulse" need a proper transfer matrix, though the model may be
            singular, and "matched" also needs one input and one output. "bilinear" (or "tustin"),
            "euler", "backward_diff" and "gbt" are exact, and take improper systems too.
        alpha : float, optional
            For "gbt": from 0, which is "euler", to 1, which is "backward_diff". Other methods
            ignore it.
        prewarp_frequency : float, optional
            For "bilinear": the frequency in rad/s at which the two responses agree.
        name, inputs, outputs : optional
            New names for the system and its signals.
        copy_names : bool
            Whether to keep the names of the signals, and the system's with "$sampled" added.
        others
            Any other keyword is an error, because there are no named states.

        Returns
        -------
        PMD or RationalMatrix
            The same kind of value, in z.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.rational("1/s^2").sample(1), pc.rational("s").sample(1, "backward_diff")
        ([0.5*(z + 1)/(z - 1)^2], [(z - 1)/z])
        """
        if (dt is None) == (Ts is None):
            raise InputTypeError("give the sampling time once, as in sample(0.1) or sample(Ts=0.1)")
        core: Any = self._core
        result: Self = cover(
            sampled(core, dt if Ts is None else Ts, method, alpha, prewarp_frequency)
        )
        kept = self._signals.beside(NO_SIGNALS) if copy_names else NO_SIGNALS
        if name is None and copy_names and self._signals.name:
            affix = "iosys.sampled_system_name_"
            defaults = control.config.defaults
            name = defaults[affix + "prefix"] + self.name + defaults[affix + "suffix"]
        result = result._renamed(kept)
        result.update_names(name=name, inputs=inputs, outputs=outputs, **others)
        return result
