"""One series with all its vintages from FRED's API, and the release dates that they reveal."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date

import pandas as pd

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import OBSERVATION_COLUMNS, Delivery
from gdpnow_assets.sources.files.tables.deliveries import DATE_DTYPE, release_date_table
from gdpnow_assets.sources.web.failures import DownloadError
from gdpnow_assets.sources.web.fred_api import Fred, NoVintages
from gdpnow_assets.sources.web.settings import IDS
from gdpnow_assets.sources.web.source import Batch, FetchJob

# FRED allows 2,000, and counts the vintage in force on a window's first day among them.
VINTAGES_PER_WINDOW = 1_900
_FIRST_DAY, _LAST_DAY = date(1776, 7, 4), date.max
# More periods than this on one day are a gap in ALFRED's record, not a release.
MAX_PERIODS_PER_RELEASE = 2


def download(job: FetchJob, series: Series) -> Iterator[Batch]:
    """Make one request if the series has not been updated. Otherwise yield a batch for each window of new vintages."""
    with _fred(job) as fred:
        name = f"{series.series_id} vintages"
        checkpoint, info = job.checkpoints.get(name, {}), fred.get_series_info(series.series_id)
        updated, units = info["last_updated"], {series.key: info["units"]}
        if checkpoint.get("updated") == updated:
            return
        if info["frequency_short"] != series.frequency:
            raise DownloadError(f"FRED's frequency is {info['frequency_short']}, not {series.frequency}")
        with suppress(NoVintages):
            if vintages := fred.get_series_vintage_dates(series.series_id):
                for first, last in _windows(vintages, date.fromisoformat(checkpoint.get("through", str(_FIRST_DAY)))):
                    rows = _read_window(fred, series, first, last)
                    dates = release_date_table(_release_dates(rows, series) if is_headline(series) else ())
                    reached = {"through": str(min(last, vintages[-1]))}
                    if last == _LAST_DAY and has_caught_up(job, updated, vintages[-1]):
                        reached["updated"] = updated
                    yield Batch(Delivery("alfred", _after(rows, first), dates, units=units), {name: reached})
                return
        latest = fred.get_series(series.series_id).dropna()
        table = pd.DataFrame({"date": latest.index, "realtime_start": None, "value": latest.array})
        yield Batch(Delivery("fred", _observations(table, series), units=units), {name: {"updated": updated}})


def check(job: FetchJob, series: Series) -> str:
    with _fred(job) as fred:
        return f"{series.series_id} to {fred.get_series_info(series.series_id)['observation_end']}"


def last_update(job: FetchJob, series_id: str) -> str:
    with _fred(job) as fred:
        return str(fred.get_series_info(series_id)["last_updated"])


def every_vintage(job: FetchJob, series: Series) -> pd.DataFrame:
    """Download the observations of all vintages, whatever is already stored."""
    with _fred(job) as fred:
        if not (vintages := fred.get_series_vintage_dates(series.series_id)):
            raise DownloadError(f"ALFRED has no vintages of {series.series_id}")
        return pd.concat(_after(_read_window(fred, series, *days), days[0]) for days in _windows(vintages, _FIRST_DAY))


def has_caught_up(job: FetchJob, updated: str, newest_vintage: date) -> bool:
    """ALFRED can trail FRED on the day of a release, and then the next run has to ask again."""
    return f"{newest_vintage:%Y-%m-%d}" >= updated[:10] or updated[:10] < str(job.today)


def is_headline(series: Series) -> bool:
    return series.series_id == IDS.headlines.get(series.release)


@contextmanager
def _fred(job: FetchJob) -> Iterator[Fred]:
    try:
        yield Fred(job.client)
    except (ValueError, KeyError, TypeError) as error:  # what fredapi raises for a reply of another shape
        raise DownloadError(f"the reply is not in FRED's format ({type(error).__name__})") from None


def _read_window(fred: Fred, series: Series, first: date, last: date) -> pd.DataFrame:
    return _observations(fred.get_series_all_releases(series.series_id, str(first), str(last)), series)


def _after(rows: pd.DataFrame, first: date) -> pd.DataFrame:
    """Drop the rows of a window's first day: FRED gives that date to all that was known before, as if revised."""
    return rows[rows["known_on"] > pd.Timestamp(first)]


def _windows(vintages: Sequence[date], through: date) -> list[tuple[date, date]]:
    """Split the vintages from `through` on into windows. `through` is read again, as it may have been corrected."""
    stored = sum(day < through for day in vintages)
    firsts = [_FIRST_DAY, *vintages[:-1]][min(stored, len(vintages) - 1) :: VINTAGES_PER_WINDOW]
    return list(zip(firsts, [*firsts[1:], _LAST_DAY], strict=True))


def _observations(table: pd.DataFrame, series: Series) -> pd.DataFrame:
    if table.empty:
        raise DownloadError("the reply has no observations")
    rows = table.rename(columns={"date": "period", "realtime_start": "known_on"})
    rows = rows.astype({"period": DATE_DTYPE, "known_on": DATE_DTYPE, "value": float}).assign(**series.key._asdict())
    return rows[list(OBSERVATION_COLUMNS)]


def _release_dates(rows: pd.DataFrame, series: Series) -> list[tuple[str, date, date]]:
    """Find the day on which each period first came out. A window's first vintage holds older periods, so is skipped."""
    days = rows.dropna(subset="value").groupby("period")["known_on"].min()
    days = days[(days > rows["known_on"].min()) & (days <= days[::-1].cummin()[::-1])]
    days = days[days.groupby(days).transform("size") <= MAX_PERIODS_PER_RELEASE]
    return [(series.release, day, period) for period, day in days.items()]
