"""The functions that a script defines for itself. They are not evaluated, but may change names."""

from collections.abc import Mapping, Sequence

from ...language.statements import assignment_sign
from .steps import Kind, Step


def local_functions(
    steps: Sequence[Step], changes: Mapping[int, list[Step]]
) -> dict[str, set[str]]:
    """For each, the names of the script that a call may change.

    Those are global names, and in a nested function any that it assigns.
    """
    is_global = {x.text for step in steps if step.tokens[0].text == "global" for x in step.tokens}
    depths, depth = [], 0
    for step in steps:
        depths.append(depth)
        depth += (step.kind == Kind.OPENS) - (step.kind == Kind.CLOSES)
    found = {}
    for k, step in enumerate(steps):
        if k and step.kind == Kind.OPENS and step.tokens[0].text == "function":
            name = step.tokens[sign + 1 if (sign := assignment_sign(step.tokens, 1)) else 1].text
            assigned = {token.text for own in changes[k] for token in own.names}
            is_nested = depths[k] > 0 and depth == 0
            found[name] = assigned if is_nested else assigned & is_global
    return found
