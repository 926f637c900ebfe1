"""The compensated plant Q = L G K, with dead times in the entries of G."""

from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any, cast

import numpy as np
from flint import fmpq_poly

from ..algebra.dead_times import whole_samples
from ..algebra.evaluation.solves import scale_free_condition, solve_each
from ..algebra.matrices.building import diagonal
from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.matrices.exact_matrix import ExactMatrix
from ..algebra.matrices.shapes import describe, require_square
from ..algebra.matrices.signals import NO_SIGNALS, Signals
from ..algebra.printing.reports import list_roots
from ..algebra.scalars.numbers import read_number
from ..algebra.scalars.polynomials import ONE, exact_quotient, product
from ..algebra.scalars.variable import Variable
from ..algebra.symbolic.lags import fixed_time
from ..aliases import Array, Floats, Shape
from ..analysis.invariants import pole_polynomial
from ..analysis.roots import is_stable, roots
from ..caching import cached_property
from ..errors import InputError, SingularMatrixError
from ..inversion.dispatch import determinant
from ..inversion.division import invert
from ..io.adapters.parameter_values import with_delays
from ..models.connections import invert_system
from ..models.value import wrap
from ..systems import interconnect
from ..systems.responses.simulator import read_reals
from ..systems.system import System
from .dominance import describe_bands, finite
from .loop_block import Block

_DOUBTFUL_CONDITION = 1e7  # beyond this an exact model inverts exactly
# Beyond this condition a float inverse has barely two digits, so Q counts as singular.
_SINGULAR_CONDITION = 1e14
_AT_ONE = 1e-13  # a grid in floats cannot pass between z = 1 and a root as near as this
# In floats exp(jπ) misses -1 by a rounding; a point this near is put exactly there.
_AT_MINUS_ONE = 1e-15
_SINGULAR = "the plant is singular at every frequency"
_OUT_OF_RANGE = "beyond float64's range"
_NEAR_OVERFLOW = 1e280
_ASIDE = 1e-3 + 2e-3j  # a relative step off a pole or zero, which changes the gain little


