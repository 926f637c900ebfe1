"""The model that a chosen system, or a chosen set of names, of a script stands for."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....algebra.matrices.exact_matrix import ExactMatrix
from ....algebra.unification import domain_of, is_polynomial
from ....aliases import Array
from ....errors import InputError, warn
from ...language.context import Cell, Lti, Value
from ...language.grids import is_scalar, shape_of
from ...language.matlab_systems import as_grid, construct, has_delays
from ...language.script import Script
from ...language.statements import LABEL_SETTINGS, TIME_SETTINGS, read_labels
from ..delay_fields import delay_key, with_delay_fields
from ..meaning import Contents, interpret
from ..request import Reading, Request, Roles, Unsettled, as_argument, labelled
from ..roles import NOTHING, Form, is_role
from .definitions import Definition, ancestry, descendants
from .evaluation import evaluate, evaluate_one, measure, program_of
from .sampling_time import sampling_time
from .steps import Kind
from .workspace import Workspace

_SETTINGS = (*TIME_SETTINGS, *LABEL_SETTINGS)
_MEASURED_STRAYS = 8


@dataclass(frozen=True)
class Builder:
    """Builds the models of one script."""

    workspace: Workspace
    request: Request
    may_guess: bool
    """Whether an undefined name that is no usual variable may be taken for the variable."""

    def system(self, definition: Definition, cell: int | None = None) -> Reading:
        """The value of one definition, or of one of its cells: a system, or else a matrix."""
        needed, name = ancestry([definition]), definition.name
        value = (script := self._evaluated(needed)).values.get(name)
        if value is None:
            raise InputError(f"{name} is only the variable, and no model")
        if isinstance(value, Cell) or cell is not None:
            value = _content(value, name, cell)
        at = next(k for k in self.workspace.sections() if k >= definition.index)
        has_states = isinstance(value, Lti) and "A" in value.matrices and not has_delays(value)
        with script.blaming(definition.offset):
            if isinstance(value, Lti) and has_states:
                script.context.note_system(value.dt)
                grids = value.matrices
            else:
                grids = {"G": as_grid(script.context, value)}
        self._settle_time(script, needed, at, None)
        fractions = self.workspace.uses.denominators
        self._ask_about_earlier_values(
            {name: x for name, x in definition.parents.items() if x.previous in fractions.values()},
            needed,
        )
        is_system = script.context.has_systems or script.builds_systems or name == "G"
        matrices = {
            role: script.matrix(x, name or role if role == "G" else role, quotients=role == "G")
            for role, x in grids.items()
        }
        if not (has_states or is_system or domain_of(G := matrices["G"]).lags) and is_polynomial(G):
            matrices = {"A": G}
        roles = {role: role for role in matrices}
        contents = Contents(
            {role: x.shape for role, x in matrices.items()},
            matrices.__getitem__,
            lambda _: matrices["G"],
            script.variable,
            self._labels(at),
        )
        model, how = interpret(contents, Form(roles, (next(iter(roles)),)), roles)
        if isinstance(value, Lti):
            model = labelled(
                model, {key: _texts(value.properties.get(key)) for key in LABEL_SETTINGS}
            )
        if not (self.workspace.is_plain and name in ("", "G")):
            how = (
                f"{how.removesuffix(' G').removesuffix(' A')}{',' * has_states} "
                f"{f'{name} ' * bool(name)}in line {definition.line}"
            )
        return Reading(model, how + self._skipped(needed))

    def form(
        self, form: Form, state: Mapping[str, Definition], at: int, stated: Roles | None
    ) -> Reading:
        """The model that named matrices make. `state` has their values just before index `at`."""
        form = self._without_analysis(form, state, stated)
        own = {name: state[name] for name in form.roles.values() if name in state}
        needed = ancestry(own.values())
        script = self._evaluated(needed, form)
        if form.left[0] not in ("G", "A") or form.roles.keys() & {"B", "C"}:
            script.refuse_guessed_variable()
        grids = {name: script.grid(name) for name in own if name in script.values}
        # MATLAB's way to say zero and identity; and a declared parameter is no matrix.
        empty = [
            x
            for x, name in form.roles.items()
            if name in own and not grids.get(name) and x not in form.left
        ]
        form = form._replace(roles={x: name for x, name in form.roles.items() if x not in empty})
        self._settle_time(script, needed, at, form)
        self._ask_about_earlier_values(own, needed)

        def matrix(name: str) -> Any:
            is_system = form.left == ("A",) and form.roles.keys() & {"B", "C"}
            return script.matrix(grids[name], name, quotients=bool(is_system))

        def quotient(names: Sequence[str]) -> Any:
            if len(names) == 1:
                return script.matrix(grids[names[0]], names[0])
            calculator, (num, den) = script.context.calculator, map(grids.__getitem__, names)
            with script.blaming(own[names[0]].offset):
                if is_scalar(den) and not calculator.is_constant(den[0][0]):
                    G: Value = calculator.solve(den, num)
                else:
                    G = construct(replace(script.context), "tf", [script.values[x] for x in names])
            return script.matrix(as_grid(script.context, G), "G")

        def ingredients(names: Collection[str]) -> set[str]:
            parents = ancestry(
                x for name in names if name in own for x in own[name].parents.values()
            )
            return {x.name for x in parents if own.get(x.name) is x}

        is_whole = form.is_complete and not ingredients([form.anchor])
        strays = [] if is_whole else self._strays(state, needed, own, form)
        contents = Contents(
            {
                **{name: shape_of(grid) for name, grid in grids.items()},
                **{
                    name: measure(self.workspace, state[name]) if k < _MEASURED_STRAYS else (0, 0)
                    for k, name in enumerate(strays)
                },
            },
            matrix,
            quotient,
            script.variable,
            self._labels(at),
            ingredients,
            strays,
        )
        model, how = interpret(contents, form, stated)
        delays = {key: x for name, x in state.items() if (key := delay_key(name, form.prefix))}
        model = with_delay_fields(model, {key: self._numbers(x) for key, x in delays.items()})
        return Reading(model, how + self._skipped([*needed, *delays.values()]))

    def _numbers(self, definition: Definition) -> Array:
        script = evaluate_one(self.workspace, definition)
        matrix = script.matrix(script.grid(definition.name), definition.name)
        if not isinstance(matrix, ExactMatrix) or matrix.degree > 0:
            raise self.workspace.source.error(definition.offset, "a delay must be a number")
        return np.asarray(matrix.coefficients()[0])

    def _evaluated(self, needed: Sequence[Definition], form: Form | None = None) -> Script:
        script = evaluate(program_of(self.workspace, needed), form)
        if not self.may_guess or not self.workspace.is_plain:
            script.refuse_guessed_variable()
        return script

    def _settle_time(
        self, script: Script, needed: Sequence[Definition], at: int, form: Form | None
    ) -> None:
        if (dt := self.request.dt) is None:
            dt = sampling_time(self.workspace, script, needed, at, form)
            self._ask_about_misspelt_settings(at)
        script.context.dt = dt

    def _ask_about_misspelt_settings(self, at: int) -> None:
        if self.workspace.is_plain and self.request.names is None:
            for name, definition in self.workspace.state(at).items():
                is_misspelt = name not in _SETTINGS and name.lower() in (
                    x.lower() for x in _SETTINGS
                )
                if is_misspelt and not definition.readers:
                    warn(
                        f"line {definition.line}: {name} is not used; the "
                        f"settings are dt, inputs, outputs and name",
                        UserWarning,
                    )

    def _without_analysis(
        self, form: Form, state: Mapping[str, Definition], stated: Roles | None
    ) -> Form:
        """A name has no role as in [V, D] = eig(A), C = ctrb(A, B), or A*x + B*u + D*w."""
        roles, A = dict(form.roles), state.get(form.anchor)
        for role in sorted(roles.keys() & {"C", "D", "E"} - {*(stated or ())}):
            definition = state[roles[role]]
            is_result = all(
                x.lineage.is_opaque and x.kind == Kind.ASSIGNS for x in definition.history()
            )
            if role == "C" and not (is_result and definition.words & {"ctrb", "obsv"}):
                continue
            if is_result and A in ancestry([definition]):
                is_known = definition.lineage.is_design or bool(
                    definition.words & {"eig", "ctrb", "obsv"}
                )
                doubt = f"is computed from {form.anchor} by a statement that is skipped"
            elif A and form.left == ("A",) and definition in self.workspace.uses.drivers[A]:
                is_known, doubt = False, "multiplies a disturbance in the state equation"
            else:
                continue
            if stated is None and not is_known:
                hint = as_argument(form.renamed | {role: NOTHING})
                warn(
                    f"line {definition.line}: {roles[role]} {doubt}, so it was "
                    f"left out of the model. Settle this with {hint}",
                    UserWarning,
                )
            del roles[role]
        return form._replace(roles=roles)

    def _ask_about_earlier_values(
        self, own: Mapping[str, Definition], needed: Sequence[Definition]
    ) -> None:
        """A matrix that the script worked with and then replaced may be another model's."""
        inside = set(needed)
        for name, definition in own.items() if self.request.names is None else ():
            earlier = definition.previous
            while earlier is not None and earlier.lineage.is_matrix:
                outside = [x for x in earlier.readers if x not in inside and x.name != name]
                is_loop = (
                    name == "A"
                    and own.get("B") in definition.parents.values()
                    and earlier in inside
                )
                if outside or is_loop:
                    line = (outside[0] if outside else own["B"]).line
                    warn(
                        f"{name} has another value in line {line}; that of line "
                        f"{definition.line} was taken. "
                        f"For the model as it is in a line, pass {as_argument({'sys': str(line)})}",
                        UserWarning,
                    )
                    return
                earlier = earlier.previous

    def _strays(
        self,
        state: Mapping[str, Definition],
        needed: Sequence[Definition],
        own: Mapping[str, Definition],
        form: Form,
    ) -> list[str]:
        """Matrices that neither go into the form nor come from it.

        One that the script uses elsewhere counts only if it is named like a missing B or C.
        """
        missing = {"B", "C"} - form.roles.keys() if form.roles.keys() & {"B", "C"} else set()
        related = {*needed, *descendants(set(own.values()), self.workspace.definitions)}
        return [
            name
            for name, x in state.items()
            if x not in related
            and (not x.readers or (name[:1] in missing and x.lineage.is_matrix))
            and x.kind == Kind.ASSIGNS
            and name not in _SETTINGS
            and (x.lineage.is_matrix or is_role(name.upper()))
        ]

    def _labels(self, at: int) -> dict[str, Any]:
        """Those that a plain file states, and does not use as values."""
        found = (self.workspace.look_up(x, at) for x in LABEL_SETTINGS if self.workspace.is_plain)
        return {x.name: read_labels(x.source, x.tokens) for x in found if x and not x.readers}

    def _skipped(self, needed: Sequence[Definition]) -> str:
        workspace = self.workspace
        settings = [
            x
            for x in workspace.definitions
            if workspace.is_plain and (x.name in _SETTINGS or x.kind == Kind.DECLARES)
        ]
        lines, kept = (
            {workspace.source.line(token.offset) for x in group for token in x.tokens[:-1]}
            for group in (workspace.steps, [*needed, *settings])
        )
        count = len(lines - kept)
        return f"; {count} line{' was' if count == 1 else 's were'} skipped" * bool(count)


def _content(value: Value, name: str, cell: int | None) -> Value:
    """`cell` counts as in MATLAB: from 1, and column by column."""
    if not isinstance(value, Cell):
        raise InputError(f"names: {name} is no cell array")
    cells: list[Value] = [x for column in zip(*value.rows, strict=True) for x in column]
    if cell is None and len(cells) == 1:
        return cells[0]
    if cell is None or not 1 <= cell <= len(cells):
        proposals = ({"sys": f"{name}{{{k + 1}}}"} for k in range(len(cells)))
        raise Unsettled(f"{name} is a cell array with {len(cells)} values", proposals)
    return cells[cell - 1]


def _texts(value: "Value | None") -> list[str] | None:
    items = [x for row in value.rows for x in row] if isinstance(value, Cell) else [value]
    return [x for x in items if isinstance(x, str)] if value else None
