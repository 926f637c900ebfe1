"""Whether the one symbol in matrices called A, B and C is the variable, or a parameter."""

from ....errors import warn
from ...language.script import Script
from ..roles import Form
from ..writing_text import is_as_saved


def is_state_space(form: Form, script: Script) -> bool:
    """Whether a lone name is a parameter in x' = A x + B u. One that is not declared is an error.

    As the variable it would stand for d/dt or a delay. It would then be on the diagonal of A with a
    positive sign, or in every equation. Where that leaves doubt, a warning says what was chosen.
    """
    if (
        form.left != ("A",)
        or not form.roles.keys() & {"B", "C"}
        or form.anchor not in script.values
    ):
        return False
    is_said = script.symbol in (None, "s", "z") or script.context.has_systems
    if is_said or script.guessed or is_as_saved(script):
        return False
    if not (A := script.grid(form.anchor)) or script.context.calculator.domain.lags:
        return False
    ratios = [[term.ratio() for term in row] for row in A]
    if any(den.degree() > 0 for row in ratios for _, den in row):
        return bool(script.declared)
    degrees = [max(num.degree() for num, _ in row) for row in ratios]
    diagonal = [row[k][0] for k, row in enumerate(ratios) if k < len(row)]
    own = [entry for entry in diagonal if entry.degree() > 0]
    if max(degrees) <= 0:
        is_variable = script.variable.is_usual
        is_doubtful = is_variable and not script.declared
    elif min(degrees) > 0:
        is_variable = not own or any(max(x.coeffs()) > 0 or (x[0] and x.degree() > 1) for x in own)
        is_doubtful = not is_variable and all(entry[0] for entry in own)
    else:
        is_variable = any(entry.leading_coefficient() > 0 for entry in own)
        is_doubtful = (
            not script.variable.is_usual if is_variable else all(x[0] > 0 for x in diagonal)
        )
    name = script.symbol
    if not (is_variable or script.declared or is_doubtful):
        raise script.undefined(
            script.offsets[form.anchor],
            f"undefined name: {name}. Define it ({name} = 2.5), or declare it as a parameter "
            f"(syms s {name}) or as the variable ({name} = tf('s'))",
        )
    if is_doubtful:
        warn(
            f"{name} was taken as "
            f"{'the variable' if is_variable or not script.declared else 'a parameter'}. To "
            f"be sure, declare a parameter of state space as syms s {name}, "
            f"or the variable as {name} = tf('s')",
            UserWarning,
        )
    return not is_variable and bool(script.declared)
