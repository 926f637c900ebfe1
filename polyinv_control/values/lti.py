"""What the public types share that python-control takes as systems."""

from __future__ import annotations

from typing import Any, Self, cast

import control
import numpy as np

from ..errors import InputTypeError, warn
from ..matrices.signals import Signals
from .arguments import read_matrix
from .bandwidth import first_drop
from .base import Core, Value
from .control_keywords import add_control_keywords
from .operators import Operand, joined
from .pickling import reduced
from .signatures import Names, SystemLike


class ControlSystem(Operand[Core], control.LTI):  # type: ignore[misc]
    """The core has `shape`, `variable` and `signals`. Only its names can be changed."""

    def __init_subclass__(cls, covers: type | None = None) -> None:
        super().__init_subclass__(covers)
        if covers is not None:
            add_control_keywords(cls)

    @classmethod
    def _covering(cls, core: Any) -> Self:
        system = object.__new__(cls)
        control.LTI.__init__(system, dt=core.variable.dt, **core.signals.keywords(core.shape))
        system._core = core
        return system

    def _renamed(self, signals: Signals) -> Self:
        raise NotImplementedError

    def _corner_roots(self) -> np.ndarray:
        """Poles and zeros, near which the frequency response changes."""
        return np.append(self.poles(), self.zeros())

    @property
    def _signals(self) -> Signals:
        core: Any = self._core
        signals: Signals = core.signals
        return signals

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

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self._core)

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> None:
        """None: python-control's HTML would show labels unescaped, and not the matrices."""

    _repr_markdown_ = _repr_html_

    def _isstatic(self) -> bool:
        return False

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of outputs (rows) and inputs (columns)."""
        return self.noutputs, self.ninputs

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
        return first_drop(self, dbdrop, self._corner_roots)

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
        PMD, RationalMatrix or DelayMatrix
            The same values, with the same names of signals.
        """
        signals = self._signals
        return self._renamed(Signals.read(self.shape, signals.inputs, signals.outputs, name))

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
        signals = self._signals.renamed(self.shape, inputs, outputs, name)
        if signals != self._signals:
            self.__dict__.update(vars(self._renamed(signals)))

    def append(self, other: SystemLike) -> Self:
        """Put another system beside this one, as `control.append` does.

        Parameters
        ----------
        other : matrix or system
            The system whose inputs and outputs come after these.

        Returns
        -------
        PMD, RationalMatrix or DelayMatrix
            The block-diagonal system.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> pc.rational("1/s").append(2)
        [1/s, 0;
           0, 2]
        """
        shape = (
            cast(Any, other).shape
            if isinstance(other, Value)
            else read_matrix(other, "the system").shape
        )
        right, below = (
            np.zeros((self.shape[0], shape[1]), int),
            np.zeros((shape[0], self.shape[1]), int),
        )
        return cast(Self, joined([[self, right], [below, other]]))
