"""The figures of docs/accuracy.md and the long tables behind them, as Markdown, from fresh temporary stores.

python benchmarks/accuracy.py DATA_FOLDER [PART ...]
"""

import argparse
import functools
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from harness import Bench, paragraph, run_parts, table

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.cli.backtest_tables import ERROR_PARTS, component_title, with_se
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.evaluation.backtest import run_backtest
from gdpnow_assets.evaluation.forecaster import TITLES
from gdpnow_assets.evaluation.result import Backtest
from gdpnow_assets.evaluation.settings import settings
from gdpnow_assets.model.formulas import stationary
from gdpnow_assets.model.indicators import Indicator
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.wiring import keys, model_graph
from gdpnow_assets.operations.nowcasting import compute
from gdpnow_assets.store import Store

NIPA_2017, NIPA_2024 = ("monthly", "nipa-2017"), ("monthly", "nipa-2024")
AGENCIES = ("monthly/agencies.parquet", "monthly/bea.parquet")
PUBLISHED = (
    "release-dates.csv",
    "benchmarks/gdp-first-second-third.xlsx",
    "benchmarks/gdpnow-tracking-archives.csv",
    "benchmarks/new-york-fed-nowcast.xlsx",
    "surveys/meanGrowth.xlsx",
    "more/benchmarks/consensus.csv",
)
VINTAGES = ("vintages", "more/vintages")
VINTAGES_BUT_FRED_MD = (
    "vintages/headline-series.parquet",
    "vintages/nipa-2016-2017.parquet",
    "vintages/philadelphia-fed.parquet",
    "more/vintages",
)
CONTRIBUTIONS = "more/benchmarks/contributions-first-three-estimates.parquet"
PAPERS_SPAN = ("2000Q1", "2013Q4")
OURS = ["gdpnow"]
LEADS = [85, 60, 30, 1]

# Higgins (2014), table 5: the RMSE and the Diebold-Mariano statistic.
TABLE_5 = {
    "ar2": (2.43, 2.59),
    "factor_ar2": (1.95, 3.45),
    "mixed_frequency_bvar": (1.73, 3.40),
    "quarterly_bvar": (2.28, 2.65),
    "monthly_only": (1.22, 0.68),
    "gdpnow": (1.15, None),
}
# Tables 6a to 6c, in the order of our contributions: each one's RMSE, and its part of GDP's mean squared error.
TABLE_6 = {
    "gdpnow": ([0.25, 0.34, 0.16, 0.16, 0.12, 0.48, 0.71, 0.55], [0.05, 0.11, 0.02, 0.03, 0.06, 0.30, 0.53, 0.21]),
    "monthly_only": (
        [0.25, 0.29, 0.17, 0.16, 0.12, 0.47, 0.77, 0.53],
        [0.06, 0.09, 0.01, 0.04, 0.05, 0.33, 0.65, 0.25],
    ),
    "quarterly_bvar": (
        [1.12, 0.60, 0.16, 0.36, 0.49, 0.62, 1.02, 0.93],
        [1.63, 0.88, 0.15, 0.16, 0.41, 0.17, 0.95, 0.85],
    ),
}
CLOSE_CORRELATION = 0.95
COMPARED_FROM, COMPARED_TO = "2000-01", "2019-12"  # 2020's swings would flatter any correlation
BUILT_ON = {"nipa-2017": date(2017, 8, 30), "nipa-2024": date(2024, 1, 31)}


@functools.cache
def store_of(bench: Bench, *names: str) -> Store:
    """The parts of one run share their stores, so that no forecast is made twice."""
    return bench.store(*names)


def backtest(store: Store, first: str, last: str, days_before: list[int] | None = None, **options: Any) -> Backtest:
    result = run_backtest(store, first, last, days_before, **options)
    for origin, error in result.failed.items():
        raise GdpnowError(f"{len(result.failed)} vintages failed, first {origin.vintage}: {error}")
    return result


