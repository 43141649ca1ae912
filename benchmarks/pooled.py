"""Prints the figures of docs/pooled.md, and those on the bands in docs/accuracy.md.

python benchmarks/pooled.py DATA_FOLDER [PART ...] [--every N]
"""

import argparse
import functools
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
from harness import Bench, paragraph, run_parts, table

from gdpnow_assets.catalog.bands import load_bands
from gdpnow_assets.catalog.pooled import load_pooling
from gdpnow_assets.econometrics.memoize import forget_estimates
from gdpnow_assets.econometrics.student import fit_scale
from gdpnow_assets.evaluation import component_outcomes, plan, scores
from gdpnow_assets.evaluation.bands import Bands, band_ends
from gdpnow_assets.evaluation.estimates import gdp_estimates
from gdpnow_assets.evaluation.outcomes import published_growth
from gdpnow_assets.evaluation.pool_race import live_forecasts, naive_columns
from gdpnow_assets.evaluation.published import read_published
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.pooling.nowcast import PooledModel
from gdpnow_assets.model.pooling.weights import OtherForecasts, combine, weights_at
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations.nowcasting import NowcastRunner
from gdpnow_assets.store import Store

REVISED = ("monthly", "release-dates.csv", "benchmarks/gdp-first-second-third.xlsx")
VINTAGES = (
    *REVISED,
    "vintages/fred-md.parquet",
    "vintages/headline-series.parquet",
    "vintages/philadelphia-fed.parquet",
    "more/vintages/alfred.parquet",
    "more/vintages/monthly-real-pce.parquet",
)
PUBLISHED = ("atlanta-fed/headline-2011-2025.csv", "benchmarks/new-york-fed-nowcast.xlsx")
DEFAULTS_SPAN = "2000Q1", "2013Q4"
# Each quarter is forecast on the finest accounts that reach it.
ACCOUNTS = {"nipa-2024": ("2011Q1", "2024Q3"), "nipa-2026": ("2024Q4", "2025Q4")}
DAYS_BEFORE = (85, 60, 45, 30, 15, 1)
SPANS = {"2011-2013": (2011, 2013), "2014-2019": (2014, 2019), "2020": (2020, 2020), "2021": (2021, 2021)}
SPANS |= {"2022-2025": (2022, 2025)}
END_OF_DATA = date(2099, 1, 1)


@functools.cache
def store_of(bench: Bench, *names: str) -> Store:
    return bench.store(*names)


@functools.cache
def our_forecasts(store: Store, first: str, last: str, days_before: tuple[int, ...]) -> pd.DataFrame:
    """A row for each quarter and distance, with every forecast, the `advance` estimate and the `latest`."""
    history, model, pool, rows = store.history(), Model(), PooledModel(), []
    for day, quarter in plan.before_release(history.calendar, pd.period_range(first, last, freq="Q"), days_before):
        nowcast = pool.run(model.run(history.as_of(day), pd.Period(quarter)), outlook=False)
        forecasts = nowcast.growth.gdp, *nowcast.other_forecasts, nowcast.pooled.gdp
        rows.append((day, quarter, nowcast.weights.days_before, nowcast.as_read.real_time_share, *forecasts))
    columns = ["vintage", "quarter", "days_before", "real_time_share", "gdp", "top_down", "naive", "pooled"]
    found = pd.DataFrame(rows, columns=columns)
    latest = published_growth(history, END_OF_DATA).to_pandas().rename(str)
    advance = gdp_estimates(store, history.calendar)["growth"]
    return found.assign(latest=found["quarter"].map(latest), advance=found["quarter"].map(advance))


def with_other_forecasts(store: Store, rows: pd.DataFrame) -> pd.DataFrame:
    """Add `top_down`, `naive`, `days_before` and the `advance` estimate to rows of `vintage` and `quarter`."""
    history, pool = store.history(), PooledModel()
    advance = gdp_estimates(store, history.calendar)["growth"]
    rows = rows.assign(advance=rows["quarter"].map(advance)).dropna(subset="advance").sort_values("vintage")
    origins = list(rows[["vintage", "quarter"]].itertuples(index=False))
    top_down = [
        pool.top_down(history.observed(load_pooling().top_down.series, day), pd.Period(quarter))
        for day, quarter in origins
    ]
    return rows.join(naive_columns(history, rows)).assign(
        top_down=[np.nan if forecast.gdp is None else forecast.gdp for forecast in top_down],
        top_down_data=[forecast.kind(simulated=False) for forecast in top_down],
        days_before=[(plan.advance_day(history.calendar, quarter) - day).days for day, quarter in origins],
    )


def published_nowcasts(store: Store, forecaster: str) -> pd.DataFrame:
    theirs = live_forecasts(read_published(store), forecaster).sort_values(["published_on", "quarter"])
    return pd.DataFrame(
        {"vintage": theirs["published_on"].dt.date, "quarter": theirs["quarter"], "gdp": theirs["value"]}
    )


