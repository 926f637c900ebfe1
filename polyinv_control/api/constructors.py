"""Building matrices and systems."""

from __future__ import annotations

import re
from typing import Any, cast

import control
import sympy

from ..algebra.matrices.exact_fraction import ExactFraction
from ..algebra.scalars.variable import read_timebase
from ..algebra.unification import as_polynomial, is_polynomial, pencil
from ..errors import InputError, warn
from ..io.adapters.other_libraries import is_other_system
from ..io.adapters.parameter_values import with_delays
from ..io.files.request import Request
from ..io.files.text_files import is_whole_model, read_text
from ..models.pmd import PMD, DelayPMD, ParametricPMD
from ..models.polymatrix import PolyMatrix
from ..models.reader import Argument, read, read_names
from ..models.signatures import Names, Numbers, Parameters, PolynomialLike, SystemLike
from ..models.transfer_matrices import DelayMatrix, ParametricMatrix, RationalMatrix
from ..models.value import wrap
from ..systems.system import System, numeric, without_delays
from ..tolerance.questions import with_tol


def polymatrix(
    x: PolynomialLike,
    *,
    parameters: Parameters = None,
    variable: str | sympy.Symbol | None = None,
) -> PolyMatrix | ParametricMatrix:
    """Build a polynomial matrix A(s), with its coefficients read exactly.

    Parameters
    ----------
    x : str, SymPy matrix, nested lists or 2-D array
        Text such as `"[s^2+2s+2, s+2; s+1, s+2]"`, a SymPy matrix, rows of numbers, strings or
        SymPy expressions, or a constant array that is dense or sparse. A scalar is a 1×1 matrix. A
        float means the shortest decimal that prints it, so 0.1 is 1/10.
    parameters : str or list, optional
        The names in text that are symbolic parameters, as in `"m c k"`. In the text itself,
        `syms m c k` does the same. In SymPy input, every symbol beside the variable is one.
    variable : str or sympy.Symbol, optional
        The variable, where it is not s or z and other symbols stand beside it.

    Returns
    -------
    PolyMatrix or ParametricMatrix
        The matrix. With parameters, its coefficients may be quotients in those.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.polymatrix("m = 2; [m*s^2 + 1, 0.1]")
    [2*s^2 + 1, 0.1]
    """
    (A,) = read({"A": x}, parameters, variable, quotients=False)
    return cast(PolyMatrix, wrap(as_polynomial(without_delays(A.polynomial()))))


def rational(
    x: SystemLike,
    *,
    dt: float | bool | None = None,
    inputs: Names = None,
    outputs: Names = None,
    name: str | None = None,
    parameters: Parameters = None,
    variable: str | sympy.Symbol | None = None,
    delay: PolynomialLike | Numbers | None = None,
) -> RationalMatrix | ParametricMatrix | DelayMatrix:
    """Build an exact matrix of rational functions, or get the transfer matrix of a system.

    Parameters
    ----------
    x : str, SymPy matrix, nested lists, PolyMatrix, PMD, TransferFunction or StateSpace
        The entries, which may be quotients. A system, also one of scipy.signal or SymPy, gives its
        transfer matrix, with its time base and the names of its signals. Nested lists may hold
        matrices and systems as blocks, where 0 is a zero block of any size.
    dt : float or True, optional
        0 for continuous time, or the sampling time, or True if that is unspecified.
    inputs, outputs : list of str, optional
        The names of the signals.
    name : str, optional
        The name of the system. These four settings replace those that `x` has.
    parameters, variable : optional
        The symbolic parameters and the variable, as for `polymatrix`.
    delay : array_like, optional
        A dead time for each entry, or one for all; `exp(-3s)` in `x` says the same. In discrete
        time each is a whole multiple of `dt`, and the result is rational. In continuous time a
        delay may be a parameter, as in `delay="L"`.

    Returns
    -------
    RationalMatrix, ParametricMatrix or DelayMatrix
        The matrix, with each entry in lowest terms.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.rational("[(s+1)/(s^2-1), 2]")
    [1/(s - 1), 2]
    """
    G = read({"G": x}, parameters, variable)[0].transfer()
    if isinstance(x, str) and isinstance(delay, str) and re.search(rf"\b{re.escape(delay)} *=", x):
        raise InputError(f"delay= does not know the text's constants; write exp(-{delay} s) in it")
    G = G.with_settings(dt, inputs=inputs, outputs=outputs, name=name)
    return cast(RationalMatrix, wrap(G if delay is None else with_delays(G, delay)))


