"""The monthly deflators (P1 to P6), against closed forms and the simulated accounts' own prices."""

from datetime import date

import numpy as np
import pytest
import statsmodels.api as sm

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.timeseries import stack
from gdpnow_assets_tests.model.workbench import bumped, edited, month, quarter, raw, result, rmse, run, without

IMPORT_LINES = ["B647RC", "A820RC", "B648RC", "B696RC", "A650RC", "B651RC", "A652RC"]
BUILDING_PPIS = ["PCU236211236211", "PCU236221236221", "PCU236223236223"]


def price(vintage, name):
    return result(vintage, f"price/{name}").values


def response(vintage, name, series_id, period):
    """The elasticity of a price's inflation in a month to a lasting rise in one series from that month."""
    dearer = edited(vintage, **{series_id: bumped(raw(vintage, series_id), period, np.exp(0.01), lasting=True)})
    return 100 * (price(dearer, name) / price(vintage, name)).growth().at(month(period))


def deflator(vintage, *lines):
    """Quarterly inflation of some lines of the accounts, weighted by their values."""
    values = [raw(vintage, code, "Q") for code in lines]
    prices = [
        dollars / raw(vintage, load_catalog().lines[code].index, "Q")
        for code, dollars in zip(lines, values, strict=True)
    ]
    weighted = [value.lag() * index.growth() for value, index in zip(values, prices, strict=True)]
    return sum(weighted[1:], weighted[0]) / sum(values[1:], values[0]).lag()


def spring(vintage, code):
    return raw(vintage, code, "Q").at(quarter("2026Q2"))


def test_a_price_not_yet_out_is_forecast_from_those_that_are(simulated_history):
    """In early October, oil has September and the import price of petroleum does not."""
    vintage, key = simulated_history.as_of(date(2026, 10, 5)), "deflator/petroleum_import_price"
    spike = edited(vintage, WTISPLC=bumped(raw(vintage, "WTISPLC"), "2026-09", 1.1))
    plain, shaken = (result(case, key) for case in (vintage, spike))
    assert str(plain.forecast.first) == "2026-09"
    assert (shaken.forecast / plain.forecast).values[0] == pytest.approx(1.1, abs=0.02)


def test_the_missing_october_is_forecast_until_november_is_out_and_then_filled(simulated_history):
    before, after = (run(simulated_history.as_of(date(2025, 12, day)), "deflator/cpi") for day in (17, 18))
    assert str(before["deflator/cpi"].forecast.first) == "2025-10"
    assert not before["price/cpi"].filled
    september, _, november = after["price/cpi"].values.values[-3:]
    assert after["price/cpi"].filled.to_pandas().to_dict() == {
        before["deflator/cpi"].forecast.first: pytest.approx(np.sqrt(september * november))
    }
    assert after["price/cpi"].fallbacks == ("CPIAUCSL: 2025-10 filled from the months either side",)


def test_seasonal_adjustment_takes_the_season_out_of_house_prices(vintage):
    def season(series):
        growth = series.growth().to_pandas()
        return growth.groupby(growth.index.month).mean().std()

    assert season(price(vintage, "new_home_sales_price")) < 0.05 * season(raw(vintage, "ASPNHSUS"))


@pytest.mark.parametrize(
    ("name", "lines", "bound"),
    [
        ("structures_price", ["W001RC", "C307RC", "W003RC", "W004RC"], 0.55),
        ("goods_import_price", ["A255RC"], 0.3),
        ("goods_export_price", ["A253RC"], 0.2),
        ("services_import_price", ["B656RC"], 0.9),
        ("services_export_price", ["A646RC"], 0.9),
    ],
)
def test_a_monthly_price_tracks_the_deflator_in_the_accounts(vintage, name, lines, bound):
    actual = deflator(vintage, *lines).since(quarter("1985Q1"))
    assert rmse((price(vintage, name).quarterly_mean().growth() - actual).values) < bound * actual.values.std()


def test_factory_prices_count_in_structures_by_last_quarters_share(vintage):
    buildings = sum(spring(vintage, code) for code in ("W001RC", "C307RC", "W003RC", "W004RC"))
    in_offices = response(vintage, "office_price", "PCU236211236211", "2026-08")
    expected = (spring(vintage, "C307RC") + in_offices * spring(vintage, "W031RC")) / buildings
    assert response(vintage, "structures_price", "PCU236211236211", "2026-08") == pytest.approx(expected)


