"""A backtest as tables for the terminal. The horse race comes last, where it cannot scroll away."""

import math

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.bands import load_bands
from gdpnow_assets.catalog.pooled import load_pooling
from gdpnow_assets.cli.terminal import print_table, say
from gdpnow_assets.datatypes.vintage import DATA_KINDS
from gdpnow_assets.evaluation.component_outcomes import CHAINED
from gdpnow_assets.evaluation.forecaster import ALL_TITLES, FULL_MODEL
from gdpnow_assets.evaluation.outcomes import LATEST
from gdpnow_assets.evaluation.outlook_scores import OutlookRecord
from gdpnow_assets.evaluation.pool_race import PoolRace
from gdpnow_assets.evaluation.result import Backtest
from gdpnow_assets.evaluation.settings import ADVANCE, settings
from gdpnow_assets.model.outlook.figures import MEASURES

_FAILURES_SHOWN = 10
ERROR_PARTS = {"miss": "Our miss of the advance estimate", "revision": "BEA's later revision", "total": "Together"}


def print_backtest(backtest: Backtest) -> None:
    for origin, error in list(backtest.failed.items())[:_FAILURES_SHOWN]:
        say(f"Failed: {origin.quarter} as of {origin.vintage}: {error}")
    _print_published(backtest)
    if backtest.forecasts["actual"].count():
        _print_early_components(backtest)
        _print_decomposition(backtest)
        _print_error_split(backtest)
        _print_race(backtest)
        if backtest.pool:
            _print_pool(backtest.pool)
    if backtest.outlook:
        _print_outlook(backtest.outlook)
    _print_scope(backtest)


def component_title(component: str) -> str:
    catalog = load_catalog()
    entry = catalog.components.get(component) or catalog.aggregates.get(component)
    return entry.title if entry else {"gdp": "GDP"}.get(component, component.capitalize())


def with_se(rmse: float, standard_error: float) -> str | None:
    """An RMSE, with its standard error in brackets if it has one."""
    if not math.isfinite(rmse):
        return None
    return f"{rmse:.2f} ({standard_error:.2f})" if math.isfinite(standard_error) else f"{rmse:.2f}"


def _print_published(backtest: Backtest) -> None:
    catalog = load_catalog()
    for found in backtest.against_published().values():
        distance = found["distance"]
        ours, theirs = (with_se(found["rmse"][whose], found["rmse_se"][whose]) for whose in ("ours", "theirs"))
        say(found["note"])
        if ours:
            say(f"RMSE on the days with both ({found['forecasts']}): ours {ours}, theirs {theirs}.")
        names = [name for name in ("gdp", *catalog.titles) if name in distance]
        rows = [(component_title(name), distance[name]["rms"], distance[name]["mean"]) for name in names]
        print_table(["Our growth less theirs", "RMS", "Mean"], rows)


def _print_early_components(backtest: Backtest) -> None:
    against = backtest.outcomes.against
    if against == LATEST:
        return
    if (table := backtest.by_component).empty:
        say(f"The store has no {against} estimates of the components; `gdpnow fetch --history` gets them.")
        return
    rows = [
        (
            component_title(row.Index),
            with_se(row.growth_rmse, row.growth_se),
            str(row.growth_quarters),
            with_se(row.contribution_rmse, row.contribution_se),
            str(row.contribution_quarters),
            str(getattr(row, CHAINED)),
        )
        for row in table.itertuples()
    ]
    say(f"{ALL_TITLES[FULL_MODEL]}'s RMSE against the {against} estimate, in the quarters that the store has of it:")
    print_table(["Component", "Growth", "Quarters", "Contribution", "Quarters", "Approximated"], rows)


def _print_error_split(backtest: Backtest) -> None:
    if (table := backtest.error_split).empty:
        return
    rows = [
        (ERROR_PARTS[row.Index], with_se(row.rmse, row.se), row.mean, row.part_of_mse) for row in table.itertuples()
    ]
    say(f"{ALL_TITLES[FULL_MODEL]}'s error against the latest estimate, in {table['quarters'].max()} quarters:")
    print_table(["Part", "RMSE", "Mean", "Part of the MSE"], rows)


def _print_decomposition(backtest: Backtest) -> None:
    table, se = backtest.decomposition(), backtest.contribution_rmse_se
    rows = [
        (component_title(name), *parts, with_se(rmse, se.get(name, math.nan)))
        for name, *parts, rmse in table.itertuples()
    ]
    sums = table.drop(columns="rmse").sum()
    estimate = backtest.outcomes.contributions_against
    say(f"{ALL_TITLES[FULL_MODEL]}'s errors by contribution, against the {estimate} estimate:")
    headers = ["Component", "Squared", "Cross products", "Combined", "RMSE"]
    print_table(headers, [*rows, ("GDP", *sums, sums["combined"] ** 0.5)])


