"""One matrix as a table: CSV as spreadsheets save it, or numbers with spaces between."""

import csv
import re
from itertools import takewhile
from typing import Any

from ...algebra.matrices.checking import require_size
from ...errors import InputError, warn
from ..adapters.literals import Literal
from ..language.console import NUMBER
from ..language.size import AS_CELLS, require_readable
from .text_files import without_title

SUFFIXES = (".csv", ".tsv")
Row = tuple[int, list[str]]  # its line, and its cells

_NUMBER = re.compile(rf"{NUMBER}(?:/[0-9]+)?")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]*,[0-9]+(?:[eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([,.])[0-9]{3}")
_ONLY_NUMBERS = re.compile(r"[-+/0-9.eE,;\s]+")
_SPACED_ROW = re.compile(
    rf"\s*+((?>{_NUMBER.pattern})(?:,?\s++{_NUMBER.pattern})++)[\s;,]*+([%#].*+)?[\s\x1a]*+"
)
_COMMENT = re.compile(r"^[^\S\n]*[%#].*", re.MULTILINE)
_FORMULA = re.compile(
    r"(?:[-+*/^(). 0-9²³]|(?<=[0-9.])[eE]|[sz](?![a-z0-9_]))++(?<![-+*/^(])(?<!-\))"
)
# A float reads back as any decimal of this many digits.
_EXACT_DIGITS = 15
_PLAIN = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?")
_IN_OTHER_NAMES = re.compile(
    r"\A(?:[-(0-9.*]*\w\)? *[*^+] *[\w(]|(?:-|-?[0-9.]+[a-z])\Z|(?:exp|sqrt)\()"
)
_BRACKETED = re.compile(r"\([0-9.,]+\)")
_TWO_NUMBERS = re.compile(r"[0-9] +[0-9]|\A[^sz]*[0-9] +[-+][0-9.][^sz]*\Z")
_DATE = re.compile(r"\d+([-/.])\d+\1\d+")
_SAME_MEANING = str.maketrans(
    {"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u200b": "", "\ufeff": ""}
)


def is_table(text: str) -> bool:
    """Whether it is several numbers with no operator between, perhaps under a title."""
    if re.search(r"^[^%#\n=[]*+[=[]", text, re.MULTILINE):
        return False
    require_readable(text, AS_CELLS)
    body = without_title(_COMMENT.sub("", text))[0].translate(_SAME_MEANING).strip(" \t\r\n\x1a")
    if _SPACED_ROW.fullmatch(body.replace("...", " ")):
        return True
    is_numbers = "..." not in body and _ONLY_NUMBERS.fullmatch(body) is not None
    return is_numbers and ("\n" in body or "\r" in body)


def read_table(text: str) -> tuple[Any, str]:
    """The matrix, and in words what was left out. A cell may hold an expression in s or z."""
    require_readable(text, AS_CELLS)
    rows, separator = _rows(text.translate(_SAME_MEANING))
    count = len(rows)
    headings = [cells for _, cells in takewhile(lambda row: _is_heading(row[1]), rows)]
    rows = rows[len(headings) :]
    if not rows:
        raise InputError("the table holds no numbers")
    width = max(len(cells) for _, cells in rows)
    require_size(len(rows), width - 1, "the table")  # one column may hold labels
    rows = [(line, cells + [""] * (width - len(cells))) for line, cells in rows]
    filled = [j for j in range(width) if any(cells[j] for _, cells in rows)]
    titled = [j for j, cell in enumerate(headings[-1][:width]) if cell] if headings else []
    kept = list(range(min(filled + titled), max(filled + titled) + 1))
    has_labels = kept[0] in filled and not any(_is_value(cells[kept[0]]) for _, cells in rows)
    _ask_about_formulas([*headings, *(cells[kept[0] :][:1] for _, cells in rows if has_labels)])
    kept = kept[has_labels:]
    if _has_index(rows, kept):
        rows, kept, has_labels = rows[1:], kept[1:], True
    elif not has_labels and kept[1:] and headings and _is_index(rows, kept[0], headings[-1]):
        kept, has_labels = kept[1:], True
    left_out = [f"{count - len(rows)} heading{'s' * (count - len(rows) > 1)}"] * (
        count > len(rows)
    ) + ["a column of labels"] * has_labels
    cells = [[_entry(own[j], line, j) for j in kept] for line, own in rows]
    _refuse_doubtful_commas(rows, separator)
    how = f" ({' and '.join(left_out)} left out)" * bool(left_out)
    return Literal(cells, "the table").matrix(), how


def _rows(text: str) -> tuple[list[Row], str]:
    lines = [
        "" if line.lstrip().startswith(("%", "# ")) else line
        for line in text.rstrip("\x1a").splitlines()
    ]
    own = [line for line in lines if line.strip()]
    # In "1 5 %" and "1, 5 %, 6 %", the sign is more likely a percentage than a comment.
    if len(own) == 1 and (row := _SPACED_ROW.fullmatch(own[0])) and (row[2] or "")[-1:] != "%":
        lines[lines.index(own[0])] = row[1]
    stated = re.fullmatch(r'"?sep=(.)"?', lines[0]) if lines else None  # Excel's own first line
    lines = [""] * bool(stated) + lines[bool(stated) :]
    last = re.sub(r'"[^"]*"', "", next((line for line in reversed(lines) if line.strip()), ""))
    is_spaced = len(words := last.split()) > 1 and all(
        _NUMBER.fullmatch(x) or _DECIMAL_COMMA.fullmatch(x) for x in words
    )
    found = (
        mark
        for mark in "\t;|"
        if mark in (last.strip() if mark == "\t" else last.rstrip("; ") or last)
    )
    separator = stated[1] if stated else next(found, " " if is_spaced else ",")
    try:
        reader = csv.reader(
            map(str.strip, lines) if separator == " " else lines,
            delimiter=separator,
            skipinitialspace=True,
            strict=True,
        )
        rows = [(reader.line_num, [cell.strip().rstrip(";") for cell in cells]) for cells in reader]
    except (csv.Error, ValueError, TypeError) as error:
        raise InputError(f"cannot read this table: {error}") from None
    return [(line, cells) for line, cells in rows if any(cells)], separator


def _is_value(cell: str) -> bool:
    return any(
        pattern.fullmatch(cell) for pattern in (_NUMBER, _DECIMAL_COMMA, _FORMULA)
    ) or cell.lower() in ("nan", "inf", "-inf")


def _is_heading(cells: list[str]) -> bool:
    """A row of units such as (m), (s) has cells that could also be expressions."""
    has_words = any(cell and not _is_value(cell) for cell in cells[1:])
    has_numbers = any(re.match("[-+.]*[0-9]", cell) and _is_value(cell) for cell in cells)
    return not any(map(_is_value, cells)) or (has_words and not has_numbers)


def _ask_about_formulas(left_out: list[list[str]]) -> None:
    if cell := next((x for cells in left_out for x in cells if _IN_OTHER_NAMES.search(x)), None):
        warn(
            f"{cell[:30]!r} was left out as a label. If it is an entry, write it as a number or "
            "in s or z, or write the matrix as in A = [x+1, 2; 0, x]",
            UserWarning,
        )


def _has_index(rows: list[Row], kept: list[int]) -> bool:
    """pandas numbers the rows and the columns from 0, and leaves the corner empty."""
    top, side = [rows[0][1][j] for j in kept], [cells[kept[0]] for _, cells in rows]
    return all(own == ["", *map(str, range(len(own) - 1))] for own in (top, side)) and len(rows) > 1


def _is_index(rows: list[Row], column: int, heading: list[str]) -> bool:
    """A first column that has no heading and counts the rows, as R and pandas write it."""
    own = [cells[column] for _, cells in rows]
    counts = any(own == list(map(str, range(start, start + len(rows)))) for start in (0, 1))
    return counts and heading[column : column + 1] == [""]


def _entry(cell: str, line: int, column: int) -> float | str:
    """A float, where that is exact, lets a large table be read in bulk."""
    if _DECIMAL_COMMA.fullmatch(cell):
        cell = cell.replace(",", ".")
    if _PLAIN.fullmatch(cell) and (len(cell) <= _EXACT_DIGITS or repr(float(cell)) == cell):
        return float(cell)
    if _BRACKETED.fullmatch(cell):
        raise InputError(
            f"line {line}, column {column + 1}: {cell} could be negative; write its sign"
        )
    if not _is_value(cell) or _DATE.fullmatch(cell) or _TWO_NUMBERS.search(cell):
        cause = (
            f"{cell[:30]!r} is not a number, nor an expression in s or z"
            if cell
            else "this cell is empty; write 0 for a zero"
        )
        raise InputError(f"line {line}, column {column + 1}: {cause}")
    return cell


def _refuse_doubtful_commas(rows: list[Row], separator: str) -> None:
    """1,234 is a thousand or one, by the spreadsheet's language. Other cells may show which."""
    cells = [(line, cell) for line, own in rows for cell in own]
    commas = [(line, cell) for line, cell in cells if _DECIMAL_COMMA.fullmatch(cell)]
    points = [(line, cell) for line, cell in cells if "." in cell]
    if separator == ";" and points and all(_GROUPED.fullmatch(own) for _, own in points):
        commas = points  # semicolons go with decimal commas, and there a point groups digits
    if not commas:
        return
    line, cell = commas[0]
    has_points = any("." in own for _, own in cells)
    if has_points or (separator != ";" and all(_GROUPED.fullmatch(own) for _, own in commas)):
        raise InputError(
            f"line {line}: {cell} could have a decimal mark or a thousands separator; "
            "save the numbers with a decimal point and no such separator"
        )
