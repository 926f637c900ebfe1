"""Which of several models in one file is the plant."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ...algebra.matrices.exact_fraction import ExactFraction
from ...algebra.symbolic.symbolic_matrix import SymbolicMatrix
from ...caching import cached_property
from ...errors import PolyinvError, muted
from ...systems.system import System
from .request import Reading, Roles, Unsettled, ask_about_names

# What engineers call a plant, the surest first. Any other name comes after these.
_PLANTS = (
    re.compile(r"G"),
    re.compile(r"(?i:.*(plant|process).*)|[GP]_?(p|s|z|0|nom)?|gp?|(?i:sys_?g)"),
    re.compile(r"(?i:sys|system|model)"),
    re.compile(r"[GPH].{0,2}|[GPH]_.*|(?i:.*(sys|model).*)"),
)
PLANT = 1
"""The rank of a name that says so outright."""
USUAL_MATRICES = 2
"""The rank of matrices called A, B and C, which is that of a system called sys."""
_DESIGNS = re.compile(
    r"[DLTS]_?[sz0-9]?|[CK].{0,2}|[CK].?_\w+|[GHKCD]_?c[sz0-9]?|[FG]_?[Rr]|W.{0,2}|W_\w+|PI?D|PI|(.*_)?(CL|cl)(_.*|[0-9]*)"
    r"|(?i:(sys|G|H|T|A|tf|num|den)_?cl\w*|sys_?(gc|k|l)|cont"
    r"|.*(controll|contr$|regler|correct|ctrl|pid|lead|lag$|lag_|compens|comp$|regul|clos"
    r"|observ|weight|filt|sensor|feedback).*)"
)
# Telling whether two candidates are one model costs a reading and an exact transfer matrix each.
_COMPARED, _COMPARED_STATES = 12, 30
# Among like names, one that so many more statements use is what the script is about.
_CLEAR_LEAD = 3


def rank_of(name: str) -> int:
    """How surely a name is a plant's; less is surer."""
    return next((k for k, x in enumerate(_PLANTS) if x.fullmatch(name)), len(_PLANTS))


def is_design_name(name: str) -> bool:
    """Whether it is what engineers call a controller, a weight or a loop."""
    return rank_of(name) > PLANT and _DESIGNS.fullmatch(name) is not None


@dataclass(eq=False)
class Candidate:
    """A model that a file holds."""

    label: str
    """For messages."""
    names: Roles
    """What picks it."""
    rank: float
    read: Callable[[], Reading]
    uses: int = 0
    """How many statements work with it."""
    is_opaque: bool = False
    """Whether it rests on something that is not evaluated."""

    @cached_property
    def trial(self) -> tuple[bool, object]:
        """Whether it has states, and something that is equal only for the same transfer matrix.

        That is None if it cannot be read.
        """
        try:
            with muted():
                model = self.read().model
                if (
                    isinstance(model, System)
                    and model.model.is_numeric
                    and (model.model.A.shape[0] <= _COMPARED_STATES)
                ):
                    return True, (model.transfer(), model.variable.is_discrete)
                if isinstance(model, ExactFraction | SymbolicMatrix):
                    return False, (model, model.variable.is_discrete)
        except PolyinvError:
            return False, None
        return isinstance(model, System), object()


def choose(
    candidates: Sequence[Candidate],
    go_together: Callable[[Candidate, Candidate], bool] = lambda *_: False,
) -> Reading:
    """The one whose name is the surest. What `go_together` with a sure plant is no alternative."""
    ranked = sorted(candidates, key=lambda candidate: (candidate.rank, -candidate.uses))
    best, others = ranked[0], ranked[1:]
    if best.rank <= USUAL_MATRICES:
        others = [
            x
            for x in others[:_COMPARED]
            if x.rank <= max(best.rank, PLANT) or not go_together(best, x)
        ] + others[_COMPARED:]
    twins = [x for x in others[:_COMPARED] if x.trial[1] == best.trial[1] is not None]
    others = [x for x in others if x not in twins]
    if others and others[0].rank == best.rank and best.uses < others[0].uses + _CLEAR_LEAD:
        if all(x.trial[1] is None for x in (best, *others[:_COMPARED])):
            best.read()  # no choice would help, so its own error says more
        listed = [x for x in candidates if x is best or x in others[:_COMPARED]]
        more = f", and {len(others) - _COMPARED} more" * (len(others) > _COMPARED)
        raise Unsettled(
            f"the file holds several models: {'; '.join(x.label for x in listed)}{more}",
            [x.names for x in (best, *others)],
        )
    best = next((x for x in (best, *twins) if twins and x.trial[0]), best)
    try:
        reading = best.read()
    except Unsettled as error:
        raise Unsettled(str(error), [*error.proposals, *(x.names for x in others)]) from None
    if others := [x for x in others[:_COMPARED] if not x.is_opaque]:
        readable = [best, *(x for x in others if x.trial[1] is not None)]
        listing = "; ".join(x.label for x in others)
        doubt = f"{best.label} was taken as the model, but the file also holds {listing}"
        ask_about_names(doubt, *(x.names for x in readable[:2]))
    return reading