def headline(bench: Bench) -> None:
    """The full model's RMSE on the paper's quarters, and how it moves with the data and the specification."""
    variants = {
        "Today's model, on `nipa-2017`": (NIPA_2017, None),
        "Without the Atlanta Fed's indicator file": ((*AGENCIES, "nipa-2017"), None),
        "On `nipa-2024`": (NIPA_2024, None),
        "`--spec original`, on `nipa-2017`": (NIPA_2017, "original"),
        "`--spec original`, on `nipa-2024`": (NIPA_2024, "original"),
    }
    rows = []
    for name, (files, spec) in variants.items():
        result = backtest(store_of(bench, *files), *PAPERS_SPAN, [1], models=OURS, spec=spec)
        rows.append((name, result.rmse["gdpnow"], result.rmse_se["gdpnow"], result.contribution_rmse["inventories"]))
    table(["Variant", "RMSE", "Standard error", "RMSE of inventories"], rows)


def race(bench: Bench) -> None:
    result = backtest(store_of(bench, *NIPA_2017), *PAPERS_SPAN, [1], models=TITLES)
    tests, ours = result.diebold_mariano.reindex(list(TABLE_5)), result.rmse.combine(result.rmse_se, with_se)
    rows = [
        (TITLES[name], ours[name], rmse, tests["statistic"][name], statistic, f"{p:.4f}" if p >= 0 else None)
        for (name, (rmse, statistic)), p in zip(TABLE_5.items(), tests["p_value"], strict=True)
    ]
    table(["Model", "RMSE (s.e.)", "Paper", "Diebold-Mariano", "Paper", "Our p-value"], rows)
    for column, which, heading in (("rmse", 0, "RMSE of the contribution"), ("combined", 1, "Part of GDP's MSE")):
        columns = [
            figures
            for model, paper in TABLE_6.items()
            for figures in (result.decomposition(model)[column], [*paper[which], None])
        ]
        headers = [heading, *(name for model in TABLE_6 for name in (TITLES[model], "Paper"))]
        table(headers, zip(map(component_title, result.decomposition().index), *columns, strict=True))


def horizon(bench: Bench) -> None:
    by_days = backtest(store_of(bench, *NIPA_2017), *PAPERS_SPAN, LEADS, models=TITLES).rmse_by_days_before[
        list(TITLES)
    ]
    table(["Days before", *TITLES.values()], by_days.itertuples())


def supplied(bench: Bench) -> None:
    stores = {"With": store_of(bench, *NIPA_2017), "Without": store_of(bench, *AGENCIES, "nipa-2017")}
    results = {name: backtest(store, "2005Q1", "2016Q4", [1], models=OURS) for name, store in stores.items()}
    table(["The Atlanta Fed's indicators", "RMSE"], [(name, result.rmse["gdpnow"]) for name, result in results.items()])


def pandemic(bench: Bench) -> None:
    store = store_of(bench, *NIPA_2024)
    during = backtest(store, "2020Q1", "2020Q4", [1], models=OURS).forecasts
    table(["Quarter", "Nowcast", "Latest estimate"], during[["quarter", "gdp", "actual"]].itertuples(index=False))
    after = backtest(store, "2021Q1", "2023Q4", [1], models=TITLES).rmse
    table(["2021Q1 to 2023Q4", *TITLES.values()], [("RMSE", *after[list(TITLES)])])


def archive(bench: Bench) -> None:
    store, span, rows = store_of(bench, *NIPA_2024, *PUBLISHED), ("2014Q2", "2019Q4"), []
    for name in ("atlanta_fed", "new_york_fed", "spf", "consensus"):
        found = {
            against: backtest(store, *span, dates_of=name, models=OURS, against=against).against_published()[name]
            for against in ("advance", "latest")
        }
        rmse = [
            with_se(scores["rmse"][whose], scores["rmse_se"][whose])
            for scores in found.values()
            for whose in ("ours", "theirs")
        ]
        gap = found["latest"]["distance"]["gdp"]
        rows.append((found["latest"]["note"].partition(":")[0], gap["forecasts"], gap["rms"], *rmse))
    rmse_headers = ["Our RMSE, advance", "Theirs", "Our RMSE, latest", "Theirs"]
    table(["Forecaster", "Dates", "RMS distance", *rmse_headers], rows)

    result = backtest(store, *span, dates_of="atlanta_fed", models=OURS)
    last_days = result.forecasts.groupby("quarter")["vintage"].max()
    pairs = result.published[result.published["forecaster"] == "atlanta_fed"]
    final = pairs[pairs["vintage"] == pairs["quarter"].map(last_days)]
    final_rms = ((final["ours"] - final["theirs"]) ** 2).groupby(final["measure"]).mean() ** 0.5
    gaps = result.distance.loc["atlanta_fed"]
    rows = [
        (component_title(name), gaps["rms"][name], gaps["mean"][name], final_rms[name])
        for name in ("gdp", *load_catalog().components)
    ]
    table(["Our growth less the Atlanta Fed's", "RMS", "Mean", "RMS, each quarter's last nowcast"], rows)


