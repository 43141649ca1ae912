from datetime import date

import pandas as pd
import pytest

from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files import UnrecognizedFile

ARCHIVE = {
    "Forecast Date": date(2024, 5, 1),
    "Quarter being forecasted": date(2024, 6, 30),
    "PCE": 2.5,
    "PCE Goods": 2,
    "PCE Services": 3,
    "S&L": 1,
    "Change in inventory investment ($Bil 2017)": -12,
    "GDP Nowcast": 3.25,
    "Advance Estimate From BEA": 2.75,
    "Publication Date of Advance Estimate": date(2024, 7, 25),
}


def sheet(record):
    return [list(record), list(record.values())]


def forecasts(delivery):
    return {
        f"{row.forecaster} {row.vintage:%Y-%m-%d} {row.quarter:%Y-%m-%d} {row.measure}": row.value
        for row in delivery.forecasts.itertuples()
    }


def test_the_atlanta_feds_workbook_gives_only_its_live_growth_rates(read, figures, workbook):
    content = workbook(
        ContribArchives=sheet(ARCHIVE | {"PCE": 5}),
        TrackingDeepArchives=sheet(ARCHIVE | {"Forecast Date": date(2012, 5, 1)}),
        TrackingArchives=sheet(ARCHIVE),
        Other=[["date", "X"], ["2024-01", 1]],
    )
    delivery = read(content, "GDPTrackingModelDataAndForecasts.xlsx")
    values = {"pce": 2.5, "pce_goods": 2, "pce_services": 3, "state_local": 1, "inventories_change": -12, "gdp": 3.25}
    assert forecasts(delivery) == {f"atlanta_fed 2024-05-01 2024-04-01 {name}": v for name, v in values.items()}
    assert figures(delivery) == {"GDP_GROWTH_ADVANCE Q 2024-04-01": 2.75}
    assert delivery.release_dates.to_numpy().tolist() == [
        ["gdp", pd.Timestamp("2024-07-25"), pd.Timestamp("2024-04-01")]
    ]


def test_contributions_do_not_pass_for_growth_rates(read, workbook):
    with pytest.raises(InputError, match="contributions, not growth rates"):
        read(workbook(Sheet1=sheet(ARCHIVE | {"PCE": 5})), "copy.xlsx")


def test_the_new_york_fed_forecasts_two_quarters_at_once(read):
    text = "New York Fed Staff Nowcast\nForecast Date,2015Q4,2016Q1\n2015-11-20,1.5,\n2015-12-04,1.25,2\n"
    delivery = read(text)
    assert forecasts(delivery) == {
        "new_york_fed 2015-11-20 2015-10-01 gdp": 1.5,
        "new_york_fed 2015-12-04 2015-10-01 gdp": 1.25,
        "new_york_fed 2015-12-04 2016-01-01 gdp": 2,
    }
    assert "reconstructions" in delivery.skipped[0]


@pytest.mark.parametrize(
    "text", ["YEAR,QUARTER,drgdp2\n2024,4,4.060401\n", "YEAR,QUARTER,RGDP1,RGDP2\n2024,4,100,101\n"]
)
def test_the_spf_is_dated_in_the_middle_of_its_quarter(read, text):
    assert forecasts(read(text)) == {"spf 2024-11-15 2024-10-01 gdp": pytest.approx(4.060401)}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("RGDP1,RGDP2,RGDP3\n2024,4,100,100,101", {"2024-10-01 gdp": 0, "2025-01-01 gdp_quarter_ahead": 4.060401}),
        ("PGDP1,PGDP2,PGDP3\n2024,4,100,101,109", {"2024-10-01 gdp_prices": 4.060401}),
        ("dngdp2,dngdp3\n2024,4,5,9", {"2024-10-01 nominal_gdp": 5}),
        ("COREPCE1,COREPCE2\n2024,4,2.5,2.25", {"2024-10-01 core_pce_prices": 2.25}),
    ],
)
def test_the_spfs_other_variables_and_later_quarters_are_read(read, text, expected):
    expected = {f"spf 2024-11-15 {label}": value for label, value in expected.items()}
    assert forecasts(read(f"YEAR,QUARTER,{text}\n")) == pytest.approx(expected)


def test_one_forecaster_is_not_the_survey(read):
    with pytest.raises(UnrecognizedFile, match="individual forecasts"):
        read("YEAR,QUARTER,ID,RGDP1,RGDP2\n2024,4,7,100,101\n")


def test_successive_estimates_must_be_of_real_gdp(read, figures):
    table = "\nDate,First,Second,Third,Most_Recent\n2024:Q1,1.5,1.25,#N/A,9\n"
    assert figures(read("Real GNP/GDP (ROUTPUT)" + table)) == {
        "GDP_GROWTH_ADVANCE Q 2024-01-01": 1.5,
        "GDP_GROWTH_SECOND Q 2024-01-01": 1.25,
    }
    with pytest.raises(UnrecognizedFile, match="not of real GDP"):
        read("Real consumption (RCON)" + table)
