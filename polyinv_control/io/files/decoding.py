"""Bytes into text, however an editor saved them; and the error for a damaged file."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import InputError, PolyinvError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
GUESSED_CODE_PAGE = "cp1252"
# UTF-16 shows its zero bytes at once, so only the start of a file is examined.
_SNIFFED_BYTES = 200


def decode(data: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its code page had to be guessed."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if marked is None and encoding is None and b"\0" in data[:_SNIFFED_BYTES]:
        marked = (
            "utf-16-be"
            if data[:_SNIFFED_BYTES:2].count(0) > data[1:_SNIFFED_BYTES:2].count(0)
            else "utf-16-le"
        )
    chosen = marked or encoding
    try:
        return data.decode(chosen or "utf-8"), False
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        if chosen is not None:
            raise InputError(f"not a text file in {chosen}: {error}") from None
    return data.decode(GUESSED_CODE_PAGE, errors="replace"), True


@contextmanager
def as_input_error(message: str) -> Iterator[None]:
    """A damaged file can raise nearly anything. The message may name the `error` and its `kind`."""
    try:
        yield
    except PolyinvError:
        raise
    except Exception as error:
        raise InputError(message.format(error=error, kind=type(error).__name__)) from None
