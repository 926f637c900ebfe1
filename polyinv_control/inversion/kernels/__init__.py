"""Compiled kernels. Importing one loads numba, so only large work does."""

import importlib
from functools import cache

from ...engines.base import Engine
from ...engines.locks import IMPORTS
from ...errors import EngineError


class NoKernelsError(EngineError):
    """numba cannot compile or run the kernels; the argument says why."""

    @property
    def obstacle(self) -> str:
        return str(self.args[0])

    def __str__(self) -> str:
        return (
            f"exact interpolation needs numba, which cannot run here ({self.obstacle}); "
            'repair that, or use method="auto", which does without it'
        )


@cache
def obstacle(*modules: str) -> str | None:
    """Load or compile these kernel modules. Return what prevents that, or None on success."""
    try:
        with IMPORTS:  # it covers numba's own locks, as kernels compile only on import
            for module in modules:
                importlib.import_module(f"{__name__}.{module}")
    except Exception as error:  # a numba that does not suit NumPy or LLVM raises nearly anything
        return f"{type(error).__name__}: {error}"
    return None


def require(engine: Engine, *modules: str) -> None:
    """Load the modules; if one of the engine's ranks cannot, all raise `NoKernelsError`."""
    for found in engine.poll(lambda: obstacle(*modules)):
        if found is not None:
            raise NoKernelsError(found)
