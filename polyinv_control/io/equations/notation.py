"""The ways to write a derivative or a shift, each turned into one token.

x''   ẍ   d^2x/dt^2   d/dt x   diff(x, t, 2)   x''(t)   (x - y)'   X(s)   y[k-1]   y(k-1)
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, pairwise, takewhile
from typing import NamedTuple

from ...algebra.scalars.elementary import ELEMENTARY
from ..language.tokens import Source, Token, closing, depth_change
from .linear import LINEARISE

OPERATOR = " operator"  # the name of the token that stands for d/dt after a bracket
ENDS_AN_OPERAND = ("name", "number", ")", "raised")

_PRIMES = str.maketrans({"′": "'", "’": "'", "″": "''", "‴": "'''", "\u00b5": "\u03bc"})
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_DOTS = {"\u0307": 1, "\u0308": 2, "\u20db": 3}
_FUNCTIONS = re.compile(r"a?(sin|cos|tan)h?|exp|log|ln|sqrt|abs|sign|sgn|sat|int|integral|diff")
_CALLABLE = ("sqrt", "abs", *ELEMENTARY)
# These match the tokens' texts, joined by single spaces.
_NAME = r"[^\W\d]\w*"
_LEIBNIZ = re.compile(
    rf"d(?: \^ (\d+) | (\d+) |(\d*) ?)({_NAME})(?: \( t \))? / d ?t(?:(?: \^ | |)(\d+))?(?!\w)"
)
_ORDER = r"(?:(?: \^ | |)(\d+))?"
_LEIBNIZ_OPERATOR = re.compile(rf"d{_ORDER} / d ?t{_ORDER}(?!\w)")
_LEIBNIZ_TOP, _LEIBNIZ_BOTTOM = (
    re.compile(rf"d{_ORDER}(?= \()"),
    re.compile(rf"/ d ?t{_ORDER}(?!\w)"),
)
_DIFF = re.compile(rf"diff \( ({_NAME})(?: \( t \))?(?: , t)?(?: , (\d+))? \)")
_ARGUMENT = re.compile(rf"([(\[]) ({_NAME})(?: ([-+]) (\d+))? [)\]]")
_HIGHEST_ORDER = 50  # brackets nest once for each order
_LONGEST_MARK = 14  # tokens


class Mark(NamedTuple):
    """What a token says of a signal."""

    name: str
    power: int
    kind: str  # "derivative", "shift", "shift in t", or "plain" for an argument such as (t) alone


def with_plain_primes(text: str) -> str:
    """Typographic marks as plain ones, and a dot over a letter as a prime after its name."""

    def primed(match: re.Match[str]) -> str:
        letters = unicodedata.normalize("NFD", match[0])
        order = sum(_DOTS.get(mark, 0) for mark in letters)
        plain = "".join(mark for mark in letters if mark not in _DOTS)
        return unicodedata.normalize("NFC", plain) + "'" * order if order else match[0]

    return re.sub(
        rf"[\w{''.join(_DOTS)}]+",
        primed,
        text.translate(_PRIMES).translate(_SUBSCRIPTS).replace("==", " ="),
    )


class Notation:
    """Rewrites statements. `marks` tells, by a token's offset, which signal it stands for."""

    def __init__(
        self,
        source: Source,
        statements: list[list[Token]],
        named: set[str],
        *,
        is_linear: bool = True,
    ) -> None:
        """`named` are the signals that the user has listed."""
        self._source, self._named, self._is_linear = source, named, is_linear
        self.marks: dict[int, Mark] = {}
        self.has_operator = False
        self.calls: set[int] = set()
        """The offsets of functions such as sqrt; in linear equations they hold no signal."""
        self.indices = {"t", "s", "z"} - named
        """The names that stand for time, or for the variable, in the argument of a signal."""
        in_parentheses = Counter[str]()
        for tokens in statements:
            for k, token in enumerate(tokens[:-1]):
                argument = _argument(tokens, k + 1) if token.kind == "name" else None
                if argument and argument[1] == "[":
                    self.indices.add(argument[2])
                elif argument and token.text in named and argument[2] not in named:
                    in_parentheses[argument[2]] += 1
        # A lone y(a + 1) could be a product.
        self.indices |= {x for x, count in in_parentheses.items() if count > 1 or x in ("k", "n")}

    def rewrite(self, tokens: list[Token]) -> list[Token]:
        """The statement with one name for each mention of a signal."""
        self._refuse_doubtful_numbers(tokens)
        tokens, result, k = self._without_leibniz_operators(tokens), list[Token](), 0
        while k < len(tokens):
            token, k = tokens[k], k + 1
            if token.kind == "name":
                token, k = self._name(tokens, k - 1)
            elif token.kind == "'" and result and result[-1].kind == ")":
                self._differentiate_bracket(result, token)
                continue
            elif token.kind in ("'", "[", "{", "\\", ":", ".", "string"):
                cause = "write a derivative as x' and a shift as y[k-1]; matrices go to pmd()"
                raise self._source.error(token.offset, f"unexpected {token.text!r}; {cause}")
            result.append(token)
        return result

    def is_nested(self, tokens: list[Token], k: int, signals: set[str]) -> bool:
        """Whether a factor is in a function or follows a signal, as in exp(E/R T) and q/A h."""
        calls = (j for j, token in enumerate(tokens[:k]) if token.offset in self.calls)
        is_inside = any(closing(tokens, j + 1) > k for j in calls)
        return is_inside or any(x.text in signals for x in _product_before(tokens, k))

    def _refuse_doubtful_numbers(self, tokens: list[Token]) -> None:
        for token, after in pairwise(tokens):
            exponent = token.kind == "number" and re.search("([eE])[-+]", token.text)
            if (
                exponent
                and exponent[1] in self._named
                and after.kind == "name"
                and not after.spaced
            ):
                cause = f"{token.text}{after.text} could hold the signal {exponent[1]}; add spaces"
                raise self._source.error(token.offset, cause)
        kinds = [token.kind for token in tokens[-5:]]
        if (
            kinds[1:] == ["(", "number", ")", "end"]
            and kinds[0] in ("name", ")", "]", "'")
            and tokens[-4].spaced
        ):
            raise self._source.error(tokens[-4].offset, "put % before the number of an equation")

    def _without_leibniz_operators(self, tokens: list[Token]) -> list[Token]:
        """d/dt as the operator's own name, and d(...)/dt as (...)'."""
        tokens, k = list(tokens), 0
        while k < len(tokens):
            token, text = tokens[k], _joined(tokens, k)
            if found := _LEIBNIZ_OPERATOR.match(text):
                order, end = self._order(token, found[1], found[2]), k + _count(found)
                parts = (
                    ("(", "("),
                    ("name", OPERATOR),
                    ("^", "^"),
                    ("number", str(order)),
                    (")", ")"),
                )
                for name in tokens[end : end + 1]:
                    if name.kind == "name" and tokens[end + 1].kind in ("+", "-", "=", "end"):
                        self.marks[name.offset] = Mark(name.text, 0, "plain")
                tokens[k:end] = [token._replace(kind=kind, text=own) for kind, own in parts]
                self.has_operator = True
            elif num := _LEIBNIZ_TOP.match(text):
                opening = k + _count(num)
                depths = accumulate({"(": 1, ")": -1}.get(x.kind, 0) for x in tokens[opening:])
                end = opening + list(depths).index(0) + 1
                if den := _LEIBNIZ_BOTTOM.match(_joined(tokens, end)):
                    primes = [tokens[end]._replace(kind="'")] * self._order(token, num[1], den[1])
                    tokens[k : end + _count(den)] = tokens[opening:end] + primes
            k += 1
        return tokens

    def _order(self, token: Token, above: str | None, below: str | None) -> int:
        if _whole(above) != _whole(below) or _whole(above) > _HIGHEST_ORDER:
            cause = f"a derivative needs the same order above and below, up to {_HIGHEST_ORDER}"
            raise self._source.error(token.offset, cause)
        return _whole(above)

    def _name(self, tokens: list[Token], k: int) -> tuple[Token, int]:
        token, text = tokens[k], _joined(tokens, k)
        name, order, end = token.text, 0, k + 1
        if found := _DIFF.match(text):
            name, order, end = found[1], _whole(found[2]), k + _count(found)
        elif found := _LEIBNIZ.match(text):
            order = self._order(token, found[1] or found[2] or found[3], found[5])
            name, end = found[4], k + _count(found)
        while tokens[end].kind == "'":
            order, end = order + 1, end + 1
        mark = Mark(name, order, "derivative") if order else None
        argument = _argument(tokens, end)
        if argument and argument[2] in self.indices:
            shift = _whole(argument[4] or "0") * (-1 if argument[3] == "-" else 1)
            end += _count(argument)
            is_shift = argument[1] == "[" or argument[2] not in ("t", "s", "z")
            if shift and not is_shift and argument[2] != "t":  # a product, such as K(s + 1)
                return token, k + 1
            if order and (is_shift or shift):
                cause = "a dead time, or a derivative of a shift, is not allowed"
                raise self._source.error(token.offset, cause)
            mark = mark or Mark(
                name, shift, "shift" if is_shift else "shift in t" if shift else "plain"
            )
        elif (mark or name in self._named) and _is_argument(tokens, end):
            raise self._source.error(
                token.offset,
                f"cannot read {_call_text(self._source, tokens, k)}. Write a shift as "
                f"{name}[k-1] and a product as {name}*(...); a dead time or an initial value has "
                "no place here",
            )
        elif tokens[end].kind == "(" and self._is_call(tokens, k):
            self.calls.add(token.offset)
        elif tokens[end].kind == "(" and _FUNCTIONS.fullmatch(name.lower()):
            call = _call_text(self._source, tokens, k)
            raise self._source.error(
                token.offset, f"the term with {call} {self._why_no_call(tokens, k)}"
            )
        if mark:
            self.marks[token.offset] = mark
        return token._replace(text=name), end

    def _why_no_call(self, tokens: list[Token], k: int) -> str:
        name = tokens[k].text
        spelling = name.lower().replace("ln", "log")
        inside = {token.text for token in tokens[k + 1 : closing(tokens, k + 1)]}
        if spelling in _CALLABLE and (spelling != name or tokens[k + 1].spaced):
            return f"cannot be read; write {spelling}(...), with no space before the bracket"
        if name == "exp" and "s" in inside & self.indices:
            return (
                "is a dead time, which is not allowed in equations; pmd() takes one in its matrices"
            )
        if self._is_linear:
            return (
                f"is not linear with constant coefficients; {LINEARISE}, give a constant a name, "
                "or write an integral as x/s"
            )
        return (
            "cannot be linearised; use sqrt, abs, exp, log or a trigonometric function, or write "
            "an integral as x/s"
        )

    def _is_call(self, tokens: list[Token], k: int) -> bool:
        inside = {token.text for token in tokens[k + 1 : closing(tokens, k + 1)]}
        if tokens[k + 1].spaced:
            return False
        is_constant = not inside & (self._named | self.indices)
        return tokens[k].text in _CALLABLE and (is_constant or not self._is_linear)

    def _differentiate_bracket(self, result: list[Token], prime: Token) -> None:
        """A name that is a whole term in the bracket is a signal; a factor need not be one."""
        depth, start = 0, len(result)
        while depth or start == len(result):
            start -= 1
            depth += {")": 1, "(": -1}.get(result[start].kind, 0)
        for before, token, after in zip(*(result[start + k :] for k in range(3)), strict=False):
            is_alone = before.kind in ("(", "+", "-") and after.kind in (")", "+", "-")
            if token.kind == "name" and is_alone and token.text not in self.indices:
                self.marks.setdefault(token.offset, Mark(token.text, 0, "plain"))
        result.insert(start, result[start])
        kinds = ("*", "*"), ("name", OPERATOR), (")", ")")
        result += [prime._replace(kind=kind, text=text) for kind, text in kinds]
        self.has_operator = True


