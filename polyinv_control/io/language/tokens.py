"""Text into tokens, and tokens into statements."""

import re
from bisect import bisect_left
from collections.abc import Collection, Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias

from ... import limits
from ...caching import cached_property
from ...errors import InputError, LimitError, PolyinvError
from .size import require_readable

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_RAISED = str.maketrans(_SUPERSCRIPTS + "⁻⁺", "0123456789-+")
_SAME_MEANING = {
    **dict.fromkeys("−–‐‑", "-"),
    **dict.fromkeys("·⋅∙•×∗", "*"),
    **dict.fromkeys("÷⁄∕", "/"),
    "**": "^",
    ".**": ".^",
}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_LINE_END = re.compile("\r\n|[\r\x85\u2028\u2029]")
_BLOCK_MARK = re.compile(r"^[^\S\n]*[%#]([{}])[^\S\n]*$", re.MULTILINE)
_TOKEN = re.compile(
    rf"""
      (?P<space>[^\S\n]+|[%\#][^\n]*|\.\.\.+[^\S\n]*(?:[%\#][^\n]*)?(?:\n|\Z)|\\\n)
    | (?P<remark>\.\.\.+[^\S\n]*(?![-+*,;.)\]\s0-9])[^\n]*\n)
    | (?P<invisible>[\u200b-\u200d\u2060\ufeff]+)
    | (?P<newline>\n)
    | (?P<number>(?:[0-9]+(?:\.(?!\.\.|[*/\\^'])[0-9]*)?|\.[0-9]+)(?:[eE][-+−–]?[0-9]+)?)
    | (?P<raised>[⁻⁺]?[{_SUPERSCRIPTS}]+)
    | (?P<name>[^\W\d{_SUPERSCRIPTS}][^\W{_SUPERSCRIPTS}]*)
    | (?P<mark>(?<=[\w)\]}}'])\.?'|\.?\*\*|\.[*/\\^]|(?<=[\w)}}])\.(?=[^\W\d])|=(?!=)
        |[-+*/\\^:,;()\[\]{{}}−–‐‑·⋅∙•×∗÷⁄∕])
    | (?P<string>"(?:[^"\n]|"")*"|'(?:[^'\n]|'')*'|[‘“][^‘“’”\n]*[’”])
    | (?P<other>[=~!<>]=|.)
    """,
    re.VERBOSE | re.MULTILINE,
)


class Token(NamedTuple):
    """`kind` is number, name, string, raised, newline, end or fault, or else the mark itself.

    The text of a fault says what is wrong.
    """

    kind: str
    text: str
    offset: int
    spaced: bool  # white space comes before it


Statement: TypeAlias = list[Token]
"""Its last token is of the kind end, and its brackets are balanced unless it holds a fault."""


class Source:
    """A text, and the means to point into it."""

    def __init__(self, text: str) -> None:
        require_readable(text)
        self.text = _LINE_END.sub("\n", text)

    @cached_property
    def _line_ends(self) -> list[int]:
        return [match.start() for match in re.finditer("\n", self.text)]

    def line(self, offset: int) -> int:
        """Counted from 1."""
        return bisect_left(self._line_ends, offset) + 1

    def place(self, offset: int) -> str:
        """Line and column, counted from 1."""
        column = offset - self.text.rfind("\n", 0, offset)
        return f"line {self.line(offset)}, column {column}"

    def error(self, offset: int, cause: str, kind: type[PolyinvError] = InputError) -> PolyinvError:
        """An error that names the place."""
        return kind(f"{self.place(offset)}: {cause}")

    def statements(self) -> list[Statement]:
        """The statements of a text that must be sound throughout."""
        statements = self.rough_statements()
        for tokens in statements:
            self.require_sound(tokens)
        return statements

    def require_sound(self, tokens: Statement) -> None:
        """Raise the statement's first fault."""
        for token in tokens:
            if token.kind == "fault":
                raise self.error(token.offset, token.text)

    def rough_statements(self) -> list[Statement]:
        """The statements, each with its faults, which matter only if it is evaluated."""
        statements: list[Statement] = []
        tokens: Statement = []
        opened: list[Token] = []
        line_start = 0  # in `tokens`, of the last line that began inside brackets

        def close(own: Statement, end: Token) -> None:
            if opened:
                cause = f"this {opened[-1].kind!r} is never closed"
                own.append(opened[-1]._replace(kind="fault", text=cause))
                opened.clear()
            if own:
                statements.append([*own, end._replace(kind="end")])

        for token in self._tokens():
            if token.kind in _CLOSERS:
                opened.append(token)
                if len(opened) > limits.NESTING:
                    cause = f"brackets nest deeper than the limit, {limits.NESTING}"
                    raise self.error(token.offset, cause, LimitError)
            elif token.kind in (")", "]", "}"):
                if not opened or _CLOSERS[opened.pop().kind] != token.kind:
                    cause = f"this {token.kind!r} closes no matching bracket"
                    token = token._replace(kind="fault", text=cause)
            elif token.kind == "=" and opened and line_start:  # a new statement has begun
                close(tokens[:line_start], token)
                tokens, line_start = tokens[line_start:], 0
                if not _is_balanced(tokens):
                    tokens.append(token._replace(kind="fault", text="unexpected '='"))
            elif token.kind == "end" or (not opened and token.kind in ("newline", ";", ",")):
                close(tokens, token)
                tokens, line_start = [], 0
                continue
            elif token.kind == "newline":
                tokens += [token] * (opened[-1].kind != "(")
                line_start = len(tokens)
                continue
            tokens.append(token)
        return statements

    def _tokens(self) -> Iterator[Token]:
        spaced = False
        for match in _TOKEN.finditer(_without_block_comments(self.text)):
            kind, text = match.lastgroup or "", match.group()
            if kind in ("space", "remark", "invisible"):
                spaced = spaced or kind != "invisible"
                continue
            if kind == "mark":
                text = _SAME_MEANING.get(text, text)
                kind = "'" if text == ".'" else text
            elif kind == "number":
                text = text.replace("−", "-").replace("–", "-")
            elif kind == "raised":
                text = text.translate(_RAISED)
            elif kind == "string":
                text = text[1:-1].replace(2 * text[0], text[0])
            elif kind == "other" or (kind == "name" and not text.isidentifier()):
                kind, text = "fault", _unexpected(text)
            yield Token(kind, text, match.start(), spaced)
            spaced = False
        yield Token("end", "", len(self.text), spaced)


