"""Each monthly series spoiled in turn: a finite nowcast near the clean one, with the fault named if it mattered.

These run a seeded sample of the series. With GDPNOW_TEST_SWEEP=all they run every one, in some minutes.
"""

import dataclasses
import os
import random
import warnings
from datetime import date

import numpy as np
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.datatypes.vintage import Observed
from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.readings import clean_series
from gdpnow_assets.sources.simulated import LAST_DAY
from gdpnow_assets_tests.faults.spoiling import FAULTS, Trial, monthly_series, scaled, spoiled

SAMPLE = 8
MATTERS, WILD = 0.05, 1.0  # percentage points of growth
SIGN_FAULTS = ("newest zero", "newest negative", "older zero", "older negative", "newest over 1000")


@pytest.fixture(scope="module")
def simulated(simulated_history):
    return Trial(simulated_history.as_of(LAST_DAY))


@pytest.fixture(scope="module")
def real(real_store):
    return Trial(real_store("nipa-2017").history().as_of(date(2017, 7, 27)))


def could_be_true(trial, key, fault):
    """Whether the spoiled series is one that its publisher could have given."""
    entry, values = load_catalog().series[key], trial.vintage.series[key].values.values
    is_rounded = (np.diff(values[-120:]) == 0).sum() > 6
    return {"removed": entry.optional, "repeating": is_rounded}.get(fault, entry.signed and fault in SIGN_FAULTS)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("data", ["simulated", "real"])
def test_a_spoiled_series_never_moves_the_nowcast_wildly_or_in_silence(request, data, fault):
    trial = request.getfixturevalue(data)
    keys = monthly_series(trial.vintage)
    if os.environ.get("GDPNOW_TEST_SWEEP") != "all":
        keys = random.Random(fault).sample(keys, SAMPLE)
    effects = {key: trial.effect(key, FAULTS[fault]) for key in keys}
    assert {key: effect.shift for key, effect in effects.items() if not abs(effect.shift) < WILD} == {}
    silent = [key for key, effect in effects.items() if abs(effect.shift) > MATTERS and not effect.notes]
    assert [key for key in silent if not could_be_true(trial, key, fault)] == []


@pytest.mark.parametrize(
    ("data", "series_id", "fault", "words"),
    [
        ("simulated", "BOPGIMP", "newest times 1000", "BOPGIMP: seems to be in other units in 2026-08"),
        ("simulated", "DGDSRC", "newest over 1000", "DGDSRC: seems to be in other units in 2026-08"),
        ("simulated", "I42W", "newest times 1000", "I42W: seems to be in other units"),
        ("simulated", "BOPGIMP", "repeating", "BOPGIMP: repeats one value in 2026-03"),
        ("simulated", "IDS0182_M21300_CENSUS_SA", "stopped", "IDS0182_M21300_CENSUS_SA is stale"),
        ("simulated", "ADV_IMP_CAPITAL_SA", "newest zero", "ADV_IMP_CAPITAL_SA: is zero or negative in 2026-09"),
        ("simulated", "IR100", "stopped", "IR100 is stale"),
        ("real", "WHLSLRIMSA", "removed", "lacks WHLSLRIMSA"),
    ],
)
def test_the_series_at_fault_is_named(request, data, series_id, fault, words):
    effect = request.getfixturevalue(data).effect(SeriesKey(series_id, "M"), FAULTS[fault])
    assert abs(effect.shift) < WILD
    assert words in "\n".join(effect.notes)


def test_a_slipped_decimal_point_is_used_and_named(simulated):
    effect = simulated.effect(SeriesKey("BOPGIMP", "M"), scaled(-1, 10))
    assert effect.shift != 0
    assert "BOPGIMP: moves many-fold in 2026-08; used as published" in effect.notes


def kept(values):
    observed = Observed(TimeSeries("M", 600, values), 600 + len(values))
    return clean_series(load_catalog().series["PAYEMS", "M"], observed, load_catalog().spec()).published


RISING = 100 + np.arange(240.0)


@pytest.mark.parametrize(
    ("slipped", "sound"),
    [(slice(-12, None), slice(None, -12)), (slice(None, 60), slice(60, None))],
    ids=["its last year", "its first five"],
)
def test_a_lasting_change_of_units_leaves_the_longer_stretch(slipped, sound):
    values = RISING.copy()
    values[slipped] *= 1000
    assert kept(values).values.tolist() == RISING[sound].tolist()


def test_a_collapse_like_the_pandemics_is_kept():
    values = np.r_[RISING, 16.0, 30.0, 200.0]
    assert kept(values).values.tolist() == values.tolist()


def test_repeats_are_kept_in_a_rounded_series_and_dropped_in_one_that_never_repeats():
    assert len(kept(np.r_[RISING // 3, np.full(6, RISING[-1] // 3)])) == 246
    assert len(kept(np.r_[RISING, np.full(6, RISING[-1])])) == 240


def only(vintage, series_ids):
    def held(key, one):
        wanted = key.frequency == "Q" and key.series_id in series_ids
        return one if wanted else dataclasses.replace(one, values=TimeSeries(key.frequency))

    groups = {
        name: {key: held(key, observed) for key, observed in getattr(vintage, name).items()}
        for name in ("series", "earlier")
    }
    return dataclasses.replace(vintage, **groups)


@pytest.mark.parametrize("data", ["simulated", "real"])
def test_with_the_13_components_alone_the_nowcast_is_finite_and_says_that_it_has_no_monthly_data(request, data):
    trial, catalog = request.getfixturevalue(data), load_catalog()
    lines = [component.line for component in catalog.components.values() if component.line]
    codes = {*catalog.headline.model_dump().values(), *lines, *(catalog.lines[code].index for code in lines)}
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        nowcast = Model().run(only(trial.vintage, codes))
    assert nowcast.growth.gdp == pytest.approx(trial.clean.values["rival/quarterly_bvar"].gdp, abs=WILD)
    assert "factor: no monthly series; indicators are forecast by their own lags" in nowcast.fallbacks
    assert "pce_goods: no monthly forecast; used the BVAR alone" in nowcast.fallbacks


def test_without_a_line_of_the_accounts_there_is_no_nowcast_and_the_line_is_named(simulated):
    line = load_catalog().components["equipment"].line
    with pytest.raises(MissingDataError, match=line):
        Model().run(spoiled(simulated.vintage, SeriesKey(line, "Q"), FAULTS["removed"]))
