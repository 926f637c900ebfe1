"""The models that a script holds, less those that are derived from another."""

from collections.abc import Iterator

from ...language.statements import LABEL_SETTINGS, assignment_sign
from ...language.tokens import calls, split_arguments
from ..plant_choice import PLANT, USUAL_MATRICES, Candidate, is_design_name, rank_of
from .definitions import Definition, ancestry, descendants
from .models import Builder
from .named_matrices import Matrices, named_matrices
from .offers import Offers
from .ranking import NO_NAME, second_arguments
from .steps import ANALYSES, Kind

# Following a call of ss back to its matrices takes a pass over the script for each.
_TRACED = 100
_NUMBERED = rank_of("G1")  # such names are expected of the entries of a block matrix
_ONLY_DESIGN = "it looks like a controller or a loop, but no other model was found"


class Search:
    """Finds the candidates of one script."""

    def __init__(self, builder: Builder) -> None:
        self._workspace = builder.workspace
        self.offers = Offers(builder)
        self.systems = [x for x in self._systems() if x.name not in LABEL_SETTINGS]
        self._successors = {x.previous: x for x in self._workspace.definitions if _is_update(x)}

    def _systems(self) -> Iterator[Definition]:
        """Those that are assigned to a name, and those that are written inside a call."""
        for definition in self._workspace.definitions:
            own = definition.lineage
            if definition.kind not in (Kind.ASSIGNS, Kind.OTHER):
                continue
            if own.is_system and (definition.name or (own.is_called and not own.inner)):
                yield definition
            for function, tokens in own.inner if own.is_design or not own.is_system else ():
                inner = self._workspace.part(definition, tokens)
                parents = inner.parents.values()
                has_variable = any(
                    x.lineage.is_variable and x.kind != Kind.DECLARES for x in parents
                )
                if inner.lineage.is_called or has_variable:
                    if function not in ANALYSES:
                        self.offers.notes[inner] = f"it is only an argument of {function}"
                        self.offers.wholes[inner] = definition
                    yield inner

    def _descendants(self, origins: set[Definition]) -> set[Definition]:
        return descendants(origins, (*self._workspace.definitions, *self.systems))

    def candidates(self) -> list[Candidate]:
        """The plants. Only a script that has none offers its controllers and loops."""
        sections = self._workspace.sections()[-_TRACED:]
        forms = [x for at in sections for x in named_matrices(self._workspace, at)]
        terms = {
            part
            for x in self.systems
            if _is_quotient(x) and not x.lineage.is_design
            for part in x.lineage.parts
        }
        systems = [x for x in self.systems if self._is_last_word(x) and x not in terms]
        loops, variants = self._derived_state_space(forms)
        derived = self._descendants(loops | variants) | loops | variants
        plants = [x for x in systems if x not in derived and not _is_design(x)]
        if (stated := self._stated_transfer_matrix(forms)) and stated not in plants:
            plants.append(stated)
        forms, plants = self._reconciled(forms, plants, stated)
        plants = self._without_parts_or_products(plants)
        self._note_what_outshines(plants)
        if loops:
            self.offers.notes.update(
                dict.fromkeys(forms, "the script's own call of ss closes a loop around them")
            )
        self.offers.notes.update(dict.fromkeys((x for x in forms if x.is_controller), _ONLY_DESIGN))
        if not plants and not forms:
            own = [x for x in systems if not x.lineage.parts or _is_quotient(x)]
            plants = [x for x in own if not x.lineage.is_design] or own
            if not self._workspace.is_plain:
                self.offers.notes.update({x: _ONLY_DESIGN for x in plants if _is_design(x)})
        of_plants = (self.offers.of_system(x, self._successors.get(x)) for x in plants)
        return [*map(self.offers.of_matrices, forms), *of_plants]

    def _note_what_outshines(self, plants: list[Definition]) -> None:
        """A derived system may be what is meant, if it has the plant's name or a surer one."""
        chosen = set(plants)
        derived = [x for x in self.systems if x.name and x not in chosen and x.lineage.is_design]
        last = {x.name: x for x in derived}
        rebuilt = [x for x in derived if "feedback" not in x.words]
        surest = min(rebuilt, key=lambda x: rank_of(x.name), default=None)
        for plant in plants:
            other = last.get(plant.name) or (
                surest if surest and _is_as_sure(surest.name, plant.name) else None
            )
            if other and other.index > plant.index:
                self.offers.notes[plant] = (
                    f"line {other.line} goes on to derive {other.name} from it"
                )

    def _stated_transfer_matrix(self, forms: list[Matrices]) -> Definition | None:
        """In a plain file, a G that no later line uses is the model, whatever it is built from."""
        G = self._workspace.last("G")
        if G is None or G.readers or not self._workspace.is_plain or G.lineage.is_opaque:
            return None
        needed = ancestry([G])
        if any("feedback" in x.words for x in needed):
            return None
        has_all = all(set(x.definitions) <= set(needed) for x in forms)
        own = G.lineage
        # A constant matrix yields only to a call such as tf, and a number to any system.
        alternatives = [x for x in self.systems if x.lineage.is_called or not own.is_matrix]
        return G if has_all and (own.is_system or forms or not alternatives) else None

    def _is_last_word(self, definition: Definition) -> bool:
        """Whether no later statement improves on a system, or replaces it before any use."""
        successor = self._successors.get(definition)
        if successor is None:
            last = self._workspace.last(definition.name) or definition
            return bool(definition.readers) or last is definition or last.lineage.is_design
        if successor.kind == Kind.SPOILS or not successor.lineage.is_system:
            return True
        return successor.lineage.is_design and not definition.lineage.is_design

    def _derived_state_space(
        self, forms: list[Matrices]
    ) -> tuple[set[Definition], set[Definition]]:
        """Calls such as ss(A - B*K, B, C, D), and duals or others whose A is made from a call's."""
        found = {x: parts for x in self.systems[:_TRACED] if (parts := _state_space_arguments(x))}
        called = [[own[0] if len(own) == 1 else None for own in parts] for parts in found.values()]
        loops, variants = set(), set()
        for call, parts in found.items():
            state, inputs, outputs = (set(ancestry(own)) for own in parts)
            for A, B, C in (*called, *([x[role] for role in "ABC"] for x in forms)):
                if A is None or A not in state or not A.lineage.is_matrix:
                    continue
                is_dual = C in inputs and B in outputs and B not in inputs
                if is_dual and any(x.lineage.is_design for x in call.readers):
                    variants.add(call)  # it only serves to design an observer
                elif parts[0] == [A]:
                    continue
                elif state & {B, C} and (B in inputs or C in outputs):
                    loops.add(call)
                elif [A, B, C] in called and (A in parts[0] or parts[0][0].name != A.name):
                    variants.add(call)
        return loops, variants

    def _reconciled(
        self, forms: list[Matrices], plants: list[Definition], stated: Definition | None
    ) -> tuple[list[Matrices], list[Definition]]:
        """A call outranks the names that it is built from, and they outrank any other formula."""
        kept = []
        has_usual = any(x.form.is_usual and x.form.is_complete for x in forms)
        for matrices in forms:
            form, own = matrices.form, matrices.lineage
            later = self._descendants(set(matrices.left[0].history()))
            inside = set(ancestry(x for x in matrices.definitions if not x.lineage.is_design))
            users = [x for x in plants if x in later and x not in inside]
            others = [x for x in plants if x not in later and x not in inside]
            is_told = any(
                x is stated
                or (x.lineage.is_called and not _is_from_ss2tf(x))
                or (matrices.has_borders and not form.is_complete and rank_of(x.name) <= PLANT)
                for x in users
            )
            # In a plain file, an A that is more than a number is the model.
            is_plain_a = (
                self._workspace.is_plain and form.anchor == "A" and (own.is_system or own.is_matrix)
            )
            is_plain_a &= not any(x.lineage.is_called or x is stated for x in plants)
            is_constant = bool(users) and not own.is_matrix and not is_plain_a
            if is_plain_a and users and not own.is_matrix and users[-1] not in matrices.definitions:
                self.offers.notes[matrices] = f"{users[-1].name} is built from it"
                self.offers.instead[matrices] = self.offers.names_of(users[-1])
            is_step = form.left[0] == "num" and any(
                x in later and not (own.is_system and x.lineage.is_opaque) for x in self.systems
            )
            first = matrices.left[0]  # it may be a denominator, as A is in tf(B, A)
            is_step |= any([first.name] in second_arguments(x, "tf", "filt") for x in first.readers)
            is_one_system = own.is_system and own.is_called and not matrices.has_borders
            is_sure = form.is_usual and (form.is_complete or own.is_system or matrices.has_borders)
            is_sure |= is_plain_a or rank_of(form.title) <= PLANT
            is_outranked = not is_sure and (
                has_usual or (bool(others) and not matrices.is_state_space)
            )
            if not (
                is_told
                or is_constant
                or is_step
                or is_one_system
                or is_outranked
                or (is_design_name(form.anchor) and not form.is_usual)
                or (matrices.is_controller and len(forms) + len(plants) > 1)
            ):
                kept.append(matrices)
                plants = others
        return kept, plants

    def _without_parts_or_products(self, plants: list[Definition]) -> list[Definition]:
        """A whole replaces its parts if it is their block matrix, or has the surer name."""
        dropped: set[Definition] = set()
        present = set(plants)
        for whole in plants:
            own = whole.lineage
            parts = [_unconverted(x) for x in own.parts]
            rank = rank_of(whole.name)
            best = min((rank_of(x.name) for x in parts), default=NO_NAME)
            is_only_use = len(parts) > 1 and all(x.readers == [whole] for x in parts)
            if own.is_block or _is_quotient(whole):
                dropped.update(parts)
                indexed = {name for name, _ in calls(whole.tokens, whole.parents)}
                for part in parts if own.is_block else ():
                    if part.name in indexed or rank_of(part.name) < min(rank, _NUMBERED):
                        self._note_part(whole, part)
            elif (
                rank < best
                and len(parts) == 1
                and rank > USUAL_MATRICES
                and len(parts[0].readers) > 1
            ):
                dropped.add(whole)  # its name says too little, and the script works with the part
                line = whole.line
                self.offers.notes.setdefault(
                    parts[0], f"line {line} goes on to derive {whole.name} from it"
                )
            elif rank < best or (is_only_use and rank == best):
                dropped.update(parts)
                is_doubtful = parts and (best <= USUAL_MATRICES or rank > PLANT)
                if is_doubtful and not self._workspace.is_plain:
                    self._note_part(whole, min(parts, key=lambda x: rank_of(x.name)))
            elif parts and "exp" not in whole.words:
                is_alternative = rank == best or (is_only_use and best > USUAL_MATRICES)
                is_product = len(parts) > 1 and is_alternative and not dropped & set(parts)
                if not is_product and present & set(parts):
                    dropped.add(whole)
        return [x for x in plants if x not in dropped]

    def _note_part(self, whole: Definition, part: Definition) -> None:
        self.offers.notes[whole] = f"it is built from {part.name}"
        self.offers.instead[whole] = self.offers.names_of(part)


