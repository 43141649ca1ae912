"""Bands around a forecast, from its own errors against the first print at the same distance from the release.

The catalog declares a default for each measure, which gives way to real-time errors. Those come from replaying past
quarters on the store's true vintages, so they depend on the data alone, and not on which backtests have been run.
"""

import functools
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.bands import Measure, load_bands
from gdpnow_assets.datatypes.parsing import FIRST_VINTAGE, parse_day, parse_quarter, parse_spec, spec_on
from gdpnow_assets.econometrics.student import fit_scale
from gdpnow_assets.evaluation.forecaster import ESTIMATION_ERRORS
from gdpnow_assets.evaluation.outlook_outcomes import FIRST_PRINTS
from gdpnow_assets.evaluation.plan import ForecastOrigin, advance_day, within_reach
from gdpnow_assets.freshness import Freshness, method_version
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.outlook.figures import MEASURES, outlook_rows
from gdpnow_assets.model.pooling.components import ComponentErrors, component_bands
from gdpnow_assets.model.pooling.nowcast import PooledModel
from gdpnow_assets.runtime.cache import Cache
from gdpnow_assets.runtime.home import shared_cache
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History
from gdpnow_assets.store.results import flatten

# Each measure's forecast on a past day, and the day's `real_time_share`. It is empty if that share is too low, and None
# if the model failed.
Replayed = dict[str, float] | None


@dataclass(frozen=True)
class _PastErrors:
    """`failed` counts the quarters on which the model failed. `real_time` is false if any rests on a revised copy."""

    by_quarter: dict[str, float] = field(default_factory=dict)
    failed: int = 0
    real_time: bool = True


@dataclass(frozen=True)
class Distribution:
    """Student's t for the first print. The `note` says which errors its scale rests on."""

    center: float
    scale: float
    note: str = ""

    @property
    def half_widths(self) -> dict[str, float]:
        degrees, percents = load_bands().degrees, load_bands().percents
        return {str(percent): float(self.scale * stdtrit(degrees, 0.5 + percent / 200)) for percent in percents}

    @property
    def bands(self) -> dict[str, list[float]]:
        return {percent: [self.center - width, self.center + width] for percent, width in self.half_widths.items()}

    @property
    def variance(self) -> float:
        return self.scale**2 * load_bands().degrees / (load_bands().degrees - 2)

    @property
    def chance_below_zero(self) -> float:
        return float(stdtr(load_bands().degrees, -self.center / self.scale))


