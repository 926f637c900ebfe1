"""Exact, fast inverses of polynomial matrices, as python-control objects.

For A(ρ) x = B(ρ) u, y = C(ρ) x + D(ρ) u, start with `pmd` and `PMD.to_tf`.
"""

from importlib.metadata import version as _version

from .adapters.matrices import polymatrix
from .algebra.polymatrix import PolyMatrix
from .algebra.rational import RationalMatrix
from .design.arrays import (
    direct_nyquist_plot,
    direct_nyquist_response,
    inverse_nyquist_plot,
    inverse_nyquist_response,
)
from .design.compensators import best_pairing, pseudo_diagonalize, rga
from .errors import AccuracyWarning, PolyinvError, SingularMatrixError
from .files.storage import load, save
from .systems.factories import descriptor, pmd, rational
from .systems.forms import (
    column_reduce,
    coprime_fraction,
    poles,
    row_reduce,
    smith_form,
    smith_mcmillan_form,
    structure,
    zeros,
)
from .systems.inverses import (
    adj_det,
    det,
    feedback,
    fundamental_sequence,
    inv,
    markov_parameters,
    solve,
)
from .systems.plotting import admit_pmd_to_plots as _admit_pmd_to_plots
from .systems.pmd import PMD

_admit_pmd_to_plots()

__version__ = _version("polyinv-control")

__all__ = [
    "PMD",
    "AccuracyWarning",
    "PolyMatrix",
    "PolyinvError",
    "RationalMatrix",
    "SingularMatrixError",
    "adj_det",
    "best_pairing",
    "column_reduce",
    "coprime_fraction",
    "descriptor",
    "det",
    "direct_nyquist_plot",
    "direct_nyquist_response",
    "feedback",
    "fundamental_sequence",
    "inv",
    "inverse_nyquist_plot",
    "inverse_nyquist_response",
    "load",
    "markov_parameters",
    "pmd",
    "poles",
    "polymatrix",
    "pseudo_diagonalize",
    "rational",
    "rga",
    "row_reduce",
    "save",
    "smith_form",
    "smith_mcmillan_form",
    "solve",
    "structure",
    "zeros",
]
