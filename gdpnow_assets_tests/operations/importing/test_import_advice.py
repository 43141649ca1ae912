"""What an import suggests, and what it warns of."""

import re

import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.catalog.names import likely_ids
from gdpnow_assets.errors import InputError

MONTHS = pd.date_range("2012-01", periods=120, freq="MS")
RANDOM = np.random.default_rng(2)
LEVEL = pd.Series(200 * np.exp(np.cumsum(RANDOM.normal(0.002, 0.003, 120))), MONTHS)
# About the size of the CPI's seasonal factors, and smaller than the monthly noise.
MILD_SEASON = 1 + 0.004 * np.sin(2 * np.pi * MONTHS.month.to_numpy() / 12)


def suggested(imported):
    return [note.rpartition("--as ")[2] for note in imported.notes if "may be" in note]


def test_a_name_that_fits_several_series_gives_them_all(put):
    assert re.search(r"RSAFS.* or .*RSXFS", put((2500 * LEVEL).rename("retail sales")).notes[1])


def test_only_the_total_is_suggested_for_the_total(put):
    total = 2500 * LEVEL
    put(total.rename("RSAFS"))
    parts = {"most": 0.99 * total, "part": 0.9 * total, "revised": 1.001 * total, "same": total}
    assert suggested(put(pd.DataFrame(parts))) == ["'same=RSAFS'"]
    assert suggested(put(parts["revised"].rename("mine"))) == ["RSAFS"]
    assert suggested(put(parts["part"].rename("retail and food sales"))) == []


def test_a_suggestion_allows_for_stated_units_only(put):
    put((2500 * LEVEL).rename("RSAFS"))
    assert suggested(put((2.5 * LEVEL).rename("mine"))) == []
    assert suggested(put((2.5 * LEVEL).rename("mine (billions)"))) == ["RSAFS"]


@pytest.mark.parametrize("name", ["retail sales autos", "RSAFS_ex_gas", "HOUST (West)", "retail 441", "CPI food"])
def test_the_name_of_a_part_does_not_suggest_its_total(name):
    assert not {"RSAFS", "HOUST", "CPIAUCSL"} & set(likely_ids(name))


@pytest.mark.parametrize(("heading", "expected"), [("Close", ["RSAFS"]), ("clothing", [])])
def test_a_files_name_suggests_a_series_only_if_the_heading_adds_nothing(put, heading, expected):
    assert suggested(put((2500 * LEVEL).rename(heading), "retail_sales_2024.csv")) == expected


@pytest.mark.parametrize("months", [60, 120])
def test_a_mildly_seasonal_copy_is_neither_suggested_nor_accepted(put, months):
    put(LEVEL.rename("CPIAUCSL"))
    unadjusted = (LEVEL * MILD_SEASON).tail(months)
    assert suggested(put(unadjusted.rename("CPI"))) == []
    with pytest.raises(InputError, match="looks unadjusted"):
        put(unadjusted.rename("CPIAUCSL"))


def test_the_adjusted_copy_may_replace_a_mildly_seasonal_one(put):
    put((LEVEL * MILD_SEASON).rename("CPIAUCSL"))
    assert put(LEVEL.rename("CPIAUCSL")).changed


@pytest.mark.parametrize("name", ["CPIAUCNS", "CUUR0000SA0"])
def test_an_id_of_unadjusted_figures_is_held_against_an_empty_store(put, name):
    assert suggested(put(LEVEL.rename(name), "cpi.csv")) == []
    with pytest.raises(InputError, match="not seasonally adjusted"):
        put(LEVEL.rename(name), as_id="CPIAUCSL")


def test_the_real_unadjusted_cpi_is_refused_under_the_adjusted_id(put, real_data):
    rows = pd.read_parquet(real_data / "monthly" / "agencies.parquet")
    prices = rows[rows["series_id"].isin(["CPIAUCSL", "CPIAUCNS"])].pivot(
        index="date", columns="series_id", values="value"
    )
    put(prices["CPIAUCSL"])
    with pytest.raises(InputError, match="looks unadjusted"):
        put(prices["CPIAUCNS"].rename("CPIAUCSL"))


@pytest.mark.parametrize(
    "text",
    [
        "date,NAPM\n2024-01,50\n2024-02,51\n2062-03,52\n",
        "date,X\n2062-03,52\n",
        "date,NAPM,vintage\n2024-03,52,2024-02-01\n",
        "date,NAPM,vintage\n2024-03,52,2062-04-01\n",
    ],
)
def test_a_figure_from_the_future_gets_a_warning(put, text):
    assert any(note.startswith("check the dates") for note in put(text).notes)
    assert not any("check the dates" in note for note in put("date,NAPM\n2024-01,50\n").notes)


@pytest.mark.parametrize(
    ("series_id", "period", "is_unused"),
    [
        ("GDP_GROWTH_ADVANCE", "2024Q1", False),
        ("DPCERY", "2024Q1", False),
        ("FEDFUNDS", "2024-01", False),
        ("GDP_GROWTH_ADVANCE", "2024-01", True),
        ("MINE", "2024Q1", True),
    ],
)
def test_a_series_is_called_unused_only_if_nothing_reads_it(put, series_id, period, is_unused):
    imported = put(f"date,{series_id}\n{period},2\n")
    assert imported.unused == any("read nothing" in note for note in imported.notes) == is_unused


@pytest.mark.parametrize(
    "text",
    [
        "observation_date,GDPNOW_20231017,GDPNOW_20231027\n2023-04-01,2.4,2.4\n2023-07-01,5.4,5.4\n2023-10-01,,2.3\n",
        "period_start_date,GDPNOW,realtime_start_date,realtime_end_date\n2023-04-01,2.4,2023-10-17,\n"
        "2023-07-01,5.4,2023-10-17,\n2023-10-01,2.3,2023-10-27,\n",
    ],
)
def test_alfreds_vintages_of_gdpnow_are_stored_as_forecasts_of_their_newest_quarter(put, store, text):
    assert put(text).observations == 0
    rows = store.query("SELECT forecaster, vintage, quarter, value FROM forecasts ORDER BY vintage")
    assert rows.astype(str).to_numpy().tolist() == [
        ["atlanta_fed", "2023-10-17", "2023-07-01", "5.4"],
        ["atlanta_fed", "2023-10-27", "2023-10-01", "2.3"],
    ]


def test_gdpnow_without_vintages_gets_the_headings_and_no_advice_to_rename(put):
    (note,) = put("observation_date,GDPNOW\n2023-04-01,2.4\n2023-07-01,5.4\n").notes
    assert "Quarter being forecasted" in note
    assert "--as" not in note
