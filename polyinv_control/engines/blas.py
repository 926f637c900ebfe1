"""Keeps BLAS on one thread while an engine decides how the cores are used."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from threadpoolctl import ThreadpoolController

from .locks import BLAS

_Limits = list[tuple[Any, int]]  # libraries, each with the number of threads that it had


class _Hold:
    """A limit that the whole process shares is lifted by the last caller to leave.

    Any other may belong to one thread, as with OpenMP and MKL, so its own caller lifts it.
    """

    def __init__(self) -> None:
        self._libraries: list[Any] | None = None
        self._shared: _Limits = []
        self._callers: dict[object, _Limits] = {}
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forget_callers)

    @contextmanager
    def __call__(self) -> Iterator[None]:
        caller = object()
        try:
            self._enter(caller)
            yield
        finally:
            self._leave(caller)

    def _enter(self, caller: object) -> None:
        with BLAS:
            if self._libraries is None:
                self._libraries = ThreadpoolController().select(user_api="blas").lib_controllers
            own = self._callers[caller] = []
            for library in self._libraries:
                if (threads := library.num_threads) not in (None, 1):
                    (self._shared if _is_shared(library) else own).append((library, threads))
                    _set_threads(library, 1)

    def _leave(self, caller: object) -> None:
        with BLAS:
            _restore(self._callers.pop(caller, []))
            if not self._callers:
                _restore(self._shared)

    def _forget_callers(self) -> None:
        """A forked process never finishes the calls that were under way in its parent."""
        for caller in list(self._callers):
            self._leave(caller)


def _is_shared(library: Any) -> bool:
    return bool(library.internal_api == "openblas" and library.threading_layer != "openmp")


def _set_threads(library: Any, threads: int) -> None:
    # From threadpoolctl 3.8 on, `set_num_threads` makes its thread the owner of OpenBLAS's limit
    # and ignores all others. The last caller to leave is often another, so no owner is taken.
    getattr(library, "_real_set_num_threads", library.set_num_threads)(threads)


def _restore(limits: _Limits) -> None:
    while limits:
        library, threads = limits.pop()
        if library.num_threads == 1:  # otherwise the user has chosen a new limit meanwhile
            _set_threads(library, threads)


single_threaded_blas = _Hold()
