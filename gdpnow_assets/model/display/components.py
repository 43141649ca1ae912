"""Descriptions of the quarterly steps: the accounts, the BVARs, the bridge equations, the blends and GDP."""

from collections.abc import Mapping

from gdpnow_assets.catalog import load_catalog, units
from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.model.accounts import INVENTORIES, Accounts, Horizon
from gdpnow_assets.model.aggregation import Figure, Growth
from gdpnow_assets.model.blend import Blend
from gdpnow_assets.model.bridges import BottomUp, Bridge, Subcomponents
from gdpnow_assets.model.display.rows import (
    Coverage,
    Describers,
    Description,
    Row,
    Status,
    StepView,
    annual_rate,
    annual_rates,
    growth_phrase,
    series_rows,
)
from gdpnow_assets.model.display.sources import coverage_of, unit_of
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.quarterly import PriceForecast, QuantityForecast
from gdpnow_assets.model.trade import TradeForecast
from gdpnow_assets.model.wiring import keys, titles


def _component_row(name: str, component: str, period: str, value: float, status: Status) -> Row:
    """The model holds a component's log growth, or for inventories their change in millions."""
    if component == INVENTORIES:
        return Row(name, period, value / 1000, units.REAL_BILLIONS, status)
    return Row(name, period, annual_rate(value), units.GROWTH, status)


def _accounts(accounts: Accounts, view: StepView) -> Description:
    quarter, period = view.horizon.published.ordinal, str(view.horizon.published)
    rows = []
    for component, quantity in accounts.quantities.items():
        value = (quantity if component == INVENTORIES else quantity.growth()).at(quarter)
        rows.append(_component_row(load_catalog().titles[component], component, period, value, "data"))
    gdp = annual_rate(accounts.real_gdp.growth().at(quarter))
    return Description(f"Real GDP grew {growth_phrase(gdp, period)}, the last published quarter.", rows)


def _horizon(horizon: Horizon, view: StepView) -> Description:
    return Description(
        f"GDP is published through {horizon.published}, and {horizon.target} is the quarter to forecast."
    )


def _quantity_bvar(bvar: QuantityForecast, view: StepView) -> Description:
    rows = [
        _component_row(load_catalog().titles[component], component, view.quarter, view.horizon.of(series), "forecast")
        for component, series in bvar.forecasts.items()
    ]
    return Description(f"Each component's real growth in {view.quarter}, forecast from past quarters alone.", rows)


def _price_bvar(bvar: PriceForecast, view: StepView) -> Description:
    names = load_catalog().titles | {INVENTORIES: "Inventories"}
    rows = [
        view.forecast(names[component], annual_rate(view.horizon.of(price.growth())), view.unit)
        for component, price in bvar.prices.items()
    ]
    return Description(f"Each component's inflation in {view.quarter}, forecast from past quarters alone.", rows)


def _subcomponents(split: Subcomponents, view: StepView) -> Description:
    quarter, period, rows = view.horizon.published.ordinal, str(view.horizon.published), []
    for name, part in split.parts.items():
        title = titles.part(view.name, name)
        rows.append(Row(title, period, annual_rate(part.growth.at(quarter)), view.unit, "data"))
        rows.append(Row(title, period, 100 * view.horizon.of(part.share), units.SHARE, "data"))
    how = f"in {split.partition}" if len(split.parts) > 1 else "as a whole"
    return Description(f"Forecast {how}, the finest split that the accounts give for {period}.", rows)


def _bridge(bridge: Bridge, view: StepView) -> Description:
    split, component = view.input("subcomponents"), view.key.split("/")[1]
    if view.name not in split.parts:
        return Description(f"Not in use: {_why_unused(component, view.name, split, view)}.")
    growth = annual_rate(view.horizon.of(bridge.fitted))
    rows = view.quarters("This part", annual_rates(split.parts[view.name].growth), growth, view.unit)
    for label, coefficient in bridge.coefficients.items():
        if label in bridge.regressors:
            name, status = titles.regressor(label), _regressor_status(label, view)
            rows.append(Row(name, view.quarter, annual_rate(bridge.regressors[label]), view.unit, status))
            rows.append(Row(name, view.quarter, coefficient, units.COEFFICIENT, status))
        else:
            rows.append(Row("Constant", "", annual_rate(coefficient), view.unit, "estimate"))
    how = "a bridge equation" if bridge.coefficients else f"an {bridge.equation} of its own past"
    return Description(f"Growth is forecast at {growth_phrase(growth, view.quarter)}, by {how}.", rows)


def _why_unused(component: str, part: str, split: Subcomponents, view: StepView) -> str:
    plan = load_catalog().bridges[component]
    if not view.input("spec").allows(plan.parts[part].requires):
        return "this specification of the model leaves the part out"
    names = [partition.name for partition in plan.partitions]
    own = next(partition.name for partition in plan.partitions if part in partition.parts)
    if names.index(own) < names.index(split.partition):
        return f"the store lacks lines of the accounts for the split into {own} (see {keys.subcomponents(component)})"
    return (
        f"it stands in only when the accounts lack detail, and today they give the finer split into {split.partition}"
    )


