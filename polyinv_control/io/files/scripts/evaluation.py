"""The values of some definitions of a script, from just the statements that they depend on."""

from collections.abc import Callable, Sequence
from itertools import islice

from ...language.context import Dialect
from ...language.mentions import Mentions
from ...language.script import FORGET, Program, Scope, Script
from ...language.statements import is_declaration, variable_call
from ...language.tokens import Statement
from ..request import Roles, Unsettled
from .lineage import Lineages
from .steps import Kind
from .workspace import Definition, Workspace


def evaluate(
    program: Program, is_state_space: Callable[[Script], bool] = lambda _: False
) -> Script:
    """`is_state_space` tells whether the one symbol of a script is a parameter after all."""
    mentions = Mentions()
    if any(map(is_declaration, program.statements)):
        program.note_names(mentions)
    if no_variable := mentions.lone_variable() is not None:
        script = program.run(Scope())
        if not is_state_space(script):
            return script
    domain = mentions.domain(is_state_space=no_variable or not mentions.takes_lone_name)
    script = program.run(Scope(domain=domain))
    if mentions.settled.symbol is None and script.symbol not in (None, "s", "z"):
        tokens = (token for own in program.statements for token in own)
        script.guessed = next(token for token in tokens if token.text == script.symbol)
    return script


def program_of(
    workspace: Workspace, lineages: Lineages, needed: Sequence[Definition], dialect: Dialect
) -> Program:
    """The statements of these definitions, which hold all their own parents and are in order."""
    source, statements, assigned = workspace.source, list[Statement](), set[str]()
    for definition in needed:
        require_known(workspace, lineages, definition)
        if definition.kind == Kind.DECLARES or (statements and statements[-1] is definition.tokens):
            assigned.add(definition.name)
            continue
        mentioned = {token.text: token for token in definition.tokens[:-1] if token.kind == "name"}
        for name in mentioned.keys() & assigned - definition.parents.keys():  # it was cleared
            statements.append([mentioned[name]._replace(kind=FORGET), definition.tokens[-1]])
        source.require_sound(definition.tokens)
        statements.append(definition.tokens)
        assigned.add(definition.name)
    return Program(source, [*_declarations(workspace, needed), *statements], dialect)


def require_known(
    workspace: Workspace, lineages: Lineages, definition: Definition, instead: Sequence[Roles] = ()
) -> None:
    """An error proposes `instead`, or else to take the model as it is before the statement."""
    backwards = (workspace.definitions[k] for k in reversed(range(definition.index)))
    earlier = (x for x in backwards if x.kind == Kind.ASSIGNS and not x.is_conditional)
    before = instead or ({"sys": str(workspace.line(x))} for x in islice(earlier, 1))
    if definition.doubt:
        raise Unsettled(f"{workspace.source.place(definition.offset)}: {definition.doubt}", before)
    if called := lineages[definition].unknown_call:
        raise Unsettled(
            f"{workspace.source.place(called.offset)}: the model depends on {called.text}(...), "
            f"which is neither defined nor a function that is evaluated; write out the value of "
            f"{definition.name or 'this'}",
            before,
        )


def _declarations(workspace: Workspace, needed: Sequence[Definition]) -> list[Statement]:
    """A script's symbols count where the model uses them. Those of a plain file always do."""
    if workspace.is_plain:
        statements = [step.tokens for step in workspace.steps if step.kind == Kind.DECLARES]
        has_variable = any(
            token.text == "tf" for definition in needed for token in definition.tokens
        )
        unused = [step.tokens for step in workspace.steps if variable_call(step.tokens)]
        return statements + unused[: not has_variable]
    declared = [x for x in needed if x.kind == Kind.DECLARES]
    if declared and (s := workspace.last("s")) and s.kind == Kind.DECLARES:
        declared.append(s)
    statements = []
    for definition in declared:
        first, *_, end = definition.tokens
        statements.append([first, first._replace(text=definition.name), end])
    return statements
