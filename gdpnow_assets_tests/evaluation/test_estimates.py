"""BEA's early estimates: on made-up vintages, and each real source against another."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.datatypes.delivery import OBSERVATION_COLUMNS, Delivery
from gdpnow_assets.evaluation.estimates import gdp_estimates
from gdpnow_assets.evaluation.outcomes import read_outcomes
from gdpnow_assets.store import Store

PHILADELPHIA, PRINTED = (
    "vintages/philadelphia-fed.parquet",
    "more/benchmarks/contributions-first-three-estimates.parquet",
)


def add(store, origin, *rows):
    table = pd.DataFrame([(name, "Q", *rest) for name, *rest in rows], columns=OBSERVATION_COLUMNS)
    store.add(Delivery(origin, table.astype({"period": "M8[s]", "known_on": "M8[s]"})))


def estimates(store, *options):
    return gdp_estimates(store, store.history().calendar, *options).apply(tuple, axis=1).to_dict()


@pytest.fixture
def store(tmp_path):
    """2017Q2 grows 1 percent, then 2; the advance estimate comes with a new base year."""
    store = Store(tmp_path / "gdpnow.duckdb")
    add(
        store,
        "vintages",
        ("GDPC1", "2017-01-01", "2017-06-29", 50.0),
        ("GDPC1", "2017-01-01", "2017-07-28", 100.0),
        ("GDPC1", "2017-04-01", "2017-07-28", 101.0),
        ("GDPC1", "2017-04-01", "2017-08-30", 102.0),
    )
    return store


def test_growth_is_read_within_one_vintage_and_a_missing_release_is_not_made_up(store):
    assert estimates(store) == {"2017Q2": (pytest.approx(4.060401), date(2017, 7, 28))}
    assert estimates(store, "second") == {"2017Q2": (pytest.approx(8.243216), date(2017, 8, 30))}
    assert gdp_estimates(store, store.history().calendar, "third").empty


def test_an_estimate_is_unknown_before_its_day_and_no_later_figure_changes_it(store):
    before = estimates(store)
    assert gdp_estimates(store, store.history().calendar, "advance", date(2017, 7, 27)).empty
    add(store, "later", ("GDPC1", "2017-01-01", "2017-08-01", 100.0), ("GDPC1", "2017-04-01", "2017-08-01", 150.0))
    assert estimates(store) == before


def test_a_source_that_gives_only_what_changed_is_read_over_the_one_before(store):
    add(store, "changes", ("GDPC1", "2017-07-01", "2017-10-27", 102 * 1.01))
    assert estimates(store)["2017Q3"] == (pytest.approx(4.060401), date(2017, 10, 27))


def test_a_mid_month_snapshot_holds_the_estimate_before_it_and_not_the_one_two_weeks_on(store):
    add(store, "matrix", ("A191RL", "2016-10-01", "2017-02-15", 1.9))
    assert estimates(store)["2016Q4"] == (1.9, date(2017, 2, 15))
    assert "2016Q4" not in estimates(store, "second")


def test_a_release_a_day_after_the_calendars_rule_is_dated_by_its_vintage(store):
    add(store, "vintages", ("A191RL", "2013-04-01", "2013-07-31", 1.7))
    assert estimates(store)["2013Q2"] == (1.7, date(2013, 7, 31))


def test_a_fetch_on_the_eve_does_not_hide_the_estimate_that_a_fetch_brings_a_day_late(store):
    add(store, "fetched", ("A191RL", "2012-10-01", "2013-04-25", 0.4), ("A191RL", "2013-01-01", "2013-05-01", 2.5))
    assert estimates(store)["2013Q1"] == (2.5, date(2013, 5, 1))


def test_a_first_fetch_shortly_before_a_later_estimate_is_not_taken_for_it(store):
    add(store, "fetched", ("A191RL", "2013-01-01", "2013-05-24", 2.5), ("A191RL", "2013-01-01", "2013-06-20", 2.4))
    assert "2013Q1" not in estimates(store, "second") | estimates(store, "third")
    add(store, "fetched", ("A191RL", "2013-01-01", "2013-06-28", 1.8))
    assert estimates(store, "third")["2013Q1"] == (1.8, date(2013, 6, 28))


def test_a_revision_shortly_before_the_rules_day_is_the_estimate_after_the_one_that_it_revises(store):
    add(store, "vintages", ("A191RL", "2013-01-01", "2013-04-26", 2.5), ("A191RL", "2013-01-01", "2013-05-24", 2.4))
    assert estimates(store, "second")["2013Q1"] == (2.4, date(2013, 5, 24))


def test_an_empty_store_has_no_estimates(tmp_path):
    store = Store(tmp_path / "gdpnow.duckdb")
    assert gdp_estimates(store, store.history().calendar).empty


@pytest.fixture(scope="module")
def real(imported):
    """For each source of early estimates, a store of it and the accounts of 2017."""
    names = (PHILADELPHIA, PRINTED, "vintages/nipa-2016-2017.parquet", "benchmarks/gdp-first-second-third.xlsx")
    return {name: imported("nipa-2017", name) for name in names}


def outcomes(store, first, last, against="advance", known_by=None):
    return read_outcomes(store, store.history(), pd.period_range(first, last, freq="Q").astype(str), against, known_by)


@pytest.mark.parametrize("name", ["advance", "second", "third"])
def test_vintages_give_the_estimates_that_the_philadelphia_fed_lists(real, name):
    listed, levels, rates = (
        gdp_estimates(real[file], real[file].history().calendar, name)["growth"].loc["2004Q1":"2015Q4"]
        for file in ("benchmarks/gdp-first-second-third.xlsx", PHILADELPHIA, PRINTED)
    )
    # BEA prints growth to one decimal.
    assert levels.to_dict() == pytest.approx(listed.to_dict(), abs=0.06)
    assert rates.to_dict() == pytest.approx(listed.to_dict(), abs=0.06)


def test_printed_contributions_are_scored_against_and_add_up_to_that_estimate(real):
    found = outcomes(real[PRINTED], "2013Q2", "2015Q4")
    assert found.contributions_against == "advance"
    assert found.contributions.loc["2014Q1", ["pce", "inventories", "gdp"]].tolist() == [2.04, -0.57, 0.1]
    parts = found.contributions.drop(columns="gdp").sum(axis=1)
    np.testing.assert_allclose(parts, found.contributions["gdp"], atol=0.05 + 8 * 0.005)


def test_a_line_that_did_not_exist_yet_is_left_out_and_the_others_are_kept(real):
    found = outcomes(real[PRINTED], "2012Q1", "2013Q4", "second")
    assert found.contributions_against == "latest"
    assert found.components["component"].value_counts()[["equipment", "inventories"]].tolist() == [3, 8]


def test_chained_dollars_approximate_the_printed_contributions_and_say_so(real):
    chained, printed = (outcomes(real[name], "2004Q1", "2015Q4") for name in (PHILADELPHIA, PRINTED))
    assert (set(chained.components["source"]), chained.contributions_against) == ({"chained_dollars"}, "latest")
    pairs = chained.components.merge(printed.components, on=["quarter", "component"])
    gaps = ((pairs["contribution_x"] - pairs["contribution_y"]) ** 2).groupby(pairs["component"]).mean() ** 0.5
    assert len(gaps) == 11
    assert gaps.max() < 0.1
    growth = chained.components.set_index(["quarter", "component"])["growth"]
    assert growth["2014Q1", "pce"] == pytest.approx(3.0, abs=0.05)  # BEA's release of 2014-04-30
    assert np.isnan(growth["2014Q1", "inventories"])


def test_true_accounts_give_every_component_of_the_estimates_known_by_then(real):
    found = outcomes(real["vintages/nipa-2016-2017.parquet"], "2016Q3", "2016Q4", "second", date(2017, 2, 27))
    assert (found.contributions_against, list(found.contributions.index)) == ("second", ["2016Q3"])
    assert set(found.components["source"]) == {"accounts"}
    growth = found.components.set_index(["quarter", "component"])["growth"]
    assert growth["2016Q3", "pce"] == pytest.approx(2.8, abs=0.05)  # BEA's release of 2016-11-29


def test_vintages_of_gdp_alone_do_not_pass_revised_components_off_as_early_ones(real_data, imported):
    store = imported("nipa-2017")
    rows = pd.read_parquet(real_data / "vintages/nipa-2016-2017.parquet", filters=[("series_id", "==", "A191RX")])
    add(store, "gdp", *rows[["series_id", "date", "realtime_start", "value"]].itertuples(index=False))
    found = outcomes(store, "2016Q4", "2016Q4")
    assert found.growth["2016Q4"] == pytest.approx(1.9, abs=0.05)
    assert (found.contributions_against, len(found.components)) == ("latest", 0)
