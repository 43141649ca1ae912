from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.errors import InputError
from gdpnow_assets.explaining.news import CAUSES, explain
from gdpnow_assets.explaining.releases import releases_between
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.store.editions import Edition
from gdpnow_assets.store.record import Record, Vintages
from gdpnow_assets_tests.histories import altered, with_a_gap

RETAIL, PCE = SeriesKey("RSAFS", "M"), SeriesKey("DGDSRX", "M")
SATURDAY, SUNDAY = date(2026, 9, 19), date(2026, 9, 20)


def as_copy(history, key, stop=None):
    """The series as a revised copy with no vintages, perhaps ending early."""
    edition = history.edition(history.series[key], date(2026, 10, 29))
    copy = Edition(edition.periods, edition.values)
    return {key: Record(copy.before(np.datetime64(stop)) if stop else copy)}


def assert_adds_up(history, result, first, last, specs=(None, None)):
    """Against two fresh runs, in all and for each component and cause."""
    old, new = (
        Model().run(history.as_of(day), spec=spec).growth for day, spec in zip((first, last), specs, strict=True)
    )
    releases = result["releases"]
    assert result["change"] == pytest.approx(new.gdp - old.gdp, abs=1e-9)
    assert sum(one["impact"] for one in releases) == pytest.approx(new.gdp - old.gdp, abs=1e-9)
    assert sum(result[cause] for cause in CAUSES) == pytest.approx(new.gdp - old.gdp, abs=1e-9)
    for name, figure in new.components.items():
        moved = figure.contribution - old.components[name].contribution
        assert sum(one["components"][name] for one in releases) == pytest.approx(moved, abs=1e-9)


def release(result, name):
    return next(one for one in result["releases"] if one["release"] == name)


@pytest.fixture(scope="module")
def turn_of_quarter(simulated_history):
    """GDP, PCE, the ISM report and construction."""
    return explain(simulated_history, date(2026, 7, 29), date(2026, 8, 3)).to_dict()


def test_the_parts_add_up_across_a_change_of_quarter(simulated_history, turn_of_quarter):
    assert_adds_up(simulated_history, turn_of_quarter, date(2026, 7, 29), date(2026, 8, 3))
    assert turn_of_quarter["data"] == "simulated"


def test_the_change_of_quarter_is_the_gap_between_two_quarters_on_the_old_data(simulated_history, turn_of_quarter):
    eve, entry = simulated_history.as_of(date(2026, 7, 29)), turn_of_quarter["releases"][0]
    second, third = (Model().run(eve, pd.Period(quarter)).growth.gdp for quarter in ("2026Q2", "2026Q3"))
    assert entry["release"] == "change_of_quarter"
    assert entry["impact"] == pytest.approx(third - second) == turn_of_quarter["change_of_quarter"]
    assert "turns to 2026Q3" in entry["notes"][0]


def test_the_gdp_release_is_set_against_the_last_nowcast(simulated_history, turn_of_quarter):
    level = simulated_history.as_of(date(2026, 7, 30)).series["A191RX", "Q"].values.values
    gdp = release(turn_of_quarter, "gdp")["surprises"][0]
    assert (gdp["period"], gdp["expected"]) == ("2026Q2", turn_of_quarter["from"]["gdp"])
    assert gdp["actual"] == pytest.approx(100 * ((level[-1] / level[-2]) ** 4 - 1))


def test_the_factors_new_month_is_apart_from_isms_own_data_and_the_reset_by_pce_is_named(turn_of_quarter):
    month, ism = (release(turn_of_quarter, name) for name in ("factor_month", "ism_manufacturing"))
    assert (month["calendar"], ism["new_observations"]) == (month["impact"], ism["impact"]) and ism["impact"]
    assert "starts to read 2026-07" in month["notes"][0]
    assert "inferred from retail sales" in release(turn_of_quarter, "personal_income")["notes"][0]


def test_a_surprise_is_the_forecast_of_the_day_before_and_the_figure_that_came(simulated_history):
    eve, day = date(2026, 9, 3), date(2026, 9, 4)
    found = release(explain(simulated_history, eve, day).to_dict(), "employment")["surprises"]
    surprises = {one["name"]: one for one in found}
    path = Model().run(simulated_history.as_of(eve)).values["monthly_forecast/business_services_employment"].values
    jobs = simulated_history.as_of(day).series["USPBS", "M"].values.to_pandas()
    own = surprises["business_services_employment"]
    assert own["expected"] == pytest.approx(100 * path.to_pandas().pct_change()["2026-08"])
    assert own["actual"] == pytest.approx(100 * jobs.pct_change()["2026-08"])
    assert (own["basis"], surprises["PAYEMS"]["basis"]) == ("model", "reference")


