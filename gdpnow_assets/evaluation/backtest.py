"""Replaying history: compute the forecasts that the store lacks, then score them all."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from importlib.util import find_spec

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.parsing import FIRST_VINTAGE, FOLLOW_VINTAGE, parse_quarter, parse_spec, spec_on
from gdpnow_assets.errors import GdpnowError, InputError, MissingDataError
from gdpnow_assets.evaluation import plan, published
from gdpnow_assets.evaluation.bands import Bands, band_ends
from gdpnow_assets.evaluation.computing import Progress, compute_and_keep
from gdpnow_assets.evaluation.forecaster import FULL_MODEL, NAIVE, OUTLOOK, POOLED, TITLES, TOP_DOWN, choose_models
from gdpnow_assets.evaluation.outcomes import LATEST, Outcomes, read_outcomes
from gdpnow_assets.evaluation.outlook_scores import outlook_record
from gdpnow_assets.evaluation.plan import ForecastOrigin
from gdpnow_assets.evaluation.pool_race import naive_columns
from gdpnow_assets.evaluation.pooled_backtest import add_pool, with_live_forecast
from gdpnow_assets.evaluation.result import Backtest
from gdpnow_assets.evaluation.settings import ADVANCE, settings
from gdpnow_assets.evaluation.stored_forecasts import ORIGIN_COLUMNS, StoredForecasts
from gdpnow_assets.model.accounts import HOW_TO_GET_DATA
from gdpnow_assets.model.nowcast import spec_label
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History

STORED = "stored"


def run_backtest(
    store: Store,
    first: str | pd.Period,
    last: str | pd.Period,
    days_before: int | Iterable[int] | None = None,
    *,
    dates_of: str | None = None,
    models: Iterable[str] | None = None,
    spec: str | date | None = None,
    against: str | None = None,
    pool_with: str | None = None,
    outlook: bool = False,
    errors_from: str | pd.Period | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Progress = lambda text: None,
) -> Backtest:
    """Forecast the quarters from `first` to `last` and score the forecasts. Stored ones are not made again.

    Args:
        days_before: The vintages, as days before each advance estimate. Default: every release day.
        dates_of: Instead, the days on which a forecaster such as `atlanta_fed` published, or with `stored`
            those of every vintage that has been materialized or backtested.
        models: Default: all but `top_down`, `naive` and `pooled`.
        spec: The model as it stood on a day, or `vintage` for each vintage's own. Default: today's.
        against: The `advance`, `second`, `third` or `latest` estimate of GDP. Default: the latest.
        pool_with: A forecaster whose published nowcast takes the place of ours in `pooled`. The defaults are
            then its dates, the advance estimate, and the models `gdpnow`, `top_down`, `naive` and `pooled`.
        outlook: Score inflation, nominal GDP, the next quarter and the year too, against their first prints.
        errors_from: No longer has any effect, since every forecast has bands.
        workers: Processes on this machine; None chooses their number from the amount of work.
        scheduler: Instead, the address of a Dask scheduler.
    """
    if pool_with is not None:
        published.dates_of(store, pool_with)
        models = [*([FULL_MODEL, TOP_DOWN, NAIVE] if models is None else models), POOLED]
        dates_of = pool_with if dates_of is None and days_before is None else dates_of
    if against is None:
        against = LATEST if pool_with is None else ADVANCE
    start, end, chosen = parse_quarter(first), parse_quarter(last), choose_models(models)
    check_request(start, end, workers, scheduler)
    stored = StoredForecasts(store, parse_spec(spec))
    if not stored.history.records:
        raise MissingDataError(f"the store is empty. {HOW_TO_GET_DATA}")
    origins, notes = _origins(stored, pd.period_range(start, end), days_before, dates_of)
    if errors_from is not None:
        notes.append(f"The quarters from {parse_quarter(errors_from)} are not needed: every forecast has bands.")
    if not origins:
        raise InputError(f"{start} to {end} has no such vintage from {FIRST_VINTAGE} to today")
    if pool_with and len(live := with_live_forecast(store, pool_with, origins)) < len(origins):
        notes.append(f"Left out {len(origins) - len(live)} dates without a recent live nowcast by {pool_with}.")
        origins = live
    outcomes = read_outcomes(store, stored.history, (origin.quarter for origin in origins), against)

    bottom_up = [name for name in chosen if name in TITLES]
    needed = list(dict.fromkeys([FULL_MODEL, *bottom_up, *(TOP_DOWN for name in chosen if name in (TOP_DOWN, POOLED))]))
    needed += [OUTLOOK] * outlook
    lacking, failed = stored.lacking(origins, needed), {}
    if lacking:
        progress(f"Computing {len(lacking)} of {len(origins)} vintages...")
        failed = compute_and_keep(stored, lacking, needed, progress, workers, scheduler)
    if failed.keys() >= set(origins):
        raise GdpnowError(f"every vintage failed. The first, {origins[0].vintage}: {failed[origins[0]]}")

    bands, succeeded = Bands(store, stored.history, progress), [origin for origin in origins if origin not in failed]
    result = _score(stored, bands, succeeded, bottom_up, outcomes, days_before is None)
    result = add_pool(result, stored, bands, [name for name in chosen if name not in TITLES], pool_with)
    if outlook:
        result = replace(result, outlook=outlook_record(stored, bands, succeeded, days_before is not None))
    result = replace(result, failed=failed, computed=len(lacking) - len(failed), notes=(*notes, *result.notes))
    store.save_scores(result.scores(), stored.freshness.backtest_basis(stored.current(origins, [FULL_MODEL])))
    return result


def track_record(
    store: Store,
    *,
    spec: str | date | None = None,
    against: str = LATEST,
    known_by: date | None = None,
    history: History | None = None,
) -> Backtest | None:
    """The scores of all that backtests and Dagster have stored and is up to date; None if that is nothing.

    It stores nothing. The models scored are those that every vintage with an outcome has, and the naive rule.

    Args:
        known_by: Leave out the later vintages, and use the outcomes as they stood on this day.
    """
    stored = StoredForecasts(store, parse_spec(spec), history)
    rows = stored.current([origin for origin in stored.origins() if origin.vintage <= (known_by or date.max)], TITLES)
    if rows.empty:
        return None
    outcomes = read_outcomes(store, stored.history, rows["quarter"], against, known_by)
    counts = rows["quarter"].isin(outcomes.growth.index).groupby(rows["model"]).sum()
    models = [name for name in TITLES if counts.get(name) == counts[FULL_MODEL]]
    origins = list(map(ForecastOrigin, rows["vintage"], rows["quarter"]))
    in_spans = rows["days_before"].nunique() > settings().days_per_span
    record = _score(stored, Bands(store, stored.history), origins, models, outcomes, in_spans)
    with_naive = record.forecasts.join(naive_columns(stored.history, record.forecasts)[[NAIVE]])
    return replace(record, forecasts=with_naive, models=(*record.models, NAIVE))


def check_request(start: pd.Period, end: pd.Period, workers: int | None, scheduler: str | None) -> None:
    if start > end:
        raise InputError(f"the first quarter, {start}, is after the last, {end}")
    if start.year < FIRST_VINTAGE.year:
        raise InputError(f"vintages start in {FIRST_VINTAGE.year}, so a backtest cannot start in {start}")
    if workers is not None and workers < 1:
        raise InputError(f"the number of workers must be at least 1, not {workers}")
    if scheduler and workers not in (None, 1):
        raise InputError("give a number of workers or a scheduler, not both: a cluster has its own workers")
    if scheduler and not find_spec("distributed"):
        raise InputError("a scheduler needs Dask; install gdpnow with its `cluster` extra")


def _origins(
    stored: StoredForecasts, quarters: pd.PeriodIndex, days_before: int | Iterable[int] | None, dates_of: str | None
) -> tuple[list[ForecastOrigin], list[str]]:
    calendar = stored.history.calendar
    if days_before is not None and dates_of is not None:
        raise InputError("give days before the release or a forecaster's dates, not both")
    if days_before is not None:
        leads = days_before if isinstance(days_before, Iterable) else [days_before]
        return plan.before_release(calendar, quarters, leads), []
    if dates_of is None:
        return plan.on_release_days(calendar, quarters), []
    wanted = set(quarters.astype(str))
    dates = stored.origins() if dates_of == STORED else published.dates_of(stored.store, dates_of)
    if not dates:
        raise MissingDataError(
            "the store has no forecasts yet; backfill some vintages, or give days before the release"
        )
    theirs = [origin for origin in dates if origin.quarter in wanted]
    ours = plan.within_reach(calendar, theirs)
    left_out = f"Left out {len(theirs) - len(ours)} dates, with the quarter published or too far ahead."
    return ours, [left_out] if len(ours) < len(theirs) else []


def _score(
    stored: StoredForecasts,
    bands: Bands,
    origins: list[ForecastOrigin],
    models: list[str],
    outcomes: Outcomes,
    in_spans: bool,
) -> Backtest:
    rows = stored.current(origins, [FULL_MODEL, *models], facts=True)
    forecasts = rows[rows["model"] == FULL_MODEL][[*ORIGIN_COLUMNS, "days_before", "gdp", "data", "real_time_share"]]
    forecasts.insert(4, "actual", forecasts["quarter"].map(outcomes.growth).astype(float))
    by_model = rows.pivot(index=ORIGIN_COLUMNS, columns="model", values="gdp").reindex(columns=models)
    forecasts = forecasts.join(by_model, on=ORIGIN_COLUMNS).reset_index(drop=True)
    distributions = (
        bands.around("gdp", row.gdp, row.vintage, row.quarter, spec_on(stored.spec, row.vintage))
        for row in forecasts.itertuples()
    )
    forecasts = forecasts.join(band_ends(distributions, forecasts.index))
    adds_up = rows["model"].isin(list(keys.HEADLINES))
    components = _components(rows[adds_up])

    calendar, release = stored.history.calendar, settings().advance_release
    ahead = max(pd.Period(quarter, "Q").ordinal + 1 - calendar.due(release, day) for day, quarter in set(origins))
    theirs = published.read_published(stored.store)
    pairs = published.side_by_side(theirs, forecasts, components)
    effective = load_catalog().spec_date(spec_on(stored.spec, date.max))
    return Backtest(
        forecasts,
        components,
        pairs,
        outcomes,
        tuple(models),
        FOLLOW_VINTAGE if stored.spec == FOLLOW_VINTAGE else spec_label(effective),
        quarters_ahead=max(ahead, 1),
        in_spans=in_spans,
        failed={},
        computed=0,
        notes=(*_rivals_notes(rows[~adds_up]), *published.unmatched(theirs, pairs, forecasts["quarter"])),
    )


def _components(rows: pd.DataFrame) -> pd.DataFrame:
    catalog = load_catalog()
    paths = {name: f"components.{name}" for name in catalog.components}
    paths |= {name: f"aggregates.{name}" for name in catalog.aggregates}
    fields = [f"{path}.{figure}" for path in paths.values() for figure in ("growth", "contribution")]
    figures = pd.DataFrame(([*map(json.loads(facts).get, fields)] for facts in rows["facts"]), dtype=float).to_numpy()
    table = rows.loc[rows.index.repeat(len(paths)), [*ORIGIN_COLUMNS, "model"]].reset_index(drop=True)
    growth, contribution = figures.reshape(-1, 2).T
    return table.assign(component=list(paths) * len(rows), growth=growth, contribution=contribution)


def _rivals_notes(rows: pd.DataFrame) -> tuple[str, ...]:
    notes = Counter(
        f"{TITLES[model]}{' gave no forecast' * pd.isna(gdp)}: {note}"
        for model, gdp, facts in rows[["model", "gdp", "facts"]].itertuples(index=False)
        for note in json.loads(facts).get("fallbacks", ())
    )
    return tuple(f"{note} ({count} vintage{'s' * (count > 1)})." for note, count in notes.items())
