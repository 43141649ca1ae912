"""BEA's advance, second and third estimates of each quarter, and the days on which they came out."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.evaluation.settings import ADVANCE, settings
from gdpnow_assets.store import Store

_PRINTS = ["series_id", "quarter", "published_on", "value", "before"]
# For a series and a quarter's ordinal: the day, origin and value of each of its figures.
_Revisions = dict[tuple[str, int], list[tuple[date, str, float]]]


def gdp_estimates(store: Store, calendar: Calendar, name: str = ADVANCE, known_by: date = date.max) -> pd.DataFrame:
    """A row for each quarter (as text, in order): annualized percent `growth`, and the day it was `published_on`.

    They come from true vintages of real GDP or of its growth, and from lists of estimates, which the calendar
    dates. The earliest source of a quarter counts, so nothing that came out later changes its row.

    Args:
        name: `advance`, `second` or `third`.
        known_by: Leave out those that were published after this day.
    """
    ids = settings().gdp
    levels = prints(store, calendar, [load_catalog().headline.real_gdp, ids.level], name)
    rates = prints(store, calendar, [ids.growth], name)
    sources = [
        levels.assign(growth=growth_of(levels)),
        _from_list(store, calendar, name),
        rates.assign(growth=rates["value"]),
    ]
    rows = (
        pd.concat(source[["quarter", "growth", "published_on"]] for source in sources)
        .astype({"growth": float})
        .dropna()
    )
    rows = rows[rows["published_on"] <= known_by].sort_values("published_on", kind="stable")
    return rows.drop_duplicates("quarter").set_index("quarter").sort_index()


def prints(store: Store, calendar: Calendar, series_ids: Iterable[str], name: str) -> pd.DataFrame:
    """Quarterly series as one of BEA's estimates printed them, wherever a true vintage is that estimate.

    A row has `series_id`, `quarter`, `published_on`, the `value`, and that of the quarter `before` in the same
    vintage, so that growth never spans a revision or a change of base year.
    """
    # No estimate comes out later than this, and leaving out later revisions keeps the query small.
    rows = store.query(
        "SELECT origin, series_id, period, known_on, value FROM observations "
        "WHERE series_id IN (SELECT unnest(?::VARCHAR[])) AND frequency = 'Q' "
        "AND known_on < period + INTERVAL 15 MONTH",
        [list(series_ids)],
    )
    rows["ordinal"] = pd.PeriodIndex(rows["period"], freq="Q").asi8
    rows["known_on"] = rows["known_on"].dt.date
    revisions: _Revisions = {}
    for row in rows.itertuples():
        revisions.setdefault((row.series_id, row.ordinal), []).append((row.known_on, row.origin, row.value))
    found = [row for _, own in rows.groupby("origin") for row in _prints_of_origin(own, revisions, calendar, name)]
    table = pd.DataFrame(found, columns=_PRINTS).astype({"value": float, "before": float}).dropna(subset="value")
    return table.sort_values("published_on", kind="stable").drop_duplicates(["series_id", "quarter"])


def growth_of(levels: pd.DataFrame) -> pd.Series:
    """Annualized percent growth, for rows that `prints` returned."""
    return 100 * ((levels["value"] / levels["before"]) ** 4 - 1)


def _prints_of_origin(rows: pd.DataFrame, revisions: _Revisions, calendar: Calendar, name: str) -> Iterator[tuple]:
    """The rows of `prints` for one origin.

    A release that left a figure unchanged may have no row for it. So the release days are taken from all the
    origin's series, and the figure in force on such a day may come from another origin.
    """
    origin, days = rows["origin"].iloc[0], sorted(set(rows["known_on"]))
    series_ids, vintages = set(rows["series_id"]), {}
    for ordinal in set(rows["ordinal"]):
        # A vintage that lacks the quarter, such as a first fetch on the eve, is no estimate of it.
        first = min(figure[0] for series_id in series_ids for figure in revisions.get((series_id, ordinal), []))
        with_quarter = [day for day in days if day >= first]
        vintages[ordinal] = _vintage_of_estimate(with_quarter, calendar, ordinal, name)

    def as_of(day: date, series_id: str, ordinal: int) -> float:
        figures = revisions.get((series_id, ordinal), [])
        known = [(known_on, whose == origin, value) for known_on, whose, value in figures if known_on <= day]
        return max(known)[-1] if known else np.nan

    for series_id, ordinal in sorted(set(zip(rows["series_id"], rows["ordinal"], strict=True))):
        if day := vintages[ordinal]:
            quarter = str(pd.Period(ordinal=ordinal, freq="Q"))
            yield series_id, quarter, day, as_of(day, series_id, ordinal), as_of(day, series_id, ordinal - 1)


def _vintage_of_estimate(days: list[date], calendar: Calendar, ordinal: int, name: str) -> date | None:
    """The vintage of one of a quarter's estimates, among the `days` that have the quarter.

    One from before the calendar's day may be a late fetch of the estimate before, unless that has an earlier vintage.
    """
    names = list(settings().estimates)
    scheduled = calendar.day_of(settings().estimates[name].release, ordinal)
    if position := names.index(name):
        before = _vintage_of_estimate(days, calendar, ordinal, names[position - 1]) or date.max
        days = [day for day in days if day >= scheduled or day > before]
    return _vintage_of(days, calendar, scheduled)


def _vintage_of(days: list[date], calendar: Calendar, scheduled: date) -> date | None:
    """The vintage that holds a release: the last shortly before its day, the first shortly after, or a snapshot.

    A mid-month snapshot has the last release before it, however near the next one is.
    """
    rules = settings()
    earliest, latest = scheduled - timedelta(rules.release_slack_days), scheduled + timedelta(rules.release_delay_days)
    if on_time := [day for day in days if earliest <= day <= scheduled and day.day != rules.snapshot_day]:
        return max(on_time)
    following = min(calendar.upcoming(estimate.release, scheduled) for estimate in rules.estimates.values())
    since = (day for day in days if scheduled <= day < following)
    return next((day for day in since if day <= latest or day.day == rules.snapshot_day), None)


def _from_list(store: Store, calendar: Calendar, name: str) -> pd.DataFrame:
    estimate = settings().estimates[name]
    rows = store.query(
        "SELECT period, value FROM observations WHERE series_id = ? AND frequency = 'Q' AND value IS NOT NULL "
        "ORDER BY known_on NULLS FIRST, origin",
        [estimate.series],
    ).drop_duplicates("period")
    listed = [
        (str(quarter), value, calendar.day_of(estimate.release, quarter.ordinal))
        for quarter, value in zip(pd.PeriodIndex(rows["period"], freq="Q"), rows["value"], strict=True)
    ]
    return pd.DataFrame(listed, columns=["quarter", "growth", "published_on"])
