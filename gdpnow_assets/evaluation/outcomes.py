"""What forecasts are scored against: BEA's estimates of growth and of each component's contribution."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.delivery import SeriesKey
from gdpnow_assets.errors import InputError, MissingDataError
from gdpnow_assets.evaluation.settings import settings
from gdpnow_assets.model.accounts import Accounts
from gdpnow_assets.model.aggregation import aggregate_published
from gdpnow_assets.model.wiring import keys, model_graph
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History
from gdpnow_assets.timeseries import TimeSeries, ordinals_of

LATEST = "latest"


@dataclass(frozen=True, eq=False)
class Outcomes:
    """
    Attributes:
        against: Which estimate `growth` is: annualized percent, by quarter.
        contributions: A row for each quarter. They need the whole accounts, so `contributions_against` is the
            latest estimate unless the store has true vintages of all the quarters. Its `gdp` is that estimate's.
    """

    against: str
    growth: pd.Series
    contributions_against: str
    contributions: pd.DataFrame


def read_outcomes(
    store: Store, history: History, quarters: Iterable[str], against: str, known_by: date | None = None
) -> Outcomes:
    """With `known_by`, only what had been published by that day."""
    if against not in (choices := [*settings().estimates, LATEST]):
        raise InputError(f"{against!r} is not an estimate of GDP; choose from {', '.join(choices)}")
    day = known_by or _last_release(history)
    latest = published_growth(history, day)
    periods = [one for one in pd.PeriodIndex(sorted(set(quarters)), freq="Q") if np.isfinite(latest.at(one.ordinal))]
    growth, days = {one: latest.at(one.ordinal) for one in periods}, dict.fromkeys(periods, day)
    contributions_against = LATEST
    if against != LATEST and periods:
        growth, vintages = _early_estimates(store, history, periods, against, known_by or date.max)
        if vintages.keys() == growth.keys():
            days, contributions_against = vintages, against
    series = pd.Series({str(quarter): value for quarter, value in growth.items()}, dtype=float)
    return Outcomes(against, series, contributions_against, _contributions(history, days))


def published_growth(history: History, day: date) -> TimeSeries:
    """Annualized percent growth of real GDP, as known on a day."""
    edition = history.edition(_real_gdp(), day)
    level = TimeSeries.from_ordinals("Q", ordinals_of("Q", edition.periods), edition.values)
    return 100 * ((4 * level.growth()).exp() - 1)


def _real_gdp() -> Series:
    catalog = load_catalog()
    return catalog.series[SeriesKey(catalog.headline.real_gdp, "Q")]


def _last_release(history: History) -> date:
    """The first day on which the newest figures in the store were all known."""
    series = _real_gdp()
    record = history.records.get(series.key)
    revisions = [origin.days[-1].item() for origin in record.origins.values()] if record else []
    return max([history.calendar.day_of(series.release, history.latest(series.key).stop - 1), *revisions])


def _early_estimates(
    store: Store, history: History, quarters: list[pd.Period], name: str, known_by: date
) -> tuple[dict[pd.Period, float], dict[pd.Period, date]]:
    """An estimate of each quarter that has it, and the day to read it on where a true vintage holds it."""
    estimate, slack = settings().estimates[name], timedelta(settings().release_slack_days)
    rows = store.query(
        "SELECT period, value FROM observations WHERE series_id = ? AND frequency = 'Q' AND value IS NOT NULL "
        "ORDER BY known_on NULLS FIRST",
        [estimate.series],
    )
    listed = dict(zip(pd.PeriodIndex(rows["period"], freq="Q"), rows["value"], strict=True))
    growth, vintages = {}, {}
    for quarter in quarters:
        if (day := history.calendar.day_of(estimate.release, quarter.ordinal)) > known_by:
            continue
        known_on, then = history.edition(_real_gdp(), day).known_on, published_growth(history, day)
        if known_on and day - known_on <= slack and then.stop == quarter.ordinal + 1:
            growth[quarter], vintages[quarter] = then.at(quarter.ordinal), day
        elif quarter in listed:
            growth[quarter] = listed[quarter]
    if not growth:
        raise MissingDataError(
            f"the store has no {name} estimate of GDP for those quarters. Import the Philadelphia Fed's file of "
            "first, second and third estimates, or true vintages of the accounts, or score against the latest."
        )
    return growth, vintages


def _contributions(history: History, days: dict[pd.Period, date]) -> pd.DataFrame:
    """By the model's own formulas, so that a perfect forecast of the components has no error."""
    catalog, names, rows = load_catalog(), settings().contributions, {}
    accounts = {day: _accounts(history, day) for day in sorted(set(days.values()))}
    for quarter, day in days.items():
        if (known := accounts[day]) and known.real_gdp.start < quarter.ordinal < known.real_gdp.stop:
            growth = aggregate_published(catalog, known, quarter.ordinal)
            figures = {**growth.components, **growth.aggregates}
            headline = published_growth(history, day).at(quarter.ordinal)
            rows[str(quarter)] = [*(figures[name].contribution for name in names), headline]
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=[*names, "gdp"], dtype=float)


def _accounts(history: History, day: date) -> Accounts | None:
    """Runs only the steps that the accounts need."""
    vintage, steps = history.as_of(day), model_graph().steps
    values: dict[str, Any] = {keys.SPEC: load_catalog().spec()}
    values |= {keys.raw(key): observed for key, observed in vintage.series.items()}
    values |= {keys.due(release): period for release, period in vintage.due.items()}

    def value_of(key: str) -> Any:
        if key not in values:
            values[key] = steps[key].run({source: value_of(source) for source in steps[key].sources})
        return values[key]

    try:
        return value_of(keys.ACCOUNTS)
    except MissingDataError:
        return None
