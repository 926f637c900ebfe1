"""Initial values, in order or by name, as the system whose impulse response they add."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_poly

from ...algebra.matrices.building import block
from ...algebra.matrices.checking import is_sequence, located
from ...algebra.matrices.exact_matrix import ExactMatrix, from_arrays, from_table
from ...algebra.matrices.signals import unknown_names
from ...algebra.scalars.numbers import nearest_float, read_number
from ...algebra.scalars.polynomials import ZERO, X, valuation
from ...aliases import Floats
from ...errors import InputError, warn
from ..description import Description
from .simulator import Simulator, Splitter, Trace

_DERIVATIVE = re.compile(r"(.*?)('*)(?:\(0-?\))?", re.DOTALL)
_SAMPLE = re.compile(r"(.*)[\[(]([-+]?[0-9]{1,9})[\])]")
# A sample that is off by less than this fraction of the largest counts as the one given.
_ROUNDING = 1e-9

Known = dict[tuple[int, int], fmpq]
"""Each value by its signal, the unknowns before the inputs, and by its derivative or sample."""


class InitialValues(NamedTuple):
    """They are read exactly, so that consistent ones give no jump."""

    system: Description
    known: Known
    is_by_name: bool

    @classmethod
    def read(cls, system: Description, names: Mapping[str, Any], given: Any) -> "InitialValues":
        """`names` has those of the inputs and the outputs."""
        if isinstance(given, Mapping):
            return cls(system, _by_name(system, names, given), is_by_name=True)
        if given is None:
            raise InputError(f"give initial_state, such as {dict.fromkeys(_names(system)[:1], 1)}")
        rows = given if is_sequence(given) and all(map(is_sequence, given)) else [given]
        initial = from_arrays([rows if is_sequence(given) else [rows]], "initial_state")
        size, most = system.A.shape[0], max(system.A.degree, system.C.degree, 1)
        if initial.shape[1] != size or initial.shape[0] > most:
            raise InputError(
                f"initial_state must have {size} values, one for each unknown, in each of up to "
                f"{most} row(s): x, then its derivatives (in discrete time, its next samples). "
                "A dictionary gives them by name"
            )
        known = {(j, k): x[0] for k, row in enumerate(initial.rows) for j, x in enumerate(row)}
        return cls(system, known, is_by_name=False)

    @property
    def start(self) -> Floats:
        """The unknowns themselves."""
        places = range(self.system.A.shape[0])
        return np.array([nearest_float(self.known.get((j, 0), fmpq(0))) for j in places])

    def respond(
        self, split: Splitter, timepts: Any, forced: Trace | None = None
    ) -> tuple[Floats, Trace]:
        """The times and the whole response, where `forced` is that from rest."""
        system = self.system
        fixes_samples = self.is_by_name and system.variable.is_discrete
        model = self._from_samples(forced) if fixes_samples else self._from_transform()
        if system.has_inner_states and not system.variable.is_discrete:
            self._ask_about_inner_states()
        simulator = Simulator(model, split)
        times = simulator.times(timepts)
        trace = simulator.from_state(times, 0)
        if forced is not None:
            trace = trace.plus(forced)
        if system.variable.is_discrete and (fixes_samples or forced is not None):
            self._ask_unless_met(trace, forced)
        if fixes_samples:  # the past that was given is no response
            trace = Trace(trace.values, forced.singular if forced else trace.singular[:, :0])
        return times, trace

    def _ask_about_inner_states(self) -> None:
        orders = zip(_names(self.system), self.system.A.column_degrees, strict=True)
        left_out = [
            name + "'" * k
            for j, (name, order) in enumerate(orders)
            for k in range(order)
            if (j, k) not in self.known
        ]
        if left_out and any(self.known.values()):
            warn(
                f"{', '.join(left_out)} was taken as 0, which may charge an integral or a block "
                "in the equations; give that value, or give each state an unknown of its own",
                UserWarning,
            )

    def _from_transform(self) -> Description:
        """The transform of M(ρ) x is M(s) X(s) less a polynomial in the initial values."""
        A, B, C, D = self.system.parts
        known = [(place, value) for place, value in self.known.items() if value]

        def memory(M: ExactMatrix) -> ExactMatrix:
            terms = ((row[j].right_shift(k + 1) * x for (j, k), x in known) for row in M.rows)
            return from_table([[sum(own, ZERO)] for own in terms], M.variable, 1)

        return Description(A, memory(block([[A, -B]])), C, -memory(block([[C, D]])))

    def _from_samples(self, forced: Trace | None) -> Description:
        """An equation holds from the first time at which it has a sample that is not known.

        Before that it has a residual, which drives the difference to the response from rest.
        """
        A, B, C, D = self.system.parts
        free = [self._first_free_sample(j) for j in range(A.shape[0])]
        lead = max(free, default=0)
        past = [ZERO] * (A.shape[0] + B.shape[1])  # their transforms, times z^lead
        for (j, k), value in self.known.items():
            past[j] += value * X ** (lead - k)
        if forced is not None:
            for j, end in enumerate(free):
                for k in range(-forced.singular.shape[1], end):
                    past[j] -= read_number(self._sample(forced, j, k) or 0.0) * X ** (lead - k)
        samples = from_table([[x] for x in past], A.variable)
        inputs = samples[A.shape[0] :, :]
        residuals, drives = block([[A, -B]]) @ samples, B @ inputs
        rows = []
        for row, (residual,), (drive,) in zip(A.rows, residuals.rows, drives.rows, strict=True):
            reach = max((x.degree() - k for x, k in zip(row, free, strict=True) if x), default=0)
            rows.append([drive + residual - residual.truncate(lead + reach + 1)])
        # A pulse at sample -1 is z, so everything is divided by z^(lead + 1).
        drop = min([lead + 1, *(valuation(x) for (x,) in rows if x)])
        driven = from_table([[x.right_shift(drop)] for (x,) in rows], A.variable, 1)
        direct = (D @ inputs).map(lambda x: x.right_shift(lead + 1))
        return Description(A.times(X ** (lead + 1 - drop)), driven, C, direct)

    def _first_free_sample(self, unknown: int) -> int:
        given = [k for j, k in self.known if j == unknown]
        free, name = max([-1, *given]) + 1, _names(self.system)[unknown]
        column: list[fmpq_poly] = [row[unknown] for row in self.system.A.rows if row[unknown]]
        spans = [span for x in column if (span := x.degree() - valuation(x))]
        if min(given, default=-1) >= 0 and free < min(spans, default=0):
            warn(
                f"{name}[-1] was taken as 0, and {name}[{free}] follows from the equations; name "
                "one of the two to say which is given",
                UserWarning,
            )
        return free

    def _sample(self, trace: Trace | None, unknown: int, k: int) -> float | None:
        if trace is None:
            return None
        line = (trace.singular if k < 0 else trace.values)[self.system.shape[0] + unknown]
        return float(line[place]) if (place := max(k, -1 - k)) < len(line) else None

    def _ask_unless_met(self, trace: Trace, forced: Trace | None) -> None:
        size = max(map(abs, map(nearest_float, self.known.values())), default=0)
        names, orders = _names(self.system), self.system.A.column_degrees
        for (j, k), value in self.known.items():
            if j >= len(names) or (found := self._sample(trace, j, k)) is None:
                continue
            added = self._sample(forced, j, k) or 0
            if self.is_by_name:
                if abs(found - nearest_float(value)) > _ROUNDING * max(size, abs(added)):
                    return warn(
                        f"{names[j]}[{k}] is {found:g}, not {nearest_float(value):g}, as another "
                        "unknown enters it at that sample; name that one too, or a past sample",
                        UserWarning,
                    )
            elif size and k < orders[j] and abs(added) > _ROUNDING * size:
                return warn(
                    f"{names[j]}[{k}] is {found:g}, since the input adds to the initial values in "
                    f'a list. Name the samples to fix them, as in {{"{names[j]}[-1]": 1}}',
                    UserWarning,
                )
        return None


def _names(system: Description) -> list[str]:
    return unknown_names(system.unknowns, system.A.shape[0])


def _by_name(system: Description, names: Mapping[str, Any], given: Mapping[Any, Any]) -> Known:
    A, B, C, D = system.parts
    places = _places(system, names["inputs"], names["outputs"])
    orders, known = block([[A, B], [C, D]]).column_degrees, Known()
    for key, value in given.items():
        text = str(key).strip()
        if text in places:
            name, k = text, 0
        elif system.variable.is_discrete:
            name, k = (found[1], int(found[2])) if (found := _SAMPLE.fullmatch(text)) else (text, 0)
        else:
            found = _DERIVATIVE.fullmatch(text)
            name, k = (found[1], len(found[2])) if found else (text, 0)
        if name not in places:
            raise InputError(
                f"initial_state has {text!r}, but the unknowns are {_names(system)}; write x and "
                "x' in continuous time, and x[0] and x[-1] in discrete time"
            )
        j = places[name]
        if (j, k) in known:
            raise InputError(f"initial_state gives {text} twice")
        if system.variable.is_discrete and j >= A.shape[0] and k >= 0:
            raise InputError(f"{text} belongs to the inputs, not to initial_state")
        with located(f"initial_state[{text!r}]"):
            number = read_number(value)
        is_used = -max(orders) <= k <= max(orders) if system.variable.is_discrete else k < orders[j]
        if is_used:
            known[j, k] = number
        elif number:
            warn(f"{text} is no initial value of these equations, so it is ignored", UserWarning)
    return known


def _places(system: Description, inputs: Sequence[str], outputs: Sequence[str]) -> dict[str, int]:
    """An output that is just an unknown is another name for it."""
    places = {}
    for name, row, direct in zip(outputs, system.C.rows, system.D.rows, strict=True):
        if sum(map(bool, row)) == 1 and 1 in row and not any(direct):
            places[name] = row.index(1)
    places.update((name, system.A.shape[0] + j) for j, name in enumerate(inputs))
    return places | {name: j for j, name in enumerate(_names(system))}
