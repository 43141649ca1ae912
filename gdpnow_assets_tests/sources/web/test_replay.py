"""Three years of the simulated economy, through BEA's archive and ALFRED, replay as its own vintages do.

The sources that keep no past (IDS-0182, Treasury, most of Census) give both stores today's figures alone.
"""

import signal
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.operations import fetching
from gdpnow_assets.sources.web.settings import IDS
from gdpnow_assets.store import Store
from gdpnow_assets_tests.faults.mishaps import run
from gdpnow_assets_tests.sources.web.archive_service import section, table
from gdpnow_assets_tests.sources.web.samples import whole_source
from gdpnow_assets_tests.sources.web.services import status

FIRST, REBASED, TODAY = date(2022, 7, 1), date(2023, 9, 20), date(2025, 7, 3)
FIRST_PERIOD = "2006"
# The workbook that each release's series are printed in.
WORKBOOKS = {
    "gdp": "Section1all_xls.xlsx",
    "personal_income": "UND\\Section2all_xls.xlsx",
    "real_inventories": "UND\\Section0all_xls.xlsx",
    "gdp_monthly_detail": "UND\\Section5all_xls.xlsx",
}
KEY = ["series_id", "frequency", "period"]


def edition(rows, day):
    return rows[rows["known_on"] <= day].drop_duplicates(KEY, keep="last")


def rebased(rows):
    """Their next release is a comprehensive revision: all come out whole, the real series in another base year."""
    day = rows["known_on"][rows["known_on"] >= pd.Timestamp(REBASED)].min()
    anew = pd.concat([edition(rows, day).assign(known_on=day), rows[rows["known_on"] > day]])
    scale = np.where(anew["series_id"].str.endswith(("RX", "RA")), 1.15, 1)
    return pd.concat([rows[rows["known_on"] < day], anew.assign(value=scale * anew["value"])])


@pytest.fixture
def truth(economy, services):
    """The economy's vintages from a quarter before the first day, which every service is then made to serve."""
    series = pd.DataFrame([{**one.key._asdict(), **one.model_dump()} for one in load_catalog().series.values()])
    rows = economy.delivery.observations.merge(series[["series_id", "frequency", "source", "release"]])
    rows = rows[(rows["period"] >= FIRST_PERIOD) & (rows["known_on"] <= pd.Timestamp(TODAY))].sort_values("known_on")
    rows = rows.assign(known_on=rows["known_on"].clip(pd.Timestamp("2022-03-01")))
    rows = rows.drop_duplicates([*KEY, "known_on"], keep="last")
    accounts = {name: rebased(some) for name, some in rows[rows["source"] == "bea"].groupby("release")}
    rows = pd.concat([rows[rows["source"] != "bea"], *accounts.values()])

    services.today = TODAY
    services.fail("atlanta_fed", status(404))  # its release dates are not this economy's
    fill(services.archive, accounts)
    columns = list(economy.delivery.observations)
    copies = rows[rows["series_id"].isin(IDS.on_fred)].assign(series_id=lambda some: some["series_id"].map(IDS.on_fred))
    for_shocks = pd.concat(map(whole_source, ["bea", "fred"]))
    for_shocks = for_shocks[for_shocks["series_id"].isin([one for group in IDS.for_shocks for one in group.ids])]
    simulated = pd.MultiIndex.from_frame(for_shocks[KEY[:2]]).isin(pd.MultiIndex.from_frame(series[KEY[:2]]))
    services.publish(pd.concat([rows, copies, for_shocks[~simulated]])[columns])
    return rows[rows["source"].isin(["bea", "fred"]) | rows["series_id"].isin(IDS.on_fred)][columns]


def fill(archive, accounts):
    """A folder for each estimate of GDP, with the monthly tables that follow it. Every fifth is dated too early."""
    days = {name: rows["known_on"].drop_duplicates().sort_values() for name, rows in accounts.items()}
    for number, day in enumerate(days["gdp"][days["gdp"] > "2022-04-01"]):
        files = {}
        for name, rows in accounts.items():
            own = days[name][days[name] <= day + timedelta(days=14)].max()
            files[WORKBOOKS[name]] = section(table(edition(rows, own), own.date(), "", old=number < 12))
        if number == 20:
            files["Section7all_xls.xlsx"] = None
        uploaded = day.date() + timedelta(days=-2 if number % 5 == 0 else 1)
        archive.add(day.to_period("Q") - 1, ("Advance", "Second", "Third")[(day.month - 1) % 3], uploaded, files)


def test_a_history_fetched_in_two_goes_replays_as_the_economys_own_vintages(
    truth, economy, services, with_key, gdpnow, home, tmp_path, monkeypatch
):
    pinned = f"import gdpnow_assets.runtime.home as home, datetime; home.today = lambda: {TODAY!r}"
    eager = "import gdpnow_assets.operations.fetch_writer as intake; intake._SAVE_EVERY_SECONDS = 0"
    mishap = f"{pinned}; {eager}; after('gdpnow_assets.store:Store.archive', kill, call=7)"
    assert run("fetch", "bea", "--history", FIRST, mishap=mishap).returncode == -signal.SIGKILL
    before = {request.target for request in services.asked("/HistData/Files")}
    services.requests.clear()

    monkeypatch.setattr("gdpnow_assets.operations.fetch_writer._SAVE_EVERY_SECONDS", 60)
    report = fetching.fetch_history(home, FIRST)
    [fault] = report.error.splitlines()
    assert fault.startswith("BEA's archive (bea_archive): 2023/Q3/Third_December") and "Section7all_xls.xlsx" in fault
    again = before & {request.target for request in services.asked("/HistData/Files")}
    assert len(again) <= len(WORKBOOKS) < len(before)

    store, own = Store(home.database), Store(tmp_path / "own.duckdb")
    own.add(replace(economy.delivery, observations=truth))
    without_past = store.query("FROM observations WHERE series_id NOT IN ?", [truth["series_id"].unique().tolist()])
    own.archive(replace(economy.delivery, observations=without_past[list(truth)].assign(known_on=pd.NaT)), TODAY)

    fetched, true = store.history(), own.history()
    days = true.calendar.release_days(FIRST, TODAY)
    ours, theirs, compared = Model(), Model(), {}
    for day in days:
        vintage, expected = fetched.as_of(day), true.as_of(day)
        for key, observed in expected.series.items():
            values, true_values = vintage.series[key].values, observed.values
            last, last_true = compared.get(key, (None, None))
            if values is last and true_values is last_true:
                continue
            compared[key] = values, true_values
            assert values.stop == true_values.stop, (day, key)
            assert np.array_equal(values.values, true_values.values, equal_nan=True), (day, key)
        if day in days[:: len(days) // 3]:
            assert ours.run(vintage).growth.gdp == pytest.approx(theirs.run(expected).growth.gdp, abs=1e-9), day

    day = days[len(days) // 2]
    assert gdpnow("backfill", "--from", day, "--to", day)[0] == 0
    [stored] = store.query("SELECT gdp FROM nowcasts")["gdp"]
    assert stored == pytest.approx(theirs.run(true.as_of(day)).growth.gdp, abs=1e-9)
