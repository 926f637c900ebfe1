"""The sets of names that can make a model, judged by the names alone."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from ...errors import InputError, InputTypeError
from .request import Roles

IDENTITY, NOTHING = "I", "0"
"""In `names=`, these stand for a matrix that the file does not have."""
POWER = re.compile(r"([ABCD])(0|[1-9][0-9]{0,8})")
_ROLES = ("A", "B", "C", "D", "E", "G", "M", "K", "num", "den")
_FAMILY = re.compile(r"((?:.*[._])?)([Aa])(.*)")
_NUMERATOR = re.compile(r"(.*?)(numerator|Numerator|num|Num|NUM)(.*)")
_SHORT_NUMERATOR = re.compile(r"[nN]_?[^\W_]{0,2}")
_DENOMINATORS = {
    "numerator": "denominator",
    "Numerator": "Denominator",
    "num": "den",
    "Num": "Den",
    "NUM": "DEN",
}


class Form(NamedTuple):
    """Names for roles. Whether B, C, D and E keep theirs is for `meaning.py` to say."""

    roles: Roles
    left: tuple[str, ...]
    """The roles that the form cannot do without."""
    prefix: str = ""
    """For the fields of a struct, its name and a dot."""

    @property
    def anchor(self) -> str:
        return self.roles[self.left[0]]

    @property
    def is_complete(self) -> bool:
        """Whether it says what the inputs and the outputs are."""
        borders = (self.roles.keys() & {letter, f"{letter}0"} for letter in "BC")
        return self.left[0] in ("G", "num") or all(borders)

    @property
    def is_usual(self) -> bool:
        """Whether the matrices that it cannot do without are named for their roles."""
        return all(self.roles[role] == role for role in self.left)

    @property
    def renamed(self) -> dict[str, str]:
        """The roles that go by another name, which a hint for `names=` must repeat."""
        return {role: name for role, name in self.roles.items() if role != name}

    @property
    def title(self) -> str:
        """What the whole would be called: G for numG and denG, and the struct for its fields."""
        if self.prefix or self.left[0] != "num":
            return self.prefix[:-1]
        found = _NUMERATOR.fullmatch(self.anchor)
        short = self.anchor[1:] if _SHORT_NUMERATOR.fullmatch(self.anchor) else ""
        own = (found[1] + found[3] if found else short).strip("_")
        return own.upper() if len(own) <= 2 else own

    def __str__(self) -> str:
        return ", ".join(self.roles.values())


def is_role(name: str) -> bool:
    """Whether a matrix of this name has a meaning."""
    return name in _ROLES or POWER.fullmatch(name) is not None


def usual_forms(names: Collection[str]) -> list[Form]:
    """Those in which each name is its role, the likeliest first."""
    return _forms({name: name for name in names if is_role(name)})


def other_forms(names: Collection[str]) -> Iterator[Form]:
    """Families such as a, b, c; Ap, Bp, Cp; num1, den1; and the fields of a struct."""
    fields: dict[str, dict[str, str]] = {}
    for name in names:
        prefix, _, own = name.rpartition(".")
        if prefix and is_role(own):
            fields.setdefault(f"{prefix}.", {})[own] = name
        elif not is_role(name) or name[1:] not in ("", "0"):
            yield from _family(name, names, f"{prefix}." * bool(prefix))
    for prefix, roles in fields.items():
        yield from (form._replace(prefix=prefix) for form in _forms(roles)[:1])


def _family(name: str, names: Collection[str], prefix: str) -> Iterator[Form]:
    if (found := _NUMERATOR.fullmatch(name)) and name != "num":
        if (den := found[1] + _DENOMINATORS[found[2]] + found[3]) in names:
            yield Form({"num": name, "den": den}, ("num", "den"), prefix)
    elif (found := _FAMILY.fullmatch(name)) and not (POWER.fullmatch(name) and "A0" in names):
        letters = "ABCDE" if found[2] == "A" else "abcde"
        members = {letter.upper(): found[1] + letter + found[3] for letter in letters}
        roles = {role: own for role, own in members.items() if own in names}
        if {"B", "C"} <= roles.keys():
            yield Form(roles, ("A",), prefix)


def short_fractions(names: Collection[str]) -> Iterator[Form]:
    """Pairs such as np, dp. Their names alone are too little to go by."""
    for name in names:
        if _SHORT_NUMERATOR.fullmatch(name) and (den := "dD"[name[0] == "N"] + name[1:]) in names:
            yield Form({"num": name, "den": den}, ("num", "den"))


def stated_form(stated: Roles, names: Collection[str]) -> Form | None:
    """The form that the user's `names=` describes, completed by the file's usual names."""
    for role, name in stated.items():
        if not is_role(role):
            raise InputError(
                f"names: {role!r} is no role; use sys, {', '.join(_ROLES)} or A0, A1, ..."
            )
        if name not in (*names, IDENTITY, NOTHING):
            raise InputError(
                f"names: the file has no {name!r}; it has {', '.join(list(names)[:30])}"
            )
    kept = {name: name for name in names if is_role(name) and name not in stated.values()}
    roles = {role: name for role, name in {**kept, **stated}.items() if name != NOTHING}
    needed = stated.keys() & roles.keys()
    return next((form for form in _forms(roles) if needed <= form.roles.keys()), None)


def checked_names(names: object) -> Roles | None:
    """From the user's `names=`. A line may be given as a number."""
    if names is None:
        return None
    if isinstance(names, Mapping):
        own = {role: str(x) if role == "sys" and type(x) is int else x for role, x in names.items()}
        if all(isinstance(x, str) for x in (*own, *own.values())):
            return own
    raise InputTypeError('names must map roles to the names in the file, as in {"A": "a"}')


def _forms(roles: Roles) -> list[Form]:
    def series(letter: str) -> list[str]:
        if letter in roles and letter != "A":
            return [letter]
        found = (x for x in roles if x[0] == letter and POWER.fullmatch(x))
        return sorted(found, key=lambda role: int(role[1:])) if f"{letter}0" in roles else []

    borders = [*series("B"), *series("C"), *series("D"), "E"]
    forms = []
    for left, rest in (
        (["A"], borders),
        (series("A"), borders),
        (["M", "K"], borders),
        (["num", "den"], []),
        (["G"], []),
    ):
        if left and all(role in roles for role in left):
            own = {role: roles[role] for role in (*left, *rest) if role in roles}
            forms.append(Form(own, tuple(left)))
    return forms
