"""What a reader is asked for, what it gives, and how it asks back."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from ...algebra.matrices.exact_matrix import ExactMatrix
from ...algebra.symbolic.symbolic_matrix import AnyMatrix
from ...aliases import Timebase
from ...errors import InputError, PolyinvError, muted, warn
from ...systems.system import System

Model = AnyMatrix | System
Roles = Mapping[str, str]
"""For each role, such as A or sys, the file's own name."""

SETTLE_TIME = "Settle this with dt= (--dt), which is 0 for continuous time"
# Each hint is tried before it is given, and that reads the file again.
_TRIED_HINTS, _GIVEN_HINTS = 8, 3


class Reading(NamedTuple):
    """A model, and in words how its file was understood."""

    model: Model
    how: str


@dataclass(frozen=True)
class Request:
    """The user's word on a file. It outranks the file, so nothing that it settles is asked."""

    names: Roles | None = None
    dt: Timebase = None
    at: Mapping[str, str] | None = None
    """For equations: the operating point."""

    def refuse_names(self, reason: str) -> None:
        """For a file that leaves nothing to choose."""
        if self.names is not None:
            raise InputError(f"{reason}, so names= makes no sense")


class Unsettled(InputError):
    """The file could be read with `names=`, perhaps as in one of `proposals`."""

    def __init__(self, cause: str, proposals: Iterable[Roles] = ()) -> None:
        super().__init__(cause)
        self.proposals = proposals


def ask_about_time(doubt: str) -> None:
    """Warn of a choice that `dt=` would settle."""
    warn(f"{doubt}. {SETTLE_TIME}", UserWarning)


def ask_about_q() -> None:
    """For a file in q that was saved with no `dt`."""
    ask_about_time(
        "this file is in q and states no dt, so it was taken as discrete, although release 0.1.0 "
        "took q for continuous"
    )


def ask_about_names(doubt: str, *proposals: Roles) -> None:
    """Warn of a choice that `names=` would settle."""
    hints = " or ".join(map(as_argument, proposals))
    warn(f"{doubt}. Settle this with names=, as in {hints}", UserWarning)


def as_argument(names: Roles) -> str:
    """As an argument of `load`, and as a flag of the command."""
    flag = ",".join(f"{role}={name}" for role, name in names.items())
    return f"names={json.dumps(dict(names), ensure_ascii=False)} (--names {flag})"


def with_hints(read: Callable[[Request], Reading], request: Request) -> Reading:
    """Read a file. An error gives only such hints as have been seen to work."""

    def works(names: Roles) -> bool:
        try:
            with muted():
                read(replace(request, names=names))
        except PolyinvError:
            return False
        return True

    try:
        return read(request)
    except Unsettled as error:
        working = filter(works, islice(error.proposals, _TRIED_HINTS))
        hints = " or ".join(dict.fromkeys(map(as_argument, islice(working, _GIVEN_HINTS))))
        raise InputError(
            f"{error}. Say what is meant, as in {hints}" if hints else str(error)
        ) from None


def labelled(model: Model, texts: Mapping[str, list[str] | None]) -> Model:
    """With MATLAB's names for inputs, outputs and the system, as far as python-control allows."""
    if isinstance(model, ExactMatrix):
        return model
    for key, own in texts.items():
        if not own or not any(own):
            continue
        count = 1 if key == "name" else model.shape[key == "inputs"]
        if len(own) == 1 < count:  # MATLAB numbers the channels of a vector signal
            own = [f"{own[0]}({k + 1})" for k in range(count)]
        own = [
            text.replace(".", "_") or f"{'uy'[key == 'outputs']}[{k}]" for k, text in enumerate(own)
        ]
        try:
            model = model.with_settings(**{key: own[0] if key == "name" else own})
        except InputError as error:
            warn(f"the file's labels were left out: {error}", UserWarning)
    return model
