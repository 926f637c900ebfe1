"""A script's models as candidates: how each is named, read, and doubted."""

from ..plant_choice import USUAL_MATRICES, Candidate, rank_of
from ..request import Reading, Roles, Unsettled, ask_about_names
from ..roles import NOTHING
from .definitions import Definition
from .evaluation import require_known
from .models import Builder
from .named_matrices import Matrices
from .ranking import rank_of_form, rank_of_system
from .steps import ANALYSES, Kind


class Offers:
    """Makes the candidates of one script."""

    def __init__(self, builder: Builder) -> None:
        self._builder, self._workspace = builder, builder.workspace
        self.notes: dict[object, str] = {}
        """For a system or for matrices, the doubt that a warning states if it is chosen."""
        self.instead: dict[object, Roles] = {}
        """The other reading that such a note speaks of."""
        self.wholes: dict[Definition, Definition] = {}
        """For a system that is only a part of an expression, the statement that holds it."""
        self._origins: dict[Candidate, Definition] = {}

    def names_of(self, system: Definition) -> Roles:
        """What picks it: its name, or its line if the name is used again."""
        is_last = system.name and self._workspace.last(system.name) is system
        return {"sys": system.name if is_last else str(system.line)}

    def of_system(self, definition: Definition, successor: Definition | None) -> Candidate:
        """If its `successor` is a skipped statement, reading it gives that error."""
        line, name = definition.line, definition.name
        names = self.names_of(definition)
        label = f"{name or 'the system'} in line {line}"

        def read() -> Reading:
            if (whole := self.wholes.get(definition)) and rank_of(whole.name) <= USUAL_MATRICES:
                try:
                    require_known(self._workspace, whole, [names])
                except Unsettled as error:
                    part = "takes only the inner system, and leaves out the rest of the expression"
                    raise Unsettled(f"{error}. Naming line {line} {part}", [names]) from None
            if successor is None or (successor.kind != Kind.SPOILS and successor.lineage.is_system):
                self._note_skipped_sequel(definition, [definition], rank_of(name) - 1)
                return self._noted(definition, label, names, self._builder.system(definition))
            cause = successor.doubt or f"this statement is skipped, but it changes {name}"
            raise Unsettled(f"{successor.place}: {cause}", [names])

        candidate = Candidate(
            label,
            names,
            rank_of_system(definition),
            read,
            len(definition.readers),
            definition.lineage.is_opaque,
        )
        self._origins[candidate] = definition
        return candidate

    def of_matrices(self, matrices: Matrices) -> Candidate:
        form = matrices.form
        lines = [x.line for x in matrices.definitions]
        names: Roles = dict(form.roles)
        if matrices.at < len(self._workspace.definitions):
            names = {**names, "sys": str(max(lines))}
        label = f"{form} in line {min(lines)}"

        def read() -> Reading:
            try:
                reading = self._builder.form(form, matrices.state, matrices.at, None)
            except Unsettled as error:
                # An E that is not evaluated is more likely an error signal or an energy.
                is_skipped = (E := matrices["E"]) is not None and E.lineage.is_opaque
                without = [{**names, "E": NOTHING}] * is_skipped
                raise Unsettled(str(error), [*without, *error.proposals]) from None
            own = [x for role in (*form.left, "B", "C") if (x := matrices[role])]
            self._note_skipped_sequel(matrices, own, USUAL_MATRICES)
            return self._noted(matrices, label, names, reading)

        return Candidate(
            label, names, rank_of_form(form), read, is_opaque=matrices.lineage.is_opaque
        )

    def _note_skipped_sequel(self, origin: object, parts: list[Definition], rank: int) -> None:
        """What an unknown function makes of the model may be meant, if its name has this rank."""
        for reader in parts[0].readers:
            called = reader.lineage.unknown_call
            if (
                called
                and called.text not in ANALYSES
                and rank_of(reader.name) <= min(rank, USUAL_MATRICES)
                and {*parts} <= {*reader.parents.values()}
            ):
                self.notes[origin] = (
                    f"line {reader.line} derives {reader.name} from it with "
                    f"{called.text}, which is not evaluated"
                )

    def _noted(self, origin: object, label: str, names: Roles, reading: Reading) -> Reading:
        if origin in self.notes:
            doubt = f"{label} was taken as the model; {self.notes[origin]}"
            ask_about_names(doubt, *filter(None, (names, self.instead.get(origin))))
        return reading

    def go_together(self, first: Candidate, second: Candidate) -> bool:
        """Whether some statement connects the two, as it would a plant and a sensor."""
        one, other = self._origins.get(first), self._origins.get(second)
        readers = set(one.readers) & set(other.readers) if one and other else set()
        return any(x.lineage.is_system for x in readers)
