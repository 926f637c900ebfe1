"""Machine code on disk, used only if it is whole and was made from today's sources.

numba's own cache watches only the file that defines a function, not the files of the functions
that it calls, and it trusts whatever it finds.
"""

import hashlib
import pickle
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.serialize import dumps

from ...algebra.matrices.packing import LIMB_BITS


def keep_on_disk(dispatcher: Any) -> None:
    """Give a numba function this cache, where there is a folder for it."""
    with suppress(RuntimeError, OSError):  # no folder can be written
        dispatcher._cache = _Cache(dispatcher.py_func)  # noqa: SLF001 - numba has no other hook


@cache
def compiled_sources() -> bytes:
    """All that is compiled in: this folder's files, and the one constant from outside it."""
    files = sorted(Path(__file__).parent.glob("*.py"))
    return repr([LIMB_BITS, *(file.read_bytes() for file in files)]).encode()


def _seal(code: bytes) -> bytes:
    return hashlib.sha256(compiled_sources() + code).digest()


class _SealedCode(CompileResultCacheImpl):  # type: ignore[misc]
    def get_filename_base(self, name: str, flags: str) -> str:
        """Not numba's usual name, since its own cache could not read these files."""
        return f"sealed-{super().get_filename_base(name, flags)}"

    def reduce(self, compiled: Any) -> tuple[bytes, bytes]:
        code = dumps(super().reduce(compiled))
        return _seal(code), code

    def rebuild(self, context: Any, stored: tuple[bytes, bytes]) -> Any:
        seal, code = stored
        if seal != _seal(code):
            raise ValueError("the machine code is stale or damaged")
        return super().rebuild(context, pickle.loads(code))


class _Cache(FunctionCache):  # type: ignore[misc]
    """A cache that only saves time, so that any failure in it leads to compiling again."""

    _impl_class = _SealedCode

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()  # saving reads the index, which may be the damaged part
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)
