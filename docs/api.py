"""The API reference of `polyinv_control`, which the examples import as `pc`.

Start with `pmd`, which builds a system from its equations, or with `inv`, which inverts a matrix.

`Analysis`, `Descriptor`, `LaurentSequence`, `Margins`, `NyquistArray`, `ParametricSequence`,
`SingularResponse` and `Structure` are what functions return. They are listed for their attributes,
and are not imported by name.

The signatures use these names for what an argument may be:

| Name | Meaning |
|---|---|
| `PolynomialLike` | A `PolyMatrix`, text, SymPy input, an array, nested lists or a number |
| `SystemLike` | Those, also with quotients; a `RationalMatrix`, a `PMD` or a `control.LTI` |
| `Numbers` | One real number, or a list or array of them |
| `Points` | One complex number, or a list or array of them |
| `Names` | One name or a list of names |
| `Parameters`, `Signals` | The same for parameters and signals, also as SymPy objects |
| `ParameterValue`, `Values` | A number or an expression in parameters; a dictionary of them |
| `Side`, `Bands` | `"rows"` or `"columns"`; `"gershgorin"`, `"ostrowski"` or `None` |
| `Arithmetic` | `"exact"` or `"float"` |
| `EngineLike` | `"serial"`, `"threads"`, `"mpi"`, a `concurrent.futures.Executor` or `None` |
"""

import inspect
import re
from typing import Any

import pdoc.doc

import polyinv_control
from polyinv_control import *  # noqa: F403
from polyinv_control.analysis.structure import Structure
from polyinv_control.design.loops.margins import Margins
from polyinv_control.design.nyquist_array import NyquistArray
from polyinv_control.models.sequence import LaurentSequence, ParametricSequence
from polyinv_control.systems.realization.linearization import Descriptor
from polyinv_control.systems.report import Analysis
from polyinv_control.systems.responses.response_data import SingularResponse

__all__ = [
    "Analysis",
    "Descriptor",
    "LaurentSequence",
    "Margins",
    "NyquistArray",
    "ParametricSequence",
    "SingularResponse",
    "Structure",
]
__all__[:0] = polyinv_control.__all__


# What follows serves template/module.html.jinja2.

_OTHER_PACKAGES = {"control": "control.", "sympy": "sympy."}
_LINE_LENGTH = 70  # with the name, a signature of this length fits on one line of the page


class _Verbatim(str):
    def __repr__(self) -> str:
        return str(self)


def short_type(text: str) -> str:
    """A type without the paths of inner modules, and without the parameters of arrays."""
    text = re.sub(r"numpy\.ndarray\[.*\]", "ndarray", text).replace("MutableDenseMatrix", "Matrix")
    return re.sub(r"\b(\w+)\.(?:\w+\.)*", lambda path: _OTHER_PACKAGES.get(path[1], ""), text)


def written_signature(function: Any) -> str:
    """The signature with its types as the source names them; pdoc would expand each alias."""

    def written(annotation: object) -> object:
        return _Verbatim(short_type(annotation)) if isinstance(annotation, str) else annotation

    signature = inspect.signature(getattr(function, "__func__", function))
    parameters = [
        parameter.replace(annotation=written(parameter.annotation))
        for parameter in signature.parameters.values()
        if parameter.name not in ("self", "cls")
    ]
    result = written(signature.return_annotation)
    line = str(inspect.Signature(parameters, return_annotation=result))
    if len(line) <= _LINE_LENGTH:
        return line
    return re.sub(r"(?:^\(|, )(?=\*|\w+:)", lambda start: f"{start[0].strip()}\n    ", line)


def public_bases(kind: type) -> list[str]:
    """The base classes that a user can name."""
    return [
        short_type(f"{base.__module__}.{base.__name__}")
        for base in kind.__bases__
        if base is not object
        and (base.__name__ in __all__ or not base.__module__.startswith("polyinv_control"))
    ]


def our_members(documented: pdoc.doc.Class) -> list[pdoc.doc.Doc[Any]]:
    """The members of a class that this library defines, also those from its inner base classes."""
    members = []
    for name, member in documented.members.items():
        # Given a generic base, pdoc takes python-control's method for ours of the same name.
        method = inspect.getattr_static(documented.obj, name, None)
        if inspect.isfunction(method):
            home = (method.__module__, method.__qualname__)
            members.append(pdoc.doc.Function(member.modulename, member.qualname, method, home))
        else:
            if member.docstring.startswith("Alias for field"):  # a named tuple's filler
                member.docstring = ""
            members.append(member)
    ours = [member for member in members if member.taken_from[0].startswith("polyinv_control")]
    return sorted(ours, key=lambda member: (member.kind == "function" and member.name) or "")
