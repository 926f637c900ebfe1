"""Text files: which kind of text one holds, and what is only its title."""

import re
from collections.abc import Sequence

import sympy

from ...algebra.scalars.variable import USUAL_VARIABLES
from ...algebra.unification import is_polynomial, parameters_of
from ...errors import InputError, LimitError, PolyinvError, muted
from ...systems.system import simplest
from ..equations.text import read_equations, statements_of
from ..language.context import Dialect
from ..language.matlab_systems import CONSTRUCTORS
from ..language.mentions import Mentions
from ..language.pasted import in_text_language
from ..language.script import Program, Scope
from ..language.statements import TIME_SETTINGS, targets
from .request import Reading, Request
from .scripts.reading import read_script_file
from .scripts.steps import COMMANDS, OPENERS
from .stand_ins import without_stand_ins

_FIRST_LINE = re.compile(r"\s*([^\r\n]*)")
_STATEMENT = re.compile(r"[%#\[(]|syms\s|[^\W\d][\w.]*(\s*=|[(;{])|.*=\s*\[")
_TWO_LETTERS = re.compile(r"[^\W\d_]{2}")
_CALCULATES = re.compile(r"[\w)] *[*/^+] *([0-9(]|\.\.\.|$)|[0-9)] *[*/^]")
_PROSE = re.compile(r"[^\W\d_]{2}:? +[\w(]")
_PROMPT = re.compile(r"(?<![^\r\n])(?:>>|octave:[0-9]+>)")  # of commands copied from a console
# Release 0.2.0 saved a shift with parameters so.
_SAVED_SHIFT = re.compile(r"tf\('s'\)(?<=\n[qz] = tf\('s'\))(?=\r?\ndt = (?!0\s))")
_WORD = re.compile(r"\w*")
_ENDS_A_BLOCK = re.compile(r"\b(end\w*|until)\b")
_ONLY_IN_SCRIPTS = re.compile(r"\b(tf|d?ss|zpk)\s*\(|^\s*[A-Da-d]\s*=\s*\[", re.MULTILINE)


def read_text(text: str, request: Request, *, is_m_file: bool = False) -> Reading:
    """The model that a text file describes."""
    given = text
    text = _PROMPT.sub(lambda x: " " * len(x[0]), in_text_language(text.rstrip("\x1a")))
    text = _SAVED_SHIFT.sub("tf('z')", text)
    first = _first_line(text)
    untitled, title = (text, "") if "=" in first[1] else without_title(text)
    if _holds_equations(untitled):
        request.refuse_names("a file of equations has no matrices")
        model, how = Reading(read_equations(untitled, dt=request.dt, at=request.at), "equations")
    else:
        text, title = without_title(text)
        dialect = Dialect.M_FILE if is_m_file else Dialect.TEXT
        model, how = read_script_file(text, request, dialect, may_guess="=" not in title)
    if parameters := parameters_of(model):
        how += f", with the parameters {', '.join(map(str, parameters))}"
    model = simplest(without_stand_ins(model, given))
    return Reading(model, how + (f" (title: {title[:60]!r})" if title else ""))


def is_whole_model(text: str, parameters: Sequence[object]) -> bool:
    """Whether a text says more than one matrix A, which is all that an argument could say."""
    if "=" not in text and "(" not in text:
        return False
    try:
        program = Program.of(text)
    except LimitError:
        raise
    except PolyinvError:
        return "=" in text and len(text.strip().splitlines()) > 1
    words = {
        token.text for tokens in program.statements for token in tokens if token.kind == "name"
    }
    if not words & CONSTRUCTORS.keys() and not (
        program.statements and targets(program.statements[-1])
    ):
        return "=" in text and (
            _holds_equations(text) or not _is_one_matrix(program, parameters, quotients=True)
        )
    return bool(words & {"ss", "dss"}) or not _is_one_matrix(
        program, parameters, quotients=not words & {"G", *CONSTRUCTORS}
    )


def _is_one_matrix(program: Program, parameters: Sequence[object], *, quotients: bool) -> bool:
    mentions = Mentions(parameters=[sympy.Symbol(str(name)) for name in parameters])
    try:
        with muted():
            program.note_names(mentions)
            scope = Scope(domain=mentions.domain() if parameters or mentions.declared else None)
            script = program.run(scope)
            for name in TIME_SETTINGS:
                script.values.pop(name, None)
            grid = script.only_value()
            return quotients or is_polynomial(script.matrix(grid, "A"))
    except PolyinvError:
        return False


def _holds_equations(text: str) -> bool:
    """Whether some line is an equation and no assignment, or assigns an output from an input."""
    if "inputs" not in text and not any(prime in text for prime in "'′’"):
        return False  # a large file of matrices is then not read twice
    if _ONLY_IN_SCRIPTS.search(re.sub("[%#].*", "", text)):
        return False
    try:
        _, statements, settings = statements_of(text)
    except PolyinvError:
        return False
    sides = [
        next((line[:k] for k, x in enumerate(line) if x.kind == "="), []) for line in statements
    ]
    if any(x.kind == "'" for side in sides for x in side):
        return True
    assigned = {side[0].text for side in sides if len(side) == 1}
    if "inputs" not in settings or "outputs" not in settings:
        return False
    used = {x.text for line in statements for x in line if x.kind == "name"}
    inputs, outputs = set(settings["inputs"]) & used - assigned, set(settings["outputs"]) & assigned
    is_model = assigned & {"A", "A0", "G", "M"} and inputs <= set(USUAL_VARIABLES)
    return any(len(side) > 1 for side in sides) or bool(inputs and outputs and not is_model)


def _first_line(text: str) -> re.Match[str]:
    first = _FIRST_LINE.match(text)
    assert first is not None
    return first


def without_title(text: str) -> tuple[str, str]:
    """Blank out a first line of words, keeping the line numbers."""
    first = _first_line(text)
    line, rest = first[1], text[first.end() :]
    if _STATEMENT.match(line[:500]) or not _TWO_LETTERS.search(line) or not rest.strip():
        return text, ""
    if _CALCULATES.search(line[:500]) and not _PROSE.search(line[:500]):
        return text, ""
    word = _WORD.match(line)[0]  # type: ignore[index]
    if word in (*COMMANDS, "function") or (word in OPENERS and _ENDS_A_BLOCK.search(text)):
        return text, ""
    if re.search(r"\b(dt|Ts|[A-E])\s*=", line):  # skipping this would change the model
        raise InputError("line 1, column 1: this title holds an assignment; start a comment with %")
    return text[: first.start(1)] + rest, line
