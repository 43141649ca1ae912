"""Prints the figures of docs/pooled.md.

python benchmarks/pooled.py DATA_FOLDER [PART ...]
"""

import argparse
import functools
import subprocess
import sys
import time
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
from gdpnow_assets.evaluation.track_records import TrackRecords, live_forecasts
from harness import Bench, paragraph, run_parts, table

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.pooled import load_pooling
from gdpnow_assets.econometrics.memoize import forget_estimates
from gdpnow_assets.econometrics.student import fit_scale
from gdpnow_assets.evaluation import plan, scores
from gdpnow_assets.evaluation.estimates import gdp_estimates
from gdpnow_assets.evaluation.outcomes import published_growth
from gdpnow_assets.evaluation.pool_race import PoolRace, consensus_of, pooled_columns, top_down_columns
from gdpnow_assets.evaluation.published import read_published
from gdpnow_assets.evaluation.stored_forecasts import StoredForecasts
from gdpnow_assets.model.aggregation import aggregate_published
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.pooling.nowcast import PooledModel
from gdpnow_assets.model.pooling.weights import TrackRecord, best_weight
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.store import Store

REVISED = ("monthly", "nipa-2024", "release-dates.csv", "benchmarks/gdp-first-second-third.xlsx")
VINTAGES = (
    *REVISED,
    "vintages/fred-md.parquet",
    "vintages/headline-series.parquet",
    "vintages/philadelphia-fed.parquet",
    "more/vintages/alfred.parquet",
    "more/vintages/monthly-real-pce.parquet",
    "benchmarks/gdpnow-tracking-archives.csv",
    "benchmarks/new-york-fed-nowcast.xlsx",
    "more/benchmarks/consensus.csv",
)
LEADS = (85, 60, 30, 1)


@functools.cache
def store_of(bench: Bench, names: tuple[str, ...]) -> Store:
    return bench.store(*names)


def with_top_down(store: Store, rows: pd.DataFrame) -> pd.DataFrame:
    """Rows of `vintage` and `quarter`, with the top-down forecast and the advance estimate."""
    stored = StoredForecasts(store, None)
    advance = gdp_estimates(store, stored.history.calendar)
    rows = rows.assign(actual=rows["quarter"].map(advance["growth"])).dropna(subset="actual").reset_index(drop=True)
    released = rows["quarter"].map(advance["published_on"])
    rows["days_before"] = [(end - day).days for day, end in zip(rows["vintage"], released, strict=True)]
    return rows.join(top_down_columns(TrackRecords(stored).top_down, rows, lambda text: None))


def on_dates_of(store: Store, forecaster: str, last: str) -> pd.DataFrame:
    theirs = live_forecasts(read_published(store), forecaster).query("quarter <= @last").sort_values("published_on")
    rows = {"vintage": theirs["published_on"].dt.date, "quarter": theirs["quarter"], forecaster: theirs["value"]}
    return with_top_down(store, pd.DataFrame(rows))


def both_models(store: Store, first: str, last: str, leads: tuple[int, ...]) -> pd.DataFrame:
    """Each row has the day's `PooledNowcast` boiled down, and the latest and advance estimates."""
    stored, model, pool, rows = StoredForecasts(store, None), Model(), PooledModel(), []
    history, records = stored.history, TrackRecords(stored)
    for day, quarter in plan.before_release(history.calendar, pd.period_range(first, last, freq="Q"), leads):
        nowcast = pool.run(model.run(history.as_of(day), pd.Period(quarter)), records.known_on(day, quarter))
        figures = (nowcast.growth.gdp, nowcast.top_down.gdp, nowcast.pooled.gdp, nowcast.pooled.components)
        rows.append((day, quarter, nowcast.weights.days_before, *figures))
    found = pd.DataFrame(rows, columns=["vintage", "quarter", "lead", "gdpnow", "top_down", "pooled", "components"])
    latest = published_growth(history, pd.Timestamp("2099").date()).to_pandas().rename(str)
    advance = gdp_estimates(store, history.calendar)["growth"]
    return found.assign(latest=found["quarter"].map(latest), advance=found["quarter"].map(advance))


def rmse(rows: pd.DataFrame, names: list[str], actual: str = "actual") -> list[float]:
    return scores.root_mean_square(rows[names].sub(rows[actual], axis=0)).tolist()


def default(bench: Bench) -> None:
    """The catalog's default weight and scale, from 2000 to 2013 alone."""
    settings, lines = load_pooling().pool, []
    revised = both_models(store_of(bench, REVISED), "2000Q1", "2013Q4", settings.default.days_before)
    real_time = with_top_down(store_of(bench, VINTAGES), revised[["vintage", "quarter", "lead", "gdpnow"]])
    for lead in settings.default.days_before:
        ours, theirs = revised[revised["lead"] == lead], real_time[real_time["lead"] == lead].dropna()
        flattered = best_weight(ours.gdpnow - ours.top_down, ours.latest - ours.top_down, np.ones(len(ours)))
        gaps, misses, counts = theirs.gdpnow - theirs.top_down, theirs.actual - theirs.top_down, np.ones(len(theirs))
        handicapped = best_weight(gaps, misses, counts)
        weight = (flattered + handicapped) / 2
        scale = fit_scale((misses - weight * gaps).to_numpy(), counts, settings.degrees)
        lines.append((lead, flattered, handicapped, weight, scale, *rmse(theirs, ["top_down"])))
    table(["Days before", "Flattered", "Handicapped", "Weight", "Scale", "Top-down RMSE, real-time"], lines)


