"""Bands around a nowcast, from the model's own past errors at the same distance from the release."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.parsing import FIRST_VINTAGE, parse_day, parse_quarter, parse_spec
from gdpnow_assets.datatypes.timeseries import Array
from gdpnow_assets.evaluation.estimates import gdp_estimates
from gdpnow_assets.evaluation.forecaster import FULL_MODEL
from gdpnow_assets.evaluation.outcomes import LATEST, published_growth
from gdpnow_assets.evaluation.plan import advance_day
from gdpnow_assets.evaluation.settings import ADVANCE, settings
from gdpnow_assets.evaluation.stored_forecasts import StoredForecasts
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History


@dataclass(frozen=True)
class Errors:
    """One error for each of `quarters`. `outdated` counts the quarters whose forecasts are of other data or code."""

    values: tuple[float, ...]
    quarters: tuple[str, ...]
    kinds: frozenset[str]
    outdated: int
    against: str = LATEST

    @property
    def are_enough(self) -> bool:
        return len(self.values) >= settings().bands.least_errors

    def bands(self, gdp: float) -> dict[str, list[float]] | None:
        """If errors are normal with mean zero, the next over the RMSE of n others is Student's t with n degrees."""
        plan, count = settings().bands, len(self.values)
        if not self.are_enough:
            return None
        rmse = np.sqrt(np.mean(np.square(self.values)))
        widths = {str(percent): float(rmse * stdtrit(count, 0.5 + percent / 200)) for percent in plan.percents}
        return {percent: [gdp - width, gdp + width] for percent, width in widths.items()}


class PastErrors:
    def __init__(self, stored: StoredForecasts) -> None:
        self._stored = stored
        rows = stored.all()
        quarters = pd.PeriodIndex(rows["quarter"], freq="Q")
        counted = (rows["model"] == FULL_MODEL).to_numpy() & ~quarters.year.isin(settings().bands.excluded_years)
        rows = rows.assign(ordinal=quarters.asi8)[counted]
        self._table, self._rows = rows, list(rows.itertuples())
        self._days, self._ordinals = rows["days_before"].to_numpy(), rows["ordinal"].to_numpy()
        self._real_time = rows["real_time_share"].to_numpy() >= settings().bands.least_real_time_share

    def known_on(self, day: date, days_before: int) -> Errors:
        """Real-time errors against the advance estimate if there are enough; else all, against that day's estimate.

        A live nowcast makes the first kind. The second flatters it wherever the inputs had been revised.
        """
        if self._real_time.any():
            advance = np.where(
                self._real_time & (self._advance["published_on"] <= day), self._advance["growth"], np.nan
            )
            if (errors := self._nearest(advance, days_before, ADVANCE)).are_enough:
                return errors
        return self._nearest(published_growth(self._stored.history, day).take(self._ordinals), days_before, LATEST)

    @cached_property
    def _advance(self) -> pd.DataFrame:
        """The advance estimate of each row's quarter."""
        estimates = gdp_estimates(self._stored.store, self._stored.history.calendar)
        return estimates.reindex([row.quarter for row in self._rows]).fillna({"published_on": date.max})

    def _nearest(self, outcomes: Array, days_before: int, against: str) -> Errors:
        """For each quarter, the error of its nearest forecast among the rows that have an outcome."""
        distance = np.abs(self._days - days_before)
        near = np.flatnonzero((distance <= settings().bands.tolerance_days) & np.isfinite(outcomes))
        nearest: dict[str, int] = {}
        # Of two equally near, the earlier forecast: it does not flatter the model.
        ranked = near[np.lexsort((-self._days[near], distance[near], self._ordinals[near]))]
        for position in ranked[self._stored.freshness.model_is_current(self._table.iloc[ranked])]:
            nearest.setdefault(self._rows[position].quarter, position)
        return Errors(
            tuple(float(outcomes[position] - self._rows[position].gdp) for position in nearest.values()),
            tuple(nearest),
            frozenset(self._rows[position].data for position in nearest.values()),
            len(set(self._ordinals[near])) - len(nearest),
            against,
        )


