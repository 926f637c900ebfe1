"""The array along a band, from a model or from measured data, and the gains it proves stable."""

from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ..contour import highest_frequency
from ..dominance import Band
from ..plant import Plant
from .measured_gains import Measured, measurement
from .modelled_gains import Modelled, open_loop_count
from .sampled_gains import Samples
from .verdict import TOO_FEW, Verdict

# So many ends are tried. Each costs a sweep of all bands.
_TRIED_ENDS = 5


def samples_of(
    plant: Plant,
    inverse: bool,
    top: float,
    unstable_poles: int | None,
    features: Sequence[float] = (),
) -> tuple[Samples, int]:
    """The array up to `top` at most, and the number of poles that its contour encloses."""
    top = min(top, highest_frequency(plant))
    if not plant.G.is_measured:
        return Modelled(plant, inverse, top, features), open_loop_count(plant, unstable_poles)
    top = min(top, float(plant.G.measured_omega[-1]))
    if isinstance(found := measurement(plant, (0, top), unstable_poles), Verdict):
        raise InputError(found.reason)
    return Measured(plant, inverse, top, found[0], features), found[1]


def band_verdict(plant: Plant, inverse: bool, band: Band, unstable_poles: int | None) -> Verdict:
    """That of the whole band if it has boxes; else the boxes of parts that begin at 0."""
    if plant.G.is_measured:
        top = min(band[1], highest_frequency(plant))
        band = min(band[0], top), top
        if isinstance(found := measurement(plant, band, unstable_poles), Verdict):
            return found
        data, unstable = found
        lowest = data.omega[data.omega > 0][0]
    else:
        data, unstable, lowest = None, open_loop_count(plant, unstable_poles), 0
        band = 0.0, band[1]
        if not band[1]:
            return Verdict(reason=TOO_FEW, band=band)

    def samples_to(end: float) -> Samples:
        return Measured(plant, inverse, end, data) if data else Modelled(plant, inverse, end)

    whole = samples_to(band[1])
    verdict = whole.verdict(unstable, band)
    if verdict.boxes or not inverse or not np.isfinite(whole.values).all():
        return verdict
    ends = [end for end in whole.dominant_until() if end > lowest][:_TRIED_ENDS]
    shorter = [samples_to(end).verdict(unstable, (min(band[0], end), end)) for end in ends]
    if not (shorter := [x for x in shorter if x.boxes]):
        return verdict
    # A shorter band limits the gains above it more, but its narrower discs may leave more room.
    return Verdict.of([box for x in shorter for box in x.boxes], shorter[0].band)
