"""The module paths that pickles of earlier releases name. They exist only for `pickle.load`."""

import sys
from types import ModuleType, SimpleNamespace
from typing import Any

from flint import fmpq

from .algebra.matrices.exact_fraction import from_matrices
from .algebra.matrices.exact_matrix import from_integers, from_packed
from .algebra.matrices.packing import LimbArray, NumberArray, Packed
from .algebra.matrices.signals import Signals
from .algebra.scalars.variable import Variable
from .analysis.expansion import Expansion
from .design.nyquist_array import NyquistArray, restore_array
from .models.pickling import restore
from .models.polymatrix import PolyMatrix
from .models.transfer_matrices import RationalMatrix
from .models.value import unwrap, wrap
from .systems.description import Description
from .systems.realization.linearization import Descriptor
from .systems.responses.response_data import SingularResponse
from .systems.system import System


def _matrix(entries: list[list[Any]], variable: Variable, columns: int) -> Any:
    return wrap(from_integers(entries, variable, columns))


def _packed_matrix(packed: Packed, variable: Variable) -> Any:
    return wrap(from_packed(packed, variable))


def _fraction(num: PolyMatrix, den: PolyMatrix, signals: Signals) -> Any:
    return wrap(from_matrices(unwrap(num), unwrap(den), signals))


def _system(parts: tuple[PolyMatrix, ...], signals: Signals) -> Any:
    return wrap(System(Description(*map(unwrap, parts)), signals))


def _sequence(matrix: RationalMatrix, point: fmpq | None) -> Any:
    return wrap(Expansion(unwrap(matrix), point))


class _Array(NyquistArray):
    """Turns into a `NyquistArray`, built anew from its saved arguments and values."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        plant = vars(state["_plant"])
        G, K, L = (plant[name] and vars(plant[name])["_system"] for name in "GKL")
        fields = (state[name] for name in ("inverse", "omega", "contour", "_values"))
        vars(self).update(vars(restore_array((G, K, L, plant["delay"]), *fields)))
        object.__setattr__(self, "__class__", NyquistArray)


_MODULES: dict[str, dict[str, Any]] = {
    "algebra.polymatrix": {"_unpickle": _matrix, "from_packed": _packed_matrix},
    "algebra.rational": {"_unpickle": _fraction},
    "algebra.signals": {"Signals": Signals},
    "algebra.storage": {"LimbArray": LimbArray, "NumberArray": NumberArray},
    "algebra.variable": {"Variable": Variable},
    "analysis.laurent": {"LaurentSequence": _sequence},
    "design.arrays": {"NyquistArray": _Array},
    "design.blocks": {"Block": SimpleNamespace},
    "design.verdict": {"Verdict": SimpleNamespace},
    "realization": {},
    "realization.linearization": {"Descriptor": Descriptor},
    "responses": {},
    "responses.response_data": {"SingularResponse": SingularResponse},
    "values": {},
    "values.pickling": {"restore": restore},
    "systems.linearization": {"Descriptor": Descriptor},
    "systems.pmd": {"_unpickle": _system},
    "systems.response_data": {"SingularResponse": SingularResponse},
}


def register_old_modules() -> None:
    """Make those paths importable. Python imports the package first, and then finds them."""
    for path, names in _MODULES.items():
        module = sys.modules[f"{__package__}.{path}"] = ModuleType(f"{__package__}.{path}")
        vars(module).update(names, __path__=[])
