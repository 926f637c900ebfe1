"""The values that a script gives its names, and what each is built from."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ....caching import cached_property
from ...language.tokens import Source, Statement, Token
from .steps import Kind


@dataclass
class Lineage:
    """What the tokens of a definition, and those of its parents, tell of its value."""

    is_variable: bool = False
    is_system: bool = False
    is_matrix: bool = False
    is_polynomial: bool = False
    """Whether it is a system written with no quotient, as a numerator or a denominator is."""
    is_called: bool = False
    """Whether a call such as tf or ss builds it, or builds a part of it."""
    is_after_system: bool = False
    """Whether it is a system or is computed from one."""
    is_design: bool = False
    """Whether it comes from closing a loop, from a controller, or from analysing a system."""
    is_opaque: bool = False
    """Whether it rests on something that is not evaluated."""
    unknown_call: Token | None = None
    parts: list["Definition"] = field(default_factory=list)
    """The other systems that it is put together from."""
    is_conversion: bool = False
    is_block: bool = False
    inner: list[tuple[str, Statement]] = field(default_factory=list)
    """Systems that are written out inside a call, as in step(tf(1, [1 2])), with its function."""


@dataclass(eq=False)
class Definition:
    """One value of a name. A statement that assigns nothing has the empty name."""

    source: Source
    name: str
    tokens: Statement
    index: int
    parents: dict[str, "Definition"] = field(default_factory=dict)
    kind: Kind = Kind.ASSIGNS
    doubt: str = ""
    """Why the value is not known, if it is not."""
    is_conditional: bool = False
    previous: "Definition | None" = None
    """The value that this one replaces."""
    readers: list["Definition"] = field(default_factory=list)
    lineage: Lineage = field(default_factory=Lineage)

    @property
    def offset(self) -> int:
        return self.tokens[0].offset

    @property
    def line(self) -> int:
        return self.source.line(self.offset)

    @property
    def place(self) -> str:
        return self.source.place(self.offset)

    @cached_property
    def words(self) -> set[str]:
        """The texts of its tokens."""
        return {token.text for token in self.tokens}

    def history(self) -> Iterator["Definition"]:
        """This value of the name, and all earlier ones."""
        own: Definition | None = self
        while own is not None:
            yield own
            own = own.previous


def ancestry(definitions: Iterable[Definition]) -> list[Definition]:
    """These and all that they are built from, in the order of the script."""
    pending = list(definitions)
    found = set(pending)
    while pending:
        new = set(pending.pop().parents.values()) - found
        found |= new
        pending += new
    return sorted(found, key=lambda definition: (definition.index, definition.name))


def descendants(origins: set[Definition], among: Iterable[Definition]) -> set[Definition]:
    """All that are built from one of `origins`. In `among`, parents come first."""
    found: set[Definition] = set()
    for definition in among:
        if any(parent in origins or parent in found for parent in definition.parents.values()):
            found.add(definition)
    return found
