"""The ways a monthly series goes wrong, and what each does to a nowcast."""

import dataclasses
import warnings
from typing import NamedTuple

import numpy as np

from gdpnow_assets.model.nowcast import Model

FROZEN_MONTHS = 6
OLDER = -5  # in the quarter before the one forecast, so in the base of its growth


def scaled(position, multiple):
    def spoil(series):
        values = series.values.copy()
        values[position] *= multiple
        return series.with_values(values)

    return spoil


def _stopped(series):
    return series.before(series.stop - FROZEN_MONTHS)


FAULTS = {
    "removed": lambda series: series.with_values([]),
    "stopped": _stopped,
    "repeating": lambda series: _stopped(series).held(series.stop),
    "newest zero": scaled(-1, 0),
    "newest negative": scaled(-1, -1),
    "older zero": scaled(OLDER, 0),
    "older negative": scaled(OLDER, -1),
    "newest times 1000": scaled(-1, 1000),
    "newest over 1000": scaled(-1, 1 / 1000),
}


class Effect(NamedTuple):
    """How far GDP growth moved, and the fallbacks that the clean nowcast did not have."""

    shift: float
    notes: list[str]


def monthly_series(vintage):
    return [
        key for key, observed in vintage.series.items() if key.frequency == "M" and len(observed.values) > FROZEN_MONTHS
    ]


def spoiled(vintage, key, spoil):
    def edit(group):
        return (
            {**group, key: dataclasses.replace(group[key], values=spoil(group[key].values))} if key in group else group
        )

    return dataclasses.replace(vintage, series=edit(vintage.series), earlier=edit(vintage.earlier))


class Trial:
    """One vintage, spoiled a series at a time. A numerical warning is an error."""

    def __init__(self, vintage):
        self.vintage, self._model = vintage, Model()
        self.clean = self._model.run(vintage)

    def effect(self, key, spoil):
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            nowcast = self._model.run(spoiled(self.vintage, key, spoil))
        assert np.isfinite([component.contribution for component in nowcast.growth.components.values()]).all()
        known = set(self.clean.fallbacks)
        notes = [note for note in nowcast.fallbacks if note not in known]
        return Effect(nowcast.growth.gdp - self.clean.growth.gdp, notes)
