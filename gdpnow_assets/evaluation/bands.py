"""Bands around a nowcast, from the model's own past errors at the same distance from the release."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.evaluation.forecaster import FULL_MODEL
from gdpnow_assets.evaluation.ledger import Ledger
from gdpnow_assets.evaluation.outcomes import published_growth
from gdpnow_assets.evaluation.plan import advance_day
from gdpnow_assets.evaluation.settings import settings
from gdpnow_assets.parsing import FIRST_VINTAGE, parse_day, parse_quarter, parse_spec
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History


@dataclass(frozen=True)
class Errors:
    """One error for each of `quarters`. `outdated` counts the quarters whose forecasts are of other data or code."""

    values: tuple[float, ...]
    quarters: tuple[str, ...]
    kinds: frozenset[str]
    outdated: int

    def bands(self, gdp: float) -> dict[str, list[float]] | None:
        """If errors are normal with mean zero, the next over the RMSE of n others is Student's t with n degrees."""
        plan, count = settings().bands, len(self.values)
        if count < plan.least_errors:
            return None
        rmse = np.sqrt(np.mean(np.square(self.values)))
        widths = {str(percent): float(rmse * stdtrit(count, 0.5 + percent / 200)) for percent in plan.percents}
        return {percent: [gdp - width, gdp + width] for percent, width in widths.items()}


class PastErrors:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        rows = ledger.stored()
        quarters = pd.PeriodIndex(rows["quarter"], freq="Q")
        counted = (rows["model"] == FULL_MODEL).to_numpy() & ~quarters.year.isin(settings().bands.excluded_years)
        rows = rows.assign(ordinal=quarters.asi8)[counted]
        self._rows = list(rows.itertuples())
        self._days, self._ordinals = rows["days_before"].to_numpy(), rows["ordinal"].to_numpy()

    def known_on(self, day: date, days_before: int) -> Errors:
        """For each quarter published by `day`, its nearest forecast's error against the estimate of that day."""
        outcome, distance = published_growth(self._ledger.history, day), np.abs(self._days - days_before)
        near = np.flatnonzero((distance <= settings().bands.tolerance_days) & np.isfinite(outcome.take(self._ordinals)))
        nearest: dict[str, Any] = {}
        # Of two equally near, the earlier forecast: it does not flatter the model.
        for position in near[np.lexsort((-self._days[near], distance[near], self._ordinals[near]))]:
            row = self._rows[position]
            if row.quarter not in nearest and self._ledger.is_current(row.vintage, row.model, row.inputs):
                nearest[row.quarter] = row
        return Errors(
            tuple(outcome.at(row.ordinal) - row.gdp for row in nearest.values()),
            tuple(nearest),
            frozenset(row.data for row in nearest.values()),
            len(set(self._ordinals[near])) - len(nearest),
        )


def bands_for(store: Store, summary: Mapping[str, Any], history: History | None = None) -> dict[str, Any]:
    """The `bands` of a nowcast's summary, or None, and a `bands_note` on what they rest on or how to get them."""
    ledger = Ledger(store, parse_spec(summary["spec"]), history)
    day, quarter = parse_day(summary["vintage"]), parse_quarter(summary["quarter"])
    days_before = max((advance_day(ledger.history.calendar, quarter) - day).days, 1)
    errors = PastErrors(ledger).known_on(day, days_before)
    bands = errors.bands(summary["gdp"])
    note = _basis(errors, days_before) if bands else _advice(errors, days_before, summary, ledger)
    return {"bands": bands, "bands_note": note}


def band_ends(ledger: Ledger, forecasts: pd.DataFrame) -> pd.DataFrame:
    """For each forecast, the ends of the bands that `bands_for` gives on its day: `low_68`, `high_68` and so on."""
    past, rows = PastErrors(ledger), []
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
    warning = " Such errors are made on revised data, so the bands are too narrow for live use."
    note = f"Bands from {len(errors.values)} {kind} errors made {_distance(days_before)} ({span})."
    return note + warning * (kind == "pseudo-real-time")


def _advice(errors: Errors, days_before: int, summary: Mapping[str, Any], ledger: Ledger) -> str:
    plan, last = settings().bands, published_growth(ledger.history, parse_day(summary["vintage"])).last
    first = max(last - plan.advised_quarters + 1, pd.Period(FIRST_VINTAGE, "Q") + 1)
    note = (
        f"No bands: they need {plan.least_errors} past errors made {_distance(days_before)}, "
        f"and the store has {len(errors.values) or 'none'}"
    )
    if errors.outdated:
        note += f" ({errors.outdated} more are from data or code that have since changed)"
    if (last - first).n + 1 < plan.least_errors:
        return f"{note}. Too few quarters since {FIRST_VINTAGE.year} were published by then."
    options = [f"--from {first} --to {last} --days-before {min(days_before, settings().most_days_before)}"]
    if ledger.spec != load_catalog().spec_date():
        options.append(f"--spec {summary['spec']}")
    if ledger.history.simulated:
        options.append("--demo")
    return f"{note}. To make them: gdpnow backtest {' '.join(options)}"
