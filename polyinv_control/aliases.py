"""Names for the types that the whole package passes around."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq_poly
from numpy.typing import NDArray
from sympy import Symbol

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.floating[Any]]
Matrix: TypeAlias = Any  # a 2-D NumPy array, or a sparse array of SciPy
Table: TypeAlias = Sequence[Sequence[fmpq_poly]]
Timebase: TypeAlias = float | bool | Symbol | None
Shape: TypeAlias = tuple[int, int]
