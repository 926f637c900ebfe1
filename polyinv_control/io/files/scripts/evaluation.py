"""The values of some definitions of a script, from just the statements that they depend on."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

from ....aliases import Shape
from ....errors import PolyinvError, muted
from ...language.grids import shape_of
from ...language.mentions import Mentions
from ...language.script import FORGET, Program, Scope, Script
from ...language.statements import is_declaration, variable_call
from ...language.tokens import Statement
from ..request import Roles, Unsettled
from ..roles import Form
from .definitions import Definition, ancestry
from .steps import Kind
from .symbol_roles import is_state_space
from .workspace import Workspace


def evaluate(program: Program, form: Form | None = None) -> Script:
    """In the matrices of `form`, the one symbol of a script may be a parameter after all."""
    mentions = Mentions()
    if any(map(is_declaration, program.statements)):
        program.note_names(mentions)
    if no_variable := mentions.lone_variable() is not None:
        script = program.run(Scope())
        if form is None or not is_state_space(form, script):
            return script
    domain = mentions.domain(is_state_space=no_variable or not mentions.takes_lone_name)
    script = program.run(Scope(domain=domain))
    if mentions.settled.symbol is None and script.symbol not in (None, "s", "z"):
        tokens = (token for own in program.statements for token in own)
        script.guessed = next(token for token in tokens if token.text == script.symbol)
    return script


def program_of(workspace: Workspace, needed: Sequence[Definition]) -> Program:
    """The statements of these definitions, which hold all their own parents and are in order."""
    source, statements, assigned = workspace.source, list[Statement](), set[str]()
    for definition in needed:
        require_known(workspace, definition)
        if definition.kind == Kind.DECLARES or (statements and statements[-1] is definition.tokens):
            assigned.add(definition.name)
            continue
        mentioned = {token.text: token for token in definition.tokens[:-1] if token.kind == "name"}
        for name in mentioned.keys() & assigned - definition.parents.keys():  # it was cleared
            statements.append([mentioned[name]._replace(kind=FORGET), definition.tokens[-1]])
        source.require_sound(definition.tokens)
        statements.append(definition.tokens)
        assigned.add(definition.name)
    unknown = workspace.unknown_before(needed[-1].index) if needed else None
    remark = f". Line {unknown.line} may define it, but other files are not read" if unknown else ""
    statements = [*_declarations(workspace, needed), *statements]
    return Program(source, statements, workspace.dialect, remark=remark)


def evaluate_one(workspace: Workspace, definition: Definition) -> Script:
    """One definition, and what it is built from."""
    return evaluate(program_of(workspace, ancestry([definition])))


def measure(workspace: Workspace, definition: Definition) -> Shape:
    """The shape of a value that only a message needs; (0, 0) if it cannot be evaluated."""
    with muted(), suppress(PolyinvError, KeyError):
        return shape_of(evaluate_one(workspace, definition).grid(definition.name))
    return 0, 0


def require_known(
    workspace: Workspace, definition: Definition, instead: Sequence[Roles] = ()
) -> None:
    """An error proposes `instead`, or else to take the model as it is before the statement."""
    backwards = (workspace.definitions[k] for k in reversed(range(definition.index)))
    earlier = (x for x in backwards if x.kind == Kind.ASSIGNS and not x.is_conditional)
    before = instead or ({"sys": str(x.line)} for x in islice(earlier, 1))
    if definition.doubt:
        raise Unsettled(f"{definition.place}: {definition.doubt}", before)
    if called := definition.lineage.unknown_call:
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
        has_variable = any("tf" in definition.words for definition in needed)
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
