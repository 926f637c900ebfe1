"""The public values as text and LaTeX."""

from __future__ import annotations

import re
from typing import Any, Literal, TypeAlias

from ..algebra.printing.streams import printable
from ..algebra.printing.styles import SHORTEST, Style
from ..algebra.unification import parameters_of
from ..errors import InputError
from ..io.files.writing_text import declarations
from ..systems.system import System
from ..tolerance.questions import stated_transfer
from .value import Core, Value

Form: TypeAlias = Literal["monic", "factored", "time-constant"] | None

_SIGNIFICANT = re.compile(r"(?:\.([0-9]{1,4}))?g|\.([0-9]{1,4})")
_USUAL_DIGITS = 6  # of the format g


class Printed(Value[Core]):
    """A matrix, or a system that shows its transfer matrix. `format(x, ".3g")` rounds it."""

    def to_text(self, form: Form = None, digits: int | None = None) -> str:
        """Write the matrix, or a system's transfer matrix, in the text language.

        Parameters
        ----------
        form : "monic", "factored" or "time-constant", optional
            Expanded over a leading 1, in factors with a leading 1, or in factors whose constant
            term is 1. By default each entry takes the shortest of its exact forms.
        digits : int, optional
            The number of significant digits. Factors then have degree 1 or 2; without it they
            have rational coefficients.

        Returns
        -------
        str
            The whole matrix, which `rational` reads back as the same value. If a number was
            rounded, the text begins with ≈.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> G = pc.rational("6/(s^2 + 5s + 6)")
        >>> G.to_text("factored"), G.to_text("time-constant", digits=2)
        ('[6/((s + 2)*(s + 3))]', '≈ [1/((0.5*s + 1)*(0.33*s + 1))]')
        """
        matrix = self._printed()
        text: str = matrix.write(whole=True, style=Style.read(form, digits))
        if text.startswith("≈"):
            return text
        if matrix is not self._core:  # so that pmd does not take it for a matrix A
            text = "G = " + text.replace("\n", "\n    ")
        symbol = matrix.variable.shown.name
        if parameters_of(matrix):
            return "\n".join(
                [*declarations(symbol, [x.name for x in matrix.parameters], None), text]
            )
        return text if matrix.variable.is_usual else f"syms {symbol}\n{text}"

    def to_latex(self, form: Form = None, digits: int | None = None) -> str:
        r"""Write the matrix, or a system's transfer matrix, in LaTeX.

        Parameters
        ----------
        form, digits : optional
            As for `to_text`.

        Returns
        -------
        str
            A `bmatrix`, with no dollar signs. If a number was rounded, it begins with `\approx`.

        Examples
        --------
        >>> import polyinv_control as pc
        >>> print(pc.rational("2/(5s + 1)").to_latex())
        \begin{bmatrix} \frac{2}{5 s + 1} \end{bmatrix}
        """
        return str(self._printed().write(latex=True, whole=True, style=Style.read(form, digits)))

    def _printed(self) -> Any:
        return stated_transfer(self._core) if isinstance(self._core, System) else self._core

    def __format__(self, spec: str) -> str:
        if not spec:
            return str(self)
        if (found := _SIGNIFICANT.fullmatch(spec)) is None:
            raise InputError(
                f"the format {spec!r} is not known; give significant digits, as in '.3g'"
            )
        return printable(self.to_text(digits=int(found[1] or found[2] or _USUAL_DIGITS)))

    def __repr__(self) -> str:
        return repr(self._core)

    def _repr_latex_(self) -> str:
        core: Any = self._core
        if not isinstance(core, System):
            return f"$${core.write(latex=True, style=SHORTEST)}$$"
        written = (
            f"{name} = {part.write(latex=True, style=SHORTEST)}"
            for name, part in zip("ABCD", core.model.parts, strict=True)
        )
        return "$$" + r",\quad ".join(written) + "$$"
