"""A user's regressors, given series that are copies of the truth, so that the right answers are known."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import NOTHING, TimeSeries
from gdpnow_assets.datatypes.vintage import Observed
from gdpnow_assets.detail import build_detail
from gdpnow_assets.health import assess
from gdpnow_assets.model.display import describe_step
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.pooling.nowcast import PooledModel
from gdpnow_assets.model.wiring import keys, model_graph
from gdpnow_assets.runtime.additions import read_additions, using
from gdpnow_assets.runtime.home import Home
from gdpnow_assets_tests.own_files import write_catalog

DAY, SINCE = date(2026, 9, 8), pd.Period("2016-01", "M").ordinal
GROUP, TRUCKS = "real_pce_other_services", keys.bridge("equipment", "trucks")
FILE = """
[series]
CARDS = { title = "Cards", release = "employment" }
FLEET = { title = "Fleet orders", release = "employment" }
ABSENT = { title = "Never imported", release = "employment" }
[indicators]
cards = { title = "Card spending", formula = "CARDS" }
fleet = { title = "Fleet orders", formula = "lag(FLEET, 1)" }
absent = { title = "Never imported", formula = "ABSENT" }
[regressors]
pce_services.other = ["absent", "cards"]
equipment.trucks = ["fleet"]
equipment.total = ["fleet"]
ipp.software = ["absent"]
[factor]
log_difference = ["FLEET", "ABSENT"]
"""


@pytest.fixture(scope="module")
def standard(simulated_history):
    return Model().run(simulated_history.as_of(DAY))


@pytest.fixture(scope="module")
def additions(tmp_path_factory):
    write_catalog(home := Home(tmp_path_factory.mktemp("own")), FILE)
    return read_additions(home)


@pytest.fixture(autouse=True)
def _in_force(additions):
    with using(additions):
        yield


@pytest.fixture(scope="module")
def own(standard, additions):
    """Cards are the group itself, with one more month that is up 3 percent. Fleet orders are noise."""
    group = standard.values[keys.indicator(GROUP)].values
    cards = group.followed_by(group.values[-1:] * 1.03).since(SINCE)
    noise = np.exp(np.random.default_rng(0).normal(0, 0.01, len(cards)).cumsum())
    invented = {"CARDS": cards, "FLEET": TimeSeries("M", SINCE, noise), "ABSENT": NOTHING}
    series = {SeriesKey(name, "M"): Observed(values, cards.stop) for name, values in invented.items()}
    with using(additions):
        return Model().run(replace(standard.vintage, series={**standard.vintage.series, **series}))


def test_a_month_that_only_the_users_series_has_follows_it(own):
    forecast = own.values[keys.monthly_forecast(GROUP)]
    assert forecast.own_coefficients == pytest.approx({"cards": 1})
    first, second = np.exp(forecast.values.growth().since(forecast.forecast.start).values)
    assert first == pytest.approx(1.03)
    assert second != pytest.approx(1.03, abs=0.005)  # the series says nothing of September
    assert "and from Card spending" in describe_step(keys.monthly_forecast(GROUP), own).sentence


def test_the_detail_shows_a_users_regressors_and_marks_the_model(own, simulated_history):
    detail = build_detail(PooledModel().run(own), simulated_history.calendar, None)
    records = detail.records()
    cards = [month for month in records["months"] if month["name"] == "Card spending" and month["period"] == "2026-08"]
    assert cards[-1]["value"] == pytest.approx(3)
    coefficients = [term["coefficient"] for term in records["equations"] if term["name"] == "Fleet orders"]
    assert coefficients == [own.values[TRUCKS].coefficients["fleet"]]
    assert "standard model" in detail.caveats[0]


def test_a_short_series_joins_a_bridge_without_undoing_its_weights_or_shortening_its_history(own, standard):
    before, after = standard.values[TRUCKS], own.values[TRUCKS]
    assert list(after.coefficients) == [*before.coefficients, "fleet"]
    assert after.fitted.start == before.fitted.start


def test_a_missing_series_leaves_its_bridge_as_it_was(own, standard):
    key = keys.bridge("ipp", "software")
    assert list(own.values[key].coefficients) == list(standard.values[key].coefficients)


def test_the_summary_says_which_additions_were_not_used_and_why(own, standard):
    uses = [(use["name"], use["why_unused"]) for use in own.summary()["additions"]["uses"]]
    lacks, split = "the store lacks ABSENT", "the data split this component into core, computers, trucks, autos"
    assert uses == [
        *[("absent", lacks), ("cards", None), ("fleet", None), ("fleet", f"{split}, used_vehicles, aircraft")],
        *[("absent", lacks), ("FLEET", None), ("ABSENT", lacks)],
    ]
    assert own.values[keys.FACTOR].series_used == standard.values[keys.FACTOR].series_used + 1


def test_health_and_every_steps_description_take_them_in(own):
    assert any("ABSENT" in concern["what"] for concern in assess(own).to_dict()["concerns"])
    assert all(describe_step(key, own).sentence for key, step in model_graph().steps.items() if step.group)
