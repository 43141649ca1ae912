"""What forecasts are scored against: BEA's estimates of growth and of each component's contribution."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import TimeSeries, ordinals_of
from gdpnow_assets.errors import InputError, MissingDataError
from gdpnow_assets.evaluation import component_outcomes
from gdpnow_assets.evaluation.estimates import gdp_estimates
from gdpnow_assets.evaluation.settings import ADVANCE, settings
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History

LATEST = "latest"


@dataclass(frozen=True, eq=False)
class Outcomes:
    """
    Attributes:
        against: Which estimate `growth` is: annualized percent, by quarter.
        contributions: A row for each quarter, with the `gdp` that they add up to.
        contributions_against: Their estimate: the latest, unless the store has `against` exactly for all of them.
        components: Whatever the store has of the estimate `against`: `quarter`, `component`, `growth`,
            `contribution` and the contribution's `source`.
        advance: Growth in the advance estimate.
        latest: Growth in the latest estimate.
    """

    against: str
    growth: pd.Series
    contributions_against: str
    contributions: pd.DataFrame
    components: pd.DataFrame
    advance: pd.Series
    latest: pd.Series


def read_outcomes(
    store: Store, history: History, quarters: Iterable[str], against: str, known_by: date | None = None
) -> Outcomes:
    """With `known_by`, read only what had been published by that day."""
    if against not in (choices := [*settings().estimates, LATEST]):
        raise InputError(f"{against!r} is not an estimate of GDP; choose from {', '.join(choices)}")
    day, cutoff = known_by or _last_release(history), known_by or date.max
    newest = published_growth(history, day)
    latest = pd.Series(
        {quarter: newest.at(pd.Period(quarter, "Q").ordinal) for quarter in sorted(set(quarters))}, dtype=float
    )
    latest = latest.dropna()
    growth = {LATEST: latest}
    for name in {ADVANCE, against} - {LATEST}:
        growth[name] = gdp_estimates(store, history.calendar, name, cutoff)["growth"].reindex(latest.index).dropna()
    if growth[against].empty and not latest.empty:
        raise MissingDataError(
            f"the store has no {against} estimate of GDP for those quarters. Import the Philadelphia Fed's file of "
            "first, second and third estimates, or true vintages of the accounts, or score against the latest."
        )

    components = component_outcomes.as_of_day(history, list(latest.index), day)
    contributions, contributions_against = _contributions(components, latest), LATEST
    if against != LATEST and not latest.empty:
        components = component_outcomes.in_estimate(store, history, list(growth[against].index), against, cutoff)
        if len(early := _contributions(components, growth[against])) == len(growth[against]):
            contributions, contributions_against = early, against
    return Outcomes(against, growth[against], contributions_against, contributions, components, growth[ADVANCE], latest)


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


def _contributions(components: pd.DataFrame, gdp: pd.Series) -> pd.DataFrame:
    """The quarters that have every contribution of the paper's table 6, none of them approximated."""
    exact = components[components["source"] != component_outcomes.CHAINED]
    table = exact.pivot(index="quarter", columns="component", values="contribution")
    table = table.reindex(columns=list(settings().contributions)).dropna().rename_axis(index=None, columns=None)
    return table.assign(gdp=gdp.reindex(table.index)).astype(float)
