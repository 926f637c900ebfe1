"""Exact, fast inverses of polynomial matrices, as python-control objects.

For the equations A(ρ) x = B(ρ) u, y = C(ρ) x + D(ρ) u, start with `pmd` and `PMD.to_tf`.
"""

from importlib.metadata import version as _version

from .api.any_shape import nullspace, pinv, rank
from .api.canonical_forms import (
    column_reduce,
    coprime_fraction,
    row_reduce,
    smith_form,
    smith_mcmillan_form,
)
from .api.constructors import descriptor, pmd, polymatrix, rational
from .api.decouplers import best_pairing, pseudo_diagonalize, rga
from .api.divisors import diophantine, gcd
from .api.formulas import equations, stable_range
from .api.inverses import adj_det, det, feedback, inv, solve
from .api.nyquist import (
    direct_nyquist_plot,
    direct_nyquist_response,
    inverse_nyquist_plot,
    inverse_nyquist_response,
)
from .api.poles_and_zeros import poles, structure, zeros
from .api.sequences import fundamental_sequence, markov_parameters
from .api.stability import stability_conditions
from .api.storage import load, save
from .api.transforms import inverse_transform, partial_fractions
from .errors import AccuracyWarning, PolyinvError, SingularMatrixError
from .models.pmd import PMD, DelayPMD, ParametricPMD
from .models.polymatrix import PolyMatrix
from .models.python_control import admit_our_systems as _admit_our_systems
from .models.transfer_matrices import DelayMatrix, ParametricMatrix, RationalMatrix
from .old_pickles import register_old_modules as _register_old_modules

_admit_our_systems()
_register_old_modules()

__version__ = _version("polyinv-control")

__all__ = [
    "PMD",
    "AccuracyWarning",
    "DelayMatrix",
    "DelayPMD",
    "ParametricMatrix",
    "ParametricPMD",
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
    "diophantine",
    "direct_nyquist_plot",
    "direct_nyquist_response",
    "equations",
    "feedback",
    "fundamental_sequence",
    "gcd",
    "inv",
    "inverse_nyquist_plot",
    "inverse_nyquist_response",
    "inverse_transform",
    "load",
    "markov_parameters",
    "nullspace",
    "partial_fractions",
    "pinv",
    "pmd",
    "poles",
    "polymatrix",
    "pseudo_diagonalize",
    "rank",
    "rational",
    "rga",
    "row_reduce",
    "save",
    "smith_form",
    "smith_mcmillan_form",
    "solve",
    "stability_conditions",
    "stable_range",
    "structure",
    "zeros",
]
