"""A variable of a file of arrays, which is read only if the model needs it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import scipy.sparse

from ....caching import cached_property
from .objects import SYSTEM_CLASSES
from .values import class_of, fields_of

Kind = Literal["numbers", "text", "cell", "struct", "system", "other"]


@dataclass
class Stored:
    """A variable of a file: what its header says, and the means to read it."""

    kind: Kind
    shape: tuple[int, ...]
    load: Callable[[], Any]

    @cached_property
    def value(self) -> Any:
        return self.load()

    @classmethod
    def of(cls, value: Any) -> "Stored":
        """For a value that has been read already."""
        kind: Kind = "other"
        if class_of(value) in SYSTEM_CLASSES:
            kind = "system"
        elif fields_of(value) is not None:
            kind = "other" if class_of(value) else "struct"
        elif isinstance(value, np.ndarray) or scipy.sparse.issparse(value):
            kinds: dict[str, Kind] = {"U": "text", "O": "cell", **dict.fromkeys("iufcb", "numbers")}
            kind = kinds.get(value.dtype.kind, "other")
        return cls(kind, getattr(value, "shape", ()), lambda: value)
