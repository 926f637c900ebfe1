"""The API reference of `polyinv_control`, imported as `pc`.

`Analysis`, `Descriptor`, `LaurentSequence`, `NyquistArray`, `SingularResponse` and `Structure` are
what functions return; they are listed for their attributes and are not imported by name.
"""

import polyinv_control
from polyinv_control import *  # noqa: F403
from polyinv_control.analysis.laurent import LaurentSequence
from polyinv_control.analysis.structure import Structure
from polyinv_control.design.arrays import NyquistArray
from polyinv_control.systems.linearization import Descriptor
from polyinv_control.systems.report import Analysis
from polyinv_control.systems.response_data import SingularResponse

__all__ = [
    "Analysis",
    "Descriptor",
    "LaurentSequence",
    "NyquistArray",
    "SingularResponse",
    "Structure",
]
__all__[:0] = polyinv_control.__all__