class Plant:
    """Q, evaluated at points s = σ + jω; a discrete model is evaluated at z = exp(s dt)."""

    def __init__(
        self,
        G: Any,
        precompensator: Any = None,
        postcompensator: Any = None,
        delay: Any = None,
        *,
        any_shape: bool = False,
    ) -> None:
        self.arguments = G, precompensator, postcompensator, delay
        self.G = Block(G, "G")
        if self.G.delayed and delay is not None:
            self.G, delay = Block(wrap(with_delays(self.G.delayed, delay)), "G"), None
        self.K = _compensator(precompensator, "precompensator", self.G.shape[1], 0)
        self.L = _compensator(postcompensator, "postcompensator", self.G.shape[0], 1)
        self.blocks = [block for block in (self.L, self.G, self.K) if block is not None]
        shape = self.blocks[0].shape[0], self.blocks[-1].shape[1]
        if not any_shape:
            require_square(
                shape, "the plant" if len(self.blocks) == 1 else "the compensated plant L G K"
            )
        self.size = shape[0]
        self.dt = reduce(Variable.connect, (block.variable for block in self.blocks)).dt or 0
        self._variable = Variable(None, self.dt)
        self.delay = _read_delay(delay, self.G.shape, float(self.dt))
        self.signals = Signals(
            self.blocks[-1].signals.inputs, self.blocks[0].signals.outputs, self.G.signals.name
        )

    @property
    def is_rational(self) -> bool:
        """Whether Q has an exact rational model."""
        return not self.G.is_measured and bool(self.dt or not self.all_delays)

    @cached_property
    def all_delays(self) -> list[Floats]:
        """Of each block that has any, the longest dead time in each entry."""
        return [x for x in (self.delay, *(b.longest_delays for b in self.blocks)) if x.any()]

    @property
    def nyquist_frequency(self) -> float:
        return np.pi / float(self.dt) if self.dt else np.inf

    def variable_at(self, points: Array) -> Array:
        """Return the plant's variable at these values of s: s itself, or z = exp(s dt)."""
        if not self.dt:
            return points
        z = np.exp(points * float(self.dt))
        return np.where(np.abs(z + 1) < _AT_MINUS_ONE, -1, z)

    def features(self) -> Array:
        """The poles and zeros of the blocks, in the s-plane."""
        return self.in_s_plane(
            np.concatenate([[], *(b.features for b in self.blocks if not b.is_measured)])
        )

    def in_s_plane(self, values: Array) -> Array:
        """Roots in s or z as points s; z = 0 has none."""
        if not self.dt:
            return values
        rates = np.log(values[values != 0].astype(complex))
        return np.where(np.abs(rates) < _AT_ONE, 0, rates) / float(self.dt)

    def envelope(self, omega: Floats) -> Floats:
        """A bound on |Q| for a plant with a model, whatever the phases of the dead times."""
        if self.is_rational:
            return np.abs(self.direct(1j * omega))
        with np.errstate(all="ignore"):
            sizes: Floats = reduce(np.matmul, (b.envelope(1j * omega) for b in self.blocks))
        return sizes

    def compensators(
        self, points: Array, measure: Callable[[Block, Array], Array] = Block.evaluate
    ) -> tuple[Array, Array]:
        """The values, or the envelopes, of L and K; one that is not given is the identity."""
        x = self.variable_at(points)
        L, K = (np.eye(self.size) if b is None else measure(b, x) for b in (self.L, self.K))
        return L, K

    def array(self, points: Array, inverse: bool) -> Array:
        """The inverse or the direct Nyquist array."""
        return self.inverse(points) if inverse else self.direct(points)

    def lags(self, points: Array) -> Array:
        """The factor by which its dead time multiplies each entry of G."""
        factors: Array = np.exp(-points[:, None, None] * self.delay)
        return factors

    def direct(self, points: Array) -> Array:
        """Q, with shape (point, output, input)."""
        x = self.variable_at(points)
        factors = [b.measured(points.imag) if b.is_measured else b.evaluate(x) for b in self.blocks]
        with np.errstate(all="ignore"):
            if self.delay.any():
                factors[self.blocks.index(self.G)] *= self.lags(points)
            values: Array = reduce(np.matmul, factors)
        broken = ~finite(values)
        if broken.any() and self.is_rational and len(self.blocks) > 1:  # the pole may cancel
            values[broken] = np.moveaxis(self.exact(x[broken]), -1, 0)
        return values

    def inverse(self, points: Array, direct: Array | None = None) -> Array:
        """Q^-1, with NaN where Q is singular or the inverse overflows."""
        Q = self.direct(points) if direct is None else direct
        with np.errstate(all="ignore"):
            values = solve_each(Q, np.eye(self.size))
            condition = scale_free_condition(values, np.abs(Q))
        limit = _DOUBTFUL_CONDITION if self.is_rational else _SINGULAR_CONDITION
        doubtful: Array = ~(condition < limit)
        if self.is_rational and doubtful.any():
            x = self.variable_at(points[doubtful])
            values[doubtful] = np.moveaxis(self._accurate_inverse(x), -1, 0)
            doubtful = ~finite(values)
        values[doubtful] = np.nan
        return values

    def _accurate_inverse(self, x: Array) -> Array:
        """For a large plant, by solving its equations for the inputs, with no determinant."""
        if not self.G.is_large or self.delay.any():
            return self.exact_inverse(x)
        try:
            return self._inverse_system.evaluate(x)
        except SingularMatrixError:
            raise SingularMatrixError(_SINGULAR) from None

    @cached_property
    def _inverse_system(self) -> System:
        models = (block.model.in_variable(self._variable) for block in self.blocks)
        whole = reduce(interconnect.series, models)
        return System(interconnect.inverse(whole), tol=self.G.system.tol)

    def require_nonsingular(self) -> None:
        """Refuse a plant whose determinant is identically zero."""
        if not np.isnan(self.inverse(self.probes)).all():
            return
        if not self.is_out_of_range(self.probes, inverse=True).all():
            raise SingularMatrixError(_SINGULAR)
        if not self.is_rational:  # floats cannot tell a line of zeros from one that underflows
            raise SingularMatrixError(f"{_SINGULAR}, or its gain is {_OUT_OF_RANGE}")

    def is_out_of_range(self, points: Array, *, inverse: bool) -> Array:
        """Where Q or Q^-1 is not finite, whether floats are the cause, and no pole or zero."""
        if not self.G.is_measured:
            points = points + _ASIDE * np.where(points == 0, abs(self.probes[1]), np.abs(points))
        is_exact = inverse and self.is_rational
        sizes = np.abs(self.array(points, is_exact))
        found: Array = ~(sizes.max(axis=(1, 2)) < _NEAR_OVERFLOW)
        if inverse and not is_exact:
            least = np.minimum(*(sizes.max(axis=axis).min(axis=1) for axis in (1, 2)))
            found |= (least < 1 / _NEAR_OVERFLOW) & ((least > 0) | (not self.G.is_measured))
        return found

    def lack_of_values(self, points: Array, *, inverse: bool) -> str:
        """Why Q or Q^-1 is not finite at these points."""
        is_far = self.is_out_of_range(points, inverse=inverse)
        causes = {
            f"the plant is {'singular' if inverse else 'infinite'}": ~is_far,
            f"the plant's gain is {_OUT_OF_RANGE}": is_far,
        }
        return "; ".join(
            f"{cause} at {describe_bands([(w, w) for w in points[where].imag.tolist()])}"
            for cause, where in causes.items()
            if where.any()
        )

    @property
    def probes(self) -> Array:
        """Points at some of which Q has its normal rank."""
        if self.G.is_measured:
            return 1j * self.G.measured_omega
        time = max([float(self.dt), *(x.max() for x in self.all_delays)]) or 1.0
        return np.array([(0.0123 + 0.771j) / time, (0.0007 + 0.0313j) / time])  # any two will do

    @cached_property
    def exact(self) -> ExactFraction:
        """Q for a rational plant; else Q without its dead times."""
        G = self.G.transfer
        if self.dt and self.delay.any():
            G = with_delays(G.in_variable(self._variable), self.delay)
        factors = (G if block is self.G else block.transfer for block in self.blocks)
        return reduce(
            ExactFraction.__matmul__, (x.relabelled(self._variable, NO_SIGNALS) for x in factors)
        )

    @cached_property
    def exact_inverse(self) -> ExactFraction:
        """Q^-1 for a rational plant."""
        is_bare = len(self.blocks) == 1 and not self.delay.any() and self.G.has_states
        try:
            found = invert_system(self.G.system) if is_bare else invert(self.exact)
            return cast(ExactFraction, found)
        except SingularMatrixError:
            raise SingularMatrixError(_SINGULAR) from None

    @cached_property
    def modes(self) -> fmpq_poly:
        """The characteristic polynomial of the open loop, with the modes that Q hides."""
        return product(block.modes for block in self.blocks if not block.is_measured)

    @cached_property
    def poles(self) -> fmpq_poly:
        """The pole polynomial of `exact`."""
        return pole_polynomial(self.exact, None if self.delay.any() else self.modes)

    @property
    def lasting_hidden_modes(self) -> str | None:
        """The modes that no gain can move, in words, unless all of them decay."""
        hidden = exact_quotient(self.modes, self.modes.gcd(self.poles))
        return None if is_stable(hidden, bool(self.dt)) else list_roots(roots(hidden))

    def is_stabilised_by(self, gains: Iterable[float]) -> bool:
        """Whether a rational plant's poles all decay under u = -diag(gains) y."""
        D, N, surplus = self._fraction
        K = diagonal([ONE * read_number(gain) for gain in gains])
        closed = exact_quotient(determinant(D + N @ K), surplus)
        return is_stable(closed, bool(self.dt))

    @cached_property
    def _fraction(self) -> tuple[ExactMatrix, ExactMatrix, fmpq_poly]:
        """Q = D^-1 N, and the factor of det D that is no pole of Q."""
        D, N = self.exact.row_fraction()
        return D, N, exact_quotient(determinant(D), self.poles)


def _read_delay(delay: Any, shape: Shape, dt: float) -> Floats:
    """The times as an array of this shape."""
    times = read_reals(0 if delay is None else delay, "delay")
    if times.shape not in ((), (1,), (1, 1), shape):
        raise InputError(f"delay must be one number or a {describe(shape)} matrix, like the plant")
    if (times < 0).any():
        raise InputError(f"a delay cannot be negative: {times.min():g}")
    for time in np.unique(times) if dt else ():
        whole_samples(fixed_time(read_number(time)), read_number(dt))
    return np.broadcast_to(times, shape)


def _compensator(system: Any, name: str, size: int, axis: int) -> Block | None:
    if system is None:
        return None
    block = Block(system, name)
    if block.is_measured:
        raise InputError(f"the {name} needs a model, not measured data")
    if block.shape == (1, 1) and size > 1:  # the same in every channel
        block = Block(block.matrix * np.eye(size, dtype=int), name)
    if block.shape[axis] != size:
        side = ("rows", "inputs") if axis == 0 else ("columns", "outputs")
        raise InputError(
            f"the {name} is {describe(block.shape)}, but it needs {size} {side[0]}, "
            f"as many as the plant has {side[1]}"
        )
    return block