def _print_race(backtest: Backtest) -> None:
    by_days = backtest.rmse_by_days_before.drop(columns="forecasts")
    if len(by_days) > 1:
        spreads = backtest.rmse_by_days_before_se
        cells = [(days, *map(with_se, rmse, spreads.loc[days])) for days, *rmse in by_days.itertuples()]
        print_table(["RMSE, days before", *(ALL_TITLES[name] for name in by_days)], cells)
    tests, se = backtest.diebold_mariano.reindex(backtest.models), backtest.rmse_se
    rows = [
        (
            ALL_TITLES[name],
            with_se(backtest.rmse[name], se[name]),
            statistic,
            f"{p_value:.4f}" if p_value >= 0 else None,
        )
        for name, statistic, p_value in tests.itertuples()
    ]
    print_table(["Model", "RMSE (s.e.)", "Diebold-Mariano", "p-value"], rows)


def _print_pool(race: PoolRace) -> None:
    pool, table = load_pooling().pool, race.table
    publisher = settings().forecasters.get(race.pool_with)
    member = publisher.title if publisher else ALL_TITLES.get(race.pool_with, race.pool_with)
    columns = {"all": "All", "far": f"{pool.far_days}+ days", "near": f"Last {pool.near_days} days", "last": "Last one"}
    lines = {
        "forecasts": ("Forecasts", ".0f"),
        "bottom_up": (f"RMSE, {member}", ".2f"),
        "top_down": ("RMSE, top-down", ".2f"),
        "naive": ("RMSE, naive rule", ".2f"),
        "pooled": ("RMSE, pooled", ".2f"),
        "ratio": ("Pooled over the first", ".3f"),
        "statistic": ("Diebold-Mariano, small sample", ".2f"),
        "p_value": ("p-value", ".4f"),
        "naive_p_value": ("p-value against the naive rule", ".4f"),
        **{f"coverage_{percent}": (f"In the {percent}% band, %", ".0f") for percent in load_bands().percents},
        "crps": ("CRPS", ".2f"),
    }
    rows = [
        (title, *(format(score, form) if math.isfinite(score) else None for score in table[name]))
        for name, (title, form) in lines.items()
    ]
    say(f"The pool of {member}, the top-down model and the naive rule, on {race.data} data:")
    print_table(["", *(columns[name] for name in table.index)], rows)
    if consensus := race.consensus_rmse:
        say(f"The consensus on the eve: RMSE {consensus['rmse']:.2f} in {consensus['quarters']} quarters.")


def _print_outlook(record: OutlookRecord) -> None:
    table = record.table
    rows = [
        (
            MEASURES[measure].title,
            days,
            f"{row['forecasts']:.0f}",
            *(with_se(row[name], math.nan) for name in ("rmse", "naive_rmse")),
            f"{row['survey_forecasts']:.0f}",
            *(with_se(row[name], math.nan) for name in ("rmse_with_survey", "survey_rmse")),
        )
        for (measure, days), row in table.iterrows()
    ]
    say("The outlook's RMSEs against first prints, in points; then on those days that have the quarter's SPF too:")
    print_table(["Figure", "Days before", "Count", "Ours", "Naive", "Count", "Ours", "SPF"], rows)
    say("The naive rules are the last four quarters' inflation, and the mean of the last 20 quarters' growth.")
    if unscored := [measure.title for name, measure in MEASURES.items() if name not in record.scores()]:
        say(f"Not scored, for lack of forecasts or first prints: {'; '.join(unscored)}. See `gdpnow fetch --history`.")
    if not record.forecasts["survey"].count():
        say("None of these days has the quarter's SPF. `gdpnow fetch` gets it, and --dates-of spf takes its days.")


def _print_scope(backtest: Backtest) -> None:
    rows, coverage = backtest.forecasts, backtest.coverage
    span = f"{rows['quarter'].min()} to {rows['quarter'].max()}"
    scored = f"{rows['actual'].count()} of {len(rows)} forecasts of {span} scored"
    say(f"{scored} against the {backtest.outcomes.against} estimate of GDP", style="bold")
    if backtest.data == "simulated":
        say(f"The data are simulated: {DATA_KINDS[backtest.data]}.")
    else:
        say(f"The data are {backtest.data}: {rows['real_time_share'].mean():.0%} of the series are true vintages.")
    if coverage["forecasts"]:
        covered = [f"{coverage[str(percent)]:.0f}% fell in the {percent}% band" for percent in load_bands().percents]
        say(f"Of {coverage['forecasts']:.0f} outcomes, {' and '.join(covered)}.")
        if backtest.outcomes.against != ADVANCE:
            say("The bands are for the advance estimate; to check them, add --against advance.")
    say(f"Specification: {backtest.spec}. Vintages computed now: {backtest.computed}; the others were in the store.")
    if not backtest.outlook:
        say("To score inflation, nominal GDP, the next quarter and the year too, add --outlook.")
    for note in backtest.notes:
        say(note)