def _state_space_arguments(definition: Definition) -> list[list[Definition]]:
    """For a call of ss or dss, the definitions that each of A, B and C mentions."""
    tokens, parents = definition.tokens, definition.parents
    start = sign + 1 if (sign := assignment_sign(tokens)) else 0
    is_call = tokens[start].text in ("ss", "dss") and len(tokens) > start + 2
    if not is_call or len(parts := split_arguments(tokens, start + 1)) < 3:
        return []
    return [
        [parents[x.text] for x in own if x.kind == "name" and x.text in parents]
        for own in parts[:3]
    ]


def _is_as_sure(name: str, other: str) -> bool:
    """Whether it is the surer name of a plant, or says so outright as the other does."""
    return rank_of(name) < rank_of(other) or rank_of(name) == rank_of(other) == PLANT


def _is_from_ss2tf(definition: Definition) -> bool:
    return any("ss2tf" in x.words for x in definition.parents.values())


def _is_update(definition: Definition) -> bool:
    """Whether it changes the earlier value of its name, or may do so."""
    own = definition.lineage
    is_unknown = own.is_opaque and not own.is_after_system
    is_change = definition.kind == Kind.SPOILS or definition.previous in definition.parents.values()
    return definition.previous is not None and (is_change or is_unknown)


def _is_design(definition: Definition) -> bool:
    own = definition.lineage
    is_of_plants = own.is_block and any(rank_of(x.name) < NO_NAME for x in own.parts)
    return (
        own.is_design or own.is_conversion or (is_design_name(definition.name) and not is_of_plants)
    )


def _is_quotient(definition: Definition) -> bool:
    """Whether it is built from polynomials, as in N/D, which then are no models."""
    own = definition.lineage
    is_of_polynomials = all(x.lineage.is_polynomial for x in own.parts)
    return bool(own.parts) and is_of_polynomials and not own.is_polynomial


def _unconverted(definition: Definition) -> Definition:
    while True:
        if definition.kind == Kind.SPOILS and definition.previous:
            definition = definition.previous
        elif definition.lineage.is_conversion and definition.lineage.parts:
            definition = definition.lineage.parts[0]
        else:
            return definition
