"""The surprises that a release brought in the model's own indicators.

The model forecasts indicators and prices, not raw series, so those forecasts are its expectations. A raw series
that enters only through the factor or a formula is given the same monthly equation, for reference.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Transform
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.model.aggregation import annualize
from gdpnow_assets.model.display.rows import period_label
from gdpnow_assets.model.judgment.expectations import (
    Basis,
    factor_transforms,
    model_forecasts,
    reference_forecast,
    transform_of,
)
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys

REFERENCE = "The model holds no forecast of this series; the figure is what its monthly equation would give."
_MAX_REFERENCES = 3


@dataclass(frozen=True)
class Surprise:
    """A published figure beside the model's forecast of it.

    Attributes:
        expected: None for a period that the model does not forecast, such as a week or a month after the quarter.
        units: `percent` over the period before (for GDP, at an annual rate), or the series' own `level`.
        basis: `model` for a forecast that the nowcast was using, `reference` for one made only for this table.
    """

    name: str
    title: str
    period: str
    expected: float | None
    actual: float
    units: Literal["percent", "level"]
    basis: Basis


def surprises(before: Nowcast, after: Nowcast, extended: Sequence[SeriesKey]) -> tuple[Surprise, ...]:
    """The newest period of each series that a release extended, from the nowcasts before and after the release."""
    if not extended:
        return ()
    modelled = [*_gdp_surprise(before, after), *_indicator_surprises(before, after)]
    in_panel = [key for key in extended if key.series_id in factor_transforms()]
    leading = in_panel[:1] if modelled else (in_panel or extended)[:_MAX_REFERENCES]
    references = [_raw_surprise(key, before, after) for key in leading]
    taken = {text for surprise in modelled for text in (surprise.name, surprise.title)}
    added = [raw for raw in references if raw and not {raw.name, raw.title} & taken]
    return tuple(sorted([*added, *modelled], key=lambda surprise: surprise.expected is None))


def _gdp_surprise(before: Nowcast, after: Nowcast) -> Iterator[Surprise]:
    real_gdp = after.values[keys.ACCOUNTS].real_gdp
    if before.quarter <= real_gdp.last:
        actual = annualize((real_gdp / real_gdp.lag()).at(before.quarter.ordinal))
        title = "Real GDP, annual rate"
        yield Surprise("gdp", title, str(before.quarter), before.growth.gdp, actual, "percent", "model")


def _indicator_surprises(before: Nowcast, after: Nowcast) -> Iterator[Surprise]:
    catalog = load_catalog()
    entries = {keys.indicator(name): (name, entry) for name, entry in catalog.indicators.items()}
    entries |= {keys.price(name): (name, entry) for name, entry in catalog.prices.items()}
    for node, path in model_forecasts(before).items():
        (name, entry), old, new = entries[node], before.values[node].values, after.values[node].values
        if surprise := _compare(name, entry.title, entry.transform, old, path, new, "model"):
            yield surprise


def _raw_surprise(key: SeriesKey, before: Nowcast, after: Nowcast) -> Surprise | None:
    old, new = (run.values[keys.reading(keys.raw(key))].values for run in (before, after))
    path = reference_forecast(key, old, before) if key.frequency == "M" else old
    return _compare(key.series_id, load_catalog().series[key].title, transform_of(key), old, path, new, "reference")


def _compare(
    name: str, title: str, transform: Transform, old: TimeSeries, path: TimeSeries, new: TimeSeries, basis: Basis
) -> Surprise | None:
    if not new or new.stop <= old.stop:
        return None
    last, in_percent = new.stop - 1, transform == "log_difference"
    period = period_label(new.frequency, last)
    if in_percent:
        path, new = (100 * (levels / levels.lag() - 1) for levels in (path, new))
    expected, actual = path.at(last), new.at(last)
    if np.isnan(actual):
        return None
    units: Literal["percent", "level"] = "percent" if in_percent else "level"
    return Surprise(name, title, period, None if np.isnan(expected) else expected, actual, units, basis)
