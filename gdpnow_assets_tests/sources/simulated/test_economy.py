"""The simulated economy keeps the promises that the other tests lean on."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.ar_model import AutoReg

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import overlap, stack, total
from gdpnow_assets.errors import InputError
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.sources.simulated import FIRST_VINTAGE, LAST_DAY, simulate
from gdpnow_assets.sources.simulated.sectors import Sectors
from gdpnow_assets.sources.simulated.shocks import FACTOR_RHO

CATALOG = load_catalog()
ESTIMATES = {"gdp": "GDP_GROWTH_ADVANCE", "gdp_second": "GDP_GROWTH_SECOND", "gdp_third": "GDP_GROWTH_THIRD"}
SPRING = pd.Period("2026Q2").ordinal
AGGREGATES = {
    "Y001RC": "B985RC Y006RC Y020RC",
    "B009RC": "W001RC C307RC W003RC E318RC W004RC",
    "W001RC": "W031RC W032RC W036RC W037RC W038RC W039RC",
    "A011RC": "A943RC A863RC B013RC",
    "A823RC": "A824RC A825RC",
    "A824RC": "B4080C W090RC B432RC A998RC A725RC A489RC -W088RC -W089RC A808RC Y050RC Y052RC",
    "A991RC": "B251RC B986RC W140RC -W144RC -W145RC",
    "A829RC": "A991RC A799RC",
    "A191RC": "DGDSRC DSERRC Y033RC Y001RC B009RC A011RC A823RC A829RC A253RC A646RC -A255RC -B656RC A014RC",
}


@pytest.fixture(scope="module", params=ESTIMATES)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def known(simulated_history, release):
    """Each series as it stood on the day of one of 2026Q2's three estimates."""
    vintage = simulated_history.as_of(simulated_history.calendar.day_of(release, SPRING))
    return {key: observed.values for key, observed in vintage.series.items()}


def prints(economy, series_id, period):
    rows = economy.delivery.observations
    return rows[(rows["series_id"] == series_id) & (rows["period"] == pd.Timestamp(period))]


def value_and_quantity(known, code):
    sign, code = (-1, code[1:]) if code.startswith("-") else (1, code)
    value, line = known[code, "Q"], CATALOG.lines.get(code)
    if line is None:
        return sign * value, sign * known[code[:-1] + "X", "Q"]
    return sign * value, sign * (known[line.quantity, "Q"] if line.quantity else value / known[line.price, "Q"])


def assert_chains(known, whole, parts):
    value, quantity = value_and_quantity(known, whole)
    pairs = [value_and_quantity(known, code) for code in parts.split()]
    values, quantities = (stack(side, value.start, value.stop) for side in zip(*pairs, strict=True))
    prices = values / quantities
    laspeyres = (prices[:-1] * quantities[1:]).sum(axis=1) / values[:-1].sum(axis=1)
    paasche = values[1:].sum(axis=1) / (prices[1:] * quantities[:-1]).sum(axis=1)
    assert value.values == pytest.approx(values.sum(axis=1), rel=1e-12)
    assert (quantity / quantity.lag()).values == pytest.approx(np.sqrt(laspeyres * paasche), rel=1e-12)


def test_it_publishes_every_raw_series_of_the_catalog_and_the_growth_estimates(economy):
    published = set(map(tuple, economy.delivery.observations[["series_id", "frequency"]].drop_duplicates().to_numpy()))
    raw = {key for key in CATALOG.series if key.series_id not in CATALOG.indicators}
    assert published == set(economy.truth) == raw | {(name, "Q") for name in ESTIMATES.values()}


def test_a_series_that_no_sector_defines_is_named():
    with pytest.raises(LookupError, match="NEWSERIESX"):
        Sectors(CATALOG, 0).figures(SeriesKey("NEWSERIESX", "M"))


@pytest.mark.parametrize("whole", AGGREGATES)
def test_each_estimate_adds_up_and_is_the_fisher_chain_of_its_parts(known, whole):
    assert_chains(known, whole, AGGREGATES[whole])


def test_inventory_stocks_chain_to_the_total_and_its_change_is_investment(economy):
    stocks = {
        (f"{code}RX", "Q"): economy.truth[f"{code}RX", "M"].quarter_end() for code in ("N377", "N378", "N802", "N382")
    }
    assert_chains({**economy.truth, **stocks}, "A371RC", "N377RC N378RC N802RC N382RC N805RC N238RC N385RC B372RC")
    assert 4 * economy.truth["A371RX", "Q"].change().values == pytest.approx(economy.truth["A014RX", "Q"].values[1:])


def test_the_published_growth_is_that_of_the_days_real_gdp(economy, simulated_history, known, release):
    rows = prints(economy, ESTIMATES[release], "2026-04-01")
    (row,) = rows.itertuples()
    before, after = known["A191RX", "Q"].values[-2:]
    assert row.known_on.date() == simulated_history.calendar.day_of(release, SPRING)
    assert row.value == pytest.approx(100 * ((after / before) ** 4 - 1))


@pytest.mark.parametrize("code", ["DGDSRC", "DGDSRA", "DSERRC", "DSERRA"])
def test_monthly_consumption_averages_to_quarterly_in_every_estimate(simulated_history, release, code):
    day = simulated_history.calendar.day_of(release, SPRING)
    vintage = simulated_history.as_of(simulated_history.calendar.upcoming("personal_income", day - timedelta(days=1)))
    months, quarters = (vintage.series[code, frequency].values for frequency in "MQ")
    assert months.quarterly_mean().values == pytest.approx(quarters.values, rel=1e-12)


