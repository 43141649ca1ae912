"""Whether a home's additions help: the same backtest with and without them.

Neither run touches the store's results or scores. Their forecasts go to the cache, so that a rerun resumes.
"""

import json
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.parsing import FIRST_VINTAGE, parse_quarter
from gdpnow_assets.errors import GdpnowError, InputError, MissingDataError
from gdpnow_assets.evaluation import plan
from gdpnow_assets.evaluation.backtest import check_request
from gdpnow_assets.evaluation.computing import Progress, compute_batches
from gdpnow_assets.evaluation.forecaster import FULL_MODEL, NAIVE
from gdpnow_assets.evaluation.outcomes import LATEST, Outcomes, read_outcomes
from gdpnow_assets.evaluation.plan import ForecastOrigin
from gdpnow_assets.evaluation.pool_race import naive_columns
from gdpnow_assets.evaluation.scores import root_mean_square, small_sample_test
from gdpnow_assets.evaluation.settings import settings
from gdpnow_assets.evaluation.stored_forecasts import ORIGIN_COLUMNS
from gdpnow_assets.evaluation.workers import Job
from gdpnow_assets.freshness import result_key
from gdpnow_assets.model.accounts import HOW_TO_GET_DATA
from gdpnow_assets.model.additions import uses_of
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.runtime.additions import STANDARD, using
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History

Verdict = Literal["helped", "hurt", "not shown to help", "no effect", "too few quarters"]
WITH, WITHOUT = "with", "without"
DAYS_BEFORE = (60, 30, 1)
LEVEL, LEAST_QUARTERS = 0.05, 8  # of the two-sided test
_NO_MOVE = 1e-6  # points


@dataclass(frozen=True, eq=False)
class OwnComparison:
    """Each table of scores has the `quarters`, the RMSE `with` and `without`, the test's `p_value` and the `verdict`.

    Attributes:
        forecasts: A row for each vintage: GDP growth `with` and `without` the additions, `naive` and `actual`.
        scores: Of GDP growth, in `all` and at each number of days before the advance estimate, beside `naive`.
        components: Of the contributions that the additions moved, where the store has BEA's.
        uses: What became of each addition on the last vintage.
    """

    forecasts: pd.DataFrame
    scores: pd.DataFrame
    components: pd.DataFrame
    uses: list[dict[str, Any]]
    against: str
    data: str
    notes: list[str]

    @property
    def verdict(self) -> Verdict:
        return self.scores["verdict"]["all"]

    def to_dict(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "against": self.against,
            "data": self.data,
            "uses": self.uses,
            "scores": self.scores.to_dict("index"),
            "components": self.components.to_dict("index"),
            "notes": self.notes,
            "forecasts": self.forecasts.to_dict("records"),
        }


def compare_with_standard(
    store: Store,
    first: str | pd.Period,
    last: str | pd.Period,
    days_before: int | Iterable[int] | None = None,
    *,
    against: str | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Progress = lambda text: None,
) -> OwnComparison:
    """Backtest the catalog in force and the standard one on the same vintages. The arguments are `run_backtest`'s."""
    if not load_catalog().added.files:
        folder = Home(store.path.parent).catalog
        raise InputError(f"there is nothing to compare: no .toml file in {folder} adds to the standard model")
    start, end, history = parse_quarter(first), parse_quarter(last), store.history()
    check_request(start, end, workers, scheduler)
    if not history.records:
        raise MissingDataError(f"the store is empty. {HOW_TO_GET_DATA}")
    leads = [days_before] if isinstance(days_before, int) else DAYS_BEFORE if days_before is None else days_before
    origins = plan.before_release(history.calendar, pd.period_range(start, end), leads)
    outcomes = read_outcomes(store, history, (origin.quarter for origin in origins), against or LATEST)
    if not (origins := [origin for origin in origins if origin.quarter in outcomes.growth.index]):
        raise MissingDataError(f"{start} to {end} has no quarter since {FIRST_VINTAGE.year} whose GDP the store has")

    progress("With your additions...")
    own, failed = _forecast(store, history, origins, workers, scheduler, progress)
    progress("Without them...")
    with using(STANDARD):
        standard, also_failed = _forecast(store, store.history(), origins, workers, scheduler, progress)
    failed |= also_failed
    first_failure = f"The first, {min(failed).vintage}: {failed[min(failed)]}" if failed else ""
    if not (scored := [origin for origin in origins if origin not in failed]):
        raise GdpnowError(f"every vintage failed. {first_failure}")

    runs = {WITH: pd.DataFrame(map(own.get, scored)), WITHOUT: pd.DataFrame(map(standard.get, scored))}
    rows = _side_by_side(history, scored, runs, outcomes)
    notes = [f"{len(failed)} vintages failed and are left out of both runs. {first_failure}"] if failed else []
    if same := int(((rows[WITH] - rows[WITHOUT]).abs() < _NO_MOVE).sum()):
        notes.append(f"The additions left {same} of the {len(rows)} forecasts as they were.")
    if (naive := naive_columns(history, rows))[f"{NAIVE}_fallback"].any():
        notes.append("The naive rule used revised growth where the store lacks the advance estimate.")
    rows[NAIVE] = naive[NAIVE]

    release = settings().advance_release
    lags = max(0, *(pd.Period(quarter, "Q").ordinal - history.calendar.due(release, day) for day, quarter in scored))
    groups = {"all": rows} | {str(days): group for days, group in reversed(list(rows.groupby("days_before")))}
    newest = Model().run(history.as_of(scored[-1].vintage), pd.Period(scored[-1].quarter, "Q"))
    kinds = {*runs[WITH]["data"], *runs[WITHOUT]["data"]}
    return OwnComparison(
        rows,
        pd.DataFrame.from_dict({name: _score(group, lags) for name, group in groups.items()}, orient="index"),
        _score_components(rows, runs, outcomes, lags),
        uses_of(newest.values),
        outcomes.against,
        kinds.pop() if len(kinds) == 1 else "pseudo-real-time",
        notes,
    )


