"""How surely a model of a script is the plant: by its name, and by what the script does with it."""

from ...language.tokens import calls
from ..plant_choice import PLANT, USUAL_MATRICES, is_design_name, rank_of
from ..roles import Form
from .definitions import Definition

# Behind a plain name, a model that depends on a condition or on what is skipped comes second.
_LESS_SURE = 0.5
NO_NAME = rank_of("")
# Ahead of names such as H0, which could be anything's, but behind sys.
_CONTROLLED = USUAL_MATRICES + 0.75
# Ahead of a name that says nothing.
_FAMILY = NO_NAME - 0.25


def rank_of_system(definition: Definition) -> float:
    """Less is surer, as for `rank_of`."""
    rank: float = rank_of(definition.name)
    connections = [x for x in definition.readers if x.lineage.is_system]
    is_sensor = bool(connections) and all(_feeds_back(x, definition) for x in connections)
    own = definition.lineage
    if rank > PLANT and (is_sensor or (own.is_polynomial and not own.is_matrix)):
        rank = NO_NAME + 1
    elif any(_is_controller(part) for x in connections for part in x.lineage.parts):
        rank = min(rank, _CONTROLLED)
    return rank + _LESS_SURE * (definition.is_conditional or own.is_opaque)


def rank_of_form(form: Form) -> float:
    """A call of ss or tf says more than names do, so it comes first where all else is equal."""
    if form.left[0] == "num":
        return (USUAL_MATRICES if form.is_usual else rank_of(form.title)) + _LESS_SURE
    rank = USUAL_MATRICES if form.is_usual else min(rank_of(form.title), _FAMILY)
    return rank + _LESS_SURE * (not form.is_complete)


def _is_controller(definition: Definition) -> bool:
    return is_design_name(definition.name) and not definition.lineage.parts


def _feeds_back(connection: Definition, system: Definition) -> bool:
    """Whether the statement has it only in the return path of feedback, where a sensor stands."""
    alone = second_arguments(connection, "feedback").count([system.name])
    return alone == sum(token.text == system.name for token in connection.tokens)


def second_arguments(statement: Definition, *functions: str) -> list[list[str]]:
    """The words of the second argument in each call of these functions."""
    found = calls(statement.tokens, functions)
    return [[token.text for token in own] for _, arguments in found for own in arguments[1:2]]
