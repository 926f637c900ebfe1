"""The model in a text file or a MATLAB script."""

import re
from dataclasses import replace

from ....errors import InputError
from ...language.context import Dialect
from ...language.pasted import in_text_language
from ...language.statements import BARE, LABEL_SETTINGS, TIME_SETTINGS
from ...language.tokens import Source
from ..meaning import unsettled
from ..plant_choice import choose
from ..request import Reading, Request, Roles, Unsettled, ask_about_names
from ..roles import IDENTITY, NOTHING, is_role, stated_form, usual_forms
from .definitions import Definition, ancestry
from .evaluation import measure
from .models import Builder
from .named_matrices import form_of_f_and_g, named_matrices
from .search import Search
from .steps import ANALYSES, COMMANDS, Kind
from .workspace import Workspace

# An error proposes roles from the shapes of so many matrices.
_MEASURED = 30
_CELL = re.compile(r"(\w+)\{([0-9]{1,9})\}")
_IDLE_LINE = re.compile(r"^(?:(?:import|using) |//).*", re.MULTILINE)
_NESTED_LIST = re.compile(r"\]\s*,\s*\[")
_SHOWING = ("ss2tf", "tf2ss")  # alone, these show only the first of their results


def read_script_file(text: str, request: Request, dialect: Dialect, *, may_guess: bool) -> Reading:
    """`dialect` is that of a plain list of assignments; anything more is read as MATLAB would."""
    workspace = Workspace(Source(text), dialect)
    bare = _bare_model(workspace)
    if (
        workspace.steps
        and not bare
        and workspace.steps[-1].kind not in (Kind.ASSIGNS, Kind.DECLARES)
    ):
        workspace.is_plain = False
    builder = Builder(workspace, request, may_guess)
    if bare and not (request.names and set(request.names.values()) - {"A", "G"}):
        return builder.system(bare)
    if request.names is not None:
        return _as_stated(builder, request.names)
    if workspace.faults:
        raise workspace.faults[0]
    search = Search(builder)
    end = len(workspace.definitions)
    state = workspace.values(end)
    form = None if search.systems else form_of_f_and_g(workspace, state)
    if form and not named_matrices(workspace, end):
        doubt = f"{form} were taken as the matrices of state space"
        ask_about_names(doubt, form.roles, {"sys": "G"})
        return builder.form(form, state, end, form.roles)
    if candidates := search.candidates():
        return choose(candidates, search.offers.go_together)
    return _lone_matrix(builder, end)


def only_values(text: str, false_friends: str) -> str:
    """Another language's text without its imports. No other statement can be skipped safely."""
    if found := re.search(false_friends, text, re.MULTILINE):
        raise Source(text).error(found.end(), "this means something else here")
    source = Source(in_text_language(text := _IDLE_LINE.sub("", text)))
    workspace = Workspace(source)
    for definition in workspace.definitions:
        tokens = definition.tokens
        is_value = definition.kind == Kind.ASSIGNS and not definition.lineage.unknown_call
        is_shown = tokens[0].text in (*ANALYSES, *COMMANDS) or len(workspace.definitions) == 1
        if not (is_value or is_shown):
            raise source.error(definition.offset, "this statement is not evaluated")
    is_plain = workspace.is_plain and all(x.kind == Kind.ASSIGNS for x in workspace.steps)
    if not is_plain and len(workspace.steps) > 1 and (found := _NESTED_LIST.search(source.text)):
        raise source.error(found.start(), "a script would join these rows side by side")
    return text


def _bare_model(workspace: Workspace) -> Definition | None:
    """A last expression with no name, if all that comes before only prepares it."""
    own = [x for x in workspace.definitions if x.name not in LABEL_SETTINGS]
    is_plain = all(
        x.kind in (Kind.ASSIGNS, Kind.DECLARES) or x.tokens is own[-1].tokens for x in own
    )
    if not own or not is_plain or own[-1].name or own[-1].lineage.unknown_call:
        return None
    last, needed = own[-1], set(ancestry(own[-1:]))
    if last.kind == Kind.CLEARS or (last.kind == Kind.SPOILS and len(last.tokens) > 2):
        return None
    left_out = [x for x in own if x not in needed and x.kind != Kind.DECLARES and not x.readers]
    if any(is_role(x.name) or x.lineage.is_matrix or x.lineage.is_system for x in left_out):
        return None
    is_shown = (
        last.tokens[0].kind == "name"
        and last.tokens[1].kind in ("(", "end")
        and any(x.name in ("A", "G") for x in needed)
    )
    if is_shown or (len(own) > 1 and last.tokens[0].text in (*COMMANDS, *_SHOWING)):
        return None
    workspace.is_plain = workspace.is_plain or len(own) < len(workspace.definitions)
    return replace(last, kind=Kind.OTHER, name=BARE)