def _forecast(
    store: Store,
    history: History,
    origins: Sequence[ForecastOrigin],
    workers: int | None,
    scheduler: str | None,
    progress: Progress,
) -> tuple[dict[ForecastOrigin, dict[str, Any]], dict[ForecastOrigin, str]]:
    """Each origin's `gdp`, kind of `data` and contributions by the catalog in force, and the errors of any others."""
    keys = {origin: f"comparison {origin} {result_key(history.as_of(origin.vintage), None)}" for origin in origins}
    found = {origin: json.loads(cached) for origin, key in keys.items() if (cached := store.cache.get(key))}
    failed: dict[ForecastOrigin, str] = {}
    if not (lacking := [origin for origin in origins if origin not in found]):
        return found, failed
    with closing(compute_batches(Job(history, None, [FULL_MODEL]), lacking, workers, scheduler)) as batches:
        for batch in batches:
            failed |= batch.failed
            for forecast in (forecast for forecast in batch.forecasts if forecast.model == FULL_MODEL):
                origin, facts = ForecastOrigin(forecast.vintage, forecast.quarter), json.loads(forecast.facts)
                points = {name: facts[f"components.{name}.contribution"] for name in load_catalog().components}
                found[origin] = {"gdp": forecast.gdp, "data": forecast.data, **points}
                store.cache.put(keys[origin], json.dumps(found[origin]).encode())
            progress(f"{len(found) + len(failed)} of {len(origins)}")
    return found, failed


def _side_by_side(
    history: History, origins: Sequence[ForecastOrigin], runs: dict[str, pd.DataFrame], outcomes: Outcomes
) -> pd.DataFrame:
    rows = pd.DataFrame(origins, columns=ORIGIN_COLUMNS)
    rows["days_before"] = [(plan.advance_day(history.calendar, quarter) - day).days for day, quarter in origins]
    return rows.assign(actual=rows["quarter"].map(outcomes.growth), **{name: run["gdp"] for name, run in runs.items()})


def _score_components(rows: pd.DataFrame, runs: dict[str, pd.DataFrame], outcomes: Outcomes, lags: int) -> pd.DataFrame:
    """Chain weighting passes a trace of any change on to every contribution, so only the larger moves are listed."""
    names = list(load_catalog().components)
    moves = root_mean_square(runs[WITH][names] - runs[WITHOUT][names])
    published = outcomes.components.pivot(index="quarter", columns="component", values="contribution")
    scores = {}
    for name in moves.index[moves > max(moves.max() / 5, _NO_MOVE)].intersection(published.columns):
        table = rows[["quarter"]].assign(**{run: runs[run][name] for run in runs})
        if not (table := table.assign(actual=rows["quarter"].map(published[name])).dropna()).empty:
            scores[name] = _score(table, lags)
    return pd.DataFrame.from_dict(scores, orient="index")


def _score(rows: pd.DataFrame, lags: int) -> dict[str, Any]:
    errors = root_mean_square(rows.filter([WITH, WITHOUT, NAIVE]).sub(rows["actual"], axis=0))
    statistic, p_value = small_sample_test(rows[WITHOUT], rows[WITH], rows["actual"], rows["quarter"], lags)
    quarters = rows["quarter"].nunique()
    verdict: Verdict = "not shown to help"
    if (rows[WITH] - rows[WITHOUT]).abs().max() < _NO_MOVE:
        verdict, p_value = "no effect", float("nan")
    elif quarters < LEAST_QUARTERS:
        verdict, p_value = "too few quarters", float("nan")
    elif p_value < LEVEL:
        verdict = "helped" if statistic > 0 else "hurt"
    return {"quarters": quarters, **errors.to_dict(), "p_value": p_value, "verdict": verdict}