def test_a_revision_alone_is_all_under_revisions(simulated_history):
    last = simulated_history.as_of(SATURDAY).series[RETAIL].values
    row = (
        np.array([last.last.start_time], "datetime64[D]"),
        np.array([SUNDAY], "datetime64[D]"),
        last.values[-1:] * 1.01,
    )
    record = simulated_history.records[RETAIL]
    history = altered(simulated_history, {RETAIL: replace(record, origins={**record.origins, "fix": Vintages(*row)})})
    result = explain(history, SATURDAY, SUNDAY, effects=True).to_dict()
    assert result["change"] > 0.05
    assert result["revisions"] == pytest.approx(result["change"], abs=1e-9)
    assert result["new_observations"] == 0
    assert [(one["release"], one["revised_series"]) for one in result["releases"]] == [("data_update", ["RSAFS"])]
    (figure,) = (one for one in result["releases"][0]["effects"][0]["figures"] if one["series_id"] == "RSAFS")
    assert (figure["replaces"], figure["value"]) == (last.values[-1], 1.01 * last.values[-1])


def test_a_release_that_falls_due_with_no_data_is_under_calendar(simulated_history):
    # Once they are overdue, remodelers' jobs are carried on by those of residential builders.
    remodelers, defense = (
        as_copy(simulated_history, SeriesKey(name, "M"), "2026-07-01") for name in ("CES2023611806", "CES9091911001")
    )
    history = altered(simulated_history, remodelers | defense)
    first, last = date(2026, 9, 3), date(2026, 9, 4)
    result = explain(history, first, last).to_dict()
    assert_adds_up(history, result, first, last)
    late = release(result, "employment_detail")
    assert late["calendar"] == late["impact"] != 0
    assert "fell due" in late["notes"][0]


def test_a_day_on_which_the_model_cannot_run_is_counted_with_the_next_and_said(simulated_history):
    history, friday = with_a_gap(simulated_history, SATURDAY, SUNDAY), date(2026, 9, 18)
    result = explain(history, friday, SUNDAY).to_dict()
    assert_adds_up(history, result, friday, SUNDAY)
    withdrawal, restoration = result["releases"]
    assert withdrawal["impact"] == 0 and "cannot run" in withdrawal["notes"][-1]
    assert restoration["impact"] != 0 and "could not use alone" in restoration["notes"][-1]


def test_a_change_of_model_has_an_entry_of_its_own(simulated_history):
    first, last = date(2025, 4, 29), date(2025, 4, 30)
    result = explain(simulated_history, first, last, "vintage").to_dict()
    assert_adds_up(simulated_history, result, first, last, (first, last))
    assert result["releases"][0]["impact"] == result["change_of_model"] != 0


@pytest.mark.parametrize("copied", [(), (PCE,), (PCE, RETAIL), (RETAIL,)])
def test_each_days_steps_end_at_that_days_vintage(simulated_history, copied):
    history = altered(simulated_history, {key: as_copy(simulated_history, key)[key] for key in copied})
    vintages = [history.as_of(day) for day in pd.date_range("2026-07-25", "2026-09-02").date]
    for old, new in pairwise(vintages):
        steps = [
            vintage
            for update in releases_between(old, new, history.calendar, "ism_manufacturing")
            for _, vintage in update.stages
        ]
        assert [old, *steps][-1].digest == new.digest, new.day


def test_a_day_without_news_has_no_releases(simulated_history):
    result = explain(simulated_history, SATURDAY, SUNDAY).to_dict()
    assert (result["change"], result["releases"]) == (0, [])


def test_days_in_the_wrong_order_are_refused(simulated_history):
    with pytest.raises(InputError, match="is after the last"):
        explain(simulated_history, SUNDAY, SATURDAY)


def test_real_releases_add_up_and_a_revised_copy_has_no_revisions(real_store):
    history, first, last = real_store("nipa-2017").history(), date(2017, 6, 26), date(2017, 7, 7)
    result = explain(history, first, last).to_dict()
    assert_adds_up(history, result, first, last)
    assert (result["revisions"], result["data"]) == (0, "pseudo-real-time")