def new_york(bench: Bench) -> None:
    rows, lines = on_dates_of(store_of(bench, VINTAGES), "new_york_fed", "2019Q4"), []
    rows = rows[rows["days_before"] > 0].dropna(subset="top_down")
    last = rows.loc[rows.groupby("quarter")["days_before"].idxmin()]
    for name, part in {"All": rows, "Up to 90 days before": rows[rows["days_before"] <= 90], "Last": last}.items():
        test = scores.diebold_mariano(part.new_york_fed, part.top_down, part.actual, part.quarter, 0)
        lines.append((name, len(part), *rmse(part, ["top_down", "new_york_fed"]), test.p_value))
    table(["Their live dates, 2016-2019", "Forecasts", "Top-down", "New York Fed", "p-value"], lines)
    paragraph(f"Top-down inputs: {rows['top_down_data'].value_counts().to_dict()}")


def race(bench: Bench) -> None:
    """What `backtest --pool-with atlanta_fed` scores, without the wait for our own bottom-up model."""
    store = store_of(bench, VINTAGES)
    rows = on_dates_of(store, "atlanta_fed", "2019Q4")
    rows = rows.join(pooled_columns(TrackRecords(StoredForecasts(store, None), "atlanta_fed"), rows, "atlanta_fed"))
    result = PoolRace(rows, "atlanta_fed", consensus_of(read_published(store)))
    table(["Days", *result.table.columns], result.table.itertuples())
    paragraph(f"Ratios: {result.table['ratio'].round(3).to_dict()}. {result.data}. Consensus: {result.consensus_rmse}")


def own(bench: Bench) -> None:
    """Our own pool on revised data, and how often its components' bands hold their latest estimates."""
    store, catalog = store_of(bench, REVISED), load_catalog()
    rows = both_models(store, "2000Q1", "2019Q4", LEADS)
    _by_lead(rows, "latest")
    history = store.history()
    accounts = Model().run(history.as_of(plan.advance_day(history.calendar, "2024Q2"))).values[keys.ACCOUNTS]
    hits = [
        {"percent": percent, "component": name, "inside": low <= actual.components[name].contribution <= high}
        for quarter, components in zip(rows["quarter"], rows["components"], strict=True)
        for actual in [aggregate_published(catalog, accounts, pd.Period(quarter).ordinal)]
        for name, figure in components.items()
        for percent, (low, high) in figure.bands.items()
    ]
    covered = 100 * pd.DataFrame(hits).pivot_table("inside", "component", "percent")
    table(["Coverage, %", *covered.columns], [*covered.itertuples(), ("all", *covered.mean())])


def pandemic(bench: Bench) -> None:
    rows = both_models(store_of(bench, VINTAGES), "2020Q1", "2020Q4", (1,))
    names = ["quarter", "gdpnow", "top_down", "pooled", "advance"]
    table(names, rows[names].itertuples(index=False))


def held_out(bench: Bench) -> None:
    """The years that played no part in the design."""
    names = tuple("nipa-2026" if one == "nipa-2024" else one for one in VINTAGES)
    _by_lead(both_models(store_of(bench, names), "2021Q1", "2025Q4", LEADS), "advance")


def _by_lead(rows: pd.DataFrame, against: str) -> None:
    lines = []
    for lead, part in [*((one, rows[rows["lead"] == one]) for one in LEADS), ("All", rows)]:
        ours, top_down, pooled = rmse(part, ["gdpnow", "top_down", "pooled"], against)
        test = scores.diebold_mariano(part.gdpnow, part.pooled, part[against], part.quarter, 0)
        lines.append((lead, part[against].count(), ours, top_down, pooled, f"{pooled / ours:.3f}", test.p_value))
    table(["Days before", "Forecasts", "gdpnow", "top_down", "pooled", "Ratio", "p-value"], lines)


def speed(bench: Bench) -> None:
    """As speed.py's `vintage`, with both models. The record of past errors is in the store."""
    store = store_of(bench, ("monthly", "nipa-2017"))
    history = store.history()
    vintage = history.as_of(plan.advance_day(history.calendar, "2017Q2") - timedelta(1))
    seconds = []
    for _ in range(5):
        forget_estimates()
        start = time.process_time()
        nowcast = PooledModel().run(Model().run(vintage), TrackRecord(1))
        seconds.append(time.process_time() - start)
    panel = pd.DataFrame({name: one.to_pandas() for name, one in nowcast.values[keys.FACTOR_PANEL].series.items()})
    growth = nowcast.values[keys.ACCOUNTS].real_gdp.growth().to_pandas()
    panel["gdp"] = growth.set_axis(growth.index.asfreq("M"))
    panel.loc[load_pooling().top_down.start :].to_csv(path := bench.scratch / "panel.csv")
    command = [sys.executable, str(Path(__file__).with_name("peers.py")), "statsmodels", str(path), "3"]
    version, theirs = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    ours = float(np.median(seconds))
    paragraph(
        f"Both models: {ours:.3f} s. statsmodels {version}: {float(theirs):.1f} s, {float(theirs) / ours:.0f} times."
    )


if __name__ == "__main__":
    parts = (default, new_york, race, own, pandemic, held_out, speed)
    run_parts(argparse.ArgumentParser(description=__doc__), {one.__name__: one for one in parts})