def bands_for(store: Store, summary: Mapping[str, Any], history: History | None = None) -> dict[str, Any]:
    """The `bands` of a nowcast's summary, or None, and a `bands_note` on what they rest on or how to get them."""
    stored = StoredForecasts(store, parse_spec(summary["spec"]), history)
    errors, days_before = errors_for(stored, summary)
    bands = errors.bands(summary["gdp"])
    note = _basis(errors, days_before) if bands else _advice(errors, days_before, summary, stored)
    return {"bands": bands, "bands_note": note}


def errors_for(stored: StoredForecasts, summary: Mapping[str, Any]) -> tuple[Errors, int]:
    """The errors that a nowcast's bands rest on, and its days before the release."""
    day, quarter = parse_day(summary["vintage"]), parse_quarter(summary["quarter"])
    days_before = max((advance_day(stored.history.calendar, quarter) - day).days, 1)
    return PastErrors(stored).known_on(day, days_before), days_before


def advised_quarters(history: History, day: date) -> list[pd.Period]:
    """The quarters to forecast for a day's bands; none if too few were published by then."""
    plan, last = settings().bands, published_growth(history, day).last
    quarters = pd.period_range(max(last - plan.advised_quarters + 1, pd.Period(FIRST_VINTAGE, "Q") + 1), last)
    return list(quarters) if len(quarters) >= plan.least_errors else []


def band_ends(stored: StoredForecasts, forecasts: pd.DataFrame) -> pd.DataFrame:
    """For each forecast, the ends of the bands that `bands_for` gives on its day: `low_68`, `high_68` and so on."""
    past, rows = PastErrors(stored), []
    columns = [f"{end}_{percent}" for percent in settings().bands.percents for end in ("low", "high")]
    for day, days_before, gdp in forecasts[["vintage", "days_before", "gdp"]].itertuples(index=False):
        bands = past.known_on(day, days_before).bands(gdp)
        rows.append(np.ravel(list(bands.values())) if bands else np.full(len(columns), np.nan))
    return pd.DataFrame(rows, index=forecasts.index, columns=columns, dtype=float)


def _distance(days_before: int) -> str:
    return f"about {days_before} day{'s' * (days_before != 1)} before the release"


def _basis(errors: Errors, days_before: int) -> str:
    kind = "pseudo-real-time" if "pseudo-real-time" in errors.kinds else min(errors.kinds)
    first, last = errors.quarters[0], errors.quarters[-1]
    years = [str(year) for year in settings().bands.excluded_years if first < str(year) < last]
    span = f"{first} to {last}" + (f", without {', '.join(years)}" if years else "")
    made = f"made {_distance(days_before)} ({span})"
    if errors.against == ADVANCE:
        kind = kind.replace("pseudo-real-time", "nearly real-time")
        return f"Bands from {len(errors.values)} {kind} errors {made}, against the advance estimate."
    warning = " Such errors are made on revised data, so the bands are too narrow for live use."
    return f"Bands from {len(errors.values)} {kind} errors {made}." + warning * (kind == "pseudo-real-time")


def _advice(errors: Errors, days_before: int, summary: Mapping[str, Any], stored: StoredForecasts) -> str:
    plan, quarters = settings().bands, advised_quarters(stored.history, parse_day(summary["vintage"]))
    note = (
        f"No bands: they need {plan.least_errors} past errors made {_distance(days_before)}, "
        f"and the store has {len(errors.values) or 'none'}"
    )
    if errors.outdated:
        note += f" ({errors.outdated} more are from data or code that have since changed)"
    if not quarters:
        return f"{note}. Too few quarters since {FIRST_VINTAGE.year} were published by then."
    options = [
        f"--from {quarters[0]} --to {quarters[-1]} --days-before {min(days_before, settings().most_days_before)}"
    ]
    if stored.spec != load_catalog().spec_date():
        options.append(f"--spec {summary['spec']}")
    if stored.history.simulated:
        options.append("--demo")
    return f"{note}. To make them: gdpnow backtest {' '.join(options)}"
