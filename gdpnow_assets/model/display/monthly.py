"""Descriptions of the raw series, and of the steps that build and forecast monthly series."""

import math
from collections.abc import Sequence

from gdpnow_assets.catalog import load_catalog, units
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.datatypes.vintage import Observed
from gdpnow_assets.model.accounts import Horizon
from gdpnow_assets.model.display.rows import (
    Coverage,
    Describers,
    Description,
    Row,
    StepView,
    annual_rate,
    counted,
    growth_phrase,
    period_label,
    series_rows,
)
from gdpnow_assets.model.display.sources import advance_coverage, built_key, by_own_formula, coverage_of, unit_of
from gdpnow_assets.model.factor import Factor
from gdpnow_assets.model.fallback import listed
from gdpnow_assets.model.formulas import SeriesGroup
from gdpnow_assets.model.indicators import Indicator
from gdpnow_assets.model.monthly import MonthlyForecast
from gdpnow_assets.model.prices import Deflator, MonthlyPriceBvar
from gdpnow_assets.model.trade import MonthlyGdp
from gdpnow_assets.model.wiring import keys


def describe_raw(series: Series, observed: Observed, periods: int = 3) -> Description:
    """Describe a raw series as it was known on some day."""
    values = observed.values
    if not values:
        need = "It is optional." if series.optional else "The model does without it where it can."
        return Description(f"The store has no figures of this series. {need}")
    rows = series_rows("", values, units.unit_of_series(series), Coverage(values.stop, values.stop), periods)
    source = f"as known on {observed.known_on}" if observed.known_on else "from a revised copy"
    late = f" The calendar says {period_label(values.frequency, observed.due - 1)} is out." * (
        values.stop < observed.due
    )
    return Description(f"{_latest(rows)}, {source}.{late}", rows)


def _latest(rows: Sequence[Row]) -> str:
    """The last period's level and change in words. A level on an arbitrary scale would say nothing."""
    level, *changes = (row for row in rows if row.period == rows[-1].period)
    phrases = [f"{level.unit.format(level.value)} ({level.unit.label})"]
    if changes:
        change = changes[0]
        size = change.unit.format(abs(change.value))
        label = {units.GROWTH: " percent at an annual rate", units.PERCENT_CHANGE: " percent"}.get(change.unit, "")
        phrases.append(f"{'down' if change.value < 0 else 'up'} {size}{label}" if change.value else "unchanged")
        if level.unit.label == units.ARBITRARY_SCALE.label:
            phrases = [phrases[1].capitalize()]
    status = "" if level.status == "data" else f" ({level.status})"
    week = "the week to " if level.period.count("-") == 2 else ""
    return f"{', '.join(phrases)} in {week}{level.period}{status}"


def _rows(series: TimeSeries, view: StepView) -> list[Row]:
    key = built_key(view.key)
    return series_rows("", series, unit_of(key, view.nowcast), coverage_of(key, view.nowcast), view.periods)


def _indicator(indicator: Indicator, view: StepView) -> Description:
    if not indicator.values:
        return Description(f"Not built, for lack of {listed(indicator.lacking)}.")
    rows = _rows(indicator.values, view)
    stand_in = "" if by_own_formula(view.key, indicator) else f", from a stand-in ({indicator.built_from})"
    return Description(f"{_latest(rows)}{stand_in}.", rows)


def how_forecast(result: MonthlyForecast | Deflator, horizon: Horizon) -> str:
    """How many months were forecast and by what; empty if none was."""
    if not (months := len(result.forecast.before(horizon.stop))):
        return ""
    if isinstance(result, Deflator):
        return f"{counted(months, 'month')} forecast by the price BVAR"
    factor = " and the factor" if result.factor_terms else ""
    added = "".join(f", and from {load_catalog().indicators[name].title}" for name in result.own_coefficients)
    return f"{counted(months, 'month')} forecast from {counted(result.own_lags or 0, 'own lag')}{factor}{added}"


