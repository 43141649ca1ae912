from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.datatypes.delivery import FORECAST_COLUMNS
from gdpnow_assets.evaluation.plan import advance_day
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import Store
from gdpnow_assets_tests.stores import copy_store


@pytest.fixture(scope="session")
def with_archive(economy):
    """The economy, and an Atlanta Fed that missed each advance estimate by a hair, 30 days before it."""
    rows, calendar = economy.delivery.observations, Calendar(load_catalog().releases)
    advance = rows[rows["series_id"] == "GDP_GROWTH_ADVANCE"].set_index("period")["value"]
    quarters = pd.period_range("2023Q2", "2024Q3", freq="Q")
    noise = np.random.default_rng(0).normal(0, 0.01, len(quarters))
    forecasts = [
        ("atlanta_fed", pd.Timestamp(advance_day(calendar, quarter) - timedelta(30)), quarter.start_time, "gdp", value)
        for quarter, value in zip(quarters, advance[quarters.start_time] + noise, strict=True)
    ]
    return replace(economy.delivery, forecasts=pd.DataFrame(forecasts, columns=FORECAST_COLUMNS))


@pytest.fixture(scope="session")
def shared_archive_store(with_archive, tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("archive") / "gdpnow.duckdb")
    store.add(with_archive)
    return store


@pytest.fixture
def archive_store(shared_archive_store):
    """A copy, as the home's own."""
    return copy_store(shared_archive_store.path, Home.locate())
