"""Matrices as SymPy, Maple and Mathematica print them, in the text language."""

import re

from ...algebra.matrices.checking import require_size
from ...errors import InputError
from .console import from_console
from .size import require_readable

_CONSTRUCTOR = re.compile(
    r"(?<![\w.])(?:sympy\.|sp\.|np\.|numpy\.)?(?:(?:Immutable|Mutable)?(?:Dense)?Matrix|matrix|array)\((?=[\s\d,]*[\[{])"
)
_MATHEMATICA = re.compile(
    r"\A\s*(?:Out\[\d+\]\s*(?://\s*MatrixForm)?\s*=\s*|[^\W\d]\w*\s*=\s*)?\{\s*\{[^'\"]*\Z"
)
_ANGLES = re.compile(r"\A(\s*(?:\w+\s*:?=\s*)?)(<\s*<.*>)\s*[;:]?\s*\Z", re.DOTALL)
_MARKS = re.compile(r"[()\[\]{}<>,|]")
_SPARSE_ENTRY = re.compile(r"\s*\(\s*(\d{1,9})\s*,\s*(\d{1,9})\s*\)\s*=(.*)", re.DOTALL)
_LITERAL = "_array_"  # a name that stands for a pasted array
_OPERATION = re.compile(r"\b(\w++) *+(?:\^|\*\*|(?=[*/] *(\w+)))")
_RESPELLED = [
    (r"Out\[\d+\]\s*(//\s*MatrixForm)?\s*=|//\s*MatrixForm|`[0-9.]*", ""),
    (r"\\\n", ""),
    (r"\*\^", "e"),
    (r"\\\[Pi\]|\bPi\b", "pi"),
    (r"\bI\b", "j"),
    (r"\bE\^\(", "exp("),
    (r"\b(?:Rational|S)\((-?\d+)(?:,\s*(\d+))?\)", lambda x: f"({x[1]}/{x[2] or 1})"),
]


def in_text_language(text: str) -> str:
    """Any other text is returned as it is."""
    require_readable(text)
    if (shown := from_console(re.sub("\r\n?", "\n", text))) is not None:
        return shown
    if _MATHEMATICA.match(text):
        text = re.sub(
            r"\b([A-Z]\w+)\[", lambda x: x[1].lower().replace("arc", "a") + "(", _respelled(text)
        )
        text = re.sub(r"(?<=[\w.\])])[^\S\n]+(?=[\w(])", "*", text)  # there, 1/2 s is s/2
        return _replaced(text.replace("]", ")"), re.compile(r"(?=\{)"))
    if angles := _ANGLES.match(text):
        return angles[1].replace(":=", "=") + _from_angles(_respelled(angles[2]))
    is_pasted = ("atrix(" in text or "array(" in text) and _CONSTRUCTOR.search(text)
    if is_pasted and not re.search(r"\b([Mm]atrix|array)\s*=|%", text):
        text = re.sub(r":(?=\s*$)", ";", _respelled(text).replace(":=", "="), flags=re.MULTILINE)
        return _replaced(text, _CONSTRUCTOR)
    return text


def _respelled(text: str) -> str:
    for pattern, replacement in _RESPELLED:
        text = re.sub(pattern, replacement, text)  # type: ignore[call-overload]
    return text


def _items(text: str, start: int = 0, separator: str = ",") -> tuple[list[str], int]:
    """Those of the first bracket from `start` on, and where it ends."""
    items, depth = [], 0
    for mark in _MARKS.finditer(text, start):
        depth += (mark[0] in "([{<") - (mark[0] in ")]}>")
        if depth == 1 and mark[0] in "([{<":
            start = mark.end()
        elif depth <= 0 or (depth == 1 and mark[0] == separator):
            items.append(text[start : mark.start()].strip())
            start = mark.end()
            if depth <= 0:
                return items, start
    raise InputError("a bracket of this pasted matrix is never closed")


def _replaced(text: str, opening: re.Pattern[str]) -> str:
    parts, at, arrays = [], 0, set[str]()
    while found := opening.search(text, at):
        items, end = _items(text, found.start())
        rows = _from_arguments(items) if found[0] else _rows(items)
        if "array" in found[0] and not _items(items[0])[0][0].startswith("["):
            rows = [[row[0] for row in rows]]  # NumPy's vector is a row, and SymPy's a column
        parts += [text[at : found.start()], _written(rows)]
        if "atrix" not in found[0]:
            arrays |= {_LITERAL, *re.findall(r"\b(\w+) *= *\Z", parts[-2])}
        at = end
    around = _LITERAL.join([*parts[::2], text[at:]])
    if any(x[1] in arrays and (x[2] or x[1]) in arrays for x in _OPERATION.finditer(around)):
        raise InputError(
            "on such arrays, *, / and powers work entry by entry, but here they take matrices; "
            "write the matrices as in [1, 2; 3, 4], and use .* ./ .^ or * / ^"
        )
    return "".join([*parts, text[at:]])


def _rows(items: list[str]) -> list[list[str]]:
    return [_items(item)[0] if item.startswith(("[", "{")) else [item] for item in items]


def _from_arguments(arguments: list[str]) -> list[list[str]]:
    """Perhaps the two sizes, then the entries, then Maple's options."""
    sizes = [int(x) for x in arguments[:2] if x.isascii() and x.isdigit() and len(x) < 10]
    options = [x.replace(" ", "") for x in arguments[len(sizes) + 1 :]]
    harmless = ("datatype=", "dtype=", "order=", "storage=rectangular", "shape=[]")
    if len(sizes) == len(arguments) or not all(x.startswith(harmless) for x in options):
        raise InputError(
            "Matrix(...) takes its sizes and its entries, and no option that changes them"
        )
    listed = arguments[len(sizes)]
    items = _items(listed)[0]
    if not sizes:
        return _rows(items)
    height, width = sizes[0], sizes[-1]
    require_size(height * 16, width, "the matrix")  # text takes more room than numbers do
    if listed.startswith("{"):
        rows = [["0"] * width for _ in range(height)]
        for entry in map(_SPARSE_ENTRY.fullmatch, filter(None, items)):
            if not entry or not (1 <= int(entry[1]) <= height and 1 <= int(entry[2]) <= width):
                raise InputError("Matrix(...) takes entries such as (1, 2) = 3, within its sizes")
            rows[int(entry[1]) - 1][int(entry[2]) - 1] = entry[3]
        return rows
    rows = _rows(items)
    if not items[0].startswith("[") and len(items) == height * width:
        rows = [items[k : k + width] for k in range(0, len(items), width)]
    if len(rows) != height or any(len(row) != width for row in rows):
        raise InputError(f"mismatched shapes: the entries of Matrix(...) are not {height}×{width}")
    return rows


def _from_angles(text: str) -> str:
    """In Maple, commas go down and bars go across."""
    down, across = (_items(text, 0, separator)[0] for separator in ",|")
    if len(across) > 1:
        return f"{_written([_items(column)[0] for column in across])}.'"
    return _written([_items(row, 0, "|")[0] for row in down])


def _written(rows: list[list[str]]) -> str:
    """Parentheses keep a space inside an entry from splitting it."""
    return "[" + "; ".join(", ".join(f"({entry})" for entry in row) for row in rows) + "]"
