"""Consumption, and the source data that come out before it (K1 to K5)."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
import statsmodels.api as sm

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.timeseries import stack
from gdpnow_assets_tests.model.workbench import bumped, edited, eve, month, quarter, raw, result, rmse, run, without

AUGUST, SEPTEMBER = month("2026-08"), month("2026-09")
TO_DATE = ["core_retail", "food_services", "new_vehicles", "utilities"]
TRAVEL = [("travel_abroad", "DUSTRX", "ITMTAEM133S"), ("foreign_travel", "DFTURX", "ITXTAEM133S")]


@pytest.fixture(scope="module")
def today(vintage):
    return run(vintage, "bottom_up/pce_goods", "bottom_up/pce_services")


@pytest.fixture(scope="module")
def hindsight(vintage, economy):
    """The model with the final figures for all of the quarter's PCE, and so no revision left to foretell."""
    vintage = replace(vintage, earlier={key: vintage.series[key] for key in vintage.earlier})
    names = [key.series_id for key, series in load_catalog().series.items() if series.release == "personal_income"]
    final = {name: economy.truth[name, "M"].before(SEPTEMBER + 1) for name in names if name.isupper()}
    return run(
        edited(vintage, **final), "bottom_up/pce_goods", "bottom_up/pce_services", "indicator/real_pce_core_retail"
    )


@pytest.fixture(scope="module")
def eves(simulated_history):
    """For each of some months, the model on the day before its PCE comes out."""
    keys = [f"indicator/{group}_to_date" for group in TO_DATE]
    months = range(month("2024-07"), month("2025-07"))
    return {period: run(eve(simulated_history, "personal_income", period), *keys) for period in months}


def growth_to_date(values, group):
    return values[f"indicator/{group}_to_date"].values.growth()


def regress(y, *x):
    span = month("2000-01"), y.stop
    return sm.OLS(y.window(*span), sm.add_constant(stack(x, *span))).fit().params


@pytest.mark.parametrize(("component", "line"), [("pce_goods", "DGDSRA"), ("pce_services", "DSERRA")])
def test_with_every_month_published_the_groups_add_up_to_beas_growth(hindsight, economy, component, line):
    actual = economy.truth[line, "Q"].growth().at(quarter("2026Q3"))
    assert hindsight[f"bottom_up/{component}"].fitted.values == pytest.approx([actual], abs=1e-4)


def test_shares_are_those_of_last_quarters_spending_with_foreign_visitors_subtracted(today, vintage):
    def spring(code):
        return raw(vintage, code).quarterly_mean().at(quarter("2026Q2"))

    shares = today["bottom_up/pce_services"].shares
    assert shares["utilities"] == pytest.approx(spring("DELGRC") / spring("DSERRC"))
    assert shares["foreign_travel"] == pytest.approx(-spring("DFTURC") / spring("DSERRC"))


@pytest.mark.parametrize("group", TO_DATE)
def test_source_data_anticipate_the_next_month_better_than_no_change(eves, hindsight, group):
    actual = hindsight[f"indicator/real_pce_{group}"].values.growth()
    errors = [growth_to_date(values, group).at(period) - actual.at(period) for period, values in eves.items()]
    assert rmse(errors) < rmse(actual.take(np.array(list(eves))))


def test_the_month_that_pce_lacks_is_sales_growth_less_cpi_inflation(today, vintage):
    expected = (raw(vintage, "RSFSDP") / raw(vintage, "CUSR0000SEFV")).growth().at(SEPTEMBER)
    assert growth_to_date(today, "food_services").at(SEPTEMBER) == pytest.approx(expected)


def test_each_cpi_deflates_retail_sales_by_its_share_of_the_control_goods(today, vintage):
    dearer = edited(vintage, CUSR0000SAF11=bumped(raw(vintage, "CUSR0000SAF11"), "2026-09", np.exp(0.01)))
    moved = growth_to_date(run(dearer, "indicator/core_retail_to_date"), "core_retail")
    share = raw(vintage, "DFXARC").at(AUGUST) / today["indicator/nominal_pce_core_retail"].values.at(AUGUST)
    assert (moved - growth_to_date(today, "core_retail")).at(SEPTEMBER) == pytest.approx(-0.01 * share)


@pytest.mark.parametrize("services", ["CUSR0000SAH3", "CUSR0000SERA"])
def test_a_cpi_that_holds_services_does_not_deflate_retail_control(today, vintage, services):
    dearer, key = (
        edited(vintage, **{services: bumped(raw(vintage, services), "2026-09", 1.05)}),
        "price/core_retail_price",
    )
    assert result(dearer, key).values == today[key].values


