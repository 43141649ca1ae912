from datetime import date

import pandas as pd
import pytest

from gdpnow_assets import GDPNow
from gdpnow_assets.datatypes.delivery import FORECAST_COLUMNS, Delivery
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.operations.comparison import comparison_lines, implied_contributions, published_beside


def test_their_last_nowcast_of_the_quarter_stands_beside_ours_and_does_not_move_it(demo_store):
    gdp = GDPNow(demo=True)
    alone = gdp.nowcast("2026-09-14")
    rows = [
        ("2026-09-01", "2026-07-01", "gdp", 1.0),
        ("2026-09-01", "2026-07-01", "contribution.equipment", 7.0),
        ("2026-09-10", "2026-07-01", "gdp", 2.0),
        ("2026-09-10", "2026-07-01", "contribution.pce", 1.5),
        ("2026-09-10", "2026-07-01", "contribution.inventories", -20.0),
        ("2026-09-12", "2026-04-01", "gdp", 3.0),
        ("2026-09-15", "2026-07-01", "gdp", 4.0),
    ]
    forecasts = [("atlanta_fed", pd.Timestamp(day), pd.Timestamp(quarter), *rest) for day, quarter, *rest in rows]
    demo_store.add(Delivery("theirs", forecasts=pd.DataFrame(forecasts, columns=FORECAST_COLUMNS)))
    beside = gdp.nowcast("2026-09-14")

    assert alone.attrs["published"] == {}
    pd.testing.assert_frame_equal(alone, beside)
    theirs = beside.attrs["published"]["atlanta_fed"]
    assert (theirs["vintage"], theirs["gdp"]) == ("2026-09-10", 2.0)
    assert theirs["contributions"] == {"pce": 1.5, "inventories": -20.0}
    assert list(theirs["differences"]) == ["inventories", "pce"]
    assert theirs["differences"]["pce"] == pytest.approx(beside.loc["pce", "contribution"] - 1.5)
    [line] = comparison_lines(beside.attrs)
    assert f"{beside.attrs['gdp'] - 2:+.2f} points" in line


def test_growth_rates_imply_the_contributions_of_another_nowcast_of_the_quarter(simulated_history):
    model = Model()
    ours, theirs = (model.run(simulated_history.as_of(date(2026, month, 14))) for month in (10, 8))
    figures = theirs.growth.components
    rates = {name: figure.growth for name, figure in figures.items() if figure.growth is not None}
    assert max(abs(ours.growth.components[name].contribution - figures[name].contribution) for name in rates) > 0.1

    implied = implied_contributions(ours.summary(), rates | {"gdp": theirs.growth.gdp})
    assert implied == pytest.approx({name: figure.contribution for name, figure in figures.items()}, abs=0.01)
    del rates["equipment"]
    assert implied_contributions(ours.summary(), rates | {"gdp": theirs.growth.gdp}) == {}


def test_the_atlanta_feds_archive_of_growth_rates_gives_the_gap_by_component(imported):
    store = imported("monthly", "nipa-2017", "benchmarks/gdpnow-tracking-archives.csv")
    summary = Model().run(store.history().as_of(date(2017, 7, 20))).summary()
    theirs = published_beside(store, summary)["atlanta_fed"]
    assert len(theirs["differences"]) == 13
    assert sum(theirs["differences"].values()) == pytest.approx(summary["gdp"] - theirs["gdp"])
    # What inventories add is also their GDP less their final sales, which the estimate does not use.
    query = "SELECT value FROM forecasts WHERE measure = 'final_sales' AND vintage = ?"
    final_sales = store.query(query, [theirs["vintage"]])["value"].item()
    assert theirs["implied_contributions"]["inventories"] == pytest.approx(theirs["gdp"] - final_sales, abs=0.05)
