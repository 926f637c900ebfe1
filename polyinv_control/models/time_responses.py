"""The time responses that public systems offer."""

from __future__ import annotations

from typing import Any, cast

from ..algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ..algebra.unification import domain_of, parameters_of
from ..systems.description import Description
from ..systems.realization.state_space import split_exactly
from ..systems.responses import response_data
from ..systems.responses import with_delays as responses
from ..systems.responses.response_data import SingularResponse
from ..systems.responses.simulator import Splitter
from ..systems.system import System, numeric
from ..tolerance.questions import noise_checks, split
from .model import Model
from .signatures import InitialState, Numbers


class TimeResponses(Model):
    """With dead times they are the true ones, from rest, and the system must be causal."""

    def step_response(self, timepts: Numbers | None = None) -> SingularResponse:
        """Compute the response to a unit step in each input.

        Parameters
        ----------
        timepts : float or array_like, optional
            Evenly spaced times, or the final time. By default they follow the poles. With dead
            times, any rising times will do.

        Returns
        -------
        SingularResponse
            A `control.TimeResponseData`, with any impulses at the start kept beside the values.
            With dead times it is a plain one, which at a jump holds the value just after.

        Warns
        -----
        AccuracyWarning
            With dead times: if ever finer runs do not come to agree to 1e-6 of the response.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.pmd("s + 1").step_response([0, 1, 2]).outputs.round(3)
        array([0.   , 0.632, 0.865])
        """
        return self._unit_response("step", timepts)

    def impulse_response(self, timepts: Numbers | None = None) -> SingularResponse:
        """Compute the response to an impulse of unit area in each input.

        Parameters
        ----------
        timepts : float or array_like, optional
            Evenly spaced times, or the final time. By default they follow the poles.

        Returns
        -------
        SingularResponse
            A `control.TimeResponseData`, with any impulses at the start kept beside the values.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.pmd("s + 1").impulse_response([0, 1, 2]).outputs.round(3)
        array([1.   , 0.368, 0.135])
        """
        return self._unit_response("impulse", timepts)

    def initial_response(
        self, timepts: Numbers | None = None, initial_state: InitialState = None
    ) -> SingularResponse:
        """Compute the response to initial values, with no input.

        Parameters
        ----------
        timepts : float or array_like, optional
            Evenly spaced times, or the final time. By default they follow the poles.
        initial_state : dict or array_like
            Values by name, such as `{"x": 1, "x'": 0}` just before the start, or `{"y[-1]": 4}` in
            discrete time; those left out are zero. An array has the `unknowns` in order, and in
            further rows their derivatives, or in discrete time their next samples.

        Returns
        -------
        SingularResponse
            A `control.TimeResponseData`. If the initial values break a constraint of the model,
            its attribute `jump` says how the unknowns jump at the start.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.pmd("s^2 + 1").initial_response([0, 1, 2], [[0], [1]]).outputs.round(3)
        array([0.   , 0.841, 0.909])
        """
        return response_data.free_response(
            *self._for_response("initial_response"), timepts, initial_state
        )

    def forced_response(
        self, timepts: Numbers, inputs: Numbers, initial_state: InitialState = None
    ) -> SingularResponse:
        """Compute the response to sampled inputs, which are zero before the start.

        Inputs are taken as linear between samples. Where the model differentiates an input, a
        spline through the samples gives the derivatives.

        Parameters
        ----------
        timepts : array_like
            Evenly spaced times.
        inputs : array_like
            One row for each input, with one value for each time.
        initial_state : dict or array_like, optional
            Initial values, as for `initial_response`.

        Returns
        -------
        SingularResponse
            A `control.TimeResponseData`. That of a discrete model which is not causal ends
            `lookahead` samples before the inputs do.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.pmd("s").forced_response([0, 1, 2], [0, 1, 2]).outputs.round(3)
        array([0. , 0.5, 2. ])
        """
        if initial_state is None and (G := self._delayed()):
            return cast(
                SingularResponse, responses.forced_response(G, self._names(), timepts, inputs)
            )
        setting = self._for_response(
            "forced_response" + " from initial_state" * (initial_state is not None)
        )
        return response_data.forced_response(*setting, timepts, inputs, initial_state)

    def _unit_response(self, kind: str, timepts: Any) -> SingularResponse:
        if G := self._delayed():
            return cast(SingularResponse, responses.unit_response(G, self._names(), kind, timepts))
        return response_data.unit_response(*self._for_response(f"{kind}_response"), kind, timepts)

    def _delayed(self) -> SymbolicMatrix | None:
        """The transfer matrix of a model with dead times and no parameter."""
        return (
            self._printed()
            if domain_of(self._core).lags and not parameters_of(self._core)
            else None
        )

    def _system(self, question: str) -> System:
        """For a question that needs numbers. A transfer matrix answers by its coprime fraction."""
        if isinstance(core := numeric(self._core, question), System):
            return core
        if "_minimal" not in vars(self):
            vars(self)["_minimal"] = System.minimal(core).with_settings()
        return cast(System, vars(self)["_minimal"])

    def _names(self) -> dict[str, Any]:
        return {**self._core.signals.keywords(self.shape), "name": getattr(self, "name", None)}

    def _for_response(self, question: str) -> tuple[Description, dict[str, Any], Splitter]:
        system = self._system(question)
        if system.tol is None:
            noise_checks(system).warn()
            return system.model, self._names(), split_exactly
        return system.model, self._names(), lambda model: split(System(model), system.tol)
