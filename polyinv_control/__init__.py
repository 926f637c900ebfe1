"""Exact, fast inverses of polynomial matrices, as python-control objects.

For A(ρ) x = B(ρ) u, y = C(ρ) x + D(ρ) u, start with `pmd` and `PMD.to_tf`.
"""

from .adapters.matrices import polymatrix
from .algebra.polymatrix import PolyMatrix
from .algebra.rational import RationalMatrix
from .errors import AccuracyWarning, PolyinvError, SingularMatrixError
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
from .systems.pmd import PMD

__version__ = "0.1.0"
