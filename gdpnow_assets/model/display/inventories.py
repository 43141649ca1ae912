"""Descriptions of the inventory steps. Each industry's own real dollars are converted to those of real GDP."""

from gdpnow_assets.catalog.units import Unit
from gdpnow_assets.datatypes.timeseries import NOTHING, TimeSeries
from gdpnow_assets.model.accounts import INVENTORIES
from gdpnow_assets.model.display.components import inventory_phrase
from gdpnow_assets.model.display.rows import Coverage, Describers, Description, Row, StepView, period_label, series_rows
from gdpnow_assets.model.fallback import listed
from gdpnow_assets.model.inventories.flows import Flows
from gdpnow_assets.model.inventories.system import CoreBvar, System
from gdpnow_assets.model.inventories.total import IndustryForecast, InventoryForecast
from gdpnow_assets.model.inventories.valuation import Valuation
from gdpnow_assets.model.wiring import keys, titles

_MONTHLY_DOLLARS = Unit("millions of dollars", decimals=0)


def _in_gdp_dollars(investment: TimeSeries, price: TimeSeries, view: StepView) -> TimeSeries:
    """Monthly or quarterly investment in millions of chained dollars at an annual rate, at the last known prices."""
    if not (investment and price):
        return NOTHING
    quarter = view.horizon.target.ordinal - 1
    deflator = view.nowcast.values[keys.ACCOUNTS].inventory_deflator.held(quarter + 1).at(quarter)
    price = (price.quarter_end() if price.frequency == "M" else price).held(quarter + 1)
    return investment * ((12 if investment.frequency == "M" else 4) * price.at(quarter) / deflator)


def _published(flows: Flows, view: StepView) -> Description:
    investment = _in_gdp_dollars(flows.investment or flows.stock.change(), flows.price, view)
    if not investment:
        return Description(f"Not built, for lack of {listed(flows.lacking) or 'history'}.")
    rows = series_rows("", investment / 1000, view.unit, Coverage(investment.stop, investment.stop), view.periods)
    ahead = f" Book values go on to {flows.book.last}." if flows.book and flows.book.stop > investment.stop else ""
    return Description(f"{inventory_phrase(investment.values[-1], rows[-1].period)}.{ahead}", rows)


def _valuation(valuation: Valuation, view: StepView) -> Description:
    if not valuation.predicted:
        return Description("Not estimated, for lack of book values or producer prices.")
    published = view.input("flows").iva
    series = published.followed_by(valuation.unpublished.values) if published else valuation.predicted
    rows = series_rows("", series, view.unit, Coverage(published.stop or series.stop - 1, series.stop), view.periods)
    if not published:
        rows = [row._replace(status="anticipated") for row in rows]
    if not valuation.unpublished:
        return Description("Every month with a book value has its adjustment, so none is taken from prices.", rows)
    value, month = series.values[-1], period_label("M", series.stop - 1)
    return Description(f"Producer prices imply an adjustment of {value:z,.0f} million dollars in {month}.", rows)


def _core(core: CoreBvar, view: StepView) -> Description:
    if not core.series:
        return Description("Not estimated, since too few of its series are long enough and current.")
    stops = [series.stop for series in core.series.values()]
    ends = " and ".join(dict.fromkeys(period_label("M", stop - 1) for stop in (min(stops), max(stops))))
    return Description(
        f"Estimated on {core.variables} series, which end {'between' if 'and' in ends else 'in'} {ends}."
    )


def _system(system: System, view: StepView) -> Description:
    if not system.investment:
        return Description("No industry has the monthly data that this model needs.")
    rows = []
    for name, investment in system.investment.items():
        flows = view.input("flows")[name]
        months = _in_gdp_dollars(investment.forecast, flows.price, view) / 1000
        rows += series_rows(titles.industry(name), months, view.unit, Coverage(0, flows.book.stop), 0)
    return Description(
        f"Carries the real inventory change of {len(system.investment)} industries through {view.quarter}.", rows
    )


def _industry(forecast: IndustryForecast, view: StepView) -> Description:
    if not forecast.fitted:
        return Description("It has no data of its own, and is forecast as part of the remainder.")
    millions = view.horizon.of(_in_gdp_dollars(forecast.fitted, forecast.price, view))
    actual = _in_gdp_dollars(forecast.actual, forecast.price, view) / 1000
    rows = view.quarters("", actual, millions / 1000, view.unit)
    return Description(f"{inventory_phrase(millions, view.quarter)}, by {forecast.model}.", rows)


def industry_months(view: StepView) -> list[Row]:
    """The months behind an industry's forecast: the real change, and its two parts where Census has book values."""
    flows, months = view.input("flows"), view.nowcast.values[view.key].months
    coverage, title = Coverage(flows.investment.stop, flows.book.stop), titles.industry(view.name)
    real = _in_gdp_dollars(months, flows.price, view) / 1000
    rows = series_rows(f"{title}: real change", real, view.unit, coverage, view.periods)
    if months and flows.book:
        change, published = flows.book.change(), Coverage(flows.book.stop, flows.book.stop)
        adjustment = months * flows.price - change
        rows += series_rows(f"{title}: change in book value", change, _MONTHLY_DOLLARS, published, view.periods)
        rows += series_rows(f"{title}: valuation adjustment", adjustment, _MONTHLY_DOLLARS, coverage, view.periods)
    return rows


def _total(total: InventoryForecast, view: StepView) -> Description:
    if not total.fitted:
        return Description("The monthly data give no forecast, so the quarterly BVAR stands alone.")
    millions = view.horizon.of(total.fitted)
    actual = view.input("accounts").quantities[INVENTORIES] / 1000
    *rows, forecast = view.quarters("Total", actual, millions / 1000, view.unit)
    if total.last_quarter is not None:
        rows.append(
            Row("Total, restated", str(view.horizon.published), total.last_quarter / 1000, view.unit, "anticipated")
        )
    rows.append(forecast)
    rows += [view.forecast(titles.industry(name), value / 1000, view.unit) for name, value in total.industries.items()]
    return Description(f"{inventory_phrase(millions, view.quarter)}.", rows)


DESCRIBERS: Describers = {
    Flows: _published,
    Valuation: _valuation,
    CoreBvar: _core,
    System: _system,
    IndustryForecast: _industry,
    InventoryForecast: _total,
}