def _product_before(tokens: list[Token], end: int) -> Iterator[Token]:
    """Backwards, to the sign or the bracket with which the product begins."""
    depth = 0
    for k in reversed(range(end)):
        depth -= depth_change(tokens[k])
        is_sign = tokens[k].kind in "+-" and tokens[k - 1].kind in ENDS_AN_OPERAND
        if depth < 0 or (is_sign and not depth):
            return
        yield tokens[k]


def _whole(digits: str | None) -> int:
    """1 if none is written. Twenty digits are beyond any limit, and `int` refuses thousands."""
    return int((digits or "1").lstrip("0")[:20] or 0)


def _joined(tokens: list[Token], start: int) -> str:
    return " ".join(token.text for token in tokens[start : start + _LONGEST_MARK])


def _count(match: re.Match[str]) -> int:
    return match[0].count(" ") + 1


def _argument(tokens: list[Token], start: int) -> re.Match[str] | None:
    """A bracket such as [k-1] or (t) that follows a name with no space."""
    if tokens[start].kind not in ("(", "[") or (tokens[start].spaced and tokens[start].kind == "("):
        return None
    return _ARGUMENT.match(_joined(tokens, start))


def _is_argument(tokens: list[Token], start: int) -> bool:
    """Whether a bracket follows with no space, and holds no s or z as a factor would."""
    if tokens[start].kind != "(" or tokens[start].spaced:
        return False
    inside = takewhile(lambda token: token.kind != ")", tokens[start:])
    return not any(token.text in ("s", "z", OPERATOR) for token in inside)


def _call_text(source: Source, tokens: list[Token], start: int) -> str:
    closing = next(token for token in tokens[start:] if token.kind == ")")
    return source.text[tokens[start].offset : closing.offset + 1]
