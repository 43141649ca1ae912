"""Finding the values of a raw series that cannot be what its publisher meant. Each function marks them."""

import numpy as np

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import Array


def not_positive(values: Array, series: Series, spec: Spec) -> np.ndarray:
    return (values <= 0) & (not series.signed)


def in_other_units(values: Array, series: Series, spec: Spec) -> np.ndarray:
    """A positive series is judged against its neighbours, and one that crosses zero against its usual size."""
    marked, seen = np.zeros(values.size, bool), np.flatnonzero(np.abs(values) > 0)
    if seen.size > 1:
        sizes = np.abs(values[seen])
        if series.signed:
            marked[seen] = sizes > spec.signed_unit_jump * np.sort(sizes)[int(0.9 * (seen.size - 1))]
        else:
            marked[seen] = _out_of_reach(np.log(sizes), np.log(spec.unit_jump))
    return marked


def _out_of_reach(levels: Array, step: float) -> np.ndarray:
    """Going outwards from the longest stretch without a jump, the levels over a step from the last one kept."""
    marked, jumps = np.zeros(levels.size, bool), np.flatnonzero(np.abs(np.diff(levels)) > step)
    if jumps.size:
        bounds = np.r_[0, jumps + 1, levels.size]
        anchor = bounds[np.diff(bounds).argmax()]
        for outwards in (range(anchor, levels.size), range(anchor, -1, -1)):
            kept = levels[anchor]
            for position in outwards:
                marked[position] = abs(levels[position] - kept) > step
                kept = kept if marked[position] else levels[position]
    return marked


def frozen(values: Array, series: Series, spec: Spec) -> np.ndarray:
    """The closing repeats of one value, if they are too many for how often the series repeated before."""
    marked = np.zeros(values.size, bool)
    if values.size > 1 and values[-1] == values[-2]:
        repeated = values[1:] == values[:-1]
        run = repeated.size if repeated.all() else int(repeated[::-1].argmin())
        before = repeated[:-run][-spec.frozen_memory :]
        chance = (before.sum() + 1) / (before.size + 2)  # Laplace's rule of succession
        marked[-run:] = chance**run < spec.frozen_chance
    return marked


def leaping(values: Array, series: Series, spec: Spec) -> np.ndarray:
    """The values of a positive series that are a large multiple or fraction of the one before, as they may truly be."""
    marked = np.zeros(values.size, bool)
    if not series.signed:
        marked[1:] = np.abs(np.diff(np.log(values))) > np.log(spec.leap)
    return marked