class Bands:
    """The bands of any forecast, on one reading of the store. Keep one for many forecasts."""

    def __init__(
        self, store: Store, history: History | None = None, progress: Callable[[str], None] = lambda text: None
    ) -> None:
        self._freshness, self._progress = Freshness(store, history), progress
        self.store, self.history = store, self._freshness.history
        self._cache = Cache(folder) if (folder := shared_cache()) else store.cache
        self._model, self._pool = Model(), PooledModel()
        self._first_prints: dict[str, list[tuple[str, float, str]]] = {}
        self._replayed: dict[tuple[ForecastOrigin, date], Replayed] = {}

    def add_to(self, summary: Mapping[str, Any]) -> dict[str, Any]:
        """A nowcast's JSON, with the bands of every forecast in it."""
        day, quarter = parse_day(summary["vintage"]), parse_quarter(summary["quarter"])
        when = day, quarter, spec_on(parse_spec(summary["spec"]), day)
        gdp = self.around("gdp", summary["gdp"], *when)
        found = {**summary, "bands": gdp.bands, "bands_note": gdp.note}
        if pooled := summary.get("pooled"):  # which a nowcast of the first release lacks
            is_pooled = pooled["top_down"]["gdp"] is not None
            found["pooled"] = _pooled_json(pooled, self.around("pooled", pooled["gdp"], *when) if is_pooled else gdp)
        if figures := {row.measure: row.value for row in outlook_rows(summary) if row.value is not None}:
            outlook = {name: self.around_outlook(name, value, *when) for name, value in figures.items()}
            found["outlook_bands"] = {name: distribution.bands for name, distribution in outlook.items()}
            found["outlook_bands_notes"] = {name: distribution.note for name, distribution in outlook.items()}
            found["next_quarter"] = summary["next_quarter"] | {"bands": outlook["next_quarter"].bands}
        return found

    def around_outlook(self, name: str, value: float, day: date, nowcast: pd.Period, spec: date | None) -> Distribution:
        """As `around` for a figure of the outlook, given the quarter that is being nowcast."""
        return self.around(MEASURES[name].bands or name, value, day, MEASURES[name].target(nowcast), spec)

    def around(
        self, measure: str, value: float, day: date, quarter: str | pd.Period, spec: date | None = None
    ) -> Distribution:
        """The distribution of a quarter's first print, given its forecast on a day by the model as of `spec`."""
        settings, entry = load_bands(), load_bands().measures[measure]
        days_before = (advance_day(self.history.calendar, quarter) - day).days
        # Of two distances that are equally near, the further one does not flatter the model.
        nearest = min(entry.days_before, key=lambda distance: (abs(distance - days_before), -distance))
        default, nearest_default = np.interp([days_before, nearest], entry.days_before, entry.scale)
        errors = self._past_errors(measure, day, nearest, load_catalog().spec_date(spec))
        relative = np.array(list(errors.by_quarter.values())) / nearest_default
        ratio = fit_scale(relative, settings.degrees, 1.0, settings.default_quarters) if relative.size else 1.0
        return Distribution(value, float(default * ratio), self._note(entry, errors, nearest))

    def _past_errors(self, measure: str, day: date, days_before: int, spec: date) -> _PastErrors:
        """The errors that were known on a day."""
        if day < self._first_true_vintage:
            return _PastErrors()
        outcomes, calendar = self._outcomes(load_bands().measures[measure], day), self.history.calendar
        origins = [
            ForecastOrigin(advance_day(calendar, quarter) - timedelta(days_before), quarter) for quarter in outcomes
        ]
        replayed = self._replay_all([origin for origin in origins if origin.vintage >= self._first_true_vintage], spec)
        usable = {quarter: forecasts for quarter, forecasts in replayed.items() if forecasts and measure in forecasts}
        return _PastErrors(
            {quarter: forecasts[measure] - outcomes[quarter] for quarter, forecasts in usable.items()},
            failed=list(replayed.values()).count(None),
            real_time=all(forecasts.get("real_time_share") == 1 for forecasts in usable.values()),
        )

    @functools.cached_property
    def _first_true_vintage(self) -> date:
        records = self.history.records.values()
        days = (origin.days[0].item() for record in records for origin in record.origins.values() if origin.days.size)
        return max(min(days, default=date.max), FIRST_VINTAGE)

    def _outcomes(self, entry: Measure, day: date) -> dict[str, float]:
        """The last first prints that were out by a day."""
        name, count = entry.outcome, min(load_bands().quarters, entry.most_errors or load_bands().quarters)
        if name not in self._first_prints:
            self._first_prints[name] = self._read_first_prints(name)
        known = [(quarter, value) for quarter, value, out_on in self._first_prints[name] if out_on <= day.isoformat()]
        return dict(known[max(len(known) - count, 0) :])

    def _read_first_prints(self, name: str) -> list[tuple[str, float, str]]:
        """Each quarter, its first print and that print's day. They are cached until the data or the method change."""
        key, state = f"the first prints of {name}", f"{self.history.version} {method_version()}"
        cached_state, rows = json.loads(self.store.cache.get(key) or "[null, null]")
        if cached_state != state:
            prints = FIRST_PRINTS[name](self.store, self.history)
            prints = prints[~pd.PeriodIndex(prints.index, freq="Q").year.isin(load_bands().excluded_years)]
            rows = [(row.Index, row.growth, row.published_on.isoformat()) for row in prints.itertuples()]
            if self.history.version:
                self.store.cache.put(key, json.dumps([state, rows]).encode())
        return rows

    def _replay_all(self, origins: list[ForecastOrigin], spec: date) -> dict[str, Replayed]:
        new = [origin for origin in origins if (origin, spec) not in self._replayed]
        keys = self._freshness.keys_of([(origin.vintage, spec) for origin in new])
        for origin, key in zip(new, keys, strict=True):
            self._replayed[origin, spec] = self._forecasts_on(origin, spec, key)
        return {origin.quarter: self._replayed[origin, spec] for origin in origins}

    def _forecasts_on(self, origin: ForecastOrigin, spec: date, key: str) -> Replayed:
        """Each measure's forecast on a past day, cached under that day's result key."""
        return self._cache.get_or_compute(f"replay {origin.quarter} {key}", lambda: self._replay(origin, spec))

    def _replay(self, origin: ForecastOrigin, spec: date) -> Replayed:
        settings, vintage = load_bands(), self.history.as_of(origin.vintage)
        if vintage.real_time_share < settings.least_real_time_share:
            return {}
        self._progress(f"Replaying {origin.vintage}, for the errors that the bands rest on...")
        # A measure of a quarter beyond the model's reach, such as the year's growth, is in the day's own nowcast.
        quarter = pd.Period(origin.quarter, "Q") if within_reach(self.history.calendar, [origin]) else None
        try:
            summary = self._pool.run(self._model.run(vintage, quarter, spec)).summary()
        except ESTIMATION_ERRORS:
            return None
        if summary["real_time_share"] < settings.least_real_time_share:  # a family may have read revised copies
            return {}
        if summary["year"]["year"] != parse_quarter(origin.quarter).year:  # the last year's GDP was held back
            return {}
        facts = flatten(summary)[1]
        forecasts = {name: facts[entry.field] for name, entry in settings.measures.items() if entry.field in facts}
        return forecasts | {"real_time_share": summary["real_time_share"]}

    def _note(self, entry: Measure, errors: _PastErrors, days_before: int) -> str:
        quarters, failed = list(errors.by_quarter), errors.failed
        left_out = f" The model failed on {failed} of the past quarters, whose errors are left out." if failed else ""
        if not quarters:
            return (
                f"Bands for {entry.first_print}, from this forecast's {entry.origin}. "
                f"The store has no real-time errors to update them with.{left_out}"
            )
        first, last = quarters[0], quarters[-1]
        years = ", ".join(str(year) for year in load_bands().excluded_years if first < str(year) < last)
        span = (first if first == last else f"{first} to {last}") + (f", without {years}" if years else "")
        kind = "simulated" if self.history.simulated else "real-time" if errors.real_time else "nearly real-time"
        return (
            f"Bands for {entry.first_print}, from this forecast's {len(quarters)} {kind} "
            f"error{'s' * (len(quarters) > 1)} at {days_before} day{'s' * (days_before > 1)} before GDP's release "
            f"({span}) and a default that counts as {load_bands().default_quarters:g} more.{left_out}"
        )


def band_ends(distributions: Iterable[Distribution], index: pd.Index) -> pd.DataFrame:
    """A row for each distribution, with the columns `low_68`, `high_68` and so on."""
    columns = [f"{end}_{percent}" for percent in load_bands().percents for end in ("low", "high")]
    rows = [np.ravel(list(distribution.bands.values())) for distribution in distributions]
    return pd.DataFrame(rows, index=index, columns=columns, dtype=float)


def _pooled_json(pooled: Mapping[str, Any], distribution: Distribution) -> dict[str, Any]:
    found = dict(pooled)
    if errors := found.pop("component_errors", None):  # an earlier release stored the components' bands instead
        sizes = ComponentErrors(**errors), distribution.variance, distribution.half_widths
        found["components"] = {
            name: figure | component_bands(name, figure["growth"], figure["contribution"], *sizes)
            for name, figure in pooled["components"].items()
        }
    return found | {
        "bands": distribution.bands,
        "bands_note": distribution.note,
        "scale": distribution.scale,
        "chance_below_zero": distribution.chance_below_zero,
        "learned": pooled["learned"] | {"scale": distribution.scale},
    }