def vintages(bench: Bench) -> None:
    span, options = ("2016Q4", "2017Q2"), {"dates_of": "atlanta_fed", "models": OURS, "against": "advance"}
    variants = {"With true vintages": VINTAGES, "Without FRED-MD's": VINTAGES_BUT_FRED_MD, "Revised copies only": ()}
    runs = {
        name: backtest(store_of(bench, *NIPA_2017, *PUBLISHED, *files), *span, **options)
        for name, files in variants.items()
    }
    rows = []
    for name, result in runs.items():
        found, share = result.against_published()["atlanta_fed"], result.forecasts["real_time_share"]
        shares = f"{share.min():.0%} to {share.max():.0%}" if share.max() else "0%"
        rows.append((name, found["forecasts"], shares, *found["rmse"].values(), found["distance"]["gdp"]["rms"]))
    table(["Store", "Dates", "Real-time series", "Our RMSE", "The Atlanta Fed's", "RMS distance"], rows)

    for name, result in runs.items():
        pairs = result.published.query("forecaster == 'atlanta_fed'")
        squares = (pairs["ours"] - pairs["theirs"]) ** 2
        by_quarter = squares.groupby([pairs["measure"], pairs["quarter"]]).mean().unstack() ** 0.5
        shown = by_quarter.loc[["gdp", "pce_goods", "pce_services"]].rename(component_title)
        table([f"{name}: RMS distance", *shown.columns], shown.itertuples())

    result = runs["With true vintages"]
    theirs = result.published.query("forecaster == 'atlanta_fed' and measure == 'gdp'")
    last = result.forecasts.merge(theirs, on=["vintage", "quarter"]).groupby("quarter").tail(1)
    last["real_time_share"] = last["real_time_share"].map("{:.0%}".format)
    columns = last[["quarter", "vintage", "real_time_share", "gdp", "theirs", "actual"]]
    headers = ["Quarter", "Last nowcast", "Real-time series", "Ours", "The Atlanta Fed's", "Advance estimate"]
    table(headers, columns.itertuples(index=False), text_columns=2)


def advance(bench: Bench) -> None:
    """On the eve of each release, with every true vintage that the folder has."""
    store = store_of(bench, *NIPA_2024, *PUBLISHED, *VINTAGES, CONTRIBUTIONS)
    result = backtest(store, "2014Q1", "2019Q4", [1], models=[*OURS, "naive"], against="advance")
    table(["Model", "RMSE (s.e.)"], result.rmse.combine(result.rmse_se, with_se).items())
    history, catalog, model = store.history(), load_catalog(), Model()
    summaries = [model.run(history.as_of(day)).summary() for day in result.forecasts["vintage"]]
    real_time = pd.DataFrame(summary["real_time_components"] for summary in summaries)
    series, gdp = (
        np.mean([summary[name] for summary in summaries]) for name in ("real_time_share", "real_time_gdp_share")
    )
    paragraph(f"True vintages were {series:.0%} of the series; wholly real-time components, {gdp:.0%} of the forecast.")
    rows = [
        (
            component_title(row.Index),
            real_time[catalog.members(row.Index)].all(axis=1).sum(),
            with_se(row.growth_rmse, row.growth_se),
            row.growth_quarters or None,
            with_se(row.contribution_rmse, row.contribution_se),
            row.contribution_quarters,
            row.chained_dollars,
        )
        for row in result.by_component.itertuples()
        if row.Index in (*catalog.components, *settings().contributions)
    ]
    table(["Component", "Real-time quarters", "Growth", "Quarters", "Contribution", "Quarters", "Approximated"], rows)
    split = result.error_split
    rows = [
        (ERROR_PARTS[row.Index], with_se(row.rmse, row.se), row.mean, row.part_of_mse) for row in split.itertuples()
    ]
    table(["Error against the latest estimate", "RMSE (s.e.)", "Mean", "Part of the MSE"], rows)
    rows = [
        (
            pair["note"].partition(":")[0],
            pair["forecasts"],
            *map(with_se, pair["rmse"].values(), pair["rmse_se"].values()),
        )
        for pair in result.against_published().values()
    ]
    table(["On the eve, against the advance estimate", "Quarters", "Our RMSE (s.e.)", "Theirs"], rows)