def _regressor_status(label: str, view: StepView) -> Status:
    """The least certain status in the target quarter of the indicators behind a regressor."""
    regressors = [load_catalog().regressor(name) for name in label.split(" and ")]
    names = {reference.name for regressor in regressors for formula in regressor.formulas for reference in formula}
    return _quarter_status([keys.monthly_forecast(name) for name in names], view)


def _quarter_status(forecasts: list[str], view: StepView) -> Status:
    present = [key for key in forecasts if view.nowcast.values[key].values]
    statuses = {coverage_of(key, view.nowcast).status(view.horizon.stop - 1) for key in present}
    order: tuple[Status, ...] = ("forecast", "anticipated", "filled", "data")
    return next((status for status in order if status in statuses), "forecast")


def _bottom_up(result: BottomUp, view: StepView) -> Description:
    if not result.fitted:
        return Description("The monthly data give no forecast, so the quarterly BVAR stands alone.")
    groups, rows = view.step.keys_of("forecasts") if "forecasts" in view.step.inputs else {}, []
    for name, share in result.shares.items():
        title = titles.part(view.name, name)
        status = _quarter_status([groups[name]], view) if groups else "forecast"
        rows.append(Row(title, view.quarter, annual_rate(result.growth[name]), view.unit, status))
        rows.append(Row(title, view.quarter, 100 * share, units.SHARE, status))
    growth = annual_rate(view.horizon.of(result.fitted))
    return Description(f"The parts add up to growth of {growth_phrase(growth, view.quarter)}.", rows)


def _trade(trade: TradeForecast, view: StepView) -> Description:
    if not trade.fitted:
        return Description("The monthly data give no forecast, so the quarterly BVAR stands alone.")
    rows, rates = [], []
    for component, key in view.step.keys_of("real").items():
        series, coverage = trade_months(trade, component, key, view.nowcast)
        rows += series_rows(
            load_catalog().titles[component], series, unit_of(key, view.nowcast), coverage, view.periods
        )
        rates.append(annual_rate(view.horizon.of(trade.fitted[component])))
    sentence = f"Real exports grow {rates[0]:z.1f} percent and real imports {growth_phrase(rates[1], view.quarter)}."
    return Description(sentence, rows)


def trade_months(trade: TradeForecast, component: str, key: str, nowcast: Nowcast) -> tuple[TimeSeries, Coverage]:
    """The real months of one side of trade through the quarter. `key` is that of its indicator."""
    forecast = trade.forecast[component]
    stop = forecast.start if forecast else nowcast.horizon.stop
    data_stop, anticipated_stop, filled = coverage_of(key, nowcast)
    coverage = Coverage(min(data_stop, stop), min(anticipated_stop, stop), filled)
    return nowcast.values[key].values.before(stop).followed_by(forecast.values), coverage


def _blend(blend: Blend, view: StepView) -> Description:
    rows = []
    for name, value, weight in [
        ("Monthly data", blend.monthly, blend.weight),
        ("Quarterly BVAR", blend.bvar, 1 - blend.weight),
        ("Blend", blend.blended, 1.0),
    ]:
        rows.append(_component_row(name, view.name, view.quarter, value, "forecast"))
        rows.append(view.forecast(name, weight, units.WEIGHT))
    if view.name == INVENTORIES:
        figure = inventory_phrase(blend.blended, view.quarter)
    else:
        figure = f"Growth is forecast at {growth_phrase(annual_rate(blend.blended), view.quarter)}"
    return Description(f"{figure}, with a weight of {blend.weight:.2f} on the monthly data.", rows)


def inventory_phrase(millions: float, quarter: str) -> str:
    return f"Inventories change by {millions / 1000:z,.1f} billion chained dollars at an annual rate in {quarter}"


def figure_rows(figures: Mapping[str, Figure], view: StepView) -> list[Row]:
    """Each component's growth and its contribution to GDP's."""
    rows = []
    for name, figure in figures.items():
        title = load_catalog().titles[name]
        if figure.growth is not None:
            rows.append(view.forecast(title, figure.growth, units.GROWTH))
        rows.append(view.forecast(title, figure.contribution, units.POINTS))
    return rows


def _growth(growth: Growth, view: StepView) -> Description:
    return Description(
        f"Real GDP grows {growth_phrase(growth.gdp, view.quarter)}.", figure_rows(growth.components, view)
    )


DESCRIBERS: Describers = {
    Accounts: _accounts,
    Horizon: _horizon,
    QuantityForecast: _quantity_bvar,
    PriceForecast: _price_bvar,
    Subcomponents: _subcomponents,
    Bridge: _bridge,
    BottomUp: _bottom_up,
    TradeForecast: _trade,
    Blend: _blend,
    Growth: _growth,
}