def _monthly_forecast(result: MonthlyForecast, view: StepView) -> Description:
    if result.growth is None:
        return Description(f"Not forecast, for lack of {listed(result.lacking)}.")
    how = how_forecast(result, view.horizon) or "no month had to be forecast"
    sentence = f"Growth is {growth_phrase(annual_rate(result.growth), view.quarter)}; {how}."
    return Description(sentence, _rows(result.values.before(view.horizon.stop), view))


def _deflator(deflator: Deflator, view: StepView) -> Description:
    if not deflator.values:
        return Description(f"Not forecast, for lack of {listed(deflator.lacking)}.")
    rows = _rows(deflator.values.before(view.horizon.stop), view)
    how = how_forecast(deflator, view.horizon) or "the price BVAR adds no month to it"
    inflation = _inflation(view.name, deflator.values, view)
    lead = _latest(rows) if math.isnan(inflation) else f"Inflation is {growth_phrase(inflation, view.quarter)}"
    return Description(f"{lead}; {how}.", rows)


def _inflation(name: str, price: TimeSeries, view: StepView) -> float:
    """In the target quarter; NaN for a survey, or a price that does not reach the quarter's end."""
    if load_catalog().prices[name].transform == "level":
        return math.nan
    return annual_rate(view.horizon.of(price.since(view.horizon.stop - 6).quarterly_mean().growth()))


def _price_bvar(bvar: MonthlyPriceBvar, view: StepView) -> Description:
    prices, rows = view.input("prices"), []
    for name, forecast in bvar.forecasts.items():
        inflation = _inflation(name, prices[name].values.followed_by(forecast.values), view)
        if math.isfinite(inflation):
            is_data = coverage_of(keys.price(name), view.nowcast).data_stop >= view.horizon.stop
            title = load_catalog().prices[name].title.partition(":")[0]
            rows.append(Row(title, view.quarter, inflation, view.unit, "data" if is_data else "forecast"))
    return Description(f"Carries {len(bvar.forecasts)} of {len(prices)} monthly prices through {view.quarter}.", rows)


def _advance_trade(group: SeriesGroup, view: StepView) -> Description:
    rows = []
    for name, series in group.series.items():
        title = name.replace("_", " ").replace("core", "core capital goods").capitalize()
        rows += series_rows(title, series, view.unit, advance_coverage(name, group, view.nowcast), 1)
    if not rows:
        return Description(
            f"Not built, for lack of {listed(code for codes in group.lacking.values() for code in codes)}."
        )
    if anticipated := [row.period for row in rows if row.status == "anticipated"]:
        return Description(f"The advance report adds {listed(anticipated)} to the full trade report.", rows)
    return Description("No month is taken from the advance report; these are the full trade report's figures.", rows)


def _factor(factor: Factor, view: StepView) -> Description:
    if not factor.values:
        return Description("Not estimated, since no monthly series is long enough.")
    values, stop = factor.values.followed_by(factor.forecast.values), factor.values.stop
    rows = series_rows("", values, view.unit, Coverage(stop, stop), view.periods)
    weight = f" Without ISM's data, each regional survey has {factor.survey_weight:.0%} of a series' usual weight."
    return Description(
        f"The common factor of {factor.series_used} monthly series is {factor.values.values[-1]:z.2f} in "
        f"{period_label('M', stop - 1)}; above zero, activity grows faster than its average."
        + (weight if factor.survey_weight < 1 else ""),
        [row._replace(status="estimate") if row.status == "data" else row for row in rows],
    )


def _monthly_gdp(gdp: MonthlyGdp, view: StepView) -> Description:
    stop, rate = 3 * (view.horizon.published.ordinal + 1), view.input("spec").nominal_gdp_growth
    rows = series_rows("", gdp.values, view.unit, Coverage(stop, stop), view.periods)
    return Description(
        f"Interpolated through {view.horizon.published}, and then assumed to grow {100 * rate:g} percent a year.",
        [row._replace(status="estimate") if row.status == "data" else row for row in rows],
    )


DESCRIBERS: Describers = {
    Indicator: _indicator,
    MonthlyForecast: _monthly_forecast,
    Deflator: _deflator,
    MonthlyPriceBvar: _price_bvar,
    SeriesGroup: _advance_trade,
    Factor: _factor,
    MonthlyGdp: _monthly_gdp,
}