def gold(bench: Bench) -> None:
    store = store_of(bench, "monthly", "nipa-2026")
    runs = {
        "`--spec 2025-03-01`": compute(store, date(2025, 4, 29), spec="2025-03-01"),
        "Today's": compute(store, date(2025, 4, 29)),
    }
    rows = [
        (name, run.growth.gdp, run.growth.components["goods_imports"].growth, run.growth.aggregates["net_exports"])
        for name, run in runs.items()
    ]
    headers = ["Specification", "GDP", "Imports of goods", "Contribution of net exports"]
    table(headers, [(*row[:3], row[3].contribution) for row in rows])
    for note in runs["Today's"].fallbacks:
        if "gold" in note.lower() or "GLD" in note:
            paragraph(f"> {note}")


def indicators(bench: Bench) -> None:
    """An indicator whose data are too short for the first vintage is built on the second."""
    catalog, theirs = load_catalog(), store_of(bench, "monthly/atlanta-fed.parquet").history()
    runs = [Model().run(store_of(bench, *AGENCIES, nipa).history().as_of(day)).values for nipa, day in BUILT_ON.items()]
    close, far, absent = [], [], []
    for name, entry in catalog.indicators.items():
        if not entry.supplied or not (reference := theirs.latest(SeriesKey(name, "M"))):
            continue
        key = keys.indicator(name)
        built = next((values for values in runs if values[key].values), None)
        if built is None:
            absent.append((f"`{name}`", ", ".join(f"`{code}`" for code in runs[-1][key].lacking)))
            continue
        transform = "log_difference" if entry.transform == "log_difference" else "difference"
        # Some of the series are negative throughout.
        sizes = [series.with_values(np.abs(series.values)) for series in (built[key].values, reference)]
        pair = pd.concat([stationary(size, transform).to_pandas() for size in sizes], axis=1).dropna().sort_index()
        pair = pair.loc[COMPARED_FROM:COMPARED_TO]
        if (correlation := pair[0].corr(pair[1])) >= CLOSE_CORRELATION:
            close.append((-round(correlation, 2), name))
        else:
            months = f"{pair.index[0]} to {pair.index[-1]}"
            far.append((f"`{name}`", shortfalls(key, built), months, f"{correlation:.3f}"))
    listed = ", ".join(f"`{name}` ({-value:.2f})" for value, name in sorted(close))
    paragraph(f"{len(close)} correlate at {CLOSE_CORRELATION} or more: {listed}.")
    table(["Indicator", "What the data lack", "Months", "Correlation"], far, text_columns=3)
    table(["Cannot be built", "The data lack"], absent, text_columns=2)


def shortfalls(key: str, values: Mapping[str, Any]) -> str:
    """What an indicator, its prices and its inputs went without, as their fallbacks and their starts show."""
    inputs = {source: values[source] for source in model_graph().steps[key].sources}
    inputs |= {source: values[source.replace("deflator/", "price/")] for source in inputs if "deflator/" in source}
    built = [result for result in (values[key], *inputs.values()) if isinstance(result, Indicator)]
    notes = [note.partition("lacks ")[2].partition(";")[0] for result in built for note in result.fallbacks]
    for source, result in inputs.items():
        name = source.rpartition("/")[2]
        if name in values[key].built_from and result.values and str(result.values.first) > COMPARED_FROM:
            notes.append(f"{name} before {result.values.first}")
    return "; ".join(note for note in dict.fromkeys(notes) if note)


if __name__ == "__main__":
    parts = (headline, race, horizon, supplied, pandemic, archive, advance, vintages, gold, indicators)
    run_parts(argparse.ArgumentParser(description=__doc__), {part.__name__: part for part in parts})
