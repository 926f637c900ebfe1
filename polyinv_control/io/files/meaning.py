"""What a set of named matrices means: the one rule for text and for files of arrays.

A name takes its role only where that is the sole sensible reading. Its shape must fit, and it must
not be a constant from which the model's other matrices are built.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import permutations
from typing import Any

from ... import limits
from ...algebra.matrices.building import identity
from ...algebra.matrices.shapes import describe
from ...algebra.scalars.variable import Variable
from ...algebra.symbolic.symbolic_matrix import AnyMatrix
from ...algebra.unification import as_transfer, pencil, power_sum
from ...aliases import Shape
from ...errors import InputError, LimitError
from ...systems.system import System
from .request import Reading, Roles, Unsettled, ask_about_names
from .roles import IDENTITY, NOTHING, POWER, Form, is_role

_LISTED_NAMES = 30
_SCALAR_TERMS = 3  # more scalars than this are physical constants, and no coefficients
_WEIGHTS = ("Q", "R")  # of a cost or of noise, which no hint should put into the model
_PROPOSED_NAMES = 8  # all orders of three of them are tried


@dataclass
class Contents:
    """A file's matrices by name, read on demand, and its settings."""

    shapes: Mapping[str, Shape]
    polynomial: Callable[[str], AnyMatrix]
    quotient: Callable[[Sequence[str]], AnyMatrix]
    """From the name of G, or from those of num and den."""
    variable: Variable
    labels: dict[str, Any] = field(default_factory=dict)
    ingredients: Callable[[Collection[str]], Collection[str]] = lambda _: ()
    """The names from which any of these is built."""
    strays: Sequence[str] = ()
    """Matrices that have nothing to do with the form, and could be a misnamed part of it."""


def interpret(contents: Contents, form: Form, stated: Roles | None) -> Reading:
    """The model. The roles in `stated` are the user's, and are not questioned."""
    if form.left[0] in ("G", "num"):
        G = as_transfer(contents.quotient([form.roles[role] for role in form.left]))
        if "unknowns" in contents.labels:
            raise InputError("a transfer matrix has no unknowns to name; give A, B and C")
        how = f"the transfer matrix {'/'.join(form.roles.values())}"
        return Reading(G.with_settings(contents.variable.dt, **contents.labels), how)
    model, how = _Reader(contents, form, stated).read()
    return Reading(model, how if stated or not form.renamed else f"{how}, from {form}")


def fits(shapes: Mapping[str, Shape], form: Form) -> bool:
    """Whether B and C have shapes that go with A."""
    size = shapes[form.anchor][0]
    axes = {"B": 0, "B0": 0, "C": 1, "C0": 1}
    sizes = (shapes[form.roles[role]][axis] for role, axis in axes.items() if role in form.roles)
    return form.left[0] in ("G", "num") or all(
        own == size for own in (shapes[form.anchor][1], *sizes)
    )


def unsettled(shapes: Mapping[str, Shape], left_out: Sequence[str] = ()) -> Unsettled:
    """The error for matrices whose names say too little."""
    if not shapes:
        return Unsettled("the file defines no matrix; a model starts as in A = [s+1, 2; 0, s]")
    left = f" ({', '.join(left_out[:_LISTED_NAMES])} would be left out)" if left_out else ""
    return Unsettled(
        f"the names {', '.join(list(shapes)[:_LISTED_NAMES])} do not settle the meaning{left}. "
        "Expected are A; A, B, C[, D, E]; A0, A1, ...; M, D, K; num, den; or G, where Ak "
        'multiplies s^k, and "I" in names= is an identity',
        _proposals(shapes),
    )


def _proposals(shapes: Mapping[str, Shape]) -> Iterator[Roles]:
    if "K" in shapes and "M" not in shapes and shapes.keys() & {"C", "D"}:
        yield {"M": IDENTITY}
    if len(capitals := {x.upper(): x for x in shapes if is_role(x.upper())}) > 1:
        yield capitals
    names = [name for name in shapes if name not in _WEIGHTS] or list(shapes)
    names = sorted(names, key=lambda name: shapes[name] == (1, 1))[:_PROPOSED_NAMES]
    rows = sorted(
        (x for x in names if shapes[x][0] == 1), key=lambda x: (shapes[x][1], x[0] in "ad")
    )
    if len(rows) == 2 and (len(shapes) == 2 or shapes[rows[1]][1] > 1):
        yield {"num": rows[0], "den": rows[1]}
    pairs = (
        (num, f"{d}{num[1:]}") for num in shapes for n, d in ("nd", "ND", "ba") if num[:1] == n
    )
    for num, den in pairs:
        if den in shapes and shapes[num][0] == shapes[den][0] == 1 < shapes[den][1]:
            yield {"num": num, "den": den}
    is_constants = len(shapes) > _SCALAR_TERMS and shapes[names[0]] == (1, 1)
    if (
        1 < len(shapes) == len(names)
        and {*shapes.values()} == {shapes[names[0]][::-1]}
        and not is_constants
    ):
        yield {f"A{power}": name for power, name in enumerate(sorted(names))}
    triples = (Form(dict(zip("ABC", own, strict=True)), ("A",)) for own in permutations(names, 3))
    if found := next(
        (form for form in triples if fits(shapes, form) and shapes[form.anchor][0] > 1), None
    ):
        yield found.roles
    yield from (
        {"A": name} for name in names if min(shapes[name]) > 1 or name == "A" or len(shapes) == 1
    )


