"""What the public types share that python-control takes as systems."""

from __future__ import annotations

from typing import Any, Self

import control
import numpy as np

from ..errors import InputTypeError, warn
from ..systems.system import System
from .control_keywords import add_control_keywords
from .linear_system import LinearSystem
from .python_control import answer_as_control_expects


class ControlSystem(LinearSystem, control.LTI):  # type: ignore[misc]
    """Only its names can be changed."""

    def __init_subclass__(cls, core: type | None = None, domain: str = "numbers") -> None:
        super().__init_subclass__(core, domain)
        if core is not None:
            add_control_keywords(cls)
            answer_as_control_expects(
                cls, is_matrix=core is not System, has_delays=domain == "delays"
            )

    @classmethod
    def _wrapping(cls, core: Any) -> Self:
        system = object.__new__(cls)
        control.LTI.__init__(system, dt=core.variable.dt, **core.signals.keywords(core.shape))
        system._core = core
        return system

    def __setattr__(self, name: str, value: object) -> None:
        if "_core" in vars(self):
            self.__delattr__(name)
        control.LTI.__setattr__(self, name, value)

    def __getattr__(self, name: str) -> Any:
        """python-control's functions reach for what its own classes have."""
        is_theirs = name in ("A", "B", "C", "D", "params") or any(
            hasattr(kind, name) for kind in (control.StateSpace, control.TransferFunction)
        )
        way_out = "; for python-control's own systems, use to_ss() or to_tf()" * is_theirs
        raise AttributeError(f"a {type(self).__name__} has no {name}{way_out}", name=name, obj=self)

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> None:
        """None: python-control's HTML would show labels unescaped, and not the matrices."""

    _repr_markdown_ = _repr_html_

    def _squeezed(
        self, values: np.ndarray, squeeze: bool | None, warn_infinite: bool
    ) -> np.ndarray:
        """As python-control's systems give their values."""
        if not isinstance(squeeze, bool | np.bool_ | None):
            raise InputTypeError(
                "a system is called with points alone; for its state equations use to_ss()"
            )
        if warn_infinite and not np.isfinite(values).all():
            warn("evaluated at a pole: the response is infinite", RuntimeWarning)
        if squeeze is None:
            squeeze = control.config.defaults["control.squeeze_frequency_response"]
        if squeeze:
            return np.squeeze(values)
        return values[0, 0] if squeeze is None and self.issiso() else values

    def dcgain(self, warn_infinite: bool = False) -> np.ndarray:
        """Compute the steady-state gain: the value at s = 0, or at z = 1.

        Parameters
        ----------
        warn_infinite : bool
            Whether to warn if the gain is infinite.

        Returns
        -------
        float or ndarray
            A number for one input and one output, and else an array of shape `(outputs, inputs)`.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> float(pc.pmd("z - 0.75").dcgain())
        4.0
        """
        gain: np.ndarray = self(int(bool(self.dt)), None, warn_infinite).real
        return gain
