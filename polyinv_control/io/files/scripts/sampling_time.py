"""Whether a name dt or Ts in a script is the model's sampling time."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ....aliases import Timebase
from ....errors import DivisionError, PolyinvError, muted
from ...language.script import Program, Script
from ...language.statements import TIME_SETTINGS
from ..request import SETTLE_TIME, ask_about_time
from ..roles import Form
from .definitions import Definition
from .evaluation import evaluate, evaluate_one, program_of
from .workspace import Workspace

# These settle nothing, since some of them count the powers of z from the other end.
_OF_DISCRETE_MODELS = {"dlyap", "dnyquist", "filter", "freqz", "zplane"}
_SAMPLERS = {"c2d", "c2dm", "expm", "lqrd"}


def sampling_time(
    workspace: Workspace, script: Script, needed: Sequence[Definition], at: int, form: Form | None
) -> Timebase:
    """The time base of the model that `needed` defines, or None if nothing settles it."""
    context, is_plain, uses = script.context, workspace.is_plain, workspace.uses
    if context.has_sampled_call or context.dt not in (None, True) or context.dt == 0:
        return context.dt
    prefix, state_matrix = (form.prefix, form.roles.get("A")) if form else ("", None)
    built_on = {
        x.name.removeprefix(prefix): x
        for x in needed
        if x.name.removeprefix(prefix) in TIME_SETTINGS
    }
    found = (built_on.get(name) or workspace.look_up(name, at) for name in TIME_SETTINGS)
    # A Ts that comes from analysing a system is a settling time.
    named = [x for x in found if x and x.tokens[0].text != "syms" and not x.lineage.is_after_system]

    fields = (workspace.look_up(prefix + name, at) for name in TIME_SETTINGS if prefix)
    if own_periods := [x for x in fields if x and x not in needed]:
        return _agreed(workspace, own_periods)
    if script.variable.is_discrete:
        if not is_plain:  # a script may also have the step of a simulation
            named = [*built_on.values()] or named[-1:]
        return _agreed(workspace, named) if named else context.dt
    if context.has_unsampled_call or context.has_systems or script.symbol == "s":
        # Only a plain file can say that a model in s is discrete, as one that save wrote may.
        is_declared = script.symbol == "s" and context.has_systems and not script.declared
        named = [
            x for x in named if x.name == "dt" and is_plain and not x.readers and not is_declared
        ]
        if (
            named
            and context.has_unsampled_call
            and not script.symbol
            and _period(workspace, named[0])
        ):
            _ask(named[0], "was taken as the sampling time of tf, unlike in MATLAB")
        return (
            _period(workspace, named[0])
            if named
            else 0
            if context.has_unsampled_call
            else context.dt
        )
    anchor = workspace.look_up(form.anchor, at) if form and script.symbol is None else None
    use = uses.as_discrete.get(anchor) if anchor and anchor not in uses.as_continuous else None
    taken = []
    for definition in named:
        is_dt = definition.name.removeprefix(prefix) == "dt"
        if definition in built_on.values():
            is_taken = _is_sampled(definition, program_of(workspace, needed), state_matrix)
            if is_taken is None:
                continue
            is_taken |= is_dt or bool(use)
        elif any(x.words & _SAMPLERS for x in definition.readers):
            continue  # the script samples the model later
        else:
            is_taken = is_plain or not definition.readers or bool(use)
        if is_taken:
            taken.append(definition)
        is_clear = is_taken and (
            (is_dt and is_plain and not definition.readers)
            or _period(workspace, definition) is True
            or not _period(workspace, definition)
        )
        if not is_clear:
            verb, kind = ("was", "discrete") if is_taken else ("was not", "continuous")
            _ask(definition, f"{verb} taken as the sampling time, so the model is {kind}")
    if taken:
        return _agreed(workspace, taken)
    if use and anchor:
        ask_about_time(
            f"line {use.line} uses {anchor.name} in discrete time, so the model is discrete, "
            "with an unspecified sampling time"
        )
        return True
    if anchor and not named:
        _ask_if_used_as_discrete(anchor, uses.as_discrete.get(anchor))
    return context.dt


def _ask_if_used_as_discrete(anchor: Definition, use: Definition | None) -> None:
    for reader in anchor.readers:
        has_shift = any((x.text, after.kind) == ("z", "*") for x, after in pairwise(reader.tokens))
        if reader is use or has_shift or reader.words & _OF_DISCRETE_MODELS:
            ask_about_time(
                f"line {reader.line} suggests a discrete model, but there is no sampling time, "
                "so it is continuous"
            )
            return


def _period(workspace: Workspace, definition: Definition) -> float | bool:
    script = evaluate_one(workspace, definition)
    if definition.name in script.values:
        script.take_period(definition.name)
    return script.context.dt or 0


def _agreed(workspace: Workspace, named: list[Definition]) -> float | bool:
    periods = [_period(workspace, definition) for definition in named]
    if len({(period is True, period) for period in periods}) > 1:
        cause = f"the sampling time is both {periods[0]} and {periods[1]}. {SETTLE_TIME}"
        raise workspace.source.error(named[1].offset, cause)
    return periods[0]


def _ask(definition: Definition, verdict: str) -> None:
    ask_about_time(f"line {definition.line}: {definition.name} {verdict}")


def _is_sampled(period: Definition, program: Program, state_matrix: str | None) -> bool | None:
    """Whether A tends to I with the period, as a sampled one does. None for a time constant."""
    name, *_, end = period.tokens
    zero = [name, name._replace(kind="="), name._replace(kind="number", text="0"), end]
    statements = [zero if tokens is period.tokens else tokens for tokens in program.statements]
    try:
        with muted():
            script = evaluate(replace(program, statements=statements))
            A = script.grid(state_matrix) if state_matrix else []
    except DivisionError:
        return None
    except PolyinvError:
        return False
    ones = [i for i, row in enumerate(A) if i < len(row) and row[i].constant() == 1]
    return bool(ones) and not any(x for i in ones for j, x in enumerate(A[i]) if i != j)