def test_the_cpis_do_not_overstate_the_real_inflation_of_retail_control(real_store):
    """A bias of 0.02 percent a month would be a quarter of a point a year, and the CPIs as they stand have 0.07."""
    history, key = real_store("nipa-2024").history(), "price/core_retail_price"
    actual = result(history.as_of(date(2023, 1, 1)), key).values.growth()
    errors = [
        result(eve(history, "personal_income", period), key).values.growth().at(period) - actual.at(period)
        for period in range(month("2012-01"), month("2020-01"))
    ]
    assert abs(100 * np.mean(errors)) < 0.02


def test_a_revision_to_retail_sales_passes_through_to_published_pce(today, vintage):
    sales = {name: raw(vintage, name) for name in ("RSAFS", "RSMVPD", "RSGASS", "RSBMGESD", "RSFSDP")}
    revised = edited(vintage, **{name: bumped(series, "2026-08", 1.01, lasting=True) for name, series in sales.items()})
    values = run(revised, "indicator/core_retail_to_date", "indicator/food_services_to_date")
    for group in ("core_retail", "food_services"):
        key = f"indicator/{group}_to_date"
        assert (values[key].values / today[key].values).values[-4:] == pytest.approx([1, 1, 1.01, 1.01])


def test_retail_revisions_foretell_the_revisions_to_pce(eves, economy):
    ours, published = [], []
    for period, values in eves.items():
        final = economy.truth["DPMBRX", "M"].at(period - 1)
        ours.append(values["indicator/food_services_to_date"].values.at(period - 1) - final)
        published.append(values["indicator/real_pce_food_services"].values.at(period - 1) - final)
    assert rmse(ours) < 0.8 * rmse(published)


def test_truck_sales_move_new_vehicles_by_trucks_share_of_spending(today, vintage):
    key = "indicator/new_vehicles_to_date"
    more = edited(vintage, LTRUCKSA=bumped(raw(vintage, "LTRUCKSA"), "2026-09", np.exp(0.1)))
    share = (raw(vintage, "DNWTRC") / raw(vintage, "DNMVRC")).at(AUGUST)
    moved = (result(more, key).values / today[key].values).log().at(SEPTEMBER)
    assert moved == pytest.approx(0.1 * share, rel=0.01)


def test_utilities_follow_a_regression_on_output_and_their_own_last_month(today, vintage):
    spending, output = raw(vintage, "DELGRX").growth(), raw(vintage, "IPUTIL").growth()
    expected = regress(spending, output, spending.lag()) @ [1, output.at(SEPTEMBER), spending.at(AUGUST)]
    assert growth_to_date(today, "utilities").at(SEPTEMBER) == pytest.approx(expected)


@pytest.mark.parametrize(("group", "line", "source"), TRAVEL)
def test_the_trade_report_replaces_the_last_month_of_travel_and_revises_the_one_before(
    simulated_history, today, vintage, group, line, source
):
    spending, trade = raw(vintage, line).growth(), raw(vintage, source).growth()
    revision = (trade - raw(simulated_history.as_of(date(2026, 9, 30)), source).growth()).at(AUGUST - 1)
    constant, slope = regress(spending, trade)
    assert revision != 0
    assert growth_to_date(today, group).values[-2:] == pytest.approx(
        [spending.at(AUGUST - 1) + slope * revision, constant + slope * trade.at(AUGUST)]
    )


@pytest.mark.parametrize(("group", "line", "source"), TRAVEL)
def test_travel_stands_as_published_until_the_trade_report(simulated_history, group, line, source):
    vintage = eve(simulated_history, "trade", AUGUST)
    assert raw(vintage, source).stop < raw(vintage, line).stop
    assert result(vintage, f"indicator/{group}_to_date").values == raw(vintage, line)


@pytest.mark.parametrize(("group", "line", "source"), TRAVEL)
def test_the_trade_report_brings_travel_closer_to_its_final_figure(simulated_history, economy, group, line, source):
    ours, published = [], []
    for period in range(month("2023-07"), month("2025-07")):
        vintage = simulated_history.as_of(simulated_history.calendar.day_of("trade", period))
        final = economy.truth[line, "M"].at(period)
        ours.append(result(vintage, f"indicator/{group}_to_date").values.at(period) - final)
        published.append(raw(vintage, line).at(period) - final)
    assert rmse(ours) < 0.9 * rmse(published)


def test_without_the_detail_of_travel_services_fall_back_to_two_groups(vintage):
    services = result(without(vintage, "DUSTRC", "DUSTRX", "DUSTRA"), "bottom_up/pce_services")
    assert list(services.shares) == ["food_services", "less_food"]
    assert services.fallbacks[0].endswith("used two groups")
