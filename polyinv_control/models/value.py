"""What all public types share: each is a thin, immutable face of one object of the core."""

from dataclasses import replace
from typing import Any, ClassVar, Generic, NoReturn, Self, TypeVar

import sympy

from ..algebra.symbolic.domain import Domain
from ..algebra.symbolic.symbolic_matrix import AnyMatrix, SymbolicMatrix, lifted
from ..algebra.unification import domain_of, parameters_of
from ..errors import InputTypeError
from ..systems.system import System, simplest

Core = TypeVar("Core")

_FACES: dict[tuple[type, str], type["Value[Any]"]] = {}


class _Opaque(sympy.Atom):  # type: ignore[misc]
    def _sympystr(self, _printer: object) -> str:
        return "<a polyinv_control matrix: call its to_sympy()>"


class Value(Generic[Core]):
    """A public class names its core and its domain: `class PMD(Value, core=System)`."""

    _core: Core
    _how_to_build: ClassVar[str]
    _how_to_change: ClassVar[str] = ""

    # NumPy and SymPy then leave mixed arithmetic to our reflected operators.
    __array_ufunc__ = None
    _op_priority = 100.0

    def __init_subclass__(cls, core: type | None = None, domain: str = "numbers") -> None:
        if core is not None:
            _FACES[core, domain] = cls

    def __init__(self, *_: object) -> None:
        raise InputTypeError(f"build a {type(self).__name__} with {self._how_to_build}")

    @classmethod
    def _wrapping(cls, core: Core) -> Self:
        value = object.__new__(cls)
        vars(value)["_core"] = core
        return value

    def _sympy_(self) -> sympy.Basic:
        # sympy.Poly defers to us only if it can convert us, to something that is no expression.
        return _Opaque()

    def __setattr__(self, name: str, value: object) -> None:
        self.__delattr__(name)

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} is immutable{self._how_to_change}")


def wrap(core: Any) -> Any:
    """The public value for an object of the core, in the simplest class that holds it."""
    domain = "numbers"
    if isinstance(core, AnyMatrix | System) and core.variable.period_name:
        own = domain_of(core).join(Domain.of(core.variable, ()))
        if isinstance(core, System):
            core = replace(core, model=core.model.in_domain(own))
        else:
            core = lifted(core, own)
    if isinstance(core, SymbolicMatrix | System):
        core = simplest(core)
        core = core.with_settings() if isinstance(core, System) else core
        has_parameters = parameters_of(core)
        domain = "parameters" if has_parameters else "delays" if domain_of(core).lags else domain
    return _FACES[type(core), domain]._wrapping(core)  # noqa: SLF001 - the one way up


def unwrap(value: Value[Core]) -> Core:
    """The object of the core under a public value."""
    return value._core  # noqa: SLF001 - the one way down to it
