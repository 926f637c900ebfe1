"""The models that a script gives by names alone, such as A, B, C or num, den."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from ..meaning import fits
from ..plant_choice import is_design_name
from ..request import Roles
from ..roles import Form, other_forms, short_fractions, usual_forms
from .definitions import Definition, Lineage, ancestry, descendants
from .evaluation import measure
from .workspace import Workspace

_FAMILIES = 100  # each takes a pass over the script later
_CALLS = (
    "conv step impulse lsim bode nyquist nichols margin rlocus pzmap freqs residue printsys "
    "tf2ss tf2zp c2dm cloop feedback series parallel"
)
_TAKING_POLYNOMIALS = frozenset(_CALLS.split())


@dataclass(eq=False)
class Matrices:
    """A form, with the values that its names have."""

    form: Form
    state: Mapping[str, Definition]
    at: int

    def __getitem__(self, role: str) -> Definition | None:
        return self.state.get(self.form.roles.get(role, ""))

    @property
    def lineage(self) -> Lineage:
        """That of its first matrix."""
        return self.state[self.form.anchor].lineage

    @property
    def left(self) -> list[Definition]:
        return [self.state[self.form.roles[role]] for role in self.form.left]

    @property
    def definitions(self) -> list[Definition]:
        return [self.state[name] for name in self.form.roles.values()]

    @property
    def has_borders(self) -> bool:
        return bool(self.form.roles.keys() & {"B", "C", "B0", "C0"})

    @property
    def is_state_space(self) -> bool:
        return self.form.left == ("A",) and self.form.is_complete and self.lineage.is_matrix

    @property
    def is_controller(self) -> bool:
        """As numC and denC are."""
        return self.form.left[0] == "num" and is_design_name(self.form.title)


def named_matrices(workspace: Workspace, at: int) -> list[Matrices]:
    """The forms that the names make just before this index, less those that are only steps."""
    found = _without_designs(workspace, _all_forms(workspace, at))
    usual = [x for x in found if x.form.is_usual]
    ingredients = {own for x in usual for own in ancestry(x.left) if own not in x.left}
    kept = [x for x in usual if x.left[0] not in ingredients or x.is_state_space]
    complete = [x for x in kept if x.form.is_complete]
    if with_states := [x for x in complete if x.form.left[0] != "num"]:
        return [with_states[0], *(x for x in complete if x not in with_states)]
    derived = descendants({x.left[0] for x in found}, workspace.definitions)
    others = [
        x
        for x in found
        if not x.form.is_usual
        and x.left[0] not in derived
        and (x.form.prefix or any(own.lineage.is_matrix for own in x.left))
    ]
    return list(dict.fromkeys([*kept[:1], *complete, *others]))


def form_of_f_and_g(workspace: Workspace, state: Mapping[str, Definition]) -> Form | None:
    """Some textbooks write x' = F x + G u and y = H x + J u. That G is no transfer matrix."""
    roles = {role: name for role, name in zip("ABCD", "FGHJ", strict=True) if name in state}
    if not {"A", "B"} <= roles.keys() or state["F"] in ancestry([state["G"]]):
        return None
    shapes = {name: measure(workspace, state[name]) for name in roles.values()}
    if not fits(shapes, Form(roles, ("A",))) or "C" not in roles:
        roles = {"A": "F", "B": "G"}
    elif shapes.get("J") != (shapes["H"][0], shapes["G"][1]):
        roles.pop("D", None)
    form = Form(roles, ("A",))
    is_constant = not any(state[name].lineage.is_after_system for name in roles.values())
    return form if is_constant and shapes["F"][0] > 1 and fits(shapes, form) else None


def _all_forms(workspace: Workspace, at: int) -> list[Matrices]:
    state = workspace.values(at)
    names = {x: own for x, own in state.items() if not own.lineage.is_variable}

    def is_fraction(form: Form) -> bool:
        parts = [state[name] for name in form.roles.values()]
        return parts[1].lineage.is_matrix and all(map(_is_used_as_polynomial, parts))

    forms = [
        *(x for x in usual_forms(names) if x.left != ("G",)),
        *islice(other_forms(names), _FAMILIES),
        *filter(is_fraction, islice(short_fractions(names), _FAMILIES)),
    ]
    arrays = {
        name: x
        for name, x in names.items()
        if x.lineage.is_matrix and not x.lineage.is_after_system
    }
    by_use = {x.anchor: x for x in islice(_forms_by_use(workspace, arrays), _FAMILIES)}
    forms = [_completed(x, by_use.pop(x.anchor, x).roles, arrays) for x in forms]
    forms += by_use.values()
    if not forms:
        forms += islice(_fractions_by_use(workspace, names), _FAMILIES)
    if "A" not in names and {"B", "C"} <= arrays.keys():
        forms += islice(_with_usual_borders(forms, arrays, names), _FAMILIES)
    return [Matrices(form, state, at) for form in forms]


def _completed(form: Form, by_use: Roles, arrays: Mapping[str, Definition]) -> Form:
    """With a B or a C of another name. Textbooks write A, b, c, but a scalar b is a constant."""
    if form.left != ("A",) or form.anchor not in arrays:
        return form
    inside = {x.name for x in ancestry(arrays[x] for x in form.roles.values() if x in arrays)}
    small = {x: x.lower() for x in "BC" if form.is_usual and x.lower() in arrays.keys() - inside}
    found = small | {role: by_use[role] for role in "BC" if role in by_use}
    return form._replace(roles={"A": form.anchor, **found, **form.roles})


def _forms_by_use(workspace: Workspace, arrays: Mapping[str, Definition]) -> Iterator[Form]:
    """As lqr(F, G, Q, R) shows them. Beside an F or a Phi, the output matrix is called H."""
    for A, partners in workspace.uses.partners.items():
        roles = {role: x.name for role, x in {"A": A, **partners}.items()}
        if A.name in ("F", "Phi") and "H" in arrays and "H" not in roles.values():
            roles.setdefault("C", "H")
        is_current = all(arrays.get(x.name) is x for x in (A, *map(partners.get, "BC")) if x)
        if is_current and len(roles) > 1:
            yield Form(roles, ("A",))


def _fractions_by_use(workspace: Workspace, names: Mapping[str, Definition]) -> Iterator[Form]:
    """As step(num, den) shows them."""
    for pair in workspace.uses.denominators.items():
        is_numbers = not any(x.lineage.is_after_system for x in pair) and pair[1].lineage.is_matrix
        if is_numbers and all(names.get(x.name) is x for x in pair):
            yield Form({"num": pair[0].name, "den": pair[1].name}, ("num", "den"))


def _with_usual_borders(
    forms: list[Form], arrays: Collection[str], names: Collection[str]
) -> Iterator[Form]:
    """Beside B and C, a matrix such as Ap that has no family of its own is the missing A."""
    taken = {name for form in forms if form.is_complete for name in form.roles.values()}
    borders = {role: role for role in "BCD" if role in names}
    for name in arrays:
        if name[0] == "A" and taken.isdisjoint([name, "B", "C"]):
            yield Form({"A": name, **borders}, ("A",))


def _is_used_as_polynomial(definition: Definition) -> bool:
    return any(x.words & _TAKING_POLYNOMIALS for x in definition.readers)


def _without_designs(workspace: Workspace, found: list[Matrices]) -> list[Matrices]:
    """Less what comes from a system, or from the polynomials of a controller."""
    loops = descendants({x.left[0] for x in found if x.is_controller}, workspace.definitions)
    return [x for x in found if not any(own in loops or own.lineage.is_design for own in x.left)]
