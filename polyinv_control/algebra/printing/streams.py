"""Text for a stream that cannot encode every character."""

import sys
import unicodedata

# For a stream that lacks them. Three dots within a line do not parse either.
_PLAIN_SPELLINGS = {"…": "...", "±": "+/-", "×": "x", "λ": "lambda", "≈": "~"}


def printable(text: str) -> str:
    """The text, with each character that standard output cannot encode spelled in ASCII."""
    encoding = getattr(sys.stdout, "encoding", None)
    if text.isascii() or not isinstance(encoding, str):
        return text
    lacking = (mark for mark in set(text) if not mark.encode(encoding, "ignore"))
    return text.translate({ord(mark): _written(mark) for mark in lacking})


def _written(mark: str) -> str:
    name = unicodedata.name(mark, "")
    if mark in _PLAIN_SPELLINGS:
        return _PLAIN_SPELLINGS[mark]
    if name.startswith("GREEK SMALL LETTER ") and len(name.split()) == 4:
        return name.split()[-1].lower()
    return mark.encode("ascii", "backslashreplace").decode()