def depth_change(token: Token) -> int:
    """1 for an opening bracket, -1 for a closing one, and else 0."""
    return 1 if token.kind in _CLOSERS else -1 if token.kind in (")", "]", "}") else 0


def closing(tokens: Statement, opening: int) -> int:
    """The index of the bracket that closes this one, or that of the last token if none does."""
    depth = 0
    for index in range(opening, len(tokens)):
        if not (depth := depth + depth_change(tokens[index])):
            return index
    return len(tokens) - 1


def outermost(tokens: list[Token]) -> Iterator[int]:
    """The indices of the tokens after which no bracket is open."""
    return (k for k, depth in enumerate(accumulate(map(depth_change, tokens))) if not depth)


def split_at(tokens: list[Token], *marks: str) -> list[list[Token]]:
    """The tokens between those of these marks that stand outside all brackets."""
    cuts = [-1, *(k for k in outermost(tokens) if tokens[k].kind in marks), len(tokens)]
    return [tokens[start + 1 : end] for start, end in pairwise(cuts)]


def split_arguments(tokens: Statement, opening: int) -> list[list[Token]]:
    """The tokens between the commas of a bracket."""
    inside = tokens[opening + 1 : closing(tokens, opening)]
    return split_at(inside, ",") if inside else []


def calls(tokens: Statement, functions: Collection[str]) -> Iterator[tuple[str, list[list[Token]]]]:
    """Each call of one of these functions, with its arguments."""
    for k, (token, after) in enumerate(pairwise(tokens)):
        if token.text in functions and (token.kind, after.kind) == ("name", "("):
            yield token.text, split_arguments(tokens, k + 1)


def _is_balanced(tokens: list[Token]) -> bool:
    depths = list(accumulate(map(depth_change, tokens), initial=0))
    return min(depths) == 0 == depths[-1]


def _without_block_comments(text: str) -> str:
    """Blank out what stands between %{ and %}, which may nest; offsets stay as they are."""
    parts, start, depth = [], 0, 0
    for mark in _BLOCK_MARK.finditer(text) if "{" in text else ():
        if mark[1] == "{" and (depth := depth + 1) == 1:
            parts.append(text[start : mark.start()])
            start = mark.start()
        elif mark[1] == "}" and depth and not (depth := depth - 1):
            parts.append(" " * (mark.end() - start))
            start = mark.end()
    return "".join([*parts, "" if depth else text[start:]])


def _unexpected(text: str) -> str:
    if text == "…":
        return "'…' marks abridged output, which is not the whole matrix; a continuation is '...'"
    if text == "≈":
        return "'≈' marks rounded output; delete it to read the rounded numbers"
    if text == "∞":
        return "coefficients must be finite, not infinity"
    if text in ("@", "==", "~=", "!=", "<", ">", "<=", ">=", "&", "|"):
        return f"unexpected {text!r}; function handles and comparisons are not evaluated"
    return f"unexpected {text[:20]!r}"
