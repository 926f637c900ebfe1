"""Matrices and systems as the consoles of MATLAB and Octave show them, in the text language."""

import re
from itertools import accumulate

from ...errors import InputError, warn

NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_HEADING = re.compile(
    r"^[^\S\n]*(?:\w+\.)?([^\W\d]\w*)(?: \(\d+×\d+\))?[^\S\n]*=[^\S\n]*$", re.MULTILINE
)
_SCALE = re.compile(rf"({NUMBER})\s*\*")
_GROUP = re.compile(r"Columns? (\d{1,9})(?: (?:through|and) (\d{1,9}))?:?")
_STARTS_SHOWN = re.compile(
    rf"\s*(?:{NUMBER}[^\S\n]*\*[^\S\n]*\n\s*{NUMBER}[^\S\n]+[-0-9]|Columns? 1\b)"
)
_ROW = re.compile(rf"(?:{NUMBER}(?:/[0-9]+)?|[-+]?(?:Inf|NaN))")
_PERIOD = re.compile(rf"Sampl(?:e|ing) time: (?:({NUMBER})|unspecified).*")
_REMARK = re.compile(
    r"(?:>>|octave:\d+>|[%#]|(?:Continuous|Discrete)-time |Model Properties|Diagonal Matrix).*"
)
_OCTAVE_FRACTION = re.compile(
    r"\s*Transfer function .*\n\s*(\S.*)\n *\w+: *-+ *\n(.*)(?:\s+(?:Sampling time|\w+-time "
    r"model).*)*\s*"
)
_BAR = re.compile("---+")


def from_console(text: str) -> str | None:
    """None unless the text is such output, in which a line ends with the = after a name."""
    headings = list(_HEADING.finditer(text)) if "=" in text else []
    if found := _OCTAVE_FRACTION.fullmatch(text):
        period = _PERIOD.search(text)
        return f"G = ({found[1]})/({found[2]})" + (f"; dt = {period[1] or True}" if period else "")
    if not headings and not _STARTS_SHOWN.match(text):
        return None
    starts = [0, *(x.end() for x in headings)]
    ends = [*(x.start() for x in headings), len(text)]
    statements = []
    for name, start, end in zip(["", *(x[1] for x in headings)], starts, ends, strict=True):
        lines = [line.strip() for line in text[start:end].splitlines()]
        lines = [line for line in lines if line and not _REMARK.fullmatch(line)]
        for period in filter(None, map(_PERIOD.fullmatch, lines)):
            statements.append(f"dt = {period[1] or True}")
        scalars = [line for line in lines if "=" in line]  # Octave shows a scalar on one line
        lines = [line for line in lines if "=" not in line and not _PERIOD.fullmatch(line)]
        if lines and (name or not headings):
            if (value := _value(lines, name or "the matrix")) is None:
                return None
            statements.append(value if name in ("", "ans") else f"{name} = {value}")
        elif any(_ROW.fullmatch(line.split()[0]) for line in lines):
            return None
        statements += scalars
    return "\n".join(statements) or None


def _value(lines: list[str], name: str) -> str | None:
    if len(lines) == 3 and _BAR.fullmatch(lines[1]):
        return f"({lines[0]})/({lines[2]})"
    if all(line.startswith("[") and line.endswith("]") for line in lines):  # a symbolic matrix
        return "[" + "; ".join(line[1:-1] for line in lines) + "]"
    scale = _SCALE.fullmatch(lines[0])
    groups: list[list[list[str]]] = [[]]
    firsts: list[tuple[int, int]] = []
    labels = 0
    for line in lines[bool(scale) :]:
        words = line.split()
        if group := _GROUP.fullmatch(line):
            groups.append([])
            firsts.append((int(group[1]), int(group[2] or group[1])))
        elif not any(map(_ROW.fullmatch, words)) and all(map(str.isidentifier, words)):
            groups.append([])  # the labels of the columns of a system's matrix
            labels = 1
        elif all(map(_ROW.fullmatch, words[labels:])):
            groups[-1].append(words[labels:])
        else:
            return None
    groups = list(filter(None, groups))
    widths = [len(group[0]) for group in groups]
    spans = [(end - width + 1, end) for end, width in zip(accumulate(widths), widths, strict=True)]
    is_ragged = any(len(row) != len(group[0]) for group in groups for row in group)
    if is_ragged or len({len(group) for group in groups}) != 1 or firsts not in ([], spans):
        raise InputError(f"some rows or columns of {name} are missing; paste all of the output")
    rows = [[entry for part in parts for entry in part] for parts in zip(*groups, strict=True)]
    if any(re.fullmatch(r"-?0\.0000+", entry) for row in rows for entry in row):
        warn(
            f"{name} has entries that are too small for the console to show, and they were "
            "read as 0; show it with format long, or save it to a .mat file",
            UserWarning,
        )
    return (f"{scale[1]}*" if scale else "") + "[" + "; ".join(map(" ".join, rows)) + "]"
