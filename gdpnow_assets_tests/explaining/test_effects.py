"""The figures that a release lists, and the names that causes get, on real data."""

from datetime import date, timedelta

import numpy as np
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.explaining.attribution import _grouped
from gdpnow_assets.explaining.figures import figure_settings
from gdpnow_assets.explaining.news import explain
from gdpnow_assets.explaining.releases import releases_between
from gdpnow_assets.model.judgment.expectations import model_forecasts
from gdpnow_assets.model.judgment.settings import judgment_settings
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.wiring import keys
from gdpnow_assets_tests.explaining.accounting import large_moves


@pytest.fixture(scope="module")
def mixed(imported):
    """Revised copies, with true vintages of the headline series and month-end snapshots of others."""
    vintages = ("vintages/headline-series.parquet", "vintages/fred-md.parquet")
    return imported("monthly", "nipa-2026", "release-dates.csv", *vintages).history()


def news_of(history, day):
    day = date.fromisoformat(day)
    return {news.release: news for news in explain(history, day - timedelta(1), day, effects=True).news}


def figures_of(news):
    return {figure.series_id: figure for effect in news.effects for figure in effect.figures}


def updates_of(history, day):
    old, new = (history.as_of(date.fromisoformat(day) - timedelta(back)) for back in (1, 0))
    return {update.release: update for update in releases_between(old, new, history.calendar, "ism_manufacturing")}


def test_the_listed_figures_give_the_sign_and_most_of_the_size_of_a_sample_of_large_moves(real_store):
    moves = list(large_moves(real_store("nipa-2017").history(), date(2017, 5, 29), date(2017, 5, 31)))
    assert {"advance_inventories", "personal_income"} <= {move.news.release for move in moves}
    assert all(share > 0.5 for move in moves for share in move[1:])


def test_the_surveys_are_ranked_by_effect_with_units_and_nothing_is_credited_to_ism(mixed):
    day = news_of(mixed, "2023-08-01")
    sizes = [abs(effect.points) for effect in day["month_end"].effects]
    first = day["month_end"].effects[0]
    assert sizes == sorted(sizes, reverse=True)
    assert np.sign(first.points) == np.sign(first.figures[0].value - first.figures[0].expected)
    assert "Philadelphia Fed" in str(first.figures[0]) and "(diffusion index" in str(first.figures[0])
    assert day["factor_month"].impact and not any("ISM" in news.title for news in day.values())


def test_figures_that_waited_for_the_factor_are_listed_on_the_day_it_reads_them(mixed):
    news = news_of(mixed, "2023-10-02")["factor_month"]
    figure = figures_of(news)["GACDFSA066MSFRBPHI"]
    assert (figure.period, figure.value) == ("2023-09", -13.5)  # as the Philadelphia Fed printed it on September 21
    assert sum(effect.points for effect in news.effects) / news.impact > 0.5


def test_a_revised_copys_new_month_is_not_taken_for_a_revision(mixed):
    """The model reads the copy of retail sales here, so the revision of their true vintage cannot move it."""
    news = news_of(mixed, "2023-10-17")["retail_sales"]
    control = figures_of(news)["nominal_retail_control_goods"]
    assert "RSAFS" in news.revised and news.due_to("revisions") == 0
    assert np.sign(control.value - control.expected) == np.sign(news.impact)
    assert control.unit == "millions of dollars"


def test_unadjusted_outlays_are_in_dollars_as_the_treasury_printed_them(mixed):
    outlays = figures_of(news_of(mixed, "2023-10-20")["treasury_statement"])["MTSO133FMS"]
    assert "2023-09: 638,455 (millions of dollars), expected " in str(outlays) and "%" not in str(outlays)
    assert outlays.expected == pytest.approx(outlays.value, rel=0.25)


def test_a_month_end_snapshot_is_no_release(mixed):
    saturday = updates_of(mixed, "2023-09-30")
    assert list(saturday) == ["data_update"] and ("USCONS", "M") in saturday["data_update"].extended
    thursday = updates_of(mixed, "2023-08-31")
    assert "employment" not in thursday and ("USCONS", "M") in thursday["data_update"].extended


def test_a_third_estimate_a_day_ahead_of_its_rule_is_not_called_the_advance_estimate(imported):
    updates = updates_of(imported("monthly", "nipa-2017", "vintages/nipa-2016-2017.parquet").history(), "2017-06-29")
    assert ("A191RX", "Q") in updates["gdp_third"].revised and "gdp" not in updates


def test_a_release_that_hardly_moves_the_nowcast_costs_no_further_run(simulated_history, monkeypatch):
    runs, run = [], Model.run
    monkeypatch.setattr(Model, "run", lambda *args, **options: runs.append(1) or run(*args, **options))
    counts = []
    for effects in (False, True):
        (news,) = explain(simulated_history, date(2026, 8, 19), date(2026, 8, 20), effects=effects).news
        counts.append(len(runs) - sum(counts))
    assert counts[0] == counts[1] and [effect.points for effect in news.effects] == [None]


def test_every_name_in_the_settings_is_in_the_catalog(simulated_history):
    catalog, settings = load_catalog(), figure_settings()
    groups = {group.title: group for group in _grouped(list(catalog.series))}
    for declared in settings.groups:
        members = {f"Q.{name}" if frequency == "Q" else name for name, frequency in groups[declared.title].members}
        assert set(declared.show) <= members | set(catalog.indicators), declared.title
    forecasts = model_forecasts(Model().run(simulated_history.as_of(date(2026, 8, 20))))
    for name, source in judgment_settings().forecast_by.items():
        assert (name, "M") in catalog.series and (source in catalog.consumption or keys.indicator(source) in forecasts)
