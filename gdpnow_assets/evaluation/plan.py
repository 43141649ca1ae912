"""Which vintages a backtest runs, and which quarter each forecasts."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

import pandas as pd

from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.datatypes.parsing import FIRST_VINTAGE
from gdpnow_assets.errors import InputError
from gdpnow_assets.evaluation.settings import settings
from gdpnow_assets.model.accounts import MOST_QUARTERS_AHEAD
from gdpnow_assets.runtime.home import today


class ForecastOrigin(NamedTuple):
    vintage: date
    quarter: str


def advance_day(calendar: Calendar, quarter: str | pd.Period) -> date:
    return calendar.day_of(settings().advance_release, pd.Period(quarter, "Q").ordinal)


def before_release(
    calendar: Calendar, quarters: Iterable[pd.Period], days_before: Iterable[int]
) -> list[ForecastOrigin]:
    leads = set(days_before)
    if not leads or not all(1 <= days <= settings().most_days_before for days in leads):
        raise InputError(f"days before the release must be from 1 to {settings().most_days_before}")
    return _in_order(
        ForecastOrigin(advance_day(calendar, quarter) - timedelta(days), str(quarter))
        for quarter in quarters
        for days in leads
    )


def on_release_days(calendar: Calendar, quarters: Iterable[pd.Period]) -> list[ForecastOrigin]:
    """Every release day from the previous quarter's advance estimate to the eve of the quarter's own."""
    return _in_order(
        ForecastOrigin(day, str(quarter))
        for quarter in quarters
        for day in calendar.release_days(
            advance_day(calendar, quarter - 1), advance_day(calendar, quarter) - timedelta(1)
        )
    )


def within_reach(calendar: Calendar, origins: Iterable[ForecastOrigin]) -> list[ForecastOrigin]:
    """The origins whose quarter was unpublished on the day, and no further ahead than the model forecasts."""

    def quarters_ahead(origin: ForecastOrigin) -> int:
        return pd.Period(origin.quarter, "Q").ordinal + 1 - calendar.due(settings().advance_release, origin.vintage)

    return _in_order(origin for origin in origins if 1 <= quarters_ahead(origin) <= MOST_QUARTERS_AHEAD)


def _in_order(origins: Iterable[ForecastOrigin]) -> list[ForecastOrigin]:
    """Sort by date, so that each vintage shares most of its steps with the one before."""
    last = today()
    return sorted({origin for origin in origins if FIRST_VINTAGE <= origin.vintage <= last})
