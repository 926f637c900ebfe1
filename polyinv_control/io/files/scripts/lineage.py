"""Which definitions of a script are systems, and which of those are only derived from others."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import pairwise

from ....algebra.scalars.variable import USUAL_VARIABLES
from ...language.functions import FUNCTIONS
from ...language.matlab_systems import CONSTRUCTORS
from ...language.statements import assignment_sign, variable_call
from ...language.tokens import Statement, closing, depth_change, split_arguments
from ...language.undefined import is_mention
from ..plant_choice import PLANT, is_design_name, rank_of
from .definitions import Definition, Lineage
from .steps import Kind

# These give a system when they are given one.
_CONVERSIONS = {"ss", "dss", "tf", "zpk", "minreal", "simplify", "expand"}
_BLOCKS = {"append", "blkdiag", "diag", "horzcat", "vertcat"}
_KEEPS_SYSTEMS = {
    *CONSTRUCTORS,
    *_CONVERSIONS,
    *_BLOCKS,
    "series",
    "parallel",
    "feedback",
    "inv",
    "exp",
    "kron",
    "transpose",
    "repmat",
    "sum",
    "prod",
}
_DESIGN_FUNCTIONS = {
    "feedback",
    "pid",
    "pidtune",
    "lqr",
    "dlqr",
    "lqi",
    "lqe",
    "lqg",
    "place",
    "acker",
    "kalman",
    "care",
    "dare",
    "cloop",
}
_MAKES_MATRICES = {"[", "eye", "zeros", "ones", "diag", "blkdiag", "tf2ss"}
_MAKES_POLES = {"\\", ".\\", "inv", "exp", "feedback", *CONSTRUCTORS}
_ARITHMETIC = {"+", "-", "*", "/", "\\", ".*", "./", "^", "'"}


@dataclass
class _Bracket:
    """An open bracket, and what its current argument holds so far."""

    keeps_systems: bool
    start: int
    function: str = ""
    has_own: bool = False
    parts: list[Definition] = field(default_factory=list)


def trace(definition: Definition, operands: Collection[str]) -> Definition:
    """Give it its lineage. `operands` are the names that somewhere stand before no bracket."""
    if definition.kind == Kind.SPOILS:
        before = definition.previous.lineage if definition.previous else Lineage()
        definition.lineage = replace(before, is_opaque=True, is_variable=False, inner=[])
    elif definition.kind == Kind.DECLARES or variable_call(definition.tokens):
        definition.lineage.is_variable = definition.kind != Kind.DECLARES or definition.name in "sz"
    else:
        definition.lineage = _of_expression(definition, operands)
    return definition


def _of_expression(definition: Definition, operands: Collection[str]) -> Lineage:
    tokens, name = definition.tokens, definition.name
    parents = [parent.lineage for parent in definition.parents.values()]
    sign = assignment_sign(tokens) if name else None
    right = tokens[0 if sign is None else sign + 1 :]
    own = Lineage()
    outer = _walk(definition, right, own, operands)
    words = {token.text for token in right if token.kind != "string"} - definition.parents.keys()
    earlier = definition.parents.get(name)
    is_part_set = sign is not None and sign > 1 and tokens[0].kind == "name"
    if is_part_set and earlier and earlier.lineage.is_system:
        outer.parts.append(earlier)
    own.is_system = ((outer.has_own or bool(outer.parts)) and tokens[0].kind != "[") or (
        sign is None and outer.has_own
    )
    own.is_system &= not _is_list_of_symbols(definition, right)
    own.is_variable = own.is_system and name in ("s", "z") and not outer.parts
    own.is_variable &= right[0].text not in CONSTRUCTORS or _has_one_zero_at_origin(right)
    own.is_system &= not own.is_variable
    own.is_matrix = (
        bool(words & _MAKES_MATRICES) or is_part_set or any(x.is_matrix for x in parents)
    )
    own.is_called = bool(words & CONSTRUCTORS.keys()) or any(x.is_called for x in parents)
    own.is_after_system = (
        own.is_system or bool(own.inner) or any(x.is_after_system for x in parents)
    )
    own.is_opaque = own.unknown_call is not None or any(x.is_opaque for x in parents)
    is_of_polynomials = all(x.lineage.is_polynomial for x in outer.parts)
    own.is_polynomial = (
        own.is_system and is_of_polynomials and not _may_have_poles(definition, right, words)
    )
    # A plant may have a loop of its own, if that is written out in the same statement.
    is_plant = rank_of(name) <= PLANT and not any(x.is_after_system for x in parents)
    own.is_design = bool(words & _DESIGN_FUNCTIONS - ({"feedback"} if is_plant else set())) or any(
        parent.lineage.is_design
        or (parent.lineage.is_after_system and parent not in outer.parts)
        or (
            parent.lineage.is_system
            and parent is not earlier
            and is_design_name(parent.name)
            and not is_of_polynomials  # the D of N/D is no controller
        )
        for parent in definition.parents.values()
    )
    own.parts = list(dict.fromkeys(x for x in outer.parts if x is not earlier))
    is_plain = not outer.has_own and not words & _ARITHMETIC
    own.is_block = is_plain and (is_part_set or bool(words & {"[", *_BLOCKS}))
    own.is_conversion = is_plain and not own.is_block and len(own.parts) == 1 and earlier is None
    if earlier and earlier.lineage.is_system:  # it stays what it was
        before = earlier.lineage
        own.is_block = before.is_block or own.is_block
        own.is_conversion = before.is_conversion and is_plain and not own.parts
        if own.parts:
            before.parts += own.parts
        own.parts = before.parts
    return own


def _may_have_poles(definition: Definition, tokens: Statement, words: set[str]) -> bool:
    """Whether it calls for a system, has a negative power, or divides by the variable."""
    kinds = pairwise(token.kind for token in tokens if token.kind != "(")
    if words & _MAKES_POLES or any(pair in (("^", "-"), (".^", "-")) for pair in kinds):
        return True
    parents = {name: x.lineage for name, x in definition.parents.items()}
    dynamic = {name for name, x in parents.items() if x.is_variable or x.is_system}
    dynamic |= {"s", "z", "q"} - parents.keys()
    starts = (k + 1 for k, token in enumerate(tokens) if token.kind in ("/", "./"))
    divisors = (tokens[k : closing(tokens, k) + 1] for k in starts)
    return any(token.text in dynamic for divisor in divisors for token in divisor)


def _is_list_of_symbols(definition: Definition, tokens: Statement) -> bool:
    """As state = [x; y; z], where z is no shift."""
    parents = definition.parents.values()
    return (
        all(token.kind in ("name", "[", "]", ",", ";", "'", "newline", "end") for token in tokens)
        and all(x.kind == Kind.DECLARES for x in parents)
        and not all(x.lineage.is_variable for x in parents)
    )


def _walk(
    definition: Definition, tokens: Statement, own: Lineage, operands: Collection[str]
) -> _Bracket:
    """What the expression holds outside the calls that make something else of a system."""

    def is_function(k: int) -> bool:
        """An undefined name before a bracket could also be the variable, as in x(x + 1)."""
        name = tokens[k].text
        if tokens[k].kind != "name" or tokens[k + 1].kind != "(" or name in definition.parents:
            return False
        return name in FUNCTIONS or not (
            name in operands or name in (*USUAL_VARIABLES, "pi", "i", "j")
        )

    brackets = [_Bracket(True, 0)]
    for k, token in enumerate(tokens):
        inside = brackets[-1]
        if len(brackets) > 1 and (
            depth_change(token) < 0 or (token.kind == "," and not inside.keeps_systems)
        ):
            if (
                not inside.keeps_systems
                and inside.has_own
                and not inside.parts
                and k > inside.start + 1
            ):
                own.inner.append((inside.function, [*tokens[inside.start : k], tokens[-1]]))
            brackets.pop()
            if token.kind == ",":
                brackets.append(_Bracket(False, k + 1, inside.function))
            elif inside.keeps_systems:
                brackets[-1].has_own |= inside.has_own
                brackets[-1].parts += inside.parts
        elif depth_change(token) > 0:
            called = tokens[k - 1].text if k and token.kind == "(" and is_function(k - 1) else ""
            is_loop = called == "feedback"
            keeps_systems = not called or (called in _KEEPS_SYSTEMS and not is_loop)
            brackets.append(_Bracket(keeps_systems, k + 1, called))
            inside.has_own |= is_loop
        elif is_mention(tokens, k):
            parent = definition.parents.get(token.text)
            if parent is not None:
                inside.has_own |= parent.lineage.is_variable
                inside.parts += [parent] * (parent.lineage.is_system and tokens[k + 1].kind != ".")
            elif not is_function(k):
                inside.has_own |= token.text in ("s", "z", "q")
            elif token.text in CONSTRUCTORS:
                inside.has_own |= _has_data(tokens, k + 1)
            elif token.text not in FUNCTIONS:
                own.unknown_call = own.unknown_call or token
    return brackets[0]


def _has_one_zero_at_origin(call: Statement) -> bool:
    """As tf([1 0], 1) and zpk(0, [], 1) have, which are the variable. An s may also be a system."""
    first = [x.text for own in split_arguments(call, 1)[:1] for x in own if x.kind == "number"]
    return first in (["1", "0"], ["0"])


def _has_data(tokens: Statement, opening: int) -> bool:
    """Whether a constructor builds a system, and does not just convert one."""
    arguments = split_arguments(tokens, opening)
    return len(arguments) > 1 and bool(arguments[1]) and arguments[1][0].kind != "string"
