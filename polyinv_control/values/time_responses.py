"""The time responses that public systems offer."""

from __future__ import annotations

from typing import Any

from ..computed.questions import noise_checks, split
from ..realization.state_space import split_exactly
from ..responses import response_data
from ..responses.response_data import SingularResponse
from ..responses.simulator import Splitter
from ..systems.description import Description
from ..systems.system import System
from .base import Core, Value
from .signatures import InitialState, Numbers


class TimeResponses(Value[Core]):
    """Methods for a public value that has equations."""

    def step_response(self, timepts: Numbers | None = None) -> SingularResponse:
        """Compute the response to a unit step in each input.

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
        >>> pc.pmd("s + 1").step_response([0, 1, 2]).outputs.round(3)
        array([0.   , 0.632, 0.865])
        """
        return response_data.unit_response(*self._for_response(), "step", timepts)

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
        return response_data.unit_response(*self._for_response(), "impulse", timepts)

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
        return response_data.free_response(*self._for_response(), timepts, initial_state)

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
        return response_data.forced_response(*self._for_response(), timepts, inputs, initial_state)

    def _system(self) -> System:
        raise NotImplementedError

    def _for_response(self) -> tuple[Description, dict[str, Any], Splitter]:
        system = self._system()
        if system.tol is None:
            noise_checks(system).warn()
        names = system.signals.keywords(system.shape)
        names["name"] = getattr(self, "name", names["name"])
        if system.tol is None:
            return system.model, names, split_exactly
        return system.model, names, lambda model: split(System(model), system.tol)