def rmse(rows: pd.DataFrame, names: Sequence[str]) -> list[float]:
    return scores.root_mean_square(rows[list(names)].sub(rows["advance"], axis=0)).tolist()


def p_value(rows: pd.DataFrame, first: str, second: str) -> str:
    test = scores.small_sample_test(rows[first], rows[second], rows["advance"], rows["quarter"], 0)
    return f"{test.p_value:.3f}"


def years_of(rows: pd.DataFrame) -> pd.Series:
    return rows["quarter"].str[:4].astype(int)


def by_span(rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    yield from ((name, rows[years_of(rows).between(*years)]) for name, years in SPANS.items())
    yield "All but 2020", rows[years_of(rows) != 2020]


def print_race(heading: str, parts: Iterator[tuple[str, pd.DataFrame]]) -> None:
    """RMSEs against the advance estimate, and the p-values of small-sample Diebold-Mariano tests."""
    lines = []
    for name, part in parts:
        errors = rmse(part, ["gdp", "top_down", "naive", "pooled"])
        tests = [p_value(part, *pair) for pair in (("gdp", "pooled"), ("naive", "pooled"), ("naive", "gdp"))]
        lines.append((name, part["quarter"].nunique(), len(part), *errors, errors[-1] / errors[0], *tests))
    tests = ["p, pooled and nowcast", "p, pooled and naive", "p, nowcast and naive"]
    table([heading, "Quarters", "Dates", "Nowcast", "Top-down", "Naive", "Pooled", "Ratio", *tests], lines)


def default_bands(bench: Bench) -> None:
    """The scales of catalog/bands.toml, from errors against the advance estimates of 2000 to 2013."""
    settings, store = load_bands(), store_of(bench, *VINTAGES, "nipa-2024")
    for name in ("gdp", "pooled"):
        rows = our_forecasts(store, *DEFAULTS_SPAN, settings.measures[name].days_before)
        errors = (rows[name] - rows["advance"]).groupby(rows["days_before"])
        lines = [(days, fit_scale(own.to_numpy(), settings.degrees), (own**2).mean() ** 0.5) for days, own in errors]
        table([f"{name}: days before", "Scale", "RMSE"], lines)


def weights(bench: Bench) -> None:
    """The weight on the bottom-up nowcast, fitted on 2000 to 2013 as catalog/pooled.toml describes."""

    def least_squares(rows: pd.DataFrame, outcome: str) -> float:
        gap, miss = rows["gdp"] - rows["top_down"], rows[outcome] - rows["top_down"]
        return float(np.clip((gap * miss).sum() / (gap**2).sum(), 0, 1))

    distances, lines = load_pooling().pool.days_before, []
    revised = our_forecasts(store_of(bench, *REVISED, "nipa-2024"), *DEFAULTS_SPAN, distances)
    mixed = with_other_forecasts(store_of(bench, *VINTAGES, "nipa-2024"), revised[["vintage", "quarter", "gdp"]])
    for days in distances:
        flattered = least_squares(revised[revised["days_before"] == days], "latest")
        handicapped = least_squares(mixed[mixed["days_before"] == days], "advance")
        lines.append((days, flattered, handicapped, (flattered + handicapped) / 2))
    table(["Days before", "Flattered", "Handicapped", "Weight"], lines)


def race(bench: Bench) -> None:
    """What `backtest --pool-with atlanta_fed` scores, without the wait for our own bottom-up model."""
    store, pool = store_of(bench, *VINTAGES, "nipa-2026", *PUBLISHED), load_pooling().pool
    rows = with_other_forecasts(store, published_nowcasts(store, "atlanta_fed")[:: bench.options.every])
    rows["pooled"] = [
        combine(row.gdp, OtherForecasts(row.top_down, row.naive), weights_at(pool, row.days_before))
        for row in rows.itertuples()
    ]
    print_race("The Atlanta Fed's nowcast", by_span(rows))
    usual = rows[years_of(rows) != 2020]
    far, near = usual[usual["days_before"] >= pool.far_days], usual[usual["days_before"] <= pool.near_days]
    print_race(
        "Days before, without 2020", iter([(f"{pool.far_days} or more", far), (f"{pool.near_days} or fewer", near)])
    )
    paragraph(
        f"Data of the top-down model and naive rule: {rows.value_counts(['top_down_data', 'naive_data']).to_dict()}"
    )
    paragraph(f"Dates without a top-down forecast: {rows['top_down'].isna().sum()}")


def new_york(bench: Bench) -> None:
    store = store_of(bench, *VINTAGES, "nipa-2026", *PUBLISHED)
    rows = with_other_forecasts(store, published_nowcasts(store, "new_york_fed").query("quarter <= '2019Q4'"))
    rows = rows[rows["days_before"] > 0].dropna(subset="top_down")
    last = rows.loc[rows.groupby("quarter")["days_before"].idxmin()]
    lines = [
        (name, len(part), *rmse(part, ["top_down", "gdp", "naive"]), p_value(part, "gdp", "top_down"))
        for name, part in {"All": rows, "Up to 90 days before": rows[rows["days_before"] <= 90], "Last": last}.items()
    ]
    table(["Their live dates, 2016-2019", "Forecasts", "Top-down", "New York Fed", "Naive", "p-value"], lines)


def our_record(bench: Bench) -> Iterator[tuple[Store, pd.DataFrame]]:
    for accounts, span in ACCOUNTS.items():
        store = store_of(bench, *VINTAGES, accounts)
        yield store, our_forecasts(store, *span, DAYS_BEFORE)


def own(bench: Bench) -> None:
    """Our own nowcast and its pool, in pseudo real time."""
    rows = pd.concat([rows for _, rows in our_record(bench)], ignore_index=True)
    print_race("Our nowcast", by_span(rows))
    recent = rows[(years_of(rows) >= 2014) & (years_of(rows) != 2020)]
    print_race(
        "Days before, 2014-2025 without 2020", ((str(days), part) for days, part in recent.groupby("days_before"))
    )
    columns = ["quarter", "gdp", "top_down", "naive", "pooled", "advance"]
    table(columns, rows[(years_of(rows) == 2020) & (rows["days_before"] == 1)][columns].itertuples(index=False))
    paragraph(
        f"True vintages were {rows['real_time_share'].min():.0%} to {rows['real_time_share'].max():.0%} of the series."
    )


def coverage(bench: Bench) -> None:
    """The percent of advance estimates inside each forecast's bands, from 1 to 60 days before their release."""
    parts, columns = [], [(name, percent) for name in ("gdp", "pooled") for percent in load_bands().percents]
    for store, rows in our_record(bench):
        bands, rows = Bands(store), rows[years_of(rows).between(2014, 2024) & (rows["days_before"] <= 60)]
        for name, percent in columns:
            found = (bands.around(name, *row) for row in rows[[name, "vintage", "quarter"]].itertuples(index=False))
            ends = band_ends(found, rows.index)
            inside = rows["advance"].between(ends[f"low_{percent}"], ends[f"high_{percent}"])
            rows = rows.assign(**{f"{name}, {percent}%": 100 * inside})
        parts.append(rows)
    rows, headers = pd.concat(parts, ignore_index=True), [f"{name}, {percent}%" for name, percent in columns]
    years = years_of(rows)
    usual = rows[years != 2020]
    groups = {"All but 2020": usual, "2014-2019": rows[years < 2020], "2020": rows[years == 2020]}
    groups |= {"2021-2024": rows[years > 2020]} | {f"{days} days": part for days, part in usual.groupby("days_before")}
    table(["", "Forecasts", *headers], [(name, len(part), *part[headers].mean()) for name, part in groups.items()])


def components(bench: Bench) -> None:
    """The percent of the latest contributions of 2014 to 2019 that the pool's bands held, 30 days before a release."""
    bands = Bands(store_of(bench, *REVISED, "nipa-2024"))
    history, quarters = bands.history, pd.period_range("2014Q1", "2019Q4", freq="Q")
    outcomes = component_outcomes.as_of_day(history, list(quarters.astype(str)), date(2024, 9, 1))
    actual, runner = outcomes.set_index(["quarter", "component"])["contribution"], NowcastRunner(history)
    hits = [
        {"percent": percent, "component": name, "inside": low <= actual[quarter, name] <= high}
        for day, quarter in plan.before_release(history.calendar, quarters, [30])
        for name, figure in bands.add_to(runner.run(day).summary())["pooled"]["components"].items()
        for percent, (low, high) in figure["bands"].items()
    ]
    covered = 100 * pd.DataFrame(hits).pivot_table("inside", "component", "percent")
    table(["Coverage, %", *covered.columns], [*covered.itertuples(), ("all", *covered.mean())])


def speed(bench: Bench) -> None:
    """As speed.py's `vintage`, with the pool."""
    history = store_of(bench, "monthly", "nipa-2017").history()
    vintage = history.as_of(plan.advance_day(history.calendar, "2017Q2") - timedelta(1))
    seconds = []
    for _ in range(5):
        forget_estimates()
        start = time.process_time()
        nowcast = PooledModel().run(Model().run(vintage), outlook=False)
        seconds.append(time.process_time() - start)
    panel = pd.DataFrame(
        {name: series.to_pandas() for name, series in nowcast.values[keys.FACTOR_PANEL].series.items()}
    )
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
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="in `race`, take every Nth date")
    parts = (default_bands, weights, race, new_york, own, coverage, components, speed)
    run_parts(parser, {part.__name__: part for part in parts})
