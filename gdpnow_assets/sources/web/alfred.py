"""One series with all its vintages from FRED's API, and the release dates that they reveal."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date

import pandas as pd

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import OBSERVATION_COLUMNS, Delivery
from gdpnow_assets.sources.files.tables.deliveries import DATE_DTYPE, release_date_table
from gdpnow_assets.sources.web.failures import DownloadError, Refusal
from gdpnow_assets.sources.web.fred_api import Fred
from gdpnow_assets.sources.web.source import Batch, Job
from gdpnow_assets.sources.web.tables import IDS

# FRED allows 2,000, and counts the vintage in force on a window's first day among them.
VINTAGES_PER_WINDOW = 1_900
_FIRST_DAY, _LAST_DAY = date(1776, 7, 4), date.max

HERALDS = IDS.heralds
# More periods than this on one day are a gap in ALFRED's record, not a release.
MOST_PERIODS_PER_RELEASE = 2


def download(job: Job, series: Series) -> Iterator[Batch]:
    """One request if the series has not been updated, and otherwise a batch for each new window."""
    with _in_freds_format():
        yield from _download(job, Fred(job.client), series)


def check(job: Job, series: Series) -> str:
    with _in_freds_format():
        return f"{series.series_id} to {Fred(job.client).get_series_info(series.series_id)['observation_end']}"


def last_update(job: Job, series_id: str) -> str:
    with _in_freds_format():
        return str(Fred(job.client).get_series_info(series_id)["last_updated"])


def every_vintage(job: Job, series: Series) -> pd.DataFrame:
    """The rows of a delivery, whatever was stored before."""
    with _in_freds_format():
        fred = Fred(job.client)
        if not (vintages := fred.get_series_vintage_dates(series.series_id)):
            raise DownloadError(f"ALFRED has no vintages of {series.series_id}")
        return pd.concat(_news(_window(fred, series, *days), days[0]) for days in _windows(vintages, _FIRST_DAY))


def is_settled(job: Job, updated: str, newest_vintage: date) -> bool:
    """ALFRED can trail FRED on the day of a release, and then the next run has to ask again."""
    return f"{newest_vintage:%Y-%m-%d}" >= updated[:10] or updated[:10] < str(job.day)


@contextmanager
def _in_freds_format() -> Iterator[None]:
    try:
        yield
    except (ValueError, KeyError, TypeError) as error:  # how fredapi meets a reply of another shape
        raise DownloadError(f"the reply is not in FRED's format ({type(error).__name__})") from None


def _download(job: Job, fred: Fred, series: Series) -> Iterator[Batch]:
    name = f"{series.series_id} vintages"
    mark, info = job.marks.get(name, {}), fred.get_series_info(series.series_id)
    updated, units = info["last_updated"], {series.key: info["units"]}
    if mark.get("updated") == updated:
        return
    if info["frequency_short"] != series.frequency:
        raise DownloadError(f"FRED's frequency is {info['frequency_short']}, not {series.frequency}")
    try:
        if vintages := fred.get_series_vintage_dates(series.series_id):
            for first, last in _windows(vintages, date.fromisoformat(mark.get("through", str(_FIRST_DAY)))):
                rows = _window(fred, series, first, last)
                is_herald = series.series_id == HERALDS.get(series.release)
                dates = release_date_table(_releases(rows, series) if is_herald else ())
                reached = {"through": str(min(last, vintages[-1]))}
                if last == _LAST_DAY and is_settled(job, updated, vintages[-1]):
                    reached["updated"] = updated
                yield Batch(Delivery("alfred", _news(rows, first), dates, units=units), {name: reached})
            return
    except Refusal as refusal:
        if not _lacks_vintages(refusal):
            raise
    latest = fred.get_series(series.series_id).dropna()
    rows = _typed(pd.DataFrame({"date": latest.index, "realtime_start": None, "value": latest.array}), series)
    yield Batch(Delivery("fred", rows, units=units), {name: {"updated": updated}})


def _lacks_vintages(refusal: Refusal) -> bool:
    """FRED says so when asked for the dates or, for some series, only when asked for the observations."""
    return "does not exist in ALFRED" in str(refusal) or "No vintage dates" in str(refusal)


def _window(fred: Fred, series: Series, first: date, last: date) -> pd.DataFrame:
    return _typed(fred.get_series_all_releases(series.series_id, str(first), str(last)), series)


def _news(rows: pd.DataFrame, first: date) -> pd.DataFrame:
    """FRED dates what was already known to the window's first day, which would look like a revision."""
    return rows[rows["known_on"] > pd.Timestamp(first)]


def _windows(vintages: Sequence[date], through: date) -> list[tuple[date, date]]:
    """Each opens on a vintage already stored. `through` is read again, as it may have been corrected."""
    stored = sum(day < through for day in vintages)
    firsts = [_FIRST_DAY, *vintages[:-1]][min(stored, len(vintages) - 1) :: VINTAGES_PER_WINDOW]
    return list(zip(firsts, [*firsts[1:], _LAST_DAY], strict=True))


def _typed(table: pd.DataFrame, series: Series) -> pd.DataFrame:
    if table.empty:
        raise DownloadError("the reply has no observations")
    rows = table.rename(columns={"date": "period", "realtime_start": "known_on"})
    rows = rows.astype({"period": DATE_DTYPE, "known_on": DATE_DTYPE, "value": float}).assign(**series.key._asdict())
    return rows[list(OBSERVATION_COLUMNS)]


def _releases(rows: pd.DataFrame, series: Series) -> list[tuple[str, date, date]]:
    """The day each period first came out. A window's first vintage carries history, and dates nothing."""
    debuts = rows.dropna(subset="value").groupby("period")["known_on"].min()
    debuts = debuts[(debuts > rows["known_on"].min()) & (debuts <= debuts[::-1].cummin()[::-1])]
    debuts = debuts[debuts.groupby(debuts).transform("size") <= MOST_PERIODS_PER_RELEASE]
    return [(series.release, day, period) for period, day in debuts.items()]
