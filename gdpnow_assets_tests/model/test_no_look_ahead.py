"""Nothing published after a vintage may change its results."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.datatypes.timeseries import dates_of
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.operations.nowcasting import compute
from gdpnow_assets.store import Store

DAY, LATER = date(2024, 6, 12), date(2024, 7, 18)


def as_copy(rows):
    """The last values alone, and which of them the calendar puts after the day."""
    catalog = load_catalog()
    calendar = Calendar(catalog.releases)
    copy = rows.sort_values("known_on").drop_duplicates(["series_id", "frequency", "period"], keep="last")
    first = {
        key: dates_of(key.frequency, np.array([calendar.visible(series, DAY)]))[0]
        for key, series in catalog.series.items()
    }
    unpublished = pd.to_datetime([first.get(key) for key in zip(copy["series_id"], copy["frequency"], strict=True)])
    return copy.assign(known_on=pd.NaT), copy["period"].to_numpy() >= unpublished


@pytest.mark.parametrize("kind", ["real-time", "pseudo-real-time"])
def test_changing_every_later_observation_leaves_every_step_as_it_was(economy, tmp_path, kind):
    rows = economy.delivery.observations
    rows, later = (rows, rows["known_on"] > pd.Timestamp(DAY)) if kind == "real-time" else as_copy(rows)
    scrambled = rows["value"] * np.where(later, np.random.default_rng(0).uniform(1.01, 1.05, len(rows)), 1)
    stores = [Store(tmp_path / f"{name}.duckdb") for name in ("true", "scrambled")]
    for store, values in zip(stores, (rows["value"], scrambled), strict=True):
        store.add(replace(economy.delivery, observations=rows.assign(value=values)))

    true, changed = (compute(store, DAY) for store in stores)
    assert true.vintage.kind == kind
    assert true.results == changed.results
    assert compute(stores[0], LATER).growth.gdp != compute(stores[1], LATER).growth.gdp


def test_a_model_that_has_seen_other_days_gives_exactly_the_numbers_of_a_fresh_one(simulated_history):
    days = simulated_history.calendar.release_days(date(2024, 7, 24), date(2024, 8, 8))
    model = Model()
    for day in [*days, DAY]:
        vintage = simulated_history.as_of(day)
        assert model.run(vintage).results == Model().run(vintage).results
