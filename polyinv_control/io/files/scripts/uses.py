"""What a script's skipped statements tell of its matrices: their roles, and their kind of time."""

from collections import defaultdict

from ...language.statements import assignment_sign
from ...language.tokens import Statement, Token, calls, closing, split_at
from .definitions import Definition

# The roles of the first arguments of MATLAB's functions on state space; - is any other.
_SIGNATURES = {
    function: roles
    for roles, functions in {
        "AB": "lqr dlqr lqrd place acker ctrb care dare icare idare c2d d2c",
        "AC": "obsv",
        "A-C": "lqe dlqe",
        "ABCD": "ss2tf ss2zp c2dm d2cm step impulse initial bode dstep dimpulse dinitial dbode",
        "A": "lyap dlyap expm dlsim",
    }.items()
    for function in functions.split()
}
# With at most three arguments, these take a numerator and a denominator.
_FRACTIONS = "step impulse bode nyquist nichols rlocus margin pzmap tf2ss tf2zp dstep printsys"
_IN_STEPS = "dlqr dlqe dare idare dlyap d2c d2cm dstep dimpulse dinitial dlsim dbode"
_IN_TIME = "lqr lqrd lqe care icare lyap expm c2d c2dm step impulse initial bode"
_OF_FRACTIONS = frozenset(_FRACTIONS.split())
_DISCRETE, _CONTINUOUS = frozenset(_IN_STEPS.split()), frozenset(_IN_TIME.split())
_FUNCTIONS = _OF_FRACTIONS | _SIGNATURES.keys()


class Uses:
    """Each mapping is by the definition that is used as a state matrix, or as a numerator."""

    def __init__(self, definitions: list[Definition]) -> None:
        self.partners: dict[Definition, dict[str, Definition]] = defaultdict(dict)
        """The matrices that stand beside it, by their roles."""
        self.drivers: dict[Definition, list[Definition]] = defaultdict(list)
        """The matrices of the other terms in a sum such as A*x + B*u + D*w."""
        self.denominators: dict[Definition, Definition] = {}
        self.as_discrete: dict[Definition, Definition] = {}
        """The first statement that uses it so."""
        self.as_continuous: set[Definition] = set()
        own = {id(x.tokens): x for x in definitions if x.parents}.values()
        sums = {x: _terms(x.tokens) for x in own}
        # For x = next + ..., the pair of these names, and how many terms there are.
        self._updates = {
            (x.name, terms[0][0].text): len(terms)
            for x, terms in sums.items()
            if x.is_conditional and terms and _is_one_name(terms[0])
        }
        for statement, terms in sums.items():
            self._note_calls(statement)
            self._note_sum(statement, terms)

    def _note_calls(self, statement: Definition) -> None:
        for function, given in calls(statement.tokens, _FUNCTIONS):
            arguments = [statement.parents.get(x[0].text) if len(x) == 1 else None for x in given]
            if function in statement.parents or not arguments or (A := arguments[0]) is None:
                continue
            if function in _OF_FRACTIONS and len(arguments) in (2, 3) and arguments[1]:
                self.denominators.setdefault(A, arguments[1])
            roles = _SIGNATURES.get(function, "A")
            named = {role: x for role, x in zip(roles, arguments, strict=False) if x}
            if named.keys() >= {*roles} - {"-"}:
                self.partners[A] |= {role: x for role, x in named.items() if role in "BCD"}
            if function in _DISCRETE:
                self.as_discrete.setdefault(A, statement)
            elif function in _CONTINUOUS:
                self.as_continuous.add(A)

    def _note_sum(self, statement: Definition, terms: list[list[Token]]) -> None:
        """A loop that goes from x to A*x + B*u is a discrete simulation or a filter."""
        factors = [
            statement.parents.get(term[0].text) if term[1:] and term[1].kind == "*" else None
            for term in terms
        ]
        if not terms or (A := factors[0]) is None or not _is_one_name(terms[0][2:]):
            return
        self.drivers[A] += filter(None, factors[1:])
        state = terms[0][2].text
        later_terms = 1 if state == statement.name else self._updates.get((state, statement.name))
        # With no second term anywhere, the loop only forms powers of A.
        if statement.is_conditional and later_terms and len(terms) + later_terms > 2:
            self.as_discrete.setdefault(A, statement)
            self.partners[A] |= {"B": factors[1]} if factors[1:] and factors[1] else {}


def _terms(tokens: Statement) -> list[list[Token]]:
    """Those of the right side of an assignment."""
    sign = assignment_sign(tokens)
    return [] if sign is None else split_at(tokens[sign + 1 : -1], "+", "-")


def _is_one_name(tokens: list[Token]) -> bool:
    """With an index or without."""
    is_whole = len(tokens) == 1 or (len(tokens) > 2 and closing(tokens, 1) == len(tokens) - 1)
    return is_whole and tokens[0].kind == "name"