def test_gold_is_in_both_measures_of_monthly_imports_and_not_in_gdp(economy):
    census = total([economy.truth[f"IDS0182_M{kind}_CENSUS_SA", "M"] for kind in range(6)])
    payments, gold = economy.truth["BOPGIMP", "M"], economy.truth["IDS0182_MNMGLD_BOP_SA", "M"]
    winter, accounts = pd.Period("2025Q1").ordinal, economy.truth["A255RC", "Q"].growth()
    assert (payments / census).values == pytest.approx(1, abs=0.02)
    assert (payments.quarterly_mean().growth() - accounts).at(winter) > 0.05
    assert ((payments - gold).quarterly_mean().growth() - accounts).at(winter) == pytest.approx(0, abs=0.01)


def test_its_size_is_that_of_the_united_states(economy):
    def in_2017(code, frequency):
        return economy.truth[code, frequency].to_pandas()["2017"].mean()

    assert in_2017("A191RC", "Q") == pytest.approx(19_600_000, rel=0.02)
    assert in_2017("PAYEMS", "M") == pytest.approx(146_600, rel=0.02)
    growth = economy.truth["GDP_GROWTH_THIRD", "Q"].values
    assert (growth.mean(), growth.std()) == pytest.approx((2.3, 2.1), abs=0.4)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_only_signed_series_are_ever_negative(seed):
    sectors = Sectors(CATALOG, seed)
    unsigned = [
        key for key, series in CATALOG.series.items() if not series.signed and key.series_id not in CATALOG.indicators
    ]
    assert [key for key in unsigned if not (sectors.figures(key) > 0).all()] == []


def test_each_series_ends_where_the_calendar_says_on_any_day(simulated_history):
    for day in (FIRST_VINTAGE, date(2019, 2, 1), LAST_DAY):
        for key, observed in simulated_history.as_of(day).series.items():
            if observed.values:
                assert observed.values.stop == simulated_history.calendar.visible(CATALOG.series[key], day), key


def test_a_figure_is_printed_revised_twice_and_then_true(economy):
    rows = prints(economy, "WHLSLRIMSA", "2026-03-01")
    assert rows["known_on"].dt.strftime("%F").tolist() == ["2026-04-27", "2026-05-11", "2026-06-09"]
    assert rows["value"].is_unique
    assert rows["value"].iloc[-1] == economy.truth["WHLSLRIMSA", "M"].to_pandas()["2026-03"]


def test_october_2025_is_missing_from_the_cpis_alone(simulated_history):
    series = simulated_history.as_of(LAST_DAY).series
    holes = {
        key: observed.values.to_pandas().pipe(lambda s: list(s.index[s.isna()])) for key, observed in series.items()
    }
    cpis = [key for key, entry in CATALOG.series.items() if entry.release == "cpi"]
    assert {key: months for key, months in holes.items() if months} == {key: [pd.Period("2025-10")] for key in cpis}


def test_a_longer_economy_begins_with_the_shorter_one(economy):
    longer = simulate(through=date(2027, 6, 30)).delivery.observations
    published = longer["known_on"] <= pd.Timestamp(LAST_DAY)
    pd.testing.assert_frame_equal(longer[published].reset_index(drop=True), economy.delivery.observations)
    assert longer["known_on"].max() == pd.Timestamp("2027-06-30")


def test_the_factor_is_an_ar3_with_unit_variance(economy):
    assert AutoReg(economy.factor.values, 3).fit().params[1:] == pytest.approx(FACTOR_RHO, abs=0.1)
    assert economy.factor.values.std() == pytest.approx(1, abs=0.02)


def test_another_seed_is_another_economy(economy):
    other = Sectors(CATALOG, 1).common.factor[-len(economy.factor) :]
    assert abs(np.corrcoef(other, economy.factor.values)[0, 1]) < 0.3


@pytest.mark.parametrize("arguments", [{"seed": -1}, {"through": date(2013, 12, 31)}, {"through": date(2031, 1, 1)}])
def test_an_economy_that_cannot_be_made_is_refused(arguments):
    with pytest.raises(InputError):
        simulate(**arguments)


def test_on_the_last_day_the_model_takes_no_fallback_and_finds_the_factor(simulated_history, economy):
    nowcast = Model().run(simulated_history.as_of(LAST_DAY))
    assert (str(nowcast.quarter), nowcast.fallbacks) == ("2026Q3", [])
    assert simulated_history.calendar.upcoming("gdp", LAST_DAY) == LAST_DAY + timedelta(days=1)
    factors = [nowcast.values["factor"].values, economy.factor]
    assert np.corrcoef(stack(factors, *overlap(factors)).T)[0, 1] > 0.9


def test_the_nowcast_is_good_but_imperfect_and_improves_through_the_quarter(simulated_history, economy):
    model, actual, errors = Model(), economy.truth["GDP_GROWTH_ADVANCE", "Q"], {85: [], 1: []}
    for quarter in pd.period_range("2023Q1", "2024Q4", freq="Q"):
        for days, found in errors.items():
            day = simulated_history.calendar.day_of("gdp", quarter.ordinal) - timedelta(days=days)
            found.append(model.run(simulated_history.as_of(day)).growth.gdp - actual.at(quarter.ordinal))
    early, late = (np.sqrt(np.mean(np.square(found))) for found in errors.values())
    assert 0.3 < late < 1.0 < early
