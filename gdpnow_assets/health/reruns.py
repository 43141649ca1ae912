"""Measuring a concern by running the model again on altered data. Only the steps that the change reaches are run."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.vintage import Observed
from gdpnow_assets.model.nowcast import Model, Nowcast

Edits = Mapping[SeriesKey, Callable[[Observed], Observed]]

_LEAST_CHANGE = 0.005


def rerun(nowcast: Nowcast, edits: Edits) -> Nowcast:
    """The bottom-up nowcast with each edit made to a series, and to that series as it stood when PCE came out."""
    vintage = nowcast.vintage

    def edited(group: Mapping[SeriesKey, Observed]) -> dict[SeriesKey, Observed]:
        return {**group, **{key: edit(group[key]) for key, edit in edits.items() if key in group}}

    altered = replace(vintage, series=edited(vintage.series), earlier=edited(vintage.earlier))
    return Model(nowcast).run(altered, nowcast.quarter, nowcast.spec)


def component_moves(nowcast: Nowcast, *others: Nowcast) -> dict[str, float]:
    """The components whose contributions differ in some reruns, with the largest difference of each, largest first."""
    moves = {
        name: max(abs(figure.contribution - other.growth.components[name].contribution) for other in others)
        for name, figure in nowcast.growth.components.items()
    }
    return {name: moves[name] for name in sorted(moves, key=lambda name: -moves[name]) if moves[name] >= _LEAST_CHANGE}