def pmd(
    A: SystemLike,
    B: SystemLike | None = None,
    C: SystemLike | None = None,
    D: SystemLike | None = None,
    *,
    dt: float | bool | None = None,
    inputs: Names = None,
    outputs: Names = None,
    name: str | None = None,
    tol: float | None = None,
    parameters: Parameters = None,
    variable: str | sympy.Symbol | None = None,
) -> PMD | ParametricPMD | DelayPMD:
    """Build the system A(ρ) x = B(ρ) u, y = C(ρ) x + D(ρ) u, a polynomial matrix description.

    With one argument, `pmd(sys)` also converts a `RationalMatrix`, or a system of python-control,
    scipy.signal or SymPy. State space keeps its states, and a transfer matrix becomes a left
    coprime fraction. One text may also hold the whole model, as a file does.

    Parameters
    ----------
    A, B, C, D : anything that `rational` takes
        The four matrices. A missing `B` or `C` is an identity, and a missing `D` is zero. A
        constant that one text defines also holds in the later arguments. Quotients such as z^-1 or
        1/(L s) are cleared without adding a mode or a zero; if `C` or `D` has any, the outputs
        join the unknowns.
    dt : float or True, optional
        0 for continuous time, or the sampling time, or True if that is unspecified. By default a
        model in z or q is discrete, and any other is continuous.
    inputs, outputs : list of str, optional
        The names of the signals.
    name : str, optional
        The name of the system.
    tol : float, optional
        For computed data: the default `tol` of the system's methods, also where python-control
        calls them. They then answer in floats, which is far quicker for a large model.
    parameters, variable : optional
        The symbolic parameters and the variable, as for `polymatrix`.

    Returns
    -------
    PMD, ParametricPMD or DelayPMD
        The system.

    Warns
    -----
    UserWarning
        If `A`, `B` and `C` are all constant. That means the gain C A^-1 B + D; state space goes to
        `descriptor`.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> mass = pc.pmd("m = 2; k = 8; m*s^2 + k", B=1, C="[1; s]", outputs=["place", "speed"])
    >>> pc.rational(mass)
    [0.5/(s^2 + 4);
     s/(2*s^2 + 8)]
    """
    names: dict[str, Any] = {"inputs": inputs, "outputs": outputs, "name": name}
    is_alone = B is C is D is None
    if is_alone and isinstance(A, str) and is_whole_model(A, read_names(parameters, "parameters")):
        declared = " ".join(map(str, read_names(parameters, "parameters")))
        A = wrap(
            read_text(
                f"syms {declared}; " * bool(declared) + A, Request(dt=read_timebase(dt))
            ).model
        )
    given = {"A": A, "B": B, "C": C, "D": D}
    given = {key: x for key, x in given.items() if x is not None or key in "AE"}
    arguments = read(given, parameters, variable, shares_constants=True)
    if is_alone and any(map(_is_finished_system, arguments[0].leaves)):
        return _public_system(arguments[0].minimal_system().with_settings(dt, **names), tol)
    parts = {argument.name: argument.matrix() for argument in arguments}
    if is_alone and (isinstance(parts["A"], ExactFraction) or not is_polynomial(parts["A"])):
        warn(
            "this quotient was taken as A in A x = u, so the transfer matrix is its inverse. Give "
            "B or C to confirm that; for a transfer matrix G, write pmd(rational(G))",
            UserWarning,
        )
    system = System.of_parts(
        parts["A"], parts.get("B"), parts.get("C"), parts.get("D"), dt=dt, **names
    )
    is_constant = max(part.degree for part in system.model.parts[:3]) <= 0
    if is_constant and system.model.A.shape[0] and not system.domain.lags:
        warn(
            "A, B and C are all constant, so this is A x = B u, with no dynamics in x. State "
            "space, x' = A x + B u, goes to descriptor(A, B, C, D, E=np.eye(n))",
            UserWarning,
        )
    return _public_system(system, tol)


def descriptor(
    A: PolynomialLike,
    B: PolynomialLike | None,
    C: PolynomialLike | None,
    D: PolynomialLike | None = None,
    *,
    E: PolynomialLike,
    dt: float | bool | None = None,
    inputs: Names = None,
    outputs: Names = None,
    name: str | None = None,
    tol: float | None = None,
    parameters: Parameters = None,
    variable: str | sympy.Symbol | None = None,
) -> PMD | ParametricPMD | DelayPMD:
    """Build the descriptor system E x' = A x + B u, y = C x + D u.

    Parameters
    ----------
    A, B, C, D, E : anything that `polymatrix` takes
        Five constant matrices. `E` may be singular, and a missing `D` is zero.
    dt : float or True, optional
        0 for continuous time, which is the default, or the sampling time, or True if that is
        unspecified. In discrete time x' stands for the next sample.
    inputs, outputs : list of str, optional
        The names of the signals.
    name : str, optional
        The name of the system.
    tol : float, optional
        For computed data: the default `tol` of the system's methods, also where python-control
        calls them. They then answer in floats, which is far quicker for a large model.
    parameters, variable : optional
        The symbolic parameters and the variable, as for `polymatrix`.

    Returns
    -------
    PMD, ParametricPMD or DelayPMD
        The system, whose polynomial matrix `A` is ρE - A.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> sys = pc.descriptor([[-1, 0], [0, 1]], [[1], [-1]], [[1, 1]], E=[[1, 0], [0, 0]])
    >>> pc.rational(sys)
    [(s + 2)/(s + 1)]
    """
    given = {"A": A, "B": B, "C": C, "D": D, "E": E}
    given = {key: x for key, x in given.items() if x is not None or key in "AE"}
    arguments = read(
        given, parameters, variable, is_state_space=True, shares_constants=True, quotients=False
    )
    parts = {argument.name: argument.polynomial() for argument in arguments}
    for label, part in parts.items():
        if part.degree > 0:
            raise InputError(
                f"{label} must be constant in a descriptor system; pmd() takes polynomials"
            )
    names: dict[str, Any] = {"inputs": inputs, "outputs": outputs, "name": name}
    left, B, C, D = pencil(parts["E"], parts["A"]), *map(parts.get, "BCD")
    return _public_system(System.of_parts(left, B, C, D, dt=dt, **names), tol)


def _is_finished_system(x: Argument) -> bool:
    """Whether `pmd(x)` converts it. A polynomial matrix is the A of a new system."""
    if isinstance(x.given, ParametricMatrix):
        return bool(x.core.is_transfer or not x.core.is_polynomial)
    return x.has_states or isinstance(x.given, control.LTI) or is_other_system(x.given)


def _public_system(system: System, tol: float | None) -> PMD | ParametricPMD | DelayPMD:
    return cast(PMD, wrap(system if tol is None else with_tol(numeric(system, "tol="), tol)))
