import pandas as pd
import pytest

from gdpnow_assets import GDPNow
from gdpnow_assets.datatypes.delivery import FORECAST_COLUMNS, Delivery
from gdpnow_assets.operations.comparison import comparison_lines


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
    assert f"{beside.attrs['gdp'] - 2:+.2f}" in line
