"""The poles that a computed model's response really has, and a realisation with just those."""

from collections.abc import Iterator

import numpy as np

from ..algebra.matrices.exact_fraction import ExactFraction, from_ratios
from ..aliases import Array
from ..analysis.invariants import pole_polynomial
from ..caching import cached_property
from ..errors import warn
from ..systems.realization.observer_form import minimal_description
from ..systems.realization.state_space import LARGEST_EXACT, Split, balanced_states, exact_splits
from ..systems.system import System
from .computed_model import ComputedModel
from .judging import Fit, transfer_misfit
from .reductions.cancellation import cancelled
from .reductions.clusters import CLEARANCE, Cluster, gather
from .reductions.deflation import Hidden, count_decoupled, deflate
from .reductions.refitting import refitted
from .reductions.residues import PrincipalPart, modal_form, principal_part
from .sensitivity import FAR, NEAR, SLOWEST, fitting_points

_CLOSEST = 1e-3  # of a pole's frequency: how near the response is read to an undamped pole


class MinimalPart:
    """The transfer matrix of a computed model, without the modes that only noise shows.

    Get it from `checked`. The constructor decides at the model's tolerance, and checks nothing.
    """

    def __init__(self, model: ComputedModel) -> None:
        self.model = model
        self._fit: Fit | None = None

    @classmethod
    def checked(cls, model: ComputedModel) -> "MinimalPart":
        """The boldest decision that some realisation confirms by keeping the model's response."""
        tried: list[MinimalPart] = []
        for tolerance in model.asked.ever_tighter():
            least = cls(ComputedModel(model.system, tolerance) if tried else model)
            if not least._hidden:
                return least
            if not tried or least.order > tried[-1].order:
                least._fit = model.best_of(least._realisations(model))
                if least._fit.confirms_order:
                    return least
                tried.append(least)
        return tried[0].keeping_what_shows()

    def keeping_what_shows(self) -> "MinimalPart":
        """The last resort: remove only those clusters' modes that leave the response as it is."""
        model = self.model
        if not self._can_deflate:
            _ = self.split  # which warns
            return self
        doubtful = self._hidden
        removed: Hidden = []
        self._fit = None
        for removal in doubtful:
            fit = model.best_of(self._deflations([*removed, removal]))
            if fit.at_tolerance <= 1:
                self._fit = fit
                removed.append(removal)
        self._hidden = removed
        if len(removed) < len(doubtful):
            warn(
                f"at tol={model.asked.tol:g} some modes look hidden at their own frequencies, but "
                "removing them changes the response elsewhere, so they are kept and the order may "
                "be too high"
            )
        return self

    @cached_property
    def split(self) -> Split:
        """A realisation of least order."""
        return self.model.split if self._fit is None else self.model.accepted(self._fit)

    def _closest(self, cluster: Cluster) -> float:
        """The distance down to which the response near a cluster matters."""
        model, centre = self.model, cluster.centre
        if abs(centre) <= cluster.radius:
            return float(model.scales.min()) / NEAR
        rate = min(abs(centre), max(abs(centre - 1), SLOWEST)) if model.discrete else abs(centre)
        margin = abs(1 - abs(centre) if model.discrete else centre.real)
        alone = len(cluster.members) == 1
        return max(_CLOSEST * rate, alone * min(margin, rate / CLEARANCE))

    @cached_property
    def _parts(self) -> list[tuple[Cluster, PrincipalPart]]:
        """Each cluster, with the least realisation of the response's poles in it."""
        band = self.model.quick_band
        return [(c, principal_part(c, band, self._closest(c))) for c in self.model.clusters]

    @property
    def order(self) -> int:
        """The number of finite poles."""
        return self.model.order - sum(cluster.copies * count for cluster, count in self._hidden)

    @cached_property
    def _hidden(self) -> Hidden:
        """The clusters that have hidden modes, each with their number."""
        counts = ((cluster, len(cluster.members) - len(part.F)) for cluster, part in self._parts)
        return [(cluster, count) for cluster, count in counts if count]

    @cached_property
    def poles(self) -> Array:
        found = [self._poles_in(cluster, part) for cluster, part in self._parts]
        return gather(self.model.clusters, found)

    def _poles_in(self, cluster: Cluster, part: PrincipalPart) -> Array:
        own = self.model.merged(cluster)
        count = len(own) - sum(gone for other, gone in self._hidden if other is cluster)
        if count in (0, len(own)) or (own == own[0]).all():
            return own[:count]
        # A fit to the response on the axis leaves close poles far less sure than their own circle.
        return self.model.merged(cluster, np.linalg.eigvals(part.F).astype(np.complex128))

    def decoupling_zeros(self) -> tuple[Array, Array]:
        """The modes that the inputs do not reach, and those that the outputs do not show."""
        if not (hidden := self._hidden):
            return np.zeros(0, np.complex128), np.zeros(0, np.complex128)
        counts = count_decoupled(
            *balanced_states(*self.model.split[:3]), hidden, self.model.tolerance.tol
        )
        clusters = [cluster for cluster, _ in hidden]
        modes = [self._likely_hidden(cluster) for cluster in clusters]
        unreached, unseen = (
            gather(clusters, [own[: pair[side]] for own, pair in zip(modes, counts, strict=True)])
            for side in (0, 1)
        )
        return unreached, unseen

    def _likely_hidden(self, cluster: Cluster) -> Array:
        """A cluster's modes, those farthest from any pole of the response first."""
        modes = self.model.merged(cluster)
        distances = np.abs(modes[:, None] - self.poles).min(axis=1, initial=np.inf)
        return modes[np.argsort(-distances, kind="stable")]

    @cached_property
    def transfer(self) -> ExactFraction:
        """Each entry in lowest terms."""
        model = self.model
        points = model.probe_points(FAR)
        values, allowed = model.band(points)
        with np.errstate(all="ignore"):
            leeway = np.nan_to_num(allowed / np.abs(values), nan=np.inf)
        at_one = [c for c in model.clusters if model.discrete and (model.merged(c) == 1).all()]
        ratios = [
            [
                cancelled(ratio, self._entry_degrees(i, j), at_one, points, leeway[:, i, j])
                for j, ratio in enumerate(row)
            ]
            for i, row in enumerate(model.entries)
        ]
        G = from_ratios(ratios, model.system.variable)
        near = model.probe_points(NEAR)
        if (misfit := transfer_misfit(G, model.reference(near), model.tolerance)) > 1:
            model.warn_of_misfit("transfer matrix", misfit)
        return G

    def _entry_degrees(self, row: int, column: int) -> list[tuple[Cluster, int]]:
        return [(cluster, int(part.entry_degrees[row, column])) for cluster, part in self._parts]

    def _realisations(self, judge: ComputedModel) -> Iterator[Split]:
        """Those that best keep a steep roll-off come first, unless they are costly."""
        model, system = self.model, self.model.system
        if model.keeps_all_poles and system.transfer_poles.degree() == self.order:
            is_quick = model.order <= LARGEST_EXACT
            least = (
                minimal_description(system) if is_quick else System.minimal(system.transfer).model
            )
            yield from exact_splits(least)
        if not model.is_large and pole_polynomial(self.transfer).degree() == self.order:
            yield from exact_splits(System.minimal(self.transfer).model)
        modal = modal_form([part for _, part in self._parts])
        yield Split(*modal, model.polynomial)
        if not model.is_large:
            reference = judge.reference(
                fitting_points(model.eigenvalues, model.scales, model.discrete)
            )
            points = reference.points
            values = reference.values - np.moveaxis(model.polynomial(points), -1, 0)
            leeway = reference.rounding + judge.tolerance.visible * np.abs(reference.values)
            yield Split(*refitted(modal, points, values, leeway), model.polynomial)
        if self._can_deflate:
            yield from self._deflations(self._hidden)

    @property
    def _can_deflate(self) -> bool:
        """Whether a state space with all the modes is at hand, or quickly made."""
        return self.model.is_large or self.model.order <= LARGEST_EXACT

    def _deflations(self, hidden: Hidden) -> Iterator[Split]:
        F, G, H = balanced_states(*self.model.split[:3])
        polynomial, level = self.model.split.polynomial, self.model.tolerance.noise
        yield Split(*deflate(F, G, H, hidden, level), polynomial)
        F, H, G = deflate(F.T, H.T, G.T, hidden, level)
        yield Split(F.T, G.T, H.T, polynomial)