def _as_stated(builder: Builder, names: Roles) -> Reading:
    workspace = builder.workspace
    stated = {role: name for role, name in names.items() if role != "sys"}
    key, sections = names.get("sys", "").removeprefix("line").strip(), workspace.sections()
    if key.isascii() and key.isdigit() and len(key) < 10:
        systems = [x for x in Search(builder).systems if x.line == int(key)]
        if systems and not stated:
            plants = [x for x in systems if not x.lineage.is_design]
            return builder.system((plants or systems)[-1])
        later = (
            x.index for x in workspace.definitions if x.kind != Kind.SPOILS and x.line > int(key)
        )
        at = next(later, sections[-1])
        while at and workspace.definitions[at - 1].line > int(key):
            at -= 1
        sections = [at]
    elif "sys" in names:
        key = names["sys"]
        name, cell = (found[1], int(found[2])) if (found := _CELL.fullmatch(key)) else (key, None)
        if (definition := workspace.last(name)) is not None and not stated:
            return builder.system(definition, cell)
        fields = [x for x in named_matrices(workspace, sections[-1]) if x.form.prefix == f"{key}."]
        if not fields or stated:
            known = ", ".join(
                list(dict.fromkeys(x.name for x in Search(builder).systems if x.name))[:_MEASURED]
            )
            raise InputError(
                f"names: sys takes a line, or by itself the name of a system, but not {key!r}"
                + f"; the file has {known}" * bool(known)
            )
        return builder.form(fields[0].form, fields[0].state, sections[-1], {})
    wanted = set(stated.values()) - {IDENTITY, NOTHING}
    at = next(
        (
            k
            for k in sections[::-1][:_MEASURED]
            if (own := workspace.state(k)) and wanted <= own.keys()
        ),
        sections[-1],
    )
    state = workspace.values(at)
    if not stated and (named := named_matrices(workspace, at)):
        return builder.form(named[0].form, state, at, stated)
    if (form := stated_form(stated, state)) is None:
        raise unsettled(_shapes(workspace, state))
    return builder.form(form, state, at, stated)


def _lone_matrix(builder: Builder, at: int) -> Reading:
    """With no system and no usual set of names, a file may still be about one matrix."""
    workspace = builder.workspace
    state = {
        name: x
        for name, x in workspace.values(at).items()
        if name not in (*TIME_SETTINGS, *LABEL_SETTINGS) and not x.lineage.is_variable
    }
    if "G" in state and (state["G"].lineage.is_matrix or len(state) == 1 or workspace.is_plain):
        return builder.form(usual_forms(["G"])[0], state, at, None)
    final = [x for x in state.values() if not any(reader.name for reader in x.readers)]
    matrices = [x for x in final if x.lineage.is_matrix] or final
    if len(matrices) == 1 and workspace.is_plain:
        return builder.system(matrices[0])
    for definition in workspace.definitions:
        if workspace.is_plain or len(workspace.definitions) == 1:
            workspace.source.require_sound(definition.tokens)
    error = unsettled(_shapes(workspace, state))
    if (unknown := workspace.unknown_before(at)) and unknown.tokens[0].text in COMMANDS:
        raise Unsettled(
            f"{error}. Line {unknown.line} may define a model, but other files are not read",
            error.proposals,
        )
    if not state and workspace.definitions:
        line = workspace.definitions[0].line
        raise InputError(f"{error}. Line {line} assigns nothing; '...' continues a line")
    raise error


def _shapes(workspace: Workspace, state: dict[str, Definition]) -> dict[str, tuple[int, int]]:
    names = sorted(state, key=lambda name: not state[name].lineage.is_matrix)[:_MEASURED]
    return {name: shape for name in names if all(shape := measure(workspace, state[name]))}
