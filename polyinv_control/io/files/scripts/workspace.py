"""For each mention of a name in a script, the statement that gave it its value."""

from bisect import bisect_left
from dataclasses import replace
from itertools import pairwise

from .... import limits
from ....caching import cached_property
from ....errors import LimitError, PolyinvError
from ...language.context import Dialect
from ...language.functions import FUNCTIONS
from ...language.grammar import is_imaginary_suffix
from ...language.matlab_systems import CONSTRUCTORS
from ...language.statements import ASSIGNED_TO_NOTHING, assignment_sign, targets, variable_call
from ...language.tokens import Source, Statement, Token, calls, closing
from ...language.undefined import is_mention
from ..roles import is_role
from .definitions import Definition
from .lineage import trace
from .local_functions import local_functions
from .steps import COMMANDS, LOOPS, UNREAD, Kind, Step, steps_of
from .structs import by_fields, flattened
from .uses import Uses

_BEFORE_RETURN = 1000  # definitions; all of them would take quadratic time
_OF_MATLAB = CONSTRUCTORS.keys() - {"tf"}
_BINARY = ("+", "-", "*", "/", ".*", "./", "^")


class Workspace:
    """The history of every name."""

    def __init__(self, source: Source, dialect: Dialect = Dialect.TEXT) -> None:
        self.source, self._dialect = source, dialect
        self.steps = list(steps_of(source))
        self.definitions: list[Definition] = []
        self.faults: list[PolyinvError] = []
        """Statements that look like a part of the model, but assign nothing."""
        self._history: dict[str, list[Definition]] = {}
        self._fields: dict[str, dict[str, None]] = {}  # of each struct, in order
        self._clearings: list[Definition] = []
        self._unknowns: list[Definition] = []  # statements that may have changed any name
        pairs = (pair for step in self.steps for pair in pairwise(step.tokens))
        self._operands = {x.text for x, after in pairs if x.kind == "name" and after.kind != "("}
        is_list = all(step.kind in (Kind.ASSIGNS, Kind.DECLARES) for step in self.steps[:-1])
        self.is_plain = is_list and not any(any(calls(x.tokens, _OF_MATLAB)) for x in self.steps)
        """Whether it is a list of assignments in the text language, and not a MATLAB script."""
        self._follow_steps()

    @property
    def dialect(self) -> Dialect:
        """Anything more than a list of assignments is read as MATLAB would read it."""
        return self._dialect if self.is_plain else Dialect.SCRIPT

    @cached_property
    def uses(self) -> Uses:
        return Uses(self.definitions)

    def look_up(self, name: str, before: int) -> Definition | None:
        """The value that a name has just before the definition of this index."""
        found, clearing, unknown = (
            own[k - 1] if (k := bisect_left(own, before, key=lambda x: x.index)) else None
            for own in (self._history.get(name, []), self._clearings, self._unknowns)
        )
        if (
            found is None
            or found.kind == Kind.CLEARS
            or (clearing and clearing.index > found.index)
        ):
            return None
        is_symbol = found.kind == Kind.DECLARES or variable_call(found.tokens)
        if unknown and unknown.index > found.index and not is_symbol:
            doubt = f"this statement is skipped, but it could change {name}"
            own = Definition(
                self.source, name, unknown.tokens, unknown.index, {}, Kind.SPOILS, doubt
            )
            return trace(replace(own, previous=found), self._operands)
        return found

    def state(self, before: int) -> dict[str, Definition]:
        """All names that have a value just before the definition of this index."""
        found = ((name, self.look_up(name, before)) for name in self._history)
        return {name: definition for name, definition in found if definition}

    def values(self, before: int) -> dict[str, Definition]:
        """`state`, less the symbols."""
        return {name: x for name, x in self.state(before).items() if x.kind != Kind.DECLARES}

    def last(self, name: str) -> Definition | None:
        """The last value of a name, whether or not it is cleared afterwards."""
        return next(
            (x for x in reversed(self._history.get(name, [])) if x.kind != Kind.CLEARS), None
        )

    def sections(self) -> list[int]:
        """The indices at which all names are cleared, and then the end."""
        return [*(clearing.index for clearing in self._clearings), len(self.definitions)]

    def unknown_before(self, index: int) -> Definition | None:
        """A statement that may have defined a name which is missing here."""
        return next((x for x in reversed(self._unknowns) if x.index < index), None)

    def part(self, whole: Definition, tokens: Statement) -> Definition:
        """An expression inside a statement, as a value with no name."""
        own = Definition(self.source, "", tokens, whole.index, kind=Kind.OTHER)
        own.parents = {name: x for name, x in whole.parents.items() if name in own.words}
        own.is_conditional = whole.is_conditional
        return trace(own, self._operands)

    def _now(self, name: str) -> Definition | None:
        return self.look_up(name, len(self.definitions))

    def _follow_steps(self) -> None:
        changes = _changes_in_blocks(self.source, self.steps)
        functions = local_functions(self.steps, changes)
        for name in functions.keys() & FUNCTIONS:
            doubt = f"the script defines its own {name}, which is not evaluated"
            self._add(
                name,
                next(x.tokens for x in self.steps if any(own.text == name for own in x.tokens)),
                Kind.SPOILS,
                doubt,
            )
        blocks: list[tuple[str, dict[str, Step]]] = []
        for k, step in enumerate(self.steps):
            word, is_unread = step.tokens[0].text, any(own in UNREAD for own, _ in blocks)
            if step.kind == Kind.OPENS and k == 0 and word == "function":
                self._enter_function(step.tokens)
            elif step.kind == Kind.OPENS:
                blocks.append((word, {}))
                if not is_unread and word not in UNREAD:
                    self._add("", step.tokens, Kind.OTHER)
                    body = reversed(changes[k] if word in LOOPS else [])  # it may run again
                    self._spoil({x: own for own in body for x in self._changed_by(own)}, word)
            elif step.kind in (Kind.BRANCHES, Kind.CLOSES) and blocks:
                self._spoil(blocks[-1][1], blocks[-1][0])
                if step.kind == Kind.CLOSES:
                    blocks.pop()
            elif word == "return" and step.kind == Kind.OTHER and not is_unread:
                if not blocks:
                    break
                # The script may end here, so what it has built so far counts as used.
                latest = self.definitions[-_BEFORE_RETURN:]
                self._add(
                    "",
                    step.tokens,
                    Kind.OTHER,
                    parents={x.name: x for x in latest if x.kind == Kind.ASSIGNS},
                )
            elif not is_unread:
                for name in sorted(
                    {x for token in step.tokens for x in functions.get(token.text, ())}
                ):
                    doubt = f"this statement calls a function that may change {name}"
                    self._add(name, step.tokens, Kind.SPOILS, doubt)
                for definition in self._follow(step, is_conditional=bool(blocks)):
                    definition.is_conditional = bool(blocks)
                    for _, inside in blocks:
                        inside.setdefault(definition.name, step)
        for word, inside in blocks:
            self._spoil(inside, word)

    def _enter_function(self, tokens: Statement) -> None:
        """The body of a function file is read as a script, in which the arguments are unknown."""
        opening = next((k for k, token in enumerate(tokens) if token.kind == "("), len(tokens) - 1)
        for token in tokens[opening : closing(tokens, opening)]:
            if token.kind == "name":
                doubt = (
                    f"{token.text} is an argument of the function; assign it a value after "
                    f"this line"
                )
                self._add(token.text, tokens, Kind.SPOILS, doubt)

    def _spoil(self, changed: dict[str, Step], word: str) -> None:
        for name, step in changed.items():
            if name:
                block = "loop" if word in LOOPS else "block"
                doubt = (
                    f"this statement changes {name}, but it is in a skipped {word} {block}; write "
                    f"it outside the {block}, or save the model to a .mat file"
                )
                self._add(name, step.tokens, Kind.SPOILS, doubt)

    def _follow(self, step: Step, *, is_conditional: bool) -> list[Definition]:
        tokens, first = self._flattened(step.tokens), step.tokens[0]
        if step.kind == Kind.CLEARS:
            if is_conditional:
                return []
            if not step.names:
                self._clearings.append(self._add("", tokens, Kind.CLEARS))
            return [self._add(token.text, tokens, Kind.CLEARS) for token in step.names]
        if step.kind == Kind.DECLARES:
            return [
                self._add(x.text, tokens, Kind.DECLARES) for x in tokens[1:] if x.kind == "name"
            ]
        is_lone = step.kind == Kind.OTHER and len(tokens) == 2 and first.kind == "name"
        is_defined = self._now(tokens[0].text) is not None
        runs_script = (
            is_lone
            and not is_defined
            and first.text not in COMMANDS
            and first.text == tokens[0].text
        )
        if runs_script or (step.kind == Kind.SPOILS and not step.names):
            self._unknowns.append(self._add("", tokens, Kind.SPOILS))
            return []
        if step.kind == Kind.SPOILS:
            doubt = "this statement is skipped, but it changes"
            return [
                self._add(x, tokens, Kind.SPOILS, f"{doubt} {x}") for x in self._changed_by(step)
            ]
        if step.kind == Kind.ASSIGNS:
            return self._assign(tokens)
        if (
            [x.text for x in tokens[:2]] == ["set", "("]
            and len(tokens) > 5
            and tokens[3].kind == ","
            and self._now(tokens[2].text)
        ):
            return self._assign(
                [
                    tokens[2]._replace(offset=first.offset),
                    first._replace(kind="="),
                    first._replace(text="tf"),
                    *tokens[1:],
                ]
            )
        self._judge_stray(tokens, is_defined)
        self._add("", tokens, Kind.OTHER)
        return []

    def _changed_by(self, step: Step) -> list[str]:
        dotted = {
            x.offset: x.text
            for x in self._flattened(step.tokens)
            if "." in x.text and x.kind == "name"
        }
        return [dotted.get(token.offset, token.text) for token in step.names]

    def _assign(self, tokens: Statement) -> list[Definition]:
        if (assignments := by_fields(tokens, self._fields_of)) is not None:
            name = tokens[0].text
            for own in (name, *(f"{name}.{x}" for x in self._fields_of(name))):
                self._add(own, tokens, Kind.CLEARS)
            return [x for statement in assignments for x in self._assign(statement)]
        parents = self._parents(tokens)
        names = [token.text for token in targets(tokens) if token.kind == "name"]
        return [self._add(name, tokens, Kind.ASSIGNS, parents=parents) for name in names]

    def _judge_stray(self, tokens: Statement, is_defined: bool) -> None:
        """Skipping a statement is safe unless it was meant as a part of an assignment."""
        first, last = tokens[0], self.definitions[-1] if self.definitions else None
        goes_on = first.kind in _BINARY or not any(
            x.kind in ("name", "fault", "string") for x in tokens
        )
        if last and last.kind == Kind.ASSIGNS and goes_on and self._follows_closely(last, first):
            self._add(last.name, tokens, Kind.SPOILS, ASSIGNED_TO_NOTHING)
        elif (
            (is_role(first.text) or first.text == "dt")
            and not is_defined
            and first.kind == "name"
            and not self._unknowns
            and tokens[1].kind in (":", "fault", "number", "[")
        ):
            self.faults.append(self.source.error(first.offset, f"expected {first.text} = ..."))

    def _follows_closely(self, last: Definition, token: Token) -> bool:
        """After a semicolon, an expression may be the model itself, as in m = 2; -m*s."""
        end = last.tokens[-1].offset
        return self.source.text[end : end + 1] != ";" or token.kind not in ("-", "[")

    def _add(
        self,
        name: str,
        tokens: Statement,
        kind: Kind,
        doubt: str = "",
        parents: dict[str, Definition] | None = None,
    ) -> Definition:
        index = len(self.definitions)
        if parents is None:
            parents = self._parents(tokens) if kind == Kind.OTHER else {}
        previous = self.look_up(name, index) if name else None
        definition = Definition(
            self.source, name, tokens, index, parents, kind, doubt, previous=previous
        )
        for parent in parents.values():
            parent.readers.append(definition)
        self.definitions.append(trace(definition, self._operands))
        if name:
            self._history.setdefault(name, []).append(definition)
            if "." in name:
                whole, _, own = name.partition(".")
                self._fields.setdefault(whole, {})[own] = None
        return definition

    def _parents(self, tokens: Statement) -> dict[str, Definition]:
        start = (
            sign + 1
            if (sign := assignment_sign(tokens)) and (sign == 1 or tokens[0].kind == "[")
            else 0
        )
        names = {
            tokens[k].text
            for k in range(start, len(tokens))
            if is_mention(tokens, k) and (self.is_plain or not is_imaginary_suffix(tokens, k))
        }
        found = ((name, self._now(name)) for name in sorted(names))
        return {name: definition for name, definition in found if definition}

    def _flattened(self, tokens: Statement) -> Statement:
        return flattened(tokens, lambda name: self._now(name) is not None)

    def _fields_of(self, name: str) -> list[str]:
        own = self._fields.get(name, ())
        return [x for x in own if self._now(f"{name}.{x}")]


def _changes_in_blocks(source: Source, steps: list[Step]) -> dict[int, list[Step]]:
    """For each step that opens a block, the steps inside that change a name."""
    changes: dict[int, list[Step]] = {}
    blocks: list[int] = []
    for k, step in enumerate(steps):
        if step.kind == Kind.OPENS:
            if step.tokens[0].text == "function":  # those of a function file need no end
                blocks = [x for x in blocks if steps[x].tokens[0].text != "function"]
            blocks.append(k)
            changes[k] = []
            if len(blocks) > limits.NESTING:
                cause = f"blocks nest deeper than the limit, {limits.NESTING}"
                raise source.error(step.tokens[0].offset, cause, LimitError)
        elif step.kind == Kind.CLOSES:
            del blocks[-1:]
        elif step.kind in (Kind.ASSIGNS, Kind.SPOILS):
            for opening in blocks:
                changes[opening].append(step)
    return changes
