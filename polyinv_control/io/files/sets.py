"""Models that are kept as one file for each matrix."""

import re
from pathlib import Path

from ...errors import InputError
from .roles import is_role

_ROLE = "[A-EGKM][0-9]{0,9}"
# The first matrix of a Matrix Market set, as in rail.A, A.mtx or rail_A.mtx.
_FIRST = re.compile(
    r"(.*\.)(A|A0|M)()|((?:.*[._])?)(A|A0|M)(\.mtx(?:\.gz)?)|()(A)(_.*\.mtx(?:\.gz)?)"
)
_IN_FOLDER = re.compile(rf"(?:.*\.)({_ROLE})|(?:.*[._])?({_ROLE})(?:_.*)?\.(?:mtx|mtx\.gz|csv|tsv)")


def members(path: Path) -> dict[str, Path]:
    """The file of each role, if the path stands for a set; else nothing.

    That is the set's first file, its folder, the stem of rail.A, or a pattern with * for the role.
    """
    if path.is_dir():
        found = [
            (x[1] or x[2], file)
            for file in sorted(path.iterdir())
            if (x := _IN_FOLDER.fullmatch(file.name))
        ]
        patterns = {re.sub(rf"(?<![^._]){role}(?![^._])", "*", file.name) for role, file in found}
        if len(patterns) > 1:
            raise InputError(f"{path} holds several sets; load one, as in {path / min(patterns)}")
        return dict(found)
    if path.exists():
        first = _FIRST.fullmatch(path.name) if path.is_file() else None
        if first is None:
            return {}
        before, _, after = (x for x in first.groups() if x is not None)
    else:
        before, _, after = (
            path.name.partition("*") if "*" in path.name else (f"{path.name}.", "", "")
        )
    if not path.parent.is_dir():
        return {}
    pattern = re.compile(rf"{re.escape(before)}({_ROLE}){re.escape(after)}")
    matches = ((pattern.fullmatch(file.name), file) for file in sorted(path.parent.iterdir()))
    own = {x[1]: file for x, file in matches if x and is_role(x[1])}
    return own if len(own) > path.exists() else {}
