"""The names of a system, its inputs and its outputs."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from ...aliases import Shape
from ...errors import InputError

Labels = tuple[str, ...] | None


@dataclass(frozen=True)
class Signals:
    """None stands for python-control's default names."""

    inputs: Labels = None
    outputs: Labels = None
    name: str | None = None

    @classmethod
    def read(cls, shape: Shape, inputs: Any, outputs: Any, name: Any) -> "Signals":
        """From the user's arguments, for a system of `shape` (outputs, inputs)."""
        if name is not None and (not isinstance(name, str) or "." in name):
            raise InputError(f"name must be text without a '.', not {name!r}")
        return cls(
            _read_labels(inputs, shape[1], "inputs", "u"),
            _read_labels(outputs, shape[0], "outputs", "y"),
            None if name is None or _is_default_name(name) else name,
        )

    def renamed(
        self, shape: Shape, inputs: Any = None, outputs: Any = None, name: Any = None
    ) -> "Signals":
        """Return a copy with each of `inputs`, `outputs` and `name` that is not None."""
        return Signals.read(
            shape,
            self.inputs if inputs is None else inputs,
            self.outputs if outputs is None else outputs,
            self.name if name is None else name,
        )

    def keywords(self, shape: Shape) -> dict[str, Any]:
        """The arguments for python-control's constructors."""
        return {
            "inputs": list(self.inputs or _numbered("u", shape[1])),
            "outputs": list(self.outputs or _numbered("y", shape[0])),
            "name": self.name,
        }

    def swapped(self) -> "Signals":
        """Return the signal names of the inverse or the transpose: inputs and outputs swap."""
        return Signals(self.outputs, self.inputs)

    def beside(self, other: "Signals") -> "Signals":
        """Return the signal names of a sum, taking those of `other` where these have none."""
        return Signals(self.inputs or other.inputs, self.outputs or other.outputs)

    def after(self, other: "Signals") -> "Signals":
        """Return the signal names of the product `self * other`."""
        return Signals(other.inputs, self.outputs)

    def part(self, rows: Sequence[int], columns: Sequence[int]) -> "Signals":
        """Return the signal names of the submatrix with these rows and columns."""
        return Signals(_picked(self.inputs, columns), _picked(self.outputs, rows))


NO_SIGNALS = Signals()


def read_unknowns(names: Any, count: int) -> Labels:
    """From a file or from another library's states."""
    return _read_labels(names, count, "unknowns", "x")


def unknown_names(names: Labels, count: int) -> list[str]:
    """Numbered, unless they have names."""
    return list(names or _numbered("x", count))


def _numbered(prefix: str, count: int) -> tuple[str, ...]:
    return tuple(f"{prefix}[{index}]" for index in range(count))


def _is_default_name(name: str) -> bool:
    return name.startswith("sys[") and name.endswith("]") and name[4:-1].isdigit()


def _picked(labels: Labels, indices: Sequence[int]) -> Labels:
    if labels is None or len(set(indices)) < len(indices):
        return None
    return tuple(labels[index] for index in indices)


def _read_labels(labels: Any, count: int, kind: str, prefix: str) -> Labels:
    if labels is None or (isinstance(labels, Integral) and labels == count):
        return None
    names = (labels,) if isinstance(labels, str) else labels
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise InputError(f"{kind} must be a list of {count} names, not {labels!r}")
    if len(names) != count:
        raise InputError(f"{kind} has {len(names)} names, but the system has {count} {kind}")
    if len(set(names)) != count or any("." in name for name in names):
        raise InputError(f"the names in {kind} must differ and contain no '.': {list(names)}")
    return None if tuple(names) == _numbered(prefix, count) else tuple(names)


def product_signals(left: Shape, of_left: Signals, right: Shape, of_right: Signals) -> Signals:
    """The labels of a product, where a 1×1 factor scales the other."""
    if left == right == (1, 1):
        return of_left.after(of_right).beside(of_left.beside(of_right))
    if (1, 1) in (left, right):
        kept = of_right if left == (1, 1) else of_left
        return Signals(kept.inputs, kept.outputs)
    return of_left.after(of_right)
