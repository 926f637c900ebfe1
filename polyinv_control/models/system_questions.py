"""The questions to a system that need numbers. A matrix answers through its coprime fraction."""

from __future__ import annotations

from typing import Self, cast

import control
import sympy

from ..algebra.matrices.signals import NO_SIGNALS
from ..algebra.unification import domain_of, parameters_of
from ..errors import InputError, InputTypeError
from ..inversion.dispatch import DEFAULTS, Options
from ..io.adapters.to_control import rounded_transfer_function
from ..systems.realization.linearization import Descriptor, linearize
from ..systems.realization.state_space import proper_state_space, strictly_proper_part
from ..systems.realization.symbolic_sampling import is_symbolic_time, sampled_formula
from ..systems.report import Analysis
from ..systems.symbolic_poles import symbolic_poles, symbolic_zeros
from ..systems.system import System, numeric, simplest
from ..tolerance import questions
from ..tolerance.discretization import sampled
from .connections import in_lowest_terms
from .own_states import named_descriptor, named_state_space
from .polymatrix import PolyMatrix
from .signatures import Arithmetic, EngineLike, Names, Roots, takes_engine
from .time_responses import TimeResponses
from .value import wrap


class SystemQuestions(TimeResponses):
    """One that has no answer with parameters or dead times names the way out in its error."""

    @takes_engine
    def to_tf(
        self,
        *,
        tol: float | None = None,
        method: str = "auto",
        arithmetic: Arithmetic = "exact",
        engine: EngineLike = None,
        workers: int | None = None,
        progress: bool | None = None,
    ) -> control.TransferFunction:
        """Derive the transfer function C A^-1 B + D, or round a matrix to one.

        Parameters
        ----------
        tol : float, optional
            For computed data: the relative change in each coefficient that counts as noise.
        method, arithmetic, engine, workers, progress : optional
            How to invert A; `inv` describes them. They cannot be combined with `tol`.

        Returns
        -------
        control.TransferFunction
            Each entry is in lowest terms, and each coefficient is the float nearest to the exact
            one. Denominators are monic, unless both polynomials must be scaled by a power of two
            to fit in floats. This library reads the result as the exact matrix again, as long as
            its coefficients are not changed.

        Raises
        ------
        OverflowError
            If no scaling makes the coefficients fit in floats. Use `to_ss` then.

        Warns
        -----
        AccuracyWarning
            If the rounded coefficients no longer give the response to 1e-6.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> G = pc.pmd("(s+1)(s+2)", B="s+2").to_tf()
        >>> G.num[0][0], G.den[0][0]
        (array([1.]), array([1., 1.]))
        """
        core, options = (
            numeric(self._core, "to_tf"),
            Options(method, arithmetic, engine, workers, progress),
        )
        if isinstance(core, System) or tol is not None:
            system = core if isinstance(core, System) else System.of_transfer(core)
            core = questions.transfer_matrix(system, tol, options)
        return rounded_transfer_function(core)

    def to_descriptor(self, minimal: bool = False, *, states: Names = None) -> Descriptor:
        """Write the system in first order, as E x' = A x + B u, y = C x + D u.

        Parameters
        ----------
        minimal : bool
            Whether to give the realisation of least order, with no hidden and no non-dynamic mode.
            It has a state for each finite pole, and k + 1 for each pole of order k at infinity.
        states : list of str, optional
            Your own states, in order, as for `to_ss`. E is then the identity.

        Returns
        -------
        Descriptor
            The arrays `A, B, C, D, E`. Without `minimal`, the states begin with the system's own
            unknowns, and go on with as many of their derivatives as are needed. With `states` or
            with parameters, its attribute `states` names them. With parameters the matrices are
            SymPy's, and E is the identity unless the system is improper.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.pmd("2s^2 + 3").to_descriptor().E
        array([[0., 2.],
               [1., 0.]])
        """
        if minimal and states is not None:
            raise InputError("states= keeps every mode, so it takes no minimal=True")
        if not minimal and (states is not None or parameters_of(self._core)):
            return named_descriptor(self._core, states)
        system = self._system("to_descriptor")
        return questions.minimal_descriptor(system) if minimal else linearize(system.model)

    def minreal(self, tol: float | None = None) -> Self:
        """Remove the hidden modes.

        Parameters
        ----------
        tol : float, optional
            For computed data: the relative change in each coefficient that counts as noise.

        Returns
        -------
        matrix or system
            A system with the same transfer matrix, whose modes are all poles of that matrix. A
            matrix is always in lowest terms, so only `tol` can change it.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.pmd("(s+1)(s+3)", B="s+3").minreal().poles().real
        array([-1.])
        """
        core = self._core if tol is None else numeric(self._core, "tol=")
        if isinstance(core, System):
            is_numeric = core.model.is_numeric
            core = questions.minimal_system(core, tol) if is_numeric else in_lowest_terms(core)
        elif tol is not None:
            core = questions.transfer_matrix(System.of_transfer(core), tol, DEFAULTS)
        return self if core is self._core else cast(Self, wrap(core))

    def to_ss(self, *, states: Names = None, tol: float | None = None) -> control.StateSpace:
        """Realise a proper system in state space.

        Parameters
        ----------
        states : list of str, optional
            Your own states, in order: signals, derivatives such as "x'", samples such as "y[-1]",
            or combinations such as "v1 - v2". If they do not work, the error proposes a set.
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
        if states is not None:
            if tol is not None:
                raise InputError("states= takes the equations exactly as they are; leave out tol=")
            return named_state_space(self._core, states, {})
        return proper_state_space(questions.split(self._system("to_ss"), tol), self._core.signals)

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
        found = questions.split(self._system("split"), tol)
        return strictly_proper_part(found, self._core.signals), wrap(found.polynomial)

    def poles(self, *, tol: float | None = None) -> Roots:
        """Find the modes of a PMD, which are the roots of det A, or the poles of a transfer matrix.

        Parameters
        ----------
        tol : float, optional
            For computed data: the relative change in each coefficient that counts as noise.

        Returns
        -------
        ndarray, or list of SymPy expressions
            The roots, each repeated by its multiplicity. Those of a PMD include hidden modes; the
            function `poles` gives only the poles of the transfer matrix. With parameters they are
            formulas, which hold for all but special values.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.pmd("(s+1)^2 (s+3)", B="s+3").poles().real
        array([-3., -1., -1.])
        """
        if parameters_of(self._core) and tol is None:
            return symbolic_poles(self._core, hidden=True)
        return questions.modes(self._system("poles" if tol is None else "poles with tol="), tol)

    def zeros(self, *, tol: float | None = None) -> Roots:
        """Find where the system matrix [A B; -C D] of a PMD, or a transfer matrix, loses rank.

        Parameters
        ----------
        tol : float, optional
            For computed data: the relative change in each coefficient that counts as noise.

        Returns
        -------
        ndarray, or list of SymPy expressions
            The zeros, each repeated by its multiplicity. The function `zeros` gives only those of
            the transfer matrix. With parameters they are formulas, as for `poles`.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.pmd("(s+1)^2", B="s-4").zeros().real
        array([4.])
        """
        if parameters_of(self._core) and tol is None:
            return symbolic_zeros(self._core, hidden=True)
        return questions.invariant_zeros(
            self._system("zeros" if tol is None else "zeros with tol="), tol
        )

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
        return questions.analysis(self._system("analyze"), tol)

    def sample(
        self,
        dt: float | str | sympy.Symbol | None = None,
        method: str = "zoh",
        alpha: float | None = None,
        prewarp_frequency: float | None = None,
        name: str | None = None,
        copy_names: bool = True,
        *,
        Ts: float | str | sympy.Symbol | None = None,
        inputs: Names = None,
        outputs: Names = None,
        **others: None,
    ) -> Self:
        """Give a discrete model of a continuous system.

        Parameters
        ----------
        dt, Ts : float, str or SymPy symbol
            The sampling time, under either name. A name or a symbol becomes a parameter of the
            result, and its `dt`. Dead times must be whole multiples of it.
        method : str
            "zoh", "foh" and "impulse" need a proper transfer matrix, though the model may be
            singular, and "matched" also needs one input and one output. "bilinear" (or "tustin"),
            "euler", "backward_diff" and "gbt" are exact, and take improper systems too. For
            a formula, the others need poles that come from factors of degree two at most.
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
        matrix or system
            The same kind of value, in z.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.rational("1/s^2").sample(1), pc.rational("s").sample(1, "backward_diff")
        ([0.5*(z + 1)/(z - 1)^2], [(z - 1)/z])
        """
        if (dt is None) == (Ts is None):
            raise InputTypeError("give the sampling time once, as in sample(0.1) or sample(Ts=0.1)")
        core, period = simplest(self._core), dt if Ts is None else Ts
        is_formula = parameters_of(core) or domain_of(core).lags or is_symbolic_time(period)
        sample = sampled_formula if is_formula else sampled
        discrete = sample(core, period, method, alpha, prewarp_frequency)
        kept = self._core.signals.beside(NO_SIGNALS) if copy_names else NO_SIGNALS
        if name is None and copy_names and self._core.signals.name:
            affix = "iosys.sampled_system_name_"
            defaults = control.config.defaults
            name = defaults[affix + "prefix"] + core.signals.name + defaults[affix + "suffix"]
        result = wrap(discrete.labelled(kept))
        result.update_names(name=name, inputs=inputs, outputs=outputs, **others)
        return cast(Self, result)