class _Reader:
    def __init__(self, contents: Contents, form: Form, stated: Roles | None) -> None:
        self._contents, self._form, self._roles = contents, form, dict(form.roles)
        self._stated, self._may_ask = stated or {}, stated is None
        self._constants: list[str] = []  # the names that lost their role for that reason
        known = [x for x in form.roles.values() if x in contents.shapes]
        if not known:
            raise InputError('names: "I" needs another matrix of the file to give its size')
        own = (form.roles.get(role) for role in (*form.left, "D", "E"))
        self._size = contents.shapes[next((x for x in own if x in known), known[0])][0]

    def read(self) -> Reading:
        contents = self._contents
        terms = self._left_terms()
        self._drop_constants(terms)
        A = self._sum(terms) if self._form.left != ("A",) else self._matrix("A")
        form = self._describe(terms)
        for letter, axis in (("B", 0), ("C", 1)):
            if letter in self._roles and self._shape(letter) == (1, 1) and A.shape[axis] > 1:
                self._leave_out(letter, "its shape does not fit")
        B, C = self._part("B"), self._part("C")
        if B is None and C is None:
            return self._lone_matrix(A, form)
        shape = (A if C is None else C).shape[0], (A if B is None else B).shape[1]
        self._drop_misfit_feedthrough(shape)
        D = self._part("D")
        how = f"A(ρ) x = B u, y = C x + D u, with A(ρ) = {form}".removesuffix(", with A(ρ) = A")
        if form == "A" and all(part is None or part.degree <= 0 for part in (A, B, C, D)):
            if "D0" in self._form.roles and D is not None and "B0" not in self._form.roles:
                self._ask("D0 was taken as the feedthrough D", {"D0": NOTHING})
            E = self._weights(A)
            A = pencil(identity(A.shape[0]) if E is None else E, A)
            rate = "x[k+1]" if contents.variable.is_discrete else "x'"
            how = f"state space, {'E ' * (E is not None)}{rate} = A x + B u, y = C x + D u"
        elif "E" in self._roles:
            self._leave_out("E", "only constant state space has an E")
        for letter in [name for name, part in (("B", B), ("C", C)) if part is None]:
            how += f", {letter} = I"
            self._ask_about_identity(letter, A.shape[0])
        system = System.of_parts(
            A.in_variable(contents.variable), B, C, D, dt=contents.variable.dt, **contents.labels
        )
        return Reading(system, how)

    def _ask_about_identity(self, letter: str, size: int) -> None:
        shapes, strays = self._contents.shapes, self._contents.strays
        names = [self._form.roles[x] for x in self._constants if x == letter] + list(strays)
        fitting = [name for name in names if shapes[name][letter == "C"] == size][:2]
        likeliest = sorted([IDENTITY, *fitting], key=lambda name: name[0].upper() != letter)
        proposals = [{letter: name} for name in likeliest]
        if letter in self._constants:
            cause = (
                f"{letter} is a constant from which A is built, so the model's {letter} is an "
                f"identity"
            )
            self._ask(cause, *proposals)
        elif strays:
            listed = ", ".join(strays[:_LISTED_NAMES])
            self._ask(
                f"there is no {letter}, so it is an identity, and {listed} would be left out",
                *proposals,
            )

    def _lone_matrix(self, A: Any, form: str) -> Reading:
        contents = self._contents
        if contents.labels:
            raise InputError("inputs, outputs and name need a system: give B and C, or G")
        if form == "A" and A.degree <= 0 and (E := self._weights(A)) is not None:
            A, form = pencil(E, A), "sE - A"
        if unused := [role for role in self._roles if role in self._stated]:
            raise InputError(f"names: {unused[0]} has no place in a model without B or C")
        if self._may_ask and (left_out := [*contents.strays, *self._roles.values()]):
            raise unsettled(contents.shapes, sorted(left_out))
        return Reading(A.in_variable(contents.variable), f"the polynomial matrix {form}")

    def _left_terms(self) -> dict[int, str]:
        """For each power, the role that multiplies it in A."""
        if self._form.left[0] != "M":
            return {int(role[1:] or 0): role for role in self._form.left}
        square, roles = (self._size, self._size), self._roles
        could_damp = [
            x
            for x in "DECB"
            if x in roles and (self._shape(x) == square or x == "D" in self._stated)
        ]
        if could_damp[:1] in (["D"], ["E"]) or (could_damp == ["C"] and "B" not in roles):
            return {0: "K", 1: could_damp[0], 2: "M"}
        if could_damp == ["B"] and "B" not in self._stated:
            self._ask(
                "B was taken as the matrix of inputs, though it could be the damping",
                {"D": roles["B"]},
            )
        elif could_damp and not self._stated.keys() & {*could_damp}:
            raise Unsettled(
                f"beside M and K, {' or '.join(could_damp)} could be the damping, or a matrix of "
                f"inputs or outputs",
                [{role: roles[x]} | self._form.renamed for x in could_damp for role in ("D", x)],
            )
        return {0: "K", 2: "M"}

    def _describe(self, terms: dict[int, str]) -> str:
        if self._form.left[0] != "M":
            return "A" if self._form.left == ("A",) else "A0 + A1 s + ..."
        return " + ".join(["M s^2", *([f"{terms[1]} s"] if 1 in terms else []), "K"])

    def _drop_constants(self, terms: dict[int, str]) -> None:
        ingredients, roles = self._contents.ingredients, self._roles
        of_left = ingredients([roles[role] for role in terms.values()])
        borders = [role for role in roles if role not in (*terms.values(), *self._stated)]
        of_borders = ingredients([roles[role] for role in borders if role[0] in "BC"])
        is_square = self._shape(terms[0]) == (self._size, self._size)
        for role in borders:
            rows, columns = self._shape(role)
            # A - B K is built from its own B, which then has as many rows as A has.
            is_gain = (
                rows == self._size > 1
                and self._form.left == ("A",)
                and role in "BC"
                and self._is_constant("A")
            )
            # As in [sI - F, B; C, 0], where they are blocks of A.
            is_misfit = (columns if role[0] == "C" else rows) != self._size or not is_square
            if (
                roles[role] in of_left
                and (rows == columns or role[0] in "DE" or is_misfit)
                and not is_gain
            ):
                self._constants.append(role)
                del roles[role]
            elif roles[role] in of_borders and role[0] in "DE" and rows == columns == 1:
                self._leave_out(role, "B or C is built from it")

    def _is_constant(self, role: str) -> bool:
        return self._contents.polynomial(self._roles[role]).degree <= 0

    def _drop_misfit_feedthrough(self, shape: Shape) -> None:
        for role in [x for x in self._roles if x[0] == "D" and self._shape(x) != shape]:
            if self._shape(role) == self._contents.shapes.get("M") != (1, 1):
                del self._roles[role]  # it is the damping of the same model in second order
            elif (
                self._shape(role) != (1, 1)
                or self._contents.polynomial(self._roles[role]).degree >= 0
            ):
                self._leave_out(role, f"it is not {describe(shape)}")

    def _weights(self, A: Any) -> Any:
        if "E" in self._roles and self._shape("E") != A.shape:
            self._leave_out("E", f"it is not {describe(A.shape)}")
        return self._matrix("E") if "E" in self._roles else None

    def _leave_out(self, role: str, reason: str) -> None:
        if role not in self._stated:
            self._ask(
                f"{self._roles.pop(role)} was left out of the model, as {reason}", {role: NOTHING}
            )

    def _ask(self, doubt: str, *proposals: Roles) -> None:
        if self._may_ask:
            ask_about_names(doubt, *({**self._form.renamed, **names} for names in proposals))

    def _shape(self, role: str) -> Shape:
        return self._contents.shapes.get(self._roles[role], (self._size, self._size))

    def _part(self, letter: str) -> Any:
        if letter in self._roles:
            return self._matrix(letter)
        matches = filter(None, map(POWER.fullmatch, self._roles))
        terms = {int(match[2]): match[0] for match in matches if match[1] == letter}
        return self._sum(terms) if 0 in terms else None

    def _sum(self, terms: dict[int, str]) -> Any:
        if max(terms) > limits.DEGREE:
            raise LimitError(f"{terms[max(terms)]} is beyond the limit on degrees, {limits.DEGREE}")
        matrices = {power: self._matrix(role) for power, role in terms.items()}
        for power, matrix in matrices.items():
            if matrix.degree > 0:
                raise InputError(f"{terms[power]} is a coefficient, so it must be constant")
            if matrix.shape != matrices[0].shape:
                raise InputError(
                    f"mismatched shapes: {terms[power]} is {describe(matrix.shape)}, "
                    f"but {terms[0]} is {describe(matrices[0].shape)}"
                )
        return power_sum(matrices)

    def _matrix(self, role: str) -> Any:
        """Each role is read once, so those that remain have found no place."""
        name = self._roles.pop(role)
        if name in self._contents.shapes:
            return self._contents.polynomial(name)
        return identity(self._size)