def test_building_ppis_that_begin_late_are_backcast_from_beas_deflators(vintage):
    late = edited(vintage, **{name: raw(vintage, name).since(month("2006-06")) for name in BUILDING_PPIS})
    backcast, whole = (price(case, "structures_price") for case in (late, vintage))
    assert backcast.start == whole.start
    gap = (backcast / whole).quarterly_mean().growth().since(quarter("1985Q1"))
    assert np.abs(gap.values).max() < 1e-3


def test_without_the_detailed_lines_structures_fall_back_to_four_kinds(vintage):
    coarse = result(without(vintage, "W032RC", frequency="Q"), "price/structures_price")
    assert coarse.fallbacks[0].startswith("structures_price: lacks W032RC")
    actual = deflator(vintage, "W001RC", "C307RC", "W003RC", "W004RC").since(quarter("1985Q1"))
    assert rmse((coarse.values.quarterly_mean().growth() - actual).values) < 0.7 * actual.values.std()


def test_a_price_with_no_monthly_source_rises_as_its_deflator_did_over_the_past_year(vintage):
    past_year = deflator(vintage, "B935RC").values[-4:].sum()
    assert price(vintage, "computer_price").growth().since(month("2026-07")).values == pytest.approx(
        [past_year / 12] * 3
    )


def test_data_centers_are_priced_as_factories_and_warehouses_by_tornqvist_shares(vintage):
    span = month("2020-01"), month("2026-09")
    share = raw(vintage, "VIP_PRIV_DATA_CENTER") / raw(vintage, "PROFCONS")
    share = ((share + share.lag()) / 2).window(*span)
    factories, warehouses, offices = stack([raw(vintage, name).growth() for name in BUILDING_PPIS], *span).T
    expected = share * (factories + warehouses) / 2 + (1 - share) * offices
    assert price(vintage, "office_price").growth().window(*span) == pytest.approx(expected)


def test_before_2020_offices_have_the_office_ppi(vintage):
    start = month("2020-01")
    assert price(vintage, "office_price").before(start) == raw(vintage, "PCU236223236223").before(start)


def test_the_office_price_keeps_up_with_the_ppis_when_construction_is_a_month_behind(vintage):
    last_share = (raw(vintage, "VIP_PRIV_DATA_CENTER") / raw(vintage, "PROFCONS")).values[-1]
    assert response(vintage, "office_price", "PCU236221236221", "2026-09") == pytest.approx(last_share / 2)


@pytest.mark.parametrize(("index", "line"), [("IR0", "B647RC"), ("IR213COM", "B852RC"), ("IR4", "A652RC")])
def test_each_import_price_counts_by_last_quarters_share_of_imports(vintage, index, line):
    share = spring(vintage, line) / sum(spring(vintage, code) for code in IMPORT_LINES)
    assert response(vintage, "goods_import_price", index, "2026-09") == pytest.approx(share)


def test_the_price_of_services_imports_is_a_quarterly_regression_applied_to_months(vintage):
    inflation, goods = deflator(vintage, "B656RC"), price(vintage, "goods_import_price")
    past_year = sum((inflation.lag(lag) for lag in (2, 3, 4)), inflation.lag())
    sample = stack([inflation, goods.quarterly_mean().growth(), past_year], inflation.start, inflation.stop)
    constant, on_goods, on_past = sm.OLS(sample[:, 0], sm.add_constant(sample[:, 1:]), missing="drop").fit().params
    expected = (constant + on_past * past_year.at(quarter("2026Q3"))) / 3 + on_goods * goods.growth().values[-3:]
    assert price(vintage, "services_import_price").growth().values[-3:] == pytest.approx(expected)


def test_improvements_are_priced_by_houses_materials_and_pay_in_equal_parts(vintage):
    pay = raw(vintage, "ECICONCOM", "Q").growth().values[-4:].sum() / 12
    houses, materials = (raw(vintage, name).growth().values[-1] for name in ("CENSUS_PRICE_UC_FISHER", "WPUIP2321001"))
    assert price(vintage, "improvements_price").growth().values[-1] == pytest.approx((houses + materials + pay) / 3)
