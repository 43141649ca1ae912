"""Prints the figures of docs/outlook.md.

python benchmarks/outlook.py DATA_FOLDER [PART ...]
"""

import argparse
import functools
from collections.abc import Iterable
from typing import Any

import pandas as pd
from harness import Bench, paragraph, run_parts, table

from gdpnow_assets.catalog.bands import load_bands
from gdpnow_assets.catalog.outlook import load_outlook
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.econometrics.student import fit_scale
from gdpnow_assets.evaluation.backtest import run_backtest
from gdpnow_assets.evaluation.outlook_scores import OutlookRecord
from gdpnow_assets.model.outlook.figures import MEASURES
from gdpnow_assets.store import Store

FILES = (
    "monthly",
    "release-dates.csv",
    "benchmarks/gdp-first-second-third.xlsx",
    "vintages/fred-md.parquet",
    "vintages/headline-series.parquet",
    "vintages/philadelphia-fed.parquet",
    "surveys/meanLevel.xlsx",
    "surveys/meanGrowth.xlsx",
)
QUARTERLY = ("gdp_prices", "pce_prices", "core_pce_prices", "nominal_gdp")
YEARLY = ("q4_over_q4", "annual_average")


@functools.cache
def store_of(bench: Bench, accounts: str) -> Store:
    return bench.store(accounts, *FILES)


def forecasts(store: Store, first: str, last: str, **dates: Any) -> pd.DataFrame:
    backtest = run_backtest(store, first, last, models=["gdpnow"], outlook=True, **dates)
    assert backtest.outlook and not backtest.failed, backtest.failed
    return backtest.outlook.forecasts


def show(rows: pd.DataFrame, measures: Iterable[str], by_days: bool) -> None:
    scores = OutlookRecord(rows[rows["measure"].isin(list(measures))], by_days).table
    table(
        ["Figure", "Days before", *scores],
        [(MEASURES[name].title, days, *row) for (name, days), *row in scores.itertuples()],
    )


def inflation(bench: Bench) -> None:
    """2017 to 2025Q1 without 2020: on the eve, 60 days before and on the survey's days. Then 2020 alone."""
    store = store_of(bench, "nipa-2026")
    rows = forecasts(store, "2017Q1", "2025Q1", days_before=(60, 1))
    with_survey = forecasts(store, "2017Q1", "2025Q1", dates_of="spf")
    usual = rows[~rows["quarter"].str.startswith("2020")]
    show(usual, QUARTERLY, by_days=True)
    show(with_survey[~with_survey["quarter"].str.startswith("2020")], QUARTERLY, by_days=False)
    paragraph("From 2021, which the design did not see:")
    show(usual[usual["quarter"] > "2021"], QUARTERLY, by_days=True)
    paragraph("2020:")
    show(rows.drop(usual.index), QUARTERLY, by_days=True)


def growth(bench: Bench) -> None:
    """The next quarter and the year, for 2000 to 2019, on the survey's days."""
    rows = forecasts(store_of(bench, "nipa-2024"), "1999Q4", "2019Q4", dates_of="spf")
    show(rows[rows["quarter"] < "2019Q4"], ["next_quarter"], by_days=False)
    for quarter in "1234":
        paragraph(f"The year, from its quarter {quarter}:")
        show(rows[(rows["quarter"] > "2000") & rows["quarter"].str.endswith(quarter)], YEARLY, by_days=False)


def quarter_bands(bench: Bench) -> None:
    """The scales of bands.toml, from 2000 to 2013. Core PCE has no first prints then, and takes the latest figures."""
    store = store_of(bench, "nipa-2024")
    rows = forecasts(store, "2000Q1", "2013Q4", days_before=load_bands().measures["gdp_prices"].days_before)
    core = store.history().latest(SeriesKey(load_outlook().core_pce.series[-1], "M")).quarterly_mean().to_pandas()
    latest = 100 * ((core / core.shift()) ** 4 - 1).rename(str)
    rows.loc[rows["measure"] == "core_pce_prices", "actual"] = rows["quarter"].map(latest)
    print_scales(rows, QUARTERLY)


def year_bands(bench: Bench) -> None:
    """A year's distances are from its fourth quarter's release. All but the eve are 60 days before some quarter's."""
    rows = forecasts(store_of(bench, "nipa-2024"), "2000Q1", "2013Q4", days_before=(60, 1))
    to_fourth = 4 - pd.PeriodIndex(rows["quarter"], freq="Q").quarter
    print_scales(rows.assign(days_before=rows["days_before"] + 91 * to_fourth), YEARLY)


def print_scales(rows: pd.DataFrame, measures: Iterable[str]) -> None:
    settings, errors = load_bands(), (rows["forecast"] - rows["actual"]).dropna()
    for name in measures:
        own = rows["measure"] == name
        samples = (errors[own & (rows["days_before"] == days)] for days in settings.measures[name].days_before)
        print(f"{name}: scale = {[round(fit_scale(sample.to_numpy(), settings.degrees), 2) for sample in samples]}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (inflation, growth, quarter_bands, year_bands)}
    run_parts(argparse.ArgumentParser(description=__doc__), parts)
