"""Loading and saving models."""

from __future__ import annotations

import os
from collections.abc import Mapping

import control

from ..algebra.scalars.variable import read_timebase
from ..errors import InputError, InputTypeError
from ..io.files.formats import read_file, write_file
from ..io.files.request import Request
from ..io.files.roles import checked_names
from ..models.operators import Operand
from ..models.pmd import PMD, DelayPMD, ParametricPMD
from ..models.polymatrix import PolyMatrix
from ..models.reader import read_one
from ..models.transfer_matrices import DelayMatrix, ParametricMatrix, RationalMatrix
from ..models.value import wrap
from .constructors import pmd


def load(
    path: str | os.PathLike[str],
    *,
    names: Mapping[str, str | int] | None = None,
    encoding: str | None = None,
    tol: float | None = None,
    dt: float | bool | None = None,
) -> PolyMatrix | RationalMatrix | PMD | ParametricMatrix | ParametricPMD | DelayMatrix | DelayPMD:
    """Read the model in a text file, a MATLAB script, or a .mat, .npz, .mtx, .csv or .json file.

    A script's call of `ss`, `dss`, `tf` or `zpk`, or such an object in a .mat file, is the model.
    Otherwise the names say what the file holds. `A` alone is a polynomial matrix, `A, B, C` and
    perhaps `D` are a system, and `G` or `num, den` is a transfer matrix. If `A, B, C, D, E` are all
    constant, they mean E x' = A x + B u. The matrix A may also be given by its coefficients
    `A0, A1, ...`, or as M s^2 + D s + K by `M, D, K` or `M, C, K`. A text file may also declare
    parameters with `syms`, or hold the equations that `equations` takes.

    A script is never executed. Only the statements that the model depends on are evaluated.

    Parameters
    ----------
    path : str or path
        The file. For a set of Matrix Market files, it is the file of A, the folder, or a pattern
        with `*` for the role, as in `"*_301.mtx"`.
    names : dict, optional
        Which of the file's own names plays each role, as in `{"A0": "stiffness", "A2": "I"}`,
        where "I" is an identity and "0" leaves a role out. The role `"sys"` takes the name of a
        whole system, or a line of a script, for the model as it is there.
    encoding : str, optional
        The encoding of a text file that is neither Unicode nor in the Western Windows code page.
    tol : float, optional
        For computed data: the default `tol` of the system's methods, as for `pmd`. A transfer
        matrix then comes as a PMD, since only a PMD holds a `tol`.
    dt : float or True, optional
        The time base, in place of the file's: 0 for continuous time, or the sampling time, or
        True if that is unspecified.

    Returns
    -------
    PolyMatrix, RationalMatrix, PMD, ParametricMatrix, ParametricPMD or DelayMatrix
        The model.

    Warns
    -----
    UserWarning
        If the file could be read in another way. The message says how to settle it.

    Examples
    --------
    >>> import polyinv_control as pc
    >>> from pathlib import Path
    >>> _ = Path("lag.txt").write_text("A = -2; B = 1; C = 3")
    >>> pc.rational(pc.load("lag.txt"))
    [3/(s + 2)]
    """
    request = Request(checked_names(names), read_timebase(dt))
    model: PolyMatrix | RationalMatrix | PMD = wrap(read_file(path, request, encoding).model)
    if tol is not None and isinstance(model, PolyMatrix):
        raise InputError(
            f"{path} holds only a matrix, and tol is for systems; use pmd(load(path), tol=...)"
        )
    return model if tol is None else pmd(model, tol=tol)


def save(
    x: PolyMatrix | RationalMatrix | ParametricMatrix | ParametricPMD | control.LTI,
    path: str | os.PathLike[str],
) -> None:
    """Write a model to a file. The file is replaced in one step, so a failure leaves the old one.

    Parameters
    ----------
    x : any matrix or system of this library, TransferFunction or StateSpace
        The model.
    path : str or path
        The file, whose suffix names the format. A .json or .txt file keeps every value exactly,
        with the time base and the names. A .mat file is for MATLAB: it holds doubles, and you get
        a warning if that changes a value. No file keeps a system's `tol`; pass it to `load` again.

    Returns
    -------
    None

    Examples
    --------
    >>> import polyinv_control as pc
    >>> pc.save(pc.rational("1/(3s + 1)"), "lag.json")
    >>> pc.load("lag.json") == pc.rational("1/(3s + 1)")
    True
    """
    if not isinstance(x, Operand | control.TransferFunction | control.StateSpace):
        raise InputTypeError(
            f"cannot save a {type(x).__name__}; save(x, path) takes the model first"
        )
    given = read_one(x, "x")
    write_file(given.core.with_settings() if given.has_states else given.core, path)
