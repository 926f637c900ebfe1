"""The limits on a text's size, which are checked before any of it is parsed."""

import math

import numpy as np

from ... import limits
from ...errors import LimitError

_SHORT, _CHUNK = 2**20, 2**22
_IS_IN_WORD = bytes(code not in b" \t\r\n,;|[]{}=" for code in range(256))
# A table of the largest size may also have a heading and a column of labels.
_MOST_WORDS = limits.ENTRIES + 2 * math.isqrt(limits.ENTRIES)
# About the memory that reading takes for each word: as tokens, as a table's cell, or as a number.
AS_TOKENS, AS_CELLS, AS_NUMBERS = 500, 200, 20


def require_readable(text: str, bytes_per_word: int = AS_TOKENS, *, entries: bool = True) -> None:
    """Refuse a text that is too long, that cannot fit, or whose words are too many `entries`."""
    if len(text) > limits.FILE_BYTES:
        raise LimitError(f"the text is longer than the limit, {limits.FILE_BYTES} characters")
    words = 0
    for start in range(0, len(text) * (len(text) > _SHORT), _CHUNK):
        data = ((text[start - 1] if start else " ") + text[start : start + _CHUNK]).encode(
            errors="replace"
        )
        inside = np.frombuffer(data.translate(_IS_IN_WORD), np.uint8)
        words += int(np.count_nonzero(inside[1:] > inside[:-1]))
        words -= 2 * sum(data.count(b" %c " % sign) for sign in b"+-" if sign in data)
        if entries and words > _MOST_WORDS:
            raise LimitError(f"the text has more entries than the limit, {limits.ENTRIES}")
    if words:
        limits.require_memory(words * bytes_per_word, "reading this text")
